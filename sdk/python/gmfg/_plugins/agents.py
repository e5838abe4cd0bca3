"""A user's game on lists of agents: its continuous model, and its outputs. native/game_tables.cpp calls it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats
from gmfg._game import ACTION_BOUNDS, OUTPUT, Game
from gmfg._grids import Interval
from gmfg._plugins.method import BOUNDS_FORM, OUTPUT_FORM, Arrays, Entries, Method
from gmfg._plugins.variants import Variants

Batch = tuple[int, bytes, bytes, bytes]  # the time; the labels, neighbourhoods and variants of the lanes
Agents = tuple[bytes, bytes, bytes]  # lanes, states and actions


def marked_methods(game: Game, mark: str) -> list[str]:
    """In the order of their definitions."""
    members = {key: own for base in reversed(type(game).__mro__) for key, own in vars(base).items()}
    return [key for key, own in members.items() if mark in getattr(getattr(own, "__func__", own), "__dict__", ())]


def as_states(array: NDArray[Any], method: str) -> NDArray[np.int32]:
    if array.dtype.kind == "f" and (broken := ~((array % 1 == 0) & (np.abs(array) < 2**31))).any():
        raise ValueError(f"{method}() gave {array[broken][0]} as a next state, which must be a whole number")
    return np.ascontiguousarray(array, dtype=np.int32)


def _as_floats(arrays: Arrays) -> Arrays:
    return [np.asarray(own, float) for own in arrays]


def intervals_of(game: Game) -> list[Interval]:
    """None if its actions are finite."""
    actions = getattr(game, "actions", None)
    listed: list[Any] = list(actions) if isinstance(actions, tuple | list) else [actions]
    return listed if listed and all(isinstance(own, Interval) for own in listed) else []


class AgentModel:
    def __init__(self, game: Game, variants: Variants, methods: dict[str, Method], note: Callable[[str], None]) -> None:
        self._game, self._variants, self._methods = game, variants, methods
        self.dimensions = len(intervals_of(game))
        self._is_box = self.dimensions > 0 and not isinstance(game.actions, Interval)
        self.outputs = [Method(game, name, note, OUTPUT_FORM) for name in marked_methods(game, OUTPUT)]
        bounds = [Method(game, name, note, BOUNDS_FORM) for name in marked_methods(game, ACTION_BOUNDS)]
        self.bounds_method = bounds[0] if bounds else None
        if len(bounds) > min(self.dimensions, 1):
            raise ValueError("@gmfg.action_bounds marks one method, of a game whose `actions` are a gmfg.Interval")
        if self.dimensions > 3:
            raise ValueError(f"its actions have {self.dimensions} intervals, and may have up to 3")
        if self.dimensions and "legal" in methods:
            raise ValueError("continuous actions have @gmfg.action_bounds in place of legal()")
        if self.dimensions and "step" in methods:
            raise ValueError("continuous actions need reward() and transition(), and no step()")
        self.feature_count = 0

    def box(self) -> list[float]:
        return [float(end) for own in intervals_of(self._game) for end in (own.low, own.high)]

    def _entries(self, batch: Batch, agents: Agents, method: Method) -> Entries:
        """The axes are the actions tried and the states. One class has a last axis of its own, as in a finite game."""
        time, labels, near, variants = batch
        label, state = np.frombuffer(labels), np.frombuffer(agents[1], np.int64)
        felt = np.frombuffer(near).reshape(1 + len(self._game.layers), -1, len(label))
        variant = np.frombuffer(variants).astype(np.int64) if variants else None
        places: tuple[int, ...] = (len(state), 1)
        lanes = action = None
        if len(label) > 1:
            places, lanes = (len(state),), np.frombuffer(agents[0], np.int64)
            label = label[:1] if method.ignores_label else label[lanes]
            variant = None if variant is None else variant[lanes]
        shape = (max(len(agents[2]) // len(agents[1]) // max(self.dimensions, 1), 1), *places)
        if agents[2]:
            action = np.frombuffer(agents[2]).reshape((-1, *shape) if self._is_box else shape)
            action = action if self.dimensions else action.astype(np.int64)
        return Entries(shape, time, label, state.reshape(1, *places), action, felt, None, variant, lanes)

    def _call(self, method: Method, batch: Batch, agents: Agents) -> Arrays:
        return self._variants.call(method, self._entries(batch, agents, method))

    def bounds(self, batch: Batch, agents: Agents) -> tuple[Arrays, Arrays]:
        assert self.bounds_method is not None
        ends = _as_floats(self._call(self.bounds_method, batch, agents))
        if len(ends) != 2 * self.dimensions:
            given = f"{self.bounds_method.name}() gave {len(ends) // 2} pairs of bounds"
            raise ValueError(f"{given}, for {self.dimensions} intervals")
        return ends[::2], ends[1::2]

    def rewards(self, batch: Batch, agents: Agents) -> Arrays:
        return _as_floats(self._call(self._methods["reward" if agents[2] else "terminal_reward"], batch, agents))

    def transitions(self, batch: Batch, agents: Agents) -> tuple[Arrays, Arrays]:
        arrays = self._call(self._methods["transition"], batch, agents)
        states = [
            as_states(own, "transition").reshape(own.shape) if own.dtype.kind == "f" else own for own in arrays[::2]
        ]
        return [np.asarray(own, np.int64) for own in states], _as_floats(arrays[1::2])

    def features(self, batch: Batch, agents: Agents) -> Arrays:
        arrays = self._call(self._methods["features"], batch, agents)
        if self._methods["features"].gave_one_hot:
            arrays = [np.asarray(arrays[0] == index) for index in range(self.feature_count)]
        if len(arrays) != self.feature_count:
            raise ValueError("features() must always give the same number of features, and at least one")
        return _as_floats(arrays)

    def output(self, batch: Batch, agents: Agents, which: int) -> Arrays:
        return _as_floats(self._call(self.outputs[which], batch, agents))

    def any_action(self) -> Floats:
        """The point of the box that is nearest to 0, for an array [1, 1, 1]."""
        point = np.clip(0.0, self.box()[::2], self.box()[1::2])
        return point.reshape((-1, 1, 1, 1) if self._is_box else (1, 1, 1))
