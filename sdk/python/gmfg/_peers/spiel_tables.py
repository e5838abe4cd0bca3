"""A mean field game of OpenSpiel as tables, with a state for each node of a stage."""

import itertools
import re
import threading
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats, Ints
from gmfg._peers import spiel_walk as walk
from gmfg._peers.adapter import Successors, successors_of
from gmfg._peers.spiel_walk import Move, Node, Step

_MOST_NODES = 2_000_000


class Stage(NamedTuple):
    nodes: dict[str, Node]
    moves: dict[str, Move]  # under an even distribution


def _same_outcomes(first: Move, second: Move) -> bool:
    if first.decision != second.decision or list(first.outcomes) != list(second.outcomes):
        return False
    return all(
        abs(own.get(name, 0) - other.get(name, 0)) <= 1e-12
        for own, other in zip(first.outcomes.values(), second.outcomes.values(), strict=True)
        for name in own.keys() | other.keys()
    )


def _timeless_names(stages: list[Stage]) -> list[list[str]] | None:
    """The strings of each stage without their time, so that a state is one place throughout; if that can be done."""
    parts = [[re.split(r"(\d+)", re.sub(r"(?<=[\d)])_[a-z_]+", "", name)) for name in stage.nodes] for stage in stages]
    for place in (*range(1, 16, 2), *range(-2, -16, -2)):
        if all(len(own) > abs(place) and own[place] == str(time) for time, stage in enumerate(parts) for own in stage):
            names = [["".join([*own[:place], "t", *own[place:][1:]]) for own in stage] for stage in parts]
            if all(len(set(stage)) == len(stage) for stage in names):
                return names if len(set().union(*names)) <= 2 * max(map(len, names)) else None
    return None


class Tables:
    def __init__(self, game: Any) -> None:
        self.game, self.actions, self.populations = game, game.num_distinct_actions(), game.num_players()
        self.moves_read_masses = False
        self.has_hidden_state = False
        self._lock = threading.Lock()
        self._explore()
        if self._probe_moves():
            self.distrust()

    def distrust(self) -> bool:
        """Gives up all that probing showed. Returns whether there was anything."""
        if self.moves_read_masses:
            return False
        self.moves_read_masses = True
        self._explore()
        return True

    def _explore(self) -> None:
        before, self.starts = walk.first_step(self.game)
        self.stages: list[Stage] = []
        for nodes, step in walk.stages_after(before):
            masses = walk.even_masses(nodes)
            self.stages.append(stage := Stage(nodes, {name: step.move(node, masses) for name, node in nodes.items()}))
            if len({not move.outcomes for move in stage.moves.values()}) > 1:
                raise ValueError("its episodes end at different times, which OpenSpiel's own algorithms refuse too")
            if sum(len(own.nodes) for own in self.stages) > _MOST_NODES:
                raise ValueError(f"it has more than {_MOST_NODES} states over all times")
            for name, rivals in itertools.islice(before.rivals.items(), 0 if self.has_hidden_state else 8):
                rewards = [walk.reward_of(node.opened(masses)) for node in (nodes[name], *map(Node, rivals))]
                self.has_hidden_state |= max(rewards) - min(rewards) > 1e-12
            if self.moves_read_masses:
                walk.reach_all(step, nodes)
            before = step
        if len(self.stages) < 2:
            raise ValueError("it ends before any decision")
        self._number_nodes()

    def _probe_moves(self) -> bool:
        """Whether moves read the distribution, in a few nodes of the first and the last stage that take one in."""
        waiting = [stage for stage in self.stages[:-1] if any(node.waits for node in stage.nodes.values())]
        for stage in waiting[:: max(len(waiting) - 1, 1)]:
            names = list(stage.nodes)
            for crowded, other in ((names[0], names[-1]), (names[-1], names[0])):
                step, masses = Step(), walk.lopsided_masses(stage.nodes, crowded, other, 0.99)
                if not all(_same_outcomes(step.move(stage.nodes[own], masses), stage.moves[own]) for own in names[:2]):
                    return True
        return False

    def _number_nodes(self) -> None:
        names = _timeless_names(self.stages)
        keys = names or [[str(place) for place in range(len(stage.nodes))] for stage in self.stages]
        known = sorted(set().union(*keys), key=lambda key: [own.zfill(12) for own in re.split(r"(\d+)", key)])
        numbers = {key: number for number, key in enumerate(known)}
        self.names = known
        self.places = [dict(zip(stage.nodes, map(numbers.__getitem__, own))) for stage, own in zip(self.stages, keys)]
        self._supports = [self._supports_of(stage, places) for stage, places in zip(self.stages, self.places)]

    def _supports_of(self, stage: Stage, places: dict[str, int]) -> tuple[list[Ints], list[int]]:
        """The states of each distinct support, one past the last where a string is no node; and each node's."""
        distinct: dict[tuple[str, ...], int] = {}
        numbers = [distinct.setdefault(node.support, len(distinct)) for node in stage.nodes.values()]
        return [np.array([places.get(name, len(self.names)) for name in own], np.int64) for own in distinct], numbers

    def masses(self, time: int, near: Floats) -> dict[str, float]:
        return {name: self.populations * float(near[place]) for name, place in self.places[time].items()}

    def moves(self, time: int, near: Floats) -> Mapping[str, Move]:
        if not self.moves_read_masses:
            return self.stages[time].moves
        step, masses = Step(), self.masses(time, near)
        with self._lock:
            return {name: step.move(node, masses) for name, node in self.stages[time].nodes.items()}

    def quick_rewards(self, time: int, near: Floats) -> Floats:
        stage, rewards = self.stages[time], np.zeros(len(self.names))
        masses = np.append(self.populations * near, 0)
        supports, numbers = self._supports[time]
        lists = [masses[support].tolist() for support in supports]
        first: dict[str, float] = {}  # the reward of each decision, from the first node that leads to it
        with self._lock:
            for (name, node), number in zip(stage.nodes.items(), numbers, strict=True):
                if (key := stage.moves[name].decision or name) not in first:
                    first[key] = node.quick_reward(lists[number].copy())
                rewards[self.places[time][name]] = node.reward + first[key]
        return rewards

    def rewards_of(self, time: int, moves: Mapping[str, Move]) -> Floats:
        rewards = np.zeros(len(self.names))
        rewards[list(self.places[time].values())] = [moves[name].reward for name in self.places[time]]
        return rewards

    def legal_of(self, time: int, moves: Mapping[str, Move]) -> NDArray[np.bool_]:
        """A state that the stage lacks allows one action."""
        legal = np.zeros((len(self.names), self.actions), bool)
        for name, place in self.places[time].items():
            legal[place, list(moves[name].outcomes)] = True
        legal[~legal.any(axis=1), np.argmax(legal.any(axis=0))] = True
        return legal

    def successors_of(self, time: int, moves: Mapping[str, Move]) -> Successors:
        """An illegal action, and a state that the stage lacks, lead to the first node of the next."""
        following = self.places[time + 1]
        anywhere = {next(iter(following)): 1.0}
        of_state = {place: moves[name].outcomes for name, place in self.places[time].items()}
        entries = []
        for pair in range(len(self.names) * self.actions):
            for name, chance in of_state.get(pair // self.actions, {}).get(pair % self.actions, anywhere).items():
                if name not in following:
                    raise ValueError(
                        f"its moves read the distribution, and lead to {name!r}, which no probing had found"
                    )
                entries.append((pair, following[name], chance))
        pairs, states, chances = map(np.array, zip(*entries, strict=True))
        return successors_of(pairs, states, chances, (len(self.names), self.actions))

    def disagreement(self, felt: Floats, rewards: Iterable[Floats]) -> str | None:
        """Walks the tree afresh under the distributions [time, state]. Names a state at which these tables err."""
        stages = walk.stages_after(walk.first_step(self.game)[0])
        for time, ((nodes, step), near, assumed) in enumerate(zip(stages, felt, rewards)):
            masses, moves = self.masses(time, near), self.moves(time, near)
            for name, node in nodes.items():
                with self._lock:
                    move = step.move(node, masses)
                if name not in moves or not _same_outcomes(move, moves[name]):
                    return name
                if not np.isclose(move.reward, assumed[self.places[time][name]], 1e-10, 1e-12):
                    return name
        return None
