"""One agent in a crowd, for Gymnasium."""

import math
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmfg._arguments import Ints
from gmfg._labels import place_of
from gmfg._operators import Operators

_IGNORED_TAIL = 1e-6  # of a stationary return


class Environment(gymnasium.Env[Ints, Any]):
    """An observation is [time, class, state]. The crowd does not react to the agent.

    The rewards, discounted by `discount`, sum to the game's return: the last one includes the terminal reward. An
    illegal action acts as the nearest legal one.
    """

    def __init__(self, model: Operators, policy: ArrayLike, label_class: int | str | None) -> None:
        population, near = model.population(policy), model.neighbourhood(policy)
        legal = np.isfinite(model.action_values(near))
        self.discount, self._model = model.discount, model
        self._stationary = model.horizon == "stationary"
        if self._stationary:
            population, near, legal = population[None], near[None], legal[None]
        self._start, self._near, self._legal = population[0].copy(), np.ascontiguousarray(near), legal
        self._steps = len(legal)
        if self._stationary and self.discount > 0:
            self._steps = max(math.ceil(math.log(_IGNORED_TAIL, self.discount)), 1)
        self._usual_class = self._class_of(label_class)
        self._left = self._time = self._class = self._state = 0
        self.observation_space = gymnasium.spaces.MultiDiscrete(list(population.shape))
        self.action_space = gymnasium.spaces.Discrete(legal.shape[-1])

    def _class_of(self, label_class: int | str | None) -> int | None:
        return place_of(label_class, self._model.class_names)

    def _observed(self) -> tuple[Ints, dict[str, Any]]:
        return np.array([self._time, self._class, self._state]), {"action_mask": self.action_masks().astype(np.int8)}

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are legal now. `info["action_mask"]` has the same, as `action_space.sample` takes it."""
        if self._time == len(self._legal):
            return np.ones(self._legal.shape[-1], bool)
        return self._legal[self._time, self._class, self._state].copy()

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Ints, dict[str, Any]]:
        """The class is `options["label_class"]`, or the environment's own, or else is drawn by the shares."""
        super().reset(seed=seed)
        if unknown := set(options or ()) - {"label_class"}:
            raise ValueError(f"options: unknown key {unknown.pop()!r}; the only one is 'label_class'")
        chosen = self._class_of(options["label_class"]) if options else self._usual_class
        self._class = self._drawn(self._model.shares) if chosen is None else chosen % len(self._start)
        self._time, self._state, self._left = 0, self._drawn(self._start[self._class]), self._steps
        return self._observed()

    def _drawn(self, masses: NDArray[np.float64]) -> int:
        totals = np.cumsum(masses)
        return int(np.searchsorted(totals, self.np_random.random() * totals[-1], side="right"))

    def _sample(self, action: int) -> tuple[int, float]:
        seed = int(self.np_random.integers(2**64, dtype=np.uint64))
        felt = self._near[self._time, self._class]
        return self._model._handle.sample_step(self._time, self._class, felt, self._state, action, seed)

    def step(self, action: Any) -> tuple[Ints, float, bool, bool, dict[str, Any]]:
        if self._left == 0:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset()")
        if not self.action_space.contains(action):
            raise ValueError(f"action: expected a whole number below {self._legal.shape[-1]}, found {action!r}")
        legal = np.flatnonzero(self._legal[self._time, self._class, self._state])
        self._state, reward = self._sample(int(legal[np.argmin(np.abs(legal - int(action)))]))
        self._left -= 1
        self._time += not self._stationary
        is_over = self._time == len(self._legal)
        if is_over:
            reward += self.discount * self._sample(0)[1]
        observation, info = self._observed()
        return observation, reward, is_over, self._stationary and self._left == 0, info
