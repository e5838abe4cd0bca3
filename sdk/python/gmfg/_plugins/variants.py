"""The instances of a game whose parameters differ between classes, behind one call."""

import copy
from typing import Any

import numpy as np

from gmfg._arguments import Floats
from gmfg._game import Game
from gmfg._plugins.method import Arrays, Entries, Method


def _same(first: Any, second: Any) -> bool:
    try:
        return first is second or bool(np.array_equal(first, second))
    except Exception:
        return False


class Variants:
    """Where they differ only in real numbers, one instance with arrays in their place serves all lanes."""

    def __init__(self, first: Game) -> None:
        self._games, self._numbers = [first], {id(first): 0}
        self._differing: set[str] = set()
        self._tables: dict[str, Floats] = {}
        self._merges = True

    def number_of(self, game: Game) -> int:
        if id(game) not in self._numbers:
            self._numbers[id(game)] = len(self._games)
            self._games.append(game)
            first, own = vars(self._games[0]), vars(game)
            for key in first.keys() | own.keys():
                if not _same(first.get(key), own.get(key)):
                    self._differing.add(key)
                    self._merges &= isinstance(first.get(key), float) and isinstance(own.get(key), float)
        return self._numbers[id(game)]

    def call(self, method: Method, entries: Entries) -> Arrays:
        if entries.variant is None:
            return self._checked(method, self._games[0], entries)
        if self._merges:
            try:
                return self._checked(method, self._merged(entries), entries)
            except Exception:  # the method wants a plain number, or fails in any case
                pass
        arrays = self._one_by_one(method, entries)
        self._merges = False
        return arrays

    def _checked(self, method: Method, game: Game, entries: Entries) -> Arrays:
        arrays = method(game, entries)
        method.note_wrapping(game, entries, arrays)
        method.check_now_and_then(
            lambda one: self._games[0 if one.variant is None else one.variant[0]], entries, arrays
        )
        return arrays

    def _merged(self, entries: Entries) -> Game:
        if not self._tables:
            self._tables = {key: np.array([vars(game)[key] for game in self._games]) for key in self._differing}
        game = copy.copy(self._games[0])
        vars(game).update({key: table[entries.variant] for key, table in self._tables.items()})
        return game

    def _one_by_one(self, method: Method, entries: Entries) -> Arrays:
        """A transition with fewer successors than another is padded with probability 0."""
        joined: Arrays = []
        for number in np.unique(np.asarray(entries.variant)):
            lanes = np.flatnonzero(entries.variant == number)
            part = entries.part([*[slice(None)] * (len(entries.shape) - 1), lanes])
            arrays = self._checked(method, self._games[number], part)
            joined += [np.zeros(entries.shape) for _ in arrays[len(joined) :]]
            for whole, array in zip(joined, arrays):
                whole[..., lanes] = array
        return joined
