"""The n-player game against exact enumeration."""

import json

import numpy as np
import pytest

import truth
from harness import ORDINARY, brief, gmfg, read_csv


def play(result, *flags):
    return json.loads(gmfg("play", result.folder, "--json", *flags).stdout)


@pytest.mark.slow
@pytest.mark.parametrize("iterations", [0, 30])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_returns_and_epsilon_against_enumeration(here, n, iterations):
    rng = np.random.default_rng(n)
    game, weights = truth.Game(truth.random_tables(rng, 2, 2)), 3 * rng.random((n, n)) * (1 - np.eye(n))
    np.save(here.folder / "net.npy", weights)
    result = here.solve(
        **game.entry(),
        graphon={"name": "network", "file": here.folder / "net.npy"},
        horizon=4,
        learner=brief("newton", iterations),
    )
    figures = play(result, "--episodes", 20_000)
    policies = result.array("policy").swapaxes(0, 1)
    epsilons = []
    for player, row in enumerate(read_csv(result.folder / "play.csv")):
        exact = truth.players_value(game, weights / n, policies, player)
        epsilons.append(truth.players_value(game, weights / n, policies, player, best=True) - exact)
        assert float(row["return"]) == pytest.approx(exact, abs=4 * float(row["return_stderr"]))
        assert float(row["gain"]) <= epsilons[-1] + 4 * float(row["gain_stderr"])
    assert figures["players"] == n and figures["epsilon"] <= np.mean(epsilons) + 4 * figures["epsilon_stderr"]
    if iterations == 0:  # the uniform policy
        assert figures["epsilon"] > max(10 * figures["epsilon_stderr"], np.mean(epsilons) / 2)


def test_a_deviator_feels_what_its_deviation_does_to_others(here):
    """State 1 pays 1, but pulls the other player there too, which then costs 3. Recorded paths would hide that."""
    tables = {
        "start": np.array([1, 0]),
        "pull": np.array([0, 1]),
        "rewards": np.array([[0, 0], [1, 1]]),
        "crowding": np.array([[0, 3], [0, 3]]),
        "calm": np.eye(2)[[0, 1, 0, 1]],
        "stirred": np.eye(2)[[1, 1, 1, 1]],
    }
    keys = {**truth.Game(tables).entry(), "graphon": {"name": "network", "file": here.file("a b 2\n")}, "horizon": 3}
    result = here.solve(**keys, learner=brief("newton", 0))
    np.save(result.folder / "policy.npy", np.broadcast_to([1.0, 0.0], (3, 2, 2, 2)))
    figures = play(result)
    assert (figures["mean_return"], figures["gain"], figures["epsilon"]) == (0, 1 + 1 - 3, 0)


@pytest.mark.slow
@pytest.mark.parametrize("edges", ["weighted", "sampled"])
def test_the_gap_shrinks_with_the_number_of_players(here, edges):
    result = here.solve(game="investment", graphon="ranked_attachment", labels={"classes": 200}, horizon=30)
    few, many = play(result, "--players", "10,1000", "--edges", edges)
    assert many["value_gap"] + 3 * many["value_gap_stderr"] < (few["value_gap"] - 3 * few["value_gap_stderr"]) / 3


def test_nobody_interacts_with_themselves(here):
    figures = play(here.solve(game="left_right", **ORDINARY), "--players", 2, "--episodes", 20_000)
    assert figures["mean_return"] == pytest.approx(-0.25, abs=4 * figures["mean_return_stderr"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"game": "equilibrium_price"},
        {"game": "cyber_security", "horizon": "stationary", "discount": 0.5},
        {"game": "flocking", "horizon": 3},
    ],
)
def test_many_players_earn_the_graphon_value(here, keys):
    figures = play(here.solve(**keys, **ORDINARY, learner=brief("mirror_descent")), "--players", 400, "--episodes", 20)
    assert figures["value_gap"] < 4 * figures["value_gap_stderr"] + 0.02 * abs(figures["graphon_value"])


@pytest.mark.threads
def test_play_is_the_same_on_any_number_of_threads(here):
    result = here.solve(game="sampled_sis", plugins=["test_games"], horizon=10, learner=brief("sarsa", 0))
    one, two, five = (play(result, "--players", 30, "--threads", threads) for threads in (1, 2, 5))
    assert one == two == five != play(result, "--players", 30, "--seed", 2)
    assert one["value_gap"] is None and one["epsilon"] > 10 * one["epsilon_stderr"]
    assert "lower bound" in gmfg("play", result.folder, "--players", 3).stdout
