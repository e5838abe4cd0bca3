"""Games with legal actions, layers and parameters by class in plain NumPy, and the measures of a result in them.

A model's methods get the time t, the class d and the neighbourhood `near`, which is [layers, features]."""

import numpy as np
import pytest

from harness import read_csv


class Model:
    def __init__(self, result, **parameters):
        self.labels = result.array("labels")
        self.states, self.actions = result.array("policy").shape[-2:]
        self.s, self.a = np.indices((self.states, self.actions))
        for name, value in parameters.items():
            setattr(self, name, np.broadcast_to(value, self.labels.shape))

    def start(self, d):
        return np.full(self.states, 1 / self.states)

    def features(self, t, d):
        return np.eye(self.states)[self.s]

    def legal(self, t, d, near):
        return np.ones_like(self.s, bool)

    def terminal(self, d, near):
        return np.zeros(self.states)

    def to(self, targets):
        return np.eye(self.states)[targets]


def everybody(result):
    shares = np.diff(result.array("edges"))
    return np.tile(shares, (len(shares), 1))


def neighbourhoods(model, layers, t, laws, policy):
    """[classes, layers, features]. Without a policy, a feature that varies with the action reads 0."""
    tables = np.array([model.features(t, d) for d in range(len(laws))], float)
    if policy is None:
        own = np.einsum("ds,dsk->dk", laws, tables[:, :, 0]) * (np.ptp(tables, axis=2) == 0).all(axis=(0, 1))
    else:
        own = np.einsum("ds,dsa,dsak->dk", laws, policy, tables)
    return np.stack([weights @ own for weights in layers], axis=1)


def action_values(model, t, d, near, later, discount):
    with np.errstate(invalid="ignore", divide="ignore"):
        q = model.rewards(t, d, near) + discount * (model.transitions(t, d, near) @ later)
    return np.where(model.legal(t, d, near), q, -np.inf)


def mean_of(policy, q):
    assert (policy[np.isinf(q)] == 0).all()
    return (policy * np.where(np.isinf(q), 0, q)).sum(axis=1)


def finite_measures(model, layers, policy, discount):
    classes, steps = range(policy.shape[1]), len(policy)
    laws, near = [np.array([model.start(d) for d in classes])], []
    for t in range(steps):
        near.append(neighbourhoods(model, layers, t, laws[t], policy[t]))
        moves = [model.transitions(t, d, near[t][d]) for d in classes]
        laws.append(np.einsum("ds,dsa,dsax->dx", laws[t], policy[t], moves))
    last = neighbourhoods(model, layers, steps, laws[-1], None)
    for d in classes:
        own = best = model.terminal(d, last[d])
        for t in reversed(range(steps)):
            own = mean_of(policy[t, d], action_values(model, t, d, near[t][d], own, discount))
            best = action_values(model, t, d, near[t][d], best, discount).max(axis=1)
        yield laws[0][d] @ own, laws[0][d] @ (best - own)


def stationary_values(model, d, near, discount, policy=None):
    """Of the policy, or else of the best one, by policy iteration. Returns the values and the policy."""
    values, chosen = np.zeros(model.states), policy
    rewards = action_values(model, 0, d, near, values, discount)
    for _ in range(1 if policy is not None else 40):
        if policy is None:
            chosen = np.eye(model.actions)[action_values(model, 0, d, near, values, discount).argmax(axis=1)]
        chain = np.einsum("sa,sax->sx", chosen, model.transitions(0, d, near))
        before, values = values, np.linalg.solve(np.eye(model.states) - discount * chain, mean_of(chosen, rewards))
        if (before == values).all():
            break
    return values, chosen


def stationary_measures(model, layers, policy, laws, discount):
    for d, near in enumerate(neighbourhoods(model, layers, 0, laws, policy)):
        own, best = (stationary_values(model, d, near, discount, given)[0] for given in (policy[d], None))
        yield laws[d] @ own, laws[d] @ (best - own)


def assert_measures(result, model, layers):
    """No illegal action has any probability, and each class has the value and exploitability that it should."""
    policy, discount = result.array("policy"), result["discount"]
    assert policy.sum(axis=-1) == pytest.approx(1, abs=1e-12)
    if result["horizon"] == "stationary":
        truth = stationary_measures(model, layers, policy, result.array("population"), discount)
    else:
        truth = finite_measures(model, layers, policy, discount)
    stored = [[float(row["value"]), float(row["exploitability"])] for row in read_csv(result.folder / "classes.csv")]
    assert np.array(stored) == pytest.approx(np.array(list(truth)), rel=1e-9, abs=1e-10)


class Five(Model):
    def base(self):
        return (self.s * 7 + self.a * 5) % 11 / 11

    def move(self, held):
        return held * self.to(self.s) + (1 - held) * self.to((self.s + self.a + 1) % 5)


class Timetable(Five):
    def __init__(self, result, cost=1, reach=0.5, weight=1):
        super().__init__(result, cost=cost, reach=reach, weight=weight)

    def legal(self, t, d, near):
        rank = (self.a + 3 * self.s) % self.actions
        return (rank == 0) | (rank == 1 + t % 2) | ((rank == 3) & (self.labels[d] > self.reach[d]))

    def features(self, t, d):
        return np.stack([self.weight[d] * (1 + self.labels[d]) * self.s / 5, self.a % 2 * (1 + 0.1 * t)], axis=-1)

    def rewards(self, t, d, near):
        return self.base() - self.cost[d] * (0.2 * self.s * near[0, 0] + self.a % 2 * near[1, 1])

    def terminal(self, d, near):
        return -0.1 * np.arange(5) * near[1, 0]

    def transitions(self, t, d, near):
        return self.move(0.5 / (1 + near[1, 0]))


class Budget(Five):
    def __init__(self, result, by_actions=False, income=0.6):
        super().__init__(result, by_actions=by_actions, income=income)

    def features(self, t, d):
        return 0.2 * (self.a if self.by_actions[d] else self.s)[..., None]

    def left(self, d, near):
        return self.income[d] + 0.3 * self.s - (0.5 + near[0, 0]) * self.a

    def legal(self, t, d, near):
        return self.left(d, near) > 0

    def rewards(self, t, d, near):
        return self.base() + self.a + np.log(self.left(d, near))

    def transitions(self, t, d, near):
        return self.move(0.3)


class Sis(Model):
    def __init__(self, result, infection=0.8, recovery=0.5, infection_cost=2, initial_infected=0.5):
        super().__init__(result, infection=infection, recovery=recovery, cost=infection_cost, ill=initial_infected)

    def start(self, d):
        return np.array([1 - self.ill[d], self.ill[d]])

    def features(self, t, d):
        return self.s[..., None]

    def rewards(self, t, d, near):
        return -self.cost[d] * self.s - 0.5 * self.a

    def transitions(self, t, d, near):
        ill = np.where(self.s, 1 - self.recovery[d], min(1, self.infection[d] * near[0, 0]) * (1 - self.a))
        return np.stack([1 - ill, ill], axis=-1)
