"""What both adapters share. A peer gives whole tables for one population, so each lane is asked on its own."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats, Ints, Neighbourhood
from gmfg._game import Game
from gmfg._stored import StoredRun

Successors = tuple[Ints, Floats]  # states and probabilities, both [successor, state, action]
Table = Callable[[int, Floats], Any]  # of the time and one neighbourhood


def successors_of(pair: Ints, following: Ints, chance: Floats, shape: tuple[int, int]) -> Successors:
    """From entries in the order of their pairs, each of which is state * actions + action."""
    rank = np.arange(len(pair)) - np.searchsorted(pair, pair)
    states = np.zeros((rank.max(initial=0) + 1, shape[0] * shape[1]), np.int64)
    chances = np.zeros(states.shape)
    states[rank, pair], chances[rank, pair] = following, chance
    return states.reshape(-1, *shape), chances.reshape(-1, *shape)


def remembered(table: Table, times: int) -> Table:
    """The solver asks for one neighbourhood several times in a row, and for all times in turn."""
    cached = functools.lru_cache(16 + 8 * times)(lambda time, near: table(time, np.frombuffer(near)))
    return lambda time, near: cached(time, near.tobytes())


def by_lane(tables: Sequence[NDArray[Any]], *indices: Ints) -> NDArray[Any]:
    """Entries of one table for each lane, or of one for all."""
    if len(tables) == 1:
        return tables[0][indices]
    return np.stack(tables)[(np.arange(len(tables)), *indices)]


def mean_policy(result: StoredRun, label_class: int | None) -> tuple[Floats, Floats]:
    """The policy [time, state, action] of one class, or of a random agent; and the masses that it applies to."""
    chosen = slice(None) if label_class is None else [label_class]
    masses = (result.population[:-1, chosen] + 1e-200) * np.diff(result.edges)[chosen, None]  # none is quite empty
    weights = masses / masses.sum(axis=1, keepdims=True)
    return np.einsum("tds,tdsa->tsa", weights, result.policy[:, chosen]), masses.sum(axis=1)


class Adapter(Game):
    """A run copies it, so all that it learns must stay in the objects that it holds."""

    default_graphon = "everybody"

    def usual_keys(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Without a graphon, all classes of a population would be alike."""
        is_set = any(
            str(key).startswith(("graphon", "labels"))
            for key in [*keys, *keys.get("sweep", ())]
            if keys.get(key, 1) is not None
        )
        return {} if is_set else {"labels": {"classes": max(len(self.populations), 1)}}

    def set_horizon(self, horizon: int) -> None:
        if horizon != self.default_horizon:
            raise ValueError(f"its horizon is {self.default_horizon}, and only its own library can change that")

    def holds_at(self, result: Any) -> bool:
        """Whether what it learned by probing is true at this answer. If not, it no longer relies on that."""
        raise NotImplementedError

    def _rewards(self, time: int, near: Floats) -> Floats:
        raise NotImplementedError

    def _successors(self, time: int, near: Floats) -> Successors:
        raise NotImplementedError

    def _tables(self, method: str, table: Table, near: Neighbourhood, time: int) -> list[Any]:
        lanes = near.values.T
        return [table(time, lane) for lane in (lanes[:1] if "near" in self._unread(method) else lanes)]

    def reward(self, state: Ints, action: Ints, near: Neighbourhood, time: int) -> Floats:
        return by_lane(self._tables("reward", self._rewards, near, time), state, action)

    def transition(self, state: Ints, action: Ints, near: Neighbourhood, time: int) -> Iterator[tuple[Ints, Floats]]:
        tables = self._tables("transition", self._successors, near, time)
        for row in range(max(len(states) for states, _ in tables)):
            rows = [(own[row], chances[row]) if row < len(own) else (own[0], 0 * chances[0]) for own, chances in tables]
            yield by_lane([own for own, _ in rows], state, action), by_lane([own for _, own in rows], state, action)
