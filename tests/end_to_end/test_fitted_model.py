"""`fitted_model`, judged by its exploitability in the true game."""

import numpy as np
import pytest
import yaml

from harness import CHECKOUT, GRAPHONS, ORDINARY, SLOW_SIS, Result, gmfg
from truth import Game, random_tables

WAVY = {"game": "wavy", "plugins": ["test_games"], "graphon": "ranked_attachment", "labels": {"classes": 4}}


def fitted(samples, **keys):
    return {"name": "fitted_model", "samples": samples, **keys}


def median(here, samples, seeds=5, **keys):
    runs = [here.solve(learner=fitted(samples), seed=seed, flags=["--threads=1"], **keys) for seed in range(seeds)]
    assert all(run["samples"] <= samples and run["sweeps"] == 0 and "warning" not in run.stderr for run in runs)
    return np.median([run["exploitability"] for run in runs])


def share_of_uniform(result):
    return result["exploitability"] / result.column("exploitability")[0]


@pytest.mark.slow
@pytest.mark.parametrize("graphon", GRAPHONS)
@pytest.mark.parametrize("game", ["sis", "investment"])
def test_the_papers_games(here, game, graphon):
    assert median(here, 1e5, game=game, graphon=graphon, labels={"classes": 10}) <= 0.05


@pytest.mark.slow
def test_an_epidemic_that_oscillates(here):
    assert median(here, 1e6, game="sis", **ORDINARY) <= 0.01


@pytest.mark.slow
def test_an_epidemic_that_lasts(here):
    keys = {"game": SLOW_SIS, "graphon": "ranked_attachment", "horizon": "stationary"}
    result = here.solve(learner=fitted(1e6), **keys)
    assert result["consistency"] < 0.005 and result.array("population")[:, 1].mean() > 0.1
    assert median(here, 1e6, **keys) <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("config", ["beach_bar", "equilibrium_price", "garnet", "predator_prey", "maze"])
def test_shipped_configs(here, config):
    gmfg("run", CHECKOUT / f"configs/{config}.yaml", "--out", here.folder, "--set=learner=fitted_model")
    assert share_of_uniform(Result(here.folder)) <= 0.01


def test_a_game_without_noise_is_found_exactly(here):
    """Braess's network: three quarters take A-B, and all take 3.75."""
    result = here.solve(game="routing", learner=fitted(1e5))
    assert result["value"] == pytest.approx(-3.75, abs=1e-4)
    assert result.array("policy")[0, 0, 0, result["action_names"].index("A-B")] == pytest.approx(0.75, abs=1e-3)
    assert result.array("q")[0, 0, 0, :2] == pytest.approx([-3.75, -3.75], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_games(here, seed):
    game = Game(random_tables(np.random.default_rng(seed), 3 + 2 * seed, 3), varying=seed % 2 == 1)
    result = here.solve(**game.entry(), horizon=4, labels={"classes": 3}, learner=fitted(1e5))
    assert share_of_uniform(result) < 0.03


@pytest.mark.parametrize("horizon", [4, "stationary"])
def test_a_huge_penalty_sets_no_scale(here, horizon):
    tables = random_tables(np.random.default_rng(1), 4, 3)
    tables["crowding"], tables["rewards"][:, 1] = 3 * np.eye(4), -1e12
    keys = {**Game(tables, False).entry(), **ORDINARY, "horizon": horizon}
    assert here.solve(**keys, learner=fitted(1e5))["exploitability"] < 0.05


@pytest.mark.slow
def test_it_keeps_improving_where_no_terms_fit(here):
    errors = [median(here, samples, **WAVY) for samples in (3e3, 1e5, 3e6)]
    assert errors[1] < errors[0] / 2.5 and errors[2] < errors[1] / 2.5


@pytest.mark.slow
def test_parameters_by_class_are_not_pooled_away(here):
    game = {"name": "sis", "recovery": {"by_class": [0.1, 0.8, 0.2, 0.6]}, "infection": {"formula": "2 - 1.5 * u"}}
    keys = {"game": game, "horizon": 15, "labels": {"classes": 4}, "graphon": "ranked_attachment"}
    assert median(here, 1e6, seeds=3, **keys) < 0.01


@pytest.mark.slow
def test_what_it_keeps_does_not_follow_the_budget(here):
    def kept(samples):
        result = here.solve(game="investment", labels={"classes": 10}, learner=fitted(samples, tolerance=0))
        return (result.folder / "checkpoint").stat().st_size

    assert kept(5e7) < 1.2 * kept(4e6)


@pytest.mark.parametrize(
    "planner",
    [
        "mirror_descent",
        {"name": "fictitious_play", "iterations": 300},
        {"name": "fixed_point", "step": 0.05, "policy": {"name": "softmax", "temperature": 0.05}},
        {"name": "online", "samples": 1e5},
        "optimistic_descent",
    ],
)
def test_any_learner_can_plan(here, planner):
    game = {"name": "left_right", "right_cost": 2}
    result = here.solve(game=game, **ORDINARY, plugins=["optimistic_descent"], learner=fitted(300, planner=planner))
    assert result["samples"] <= 300 and result.array("population")[1, 0, 0] == pytest.approx(2 / 3, abs=0.02)
    again = here.solve((result.folder / "config.yaml").read_text())
    assert again.arrays_as_bytes() == result.arrays_as_bytes()


def test_the_planners_own_limits_count(here):
    result = here.solve(game="investment", horizon=5, learner=fitted(1e4, planner={"name": "newton", "iterations": 0}))
    assert (result.array("policy") == 0.5).all()
    assert yaml.safe_load((result.folder / "config.yaml").read_text())["learner"]["planner"]["iterations"] == 0


@pytest.mark.parametrize(
    "learner, phrase",
    [
        (fitted(999), "a trajectory for each class needs 1000 samples"),
        (fitted(1e4, planner="newtn"), "newton"),
        (fitted(1e4, planner={"name": "newton", "iterations": -1}), "planner.iterations"),
        (fitted(1e4, planner={"name": "newton", "policy": "greedy"}), "forms its own policy"),
        (fitted(1e4, planner={"name": "online", "samples": 5}), "two trajectories"),
    ],
)
def test_bad_input_is_refused_before_any_work(here, learner, phrase):
    assert phrase in here.error(game="sis", learner=learner)
