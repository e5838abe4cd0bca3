"""The commands on games with continuous actions, and the files of outputs."""

import json
import re

import numpy as np
import pytest

from harness import TEST_PLUGINS, Result, brief, gmfg, read_csv
from truth import block_graphon

WEIGHTS = np.random.default_rng(1).random((9, 9))
WORKSHOP = {"game": "workshop", "plugins": ["continuous_games", "test_learners"], **block_graphon(WEIGHTS)}
GAMES = {
    "a box and two layers": {**WORKSHOP, "horizon": 5},
    "stationary": {**WORKSHOP, "horizon": "stationary", "discount": 0.9},
    "an epidemic": {
        **WORKSHOP,
        "game": {"name": "sir_continuous", "infection": 2, "initial_infected": 0.1},
        "horizon": 20,
    },
    "a terminal reward": {**WORKSHOP, "game": {"name": "flocking_continuous", "positions": 11}, "horizon": 3},
    "bounds that move": {"game": {"name": "households", "points": 50}, "plugins": ["test_learners"]},
}


@pytest.mark.parametrize("damping", [0, 0.5])
@pytest.mark.parametrize("kind", GAMES)
def test_the_products_of_the_equations_agree_with_differences(here, kind, damping):
    stages = [brief("newton", 1), brief("equations_probe", 1, damping=damping)]
    said = here.solve(**GAMES[kind], learner=stages).stderr
    sizes, errors = np.array(re.findall(r"compared (\S+) (\S+)", said), float).T
    assert len(sizes) == 2 and (sizes > 1e-3).all() and (errors < 1e-3 * sizes).all()


def test_a_box_in_cpp_meets_its_first_order_conditions(here):
    result = here.solve(**GAMES["a box and two layers"])
    (output, research), law = np.moveaxis(result.array("actions"), -1, 0), result.array("population")
    states, values = np.arange(3), np.zeros((9, 3))
    for time in reversed(range(5)):
        made, sought = output[time], research[time]
        price = 1 + 0.3 * states + 0.2 * result.array("labels")[:, None] - 0.5 * (law[time] * made).sum() / 9
        stays = np.exp(-sought - 0.3 * (WEIGHTS @ (law[time] * sought) @ (1 + states) / 27)[:, None])
        above, below = values[:, [1, 2, 2]] - values, values[:, [0, 0, 1]] - values
        assert np.clip(price - 0.2 * sought + 0.04 * below, 0, 0.4 + states) == pytest.approx(made, abs=1e-6)
        assert np.clip((0.3 - 0.2 * made + 0.8 * stays * above) / 4, 0, 1) == pytest.approx(sought, abs=1e-6)
        values = values + 0.8 * (1 - stays) * above + (0.1 + 0.04 * made) * below
        values += price * made - made**2 / 2 - 2 * sought**2 - 0.2 * made * sought + 0.3 * sought
    assert result["value"] == pytest.approx(values.mean())
    rows = read_csv(result.folder / "outputs.csv")
    assert [float(row["made"]) for row in rows[:-1]] == pytest.approx((law[:-1] * output).sum(axis=(1, 2)) / 9)
    assert rows[-1]["made"] == ""


@pytest.mark.threads
@pytest.mark.parametrize("keys", [{"horizon": 20}, {"horizon": 8, "objective": "social"}])
def test_threads_change_no_byte(here, keys):
    runs = [
        here.solve(game="sir_continuous", labels={"classes": 40}, flags=["--threads", count], **keys)
        for count in (1, 3)
    ]
    assert runs[0]["converged"]
    for name in "points", "population":
        assert runs[0].array(name).tobytes() == runs[1].array(name).tobytes()


def test_a_resumed_run_ends_as_a_whole_one(here):
    keys = GAMES["a box and two layers"]
    whole = here.solve(**keys, learner=brief("newton", 3))
    part = here.solve(**keys, learner=brief("newton", 1))
    resumed = here.solve(**keys, learner=brief("newton", 3), out=part.folder, flags=["--resume"])
    assert resumed["iterations"] == 3
    assert resumed.array("points").tobytes() == whole.array("points").tobytes()


def test_evaluate_takes_the_folder_or_its_actions(here):
    keys = {"game": "sir_continuous", "horizon": 20}
    result = here.solve(**keys)
    for policy in result.folder, result.folder / "actions.npy":
        gmfg("evaluate", here.config(**keys), "--policy", policy, "--out", out := here.fresh())
        assert Result(out)["value"] == pytest.approx(result["value"], abs=1e-12)
        assert Result(out)["exploitability"] < 1e-10


def test_many_players_earn_about_the_value(here):
    result = here.solve(game="sir_continuous", horizon=15)
    played = json.loads(gmfg("play", result.folder, "--json", "--players", 300, "--episodes", 20).stdout)
    assert played["mean_return"] == pytest.approx(result["value"], rel=0.1)


def test_a_sweep_has_a_column_for_each_output(here):
    config = here.config(game="households", sweep={"game.points": [50, 100]})
    gmfg("sweep", config, "--out", out := here.fresh())
    capital = [float(row["outputs.capital"]) for row in read_csv(out / "results.csv")]
    assert capital == pytest.approx([2.9599089, 2.9686590], abs=1e-7)


def test_a_users_own_table_of_outputs_stays(here):
    out = here.fresh()
    out.mkdir()
    (out / "outputs.csv").write_text("mine")
    assert "was not written by gmfg" in here.solve(game="sis", out=out, flags=["--force"]).stderr
    assert (out / "outputs.csv").read_text() == "mine"


def test_check_passes():
    assert "failed: 0" in gmfg("check", TEST_PLUGINS / "continuous_games.so").stdout
