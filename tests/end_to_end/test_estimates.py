"""The estimates of value and exploitability, against the exact figures of games whose model is known."""

import numpy as np
import pytest

from harness import ORDINARY, SLOW_SIS, brief, gmfg, read_csv

SAMPLED = {"game": "sampled_sis", "plugins": ["test_games"], "labels": {"classes": 4}, "horizon": 10}
FITTED = {"name": "fitted_model", "samples": 1e5}
GAMES = {
    "transitions read the crowd": {"game": SLOW_SIS, "horizon": 8, **ORDINARY},
    "stationary": {"game": {"name": "sis", "recovery": 0.1}, "horizon": "stationary", "discount": 0.8, **ORDINARY},
    "a logarithm": {"game": "crowd_modelling", "horizon": 4, **ORDINARY},
    "noisy rewards": {"game": "wavy", "plugins": ["test_games"], "labels": {"classes": 2}},
    "a terminal reward": {"game": {"name": "flocking", "positions": 7, "speeds": 3}, "horizon": 3, **ORDINARY},
    "layers and legal actions": {"game": "timetable", "plugins": ["declaring_games"], "horizon": 3, **ORDINARY},
}


def covers(result, name):
    interval = result["estimate"][name]
    assert interval["low"] <= interval["estimate"] <= interval["high"]
    return interval["low"] <= result[name] <= interval["high"]


@pytest.mark.slow
@pytest.mark.parametrize("iterations", [1, 500], ids=["far off", "solved"])
@pytest.mark.parametrize("game", GAMES)
def test_the_intervals_cover_the_truth(here, game, iterations):
    """With 95% coverage, 6 or more of 30 miss about once in 300 times."""
    learner = {"name": "newton", "iterations": iterations}
    runs = [here.solve(**GAMES[game], learner=learner, estimate_samples=1e5, seed=seed) for seed in range(30)]
    assert all(run["samples"] == 0 and 0 < run["estimate"]["samples"] <= 1e5 for run in runs)
    assert sum(covers(run, "value") for run in runs) >= 25
    assert sum(covers(run, "exploitability") for run in runs) >= 25


@pytest.mark.slow
def test_they_cover_an_epidemic_that_starts_small(here):
    """In a few draws for each state, the first infected recover before they infect anybody."""
    keys = {"game": "sir", **ORDINARY}
    solved = here.solve(**keys).folder
    runs = [here.solve(**keys, start_from=solved, estimate_samples=3e5, seed=seed) for seed in range(20)]
    assert sum(covers(run, "value") for run in runs) >= 16


def test_evaluate_prints_it_with_what_it_cannot_see(here):
    """The budget is 10 draws in each of 4 passes, 8 folds, 5 times and 4 pairs, and the folds count together."""
    np.save(policy := here.fresh(".npy"), np.full((2, 2), 0.5))
    config = here.config(game="sis", horizon=5, estimate_samples=6400, **ORDINARY)
    said = gmfg("evaluate", config, "--policy", policy, "--out", here.fresh()).stdout
    assert "estimated       value" in said and "far below 1 in 80\n" in said


@pytest.mark.slow
@pytest.mark.parametrize("game", GAMES)
def test_the_intervals_narrow_with_the_samples(here, game):
    def widths(samples):
        result = here.solve(**GAMES[game], learner=brief("newton", 0), estimate_samples=samples)
        intervals = [result["estimate"][name] for name in ("value", "exploitability")]
        assert [one["estimate"] for one in intervals] == pytest.approx(
            [result["value"], result["exploitability"]], abs=100 / samples**0.5
        )
        return np.array([one["high"] - one["low"] for one in intervals])

    assert (widths(2e6) < widths(1e4) / 4).all()


def test_without_noise_it_is_exact(here):
    """At the uniform policy, half stand on each side, and the left pays 1/2 where the mean pays 3/4."""
    game = {"name": "left_right", "right_cost": 2}
    estimate = here.solve(game=game, **ORDINARY, learner=brief("newton", 0), estimate_samples=1000)["estimate"]
    assert list(estimate["value"].values()) == pytest.approx([-0.75] * 3)
    assert list(estimate["exploitability"].values()) == pytest.approx([0.25] * 3)


@pytest.mark.threads
def test_a_simulator_gets_one_and_it_is_kept_apart(here):
    out = here.fresh()
    said = gmfg("run", here.config(**SAMPLED, learner=FITTED), "--out", out, "--threads=2")
    assert "estimated       exploitability" in said.stdout and "warning" not in said.stderr
    result = here.solve(**SAMPLED, learner=FITTED, flags=["--threads=1"])
    assert result["value"] is None and result["exploitability"] is None and not result["converged"]
    assert np.isnan(result.column("exploitability")).all() and read_csv(out / "classes.csv")[0]["value"] == ""
    assert result["samples"] == 1e5 and 5e4 < result["estimate"]["samples"] <= 1e5
    assert f"{result['estimate']['value']['estimate']:.6g}" in said.stdout
    judged = here.solve(**{**SAMPLED, "game": "sis"}, start_from=result.folder, learner=brief("newton", 0))
    judged.summary["estimate"] = result["estimate"]
    assert covers(judged, "value") and covers(judged, "exploitability")
    assert result["estimate"]["exploitability"]["high"] < 0.4  # the uniform policy has 2.2


@pytest.mark.slow
def test_it_changes_no_array_and_can_be_left_out(here):
    without = here.solve(**SAMPLED, learner=FITTED, estimate_samples=0)
    assert "estimate" not in without.summary
    assert without.arrays_as_bytes() == here.solve(**SAMPLED, learner=FITTED).arrays_as_bytes()
    assert "estimate" not in here.solve(**{**SAMPLED, "game": "sis"}, learner=FITTED).summary


def test_too_few_samples_cost_only_the_estimate(here):
    result = here.solve(**SAMPLED, learner=FITTED, estimate_samples=100)
    assert "estimate" not in result.summary and "`estimate_samples: 5120` or more" in result.stderr


def test_a_sweep_lists_them_under_their_own_names(here):
    gmfg("sweep", here.config(**SAMPLED, learner=FITTED, sweep={"seed": [1]}), "--out", out := here.fresh())
    [row] = read_csv(out / "results.csv")
    assert row["value"] == row["exploitability"] == ""
    assert float(row["estimated_value_low"]) < float(row["estimated_value"]) < float(row["estimated_value_high"])
