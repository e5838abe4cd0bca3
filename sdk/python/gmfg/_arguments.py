"""What the methods of a game take and give, beside NumPy's arrays."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmfg._masks import unmasked

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]


class Neighbourhood:
    """The features that many classes feel, or by default their neighbours' mass on each state.

    `near[k]` has one number for each class. `k` may be an array such as `state`.
    """

    __array_ufunc__ = None  # so that an array leaves `@` to this class

    def __init__(self, layers: Floats, names: Sequence[str] = (), number: int = 0, lanes: Ints | None = None) -> None:
        """With `lanes`, each entry has the class of that number."""
        self._layers, self._names, self._number, self._lanes = layers, names, number, lanes

    def _by_entry(self, by_class: Floats) -> Floats:
        return by_class if self._lanes is None else by_class.take(self._lanes, axis=-1)

    @property
    def values(self) -> Floats:
        """The plain array [features, classes]."""
        return self._by_entry(self._layers[self._number])

    def __getitem__(self, feature: Any) -> Floats:
        if isinstance(feature, str):
            raise IndexError(f"near[{feature!r}]: features go by their numbers from 0, and layers by near.layer(name)")
        own = self._layers[self._number]
        if not isinstance(feature, np.ndarray) or feature.ndim < 2:
            return self.values[feature] if isinstance(feature, tuple) else self._by_entry(own[feature])
        if feature.dtype == bool:
            feature = feature.astype(np.int64)
        if feature.shape[-1] == 1:
            return self._by_entry(own[feature[..., 0]])
        return own[feature, np.arange(own.shape[1]) if self._lanes is None else self._lanes]

    def __len__(self) -> int:
        return len(self._layers[self._number])

    def __iter__(self) -> Iterator[Floats]:
        return iter(self.values)

    def sum(self) -> Floats:
        """The sum of the features; by default the whole mass of the neighbours."""
        return self._by_entry(self._layers[self._number].sum(axis=0))

    def dot(self, weights: ArrayLike) -> Floats:
        """The sum of the features with these weights."""
        weights = np.asarray(unmasked(weights, "the argument of near.dot()"), dtype=float)
        return self._by_entry(weights @ self._layers[self._number])

    def __rmatmul__(self, matrix: ArrayLike) -> "Neighbourhood":
        """Other features, which are linear in these, as in `(kernel @ near)[state]`."""
        unmasked(matrix, "the matrix before `@ near`")
        layers = np.atleast_2d(np.asarray(matrix, dtype=float)) @ self._layers
        return type(self)(layers, self._names, self._number, self._lanes)

    def layer(self, which: int | str) -> "Neighbourhood":
        """The same features through another graphon. Layer 0 is `graphon`, and the game's own follow."""
        names = ("graphon", *self._names)
        if which not in names and which not in range(len(names)):
            raise IndexError(f"there is no layer {which!r}; the layers are {', '.join(names)}")
        number = names.index(which) if isinstance(which, str) else which
        return type(self)(self._layers, self._names, number, self._lanes)


class OneHot(NamedTuple):
    """So many features, of which the one at `feature` is 1 and the others are 0. A negative one names none."""

    feature: ArrayLike
    features: int


class Random:
    """Each call draws one number for each agent, from its own stream. They are those of the C++ SDK."""

    def __init__(self, seeds: NDArray[np.uint64]) -> None:
        self._seeds, self._draws = seeds, 0

    def bits(self) -> NDArray[np.uint64]:
        """SplitMix64's hash (Steele, Lea and Flood, 2014) of the seed and the number of the draw."""
        self._draws += 1
        bits = self._seeds + np.uint64(self._draws * 0x9E3779B97F4A7C15 % 2**64)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return bits ^ (bits >> np.uint64(31))

    def uniform(self) -> Floats:
        return to_uniform(self.bits())

    def chance(self, probability: ArrayLike) -> NDArray[np.bool_]:
        return self.uniform() < np.asarray(probability)

    def below(self, count: ArrayLike) -> Ints:
        return (self.uniform() * np.asarray(count)).astype(np.int64)

    def normal(self) -> Floats:
        return np.sqrt(-2 * np.log(1 - self.uniform())) * np.cos(2 * np.pi * self.uniform())


def to_uniform(bits: NDArray[np.uint64]) -> Floats:
    return (bits >> np.uint64(12)).astype(np.float64) * 2.0**-52
