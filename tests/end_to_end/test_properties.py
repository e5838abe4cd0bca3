"""Seeded properties over random games and graphons, and the extremes."""

import numpy as np
import pytest

import truth
from harness import LEARNERS, ORDINARY, Result, brief, gmfg
from models import Budget, Timetable, assert_measures

EXACT = ["mirror_descent", "fixed_point", "prior_descent", "fictitious_play"]


def random_problem(seed):
    rng = np.random.default_rng(seed)
    states, actions, classes = rng.integers(2, 6, size=3)
    return rng, truth.random_tables(rng, states, actions), 2 * rng.random((classes, classes))


def solve_tables(here, tables, weights, **keys):
    return here.solve(**truth.Game(tables).entry(), **truth.block_graphon(weights), **keys)


def assert_sound(result):
    for name in ("policy", "population"):
        assert result.array(name).min() >= -1e-12
        np.testing.assert_allclose(result.array(name).sum(axis=-1), 1, atol=1e-12)
    assert np.isfinite(result.array("q")).all() and np.isfinite(result.column("value")).all()
    assert (result.column("exploitability") >= 0).all()


@pytest.mark.parametrize("horizon", [4, "stationary"])
@pytest.mark.parametrize("seed, learner", list(enumerate(LEARNERS)))
def test_mass_is_conserved_and_config_repeats_the_run(here, seed, learner, horizon):
    _, tables, weights = random_problem(seed)
    result = solve_tables(here, tables, weights, horizon=horizon, learner=brief(learner), seed=seed)
    assert_sound(result)
    gmfg("run", result.folder / "config.yaml", "--out", here.folder / "again", cwd="/")
    assert Result(here.folder / "again").arrays_as_bytes() == result.arrays_as_bytes()
    assert (here.folder / "again/config.yaml").read_text() == (result.folder / "config.yaml").read_text()


@pytest.mark.parametrize("horizon", [4, "stationary"])
@pytest.mark.parametrize("seed, learner", list(enumerate(EXACT)))
def test_renumbering_renumbers_the_answer(here, seed, learner, horizon):
    rng, tables, weights = random_problem(seed)
    (s, a), d = map(rng.permutation, tables["rewards"].shape), rng.permutation(len(weights))
    renumbered = {
        "start": tables["start"][s],
        "pull": tables["pull"][s],
        "rewards": tables["rewards"][np.ix_(s, a)],
        "crowding": tables["crowding"][np.ix_(s, s)],
    }
    for name in ("calm", "stirred"):
        renumbered[name] = tables[name].reshape(len(s), len(a), -1)[np.ix_(s, a, s)].reshape(-1, len(s))
    plain = solve_tables(here, tables, weights, horizon=horizon, learner=brief(learner))
    other = solve_tables(here, renumbered, weights[np.ix_(d, d)], horizon=horizon, learner=brief(learner))
    np.testing.assert_allclose(other.array("policy"), plain.array("policy")[(..., *np.ix_(d, s, a))], atol=1e-9)


@pytest.mark.parametrize("seed, learner", list(enumerate(EXACT + ["newton"])))
def test_a_constant_in_the_rewards_changes_no_policy(here, seed, learner):
    _, tables, weights = random_problem(seed)
    plain, shifted = (
        solve_tables(
            here, {**tables, "rewards": tables["rewards"] + constant}, weights, horizon=4, learner=brief(learner)
        )
        for constant in (0, 7)
    )
    np.testing.assert_allclose(shifted.array("policy"), plain.array("policy"), atol=1e-6)
    assert shifted["value"] == pytest.approx(plain["value"] + 28)


def random_declarations(seed):
    """A game with legal actions, a parameter by class for each that it has, and its layers."""
    rng = np.random.default_rng(seed)
    classes = rng.integers(2, 20)
    layers = 2 * rng.random((2, classes, classes))
    if seed % 2:
        game = {"name": "timetable", "actions": rng.integers(4, 30)}
        return rng, game, dict(zip(("cost", "reach", "weight"), rng.random((3, classes)))), layers
    return rng, {"name": "budget"}, {"income": rng.uniform(0.1, 0.8, classes)}, layers[:1]


def solve_declared(here, game, by_class, layers, **keys):
    game = game | {name: {"by_class": values} for name, values in by_class.items()}
    work = {"layers": {"work": truth.block_graphon(layers[1])["graphon"]}} if len(layers) > 1 else {}
    return here.solve(game=game, plugins=["declaring_games"], **truth.block_graphon(layers[0]), **work, **keys)


@pytest.mark.parametrize("seed, learner", list(enumerate(LEARNERS + LEARNERS[1:] + LEARNERS[:1])))
def test_legal_actions_layers_and_parameters_by_class_together(here, seed, learner):
    rng, game, by_class, layers = random_declarations(seed)
    result = solve_declared(here, game, by_class, layers, learner=brief(learner), discount=rng.uniform(0.5, 1))
    model = (Timetable if seed % 2 else Budget)(result, **by_class)
    assert_measures(result, model, layers / len(layers[0]))


@pytest.mark.parametrize("seed, learner", [(2 * seed, learner) for seed, learner in enumerate(EXACT)])
def test_renumbering_classes_with_their_parameters_renumbers_the_answer(here, seed, learner):
    rng, game, by_class, layers = random_declarations(seed)
    d = rng.permutation(len(layers[0]))
    plain = solve_declared(here, game, by_class, layers, learner=brief(learner))
    other = solve_declared(here, game, {"income": by_class["income"][d]}, layers[:, d][..., d], learner=brief(learner))
    np.testing.assert_allclose(other.array("policy"), plain.array("policy")[:, d], atol=1e-9)


SMALL = {"name": "garnet", "states": 3}
EXTREMES = {
    "one state": {"game": {"name": "garnet", "states": 1}},
    "one action": {"game": {"name": "garnet", "actions": 1}},
    "one class": {"game": SMALL, "labels": {"classes": 1}},
    "horizon 1": {"game": SMALL, "horizon": 1},
    "no future": {"game": SMALL, "horizon": "stationary", "discount": 0},
    "a far future": {"game": "sis", "horizon": "stationary", "discount": 0.999999},
    "rewards of 1e12": {"game": {**SMALL, "scale": 1e12}},
    "rewards of 0": {"game": {**SMALL, "scale": 0}},
    "a zero graphon": {"game": {"name": "beach_bar", "positions": 5}, "graphon": {"name": "erdos_renyi", "p": 0}},
    "unreachable states": {"game": "investment", "horizon": 3},
    "a start in equilibrium": {"game": "left_right"},
}


@pytest.mark.slow
@pytest.mark.parametrize("extreme", EXTREMES)
def test_extremes_give_sound_answers(here, extreme):
    keys = {"labels": {"classes": 3}, **EXTREMES[extreme]}
    for learner in LEARNERS:
        assert_sound(here.solve(**keys, learner=brief(learner, 3)))
    assert here.solve(**keys)["converged"]


def test_a_huge_penalty_that_forbids_an_action_does_not_loosen_the_answer(here):
    """Two thirds go left, as in left_right; the third action is forbidden."""
    moves = np.eye(2)[[0, 1, 0] * 2]
    tables = {"start": [0.9, 0.1], "pull": [0, 0], "rewards": np.array([[0, 0, -1e9]] * 2), "crowding": np.diag([1, 2])}
    result = here.solve(**truth.Game({**tables, "calm": moves, "stirred": moves}).entry(), **ORDINARY, horizon=3)
    assert result["converged"] and result["tolerance"] <= 1e-6
    np.testing.assert_allclose(result.array("population")[1:3, 0, 0], 2 / 3, atol=1e-5)


def test_a_start_in_equilibrium_takes_no_iteration(here):
    assert here.solve(game="left_right")["iterations"] == 0


def test_a_tiny_temperature_is_greedy(here):
    cold, greedy = (
        here.solve(game="sis", policy=policy, learner=brief("fixed_point"))
        for policy in ({"temperature": 1e-12}, "greedy")
    )
    np.testing.assert_array_equal(cold.array("policy"), greedy.array("policy"))


def test_rewards_that_overflow_are_refused(here):
    assert "overflow" in here.error(game={"name": "sis", "infection_cost": 1e308}, status=1)


def test_an_isolated_node_feels_nothing(here):
    graphon = {"name": "network", "file": here.file("a b 1\nb c 2\nd a 0\n"), "normalize": "row"}
    result = here.solve(game="sis", graphon=graphon)
    np.testing.assert_allclose(result.array("population")[:, 3, 1], 0.5 ** np.arange(1, 52), atol=1e-9)


@pytest.mark.parametrize("learner", ["newton", "mirror_descent", "fixed_point"])
def test_a_periodic_chain_has_its_invariant_population(here, learner):
    turn = np.eye(3)[[1, 1, 2, 2, 0, 0]]
    tables = {
        "start": [1, 0, 0],
        "pull": [0, 0, 0],
        "rewards": np.array([[0, 9.0]] * 3),
        "crowding": np.eye(3),
        "calm": turn,
        "stirred": turn,
    }
    result = here.solve(**truth.Game(tables).entry(), **ORDINARY, horizon="stationary", learner=learner)
    assert result["converged"]
    np.testing.assert_allclose(result.array("population"), 1 / 3, atol=1e-7)
    assert result["value"] == pytest.approx((9 - 1 / 3) / 0.05)
