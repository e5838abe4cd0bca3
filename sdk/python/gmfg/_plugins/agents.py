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


def intervals_of(game: Game) -> list[Interval]:
    """None if its actions are finite."""
    actions = getattr(game, "actions", None)
    listed = list(actions) if isinstance(actions, tuple | list) else [actions]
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

    def _entries(self, batch: Batch, agents: Agents) -> Entries:
        """One class has its agents on the first axis, so that all of them share its neighbourhood."""
        time, labels, near, variants = batch
        label, state = np.frombuffer(labels), np.frombuffer(agents[1], np.int32).astype(np.int64)
        felt = np.frombuffer(near).reshape(1 + len(self._game.layers), -1, len(label))
        variant = np.frombuffer(variants).astype(np.int64) if variants else None
        shape, lanes, action = (len(state), 1), None, None
        if len(label) > 1:
            shape, lanes = (1, len(state)), np.frombuffer(agents[0], np.int32).astype(np.int64)
            label, variant = label[lanes], None if variant is None else variant[lanes]
        if agents[2]:
            numbers = np.frombuffer(agents[2])
            action = (
                numbers.reshape(-1, self.dimensions).T.reshape(-1, *shape) if self._is_box else numbers.reshape(shape)
            )
        action = action if self.dimensions or action is None else action.astype(np.int64)
        return Entries(shape, time, label, state.reshape(shape), action, felt, None, variant, lanes)

    def _rows(self, method: Method, batch: Batch, agents: Agents, dtypes: tuple[type, ...] = (float,)) -> list[Any]:
        """The arrays that it gives, dealt in turn to one table [row, agent] for each type."""
        entries = self._entries(batch, agents)
        arrays = self._variants.call(method, entries)
        return [self._table(arrays[at :: len(dtypes)], entries.shape, dtype) for at, dtype in enumerate(dtypes)]

    @staticmethod
    def _table(arrays: Arrays, shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
        table: NDArray[Any] = np.empty((len(arrays), *shape), dtype)
        for row, array in zip(table, arrays, strict=True):
            row[...] = array if dtype is float or array.dtype.kind != "f" else as_states(array, "transition")
        return table.reshape(len(arrays), -1)

    def bounds(self, batch: Batch, agents: Agents) -> list[Floats]:
        assert self.bounds_method is not None
        low, high = self._rows(self.bounds_method, batch, agents, (float, float))
        if len(low) != self.dimensions:
            raise ValueError(
                f"{self.bounds_method.name}() gave {len(low)} pairs of bounds, for {self.dimensions} intervals"
            )
        return [np.ascontiguousarray(low.T), np.ascontiguousarray(high.T)]

    def rewards(self, batch: Batch, agents: Agents) -> Floats:
        return self._rows(self._methods["reward" if agents[2] else "terminal_reward"], batch, agents)[0]

    def transitions(self, batch: Batch, agents: Agents) -> list[Any]:
        return self._rows(self._methods["transition"], batch, agents, (np.int32, float))

    def features(self, batch: Batch, agents: Agents) -> Floats:
        [table] = self._rows(self._methods["features"], batch, agents)
        if self._methods["features"].gave_one_hot:
            table = (table[0] == np.arange(self.feature_count)[:, None]).astype(float)
        if len(table) != self.feature_count:
            raise ValueError("features() must always give the same number of features, and at least one")
        return np.ascontiguousarray(table.T)

    def output(self, batch: Batch, agents: Agents, which: int) -> Floats:
        return self._rows(self.outputs[which], batch, agents)[0]

    def any_action(self) -> Floats:
        """The point of the box that is nearest to 0, for an array [1, 1, 1]."""
        point = np.clip(0.0, self.box()[::2], self.box()[1::2])
        return point.reshape((-1, 1, 1, 1) if self._is_box else (1, 1, 1))
