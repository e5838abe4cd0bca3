"""Dense NumPy solvers, the way that MFGLib and the research codes compute.

Like those, they ask the game for its whole transition tensor at every step of every pass. With `cached`, the
tensor is built once instead, which only a solver that knows it to be constant can do.
"""

import time
from typing import Callable, Iterator, Optional

import numpy as np

Array = np.ndarray


class Investment:
    horizon, states, actions = 50, 10, 2

    def __init__(self, classes: int):
        labels = (np.arange(classes) + 0.5) / classes
        self.weights = (1 - np.maximum.outer(labels, labels) - np.eye(classes) / classes / 8) / classes
        self.initial = np.eye(self.states)[np.zeros(classes, dtype=int)]

    def rewards(self, near: Array) -> Array:
        level = np.arange(self.states)
        return (0.3 * level / (1 + near @ level)[:, None])[:, :, None] - np.array([0.0, 2.0])

    def transitions(self, classes: int) -> Array:
        level = np.arange(self.states)
        tensor = np.zeros((classes, self.states, self.actions, self.states))
        tensor[:, level, 0, level] = 1
        tensor[:, level, 1, level] = (1 + level) / 10
        tensor[:, level[:-1], 1, level[1:]] = (9 - level[:-1]) / 10
        return tensor


class Evacuation:
    horizon, states, actions = 20, 500, 6

    def __init__(self) -> None:
        self.weights = np.ones((1, 1))
        self.initial = np.full((1, self.states), 1 / self.states)
        cell = np.arange(self.states)
        floor, i, j = np.unravel_index(cell, (5, 10, 10))
        allowed = [i < 9, i > 0, j > 0, j < 9, (i + j == 0) & (floor > 0), (i + j == 18) & (floor < 4)]
        self.next = cell[:, None] + np.stack(allowed, axis=1) * np.array([10, -10, -1, 1, -100, 100])

    def rewards(self, near: Array) -> Array:
        by_state = 10 * (np.arange(self.states) < 100) - np.log(np.maximum(near, 1e-20))
        return np.repeat(by_state[:, :, None], self.actions, axis=2)

    def transitions(self, classes: int) -> Array:
        tensor = np.zeros((classes, self.states, self.actions, self.states))
        tensor[:, np.arange(self.states)[:, None], np.arange(self.actions), self.next] = 1
        return tensor


def softmax(scores: Array) -> Array:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


class Solver:
    def __init__(self, game: Investment | Evacuation, cached: bool):
        self.game = game
        self.classes = len(game.initial)
        self.shape = (game.horizon, self.classes, game.states, game.actions)
        self.cache = game.transitions(1).reshape(-1, game.states) if cached else None

    def tensor(self) -> Array:
        return self.game.transitions(self.classes).reshape(self.classes, -1, self.game.states)

    def neighbourhoods(self, policy: Array) -> Array:
        laws = [self.game.initial]
        for step in range(self.game.horizon - 1):
            flow = (laws[-1][:, :, None] * policy[step]).reshape(self.classes, -1)
            laws.append((flow[:, None, :] @ self.tensor())[:, 0] if self.cache is None else flow @ self.cache)
        return np.tensordot(self.game.weights, np.stack(laws), (1, 1)).transpose(1, 0, 2)

    def backward(self, near: Array, policy: Optional[Array]) -> tuple[Array, float]:
        """Q and the mean value: of the policy, or without one, of the best response."""
        q = np.empty(self.shape)
        values = np.zeros_like(self.game.initial)
        for step in reversed(range(self.game.horizon)):
            later = self.tensor() @ values[:, :, None] if self.cache is None else values @ self.cache.T
            q[step] = self.game.rewards(near[step]) + later.reshape(self.shape[1:])
            values = q[step].max(axis=-1) if policy is None else (q[step] * policy[step]).sum(axis=-1)
        return q, float((values * self.game.initial).sum() / self.classes)

    def run(self, improve: Callable[[Array, Array], Array]) -> Iterator[tuple[float, float]]:
        """Yields the clock and the exploitability. improve(optimal Q, the policy's Q) gives the next policy."""
        policy = np.full(self.shape, 1 / self.game.actions)
        while True:
            near = self.neighbourhoods(policy)
            (optimal, best), (own, value) = self.backward(near, None), self.backward(near, policy)
            yield time.perf_counter(), best - value
            policy = improve(optimal, own)


def fixed_point(classes: int, temperature: float, cached: bool) -> Iterator[tuple[float, float]]:
    return Solver(Investment(classes), cached).run(lambda optimal, _: softmax(optimal / temperature))


def mirror_descent(rate: float, cached: bool) -> Iterator[tuple[float, float]]:
    solver = Solver(Evacuation(), cached)
    scores = np.zeros(solver.shape)
    return solver.run(lambda _, own: softmax(np.add(scores, rate * own, out=scores)))
