"""What the default learner reaches."""

import runpy

import numpy as np
import pytest

from harness import CHECKOUT, GRAPHONS, ORDINARY, REWARD_KEYS, SLOW_SIS, Result, brief, gmfg, scaled

draw = runpy.run_path(CHECKOUT / "tests/benchmarks/draws.py")["draw"]
COMMUNITIES = {
    "game": "cyber_security",
    "graphon": {"name": "block", "sizes": [1, 2, 1], "weights": [[2, 0.1, 0], [0.1, 1, 0.3], [0, 0.3, 1.5]]},
    "labels": {"classes": 12},
}


@pytest.mark.parametrize("classes", [20, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("graphon", GRAPHONS)
@pytest.mark.parametrize("game", ["sis", "investment", pytest.param("flocking", marks=pytest.mark.slow)])
def test_newton_solves_the_papers_games(here, game, graphon, classes):
    result = here.solve(game=game, graphon=graphon, labels={"classes": classes})
    assert result["converged"] and result["exploitability"] <= 1e-8 and 0 < result["sweeps"] <= 300


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-3, 1e3])
@pytest.mark.parametrize("graphon", GRAPHONS)
@pytest.mark.parametrize("game", REWARD_KEYS)
def test_newton_with_other_scales_and_parameters(here, game, graphon, factor):
    rng = np.random.default_rng(GRAPHONS.index(graphon))
    entry = {
        key: value if key == "name" else value * rng.uniform(0.8, 1.25) for key, value in scaled(game, factor).items()
    }
    result = here.solve(game=entry, graphon=graphon)
    assert result["exploitability"] <= 1e-8 * factor and result["sweeps"] <= 300


@pytest.mark.slow
@pytest.mark.parametrize("graphon", GRAPHONS)
def test_newton_solves_the_epidemic_that_is_not_monotone(here, graphon):
    result = here.solve(game=SLOW_SIS, graphon=graphon)
    assert result["exploitability"] <= 1e-6
    assert (np.diff(result.column("exploitability")) <= 1e-15).all()


@pytest.mark.parametrize("graphon", GRAPHONS)
def test_newton_finds_the_endemic_equilibrium(here, graphon):
    result = here.solve(game=SLOW_SIS, graphon=graphon, horizon="stationary")
    assert result["converged"] and max(result["exploitability"], result["consistency"]) <= 1e-8
    assert result.array("population")[:, 1].mean() > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("config", sorted(CHECKOUT.glob("configs/*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_config_converges(here, config):
    gmfg("run", config, "--out", here.folder)
    assert Result(here.folder)["converged"] and Result(here.folder)["exploitability"] <= 1e-6


def test_newton_leaves_a_stationary_start_that_has_nearly_died_out(here):
    keys = {"game": SLOW_SIS, "horizon": "stationary"}
    faint = here.solve(**keys, learner=brief("newton", 0))
    np.save(faint.folder / "population.npy", np.tile([1 - 1e-4, 1e-4], (20, 1)))
    assert here.solve(**keys, start_from=faint.folder)["value"] == pytest.approx(here.solve(**keys)["value"])


def test_a_stationary_epidemic_among_hubs_becomes_invariant(here):
    graphon = {"name": "power_law", "exponent": 0.4}
    result = here.solve(game="sis", horizon="stationary", graphon=graphon, labels={"classes": 12})
    assert result["converged"] and result["consistency"] <= 1e-8


@pytest.mark.parametrize("horizon", [12, "stationary"])
@pytest.mark.parametrize("penalty", [0, 1e3, 1e6, 1e15])
def test_a_penalty_on_some_actions_changes_nothing(here, penalty, horizon):
    """Once the crowd has spread, all places are equally good: 0.3 x - log m(x) is the same for all x."""
    game = {"name": "corridor", "penalty": penalty}
    result = here.solve(game=game, horizon=horizon, plugins=["test_games"], **ORDINARY)
    assert result["converged"] and result["exploitability"] <= 1e-6
    expected = np.exp(0.3 * np.arange(6))
    population = result.array("population")
    last = population[0] if horizon == "stationary" else population[-2, 0]
    assert last == pytest.approx(expected / expected.sum(), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        COMMUNITIES,
        {"game": {"name": "beach_bar", "positions": 20, "bar": 8}, "graphon": "threshold", "labels": {"classes": 12}},
    ],
    ids=["turning points", "many equilibria"],
)
def test_games_that_are_far_from_monotone(here, keys):
    assert here.solve(**keys, learner={"name": "newton", "tolerance": 1e-5})["converged"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_problems_end_far_below_the_uniform_policy(here, seed):
    result = here.solve(**draw(seed + 10, here.folder), learner={"name": "newton", "iterations": 150})
    assert result["exploitability"] <= 1e-4 * result.column("exploitability")[0]


@pytest.mark.slow
def test_resuming_within_each_method_gives_the_same_bytes(here):
    keys, out = {**COMMUNITIES, "horizon": 30, "labels": {"classes": 4}}, here.fresh()
    for iterations in (2, *range(9, 200, 19)):
        resumed = here.solve(**keys, learner=brief("newton", iterations), out=out, flags=["--resume"])
    unbroken = here.solve(**keys, learner=brief("newton", iterations))
    assert resumed.arrays_as_bytes() == unbroken.arrays_as_bytes() and resumed["sweeps"] == unbroken["sweeps"]
