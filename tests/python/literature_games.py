"""Twenty finite games after models in the literature, with invented parameters, and six that are known to be hard.

The default learner was developed on TUNED and HARD. HELD_OUT only reports how it does on games that it has not met.
"""

import numpy as np

import gmfg


def nearby(position, top):
    """The two whole numbers beside a position within [0, top], with shares that keep the mean."""
    position = np.clip(position, 0, top)
    low = np.minimum(np.floor(position).astype(int), top - 1)
    return (low, low + 1 - position), (low + 1, position - low)


class Corruption(gmfg.Game):
    """Kolokoltsov and Malafeyev: officials switch sides, are drawn in by their peers, and are exposed by the honest."""

    default_horizon = 100
    states, actions = ("honest", "corrupt", "dismissed"), ("stay", "switch")

    def reward(self, x, a, near):
        return np.choose(x, [1.0, 1.8, 0.0]) - (x == 1) * 2 * (0.02 + 0.3 * near[0]) - 0.05 * a

    def transition(self, x, a, near):
        switch = 0.3 * a * (x < 2) + (x == 0) * 0.15 * near[1]
        exposed, back = (x == 1) * (0.02 + 0.3 * near[0]), (x == 2) * 0.1
        yield from ((np.abs(1 - x), switch), (2, exposed), (0, back), (x, 1 - switch - exposed - back))


class QualityLadder(gmfg.Game):
    """Weintraub, Benkard and Van Roy: firms invest in quality, and share a market by a logit demand."""

    default_horizon, default_discount = "stationary", 0.95
    states, actions = 40, 11

    def feature(self, x):
        return (1 + x) ** 1.2

    def reward(self, x, a, near):
        return 8 * (1 + x) ** 1.2 / (5 + near[0]) - 0.3 * a

    def transition(self, x, a):
        up = 0.9 * a / (1 + 0.9 * a)
        yield from ((np.minimum(x + 1, 39), 0.4 * up), (np.maximum(x - 1, 0), 0.6 * (1 - up)))
        yield x, 0.6 * up + 0.4 * (1 - up)


class Extraction(gmfg.Game):
    """Gueant, Lasry and Lions: owners of oil choose when to sell, at a price that falls with the supply."""

    default_horizon, default_discount = 40, 0.97
    states, actions = 61, 6

    def legal(self, stock, sold):
        return sold <= stock

    def feature(self, stock, sold):
        return sold

    def reward(self, stock, sold, near):
        return sold * (4 / (0.5 + near[0]) - 0.2) - 0.05 * sold**2

    def transition(self, stock, sold):
        yield np.maximum(stock - sold, 0), 1.0


class Liquidation(gmfg.Game):
    """Cardaliaguet and Lehalle: traders unwind positions, and the crowd's trades move the price."""

    default_horizon = 30
    states, actions = 41, 9

    def initial(self, x):
        weights = np.exp(-((np.arange(41) - 30) ** 2) / 30)
        return (weights / weights.sum())[x]

    def legal(self, x, a):
        return (x + a - 4 >= 0) & (x + a - 4 <= 40)

    def feature(self, x, a):
        return a - 4

    def reward(self, x, a, near):
        return 0.1 * (x - 20) * near[0] - 0.1 * (a - 4) ** 2 - 0.002 * (x - 20) ** 2

    def terminal_reward(self, x):
        return -0.1 * (x - 20) ** 2

    def transition(self, x, a):
        yield np.clip(x + a - 4, 0, 40), 1.0


class Meeting(gmfg.Game):
    """Gueant, Lasry and Lions: a meeting starts once a quorum has come, and nobody likes to wait or to be late."""

    default_horizon = 40
    states, actions = 21, 4  # the distance from the room; the speed

    def initial(self, x):
        return (x >= 10) / 11

    def feature(self, x):
        return x == 0

    def reward(self, x, a, near, time):
        begun = (time >= 15) / (1 + np.exp(-20 * (near[0] - 0.35)))
        return -0.05 * a**2 - np.where(x == 0, 0.3 * (1 - begun), begun + 0.1 * (time >= 15))

    def transition(self, x, a):
        yield np.maximum(x - 1, 0), 0.3 * a
        yield x, 1 - 0.3 * a


class Segregation(gmfg.Game):
    """Achdou, Bardi and Cirant, after Schelling: two kinds of residents shun crowds and places where they are few."""

    default_horizon = 25
    states, actions = 40, 3  # kind k at place i is state 20 k + i

    def initial(self, x):
        weights = 1 + 0.5 * np.cos(np.arange(40) * 0.7)
        return (weights / weights.sum())[x]

    def reward(self, x, a, near):
        own, other = near[x], near[(x + 20) % 40]
        return -2 * np.maximum(0.6 - own / (own + other + 0.005), 0) - 4 * (own + other) - 0.1 * (a != 1)

    def transition(self, x, a):
        for noise, share in (-1, 0.05), (0, 0.9), (1, 0.05):
            yield x // 20 * 20 + np.clip(x % 20 + a - 1 + noise, 0, 19), share


class Supermarket(gmfg.Game):
    """Xu and Hajek: a customer pays to look at several queues, and joins the shortest of them."""

    default_horizon, default_discount = "stationary", 0.98
    states, actions = 16, 5  # the place in a queue, or 0 for one who is away; the queues seen, less one

    def features(self, x):
        return [x > length for length in range(15)]

    def reward(self, x, a):
        return -1.0 * (x > 0) - 0.03 * a

    def transition(self, x, a, near):
        longer = [np.ones_like(near[0])] + [np.minimum(near[k], 1) ** (a + 1) for k in range(14)] + [0]
        for length in range(15):
            yield length + 1, (x == 0) * 0.6 * (longer[length] - longer[length + 1])
        yield np.maximum(x - 1, 0), (x > 0) * 0.25
        yield x, np.where(x == 0, 0.4, 0.75)


class Taxis(gmfg.Game):
    """Varakantham and others: drivers cruise between zones, and share each zone's passengers."""

    default_horizon = 24
    states, actions = 36, 5

    def reward(self, x, a, near, time):
        return self.hired(x, near, time) * (1 + x % 5 / 4) - 0.1 * (a != 4)

    def hired(self, x, near, time):
        demand = 0.012 * (1.2 + np.sin(x * 2.1 + time / 4))
        return 1 - np.exp(-demand / (near[x] + 0.002))

    def transition(self, x, a, near, time):
        to = 6 * np.clip(x // 6 + (a == 0) - (a == 2), 0, 5) + np.clip(x % 6 + (a == 1) - (a == 3), 0, 5)
        hired = self.hired(x, near, time)
        yield from (((7 * x + 3) % 36, hired / 2), (14, hired / 2), (to, 1 - hired))


class Mining(gmfg.Game):
    """Li, Reppen and Sircar: miners spend wealth on hashing, and win in proportion to their share of it."""

    default_horizon = 30
    states, actions = 60, 8

    def initial(self, x):
        return ((x >= 10) & (x < 30)) / 20

    def legal(self, wealth, spent):
        return spent <= 2 * wealth

    def feature(self, wealth, spent):
        return spent

    def reward(self, wealth, spent):
        return 0.0 * spent

    def terminal_reward(self, wealth):
        return np.sqrt(1 + wealth)

    def transition(self, wealth, spent, near):
        wins = -np.expm1(-0.15 * spent / (0.3 + near[0]))
        for prize, chance in (0, 1 - wins), (10, wins):
            for point, share in nearby(wealth - spent / 2 + prize, 59):
                yield point, chance * share


class Thermostats(gmfg.Game):
    """Bagagiolo and Bauso: coolers switch on and off, and power costs more when many draw it."""

    default_horizon = 96
    states, actions = 30, ("off", "on")

    def feature(self, x, a):
        return a

    def reward(self, x, a, near, time):
        return -0.004 * (x - 15) ** 2 - a * (0.3 + 2 * near[0] + 0.25 * np.sin(2 * np.pi * time / 48))

    def transition(self, x, a):
        yield from nearby(x + 0.7 - 2.1 * a, 29)


class Malware(gmfg.Game):
    """Huang and Ma: a machine's infection grows until it is reset, and hurts more if the others are infected too."""

    default_horizon, default_discount = "stationary", 0.9
    states, actions = 50, ("wait", "reset")

    def feature(self, x):
        return x / 49

    def reward(self, x, a, near):
        return -(0.2 + near[0]) * x / 49 - 0.5 * a

    def transition(self, x, a):
        for rise in range(8):
            yield np.minimum(x + rise, 49) * (1 - a), 1 / 8


class EntryAndExit(gmfg.Game):
    """Hopenhayn: firms of drifting productivity pay to enter and to stay, and their output lowers the price."""

    default_horizon, default_discount = "stationary", 0.93
    states, actions = 31, ("out", "in")  # state 0 is outside the market

    def feature(self, x):
        return (x / 15) ** 2

    def reward(self, x, a, near):
        return np.where(x == 0, -1.5 * a, (x / 15) ** 2 / (0.3 + near[0]) - 1.2)

    def transition(self, x, a):
        for shock, share in (-3, 0.25), (0, 0.5), (3, 0.25):
            for point, part in nearby(np.where(x == 0, 10, 0.9 * x + 0.5) + shock, 29):
                yield (point + 1) * a, share * part


class Charging(gmfg.Game):
    """Ma, Callaway and Hiskens: cars charge overnight, at a price that rises with the whole load."""

    default_horizon = 24
    states, actions = 41, 5

    def initial(self, x):
        return (x < 20) / 20

    def legal(self, x, a):
        return x + a <= 40

    def feature(self, x, a):
        return a

    def reward(self, x, a, near, time):
        return -0.1 * a * (2 + np.cos(2 * np.pi * time / 24) + near[0]) ** 1.5 - 0.005 * a**2

    def terminal_reward(self, x):
        return -0.1 * (40 - x) ** 2

    def transition(self, x, a):
        yield np.minimum(x + a, 40), 1.0


class BankRun(gmfg.Game):
    """Carmona, Delarue and Lacker: depositors watch a signal, and get back less once many have withdrawn."""

    default_horizon = 40
    states, actions = 22, ("hold", "withdraw")  # the last state has withdrawn

    def initial(self, x):
        return ((x >= 8) & (x < 16)) / 8

    def feature(self, x):
        return x == 21

    def paid(self, x, near):
        return np.clip(0.55 + x / 20 - near[0], 0, 1)

    def reward(self, x, a, near):
        return (x < 21) * np.where(a == 1, self.paid(x, near), 0.004)

    def terminal_reward(self, x, near):
        return (x < 21) * self.paid(x, near)

    def transition(self, x, a):
        for move in -1, 0, 1:
            yield np.where((x == 21) | (a == 1), 21, np.clip(x + move, 0, 20)), 1 / 3


class Oscillators(gmfg.Game):
    """Yin, Mehta, Meyn and Shanbhag: noisy oscillators pay to bring their phase to that of the others."""

    default_horizon = 50
    states, actions = 36, 7

    def initial(self, x):
        return (1 + 0.3 * np.cos(np.pi * x / 18)) / 36

    def features(self, x):
        return [np.cos(np.pi * x / 18), np.sin(np.pi * x / 18)]

    def reward(self, x, a, near):
        return np.cos(np.pi * x / 18) * near[0] + np.sin(np.pi * x / 18) * near[1] - 0.15 * (a - 3) ** 2

    def transition(self, x, a):
        ahead = 0.5 + (a - 3) / 8
        for noise, share in (-2, 0.25), (0, 0.5), (2, 0.25):
            yield from (((x + noise + 2) % 36, share * ahead), ((x + noise) % 36, share * (1 - ahead)))


class Bottleneck(gmfg.Game):
    """Vickrey: commuters choose when to leave home, and pass a bottleneck of fixed capacity."""

    default_horizon = 80
    states, actions = ("home", "queue", "work"), ("stay", "leave")

    def initial(self, x):
        return x == 0

    def feature(self, x):
        return x == 1

    def reward(self, x, a, time):
        return -0.1 * (x == 1) - np.where(time < 50, 0.05 * (x == 2), 0.2 * (x != 2))

    def transition(self, x, a, near):
        on = np.where(x == 0, a, (x == 1) * 0.02 / np.hypot(near[0], 0.02))
        yield from ((np.minimum(x + 1, 2), on), (x, 1 - on))


class Knowledge(gmfg.Game):
    """Lucas and Moll: people split their time between work and meetings, in which they learn from the more able."""

    default_horizon, default_discount = 30, 0.95
    states, actions = 30, 6

    def initial(self, x):
        return 0.8**x * 0.2 / (1 - 0.8**30)

    def reward(self, x, a):
        return 1.08**x * (1 - a / 5)

    def transition(self, x, a, near):
        met = [(better > x) * 0.5 * np.sqrt(a / 5) * near[better] for better in range(30)]
        yield from enumerate(met)
        yield x, 1 - sum(met)


class RandomAccess(gmfg.Game):
    """Altman and others: radios with a backlog choose how often to send, and collide with those that send too."""

    default_horizon, default_discount = "stationary", 0.97
    states, actions = 20, 6

    def feature(self, x, a):
        return (x > 0) * a / 5

    def reward(self, x, a):
        return -0.05 * x - 0.4 * a / 5

    def transition(self, x, a, near):
        sent = (x > 0) * a / 5 * np.exp(-2.5 * near[0])
        for arrival, chance in (0, 0.88), (1, 0.12):
            yield np.clip(x + arrival - 1, 0, 19), chance * sent
            yield np.minimum(x + arrival, 19), chance * (1 - sent)


class Insulation(gmfg.Game):
    """Lachapelle, Salomon and Turinici: insulation saves heating, and costs less where many have chosen the same."""

    default_horizon = 40
    states, actions = 40, 5

    def initial(self, x):
        weights = np.exp(-((np.arange(40) - 12) ** 2) / 40)
        return (weights / weights.sum())[x]

    def reward(self, x, a, near, time):
        heating = (1.5 + time / 20) * (1 - 0.8 * x / 39)
        return -heating - x / 39 / (0.4 + 8 * near[x]) - 0.15 * (a - 2) ** 2

    def transition(self, x, a):
        for noise, share in (-1, 0.2), (0, 0.6), (1, 0.2):
            yield np.clip(x + a - 2 + noise, 0, 39), share


class Race(gmfg.Game):
    """Nutz and Zhang: players spend effort to finish a project, and the prize falls with their rank."""

    default_horizon = 60
    states, actions = 12, 8  # stage 10 collects the prize, and stage 11 is done

    def initial(self, x):
        return x == 0

    def feature(self, x):
        return x == 11

    def reward(self, x, a, near):
        return (x == 10) * 20 * (1 - near[0]) ** 3 - 0.02 * a**2

    def transition(self, x, a):
        on = np.where(x == 10, 1, a / 8)
        yield from ((np.minimum(x + 1, 11), on), (x, 1 - on))


class Ring(gmfg.Game):
    """Huang, Chen, Di and Du: drivers on a circular road gain less from speed where the traffic is dense."""

    default_horizon = 100
    states, actions = 50, 11

    def initial(self, cell):
        density = 0.05 + 0.9 * np.exp(-((np.arange(50) - 25) ** 2) / 50)
        return density[cell] / density.sum()

    def reward(self, cell, gear, near):
        speed = gear / 10
        return 0.02 * speed * (1 - 14 * near[cell] - speed / 2)

    def transition(self, cell, gear):
        yield from (((cell + 1) % 50, gear / 10), (cell, 1 - gear / 10))


class Vaccination(gmfg.Game):
    """A seasonal disease over a year, in which immunity wanes."""

    default_horizon = 365
    states, actions = ("susceptible", "infected", "immune"), ("wait", "vaccinate")

    def initial(self, x):
        return np.choose(x, [0.98, 0.02, 0.0])

    def feature(self, x):
        return x == 1

    def reward(self, x, a):
        return -0.3 * a - (x == 1)

    def transition(self, x, a, near, time):
        caught = -np.expm1(-0.001 - (0.5 + 0.2 * np.cos(2 * np.pi * time / 365)) * near[0])
        moves = (x == 2) / 90, (x == 0) * caught, np.where(x == 0, 0.1 * a * (1 - caught), 0.1 * (x == 1))
        yield from enumerate(moves)
        yield x, 1 - sum(moves)


class Jam(gmfg.Game):
    """Bench-MFG's kinetic congestion: walkers cross 10 x 10 squares, and the fuller a square, the fewer get in."""

    default_horizon = 40
    states, actions = 100, 5

    def reward(self, square, way):
        return -0.1 * (way < 4) - (square < 99)

    def transition(self, square, way, near):
        row, column = square // 10 + np.choose(way, [1, 0, -1, 0, 0]), square % 10 + np.choose(way, [0, 1, 0, -1, 0])
        aim = 10 * np.clip(row, 0, 9) + np.clip(column, 0, 9)
        full = np.minimum(near[aim] / 0.18, 1)
        yield from ((aim, 1 - full), (square, full))


class Auction(gmfg.Game):
    """Guo, Hu, Xu and Zhang: first-price auctions among five bidders, whose budgets are topped up after each."""

    default_horizon = 10
    states = actions = 101

    def legal(self, budget, bid):
        return bid <= budget

    def features(self, budget, bid):
        return [(1 + np.sign(bid - other)) / 2 for other in range(101)]

    def chance(self, bid, near):
        return np.clip(1 - near[bid], 0, 1) ** 4

    def reward(self, budget, bid, near):
        return (1 - bid / 100) * self.chance(bid, near)

    def transition(self, budget, bid, near):
        won = self.chance(bid, near)
        yield from ((np.clip(budget + 10 - bid, 0, 100), won), (np.minimum(budget + 10, 100), 1 - won))


class Contacts(gmfg.Game):
    """The built-in `sir`, with its defaults."""

    states, actions = 4, 11

    def initial(self, state):
        return np.choose(state, [0.98, 0.02, 0, 0])

    def legal(self, state, level):
        return (state != 3) | (level == 0)

    def feature(self, state, level):
        return (state == 1) * level / 10

    def reward(self, state, level):
        return np.where(state == 3, -10, -5 * (level / 10 - np.where(state == 1, 0.6, 1)) ** 2 - 4 * (state == 1))

    def transition(self, state, level, near):
        onward = np.where(state == 0, np.minimum(1, 0.06 * level * near[0]), (state == 1) * 0.998 * 0.15)
        dying = (state == 1) * 0.002
        yield from ((state, 1 - onward - dying), (np.minimum(state + 1, 3), onward), (3, dying))


def case(game, graphon=None):
    """The arguments of gmfg.solve: one class that meets everybody, or ten on a graphon."""
    return {"game": game(), "graphon": graphon or "everybody", "labels": {"classes": 10 if graphon else 1}}


LOCAL = {"name": "formula", "expression": "2 * exp(-4 * abs(u - v))"}
GRAPHONS = {"ranked": "ranked_attachment", "uniform": "uniform_attachment", "local": LOCAL, "threshold": "threshold"}


def cases(*games):
    """Each game alone, and on one of the graphons in turn."""
    found = {}
    for index, game in enumerate(games):
        name, graphon = list(GRAPHONS.items())[index % len(GRAPHONS)]
        found |= {game.__name__: case(game), f"{game.__name__}, {name}": case(game, graphon)}
    return found


TUNED = cases(
    Corruption, QualityLadder, Extraction, Liquidation, Meeting, Segregation, Supermarket, Taxis, Mining, Thermostats
)
HELD_OUT = cases(
    Malware, EntryAndExit, Charging, BankRun, Oscillators, Bottleneck, Knowledge, RandomAccess, Insulation, Race
)
HARD = cases(Ring) | {"Vaccination": case(Vaccination), "Jam, local": case(Jam, LOCAL)} | cases(Auction)
