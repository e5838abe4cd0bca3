"""Continuous actions, and grids for continuous states. They follow gmfg/grid.hpp."""

import dataclasses
import functools
import importlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from gmfg._arguments import Floats, Ints
from gmfg._masks import real_array

_TAILS = 8  # deviations, beyond which lies less than 1e-15


@dataclasses.dataclass(frozen=True)
class Interval:
    """The real numbers from `low` to `high`, as a game's `actions`. The ends belong to it, and may be infinite."""

    low: float
    high: float


@functools.cache
def _erfc() -> Callable[[Floats], Floats]:
    try:
        return importlib.import_module("scipy.special").erfc
    except ImportError:
        return np.vectorize(math.erfc, otypes=[float])


def _excess(lead: Floats, deviation: Floats) -> Floats:
    """E max(lead + deviation Z, 0)."""
    z = lead / np.maximum(deviation, 1e-150) / math.sqrt(2)
    return lead * _erfc()(-z) / 2 + deviation * np.exp(-(np.minimum(np.abs(z), 30) ** 2)) / math.sqrt(2 * math.pi)


class Axis:
    """Axis(points), or Axis(low, high, count) for even ones. `axis[i]` is a position, also for an array of points.

    A move stops at the ends. On even points, `bounds` may make it turn back or come in at the other end; where it
    wraps, `high` is `low` again, and so no point of its own.
    """

    def __init__(
        self,
        low: ArrayLike,
        high: float | None = None,
        count: int | None = None,
        bounds: Literal["clamp", "reflect", "wrap"] = "clamp",
    ) -> None:
        if bounds not in ("clamp", "reflect", "wrap") or (count is None and (bounds != "clamp" or high is not None)):
            raise ValueError(
                "write Axis(points), or Axis(low, high, count) with the bounds 'clamp', 'reflect' or 'wrap'"
            )
        points = real_array(low, "the points of an Axis").copy()
        if count is not None and high is not None:
            points = np.linspace(points, high, count, endpoint=bounds != "wrap")
        if points.ndim != 1 or len(points) < 2 or not (np.diff(points) > 0).all() or not np.isfinite(points).all():
            raise ValueError("an Axis needs at least two points, which are finite and rise")
        points.flags.writeable = False
        self.points, self.size, self._bounds = points, len(points), bounds
        self._spacings = np.diff(points)
        self._even_spacing = None if count is None else (points[-1] - points[0]) / (self.size - 1)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, point: Any) -> Any:
        return self.points[point]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.points, dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<gmfg.Axis of {self.size} points from {self.points[0]:g} to {self.points[-1]:g}>"

    def _below(self, position: Floats) -> Ints:
        """The point below. Unless the ends clamp, its number may lie beyond them."""
        if self._even_spacing is None:
            return np.searchsorted(self.points[1:-1], position, side="right")
        place = np.floor(np.nan_to_num((position - self.points[0]) / self._even_spacing))
        ends = (0, self.size - 2) if self._bounds == "clamp" else (-1e15, 1e15)
        return np.clip(place, *ends).astype(np.int64)

    def _stretch(self, point: Ints) -> tuple[Floats, Any]:
        """Its position, and the distance to the next."""
        if self._even_spacing is None:
            return self.points.take(point, mode="clip"), self._spacings.take(point, mode="clip")
        return self.points[0] + point * self._even_spacing, self._even_spacing

    def _inside(self, point: Ints) -> Ints:
        if self._bounds == "clamp":
            return np.minimum(point, self.size - 1)
        turn = self.size if self._bounds == "wrap" else 2 * self.size - 2
        return np.where(point % turn >= self.size, turn - point % turn, point % turn)

    def nearest(self, position: ArrayLike) -> Ints:
        (below, _), (above, share) = self.move(position)
        return np.where(share >= 0.5, above, below)

    def move(self, position: ArrayLike, deviation: ArrayLike = 0) -> Iterator[tuple[Ints, Floats]]:
        """Points with their shares, for position + deviation Z with a standard normal Z.

        A position between two points is shared between them in proportion, so a move keeps its mean.
        """
        mean, spread = np.asarray(position, dtype=float), np.asarray(deviation, dtype=float)
        if not spread.any():
            start, spacing = self._stretch(point := self._below(mean))
            above = np.minimum(np.maximum((mean - start) / spacing, 0), 1)
            yield point if self._bounds == "clamp" else self._inside(point), 1 - above
            yield self._inside(point + 1), above
            return
        if not ((spread >= 0) & (spread < np.inf)).all():
            raise ValueError("the noise on a grid is negative or not finite")
        if self._bounds != "clamp":  # noise that spans three turns is uniform to the last digit
            spread = np.minimum(spread, 3 * self.size * self._spacings[0])
        first = self._below(mean - _TAILS * spread)
        count = np.max(self._below(mean + _TAILS * spread) - first) + 2
        points = first + np.arange(count).reshape(-1, *[1] * first.ndim)
        starts, spacings = self._stretch(points)
        excess = _excess(mean - starts, spread)
        above = np.ones((count + 1, *first.shape))  # the chance to land on each point or beyond it
        above[1:-1] = np.maximum(excess[:-1] - excess[1:], 0) / (spacings if np.isscalar(spacings) else spacings[:-1])
        above[-1] = 0
        np.minimum.accumulate(above, out=above)
        yield from zip(self._inside(points), above[:-1] - above[1:])

    def share(self, point: ArrayLike, position: ArrayLike, deviation: ArrayLike = 0) -> Floats:
        """The probability of a point under that law, as for `initial`."""
        return np.asarray(sum(share * (reached == point) for reached, share in self.move(position, deviation)))


class Grid:
    """The points of several axes, numbered with the last axis running fastest. `grid[i]` is a tuple of positions."""

    def __init__(self, *axes: Axis) -> None:
        if not axes or not all(isinstance(axis, Axis) for axis in axes):
            raise ValueError("write Grid(first, second), with a gmfg.Axis for each dimension")
        self.axes, self.shape = axes, tuple(map(len, axes))
        self.size = math.prod(self.shape)

    def __len__(self) -> int:
        return self.size

    def indices(self, point: Any) -> tuple[Ints, ...]:
        return tuple(point // math.prod(self.shape[at + 1 :]) % size for at, size in enumerate(self.shape))

    def __getitem__(self, point: Any) -> tuple[Floats, ...]:
        if np.any(np.asarray(point) >= self.size):
            raise IndexError(f"the grid has {self.size} points")
        return tuple(axis[index] for axis, index in zip(self.axes, self.indices(point), strict=True))

    def _point(self, indices: Sequence[Ints]) -> Ints:
        return np.asarray(sum(index * math.prod(self.shape[at + 1 :]) for at, index in enumerate(indices)))

    def _by_axis(self, position: Sequence[ArrayLike], deviation: Any) -> Iterator[tuple[Axis, ArrayLike, ArrayLike]]:
        return zip(
            self.axes, position, [deviation] * len(self.axes) if np.isscalar(deviation) else deviation, strict=True
        )

    def nearest(self, position: Sequence[ArrayLike]) -> Ints:
        return self._point([axis.nearest(own) for axis, own, _ in self._by_axis(position, 0)])

    def move(self, position: Sequence[ArrayLike], deviation: Any = 0) -> Iterator[tuple[Ints, Floats]]:
        """As for an Axis, with one position and perhaps one deviation for each. Their noise is independent."""
        for parts in itertools.product(
            *(axis.move(own, noise) for axis, own, noise in self._by_axis(position, deviation))
        ):
            yield self._point([index for index, _ in parts]), np.asarray(math.prod(share for _, share in parts))

    def share(self, point: Any, position: Sequence[ArrayLike], deviation: Any = 0) -> Floats:
        parts = zip(self.indices(point), self._by_axis(position, deviation), strict=True)
        return np.asarray(math.prod(axis.share(index, own, noise) for index, (axis, own, noise) in parts))
