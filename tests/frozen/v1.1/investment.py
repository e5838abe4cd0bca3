"""The built-in game `investment`, in Python: gmfg.solve(game=Investment(cost=1.5))."""

from collections.abc import Iterator

import numpy as np

import gmfg
from gmfg import Floats, Ints, Neighbourhood


class Investment(gmfg.Game):
    """Firms invest in quality, and better neighbours lower their profit."""

    name = "python_investment"
    source = "Cui and Koeppl (2022)"
    actions = ("wait", "invest")

    levels: int = gmfg.parameter(10, "Number of quality levels", at_least=1)
    profit: float = gmfg.parameter(0.3, "Profit per level of quality, without competition")
    cost: float = gmfg.parameter(2.0, "Cost of investing for a step")

    def setup(self) -> None:
        self.states = np.arange(self.levels)

    def initial(self, quality: Ints) -> Floats:
        return np.where(quality == 0, 1.0, 0.0)

    def feature(self, quality: Ints) -> Ints:
        return quality

    def reward(self, quality: Ints, invest: Ints, near: Neighbourhood) -> Floats:
        return self.profit * quality / (1 + near[0]) - self.cost * invest

    def transition(self, quality: Ints, invest: Ints) -> Iterator[tuple[Ints, Floats]]:
        success = invest * (self.levels - 1 - quality) / self.levels
        yield quality, 1 - success
        yield np.minimum(quality + 1, self.levels - 1), success
