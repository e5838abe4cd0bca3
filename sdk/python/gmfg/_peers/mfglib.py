"""An environment of MFGLib as a game.

MFGLib's agents act at times 0 to T, so the horizon is T + 1. Its functions take the time and the joint law of states
and actions. Few read all that, and the solver is much faster for knowing it, so the adapter finds out by probing.
"""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from gmfg._arguments import Floats, Ints, OneHot
from gmfg._messages import warn
from gmfg._peers.adapter import Adapter, Successors, mean_policy, remembered, successors_of
from gmfg._labels import place_of
from gmfg._model import Result
from gmfg._stored import optional

if TYPE_CHECKING:
    import torch

_FLOAT32_SLACK = 1e-5  # by which probabilities that were made in float32 may miss a sum of 1


def _agree(first: Floats, second: Floats) -> bool:
    """Up to the rounding of a sum over the actions."""
    return np.array_equal(first, second, equal_nan=False) or np.allclose(first, second, 1e-11, 1e-13, equal_nan=True)


def _normalised(chances: Floats, totals: Any) -> Floats:
    return chances / np.where(np.abs(totals - 1) < _FLOAT32_SLACK, totals, 1)


def _names(shape: tuple[int, ...]) -> int | list[str]:
    return int(shape[0]) if len(shape) == 1 else [str(index) for index in np.ndindex(*shape)]


@dataclasses.dataclass
class _Reading:
    """What one of the environment's two functions seems to read."""

    table: Callable[[int, Floats], Floats]
    times: range
    reads_time: bool = False
    reads_states: bool = False
    reads_actions: bool = False

    def probe(self, laws: list[Floats]) -> None:
        first = self.table(0, laws[0]) if self.times else None
        for time in self.times:
            usual = self.table(time, laws[0]) if time else first
            assert usual is not None and first is not None
            self.reads_time = self.reads_time or not _agree(usual, first)
            self.reads_states = self.reads_states or not _agree(usual, self.table(time, laws[1]))
            if self.reads_states and not self.reads_actions:
                self.reads_actions = not _agree(usual, self.table(time, _on_first_action(laws[0])))

    def holds_at(self, time: int, law: Floats, plain_law: Floats) -> bool:
        if time not in self.times or (self.reads_time and self.reads_actions):
            return True
        assumed = law if self.reads_actions else _on_first_action(law) if self.reads_states else plain_law
        truth = self.table(time, law)
        if _agree(truth, self.table(time if self.reads_time else 0, assumed)):
            return True
        if self.reads_time or not _agree(truth, self.table(time, assumed)):
            self.reads_actions, self.reads_states = not _agree(truth, self.table(time, _on_first_action(law))), True
        self.reads_time = True
        return False


def _on_first_action(law: Floats) -> Floats:
    moved = np.zeros(law.shape)
    moved[:, 0] = law.sum(axis=1)
    return moved


class MfglibGame(Adapter):
    """An environment of MFGLib."""

    name = "mfglib"

    def __init__(self, environment: Any) -> None:
        optional("mfglib")
        from gmfg._peers.torch_calls import TorchCalls

        if not all(hasattr(environment, key) for key in ("T", "S", "A", "mu0", "reward", "prob")):
            raise ValueError(f"expected an Environment of MFGLib, found {type(environment).__name__}")
        calls, steps = TorchCalls(environment), int(environment.T) + 1
        self._shape = calls.states, calls.actions
        self.states, self.actions, self.default_horizon = _names(environment.S), _names(environment.A), steps
        start = np.array(environment.mu0.detach().cpu().numpy(), dtype=float).ravel()
        self._start = _normalised(start, start.sum())

        random = np.random.default_rng(0)
        self._laws = [law / law.sum() for law in (random.random(self._shape) + 0.1, random.random(self._shape) ** 8)]
        self._laws[1][random.integers(calls.states)] += 1 / calls.actions
        self._laws[1] /= 2
        self._readings = {
            "reward": _Reading(calls.rewards, range(steps)),
            "transition": _Reading(calls.chances, range(steps - 1)),
        }
        for reading in self._readings.values():
            reading.probe(self._laws)

    def setup(self) -> None:
        self._counts_pairs = any(reading.reads_actions for reading in self._readings.values())
        self.features = self._pair if self._counts_pairs else None
        times = len(self._readings["reward"].times)
        vars(self).update(_rewards=remembered(self._rewards, times), _successors=remembered(self._successors, times))

    def _unread(self, method: str) -> set[str]:
        reading = self._readings.get(method)
        if reading is None:
            return set()
        return {key for key, read in (("time", reading.reads_time), ("near", reading.reads_states)) if not read}

    def initial(self, state: Ints) -> Floats:
        return self._start[state]

    def _pair(self, state: Ints, action: Ints) -> OneHot:
        return OneHot(state * self._shape[1] + action, self._shape[0] * self._shape[1])

    def _table(self, method: str, time: int, near: Floats) -> Floats:
        reading, law = self._readings[method], near.reshape(self._shape[0], -1)
        if not self._counts_pairs:
            law = np.concatenate([law, np.zeros((self._shape[0], self._shape[1] - 1))], axis=1)
        return reading.table(time if reading.reads_time else 0, law if reading.reads_states else self._laws[0])

    def _rewards(self, time: int, near: Floats) -> Floats:
        return self._table("reward", time, near)

    def _successors(self, time: int, near: Floats) -> Successors:
        reading = self._readings["transition"]
        if time not in reading.times and (reading.reads_time or not reading.times):  # MFGLib has no move after T
            return np.indices((1, *self._shape))[1], np.ones((1, *self._shape))
        chances = self._table("transition", time, near)
        following, pair = np.divmod(np.flatnonzero(chances != 0), chances.shape[1])
        order = np.argsort(pair, kind="stable")
        following, pair = following[order], pair[order]
        states, own = successors_of(pair, following, chances[following, pair], self._shape)
        return states, _normalised(own, own.sum(axis=0))

    def holds_at(self, result: Result) -> bool:
        pairs = result.population[:-1, :, :, None] * result.policy
        felt = result._felt(pairs.reshape(*pairs.shape[:2], -1))
        for method, reading in self._readings.items():
            for time, laws in enumerate(felt):
                for law in {own.tobytes(): own for own in laws}.values():
                    if not reading.holds_at(time, law.reshape(self._shape), self._laws[0]):
                        warn(f"at the answer, the environment's {method} reads more than probing showed; solving again")
                        return False
        return True


def from_mfglib(environment: Any) -> MfglibGame:
    """A game for gmfg.solve. On a graphon, the environment gets an agent's neighbourhood as its mean field."""
    return MfglibGame(environment)


def to_mfglib(result: Result, environment: Any, label_class: int | str | None = None) -> "torch.Tensor":
    """The policy in MFGLib's shape. With several classes, it is that of the one named, or else of a random agent."""
    shape = (environment.T + 1, *environment.S, *environment.A)
    wanted = (environment.T + 1, environment.n_states, environment.n_actions)
    if result.policy.ndim != 4 or result.policy[:, 0].shape != wanted:
        raise ValueError(
            f"the policy has shape {result.policy.shape}, but the environment has steps, states, actions {wanted}"
        )
    policy = mean_policy(result, place_of(label_class, result.class_names))[0].reshape(shape)
    return optional("torch").tensor(policy, dtype=environment.mu0.dtype, device=environment.mu0.device)
