"""The games of a Python file, and those of installed packages."""

import functools
import itertools
import os
import sys
import types
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import NamedTuple

from gmfg import _native
from gmfg._plugins import faults

_numbers = itertools.count()


class Guests(NamedTuple):
    origin: bytes
    plugins: list[_native.Guest]
    fault: bytes = b""


def _guests(origin: str, load: Callable[[], object]) -> Guests:
    """`load` gives a game, or a module with games."""
    from gmfg._game import is_game
    from gmfg._plugins.record import game_record, is_complete

    try:
        found = load()
        games = [found]
        if isinstance(found, types.ModuleType):
            # Leave out what it imports from elsewhere, and a base class that its games share.
            own = {id(value): value for key, value in vars(found).items() if key[0] != "_" and isinstance(value, type)}
            games = [game for game in own.values() if is_game(game) and game.__module__.startswith(found.__name__)]
            games = [game for game in games if is_complete(game)] or games
        if not games or not is_game(games[0]):
            raise ValueError("it holds no class that derives from gmfg.Game")
        return Guests(os.fsencode(origin), [_native.Guest(game_record(game)) for game in games])
    except (Exception, SystemExit) as fault:
        return Guests(os.fsencode(origin), [], faults.report(fault).encode())


def _run_file(path: str) -> types.ModuleType:
    """Afresh each time, so that an edit counts. The file can import those beside it."""
    module = types.ModuleType(f"gmfg_plugin_{next(_numbers)}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.path.dirname(path))
    try:
        with open(path, "rb") as file:
            exec(compile(file.read(), path, "exec"), vars(module))
    finally:
        sys.path.remove(os.path.dirname(path))
    return module


def guests_in_file(path: str) -> Guests:
    return _guests(path, lambda: _run_file(path))


@functools.cache
def installed_guests() -> list[Guests]:
    return [_guests(f"the entry point {point.value}", point.load) for point in entry_points(group="gmfg.games")]
