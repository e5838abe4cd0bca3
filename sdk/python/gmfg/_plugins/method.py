"""Calls one method of a user's game on many entries at once, and checks what it gives."""

import contextlib
import inspect
import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats, Ints, Neighbourhood, OneHot, Random
from gmfg._game import Game
from gmfg._grids import Interval
from gmfg._masks import is_masked, unmasked
from gmfg._messages import warn

Arrays = list[NDArray[Any]]
_IGNORES = {"time": 1, "label": 2, "near": 4}  # as in abi.h
# What an author may mean by an argument that would otherwise receive the action.
_MEANT = {
    **dict.fromkeys(["t", "step"], "time"),
    **dict.fromkeys("m mu z neighbourhood neighborhood neighbours neighbors population distribution".split(), "near"),
    "rng": "random",
}


class Entries(NamedTuple):
    """Arguments that broadcast to `shape`, whose last axis is the lanes: classes, or players."""

    shape: tuple[int, ...]
    time: int
    label: Floats
    state: Ints
    action: NDArray[Any] | None = None  # a tuple of intervals adds a first axis
    near: Floats | None = None  # [layers, features, lanes]
    seeds: NDArray[np.uint64] | None = None
    variant: Ints | None = None  # of each lane, if parameters differ between classes
    lanes: Ints | None = None  # if the last axis runs over agents: the place of each in `near`

    def part(self, places: Sequence[Any]) -> "Entries":
        """`places` has a slice or a list for each axis."""

        def cut(array: Any) -> Any:
            if array is None:
                return None
            own = zip([slice(None), *places][-array.ndim :], array.shape, strict=True)
            return array[tuple(place if extent > 1 else slice(None) for place, extent in own)]

        shape = tuple(np.arange(extent)[place].size for place, extent in zip(places, self.shape, strict=True))
        near = self.near if self.near is None or self.lanes is not None else self.near[..., places[-1]]
        arrays = cut(self.label), cut(self.state), cut(self.action), near, cut(self.seeds), cut(self.variant)
        return Entries(shape, self.time, *arrays, cut(self.lanes))


class _ComparedWithName(Exception):
    pass


class _Watched(np.ndarray):
    """NumPy makes `state == "ill"` false everywhere, in silence."""

    def __eq__(self, other: Any) -> Any:
        if isinstance(other, str):
            raise _ComparedWithName(other)
        return super().__eq__(other)

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)


class _Unwrapped(Neighbourhood):
    """Gives another number where an array of features has a negative one, which NumPy counts from the end."""

    def __getitem__(self, feature: Any) -> Floats:
        values = super().__getitem__(feature)
        return np.where(feature < 0, values / 2 + 0.1, values) if np.ndim(feature) > 1 else values


def _single(value: Any) -> list[Any]:
    return [value]


def _features(value: Any) -> list[Any]:
    return list(value)  # a OneHot becomes its two members


def _successors(value: Any) -> list[Any]:
    pairs = list(value.items() if isinstance(value, dict) else value if hasattr(value, "__iter__") else ())
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ValueError("transition() must yield pairs (next state, probability), or return a list of them")
    return [part for pair in pairs for part in pair]


def _bounds(value: Any) -> list[Any]:
    pairs = list(value) if isinstance(value, tuple | list) else [value]
    pairs = [(pair.low, pair.high) if isinstance(pair, Interval) else pair for pair in pairs]
    pairs = pairs if pairs and isinstance(pairs[0], tuple | list) else [pairs]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ValueError("the bounds must be a pair (least, greatest), or one such pair for each interval")
    return [part for pair in pairs for part in pair]


def _step(value: Any) -> list[Any]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise ValueError("step() must return the pair (next state, reward)")
    return list(value)


# For each method: how many of state and action it may take, what else, and how its result becomes a list.
Form = tuple[int, str, Callable[[Any], list[Any]]]
_FORMS: dict[str, Form] = {
    "reward": (2, "near time label", _single),
    "transition": (2, "near time label", _successors),
    "step": (2, "random near time label", _step),
    "legal": (2, "near time label", _single),
    "terminal_reward": (1, "near time label", _single),
    "initial": (1, "label", _single),
    "feature": (2, "time label", _single),
    "features": (2, "time label", _features),
}
OUTPUT_FORM, BOUNDS_FORM = (2, "near time label", _single), (1, "near time label", _bounds)


class Method:
    def __init__(self, game: Game, name: str, note: Callable[[str], None], form: Form | None = None) -> None:
        self.name, self._layers, self._note = name, tuple(game.layers), note
        most, offered, self._listed = form or _FORMS[name]
        self._leading, self._named = 0, []
        usage = f"{name}({', '.join(['state', 'action'][:most])}) may also take {', '.join(offered.split())}"
        for key, own in inspect.signature(getattr(game, name)).parameters.items():
            if key in offered.split():
                self._named.append(key)
            elif self._leading > 0 and key in _MEANT:
                raise ValueError(f"{name}() takes '{key}', which should be called '{_MEANT[key]}': {usage}")
            elif self._leading < most and not self._named and key not in _IGNORES and own.kind < own.VAR_POSITIONAL:
                self._leading += 1
            elif own.default is own.empty:
                raise ValueError(f"{name}() cannot take '{key}' there: {usage}, by these names")
        read = set(self._named) - game._unread(name)
        self.ignores = sum(flag for key, flag in _IGNORES.items() if key not in read)
        self.ignores_label = "label" not in self._named
        self.gave_one_hot, self.reads_action = False, self._leading == 2
        self._calls, self._next_check = itertools.count(1), 1

    @staticmethod
    def all_of(game: Game, note: Callable[[str], None]) -> dict[str, "Method"]:
        return {name: Method(game, name, note) for name in _FORMS if getattr(game, name, None) is not None}

    def __call__(self, game: Game, entries: Entries, near: type[Neighbourhood] = Neighbourhood) -> Arrays:
        """The arrays that it gives, each of which broadcasts to the entries' shape."""
        named: dict[str, Any] = {}
        for key in self._named:
            if key == "near" and entries.near is not None:
                named[key] = near(entries.near, self._layers, 0, entries.lanes)
            elif key == "random" and entries.seeds is not None:
                named[key] = Random(entries.seeds)
            else:
                named[key] = getattr(entries, key)
        try:
            # np.where computes both branches, and a reward is computed where its action is illegal too.
            with np.errstate(all="ignore"):
                result = getattr(game, self.name)(*(entries.state, entries.action)[: self._leading], **named)
                if result is None:
                    raise ValueError(f"{self.name}() returned None")
                self.gave_one_hot = isinstance(result, OneHot)
                return [
                    self._checked(self._unmasked(value, game, entries), entries.shape) for value in self._listed(result)
                ]
        except (ValueError, TypeError) as fault:
            if "truth value of an array" in str(fault) or "converted to Python scalars" in str(fault):
                fault.add_note(
                    f"{self.name}() gets arrays: write np.where for if, np.minimum for min, np.log for math.log"
                )
            raise

    def _unmasked(self, value: Any, game: Game, entries: Entries) -> Any:
        """What belongs to an illegal action is never used, so it may be masked."""
        if type(value) is np.ndarray:
            return value
        if self.name in ("reward", "transition") and getattr(game, "legal", None) is not None and is_masked(value):
            legal = Method(game, "legal", self._note)(game, entries)[0]
            if not np.logical_and(np.ma.getmaskarray(np.ma.asarray(value)), legal).any():
                return value
        return unmasked(value, f"what {self.name}() gave")

    def _checked(self, value: Any, shape: tuple[int, ...]) -> NDArray[Any]:
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            raise ValueError(f"{self.name}() must give real numbers, but gave {type(value).__name__} of {array.dtype}")
        if array.shape not in (shape, (1, *shape[1:]), ()) and (
            array.ndim > len(shape)
            or any(own not in (1, wanted) for own, wanted in zip(array.shape[::-1], shape[::-1]))
        ):
            raise ValueError(
                f"{self.name}() gave an array of shape {array.shape}, but its arguments broadcast to {shape}. It must "
                "work entry by entry: index your own tables with them, as in self.costs[state, action]"
            )
        return array

    def check_now_and_then(self, game_of: Callable[[Entries], Game], entries: Entries, arrays: Arrays) -> None:
        """Asks again for two single entries, in calls 1, 10, 100 and so on.

        A method that mixes its entries, as by a sum over them, would give wrong numbers of the right shape.
        """
        if next(self._calls) < self._next_check or max(entries.shape) == 1:
            return
        if self._next_check == 1:
            self._refuse_names(game_of, entries.part([slice(0, 1)] * len(entries.shape)))
        self._next_check *= 10
        for index in ([extent - 1 for extent in entries.shape], [extent // 3 for extent in entries.shape]):
            one = entries.part([slice(at, at + 1) for at in index])
            together = self._gist([np.broadcast_to(array, entries.shape)[tuple(index)] for array in arrays])
            alone, again = (self._gist([own.item() for own in self(game_of(one), one)]) for _ in range(2))
            if np.shape(together) == np.shape(alone) and np.allclose(together, alone, 1e-6, 1e-9, equal_nan=True):
                continue
            if self.name == "step" and not np.array_equal(alone, again):
                return warn("step() does not draw its numbers from `random`, so the run cannot be repeated")
            raise ValueError(
                f"{self.name}() gives another result for state {one.state.item()} alone than among others. It must "
                "work entry by entry, so it cannot sum over its arguments, or keep anything between calls"
            )

    def note_wrapping(self, game: Game, entries: Entries, arrays: Arrays) -> None:
        """near[state - 1] wraps round at state 0, whereas near[state + 1] fails at the other end."""
        if self._next_check > 1 or "near" not in self._named or self.name == "step":
            return
        with contextlib.suppress(Exception):
            again = self(game, entries, _Unwrapped)
            if not all(np.array_equal(own, other, equal_nan=True) for own, other in zip(arrays, again)):
                self._note(
                    f"{self.name}() reads `near` at a negative index, which wraps round to the last features. If that "
                    "is meant, take the index modulo their number; if not, clip it"
                )

    def _refuse_names(self, game_of: Callable[[Entries], Game], one: Entries) -> None:
        action = None if one.action is None else one.action.view(_Watched)
        try:
            self(game_of(one), one._replace(state=one.state.view(_Watched), action=action))
        except _ComparedWithName as name:
            raise ValueError(
                f"{self.name}() compares with '{name}', but it gets states and actions as numbers, counted from 0"
            ) from None
        except Exception:  # it may take only plain arrays
            return

    def _gist(self, numbers: list[Any]) -> Floats:
        values = np.array(numbers, dtype=float)
        return np.array([np.sqrt(2 + np.abs(values[::2])) @ values[1::2]]) if self.name == "transition" else values
