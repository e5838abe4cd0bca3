"""Legal actions, with every learner, against the models in NumPy."""

import json

import numpy as np
import pytest

from harness import LEARNERS, TEST_PLUGINS, brief, gmfg
from models import Budget, Timetable, assert_measures, everybody
from truth import block_graphon

WEIGHTS = np.random.default_rng(2).random((9, 9)) * 2
KEYS = {"plugins": ["declaring_games", "optimistic_descent", "budget_in_c"], **block_graphon(WEIGHTS)}
UNAWARE = "optimistic_descent"  # it does not ask to see which actions are illegal
GAMES = {
    "time and label": ({"name": "timetable"}, Timetable),
    "few among many": ({"name": "timetable", "actions": 40}, Timetable),
    "neighbourhood": ({"name": "budget"}, Budget),
    "the neighbours' actions": ({"name": "budget", "by_actions": True}, lambda result: Budget(result, True)),
}


def check(result, kind):
    assert_measures(result, GAMES[kind][1](result), [WEIGHTS / 9, everybody(result)])


@pytest.mark.parametrize("learner", [*LEARNERS, UNAWARE])
@pytest.mark.parametrize("kind", GAMES)
def test_every_learner_gives_a_legal_policy_with_its_true_measures(here, kind, learner):
    keys = {"game": GAMES[kind][0], "learner": brief(learner), **KEYS}
    if learner == UNAWARE and "actions" in kind:
        assert "knows nothing of illegal actions" in here.error(**keys)
    else:
        check(here.solve(**keys), kind)


@pytest.mark.parametrize("learner", [*LEARNERS, UNAWARE])
def test_the_same_when_stationary(here, learner):
    check(here.solve(game="budget", horizon="stationary", learner=brief(learner), **KEYS), "neighbourhood")


@pytest.mark.threads
@pytest.mark.parametrize("kind, horizon", [*((kind, 4) for kind in GAMES), ("neighbourhood", "stationary")])
def test_the_default_learner_converges(here, kind, horizon):
    result = here.solve(game=GAMES[kind][0], horizon=horizon, **KEYS)
    check(result, kind)
    q = result.array("q")
    assert result["converged"] and np.isinf(q).any() and (result.array("policy")[np.isinf(q)] == 0).all()


@pytest.mark.parametrize(
    "learner, reached",
    [
        ({"name": "mirror_descent", "rate": 3}, 1e-3),
        ({"name": UNAWARE}, 1e-2),
        ({"name": "online", "samples": 1e6}, 3e-2),
        ({"name": "fixed_point", "best_response": "q_learning", "step": 0.3, "iterations": 15}, 0.2),
    ],
    ids=lambda entry: entry["name"] if isinstance(entry, dict) else "",
)
@pytest.mark.parametrize("kind", ["few among many", "neighbourhood"])
def test_the_others_learn(here, kind, learner, reached):
    history = here.solve(game=GAMES[kind][0], learner=learner, **KEYS).column("exploitability")
    assert history[-1] < reached * history[0]


def test_the_start_is_uniform_on_the_legal_actions_and_an_operator_sees_only_those(here):
    start, played = (
        here.solve(
            game=GAMES["few among many"][0],
            learner=brief("fixed_point", count),
            policy={"name": "epsilon_greedy", "epsilon": 0.3},
            **KEYS,
        )
        for count in (0, 1)
    )
    model = Timetable(start)
    legal = np.array([[model.legal(t, d, None) for d in range(9)] for t in range(4)])
    uniform = legal / legal.sum(axis=-1, keepdims=True)
    assert start.array("policy") == pytest.approx(uniform)
    assert (np.isinf(played.array("q")) == ~legal).all()
    assert played.array("policy") == pytest.approx(0.3 * uniform + 0.7 * np.eye(40)[played.array("q").argmax(axis=-1)])


@pytest.mark.parametrize("horizon", [4, "stationary"])
def test_a_game_in_c_is_never_asked_about_an_illegal_pair(here, horizon):
    learner = [brief("sarsa"), "newton"]
    result = here.solve(game="budget_in_c", horizon=horizon, learner=learner, **KEYS)
    assert result["converged"]
    check(result, "neighbourhood")


def test_a_state_without_a_legal_action_is_named(here):
    said = here.error(game={"name": "timetable", "closed_state": 3}, status=1, **KEYS)
    assert "time 2, class 0, state 3 (room 3): no action is legal" in said
    assert "state 0: no action is legal" in here.error(game={"name": "budget", "income": -0.1}, status=1, **KEYS)


def test_a_failed_transition_counts_once_its_pair_is_legal(here):
    assert "action 4: nobody can afford that" in here.error(game={"name": "budget", "income": 9}, status=1, **KEYS)


@pytest.mark.parametrize("learner", ["newton", "online", "sarsa", "mirror_descent"])
@pytest.mark.parametrize("kind", ["few among many", "the neighbours' actions"])
def test_threads_and_resuming_change_no_byte(here, kind, learner):
    keys = {"game": GAMES[kind][0], **KEYS}
    whole = here.solve(learner=brief(learner, 9), flags=["--threads=1"], **keys)
    part = here.solve(learner=brief(learner, 6), **keys)
    resumed = here.solve(learner=brief(learner, 9), out=part.folder, flags=["--resume"], **keys)
    assert resumed.arrays_as_bytes() == whole.arrays_as_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", GAMES)
def test_a_result_serves_as_a_start_a_reference_and_for_play(here, kind):
    keys = {"game": GAMES[kind][0], **KEYS}
    first = here.solve(**keys)
    again = here.solve(start_from=first.folder, reference=first.folder, **keys)
    assert again["iterations"] == 0 and again.column("policy_distance")[0] < 1e-12
    played = json.loads(gmfg("play", first.folder, "--players", 450, "--episodes", 20, "--json").stdout)
    assert played["value_gap"] < 0.03 * abs(first["value"]) + 4 * played["value_gap_stderr"]


@pytest.mark.native
def test_check_passes_them_and_finds_a_missing_guard_once():
    assert "failed: 0" in gmfg("check", TEST_PLUGINS / "budget_in_c.so").stdout
    said = gmfg("check", TEST_PLUGINS / "declaring_games.so", "--set=income=0.1", status=1).stdout
    assert "FAIL  it bears an empty neighbourhood" in said and "failed: 1" in said
    assert "without SIMD if they differ between classes: weight\n" in said


@pytest.mark.parametrize("kind, horizon", [*((kind, 4) for kind in GAMES), ("neighbourhood", "stationary")])
def test_a_sweep_knows_its_own_cells_again(here, kind, horizon):
    """It scores each stored answer once more, to see whether a user's game has changed."""
    learners = ["newton", brief("mirror_descent", 2), brief("sarsa", 2)]
    config, out = here.config(game=GAMES[kind][0], horizon=horizon, sweep={"learner": learners}, **KEYS), here.fresh()
    gmfg("sweep", config, "--out", out)
    assert "3 already done" in gmfg("sweep", config, "--out", out).stdout
