"""Games in Python that the project also has in C++."""

import runpy

import gmfg
import numpy as np
from harness import CHECKOUT

Investment = runpy.run_path(str(CHECKOUT / "sdk/examples/investment.py"))["Investment"]


class Epidemic(gmfg.Game):
    states = ("susceptible", "infected")
    actions = ("interact", "quarantine")
    infection: float = 0.8
    recovery: float = gmfg.parameter(0.5, "Chance to recover in a step", at_least=0, at_most=1)

    def feature(self, state):
        return state == 1

    def reward(self, state, action):
        return -2 * state - 0.5 * action

    def transition(self, state, action, near):
        ill = np.where(state == 1, 1 - self.recovery, np.minimum(1, self.infection * near[0]) * (1 - action))
        return [(0, 1 - ill), (1, ill)]


class Beach(gmfg.Game):
    default_horizon = 30
    actions = ("left", "stay", "right")
    positions: int = 100

    def setup(self):
        self.states = range(self.positions)

    def reward(self, place, action, near):
        apart = np.abs(place - self.positions // 2)
        effort = np.abs(action - 1) / self.positions
        return -np.minimum(apart, self.positions - apart) - effort - np.log(near[place] + 1e-20)

    def transition(self, place, action):
        for push, chance in ((-1, 0.25), (0, 0.5), (1, 0.25)):
            yield np.clip(place + action - 1 + push, 0, self.positions - 1), chance


class Savers(gmfg.Game):
    """Stationary, with a layer, and legal actions that follow the prices."""

    default_horizon, default_discount, default_graphon = "stationary", 0.96, "everybody"
    populations = ("households",)
    layers = {"economy": gmfg.parameter("everybody", "Whose capital and labour set the prices")}
    levels: int = 100

    def setup(self):
        self.states, self.actions = 2 * self.levels, np.linspace(0, 20, self.levels)

    def features(self, state):
        return self.actions[state // 2], np.where(state % 2 == 0, 0.1, 1)

    def consumption(self, state, level, near):
        capital, labour = np.maximum(near.layer("economy").values, 1e-9)
        output = (capital / labour) ** 0.33
        assets, work = self.features(state)
        return (0.95 + 0.33 * output * labour / capital) * assets + 0.67 * output * work - self.actions[level]

    def legal(self, state, level, near):
        return self.consumption(state, level, near) > 0

    def reward(self, state, level, near):
        return np.log(self.consumption(state, level, near))

    def transition(self, state, level):
        yield 2 * level + state % 2, 0.9
        yield 2 * level + 1 - state % 2, 0.1


class Hunt(gmfg.Game):
    """Three populations on a floor plan."""

    default_horizon, default_graphon, states, actions = 10, "own_class", 25, 5
    populations = ("rock", "paper", "scissors")
    floor_plan = [divmod(square, 5) for square in range(25)]
    layers = {
        "prey": {"name": "block", "sizes": [1, 1, 1], "weights": 3 * np.roll(np.eye(3), 2, axis=1)},
        "predators": {"name": "block", "sizes": [1, 1, 1], "weights": 3 * np.roll(np.eye(3), 1, axis=1)},
    }

    def initial(self, square, label):
        return square == np.array([0, 4, 20])[self.population_of(label)]

    def reward(self, square, near):
        return -np.log(near[square] + 1e-25) + near.layer("prey")[square] - near.layer(2)[square]

    def transition(self, square, move):
        for push in range(5):
            yield self._after(self._after(square, move), push), 0.2

    @staticmethod
    def _after(square, move):
        down, right = np.array([0, 0, 1, -1, 0])[move], np.array([0, 1, 0, 0, -1])[move]
        return np.clip(square // 5 + down, 0, 4) * 5 + np.clip(square % 5 + right, 0, 4)


class Braess(gmfg.Game):
    """Legal actions that follow the time, and a feature for each action."""

    default_horizon, default_graphon, populations = 3, "everybody", ("drivers",)
    states, actions = tuple("ABCD"), ("A-B", "A-C", "B-C", "B-D", "C-D", "wait")
    START, END = np.array([0, 0, 1, 1, 2, -1]), np.array([1, 2, 2, 3, 3, -1])
    TIME, DELAY = np.array([1, 2, 0.25, 2, 1]), np.array([1, 0, 0, 0, 1])

    def initial(self, junction):
        return junction == 0

    def features(self, junction, link):
        return gmfg.OneHot(np.where(link == 5, -1, link), 5)

    def legal(self, junction, link, time):
        return np.where(link == 5, junction != time, (junction == time) & (self.START[link] == junction))

    def reward(self, junction, link, near):
        road = np.minimum(link, 4)
        return np.where(link == 5, 0, -self.TIME[road] - self.DELAY[road] * near[road])

    def transition(self, junction, link):
        yield np.where(link == 5, junction, self.END[link]), 1


# Each with its twin's entry, and keys for both.
TWINS = {
    "investment": (Investment(cost=1.5), {"name": "investment", "cost": 1.5}, {"labels": {"classes": 300}}),
    "sis": (Epidemic, "sis", {"graphon": "threshold"}),
    "beach_bar": (Beach(positions=12), {"name": "beach_bar", "positions": 12}, {"horizon": 6}),
    "aiyagari": (Savers(levels=50), {"name": "aiyagari", "levels": 50}, {}),
    "predator_prey": (Hunt, "predator_prey", {}),
    "routing": (Braess, "routing", {}),
}


class Steps(gmfg.Game):
    """Few of its actions are legal, and it has a terminal reward."""

    default_horizon, default_discount, default_graphon = 4, 0.9, "threshold"
    states = actions = 9

    def legal(self, place, target):
        return np.abs(place - target) <= 1

    def reward(self, place, target, near):
        return -3 * near[place] - 0.1 * np.abs(place - target)

    def terminal_reward(self, place):
        return np.sin(place)

    def transition(self, place, target):
        return [(target, 0.8), (place, 0.2)]
