"""Soft equilibria, against the same equations in NumPy."""

import json

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from harness import SLOW_SIS, brief, gmfg, read_csv
from models import Budget, Sis, Timetable, action_values, assert_measures, everybody, neighbourhoods
from truth import block_graphon

WEIGHTS = np.random.default_rng(2).random((9, 9)) * 2
KEYS = {"plugins": ["declaring_games"], **block_graphon(WEIGHTS)}
GAMES = {
    "an epidemic": ({"game": SLOW_SIS, "horizon": 30}, lambda result: Sis(result, recovery=0.2)),
    "a lasting epidemic": (
        {"game": SLOW_SIS, "horizon": "stationary", "discount": 0.9},
        lambda result: Sis(result, recovery=0.2),
    ),
    "layers and legal actions": ({"game": {"name": "timetable", "actions": 12}, "horizon": 4}, Timetable),
    "a lasting budget": ({"game": "budget", "horizon": "stationary", "discount": 0.9}, Budget),
}


def responses(result, kind, respond):
    """The policy that respond(time, class, Q) gives in the result's own population, which it also checks."""
    model, layers = GAMES[kind][1](result), [WEIGHTS / 9, everybody(result)]
    assert_measures(result, model, layers)
    policy, laws, stationary = result.array("policy"), result.array("population"), result["horizon"] == "stationary"
    if stationary:
        policy, laws = policy[None], np.array([laws, laws])
    found, last = np.empty_like(policy), neighbourhoods(model, layers, len(policy), laws[-1], None)
    near = [neighbourhoods(model, layers, t, laws[t], policy[t]) for t in range(len(policy))]
    for d in range(9):
        values = model.terminal(d, last[d])
        for t in [0] * 300 if stationary else reversed(range(len(policy))):
            found[t, d], values = respond(t, d, action_values(model, t, d, near[t][d], values, result["discount"]))
            moved = np.einsum("s,sa,sax->x", laws[t, d], policy[t, d], model.transitions(t, d, near[t][d]))
            assert np.abs(moved - laws[t + 1, d]).max() < 1e-5
    return found[0] if stationary else found


def regularised(entropy, prior=None):
    def respond(t, d, q):
        weights = np.isfinite(q) * (1 if prior is None else prior[t, d])
        with np.errstate(divide="ignore"):
            scores = q / entropy + np.log(weights / weights.sum(axis=1, keepdims=True))
        return softmax(scores, axis=1), entropy * logsumexp(scores, axis=1)

    return respond


def sparsemax(scores):
    ordered = -np.sort(-scores, axis=1)
    thresholds = (np.cumsum(ordered, axis=1) - 1) / np.arange(1, scores.shape[1] + 1)
    return np.maximum(scores - thresholds.max(axis=1, keepdims=True), 0)


@pytest.mark.threads
@pytest.mark.parametrize("entropy", [1, 0.03, 0.001])
@pytest.mark.parametrize("kind", GAMES)
def test_the_regularised_equilibrium_is_its_own_soft_best_response(here, kind, entropy):
    result = here.solve(**GAMES[kind][0], **KEYS, entropy=entropy)
    assert result["converged"] and result["regularised_exploitability"] <= result["tolerance"]
    assert result.array("policy") == pytest.approx(responses(result, kind, regularised(entropy)), abs=1e-6)


@pytest.mark.threads
@pytest.mark.parametrize("name, temperature", [("softmax", 0.1), ("softmax", 0.001), ("sparsemax", 0.05)])
@pytest.mark.parametrize("kind", GAMES)
def test_the_soft_equilibrium_is_the_fixed_point_of_its_operator(here, kind, name, temperature):
    def respond(t, d, q):
        return softmax(q / temperature, axis=1) if name == "softmax" else sparsemax(q / temperature), q.max(axis=1)

    operator = {"name": name, "temperature": temperature}
    result = here.solve(**GAMES[kind][0], **KEYS, objective="soft_equilibrium", policy=operator)
    assert result["converged"] and result["policy_residual"] <= 1e-7
    assert result.array("policy") == pytest.approx(responses(result, kind, respond), abs=1e-6)
    assert here.solve((result.folder / "config.yaml").read_text()).arrays_as_bytes() == result.arrays_as_bytes()


@pytest.mark.parametrize("learner", ["newton", "fixed_point", "fictitious_play", "mirror_descent", "prior_descent"])
def test_every_standard_learner_reaches_it_around_a_prior(here, learner):
    kind = "layers and legal actions"
    prior = np.random.default_rng(0).dirichlet(np.ones(12), (4, 9, 5))
    prior[..., 3] = 0
    np.save(file := here.fresh(".npy"), prior := prior / prior.sum(axis=-1, keepdims=True))
    entry = {"name": learner, "iterations": 3000, "tolerance": 1e-6 if learner == "fictitious_play" else 1e-12}
    result = here.solve(**GAMES[kind][0], **KEYS, entropy=0.5, prior=file, learner=entry)
    truth = responses(result, kind, regularised(0.5, prior))
    assert result["converged"] and (truth[..., 3] == 0).all()
    assert result.array("policy") == pytest.approx(truth, abs=5e-3 if learner == "fictitious_play" else 1e-5)


def test_the_measures_of_a_policy_that_is_no_soft_equilibrium(here):
    """In one step of `sis` only the cost of the quarantine, 0.5, tells the actions apart."""
    keys = {"game": "sis", "horizon": 1, "learner": brief("newton", 0)}
    entropic, soft = (
        here.solve(**keys, entropy=0.2),
        here.solve(**keys, objective="soft_equilibrium", policy={"temperature": 0.2}),
    )
    assert entropic["regularised_exploitability"] == pytest.approx(0.2 * np.log((1 + np.exp(-2.5)) / 2) + 0.25)
    assert soft["policy_residual"] == pytest.approx(1 / (1 + np.exp(-2.5)) - 0.5)
    assert entropic["exploitability"] == soft["exploitability"] == pytest.approx(0.25)
    assert not entropic["converged"] and "regularised exploitability" in entropic.stderr
    assert not soft["converged"] and "policy residual" in soft.stderr


def test_an_earlier_run_as_the_prior_draws_the_answer_to_the_plain_equilibrium(here):
    keys = {"game": SLOW_SIS, "labels": {"classes": 4}, "entropy": 0.1}
    first = here.solve(**keys)
    second = here.solve(**keys, prior=first.folder)
    assert second["converged"] and second["exploitability"] < first["exploitability"] / 2
    scores = json.loads(
        gmfg("evaluate", here.config(**keys), "--policy", first.folder, "--out", here.fresh(), "--json").stdout
    )
    assert scores["regularised_exploitability"] < 1e-8 < scores["exploitability"]


def test_sarsa_comes_near_the_fixed_point_of_its_operator(here):
    keys = {
        "game": "sis",
        "horizon": 5,
        "labels": {"classes": 2},
        "objective": "soft_equilibrium",
        "reference": "newton",
    }
    result = here.solve(**keys, policy={"temperature": 0.3}, learner=brief("sarsa", 200, episodes=500))
    assert result.column("policy_distance")[-1] < 0.1 * result.column("policy_distance")[0]


def test_a_resumed_run_is_the_same_and_a_sweep_lists_the_measure(here):
    keys = {"game": SLOW_SIS, "labels": {"classes": 4}, "entropy": 0.001}
    cut = here.solve(**keys, learner={"iterations": 3})
    assert not cut["converged"]
    assert (
        "entropy"
        in gmfg("run", here.config(**{**keys, "entropy": 1}), "--out", cut.folder, "--resume", status=2).stderr
    )
    assert (
        here.solve(**keys, out=cut.folder, flags=["--resume"]).arrays_as_bytes() == here.solve(**keys).arrays_as_bytes()
    )
    gmfg("sweep", here.config(**keys, sweep={"entropy": [1, 0.1]}), "--out", out := here.fresh())
    assert [float(row["regularised_exploitability"]) < 1e-8 for row in read_csv(out / "results.csv")] == [True] * 2


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"entropy": -1}, "entropy"),
        ({"prior": "."}, "no effect without"),
        ({"entropy": 1, "objective": "social"}, "takes no other `objective`"),
        ({"entropy": 1, "learner": "sarsa"}, "knows nothing of `entropy`"),
        ({"entropy": 1, "learner": "fixed_point", "policy": "greedy"}, "leave out `policy`"),
        ({"entropy": 1, "game": "sir_continuous"}, "continuous actions"),
        ({"objective": "soft_equilibrium"}, "needs the key 'policy'"),
        ({"objective": "soft_equilibrium", "policy": {"decay": 0.9}}, "changes with the iteration"),
    ],
)
def test_what_does_not_fit_is_refused(here, keys, words):
    assert words in here.error(**{"game": "sis", **keys})


@pytest.mark.parametrize("prior, words", [(np.full((3, 2), 0.5), "has the shape"), (np.ones((2, 2)), "sum to 2")])
def test_a_prior_must_be_a_policy(here, prior, words):
    np.save(file := here.fresh(".npy"), prior)
    said = here.error(game="sis", entropy=1, prior=file)
    assert "prior" in said and words in said
