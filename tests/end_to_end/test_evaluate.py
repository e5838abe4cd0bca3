"""`gmfg evaluate`."""

import json

import numpy as np
import pytest

from harness import ORDINARY, Result, gmfg
from models import Budget, Sis, Timetable, assert_measures, everybody
from truth import block_graphon

WEIGHTS = np.array([[0.1, 0.3, 0], [2, 1.5, 1], [0.5, 0.2, 0.9]])
SIS = {"game": "sis", "horizon": 20, **block_graphon(WEIGHTS)}
DECLARING = {"plugins": ["declaring_games"], **block_graphon(WEIGHTS)}


def evaluate(here, policy, keys, *flags, status=0):
    file, out = here.fresh(".npy"), here.fresh()
    np.save(file, policy)
    done = gmfg("evaluate", here.config(**keys), "--policy", file, "--out", out, *flags, status=status)
    assert out.exists() == (status == 0)
    return (Result(out, done.stderr), done.stdout) if status == 0 else done.stderr


def lockdown(days):
    policy = np.zeros((20, 3, 2, 2))
    policy[:days, ..., 1] = policy[days:, ..., 0] = 1
    return policy


def test_a_lockdown_is_scored_and_its_folder_serves_as_any_other(here):
    result, said = evaluate(here, lockdown(10), SIS, "--json")
    assert (result.array("policy") == lockdown(10)).all() and "warning" not in result.stderr
    assert_measures(result, Sis(result), [WEIGHTS / 3])
    scores = json.loads(said)
    assert [scores[key] for key in ("value", "exploitability")] == [result["value"], result["exploitability"]]
    # The first class meets the fewest infected, and the longer the lockdown has run, the fewer there are.
    most = scores["gains_most"]
    assert (most["class"], most["time"], most["state"], most["action"]) == (0, 9, "susceptible", "interact")

    solved = here.solve(start_from=result.folder, reference=result.folder, **SIS)
    assert (
        solved["converged"]
        and solved.column("value")[0] == result["value"]
        and solved.column("policy_distance")[0] == 0
    )
    assert here.solve((result.folder / "config.yaml").read_text())["value"] == result["value"]
    gmfg("play", result.folder, "--episodes", 2)


@pytest.mark.parametrize(
    "policy", [np.array([[1, 0], [1, 0]]), np.asfortranarray([[0.9, 0.1], [0.3, 0.7]], np.float32)]
)
def test_one_table_serves_all_times_and_classes(here, policy):
    result, said = evaluate(here, policy, {**SIS, "learner": "sarsa", "policy": "greedy"})
    assert (
        result.array("policy") == pytest.approx(np.broadcast_to(policy, (20, 3, 2, 2)), abs=1e-7)
        and "gains most" in said
    )
    assert_measures(result, Sis(result), [WEIGHTS / 3])


def test_a_stationary_policy_meets_its_own_population(here):
    """With no quarantine, the share x of infected has 0.8 x (1 - x) = 0.5 x."""
    result, _ = evaluate(here, np.array([[1, 0], [1, 0]]), {"game": "sis", "horizon": "stationary", **ORDINARY})
    assert result["value"] == pytest.approx(-2 * 0.375 / 0.05)


@pytest.mark.parametrize(
    "game, model", [({"name": "timetable", "actions": 40}, Timetable), ({"name": "budget"}, Budget)]
)
def test_with_legal_actions(here, game, model):
    keys = {"game": game, **DECLARING}
    solved = here.solve(**keys)
    policy = solved.array("policy")
    result, _ = evaluate(here, policy, keys)
    assert result["converged"]
    assert_measures(result, model(result), [WEIGHTS / 3, everybody(result)])
    action = np.flatnonzero(np.isinf(solved.array("q")[2, 1, 0]))[-1]
    policy[2, 1, 0] = 0.75 * policy[2, 1, 0] + 0.25 * np.eye(policy.shape[-1])[action]
    said = evaluate(here, policy, keys, status=2)
    assert (
        "time 2, class 1, state 0" in said
        and f"action {action} " in said
        and "is illegal, but has the probability 0.25" in said
    )


def changed(row):
    policy = lockdown(10)
    policy[7, 2, 1] = row
    return policy


@pytest.mark.parametrize(
    "policy, cause",
    [
        (np.ones((20, 2, 2)) / 2, "the shape [20, 2, 2], but a policy here is [20, 3, 2, 2]"),
        (changed([0.5, 0.4]), "time 7, class 2, state 1 ('infected'): the probabilities sum to 0.9"),
        (changed([1.5, -0.5]), "action 1 ('quarantine') has the probability -0.5"),
        (changed([np.nan, 1]), "time 7, class 2, state 1"),
    ],
)
def test_a_bad_policy_is_refused_with_the_place(here, policy, cause):
    assert cause in evaluate(here, policy, SIS, status=2)


def test_what_cannot_be_scored_says_so(here):
    config = here.config(**SIS)
    assert "--policy FILE.npy" in gmfg("evaluate", config, status=2).stderr
    assert "not a .npy file" in gmfg("evaluate", config, "--policy", config, status=2).stderr
    assert "For an estimate" in evaluate(here, np.eye(2), {"game": "sampled_sis", "plugins": ["test_games"]}, status=2)
