"""The package's functions give what the program gives."""

import copy
import functools
import gc
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import yaml

import gmfg
import harness
from harness import CHECKOUT, brief
from twins import Epidemic, Investment

SIS = CHECKOUT / "configs/sis.yaml"
ENDLESS = {"game": "sis", "labels": {"classes": 200}, "learner": brief("fixed_point", 10**9)}


def test_a_file_a_mapping_and_keywords_give_the_programs_bytes(here):
    theirs = here.solve(SIS.read_text())
    keys = yaml.safe_load(SIS.read_text())
    before = sorted(here.folder.iterdir())
    for ours in (gmfg.solve(SIS), gmfg.solve(keys), gmfg.solve(**keys), gmfg.load(theirs.folder)):
        for name in ("policy", "population", "q", "labels", "edges", "values"):
            assert np.array_equal(getattr(ours, name), theirs.array(name))
        assert (ours.exploitability, ours.value, ours.converged) == (theirs["exploitability"], theirs["value"], True)
        assert np.array_equal(ours.history["exploitability"], theirs.column("exploitability"))
        assert not ours.policy.flags.owndata and not ours.policy.flags.writeable
    assert sorted(here.folder.iterdir()) == before


def test_keywords_replace_the_keys_of_a_file():
    settings = gmfg.solve(SIS, horizon=np.int64(3), seed=None, **{"game.recovery": np.float32(0.25)}).summary[
        "settings"
    ]
    assert (settings["horizon"], settings["game.recovery"], settings["seed"]) == ("3", "0.25", "1")
    assert gmfg.solve(yaml.safe_load("{game: sis, horizon: 1e1}")).policy.shape == (10, 20, 2, 2)


def test_arrays_outlive_their_result_and_its_folder():
    policy, stored = gmfg.solve(game="sis").policy, gmfg.solve(game="sis", out="run")
    Path("run/policy.npy").write_bytes(b"")
    gc.collect()
    assert np.array_equal(policy, stored.policy) and np.array_equal(pickle.loads(pickle.dumps(stored)).policy, policy)
    with pytest.raises(ValueError, match="policy.npy"):
        gmfg.load("run")


@pytest.mark.parametrize(
    "keys",
    [
        {"game": "invest"},
        {"game": {"name": "sis", "recovery": 2}},
        {"game": "sis", "horizn": 3},
        {"game": "sis", "graphon": {"name": "network", "file": "/no/such/file"}},
        {"game": "sis", "labels": {"classes": 10**12}},
    ],
)
def test_bad_input_raises_the_programs_message(here, keys):
    with pytest.raises(ValueError) as caught:
        gmfg.solve(here.config(**keys))
    assert harness.gmfg("run", here.folder / "1.yaml", status=2).stderr == f"error: {caught.value}\n"
    with pytest.raises(ValueError) as again:
        gmfg.solve(**keys)
    assert str(again.value).partition(": ")[2] == str(caught.value).partition(": ")[2]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"threads": 0}, "`threads`"),
        ({"discount": float("nan")}, "discount"),
        ({"seed": {1, 2}}, "type set"),
        ({"resume": True}, "resume=True needs `out`"),
        ({"graphon": np.ones((2, 3)), "out": "run"}, "not a square matrix"),
        ({"graphon": [["a"]]}, "real numbers"),
        ({"recovery": 0.2}, "belongs under 'game'"),
        ({"classes": 5}, "belongs under 'labels'"),
        ({"tolerance": 0}, "belongs under 'learner'"),
        ({"graphon": nx.Graph([("a", "b", {"weight": -1})])}, r"edge \('a', 'b'\) has the weight -1"),
        ({"graphon": {"name": "block", "sizes": pd.Series({"old": 1}), "weights": [[1]]}}, "labels of this Series"),
        ({"start_from": pd.DataFrame({"quarantine": [1, 1], "interact": [0, 0]})}, "labels of this DataFrame"),
    ],
)
def test_other_bad_input_leaves_nothing(keys, words):
    with pytest.raises(ValueError, match=words):
        gmfg.solve(game="sis", **keys)
    assert not os.listdir()


def test_a_folder_is_kept_unless_forced_and_may_have_any_name():
    out = os.fsdecode(b"--r\xe9sultat")
    first = gmfg.solve(game="sis", out=out)
    with pytest.raises(ValueError, match="already holds a run"):
        gmfg.solve(game="investment", out=out)
    assert gmfg.solve(game="investment", out=out, force=True).summary["game"] == gmfg.load(out).summary["game"]
    assert '"game":"sis"' in first.report().html


def test_released_results_open():
    for folder in (CHECKOUT / "tests/frozen").glob("*/runs/*"):
        result = gmfg.load(folder)
        assert np.array_equal(result.to_xarray()["policy"], np.load(folder / "policy.npy")) and len(result.classes)


def test_a_shortfall_is_a_warning_at_the_callers_line():
    with pytest.warns(gmfg.GmfgWarning, match="exploitability") as caught:
        gmfg.solve(game="sis", learner={"name": "fixed_point", "iterations": 1})
    assert caught[0].filename == __file__


def test_evaluate(here):
    always = np.array([[0, 1], [0, 1]])
    np.save("policy.npy", always)
    theirs = json.loads(harness.gmfg("evaluate", SIS, "--policy", "policy.npy", "--json").stdout)
    for policy in (always, always.tolist(), "policy.npy"):
        ours = gmfg.evaluate(SIS, policy)
        assert [ours.value, ours.exploitability, ours.gains_most] == [
            theirs[key] for key in ("value", "exploitability", "gains_most")
        ]
    solved = gmfg.solve(game=Epidemic)
    assert gmfg.evaluate(solved, solved).value == pytest.approx(solved.value, abs=1e-12)
    assert gmfg.solve(game=Epidemic, start_from=solved).iterations == 0


def test_a_stationary_policy_that_settles_elsewhere_gets_a_warning():
    """Nobody pays to switch, so any split is invariant."""
    keys = {"game": {"name": "coordination", "switching_cost": 100}, "horizon": "stationary", "graphon": "everybody"}
    solved = gmfg.solve(keys, out="run")
    with warnings.catch_warnings(action="error"):
        gmfg.evaluate(keys, solved)
    np.save("run/population.npy", np.broadcast_to([0.9, 0.1], solved.population.shape))
    with pytest.warns(gmfg.GmfgWarning, match="another population"):
        gmfg.evaluate(keys, gmfg.load("run"))


def test_a_policy_with_labels_is_matched_by_them():
    solved = gmfg.solve(game={"name": "sis", "recovery": 0.3}, horizon=12, labels={"classes": 12})
    shuffled = (
        solved.to_xarray().policy.sortby("label_class").transpose().isel(action=[1, 0], step=slice(None, None, -1))
    )
    assert gmfg.evaluate(solved, shuffled).value == pytest.approx(solved.value, abs=1e-12)
    table = pd.DataFrame({"quarantine": [0.0, 1.0], "interact": [1.0, 0.0]}, index=["infected", "susceptible"])
    for policy in (table, table.iloc[::-1].reset_index(drop=True)):
        assert gmfg.evaluate(solved, policy).value == gmfg.evaluate(solved, [[0, 1], [1, 0]]).value
    with pytest.raises(ValueError, match="labels for the actions are .'stay'"):
        gmfg.evaluate(solved, table.rename(columns={"quarantine": "stay"}))


@pytest.mark.filterwarnings("ignore::gmfg.GmfgWarning")
@pytest.mark.parametrize(
    ("first", "changes"),
    [
        ({"game": "sis", "horizon": 5, "graphon": nx.path_graph(4)}, {"graphon": nx.karate_club_graph()}),
        ({"game": "sis", "labels": {"quadrature": "midpoint"}}, {"graphon": nx.path_graph(30)}),
        ({"game": "sis", "labels": {"classes": 7}}, {"graphon": "threshold"}),
        ({"game": "sis"}, {"game": "routing"}),
        ({"game": "sis"}, {"horizon": "stationary"}),
        ({"game": "sis", "learner": "fixed_point"}, {"learner": "mirror_descent"}),
    ],
)
def test_a_result_hands_on_what_was_given_and_not_its_defaults(first, changes):
    gmfg.solve(first, out="run")
    again, afresh = gmfg.solve(gmfg.load("run"), **changes), gmfg.solve(first, **changes)
    assert np.array_equal(again.policy, afresh.policy) and again.value == afresh.value


def test_equilibria():
    file = CHECKOUT / "configs/coordination.yaml"
    harness.gmfg("equilibria", file, "--starts", 8, "--out", "theirs")
    found = gmfg.equilibria(file, starts=8)
    rows = harness.read_csv("theirs/equilibria.csv")
    assert len(found) == len(rows) > 1 and [own.value for own in found] == [float(row["value"]) for row in rows]
    assert list(found.table["stable"]) == found.stable and "equilibrium_2" in found.report().html


def test_a_sweep_runs_games_in_python_and_is_taken_up_again():
    keys = {
        "game": Investment,
        "horizon": 8,
        "sweep": {"game.cost": np.array([1.0, 2.0]), "graphon": ["threshold", np.eye(2)]},
    }
    cells = gmfg.sweep(keys, out="grid")
    stamp = (cells[0].folder / "summary.json").stat().st_mtime_ns
    assert len(gmfg.sweep(keys, out="grid")) == 4 and (cells[0].folder / "summary.json").stat().st_mtime_ns == stamp
    alone = gmfg.solve(game={"name": "investment", "cost": 2}, horizon=8, graphon="threshold")
    assert cells.cells[2] == {"game.cost": "2.0", "graphon": "threshold"} and not cells.failed
    assert cells[2].value == cells.table["value"][2] == pytest.approx(alone.value, abs=1e-9)


@pytest.mark.filterwarnings("ignore::gmfg.GmfgWarning")
@pytest.mark.parametrize(
    "keys", [{}, {"horizon": "stationary"}, {"objective": "social"}, {"learner": brief("sarsa")}], ids=str
)
def test_a_sweep_is_not_taken_up_with_other_code(keys):
    def cells(weight):
        own = {"game": "sis", "horizon": 5, "labels": {"classes": 3}, "sweep": {"seed": [1]}} | keys
        return gmfg.sweep(own, graphon=lambda u, v: weight + 0 * u, out="grid")

    assert cells(1)[0].summary == cells(1)[0].summary
    with pytest.raises(ValueError, match="another game"):
        cells(0.9)


def test_an_instance_counts_as_it_was_at_the_call():
    class Dear(Investment):
        factor = 1

        @functools.cached_property
        def price(self):
            return self.factor * self.cost

        def reward(self, quality, invest, near):
            return self.profit * quality / (1 + near[0]) - self.price * invest

    def built_in(cost):
        return pytest.approx(gmfg.solve(game={"name": "investment", "cost": cost}, horizon=9).value, abs=1e-7)

    game = Dear(cost=0.5)
    assert game.price == 0.5 and gmfg.solve(game="dear", plugins=[game], horizon=9).value == built_in(0.5)
    first = gmfg.solve(game=game, horizon=9)
    game.factor = 3
    assert gmfg.solve(copy.deepcopy(first), **{"game.cost": 0.2}).value == built_in(0.2)


def test_play(here):
    theirs = here.solve(game="sis", horizon=10)
    printed = json.loads(harness.gmfg("play", theirs.folder, "--players", "5,20", "--episodes", 30, "--json").stdout)
    assert gmfg.play(gmfg.solve(game="sis", horizon=10), [5, 20], episodes=30) == printed
    in_python = gmfg.solve(game=Epidemic, horizon=10, out="run")
    assert gmfg.play(in_python, 20, episodes=30) == pytest.approx(printed[1], abs=1e-6)
    assert gmfg.play("run", 5, episodes=30, plugins=[Epidemic]) == pytest.approx(printed[0], abs=1e-6)
    with pytest.raises(ValueError, match="unknown game 'epidemic'"):
        gmfg.play("run")


def test_python_runs_on_while_the_host_works():
    """Only this thread can end the run, by a signal."""
    counted = []

    def count_and_interrupt():
        harness.wait_for(lambda: os.path.exists("run/checkpoint"))
        counted.extend(range(100_000))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=count_and_interrupt).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        gmfg.solve(ENDLESS, out="run", checkpoint_seconds=0)
    assert counted and "resume=True" in caught.value.__notes__[0]
    with pytest.warns(gmfg.GmfgWarning, match="max_seconds"):
        assert gmfg.solve(ENDLESS, out="run", resume=True, max_seconds=0.05).iterations > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: gmfg.solve(ENDLESS, game=Epidemic),
        lambda: gmfg.equilibria(ENDLESS),
        lambda: gmfg.sweep(ENDLESS, sweep={"seed": [1, 2, 3]}),
        lambda: gmfg.play(gmfg.solve(game="sis"), episodes=10**9),
    ],
    ids=["solve", "equilibria", "sweep", "play"],
)
def test_ctrl_c_stops_every_command(call):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert not any(thread.name == "gmfg" for thread in threading.enumerate()) and gmfg.solve(game="sis").converged


def test_progress_shows_in_a_terminal_unless_quiet():
    for quiet in (False, True):
        terminal, end = os.openpty()
        script = f"import gmfg; gmfg.solve({ENDLESS}, max_seconds=0.5, quiet={quiet})"
        subprocess.run([sys.executable, "-c", script], stderr=end, check=True)
        os.write(end, b".")
        time.sleep(0.05)
        assert (b"left  iteration" in os.read(terminal, 10_000)) != quiet


def test_a_notebook_shows_the_progress_the_plots_and_the_report():
    import nbclient
    import nbformat

    cells = [f"import gmfg; result = gmfg.solve({ENDLESS}, max_seconds=0.5)", "result.plot();", "result.report()"]
    cells[0] = "%matplotlib inline\n" + cells[0]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    updates = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            updates.append(str(message["content"].get("data")))
            return super().process_message(message, *rest)

    Client(notebook, timeout=120, extra_arguments=["--transport=ipc"]).execute()
    assert any("left  iteration" in update for update in updates)
    assert "image/png" in notebook.cells[1].outputs[0]["data"]
    assert notebook.cells[2].outputs[0]["data"]["text/html"].startswith("<iframe sandbox=")


@pytest.mark.parametrize("horizon", [4, "stationary"])
def test_names_reach_xarray_and_the_plots(horizon):
    blocks = {"name": "block", "sizes": [1, 3], "weights": [[1, 0.2], [0.2, 1]], "names": ["=young", "old"]}
    game = type("Priced", (Epidemic,), {"states": ("$\\well$", "infected")})
    result = gmfg.solve(game=game, graphon=blocks, labels={"classes": 2}, horizon=horizon)
    data = result.to_xarray()
    assert np.shares_memory(data["policy"].values, result.policy)
    chosen = data["policy"].sel(label_class="old", state="infected", action="quarantine")
    assert np.array_equal(chosen, result.policy[..., 1, 1, 1]) and list(data["share"]) == [0.25, 0.75]
    assert result.classes.loc["=young", "value"] == result.values[0]
    result.plot().savefig("all.png")
    assert result.plot("infected", 1).axes[2].get_title() == "Chance of quarantine in infected"
    with pytest.raises(ValueError, match="no state 'ill'"):
        result.plot("ill")


def test_the_package_needs_only_numpy_and_its_command_starts_without_it():
    script = "import sys, gmfg.__main__; assert 'numpy' not in sys.modules; gmfg.solve(game='sis'); print(*sys.modules)"
    loaded = harness.execute(sys.executable, "-c", script).stdout.split()
    assert not {"pandas", "xarray", "matplotlib", "scipy", "networkx", "torch", "yaml"} & set(loaded)
