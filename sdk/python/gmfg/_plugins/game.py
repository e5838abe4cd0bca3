"""A user's game in the arrays of the ABI. native/game_tables.cpp calls it."""

import math
from collections.abc import Callable, Sized
from numbers import Integral
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats, Ints, to_uniform
from gmfg._game import ACTION_BOUNDS, OUTPUT, TRUNCATION, Game
from gmfg._masks import unmasked
from gmfg._grids import Grid
from gmfg._plugins.agents import AgentModel, Batch, as_states, intervals_of, marked_methods
from gmfg._plugins.method import Arrays, Entries, Method
from gmfg._plugins.variants import Variants

Pairs = tuple[bytes, bytes, bytes]  # states, actions, and in which lanes they are legal, if not in all

# Members that would be passed over in silence, and what their authors meant.
_SLIPS = {
    "horizon": "default_horizon",
    "discount": "default_discount",
    "graphon": "default_graphon",
    **dict.fromkeys(["terminal", "terminal_rewards", "final_reward"], "terminal_reward"),
    **dict.fromkeys(["initial_distribution", "initial_law", "initial_state", "initials", "mu0"], "initial"),
    **dict.fromkeys(["legal_actions", "is_legal", "allowed"], "legal"),
    **dict.fromkeys(["set_up", "prepare"], "setup"),
}


def _is_passed_over(game: Game, slip: str, meant: str) -> bool:
    """Unless the class that brings in `slip`, or one derived from it, also sets what gmfg looks for."""
    classes = [own for own in type(game).__mro__ if own not in Game.__mro__]
    places = [at for at, own in enumerate(classes) if slip in vars(own)]
    return bool(places) and not any(meant in vars(own) for own in [game, *classes[: places[-1] + 1]])


def _indices(numbers: bytes, width: int) -> Ints:
    return np.frombuffer(numbers, np.int32).astype(np.int64).reshape(-1, width)


def _filled(array: NDArray[Any], shape: tuple[int, ...]) -> Floats:
    return np.ascontiguousarray(array if array.shape == shape else np.broadcast_to(array, shape), dtype=float)


class BoundGame:
    def __init__(self, game: Game, note: Callable[[str], None]) -> None:
        for slip, meant in _SLIPS.items():
            if _is_passed_over(game, slip, meant) and slip not in marked_methods(game, OUTPUT) + marked_methods(
                game, ACTION_BOUNDS
            ):
                raise ValueError(
                    f"it has '{slip}', where gmfg looks for '{meant}'. If that is meant, start its name with _"
                )
        game.setup()
        self._game, self._variants, self._methods = game, Variants(game), Method.all_of(game, note)
        if (
            "feature" in self._methods
            and self._methods.setdefault("features", self._methods["feature"]).name != "feature"
        ):
            raise ValueError("it has both feature() and features(), and needs only one")
        if self.has("reward") != self.has("transition") or not (self.has("reward") or self.has("step")):
            raise ValueError("it needs the methods reward() and transition(), or step()")
        self.has_floor_plan = game.floor_plan is not None
        self.agents = AgentModel(game, self._variants, self._methods, note)
        self._truncations = [getattr(type(game), name) for name in sorted(marked_methods(game, TRUNCATION))]
        self.truncation_names = [
            (method.__doc__ or "").strip().partition("\n")[0].removesuffix(".") or f"`{method.__name__}`"
            for method in self._truncations
        ]

    def has(self, method: str) -> bool:
        return method in self._methods

    def reads_action(self, method: str) -> bool:
        return self.has(method) and self._methods[method].reads_action

    def ignored_by(self, method: str) -> int:
        return self._methods[method].ignores if self.has(method) else 0

    def adopt(self, other: "BoundGame") -> float:
        return self._variants.number_of(other._game)

    def usual_horizon(self) -> int:
        horizon = self._game.default_horizon
        if horizon != "stationary" and not (isinstance(horizon, Integral) and int(horizon) > 0):
            raise ValueError(f"default_horizon must be a number of steps or 'stationary', not {horizon!r}")
        return 0 if horizon == "stationary" else int(horizon)

    def shape(self, horizon: int) -> None:
        self._game.set_horizon(horizon)
        self._horizon = horizon
        if len(intervals_of(self._game)) != self.agents.dimensions:
            raise ValueError("continuous `actions` must be set before set_horizon(), which may only change their ends")
        self._items = {
            "state": self._items_of("state"),
            "action": () if self.agents.dimensions else self._items_of("action"),
        }
        self.states, self.actions = len(self._items["state"]), len(self._items["action"])
        self._state, self._action = np.arange(self.states)[:, None], np.arange(self.actions)[:, None, None]
        self._state.flags.writeable = self._action.flags.writeable = False
        self.discount = float(self._game.default_discount or 0)
        self.feature_count = 0
        if self.has("features"):
            action = self.agents.any_action() if self.agents.dimensions else self._action[:1]
            one = Entries((1, 1, 1), 0, np.array([0.5]), self._state[:1], action)
            self.feature_count = self.agents.feature_count = self._count_features(self._call("features", one))
        self._layers = 1 + len(self._game.layers)
        self.rows = self._layers * (self.feature_count or self.states)

    def _items_of(self, kind: str) -> Any:
        items = getattr(self._game, f"{kind}s", None)
        items = unmasked(items() if callable(items) else items, f"`{kind}s`")
        if not isinstance(items, Integral | Sized) or isinstance(items, str):
            raise ValueError(f"it must set `{kind}s` to their number, their names or their coordinates")
        items = (
            range(int(items))
            if isinstance(items, Integral)
            else range(len(items))
            if isinstance(items, Grid)
            else items
        )
        for key in (f"{kind}_coordinates", "floor_plan")[: 2 if kind == "state" else 1]:
            if (listed := unmasked(getattr(self._game, key), f"`{key}`")) is not None and len(listed) != len(items):
                raise ValueError(f"`{key}` has {len(listed)} entries, for {len(items)} {kind}s")
        if len(items) == 0:
            raise ValueError(f"it has no {kind}s")
        return items if isinstance(items, range | list | tuple | np.ndarray) else list(cast(Any, items))

    def describe(self, kind: str, index: int) -> tuple[str, float]:
        item, places = self._items[kind][index], getattr(self._game, f"{kind}_coordinates")
        counted = isinstance(self._items[kind], range) and not isinstance(getattr(self._game, f"{kind}s"), range)
        placed = not counted and isinstance(item, int | float | np.number)
        place = places[index] if places is not None else item if placed else math.nan
        return "" if counted or placed else str(item), float(place)

    def cell(self, state: int) -> list[int]:
        plan: Any = self._game.floor_plan
        return [*map(int, plan[state]), 0]

    def truncated_states(self, end: int) -> Floats:
        return _filled(np.asarray(self._truncations[end](self._game, self._state[:, 0])), (self.states,))

    def is_terminal(self, time: int) -> bool:
        return time == self._horizon > 0

    def _call(self, method: str, entries: Entries) -> Arrays:
        return self._variants.call(self._methods[method], entries)

    def _entries(self, batch: Batch, leading: tuple[int, ...], state: Ints, action: Ints | None = None) -> Entries:
        time, labels, near, variants = batch
        label = np.frombuffer(labels)
        felt = np.frombuffer(near).reshape(self._layers, -1, len(label))
        variant = np.frombuffer(variants).astype(np.int64) if variants else None
        return Entries((*leading, len(label)), time, label, state, action, felt, None, variant)

    def _listed(self, batch: Batch, pairs: Pairs) -> tuple[Entries, Any, NDArray[np.bool_] | None]:
        """The pairs that are legal in some lane, their places among all, and where each of all is legal."""
        state, action = _indices(pairs[0], 1), _indices(pairs[1], 1)
        legal = np.frombuffer(pairs[2]).reshape(len(state), -1) != 0 if pairs[2] else None
        if legal is None or legal.all():
            return self._entries(batch, (len(state),), state, action), slice(None), None
        kept = np.flatnonzero(legal.any(axis=1))
        return self._entries(batch, (len(kept),), state[kept], action[kept]), kept, legal

    def _single(self, method: str, entries: Entries) -> Floats:
        return _filled(self._call(method, entries)[0], entries.shape)

    def initial(self, labels: bytes) -> Floats:
        label = np.frombuffer(labels)
        entries = Entries((self.states, len(label)), 0, label, self._state)
        return self._single("initial", entries) if self.has("initial") else np.full(entries.shape, 1 / self.states)

    def _count_features(self, arrays: Arrays) -> int:
        count = int(arrays[1].item()) if self._methods["features"].gave_one_hot else len(arrays)
        if count < 1 or self.feature_count not in (0, count):
            raise ValueError("features() must always give the same number of features, and at least one")
        return count

    def features(self, time: int, labels: bytes) -> tuple[Ints, Ints, Floats]:
        """Compressed rows, one for each pair, of the features that are not 0 in every lane."""
        label, pairs = np.frombuffer(labels), self.actions * self.states
        entries = Entries((self.actions, self.states, len(label)), time, label, self._state, self._action)
        arrays = self._call("features", entries)
        count = self._count_features(arrays)
        if self._methods["features"].gave_one_hot:
            chosen = _filled(arrays[0], entries.shape).reshape(pairs, -1)
            if not ((chosen < count) & (chosen == np.floor(chosen))).all():
                raise ValueError(f"features() must name one of its {count} features by a whole number, counted from 0")
            keys = np.unique((np.arange(pairs)[:, None] * count + chosen.astype(np.int64))[chosen >= 0])
            pair, feature = np.divmod(keys, count)
            values = (chosen[pair] == feature[:, None]).astype(float)
        else:
            table = np.stack([_filled(array, entries.shape).reshape(pairs, -1) for array in arrays], axis=1)
            pair, feature = np.nonzero((table != 0).any(axis=2))
            values = table[pair, feature]
        return np.searchsorted(pair, np.arange(pairs + 1)), np.ascontiguousarray(feature), values

    def rewards(self, batch: Batch, first_state: int, states: int, first_action: int, actions: int) -> Floats:
        state, action = self._state[first_state:][:states], self._action[first_action:][:actions]
        return self._single("reward", self._entries(batch, (actions, states), state, action))

    def terminal_rewards(self, batch: Batch, first: int, states: int) -> Floats:
        return self._single("terminal_reward", self._entries(batch, (states,), self._state[first:][:states]))

    def legal(self, batch: Batch, pairs: Pairs) -> Floats:
        return (self._single("legal", self._listed(batch, pairs)[0]) > 0).astype(float)

    def legal_rewards(self, batch: Batch, pairs: Pairs) -> Floats:
        entries, kept, legal = self._listed(batch, pairs)
        if legal is None:
            return self._single("reward", entries)
        rewards = np.zeros(legal.shape)
        rewards[kept] = self._single("reward", entries)
        return np.where(legal, rewards, 0)

    def transitions(self, batch: Batch, pairs: Pairs) -> tuple[NDArray[np.int32], Floats]:
        """Both arrays are [pairs * successors, lanes]."""
        entries, kept, legal = self._listed(batch, pairs)
        arrays = self._call("transition", entries)
        shape = (entries.shape[0] if legal is None else len(legal), len(arrays) // 2, entries.shape[1])
        whole = all(array.dtype.kind != "f" for array in arrays[::2])
        states, chances = np.zeros(shape, np.int64 if whole else float), np.zeros(shape)
        for row in range(shape[1]):
            states[kept, row], chances[kept, row] = arrays[2 * row], arrays[2 * row + 1]
        if legal is not None:  # an illegal entry keeps its states if it can, so that the lanes stay alike
            allowed = legal[:, None, :]
            if not (whole and states.min() >= 0 and states.max() < self.states):
                states = np.where(allowed | ((states >= 0) & (states < self.states) & (states % 1 == 0)), states, 0)
            chances = np.where(allowed, chances, np.arange(shape[1])[:, None] == 0)
        return as_states(states, "transition").reshape(-1, shape[2]), chances.reshape(-1, shape[2])

    def last_step(self, batch: Batch, states: bytes) -> Floats:
        state = _indices(states, len(batch[1]) // 8)
        entries = self._entries(batch, (len(state),), state)
        return self._single("terminal_reward", entries) if self.has("terminal_reward") else np.zeros(entries.shape)

    def step(self, batch: Batch, states: bytes, actions: bytes, seeds: bytes) -> tuple[NDArray[np.int32], Floats]:
        lanes = len(batch[1]) // 8
        state, bits = _indices(states, lanes), np.frombuffer(seeds, np.uint64).reshape(-1, lanes)
        entries = self._entries(batch, (len(state),), state, _indices(actions, lanes))._replace(seeds=bits)
        if not self.has("step"):
            return self._drawn(self._call("transition", entries), to_uniform(bits)), self._single("reward", entries)
        following, reward = self._call("step", entries)
        if not np.isfinite(reward).all():
            raise ValueError("step() gave a reward that is NaN or infinite")
        return as_states(np.broadcast_to(following, entries.shape), "step"), _filled(reward, entries.shape)

    @staticmethod
    def _drawn(successors: Arrays, draw: Floats) -> NDArray[np.int32]:
        """-1 where they are no distribution. The host then asks the model why."""
        drawn, total, least = np.full(draw.shape, -1), np.zeros(draw.shape), np.zeros(draw.shape)
        for state, chance in zip(successors[::2], successors[1::2], strict=True):
            drawn = np.where((chance > 0) & (total <= draw), state, drawn)
            total, least = total + chance, np.minimum(least, chance)
        return as_states(np.where(np.abs(total - 1) - 1e3 * least <= 1e-9, drawn, -1), "transition")
