"""A mean field game of OpenSpiel as a game, and an answer as OpenSpiel's policy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmfg._arguments import Floats, Ints, Neighbourhood
from gmfg._messages import warn
from gmfg._peers.adapter import Adapter, Successors, by_lane, mean_policy, remembered
from gmfg._peers.spiel_tables import Tables
from gmfg._labels import place_of
from gmfg._model import Result
from gmfg._stored import optional


class OpenSpielGame(Adapter):
    """A mean field game of OpenSpiel."""

    name = "open_spiel"

    def __init__(self, game: Any) -> None:
        pyspiel = optional("pyspiel", "open_spiel")
        if not isinstance(game, pyspiel.Game):
            raise ValueError(f"expected a game from pyspiel.load_game, found {type(game).__name__}")
        self._title = f"OpenSpiel's {game.get_type().short_name}"
        if game.get_type().dynamics != pyspiel.GameType.Dynamics.MEAN_FIELD:
            raise ValueError(f"{self._title} is no mean field game")
        try:
            self._spiel = Tables(game)
        except ValueError as fault:
            raise ValueError(f"{self._title} cannot be solved: {fault}") from fault
        self.source = self._title
        self.default_horizon = len(self._spiel.stages) - 1
        if self._spiel.populations > 1:
            self.populations = [f"population {number}" for number in range(self._spiel.populations)]

    def setup(self) -> None:
        tables, times = self._spiel, len(self._spiel.stages)
        self.states, self.actions = tables.names, tables.actions
        self._moves = remembered(tables.moves, times)
        self._state_rewards = remembered(self._find_rewards, times)
        all_legal = all(
            len(move.outcomes) == tables.actions for stage in tables.stages[:-1] for move in stage.moves.values()
        )
        self.legal = None if all_legal and not tables.moves_read_masses else self._legal

    def _unread(self, method: str) -> set[str]:
        return {"near"} if method in ("transition", "legal") and not self._spiel.moves_read_masses else set()

    def initial(self, state: Ints, label: Floats) -> Floats:
        laws = np.zeros((self._spiel.populations, len(self._spiel.names)))
        for law, outcomes in zip(laws, self._spiel.starts, strict=True):
            law[[self._spiel.places[0][name] for name in outcomes]] = list(outcomes.values())
        return laws[self.population_of(label) if self.populations else 0, state]

    def _reached(self, time: int, near: Floats) -> Floats:
        """Without the states that the stage lacks, so that neighbourhoods which differ only there are one."""
        own, places = np.zeros(len(near)), list(self._spiel.places[time].values())
        own[places] = near[places]
        return own

    def _find_rewards(self, time: int, near: Floats) -> Floats:
        if self._spiel.moves_read_masses:
            return self._spiel.rewards_of(time, self._moves(time, near))
        return self._spiel.quick_rewards(time, near)

    def _rewards(self, time: int, near: Floats) -> Floats:
        rewards = self._state_rewards(time, self._reached(time, near))
        return np.broadcast_to(rewards[:, None], (len(rewards), self._spiel.actions))

    def terminal_reward(self, state: Ints, near: Neighbourhood, time: int) -> Floats:
        return by_lane([own[:, 0] for own in self._tables("reward", self._rewards, near, time)], state)

    def _successors(self, time: int, near: Floats) -> Successors:
        return self._spiel.successors_of(time, self._moves(time, self._reached(time, near)))

    def _legal(self, state: Ints, action: Ints, near: Neighbourhood, time: int) -> NDArray[np.bool_]:
        def table(time: int, lane: Floats) -> NDArray[np.bool_]:
            return self._spiel.legal_of(time, self._moves(time, self._reached(time, lane)))

        return by_lane(self._tables("legal", table, near, time), state, action)

    def holds_at(self, result: Result) -> bool:
        self.setup()
        felt = result._felt(result.population).transpose(1, 0, 2)
        for own in {np.round(own, 14).tobytes(): own for own in felt}.values():
            rewards = (self._find_rewards(time, near) for time, near in enumerate(own))
            if (name := self._spiel.disagreement(own, rewards)) is None:
                continue
            if not self._spiel.distrust():
                raise ValueError(
                    f"{self._title} cannot be solved: what follows {name!r} depends on more than that string and the "
                    "latest distribution"
                )
            warn(f"at the answer, {self._title} differs in {name!r} from what probing showed; solving again")
            return False
        return True

    def decisions(self, result: Result, label_class: int | None) -> dict[str, Floats]:
        """The chances of the actions by observation string. Nodes that share a decision weigh by their masses."""
        tables = self._spiel
        wanted = (len(tables.stages) - 1, len(tables.names), tables.actions)
        if result.policy.ndim != 4 or result.policy[:, 0].shape != wanted:
            raise ValueError(
                f"the policy has shape {result.policy.shape}, but the game has steps, states, actions {wanted}"
            )
        policy, masses = mean_policy(result, label_class)
        felt = masses
        if tables.moves_read_masses and label_class is not None:
            felt = result._felt(result.population, self)[:, label_class]
        sums: dict[str, Floats] = {}
        for time, places in enumerate(tables.places[:-1]):
            for name, move in tables.moves(time, felt[time]).items():
                if move.decision is not None:
                    weighted = masses[time, places[name]] * policy[time, places[name]]
                    sums[move.decision] = sums.get(move.decision, 0) + weighted
        return sums


def from_open_spiel(game: Any) -> OpenSpielGame:
    """A game for gmfg.solve. Its exploitability is the mean over the populations, where NashConv is their sum."""
    adapter = OpenSpielGame(game)
    if adapter._spiel.has_hidden_state:
        warn(
            f"the rewards of {adapter._title} depend on more than its observation strings. As in OpenSpiel's own "
            "algorithms, the first state that is met with a string stands for all"
        )
    return adapter


def to_open_spiel(result: Result, game: Any, label_class: int | str | None = None) -> Any:
    """An open_spiel.python.policy.Policy: that of the class named, or else of a random agent of each population."""
    adapter = result._setting.plugins.get(result.summary["game"])
    if not isinstance(adapter, OpenSpielGame) or adapter._spiel.game is not game:
        adapter = OpenSpielGame(game)
    decisions = adapter.decisions(result, place_of(label_class, result.class_names))

    def action_probabilities(_: object, state: Any, player_id: int | None = None) -> dict[int, float]:
        """Every legal action is listed, in order, for that decides which states OpenSpiel meets first."""
        actions = state.legal_actions()
        weights = decisions.get(state.observation_string(0), np.ones(game.num_distinct_actions()))[actions]
        weights = weights if weights.sum() > 0 else np.ones(len(actions))
        return dict(zip(actions, (weights / weights.sum()).tolist(), strict=True))

    base = optional("open_spiel.python.policy").Policy
    return type("Policy", (base,), {"action_probabilities": action_probabilities})(
        game, list(range(game.num_players()))
    )
