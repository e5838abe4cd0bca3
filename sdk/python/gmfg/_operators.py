"""The passes of a model, on NumPy arrays."""

import functools
import json
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from gmfg import _labels, _native
from gmfg._arguments import Floats
from gmfg._masks import real_array


def _fixed(numbers: list[float]) -> Floats:
    array = np.array(numbers)
    array.flags.writeable = False
    return array


class Operators:
    _handle: _native.Model

    @functools.cached_property
    def _facts(self) -> dict[str, Any]:
        return json.loads(self._handle.describe())

    @functools.cached_property
    def shares(self) -> Floats:
        """The mass of each class. They sum to 1."""
        return _fixed(self._facts["shares"])

    @functools.cached_property
    def labels(self) -> Floats:
        return _fixed(self._facts["labels"])

    @property
    def class_names(self) -> list[str]:
        return list(self._facts["class_names"] or map(str, range(len(self.shares))))

    @property
    def state_names(self) -> list[str]:
        return list(self._facts["state_names"])

    @property
    def action_names(self) -> list[str]:
        return list(self._facts["action_names"])

    @property
    def horizon(self) -> int | Literal["stationary"]:
        return self._facts["horizon"]

    @property
    def discount(self) -> float:
        return self._facts["discount"]

    def _policy(self, policy: Any, what: str = "policy") -> Floats:
        if type(policy) is not np.ndarray and _labels.has_labels(policy):
            policy = _labels.in_order(policy, self.class_names, self.state_names, self.action_names)
        return real_array(policy, what)

    @staticmethod
    def _near(near: Any) -> Floats:
        if type(near) is not np.ndarray:
            _labels.refuse_labels(near, "near")
        return real_array(near, "near")

    def uniform_policy(self) -> Floats:
        """[time, class, state, action], on the legal actions. No array of a stationary model has a time axis."""
        return self._handle.uniform_policy()

    def population(self, policy: ArrayLike) -> Floats:
        """[time, class, state], with one time more, when everybody follows the policy."""
        return self._handle.population(self._policy(policy))

    def neighbourhood(self, policy: ArrayLike) -> Floats:
        """[time, class, feature]: what each class feels of that population. Further layers add features."""
        return self._handle.neighbourhood(self._policy(policy))

    def action_values(self, near: ArrayLike, policy: ArrayLike | None = None) -> Floats:
        """The optimal Q in this neighbourhood, or that of the policy. Illegal actions get minus infinity."""
        return self._handle.action_values(self._near(near), None if policy is None else self._policy(policy))

    def best_response(self, near: ArrayLike) -> Floats:
        """A pure policy. Of equally good actions it takes the first."""
        return self._handle.best_response(self._near(near))

    def value(self, policy: ArrayLike) -> float:
        """The mean return when everybody follows the policy."""
        return self._handle.measure(self._policy(policy))[0]

    def exploitability(self, policy: ArrayLike) -> float:
        """What a best response gains over that, in the mean over the classes."""
        return self._handle.measure(self._policy(policy))[1]
