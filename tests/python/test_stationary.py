"""Stationary answers against exact invariant laws, and the warnings about degenerate ones."""

from fractions import Fraction

import gmfg
import numpy as np
import pytest

ONE = {"graphon": "everybody", "labels": {"classes": 1}, "horizon": "stationary", "quiet": True}
pytestmark = pytest.mark.filterwarnings("error::gmfg.GmfgWarning")


def exact_law(chain):
    """By elimination in fractions, from the chances of leaving each state."""
    size = len(chain)
    rates = [[Fraction(chain[x, y]) * (x != y) for y in range(size)] for x in range(size)]
    rows = [[rates[x][y] - (x == y) * sum(rates[x]) for x in range(size)] + [Fraction(0)] for y in range(size - 1)]
    rows.append([Fraction(1)] * (size + 1))
    for at in range(size):
        rows[at:] = sorted(rows[at:], key=lambda row: row[at] == 0)
        rows[at] = [entry / rows[at][at] for entry in rows[at]]
        rows = [row if row is rows[at] else [a - row[at] * b for a, b in zip(row, rows[at])] for row in rows]
    return np.array([float(row[-1]) for row in rows])


class TwoRegions(gmfg.Game):
    """Agents mix fast within states 0 to 2 and within 3 to 5, and seldom cross."""

    states, actions = 6, 2
    seed: int = 0
    crossing: float = 1.0
    feedback: float = 0.0

    def setup(self):
        rng = np.random.default_rng(self.seed)
        self.same = np.arange(6)[:, None, None] // 3 == np.arange(6) // 3
        self.weights = 0.02 + 0.08 * rng.random((6, 2, 6))
        self.gains = rng.normal(size=(6, 2))

    def chance(self, state, action, target, crowd):
        across = self.crossing * (1 + self.feedback * crowd)
        return self.weights[state, action, target] * np.where(self.same[state, 0, target], 1, across)

    def reward(self, state, action, near):
        return self.gains[state, action] - near[state]

    def transition(self, state, action, near):
        chances = [self.chance(state, action, target, near[0]) for target in range(6)]
        yield from enumerate(chances)
        yield state, 1 - sum(chances)


@pytest.mark.parametrize("feedback", [0, 1])
@pytest.mark.parametrize("exponent", range(13))
def test_a_converged_population_is_the_invariant_law_however_slow_the_chain(exponent, feedback):
    game = TwoRegions(seed=exponent + 100 * feedback, crossing=10.0**-exponent, feedback=feedback)
    result = gmfg.solve(game=game, **ONE)
    game.setup()
    chances = game.chance(*np.ogrid[:6, :2, :6], result.population[0, 0])
    law = exact_law(np.einsum("sa,sat->st", result.policy[0], chances))
    assert result.converged
    assert abs(result.population[0] - law).sum() < 2e-7


class Switching(gmfg.Game):
    states = actions = 2
    chance: float = 1e-9

    def reward(self, state, action, near):
        return -1.0 * state - action * (near[1] - 0.4)

    def transition(self, state, action):
        leaving = np.where(state == 0, self.chance, 3 * self.chance)
        return [(1 - state, leaving), (state, 1 - leaving)]


@pytest.mark.parametrize("chance", [1e-3, 1e-6, 1e-9])
def test_slow_switching_balances(chance):
    result = gmfg.solve(game=Switching(chance=chance), **ONE)
    assert result.population[0] == pytest.approx([0.75, 0.25], abs=1e-7)
    assert result.value == pytest.approx(-2, abs=1e-5)


def test_a_population_that_only_drifts_slowly_has_not_converged():
    start = gmfg.solve(game=Switching(), **ONE, learner={"name": "sarsa", "iterations": 0})
    assert start.population[0] == pytest.approx([0.5, 0.5]) and start.consistency < 1e-8
    assert start.summary["distance_to_invariant"] == pytest.approx(0.5) and not start.converged


class Islands(gmfg.Game):
    """Nobody leaves the first state, or the two others."""

    states, actions = ("rock", "shore", "hill"), 2

    def initial(self, state):
        return np.array([0.2, 0.7, 0.1])[state]

    def reward(self, state, action, near):
        return -near[state] - 0.1 * action

    def transition(self, state, action):
        yield state, 0.6 - 0.2 * action
        yield np.array([0, 2, 1])[state], 0.4 + 0.2 * action


def test_several_closed_classes_are_named_with_their_masses():
    with pytest.warns(gmfg.GmfgWarning, match="2 closed classes.*80% in 2 states.*20% in the state 'rock'"):
        result = gmfg.solve(game=Islands(), **ONE)
    assert result.population[0] == pytest.approx([0.2, 0.4, 0.4], abs=1e-7)
    assert len(result.summary["warnings"]) == 1


def capital(result):
    return result.population[0] @ result.summary["state_coordinates"]


@pytest.mark.parametrize(("keys", "right"), [({"levels": 30}, 5.50613), ({"levels": 100, "max_assets": 100}, 5.17551)])
def test_the_economy_has_the_capital_of_quantecon(keys, right):
    assert capital(gmfg.solve(game={"name": "aiyagari", **keys}, quiet=True)) == pytest.approx(right, abs=1e-5)


def test_mass_on_the_top_of_a_grid_is_announced():
    with pytest.warns(gmfg.GmfgWarning, match=r"2[34].*% of the agents sit on the highest"):
        gmfg.solve(game={"name": "aiyagari", "max_assets": 6}, quiet=True)


class Savings(gmfg.Game):
    states, actions, default_discount = 100, 50, 0.96
    top: float = 20.0

    def setup(self):
        self.assets = np.linspace(0, self.top, 50)
        self.state_coordinates = np.repeat(self.assets, 2)

    def feature(self, state):
        return self.assets[state // 2]

    def eaten(self, state, action, near):
        k = np.maximum(near[0], 1e-9) / 0.55
        wage = 0.67 * k**0.33 * np.array([0.1, 1])[state % 2]
        return (0.95 + 0.33 * k**-0.67) * self.assets[state // 2] + wage - self.assets[action]

    def transition(self, state, action):
        return [(2 * action + state % 2, 0.9), (2 * action + 1 - state % 2, 0.1)]

    @gmfg.truncation
    def top_point(self, state):
        return state // 2 == 49


class LegalSavings(Savings):
    def legal(self, state, action, near):
        return self.eaten(state, action, near) > 0

    def reward(self, state, action, near):
        return np.log(self.eaten(state, action, near))


class PenalisedSavings(Savings):
    penalty = -1e10

    def reward(self, state, action, near):
        eaten = self.eaten(state, action, near)
        return np.where(eaten > 0, np.log(np.maximum(eaten, 1e-300)), self.penalty)


def test_a_python_game_names_its_truncation():
    with pytest.warns(gmfg.GmfgWarning, match="24.3% of the agents sit on `top_point`"):
        gmfg.solve(game=LegalSavings(top=6), **ONE)


def test_a_run_takes_its_own_policy_back():
    result = gmfg.solve(game=LegalSavings(), **ONE)
    assert capital(result) == pytest.approx(5.414295, abs=1e-6)
    assert gmfg.evaluate(result, policy=result).value == pytest.approx(result.value, rel=1e-6)
    assert gmfg.solve(game=LegalSavings(top=20.2), start_from=result.policy, **ONE).converged


def test_a_reward_of_minus_infinity_points_to_legal():
    game = PenalisedSavings()
    game.penalty = -np.inf
    with pytest.raises(RuntimeError, match="`legal`"):
        gmfg.solve(game=game, **ONE)


def test_a_huge_penalty_neither_sets_the_tolerance_nor_flatters_an_error():
    with pytest.warns(gmfg.GmfgWarning) as told:
        result = gmfg.solve(game=PenalisedSavings(), **ONE, learner={"iterations": 3})
    assert result.summary["tolerance"] <= 1e-7
    assert "huge penalties" in str(told[-1].message) and "times the uniform" not in str(told[-1].message)
