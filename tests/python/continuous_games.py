"""Two reference models with continuous actions, each with a check in NumPy that shares no code with gmfg."""

from math import comb

import gmfg
import numpy as np
import scipy.sparse
import scipy.sparse.linalg


def binomial(count, chance):
    return np.array([comb(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(count + 1)])


class Economy(gmfg.Game):
    """The built-in `households`."""

    populations, default_graphon = ("households",), "everybody"
    default_horizon, default_discount = "stationary", 0.98
    actions = gmfg.Interval(0, 200)
    points: int = 500
    persistence: float = 0.966
    deviation: float = 0.5
    capital_share: float = 0.11
    depreciation: float = 0.025
    productivity: float = (0.11 / 0.035) ** -0.11

    def setup(self):
        self.states, stays = 7 * self.points, (1 + self.persistence) / 2
        self.assets = gmfg.Axis(np.expm1(np.expm1(np.linspace(0, np.log1p(np.log(201)), self.points))))
        self.chain = np.array([np.convolve(binomial(j, stays), binomial(6 - j, 1 - stays)) for j in range(7)])
        self.labour = np.exp(self.deviation * np.sqrt(6) * np.linspace(-1, 1, 7))
        self.labour /= binomial(6, 0.5) @ self.labour

    def feature(self, state):
        return self.assets[state // 7]

    def cash(self, state, near):
        capital = np.maximum(near[0], 1e-9)
        made = self.productivity * capital**self.capital_share
        returns = 1 + self.capital_share * made / capital - self.depreciation
        return returns * self.assets[state // 7] + (1 - self.capital_share) * made * self.labour[state % 7]

    @gmfg.action_bounds
    def affordable(self, state, near):
        return 0, self.cash(state, near) - 1e-9

    def reward(self, state, action, near):
        return np.log(self.cash(state, near) - action)

    def transition(self, state, action):
        for point, share in self.assets.move(action):
            for labour in range(7):
                yield 7 * point + labour, share * self.chain[state % 7, labour]

    @gmfg.output
    def capital(self, state):
        return self.assets[state // 7]


def economy_errors(game, discount, result):
    """How far the savings are from the best ones, and the capital from that which those bring about."""
    game.setup()
    grid, states, capital = np.asarray(game.assets), np.arange(game.states), result.outputs["capital"]
    cash, saved = game.cash(states, [capital]), result.actions[0]

    def chain_of(saved):
        below = np.clip(np.searchsorted(grid, saved, "right") - 1, 0, len(grid) - 2)
        above = ((saved - grid[below]) / np.diff(grid)[below])[:, None]
        chances = np.hstack([(1 - above) * game.chain[states % 7], above * game.chain[states % 7]])
        targets = 7 * below[:, None] + np.arange(14)
        return scipy.sparse.csc_matrix((chances.ravel(), (np.repeat(states, 14), targets.ravel())), (game.states,) * 2)

    identity = scipy.sparse.identity(game.states, format="csc")
    values = scipy.sparse.linalg.spsolve(identity - discount * chain_of(saved), np.log(cash - saved))
    later = discount * (game.chain @ values.reshape(-1, 7).T)[states % 7]
    slopes = np.diff(later) / np.diff(grid)
    tried = np.clip(cash[:, None] - 1 / np.maximum(slopes, 1e-12), grid[:-1], grid[1:])  # the best in each stretch
    q = np.log(np.maximum(cash[:, None] - tried, 1e-300)) + later[:, :-1] + slopes * (tried - grid[:-1])
    best = tried[states, q.argmax(axis=1)]
    law = result.population[0]
    solve = scipy.sparse.linalg.factorized((identity - (1 - 1e-12) * chain_of(best).T).tocsc())
    for _ in range(2):
        law = solve(law)
        law /= law.sum()
    return np.abs(best - saved).max(), abs(law @ np.repeat(grid, 7) / capital - 1)


class Seir(gmfg.Game):
    """A year of an epidemic, in which agents choose their contact."""

    states, default_horizon = ("S", "E", "I", "R"), 365
    actions = gmfg.Interval(0, 1)
    beta: float = 0.04
    distancing: float = 4.0
    severity: float = 50.0
    subsidy: float = 0.0  # for each unit of contact given up
    leak: float = 0.0  # the share of their contacts that the infected cannot give up

    def initial(self, state):
        return np.array([1 - 1e-4, 0, 1e-4, 0])[state]

    def feature(self, state, contact):
        return (state == 2) * (self.leak + (1 - self.leak) * contact)

    def reward(self, state, contact):
        cut = 1 - contact
        return -self.distancing * cut**2 / 2 + self.subsidy * cut - (state == 2) * 0.2 * self.severity

    def transition(self, state, contact, near):
        onward = np.where(
            state == 0, -np.expm1(-self.beta * contact * near[0]), (state == 1) * 0.25 + (state == 2) * 0.2
        )
        yield np.minimum(state + 1, 3), onward
        yield state, 1 - onward


def epidemic_path(game, contacts, actions):
    """The population and the infected contacts met, under actions [time, class, state]. A class meets `contacts`."""
    law, laws, met = np.tile([1 - 1e-4, 0, 1e-4, 0], (len(contacts), 1)), [], []
    for own in actions:
        laws.append(law)
        met.append(contacts @ (law[:, 2] * (game.leak + (1 - game.leak) * own[:, 2])))
        leaving = law * np.array([0, 0.25, 0.2, 0], own.dtype)
        leaving[:, 0] = law[:, 0] * (1 - np.exp(-game.beta * own[:, 0] * met[-1]))
        law = law - leaving + np.roll(leaving, 1, axis=1)
    return np.array([*laws, law]), np.array(met)


def epidemic_errors(game, severity, contacts, result):
    """How far the actions are from the best ones, and the population from the one that they bring about."""
    laws, met = epidemic_path(game, contacts, result.actions)
    free = np.clip(1 - game.subsidy / game.distancing, 0, 1)
    values, worst, rows = np.zeros((len(contacts), 4)), 0, np.arange(len(contacts))

    def ease(contact):
        return -game.distancing * (1 - contact) ** 2 / 2 + game.subsidy * (1 - contact)

    for time in reversed(range(len(met))):
        rate, loss = game.beta * met[time], values[:, 0] - values[:, 1]
        tried = np.linspace(0, 1, 201)[:, None]
        start = tried[(ease(tried) + loss * np.expm1(-rate * tried)).argmax(axis=0), 0]
        low, high = np.maximum(start - 0.005, 0), np.minimum(start + 0.005, 1)
        for _ in range(40):
            best = (low + high) / 2
            rises = game.distancing * (1 - best) - game.subsidy - loss * rate * np.exp(-rate * best) > 0
            low, high = np.where(rises, best, low), np.where(rises, high, best)
        worst = max(
            worst, np.abs(result.actions[time, rows, 0] - best).max(), np.abs(result.actions[time, :, 1:] - free).max()
        )
        values = values + ease(free) + (np.roll(values, -1, axis=1) - values) * [0, 0.25, 0.2, 0]
        values[:, 0] += ease(best) - ease(free) + loss * np.expm1(-rate * best)
        values[:, 2] -= 0.2 * severity
    return worst, np.abs(laws - result.population).max()


def drawn_economy(rng, points):
    """The game's parameters, and a discount."""
    ranges = {
        "persistence": (0.7, 0.98),
        "deviation": (0.2, 0.9),
        "capital_share": (0.08, 0.4),
        "depreciation": (0.01, 0.1),
    }
    drawn = {key: rng.uniform(*ends) for key, ends in ranges.items()}
    return {**drawn, "productivity": rng.uniform(0.6, 1.2), "points": points}, rng.uniform(0.92, 0.99)


def drawn_epidemic(rng, groups):
    """The game, its severities, the matrix of `epidemic_path`, and the keys for its graphon."""
    ages, sizes = np.arange(groups), rng.uniform(0.5, 1.5, groups)
    sizes /= sizes.sum()
    weights = np.exp(-np.abs(ages[:, None] - ages) / rng.uniform(1, groups)) * rng.uniform(0.5, 1, groups)
    weights = weights + weights.T
    weights *= 12 / (sizes @ weights @ sizes)
    severity = rng.uniform(0.3, 3) * (20 + 4 * np.exp(4.6 * (ages + 0.5) / groups))
    own = {"beta": rng.uniform(0.02, 0.08), "distancing": 2 ** rng.uniform(-2, 4), "leak": rng.uniform(0, 0.8)}
    game = Seir(**own, subsidy=rng.uniform(0, 0.2) * own["distancing"], severity={"by_class": severity})
    return (
        game,
        severity,
        weights * sizes,
        {"graphon": {"name": "block", "weights": weights, "sizes": sizes}, "labels": {"classes": groups}},
    )
