"""A user's learner or policy operator, as native/learner_tables.cpp calls it."""

import contextlib
import inspect
import io
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from gmfg import _native
from gmfg._arguments import Floats
from gmfg._learner import Learner
from gmfg._masks import real_array

_STATE, _REASON = b"S", b"R"  # what follows in a checkpoint
_SLACK = 1e-6  # of the sum of a row, as single precision needs it


class BoundLearner:
    def __init__(self, learner: Learner, as_model: Callable[[_native.Model], Any]) -> None:
        self._learner, self._as_model = learner, as_model
        self.iterations, self.evaluate_every = int(learner.iterations or 0), int(learner.evaluate_every or 0)
        # A resumed run is given these anew.
        self._functions = {id(value): key for key, value in vars(learner).items() if inspect.isroutine(value)}
        self._given = dict(vars(learner))

    def start(self, handle: _native.Model, policy: Floats, seed: int) -> None:
        self._model = self._as_model(handle)
        self._learner.random = np.random.default_rng(seed)
        self._learner.start(self._model, policy)

    def step(self, policy: Floats) -> Floats:
        following = self._learner.step(self._model, policy)
        if following is None:
            raise RuntimeError("step() must return the next policy, and gave None")
        return self._model._policy(following, "what step() gave")

    def _pickled(self, state: object) -> bytes:
        lasting = self._functions | {id(self._model): ""}

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: object) -> str | None:
                return lasting.get(id(value))

        Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(state)
        return file.getvalue()

    def saved(self) -> bytes:
        """A state that cannot be saved must not cost the run."""
        culprit = "state"
        try:
            return _STATE + self._pickled(vars(self._learner))
        except Exception as fault:
            with contextlib.suppress(Exception):
                for key, value in vars(self._learner).items():
                    culprit = f"attribute '{key}'"
                    self._pickled(value)
            return _REASON + f"its {culprit} cannot be pickled ({fault})".encode(errors="replace")

    def restore(self, saved: bytes) -> None:
        if saved.startswith(_REASON):
            raise ValueError(
                f"the run cannot be resumed, because {saved[1:].decode()}. To go on from its policy, use start_from"
            )
        lasting = self._given | {"": self._model}

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, key: str) -> object:
                return lasting[key]

        try:
            state = Unpickler(io.BytesIO(saved[1:])).load()
        except Exception as fault:
            raise ValueError(f"the run cannot be resumed, because its stored state does not load ({fault!r})") from None
        vars(self._learner).update(state)


class BoundOperator:
    """A function of q, and perhaps of `iteration`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        try:
            self._takes_iteration = "iteration" in inspect.signature(function).parameters
        except ValueError:  # as for NumPy's own functions
            self._takes_iteration = False

    def apply(self, iteration: int, actions: int, values: bytes) -> Floats:
        q = np.frombuffer(values).reshape(actions, -1).copy().T
        given = self._function(q, iteration=iteration) if self._takes_iteration else self._function(q)
        chances = real_array(given, "what the function gave").T
        if chances.shape != q.T.shape:
            raise RuntimeError(f"the function gave the shape {chances.T.shape} for action values of shape {q.shape}")
        totals = chances.sum(axis=0)
        if not (chances.min() >= 0 and np.abs(totals - 1).max() <= _SLACK):
            row = np.argmin((chances.min(axis=0) >= 0) & (np.abs(totals - 1) <= _SLACK))
            raise RuntimeError(
                f"the function gave {chances[:, row]} for the action values {np.frombuffer(values)[row :: len(q)]}. "
                "That is no distribution over the last axis"
            )
        return np.divide(chances, totals, order="C")
