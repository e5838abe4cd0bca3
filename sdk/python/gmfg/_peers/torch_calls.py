"""Calls an environment of MFGLib on NumPy arrays, in float64 whatever it was made in.

The solver takes differences of rewards in their seventh digit, which float32 does not have.
"""

import contextlib
import threading
from typing import Any

import numpy as np
import torch
from torch.overrides import TorchFunctionMode

from gmfg._arguments import Floats

_one_at_a_time = threading.RLock()  # for torch's default type is the whole process's


def _widened(value: Any) -> Any:
    if isinstance(value, torch.Tensor) and value.is_floating_point():
        return value.double()
    return type(value)(map(_widened, value)) if type(value) in (list, tuple) else value


class _InFloat64(TorchFunctionMode):  # type: ignore[misc, unused-ignore]
    """Widens the arguments of each operation, except a tensor that it writes to or looks into."""

    def __torch_function__(self, function: Any, types: Any, arguments: Any = (), named: Any = None) -> Any:
        name = getattr(function, "__name__", "")
        writes = name.startswith("__i") or (name.endswith("_") and not name.endswith("__"))
        kept = int(writes or name in ("__setitem__", "__getitem__", "__get__"))
        return function(*arguments[:kept], *map(_widened, arguments[kept:]), **(named or {}))


class TorchCalls:
    def __init__(self, environment: Any) -> None:
        self._environment = environment
        self.is_narrow: bool = environment.mu0.dtype != torch.float64 or torch.get_default_dtype() != torch.float64
        self.states, self.actions = int(environment.n_states), int(environment.n_actions)

    def _call(self, name: str, time: int, masses: Floats, shape: tuple[int, ...]) -> Floats:
        own = self._environment
        joint = torch.from_numpy(np.array(masses).reshape(*own.S, *own.A)).to(own.mu0.device)
        with _one_at_a_time, torch.no_grad(), _InFloat64() if self.is_narrow else contextlib.nullcontext():
            usual = torch.get_default_dtype()
            torch.set_default_dtype(torch.float64)
            try:
                table = getattr(own, name)(time, joint)
            finally:
                torch.set_default_dtype(usual)
        numbers = np.array(torch.as_tensor(table).detach().cpu().numpy(), dtype=float)
        try:
            return np.broadcast_to(numbers, shape)
        except ValueError:
            raise ValueError(f"the environment's {name}() gave shape {numbers.shape}, and not {shape}") from None

    def rewards(self, time: int, masses: Floats) -> Floats:
        """[state, action], from the masses of the pairs."""
        own = self._environment
        return self._call("reward", time, masses, (*own.S, *own.A)).reshape(self.states, self.actions)

    def chances(self, time: int, masses: Floats) -> Floats:
        """[next state, pair]"""
        own = self._environment
        return self._call("prob", time, masses, (*own.S, *own.S, *own.A)).reshape(self.states, -1)
