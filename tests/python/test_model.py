"""gmfg.Model: its passes against NumPy, its variations, and its ways to other processes."""

import copy
import gc
import multiprocessing
import os
import pickle
import shutil
import sys
import tempfile
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gmfg
import harness
import truth
from harness import CHECKOUT, brief
from twins import Epidemic, Savers, Steps

pytestmark = pytest.mark.filterwarnings("ignore:not converged")


class Tabular(gmfg.Game):
    """truth.Game, with `varying` unless it is stationary."""

    def __init__(self, tables):
        self.own = truth.Game(tables)
        self.states, self.actions = tables["rewards"].shape

    def initial(self, state):
        return self.own.tables["start"][state]

    def reward(self, state, action, near):
        return self.own.tables["rewards"][state, action] - (self.own.tables["crowding"] @ near)[state]

    def transition(self, state, action, near):
        stir, row = np.clip(near.dot(self.own.tables["pull"]), 0, 1), state * self.actions + action
        for target in range(self.states):
            yield (
                target,
                (1 - stir) * self.own.tables["calm"][row, target] + stir * self.own.tables["stirred"][row, target],
            )


def random_model(seed, horizon):
    rng = np.random.default_rng(seed)
    classes, game = int(rng.integers(1, 5)), Tabular(truth.random_tables(rng, 3, 2))
    weights = rng.random((classes, classes))
    weights = (weights + weights.T) / 2
    model = gmfg.Model(game=game, horizon=horizon, discount=0.9, **truth.block_graphon(weights))
    return model, game.own, weights / classes, rng.dirichlet([1, 1], model.uniform_policy().shape[:-1])


@pytest.mark.parametrize("seed", range(6))
def test_the_passes_are_those_of_numpy(seed):
    model, game, weights, policy = random_model(seed, 3)
    laws = truth.induced(game, lambda _: weights, policy)
    near = model.neighbourhood(policy)
    assert np.allclose(model.population(policy), laws, atol=1e-14) and np.allclose(near, weights @ laws, atol=1e-14)
    for followed in (None, policy):
        q, later = model.action_values(near, followed), np.zeros(laws.shape[1:])
        for time in reversed(range(3)):
            felt = zip(near[time], later, strict=True)
            own = np.array([game.rewards(time, 0, z) + 0.9 * game.transitions(time, z) @ values for z, values in felt])
            assert np.allclose(q[time], own, atol=1e-13)
            later = own.max(axis=-1) if followed is None else (own * policy[time]).sum(axis=-1)
    assert np.array_equal(model.best_response(near), np.eye(2)[model.action_values(near).argmax(axis=-1)])
    measures = truth.finite_measures(game, lambda _: weights, policy, 0.9)
    assert (model.value(policy), model.exploitability(policy)) == pytest.approx(measures, abs=1e-13)


@pytest.mark.parametrize("seed", range(4))
def test_the_stationary_passes_are_those_of_numpy(seed):
    model, game, weights, policy = random_model(seed, "stationary")
    population, near = model.population(policy), model.neighbourhood(policy)
    measures = truth.stationary_measures(game, weights, policy, population, 0.9)
    assert (model.value(policy), model.exploitability(policy), 0) == pytest.approx(measures, abs=1e-11)
    values = np.einsum("ds,dsa,dsa->d", population, policy, model.action_values(near, policy))
    assert np.allclose(near, weights @ population) and model.shares @ values == pytest.approx(measures[0], abs=1e-11)


@pytest.mark.parametrize("classes", [1, 7, 300])
def test_an_array_may_lie_in_memory_in_any_order(classes):
    model = gmfg.Model(game="investment", horizon=4, labels={"classes": classes})
    policy = np.random.default_rng(0).dirichlet([1, 1], (4, classes, 10))
    near, scored = model.neighbourhood(policy), gmfg.evaluate(model, policy)
    assert np.array_equal(model.population(policy), scored.population) and model.value(policy) == scored.value
    own_order = model.uniform_policy()
    own_order[...] = policy
    for same in (np.asfortranarray(policy), policy[::-1].copy()[::-1], policy.tolist(), own_order):
        assert np.array_equal(model.action_values(near.copy("C"), same), model.action_values(near, policy))
    assert np.allclose(model.neighbourhood(policy.astype(np.float32)), near, atol=1e-5)
    assert model.value(policy[0, 0]) == model.value(np.broadcast_to(policy[0, 0], policy.shape))
    assert model.value(scored.to_xarray().policy.isel(action=[1, 0])) == scored.value


def changed(array, place, number):
    array = np.array(array)
    array[place] = number
    return array


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda m, p, z: m.population(p[1:]),
            r"policy has the shape \[2, 4, 2, 2\], but a policy here is \[3, 4, 2, 2\]",
        ),
        (lambda m, p, z: m.value(changed(p, (1, 2, 0, 1), np.nan)), "policy: time 1, class 2, state 0 .* NaN"),
        (lambda m, p, z: m.value(changed(p, (1, 2, 0, 1), np.inf)), "sum to inf"),
        (lambda m, p, z: m.neighbourhood(changed(p, (2, 3, 1), [1.5, -0.5])), "has the probability -0.5"),
        (lambda m, p, z: m.action_values(z, 0.9 * p), "sum to 0.9, not 1"),
        (lambda m, p, z: m.action_values(p), r"near has the shape .* is \[4, 4, 1\]"),
        (lambda m, p, z: m.best_response(changed(z, (2, 1), np.nan)), "near: time 2, class 1, feature 0: it is NaN"),
        (lambda m, p, z: m.exploitability("uniform"), "policy: expected an array of real numbers"),
        (lambda m, p, z: m.exploitability(None), "policy: expected an array of real numbers"),
        (lambda m, p, z: m.value([[1, 0], [1]]), "policy: its rows differ"),
        (lambda m, p, z: m.value(0.5), r"policy has the shape \[\]"),
        (lambda m, p, z: m.value(np.ma.masked_less(p, 1)), "masked"),
        (lambda m, p, z: m.replace({"game.recover": 0.1}), "Did you mean 'recovery'"),
        (lambda m, p, z: m.solve(threads=0), "`threads`"),
    ],
)
def test_bad_input_names_the_argument_and_leaves_the_model_whole(call, words):
    model = gmfg.Model(game="sis", horizon=3, labels={"classes": 4})
    policy = model.uniform_policy()
    near = model.neighbourhood(policy)
    with pytest.raises(ValueError, match=words):
        call(model, policy, near)
    assert np.array_equal(model.neighbourhood(policy), near) and model.solve().converged


def test_illegal_actions_have_no_value_and_no_probability():
    model = gmfg.Model(game=Steps)
    policy = model.uniform_policy()
    near = model.neighbourhood(policy)
    legal = np.broadcast_to(np.abs(np.arange(9)[:, None] - np.arange(9)) <= 1, policy.shape)
    for array in (policy > 0, np.isfinite(model.action_values(near)), np.isfinite(model.action_values(near, policy))):
        assert np.array_equal(array, legal)
    assert np.array_equal(model.best_response(near), np.eye(9)[model.action_values(near).argmax(axis=-1)])
    with pytest.raises(ValueError, match="policy: time 0, .* is illegal"):
        model.value(np.full((9, 9), 1 / 9))


def test_a_game_with_only_a_simulator_is_refused_with_the_reason():
    class Coin(gmfg.Game):
        states = actions = 2

        def step(self, state, action, random):
            return random.below(2 + 0 * state), 1.0 * action

    model = gmfg.Model(game=Coin, graphon="threshold", horizon=3)
    with pytest.raises(ValueError, match="only a simulator"):
        model.population(model.uniform_policy())


@pytest.mark.parametrize(
    "keys",
    [
        {"game": "sis"},
        {"game": "sis", "horizon": "stationary"},
        {"game": "sis", "horizon": 9, "objective": "social", "reference": "newton"},
        {"game": "investment", "horizon": "stationary", "objective": "social", "labels": {"classes": 3}},
        {"game": Savers(levels=20), "learner": {"iterations": 3}},
        {"game": Steps, "learner": [brief("mirror_descent"), brief("sarsa")]},
    ],
    ids=range(6),
)
def test_a_model_solves_to_the_same_bytes_whatever_it_did_before(keys):
    model, fresh = gmfg.Model(keys), gmfg.solve(keys)
    for _ in range(2):
        result = model.solve()
        assert result.model is model and result.summary["settings"] == fresh.summary["settings"]
        for name in ("policy", "population", "q", "values"):
            assert np.array_equal(getattr(result, name), getattr(fresh, name))
        model.best_response(model.neighbourhood(model.uniform_policy()))
        model.solve(learner=brief("fictitious_play"))
    assert fresh.model.value(fresh.policy) == model.value(fresh.policy)


@pytest.mark.parametrize(
    "changes",
    [
        {"game.recovery": 0.3},
        {"game.recovery": {"by_class": np.linspace(0.1, 0.9, 34)}},
        {"game": "investment"},
        {"horizon": 4},
        {"horizon": "stationary", "discount": 0.8},
        {"labels.classes": 5},
        {"graphon.normalize": "max"},
        {"graphon": lambda u, v: u * v},
        {"objective": "social"},
    ],
    ids=range(9),
)
def test_replace_gives_the_model_of_those_keys_and_reads_no_file(changes):
    nx.write_edgelist(nx.karate_club_graph(), "club.txt", data=False)
    keys = {"game": "sis", "horizon": 6, "graphon": {"name": "network", "file": "club.txt"}}
    model, expected = gmfg.Model(keys), gmfg.solve(keys, **changes)
    before = model.solve()
    os.remove("club.txt")
    for result in (model.replace(changes).solve(), model.solve(**changes)):
        assert np.array_equal(result.policy, expected.policy) and result.model is not model
        assert result.model.value(result.policy) == pytest.approx(result.value, abs=1e-6)
    assert model.solve().value == before.value
    model.solve(out="run")
    assert gmfg.solve("run/config.yaml").value == before.value


def test_replace_keeps_the_graphon_and_tells_functions_of_one_name_apart():
    calls = []
    model = gmfg.Model(game=Savers(levels=5), graphon=lambda u, v: calls.append(1) or u * v, labels={"classes": 3})
    calls.clear()
    assert len(model.replace({"game.levels": 6}).action_names) == 6
    assert not calls
    settings = model.replace({"layers.economy": lambda u, v: 1 + 0 * u}).solve(learner=brief("fixed_point")).summary
    assert settings["settings"]["graphon.name"] != settings["settings"]["layers.economy.name"]


def test_threads_may_share_a_model():
    model = gmfg.Model(game="sis", labels={"classes": 100})
    policies = [np.array([[p, 1 - p]] * 2) for p in np.linspace(0, 1, 12)]

    def work(policy):
        return model.exploitability(policy), model.solve(start_from=policy, learner=brief("mirror_descent")).value

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, policies)) == list(map(work, policies))


def test_nothing_is_written_without_out(monkeypatch):
    monkeypatch.setattr(tempfile, "mkdtemp", None)
    keys = {"game": "sis", "horizon": 4, "graphon": nx.path_graph(5)}
    first = gmfg.solve(keys)
    gmfg.play(gmfg.solve(first, start_from=first, reference=first), episodes=2)
    assert "sis" in gmfg.evaluate(first, first.policy).report().html
    assert len(gmfg.sweep(keys, sweep={"seed": [1, 2]}).table) == 2 and len(gmfg.equilibria(keys, starts=2)) == 1
    assert not os.listdir()


def test_a_study_in_memory_has_a_folder_on_demand_and_pickles():
    cells = gmfg.sweep(game="sis", horizon=3, graphon=np.eye(2), sweep={"game.recovery": [0.2, 0.4]})
    folder = cells.folder
    assert gmfg.solve(folder / cells.table["folder"][1] / "config.yaml").value == cells[1].value
    twin = pickle.loads(pickle.dumps(cells))
    del cells
    gc.collect()
    assert not folder.exists() and twin[1].model.value(twin[1].policy) == pytest.approx(twin.table["value"][1])


def test_warm_starts_keep_no_earlier_result():
    result = None
    for step in range(20):
        result = gmfg.solve(game={"name": "sis", "recovery": 0.2 + step / 100}, horizon=5, start_from=result)
        if step == 1:
            size = len(pickle.dumps(result))
    assert len(pickle.dumps(result)) < 1.1 * size


@pytest.mark.parametrize(
    "store",
    [
        lambda first: gmfg.solve(first, start_from=first, out="run", **{"game.recovery": 0.3}),
        lambda first: gmfg.solve(first, objective="social", reference=first, out="run"),
        lambda first: gmfg.solve(first, horizon=9).save("run"),
        lambda first: gmfg.evaluate(first, [[1, 0], [0, 1]], out="run"),
        lambda first: gmfg.sweep(first, sweep={"seed": [1, 2]})[0].save("run"),
        lambda first: gmfg.equilibria(first, starts=2)[0].save("run"),
        lambda first: pickle.loads(pickle.dumps(first)).save("run"),
    ],
    ids=range(7),
)
def test_a_folder_is_complete_and_can_be_moved(store):
    pd.Series(np.linspace(0.2, 0.6, 5), name="recovery").rename_axis("id").to_csv("rates.csv")
    game = {"name": "sis", "recovery": {"file": "rates.csv", "column": "recovery"}}
    store(gmfg.solve(game=game, horizon=5, graphon=nx.path_graph(5)))
    os.remove("rates.csv")
    os.mkdir("far")
    os.rename("run", "far/moved")
    harness.gmfg("run", "far/moved/config.yaml", "--out", "again")
    harness.gmfg("play", "far/moved", "--episodes", 2)
    assert gmfg.load("again").value == pytest.approx(gmfg.load("far/moved").value, abs=1e-7)


def test_a_moved_folder_of_version_1_1_finds_its_inputs():
    value = gmfg.solve(game="sis", graphon=nx.path_graph(5), out="run").value
    configuration = Path("run/config.yaml")
    configuration.write_text(configuration.read_text().replace('"inputs/', f'"{Path.cwd()}/run/inputs/'))
    shutil.move("run", "moved")
    assert gmfg.solve("moved/config.yaml").value == gmfg.solve(gmfg.load("moved")).value == value


def test_a_pickle_of_version_1_1_opens():
    result = pickle.loads(zlib.decompress((CHECKOUT / "tests/cases/result_by_version_1_1.pickle.z").read_bytes()))
    assert np.array_equal(result.policy, gmfg.solve(game="sis", horizon=2, labels={"classes": 2}).policy)
    assert result.model.value(result.policy) == result.value and "sis" in result.report().html


def solved_with(model, recovery):
    return model.replace({"game.recovery": recovery}).solve()


def assert_whole(results, model):
    for result, recovery in zip(results, (0.2, 0.4), strict=True):
        assert np.array_equal(result.policy, solved_with(model, recovery).policy)
        assert result.model.exploitability(result.policy) == result.exploitability
        assert gmfg.play(result, episodes=2)["players"] == 5 and gmfg.solve(result, horizon=3).converged


@pytest.fixture
def model_of_a_lost_file():
    nx.write_edgelist(nx.path_graph(5), "path.txt", data=False)
    model = gmfg.Model(game=Epidemic(infection=0.7), horizon=6, graphon={"name": "network", "file": "path.txt"})
    os.remove("path.txt")
    return model


@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_models_and_results_cross_processes(model_of_a_lost_file, method):
    with warnings.catch_warnings(action="ignore"), multiprocessing.get_context(method).Pool(1) as pool:
        results = pool.starmap(solved_with, [(model_of_a_lost_file, recovery) for recovery in (0.2, 0.4)])
    assert_whole(results, model_of_a_lost_file)


def test_models_and_results_cross_a_dask_cluster(model_of_a_lost_file):
    from distributed import Client

    class Local(Epidemic):
        def reward(self, state, action):
            return -3 * state - 0.5 * action

    model = model_of_a_lost_file.replace(game=Local())
    with Client(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as client:
        assert_whole(client.gather(client.map(solved_with, [model] * 2, [0.2, 0.4])), model)


def test_a_function_that_cannot_be_pickled_costs_a_result_nothing(monkeypatch):
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    model = gmfg.Model(game="sis", horizon=3, graphon=lambda u, v: u * v)
    with pytest.raises(pickle.PicklingError, match="'function' cannot be pickled"):
        pickle.dumps(model)
    result = pickle.loads(pickle.dumps(copy.deepcopy(model).solve()))
    with pytest.raises(ValueError, match="plugins="):
        gmfg.solve(result)
    assert result.converged


@pytest.mark.parametrize("work", ["model.solve(learner=learner)", "model.value(policy)"])
def test_the_interpreter_may_end_while_a_thread_works(work):
    script = f"""
import threading, time, gmfg
class Game(gmfg.Game):
    default_horizon, states, actions, default_graphon = 10, 30, 30, "threshold"
    def reward(self, state, action, near): return -near[state]
    def transition(self, state, action): yield action, 1.0
model, learner = gmfg.Model(game=Game), {brief("mirror_descent", 10**6)}
policy = model.uniform_policy()
def work():
    while True: {work}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
"""
    assert harness.execute(sys.executable, "-c", script).stderr == ""
