"""The class from which a game in Python derives."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeVar, dataclass_transform

import numpy as np

from gmfg._arguments import Floats, Ints
from gmfg._grids import Axis, Grid, Interval
from gmfg._parameters import Plugin

_T = TypeVar("_T")
# The attributes that mark such methods.
TRUNCATION, OUTPUT, ACTION_BOUNDS = "_gmfg_truncation", "_gmfg_output", "_gmfg_action_bounds"


def truncation(method: _T) -> _T:
    """Marks a method of `state` that is true on an end of a grid which only cuts it off.

    A run warns if mass gathers there, and calls the end by the method's docstring or its name.
    """
    vars(method)[TRUNCATION] = True
    return method


def output(method: _T) -> _T:
    """Marks a method of `state`, and of whichever of `action`, `near`, `time` and `label` it names.

    The result reports its mean under the method's name.
    """
    vars(method)[OUTPUT] = True
    return method


def action_bounds(method: _T) -> _T:
    """Marks a method of `state`, and perhaps `near`, `time` and `label`, that gives the least and greatest action.

    For a tuple of intervals it gives one such pair for each. The game is never called outside them.
    """
    vars(method)[ACTION_BOUNDS] = True
    return method


@dataclass_transform(kw_only_default=True)
class Game(Plugin):
    """A game whose methods work on arrays, entry by entry, as NumPy's own functions do.

    It sets `states` and `actions`, and has these methods:

        reward(state, action, ...)         a model, where `transition` gives pairs
        transition(state, action, ...)       (next state, probability),
        step(state, action, random, ...)   or a simulator that gives (next state, reward), or both

    and, where it wants them:

        initial(state[, label])            otherwise uniform
        terminal_reward(state, ...)
        legal(state, action, ...)
        feature(state[, action], ...)      otherwise the whole state measure
        features(state[, action], ...)     several, or a OneHot

    States and actions arrive as their numbers, counted from 0, whatever their names or places. If `actions` is
    a gmfg.Interval, `action` arrives as real numbers instead; for a tuple of intervals, unpack it as `a, b = action`.

    In place of `...` a method takes whichever of `near`, `time` and `label` it reads, by these names. What it does
    not take, it cannot depend on, and the host then computes it once. A feature cannot read `near`.

    Its annotated attributes are its parameters, and its docstring's first line describes it.
    """

    equations: str | None = None
    source: str | None = None

    states: int | Sequence[str] | Sequence[float] | Floats | Ints | Axis | Grid
    """Their number, their names, or their places on a line."""
    actions: int | Sequence[str] | Sequence[float] | Floats | Ints | Interval | tuple[Interval, ...]
    state_coordinates: Sequence[float] | Floats | Ints | None = None
    """Their places on a line, where `states` has their names."""
    action_coordinates: Sequence[float] | Floats | Ints | None = None
    floor_plan: Sequence[Sequence[int]] | Ints | None = None
    """For each state its row, its column and perhaps its floor, for the report."""

    default_horizon: int | Literal["stationary"] = 50
    default_discount: float | None = None
    default_graphon: Any = None
    layers: Mapping[str, Any] = {}
    """Further graphons by name, each with its default, or None. gmfg.parameter adds a line of help."""
    populations: Sequence[str] = ()
    """Named classes of equal size."""

    _kind = "game"

    def setup(self) -> None:
        """Runs once the parameters have their values. Compute what follows from them here."""

    def set_horizon(self, horizon: int) -> None:
        """Runs after `setup`, with the horizon of the run; 0 is stationary."""

    def population_of(self, label: Floats) -> Ints:
        """Which of `populations` each label belongs to."""
        return np.minimum(label * len(self.populations), len(self.populations) - 1).astype(np.int64)

    def _unread(self, method: str) -> set[str]:
        """Which of `near`, `time` and `label` a method takes and yet ignores."""
        return set()
