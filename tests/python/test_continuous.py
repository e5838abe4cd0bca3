"""Games with continuous actions, against closed forms, NumPy and SciPy."""

import re

import gmfg
import numpy as np
import pytest
import scipy.optimize
from continuous_games import (
    Economy,
    Seir,
    drawn_economy,
    drawn_epidemic,
    economy_errors,
    epidemic_errors,
    epidemic_path,
)

from harness import CHECKOUT

ONE = {"graphon": "everybody", "labels": {"classes": 1}}
MATRIX, SIZES = np.array([[0.9, 0.1, 0.3], [0.5, 0.2, 0], [0, 0.7, 0.6]]), np.array([0.2, 0.3, 0.5])
BLOCKS = {"graphon": {"name": "block", "weights": MATRIX, "sizes": SIZES}, "labels": {"classes": 3}}
pytestmark = pytest.mark.filterwarnings("error::gmfg.GmfgWarning")


def static(reward, interval=(0, 1), bounds=None, **keys):
    """Solves a game of one state and one step, whose feature is the action."""

    class Static(gmfg.Game):
        states, default_horizon, actions = 1, 1, gmfg.Interval(*interval)

        def feature(self, state, action):
            return action

        def reward(self, state, action, near):
            return reward(action, near[0])

        def transition(self, state):
            yield state, 1

    class Bounded(Static):
        @gmfg.action_bounds
        def allowed(self, state, near):
            return bounds(near[0])

    return gmfg.solve(game=Bounded() if bounds else Static(), **{**ONE, **keys})


@pytest.mark.parametrize(
    ("points", "capital"), [(50, 2.9599089), (100, 2.9686590), (500, 2.9746157), (2000, 2.9753511)]
)
def test_households_have_their_known_capital(points, capital):
    result = gmfg.solve(game={"name": "households", "points": points})
    assert result.converged
    assert result.outputs["capital"] == pytest.approx(capital, abs=1e-7)
    assert result.outputs["interest"] == pytest.approx(
        0.11 * (0.11 / 0.035) ** -0.11 * capital**-0.89 - 0.025, abs=1e-8
    )


@pytest.mark.parametrize("seed", range(4))
def test_drawn_economies_agree_with_numpy(seed):
    parameters, discount = drawn_economy(np.random.default_rng(seed), 60)
    parameters["capital_share"] /= 2  # so that the top of the grid stays empty
    for game in Economy(**parameters), {"name": "households", **parameters}:
        result = gmfg.solve(game=game, discount=discount)
        assert result.converged
        assert max(economy_errors(Economy(**parameters), discount, result)) < 1e-6


def test_households_may_choose_what_they_eat_although_the_kinks_then_move_with_the_prices():
    class Eating(Economy):
        actions = gmfg.Interval(0, np.inf)

        @gmfg.action_bounds
        def affordable(self, state, near):
            return 0, self.cash(state, near)

        def reward(self, state, action):
            return np.log(action)

        def transition(self, state, action, near):
            return super().transition(state, self.cash(state, near) - action)

    result = gmfg.solve(game=Eating(points=50))
    assert result.converged
    assert result.outputs["capital"] == pytest.approx(2.9599089, abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_drawn_epidemics_agree_with_numpy(seed):
    game, severity, contacts, network = drawn_epidemic(np.random.default_rng(seed), 5)
    result = gmfg.solve(game=game, **network)
    assert result.converged
    assert max(epidemic_errors(game, severity, contacts, result)) < 1e-6


def test_a_game_that_reads_the_time_gives_the_same():
    class Dated(Seir):
        def reward(self, state, contact, time):
            return super().reward(state, contact) + time

    plain, dated = (gmfg.solve(game=game(beta=1.5), **BLOCKS, horizon=20) for game in (Seir, Dated))
    assert np.abs(plain.actions - dated.actions).max() < 1e-7
    assert dated.value - plain.value == pytest.approx(sum(range(20)), abs=1e-6)


def test_linear_quadratic_follows_its_riccati_equation():
    steps, pull, incentive, running, last = 8, 0.1, 0.5, 0.5, 1.0
    result = gmfg.solve(
        game={"name": "linear_quadratic_continuous", "positions": 121, "x_max": 3, "start": 0.2}, horizon=steps
    )
    gap, dt, weight = 0.2 - np.linspace(-3, 3, 121), 1 / steps, last
    middle = np.abs(gap) < 1
    for time in reversed(range(steps)):  # the value is -weight gap^2 / 2, and a constant
        gain = (incentive + weight * (1 - pull * dt)) / (1 + weight * dt)
        assert np.abs(result.actions[time, 0] - gain * gap)[middle].max() < 1e-6
        weight = (gain**2 - 2 * incentive * gain + running) * dt + weight * (1 - (pull + gain) * dt) ** 2
    assert result.outputs["reserves"] == pytest.approx(0.2, abs=1e-7)


def test_flocking_has_the_speeds_of_its_closed_form():
    game = {"name": "flocking_continuous", "positions": 61, "x_min": -1, "x_max": 2, "v_min": -1, "sigma": 0.2}
    result = gmfg.solve(game=game, horizon=5, **ONE)
    place = np.linspace(-1, 2, 61)
    for time in range(5):
        assert np.abs(result.actions[time, 0] - (0.5 - place) / (2 - time / 5))[25:36].max() < 1e-6


def test_sir_is_the_limit_of_its_levels():
    real = gmfg.solve(game="sir_continuous", horizon=30, **ONE)
    fine = gmfg.solve(game={"name": "sir", "levels": 401}, horizon=30, **ONE)
    assert np.abs(real.population - fine.population).max() < 1e-3
    assert real.actions[:, 0, 1:] == pytest.approx(np.tile([0.6, 1, 0], (30, 1)), abs=1e-8)


@pytest.mark.parametrize("horizon", [1, 3, "stationary"])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_a_box_on_a_network_solves_its_projection(dimensions, horizon):
    curvature = (np.eye(3) + 0.4 * np.array([[0, 1, -1], [1, 0, 0.5], [-1, 0.5, 0]]))[:dimensions, :dimensions]
    wishes = np.array([-0.3, 0.2, 0.9])

    class Efforts(gmfg.Game):
        states, actions = 1, (gmfg.Interval(0, 1),) * dimensions
        wish: float = 0.0

        def features(self, state, action):
            return list(action)

        def reward(self, state, action, near):
            gain = sum((self.wish + 0.1 * d + 0.8 * near[d]) * action[d] for d in range(dimensions))
            return gain - np.einsum("i...,ij,j...->...", action, curvature, action) / 2

        def transition(self, state):
            yield state, 1

    result = gmfg.solve(game=Efforts(wish={"by_class": wishes}), **BLOCKS, horizon=horizon, discount=0.5)
    right = np.zeros((3, dimensions))
    for _ in range(5000):
        slopes = wishes[:, None] + 0.1 * np.arange(dimensions) + 0.8 * (MATRIX * SIZES) @ right - right @ curvature
        right = np.clip(right + 0.3 * slopes, 0, 1)
    assert result.converged
    assert np.abs(result.actions.reshape(-1, 3, dimensions) - right).max() < 1e-6


@pytest.mark.parametrize("horizon", [1, "stationary"])
@pytest.mark.parametrize("tilt", [0.3, -0.55])
def test_two_peaks_are_mixed(tilt, horizon):
    result = static(lambda a, mean: -((a**2 - 1) ** 2) + (tilt - mean) * a, (-2, 2.3), horizon=horizon, discount=0.5)
    assert result.converged
    points, weights = result.points.ravel(), result.policy.ravel()
    assert sorted(points) == pytest.approx([-1, 1], abs=1e-6)
    assert weights[points > 0] == pytest.approx((1 + tilt) / 2, abs=1e-6)


def test_the_highest_of_many_peaks_is_found():
    def reward(a, mean):
        return np.sin(40 * a) * (1 - (a - 0.83) ** 2) - 0.01 * a * mean

    action, tried = static(reward).actions.item(), np.linspace(0, 1, 2_000_001)
    assert action == pytest.approx(tried[reward(tried, action).argmax()], abs=1e-6)


def test_a_fixed_cost_of_acting_makes_some_stay_out():
    result = static(lambda a, mean: (1 - mean) * a - a**2 / 2 - 0.32 * (a > 0))
    assert result.converged
    assert sorted(result.points.ravel()) == pytest.approx([0, 0.8], abs=1e-6)
    assert result.actions.item() == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(
    ("reward", "interval", "right"),
    [
        (lambda a, mean: (0.37 - mean) * a, (0, 1), 0.37),
        (lambda a, mean: (1.37 - mean) * a, (0, 1), 1),
        (lambda a, mean: -np.abs(a - 0.2 - mean / 2), (0, 1), 0.4),
        (lambda a, mean: -((a - 300 + mean / 2) ** 2), (-np.inf, np.inf), 200),
        (lambda a, mean: np.log(a) - a * (1 + mean), (0, np.inf), (5**0.5 - 1) / 2),
        (lambda a, mean: np.sqrt(a) - a * (1000 + mean) / 2, (0, 1e-5), 1e-6),
        (lambda a, mean: 1e-9 * (np.log(a) - a * (1 + mean)), (0, 5), (5**0.5 - 1) / 2),
        (lambda a, mean: 1e9 * (np.log(a) - a * (1 + mean)), (0, 5), (5**0.5 - 1) / 2),
        (lambda a, mean: -((a - 5 + 9 * mean) ** 2), (0, 1), 0.5),
    ],
)
def test_rewards_of_all_shapes(reward, interval, right):
    result = static(reward, interval)
    assert result.converged
    assert result.actions.item() == pytest.approx(right, rel=1e-6)


def test_bounds_may_read_the_actions_of_others():
    result = static(lambda a, mean: np.sqrt(a), bounds=lambda mean: (0, 0.2 + mean / 2))
    assert result.converged
    assert result.actions.item() == pytest.approx(0.4, abs=1e-7)
    with pytest.raises(ValueError, match="its bounds read the neighbourhood, and its features read the action"):
        static(lambda a, mean: a, bounds=lambda mean: (0, 0.2 + mean / 2), learner="mirror_descent")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bounds": lambda mean: (0.7, 0.2)}, "the bounds of the action cross"),
        ({"bounds": lambda mean: (0, np.nan)}, "a bound of the action is NaN"),
        ({"reward": lambda a, mean: np.sqrt(0.9 - a)}, "with the action [.0-9]+, the reward is NaN"),
        ({"interval": (0, np.inf)}, "the best response is unbounded"),
    ],
)
def test_a_fault_names_its_state_and_time(keys, message):
    with pytest.raises((ValueError, RuntimeError), match="at time 0, class 0, state 0.*" + message):
        static(**{"reward": lambda a, mean: a, **keys})


@pytest.mark.parametrize("horizon", [1, "stationary"])
def test_the_planner_counts_the_harm_to_others(horizon):
    def reward(a, mean):
        return -((a - 1) ** 2) / 2 - 0.7 * a * mean

    keys = {**BLOCKS, "horizon": horizon, "discount": 0.5}
    selfish = static(reward, **keys)
    best = static(reward, objective="social", reference=selfish, **keys)
    assert best.converged
    right = np.linalg.solve(np.eye(3) + 0.7 * (MATRIX + MATRIX.T) * SIZES, np.ones(3))
    assert best.actions.ravel() == pytest.approx(right, abs=1e-6)
    assert best.tolls.ravel() == pytest.approx(0.7 * (MATRIX.T * SIZES) @ right * right, abs=1e-6)
    assert best.summary["price_of_anarchy"] == pytest.approx(selfish.value / best.value)


def test_the_planner_of_an_epidemic_agrees_with_scipy():
    game, steps = Seir(beta=2.0, leak=0.9, distancing=8.0), 25

    def cost(numbers):
        actions = np.ones((steps, 1, 4), numbers.dtype)
        actions[:, 0, ::2] = numbers.reshape(steps, 2)
        laws = epidemic_path(game, np.ones((1, 1)), actions)[0][:-1]
        return (laws * 8 * (1 - actions) ** 2 / 2).sum() + 10 * laws[..., 2].sum()

    best = gmfg.solve(game=game, objective="social", horizon=steps, **ONE)
    found = best.actions[:, 0, ::2].ravel()
    slopes = np.array([cost(found + 1e-30j * way).imag * 1e30 for way in np.eye(2 * steps)])
    assert best.converged
    assert np.abs(np.clip(found - slopes, 0, 1) - found).max() < 1e-6
    assert best.value == pytest.approx(-cost(found), abs=1e-8)
    assert best.value >= -scipy.optimize.minimize(cost, np.ones(2 * steps), bounds=[(0, 1)] * (2 * steps)).fun - 1e-7


@pytest.mark.parametrize("learner", ["mirror_descent", "fictitious_play", "newton"])
def test_learners_on_levels_are_scored_against_all_actions(learner):
    def reward(a, mean):
        return -((a - 0.33) ** 2)

    stages = [{"name": "fixed_point", "policy": "greedy", "iterations": 3}]
    with pytest.warns(gmfg.GmfgWarning, match="works on 11 levels of the actions"):
        coarse = static(reward, learner=stages, action_levels=11)
    assert coarse.exploitability == pytest.approx(0.03**2)
    assert coarse.actions.item() == pytest.approx(0.3)
    if learner == "newton":
        assert static(reward, learner=[*stages, learner], action_levels=11).actions.item() == pytest.approx(
            0.33, abs=1e-8
        )
    else:
        assert static(reward, learner={"name": learner, "tolerance": 0.01}).exploitability >= 0.02**2 - 1e-12


def test_evaluate_takes_a_result_or_actions():
    result = gmfg.solve(game=Seir(beta=3.0), **BLOCKS, horizon=30)
    for policy in result, result.actions:
        again = gmfg.evaluate(result, policy=policy)
        assert again.exploitability < 1e-10
        assert again.value == pytest.approx(result.value, abs=1e-10)
    careless = gmfg.evaluate(result, policy=np.ones(4))
    laws = epidemic_path(Seir(beta=3.0), MATRIX * SIZES, np.ones((30, 3, 4)))[0]
    assert careless.value == pytest.approx(-10 * laws[:-1, :, 2].sum(axis=0) @ SIZES)
    assert careless.exploitability > 0.01
    with pytest.raises(ValueError, match="the action is 2, but must lie from 0 to 1"):
        gmfg.evaluate(result, policy=np.full(4, 2))


def test_a_start_from_the_answer_is_converged_at_once():
    first = gmfg.solve(game=Economy(points=40))
    again = gmfg.solve(game=Economy(points=40), start_from=first)
    assert again.converged
    assert again.summary["iterations"] == 0


def test_equilibria_finds_the_roots_of_a_cubic():
    class Conformists(gmfg.Game):
        states, default_horizon, actions = 1, 1, gmfg.Interval(-2, 2)

        def feature(self, state, action):
            return action

        def reward(self, state, action, near):
            return -((action - np.tanh(2 * near[0])) ** 2)

        def transition(self, state):
            yield state, 1

    found = gmfg.equilibria(game=Conformists(), **ONE)
    root = scipy.optimize.brentq(lambda a: a - np.tanh(2 * a), 0.5, 1)
    stable = {round(result.actions.item(), 6): stable for result, stable in zip(found, found.stable)}
    assert not stable.pop(0, False)
    assert stable == {round(root, 6): True, round(-root, 6): True}


def test_an_even_axis_and_a_grid_keep_the_mean_and_add_the_variance():
    rng = np.random.default_rng(0)
    for axis in gmfg.Axis(-9, 9, 181), gmfg.Axis(np.sort(np.r_[-9, 9, rng.uniform(-9, 9, 900)])):
        places = rng.uniform(-1, 1, 20)
        for deviation in 0, 0.5:
            moves = list(axis.move(places, deviation))
            moments = [sum(share * axis[point] ** power for point, share in moves) for power in range(3)]
            assert np.allclose(moments[:2], [np.ones(20), places], atol=1e-11)
            assert moments[2] - places**2 == pytest.approx(np.full(20, deviation**2), abs=0.01)
    grid = gmfg.Grid(gmfg.Axis(0, 1, 3), gmfg.Axis([0, 1, 4]))
    assert {int(point): float(share) for point, share in grid.move((0.25, 3)) if share} == pytest.approx(
        {1: 1 / 6, 2: 1 / 3, 4: 1 / 6, 5: 1 / 3}
    )
    assert grid[5] == (0.5, 4)


def test_outputs_of_a_finite_game_are_means_by_time():
    class Counted(gmfg.Game):
        states, actions, default_horizon = ("out", "in"), 2, 4

        def reward(self, state, action, near):
            return state - near[1] * action - 0.3 * action

        def transition(self, state, action):
            yield action, 0.8
            yield 1 - action, 0.2

        @gmfg.output
        def effort(self, state, action, time):
            return action * time

        @gmfg.output
        def crowding(self, state, near):
            return state * near[1]

    result = gmfg.solve(game=Counted(), **BLOCKS)
    inside = result.population[..., 1]
    effort = (result.population[:-1] * result.policy[..., 1]).sum(axis=-1) * np.arange(4)[:, None]
    assert result.outputs_by_class["effort"] == pytest.approx(effort)
    assert result.outputs["crowding"] == pytest.approx((inside * (inside @ (MATRIX * SIZES).T)) @ SIZES)
    assert result.outputs["in"] == pytest.approx(inside @ SIZES)
    assert result.outputs["value"] == result.value


def test_the_manuals_savers_eat_their_income():
    names = {}
    exec(re.search(r"```python\n(.*?)```", (CHECKOUT / "docs/continuous.md").read_text(), re.S)[1], names)
    result = names["result"]
    held = result.population[0] @ np.repeat(names["Savers"].assets, 2)
    assert result.converged
    assert result.outputs["consumption"] == pytest.approx(0.65 + 0.1 * held / (1 + held))


@pytest.mark.parametrize("high", [1, np.inf])
@pytest.mark.parametrize("best", [1e-3, 1e-6, 1e-9])
def test_an_action_close_to_its_bound_keeps_its_digits(best, high):
    result = static(lambda action, near: np.log(action) - action / best, (0, high))
    assert result.actions.item() == pytest.approx(best, rel=1e-6, abs=0)
    assert result.value == pytest.approx(np.log(best) - 1, abs=1e-10)


def test_doing_nothing_is_found_between_the_levels():
    result = static(lambda action, near: action / 2 - action**2 - 0.1 * (action != 0), (-1, 1.1))
    assert result.actions.item() == result.value == 0


@pytest.mark.parametrize("horizon", [1, 3, "stationary"])
def test_the_planner_counts_how_actions_tighten_the_bounds_of_others(horizon):
    class Quota(gmfg.Game):
        states, actions = 2, gmfg.Interval(0, 5)

        def feature(self, state, action):
            return action

        @gmfg.action_bounds
        def allowed(self, state, near):
            return 0, np.where(state, np.maximum(1 - near[0] / 2, 0), 5)

        def reward(self, state, action):
            return (1 + 2 * state) * action - action**2 / 2

        def transition(self, state):
            yield from ((0, 0.5), (1, 0.5))

    # The bound holds the second action at (4 - the first) / 5, and the welfare along that line peaks at 7 / 13.
    result = gmfg.solve(game=Quota(), horizon=horizon, objective="social", **ONE)
    assert result.converged and np.abs(result.actions - [7 / 13, 9 / 13]).max() < 1e-6
