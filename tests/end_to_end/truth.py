"""The tabular games of tests/plugins/games.cpp once more, in plain NumPy, and solved by enumeration."""

import itertools

import numpy as np


def random_tables(rng, states, actions):
    def rows():
        table = rng.random((states * actions, states)) * (rng.random((states * actions, states)) < 0.6)
        table[np.arange(len(table)), rng.integers(states, size=len(table))] += 0.2
        return table / table.sum(axis=1, keepdims=True)

    return {
        "start": rng.dirichlet(np.ones(states)),
        "pull": rng.normal(0.5, 2, states),
        "calm": rows(),
        "stirred": rows(),
        "rewards": rng.normal(size=(states, actions)),
        "crowding": rng.normal(size=(states,) * 2),
    }


def block_graphon(weights):
    return {
        "graphon": {"name": "block", "sizes": [1] * len(weights), "weights": weights},
        "labels": {"classes": len(weights)},
    }


class Game:
    def __init__(self, tables, varying=False):
        self.tables, self.varying = tables, varying
        self.states, self.actions = tables["rewards"].shape

    def entry(self):
        return {"game": {"name": "varying" if self.varying else "tabular", **self.tables}, "plugins": ["test_games"]}

    def start(self, label):
        return (1 - label) * self.tables["start"] + label / self.states if self.varying else self.tables["start"]

    def rewards(self, time, label, near):
        extra = 0.1 * time * np.arange(self.actions) + label * np.arange(self.states)[:, None]
        return self.tables["rewards"] - (self.tables["crowding"] @ near)[:, None] + self.varying * extra

    def terminal(self, near):
        return self.varying * (np.arange(self.states) - self.tables["crowding"] @ near)

    def transitions(self, time, near):
        stir = 1 / (1 + time) if self.varying else np.clip(self.tables["pull"] @ near, 0, 1)
        return ((1 - stir) * self.tables["calm"] + stir * self.tables["stirred"]).reshape(self.states, self.actions, -1)

    def pure_policies(self, steps):
        for choices in itertools.product(range(self.actions), repeat=steps * self.states):
            yield np.eye(self.actions)[np.reshape(choices, (steps, self.states))]


def midpoints(classes):
    return (np.arange(classes) + 0.5) / classes


def induced(game, weights_at, policy):
    """weights_at(time) is the matrix w."""
    laws = [np.array([game.start(label) for label in midpoints(policy.shape[1])])]
    for time, step in enumerate(policy):
        near = weights_at(time) @ laws[-1]
        laws.append(
            np.array(
                [
                    np.einsum("s,sa,sat->t", law, own, game.transitions(time, felt))
                    for law, own, felt in zip(laws[-1], step, near)
                ]
            )
        )
    return np.array(laws)


def finite_measures(game, weights_at, policy, discount):
    """The value and the exploitability, by trying every deterministic policy."""
    laws = induced(game, weights_at, policy)
    near = np.array([weights_at(time) @ law for time, law in enumerate(laws)])

    def value(own, d, label):
        law, total = game.start(label), 0
        for time, step in enumerate(own):
            total += discount**time * np.einsum("s,sa,sa", law, step, game.rewards(time, label, near[time, d]))
            law = np.einsum("s,sa,sat->t", law, step, game.transitions(time, near[time, d]))
        return total + discount ** len(own) * law @ game.terminal(near[-1, d])

    classes = list(enumerate(midpoints(policy.shape[1])))
    own = np.mean([value(policy[:, d], d, label) for d, label in classes])
    best = np.mean([max(value(pure, d, label) for pure in game.pure_policies(len(policy))) for d, label in classes])
    return own, best - own


def stationary_measures(game, weights, policy, population, discount):
    """The value, the exploitability and the consistency."""
    rows = []
    for own, law, near in zip(policy, population, weights @ population):

        def chain(step):
            return np.einsum("sa,sat->st", step, game.transitions(0, near))

        def value(step):
            reward = (step * game.rewards(0, 0, near)).sum(axis=1)
            return law @ np.linalg.solve(np.eye(game.states) - discount * chain(step), reward)

        best = max(value(pure[0]) for pure in game.pure_policies(1))
        rows.append((value(own), best - value(own), np.abs(law @ chain(own) - law).sum()))
    return np.mean(rows, axis=0)


def players_value(game, weights, policies, player, best=False):
    """One player's exact return in the n-player game. With `best`, it sees everything and acts optimally."""
    n = len(weights)
    joint = list(itertools.product(range(game.states), repeat=n))
    values = np.zeros((game.states,) * n)
    for time in reversed(range(len(policies[0]))):
        earlier = np.empty_like(values)
        for states in joint:
            near = weights @ np.eye(game.states)[list(states)]
            moves = [game.transitions(time, near[i])[states[i]] for i in range(n)]
            later = np.moveaxis(values, player, 0)
            for other in reversed([i for i in range(n) if i != player]):
                later = later @ (policies[other][time, states[other]] @ moves[other])
            q = game.rewards(time, 0, near[player])[states[player]] + moves[player] @ later
            earlier[states] = q.max() if best else q @ policies[player][time, states[player]]
        values = earlier
    return sum(values[states] * np.prod(game.start(0)[list(states)]) for states in joint)
