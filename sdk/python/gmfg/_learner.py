"""The class from which a learner in Python derives."""

from typing import Any, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from gmfg._arguments import Floats
from gmfg._parameters import Plugin


@dataclass_transform(kw_only_default=True)
class Learner(Plugin):
    """An algorithm that turns one policy into the next. The host runs the loop, and checks and measures each policy.

    Both methods get the gmfg.Model and the current policy, which is shaped as Result.policy.

    Its annotated attributes are its parameters. A run works on a copy of it, and a checkpoint holds that copy's
    attributes as a pickle.
    """

    iterations: int | None = None
    """These three are the keys that every learner takes."""
    tolerance: float | None = None
    evaluate_every: int | None = None

    random: np.random.Generator = None  # type: ignore[assignment]
    """From `start` on. It follows the run's `seed`."""

    _kind = "learner"
    _host_keys = ("iterations", "tolerance", "evaluate_every")

    def start(self, model: Any, policy: Floats) -> None:
        """Runs before the first step, with the uniform policy, that of `start_from`, or that of the stage before."""

    def step(self, model: Any, policy: Floats) -> ArrayLike:
        """Returns the next policy."""
        raise NotImplementedError(f"{type(self).__name__} needs the method step(model, policy)")
