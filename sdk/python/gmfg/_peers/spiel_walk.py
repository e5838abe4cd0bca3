"""Walks the tree of a mean field game of OpenSpiel, one stage at a time.

A stage starts at *nodes*: mean field nodes, or decisions that follow none. From each, it takes in the distribution,
makes a decision if there is one, and passes the chance nodes after it. As in OpenSpiel's own algorithms, states with
one observation string count as one, and the first that is met stands for them all.
"""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

Masses = Mapping[str, float]  # of a stage's nodes; those of each population sum to 1
Outcomes = dict[str, float]  # the chance of each node of the next stage


class Move(NamedTuple):
    reward: float
    decision: str | None  # its observation string
    outcomes: dict[int, Outcomes]  # of each legal action; without a decision, of action 0; at the end, none


def name_of(state: Any) -> str:
    return state.observation_string(0)


def reward_of(state: Any) -> float:
    return 0.0 if state.is_chance_node() else float(state.rewards()[state.mean_field_population()])


class Node:
    def __init__(self, state: Any) -> None:
        self.state = state
        self.waits = not state.is_terminal() and state.is_mean_field_node()
        self.support: tuple[str, ...] = tuple(state.distribution_support()) if self.waits else ()
        self.reward = reward_of(state) if self.waits else 0.0  # before it takes in the distribution

    def opened(self, masses: Masses) -> Any:
        if not self.waits:
            return self.state
        state = self.state.clone()
        state.update_distribution([masses.get(name, 0.0) for name in self.support])
        return state

    def quick_reward(self, distribution: list[float]) -> float:
        """After it takes in the distribution. A state in Python is put back as it was, for its clone is slow."""
        if not self.waits:
            return reward_of(self.state)
        before = getattr(self.state, "__dict__", {}).copy()
        state = self.state if before else self.state.clone()
        try:
            state.update_distribution(distribution)
            return 0.0 if state.is_mean_field_node() and not state.is_terminal() else reward_of(state)
        finally:
            if before:
                vars(state).clear()
                vars(state).update(before)


class Step:
    """The moves of one stage under one distribution, and the nodes that they reach."""

    def __init__(self) -> None:
        self.reached: dict[str, Any] = {}
        self.rivals: dict[str, list[Any]] = {}  # the second and the last state that had the same string
        self._chances: dict[str, Outcomes] = {}
        self._decisions: dict[str, tuple[float, dict[int, Outcomes]]] = {}

    def spread(self, state: Any) -> Outcomes:
        name = name_of(state)
        if state.is_terminal() or not state.is_chance_node():
            if self.reached.setdefault(name, state) is not state:
                self.rivals[name] = [*self.rivals.get(name, [])[:1], state]
            return {name: 1.0}
        if name not in self._chances:
            outcomes: Outcomes = {}
            for action, chance in state.chance_outcomes():
                for following, share in self.spread(state.child(action)).items():
                    outcomes[following] = outcomes.get(following, 0.0) + float(chance) * share
            self._chances[name] = outcomes
        return self._chances[name]

    def move(self, node: Node, masses: Masses) -> Move:
        state = node.opened(masses)
        if state.is_terminal():
            return Move(node.reward + reward_of(state), None, {})
        if state.current_player() < 0:
            return Move(node.reward, None, {0: self.spread(state)})
        if (name := name_of(state)) not in self._decisions:
            self._decisions[name] = (
                reward_of(state),
                {own: self.spread(state.child(own)) for own in state.legal_actions()},
            )
        reward, outcomes = self._decisions[name]
        return Move(node.reward + reward, name, outcomes)

    def forget_decisions(self) -> None:
        self._decisions = {}


def even_masses(nodes: Mapping[str, Node]) -> dict[str, float]:
    populations = [node.state.mean_field_population() for node in nodes.values()]
    return {name: 1 / populations.count(own) for name, own in zip(nodes, populations, strict=True)}


def lopsided_masses(nodes: Mapping[str, Node], name: str, other: str | None, share: float) -> dict[str, float]:
    """This share on one node, and the rest on another or nowhere. A trace is everywhere, for logarithms."""
    masses = dict.fromkeys(nodes, 1e-9)
    masses[name] += share
    if other is not None:
        masses[other] += 1 - share
    return masses


def reach_all(step: Step, nodes: Mapping[str, Node]) -> None:
    """Where moves read the distribution, finds the nodes that others lead to, by halving between unlike ones."""
    names, finest = list(nodes), 1 / 256

    def ends(name: str, other: str | None, share: float) -> set[str]:
        step.forget_decisions()
        with contextlib.suppress(Exception):  # the game need not accept a distribution that cannot arise
            move = step.move(nodes[name], lopsided_masses(nodes, name, other, share))
            return {str(move.decision)}.union(*move.outcomes.values())
        return set()

    for name in names:
        for other in dict.fromkeys([None, names[0], names[-1]]):
            spans = [(0.0, ends(name, other, 0), 1.0, ends(name, other, 1))] if other != name else []
            while spans:
                low, below, high, above = spans.pop()
                if below != above and high - low > finest:
                    middle = ends(name, other, (low + high) / 2)
                    spans += [(low, below, (low + high) / 2, middle), ((low + high) / 2, middle, high, above)]


def first_step(game: Any) -> tuple[Step, list[Outcomes]]:
    """With the initial law of each population."""
    step = Step()
    return step, [step.spread(root) for root in game.new_initial_states()]


def stages_after(step: Step) -> Iterator[tuple[dict[str, Node], Step]]:
    """The nodes of each stage, and the step on which the caller must make all their moves."""
    while step.reached:
        nodes, step = {name: Node(state) for name, state in step.reached.items()}, Step()
        yield nodes, step
