# help(gmfg.Game) lists the members that a game may have.
from collections.abc import Iterator

import numpy as np

import gmfg
from gmfg import Floats, Ints, Neighbourhood

HOME, MARKET = 0, 1
STAY, MOVE = 0, 1


class TemplateName(gmfg.Game):
    """Shoppers like the market, but not the crowd."""

    name = "template_name"
    version = "0.1.0"
    equations = "reward = (1 - crowding m) [at the market] - travel_cost [move], where m is the neighbours there"
    default_horizon = 20
    states = ("home", "market")
    actions = ("stay", "move")

    # Parameters, with their defaults.
    crowding: float = gmfg.parameter(4.0, "Cost per unit of neighbours at the market", at_least=0)
    travel_cost: float = gmfg.parameter(0.2, "Cost of trying to move")
    reliability: float = gmfg.parameter(0.9, "Chance that a move succeeds", at_least=0, at_most=1)

    # The arguments are arrays for many states, actions and classes, so write np.where in place of `if`.
    def initial(self, place: Ints) -> Floats:
        """The probability of starting in each state."""
        return np.where(place == HOME, 1.0, 0.0)

    def feature(self, place: Ints) -> Floats:
        """What neighbours notice of an agent. near[0] is its sum over the neighbours, weighted by the graphon."""
        return np.where(place == MARKET, 1.0, 0.0)

    def reward(self, place: Ints, choice: Ints, near: Neighbourhood) -> Floats:
        """Take `near`, `time` or `label` only where you read them: the rest is computed once."""
        return np.where(place == MARKET, 1 - self.crowding * near[0], 0) - self.travel_cost * (choice == MOVE)

    def transition(self, place: Ints, choice: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Each next state, with its probability."""
        moved = np.where(choice == MOVE, self.reliability, 0.0)
        yield place, 1 - moved
        yield 1 - place, moved
