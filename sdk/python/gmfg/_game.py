"""The class from which a game in Python derives."""

import dataclasses
import inspect
import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, TypeVar, cast, dataclass_transform

import numpy as np

from gmfg._arguments import Floats, Ints

_T = TypeVar("_T")
REQUIRED: Any = dataclasses.MISSING
TRUNCATION = "_gmfg_truncation"  # the attribute that marks such a method


@dataclasses.dataclass(frozen=True)
class Declared:
    default: Any = None
    help: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None


def parameter(
    default: _T = REQUIRED,
    help: str = "",
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> _T:
    """A parameter's default with its line of help and its limits. Without a default, users must give it."""
    return cast(_T, Declared(default, help, at_least, above, at_most, below))


def truncation(method: _T) -> _T:
    """Marks a method of `state` that is true on an end of a grid which only cuts it off.

    A run warns if mass gathers there, and calls the end by the method's docstring or its name.
    """
    vars(method)[TRUNCATION] = True
    return method


@dataclass_transform(kw_only_default=True)
class Game:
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

    States and actions arrive as their numbers, counted from 0, whatever their names or places.

    In place of `...` a method takes whichever of `near`, `time` and `label` it reads, by these names. What it does
    not take, it cannot depend on, and the host then computes it once. A feature cannot read `near`.

    Its annotated attributes are its parameters, and its docstring's first line describes it.
    """

    name: str
    """By default that of the class, in snake case."""
    version: str = "1.0.0"
    equations: str | None = None
    source: str | None = None

    states: int | Sequence[str] | Sequence[float] | Floats | Ints
    """Their number, their names, or their places on a line."""
    actions: int | Sequence[str] | Sequence[float] | Floats | Ints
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

    _declared: ClassVar[dict[str, Declared]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower().lstrip("_")
        cls._declared = {
            key: own for base in reversed(cls.__mro__) for key, own in vars(base).get("_declared", {}).items()
        }
        annotated = [key for key in inspect.get_annotations(cls) if key[0] != "_" and key not in Game.__annotations__]
        for key in [*annotated, *(key for key, value in vars(cls).items() if isinstance(value, Declared))]:
            value = vars(cls).get(key, REQUIRED)
            if isinstance(value, Declared):
                cls._declared[key] = value
                delattr(cls, key) if value.default is REQUIRED else setattr(cls, key, value.default)
            else:
                cls._declared.setdefault(key, Declared())

    def __init__(self, **parameters: Any) -> None:
        if unknown := [key for key in parameters if key not in self._declared]:
            raise ValueError(
                f"unknown key '{unknown[0]}' for game '{self.name}'. The keys are: {', '.join(self._declared)}"
            )
        vars(self).update(parameters)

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


def is_game(value: object) -> bool:
    """An instance or a class."""
    return isinstance(value, Game) or (isinstance(value, type) and issubclass(value, Game))
