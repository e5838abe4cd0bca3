"""Equilibria of graphon mean field games.

>>> result = gmfg.solve(game={"name": "sis", "recovery": 0.2}, graphon="threshold")
>>> result.exploitability, result.policy.shape
"""

import importlib
from typing import TYPE_CHECKING

from gmfg._messages import GmfgWarning as GmfgWarning
from gmfg._native import version

if TYPE_CHECKING:
    from gmfg._arguments import Floats, Ints, Neighbourhood, OneHot, Random
    from gmfg._commands import equilibria, evaluate, load, play, solve, sweep
    from gmfg._game import Game, action_bounds, output, truncation
    from gmfg._grids import Axis, Grid, Interval
    from gmfg._learner import Learner
    from gmfg._model import Model, Result
    from gmfg._networks import network
    from gmfg._parameters import parameter
    from gmfg._peers.mfglib import from_mfglib, to_mfglib
    from gmfg._peers.open_spiel import from_open_spiel, to_open_spiel
    from gmfg._stored import Report
    from gmfg._studies import Equilibria, Sweep

__version__ = version
__all__ = [
    "Axis",
    "Equilibria",
    "Floats",
    "Game",
    "GmfgWarning",
    "Grid",
    "Interval",
    "Ints",
    "Learner",
    "Model",
    "Neighbourhood",
    "OneHot",
    "Random",
    "Report",
    "Result",
    "Sweep",
    "action_bounds",
    "equilibria",
    "evaluate",
    "from_mfglib",
    "from_open_spiel",
    "load",
    "network",
    "output",
    "parameter",
    "play",
    "solve",
    "sweep",
    "to_mfglib",
    "to_open_spiel",
    "truncation",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Imports on first use, so that the gmfg command starts without NumPy."""
        modules = "_arguments _parameters _game _grids _learner _networks _stored _model _studies _commands"
        for module in [*modules.split(), "_peers.mfglib", "_peers.open_spiel"]:
            if name in __all__ and name in (found := vars(importlib.import_module(f"gmfg.{module}"))):
                return globals().setdefault(name, found[name])
        raise AttributeError(f"module 'gmfg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
