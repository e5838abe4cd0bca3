"""W as a function of u, v and perhaps t, on arrays if it can, and otherwise on one pair of labels at a time."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from gmfg._arguments import Floats
from gmfg._masks import unmasked


class BoundGraphon:
    def __init__(self, function: Callable[..., Any]) -> None:
        try:
            needed = [own for own in inspect.signature(function).parameters.values() if own.default is own.empty]
        except ValueError:  # as for NumPy's own functions
            needed = []
        self._function = function
        self.varies_in_time = sum(own.kind <= own.POSITIONAL_OR_KEYWORD for own in needed) == 3
        self.takes_arrays = self._agrees_on_arrays()

    def _call(self, time: int, u: Floats | float, v: Floats | float) -> Any:
        return unmasked(self._function(u, v, *[time] * self.varies_in_time), "what the function gave")

    def _on_arrays(self, time: int, u: float, v: Floats) -> Floats:
        weights = self._call(time, np.full_like(v, u), v)
        return np.ascontiguousarray(np.broadcast_to(weights, v.shape), dtype=float)

    def _one_by_one(self, time: int, u: float, v: Floats) -> Floats:
        return np.array([float(self._call(time, u, label)) for label in v.tolist()])

    def _agrees_on_arrays(self) -> bool:
        """np.max((u, v)) takes arrays, and gives something else."""
        v = np.linspace(0.003, 0.996, 23)
        for u in (0.07, 0.48, 0.91):
            try:
                with np.errstate(all="ignore"):
                    together = self._on_arrays(0, u, v)
            except Exception:
                return False
            try:
                alone = self._one_by_one(0, u, v)
            except Exception:
                return True
            if not np.allclose(together, alone, rtol=1e-9, atol=0, equal_nan=True):
                return False
        return True

    def weights(self, time: int, u: float, labels: bytes) -> Floats:
        with np.errstate(all="ignore"):
            return (self._on_arrays if self.takes_arrays else self._one_by_one)(time, u, np.frombuffer(labels))
