"""What the learners beside the default reach, and how they all mix."""

import numpy as np
import pytest

from harness import GRAPHONS, LEARNERS, ORDINARY, REWARD_KEYS, SLOW_SIS, brief, scaled


def median_of_online(here, samples, **keys):
    runs = [
        here.solve(
            **keys,
            labels={"classes": 10},
            learner={"name": "online", "samples": samples},
            seed=seed,
            flags=["--threads", 1],
        )
        for seed in range(5)
    ]
    assert all(0.99 * samples <= run["samples"] <= samples for run in runs)
    return [np.median([run[key] for run in runs]) for key in ("exploitability", "consistency")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "graphon, samples, target", [*((graphon, 1e7, 0.1) for graphon in GRAPHONS), ("threshold", 1e8, 0.01)]
)
@pytest.mark.parametrize("game", REWARD_KEYS)
def test_online_meets_its_targets(here, game, graphon, samples, target):
    assert median_of_online(here, samples, game=game, graphon=graphon)[0] <= target


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_online_follows_the_scale_of_the_rewards(here, factor):
    assert median_of_online(here, 1e7, game=scaled("investment", factor))[0] <= 0.5 * factor


@pytest.mark.slow
def test_online_in_a_stationary_game(here):
    reached = median_of_online(here, 1e8, game=SLOW_SIS, graphon="ranked_attachment", horizon="stationary")
    assert reached[0] <= 0.1 and reached[1] <= 0.02


@pytest.mark.slow
def test_online_finds_an_equilibrium_that_oscillates(here):
    assert here.solve(game="sis", **ORDINARY, learner={"name": "online", "samples": 1e8})["exploitability"] <= 0.05


def test_online_learns_where_all_routes_tie(here):
    result = here.solve(game="routing", learner={"name": "online", "samples": 1e6})
    assert result["value"] == pytest.approx(-3.75, abs=0.03) and result["exploitability"] < 0.02


@pytest.mark.parametrize(
    "learner",
    [{"name": "online", "samples": 1e4}, {"name": "sarsa"}, {"name": "fixed_point", "population": "monte_carlo"}],
)
def test_sampling_warns_only_of_a_tolerance_that_was_asked_for(here, learner):
    keys = {"game": "investment", "horizon": 10, "labels": {"classes": 2}}
    result = here.solve(**keys, learner={**learner, "iterations": 3})
    assert not result["converged"] and "warning" not in result.stderr
    assert "not converged" in here.solve(**keys, learner={**learner, "iterations": 3, "tolerance": 1e-9}).stderr


SOFT = {"game": SLOW_SIS, "graphon": "ranked_attachment", "labels": {"classes": 4}, "policy": {"temperature": 1}}


@pytest.mark.slow
@pytest.mark.parametrize(
    "horizon, discount, key, iterations", [(4, 1, "episodes", 200), ("stationary", 0.5, "steps", 20)]
)
def test_sarsa_approaches_the_fixed_point_of_its_operator(here, horizon, discount, key, iterations):
    """SARSA's Q is that of its own policy, so the exact fixed point is policy = softmax(Q of the policy)."""
    keys = {**SOFT, "horizon": horizon, "discount": discount}
    policy = np.full((1 if key == "steps" else horizon, 4, 2, 2), 0.5)
    weights = (1 - np.outer(*[(np.arange(4) + 0.5) / 4] * 2)) / 4
    ill, values = np.full((len(policy) + 1, 4), 0.5), np.zeros((len(policy) + 1, 4, 2))
    for _ in range(500):
        for time, step in enumerate(policy):
            risk = np.zeros((4, 2, 2))
            risk[:, 0, 0], risk[:, 1] = 0.8 * weights @ ill[time], 0.8
            later = time + 1 if key == "episodes" else 0
            ill[later] = np.einsum("ds,dsa,dsa->d", np.stack([1 - ill[time], ill[time]], 1), step, risk)
            gain = (values[later, :, 1] - values[later, :, 0])[:, None, None]
            q = np.array([[0, -0.5], [-2, -2.5]]) + discount * (values[later, :, :1, None] + risk * gain)
            step[:] = np.exp(q) / np.exp(q).sum(axis=-1, keepdims=True)
            values[time] = (step * q).sum(axis=-1)
    errors = []
    for length in (10, 10_000) if key == "episodes" else (300, 300_000):
        result = here.solve(**keys, learner=brief("sarsa", iterations, **{key: length}))
        errors.append(
            np.abs(result.array("policy") - policy).mean()
            + np.abs(result.array("population")[..., 1] - (ill if key == "episodes" else ill[0])).mean()
        )
    assert errors[1] < 0.005 and errors[1] < errors[0] / 3


@pytest.mark.slow
@pytest.mark.parametrize("horizon, discount", [(4, 1), ("stationary", 0.5)])
@pytest.mark.parametrize("population", ["exact", "monte_carlo"])
@pytest.mark.parametrize("response", ["exact", "q_learning", "sarsa"])
def test_sampled_steps_of_algorithm_one_come_near_the_exact_ones(here, response, population, horizon, discount):
    steps = brief("fixed_point", 8, best_response=response, population=population, episodes=3000, steps=10_000)
    result = here.solve(**SOFT, horizon=horizon, discount=discount, learner=steps, reference=brief("fixed_point", 8))
    assert max(result.column("policy_distance")[-1], result.column("population_distance")[-1]) < 0.04
    assert (result["samples"] > 0) == (response != "exact" or population != "exact")


def test_sarsa_aims_its_last_step_at_the_terminal_reward(here):
    result = here.solve(game={"name": "left_right", "right_cost": 2}, **ORDINARY, learner=brief("sarsa", 20_000))
    assert result.array("q")[0, 0] == pytest.approx(np.full((2, 2), -2 / 3), abs=0.08)


def test_fictitious_play_averages_occupancies(here):
    """From (1/2, 1/2), the best responses are left and then right, with weights 1/2 and 1/3."""
    result = here.solve(game={"name": "left_right", "right_cost": 2}, **ORDINARY, learner=brief("fictitious_play", 2))
    assert result.column("population_gap")[1:] == pytest.approx([0.25, 0.25])
    assert result.array("policy")[0, 0, 0] == pytest.approx([0.5, 0.5])


def test_prior_descent_renews_its_prior(here):
    left, prior = 0.5, np.ones(2)
    for iteration in range(1, 6):
        policy = prior * np.exp(-np.array([left, 2 * (1 - left)]))
        left, prior = policy[0] / policy.sum(), policy if iteration % 2 == 0 else prior
    result = here.solve(
        game={"name": "left_right", "right_cost": 2}, **ORDINARY, learner=brief("prior_descent", inner=2)
    )
    assert result.array("policy")[0, 0, 0, 0] == pytest.approx(left)


@pytest.mark.slow
@pytest.mark.parametrize("learner", LEARNERS)
def test_a_game_with_only_a_simulator(here, learner):
    keys = {"game": "sampled_sis", "plugins": ["test_games"], "labels": {"classes": 4}, "horizon": 10}
    if learner not in ("online", "fitted_model", "sarsa"):
        assert "needs the game's model, and game 'sampled_sis' has only a simulator" in here.error(
            **keys, learner=learner
        )
        return
    result = here.solve(**keys, learner={"name": learner, **({"samples": 1e6} if learner == "online" else {})})
    assert result["exploitability"] is None and not result["converged"] and "estimate" in result.summary
    judged = here.solve(**{**keys, "game": "sis"}, start_from=result.folder, learner=brief("newton", 0))
    assert judged["exploitability"] < 0.6  # the uniform policy has 2.2


@pytest.mark.slow
@pytest.mark.parametrize("learner", LEARNERS)
def test_every_learner_takes_every_operator_or_says_why_not(here, learner):
    keys = {"game": "sis", "horizon": 5, "labels": {"classes": 3}, "learner": brief(learner, 2)}
    if learner in ("newton", "fitted_model"):
        assert "forms its own policy" in here.error(**keys, policy="sparsemax")
        return
    operators = ["softmax", "greedy", "epsilon_greedy", {"name": "sparsemax", "temperature": 5}]
    assert len({here.solve(**keys, policy=policy).array("policy").tobytes() for policy in operators}) == 4


@pytest.mark.parametrize("horizon", [20, "stationary"])
def test_newton_polishes_what_online_learned(here, horizon):
    result = here.solve(
        game=SLOW_SIS if horizon == "stationary" else "investment",
        graphon="ranked_attachment",
        horizon=horizon,
        labels={"classes": 5},
        learner=[{"name": "online", "samples": 2e5}, "newton"],
    )
    assert result["converged"] and result["samples"] > 0 and result["learners"] == ["online", "newton"]
    assert (np.diff(result.column("iteration")) > 0).all()
    assert horizon != "stationary" or result.array("population")[:, 1].mean() > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("learner", ["newton", "mirror_descent", "fictitious_play", "prior_descent"])
def test_start_from_a_run_with_fewer_classes(here, learner):
    coarse = here.solve(game="investment", labels={"classes": 5})
    keys = {"game": "investment", "labels": {"classes": 15}, "start_from": coarse.folder}
    np.testing.assert_allclose(
        here.solve(**keys, learner=brief(learner, 0)).array("policy"),
        coarse.array("policy").repeat(3, axis=1),
        atol=1e-14,
    )
    assert here.solve(**keys, learner=brief(learner, 1))["exploitability"] < 0.1  # a cold start has above 1
    assert "has horizon 50" in here.error(**keys, horizon=10)


def test_a_run_at_its_soft_fixed_point_is_not_told_to_go_on(here):
    keys = {"game": "sis", "horizon": 5, "policy": {"temperature": 2}}
    assert "stopped changing" in here.solve(**keys, learner="fixed_point").stderr
    assert "Raise learner.iterations" in here.solve(**keys, learner={"name": "fixed_point", "iterations": 2}).stderr
