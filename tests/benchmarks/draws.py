"""Seeded random problems over all built-in games, parameters, graphons and both horizons."""

from pathlib import Path
from typing import Any

import numpy as np

Config = dict[str, Any]
# These have a terminal reward, so they cannot be stationary.
FINITE_ONLY = ("flocking", "left_right")


def random_network(rng: np.random.Generator, nodes: int, degree: float, path: Path) -> Path:
    """A ring, so that nobody is isolated, and random further links. Most weights are small, and a few large."""
    pairs = {(node, (node + 1) % nodes) for node in range(nodes)}
    activity = rng.lognormal(0, 0.5, nodes)
    while len(pairs) < degree * nodes / 2:
        a, b = map(int, rng.choice(nodes, 2, replace=False, p=activity / activity.sum()))
        if (b, a) not in pairs:
            pairs.add((a, b))
    rows = "".join(f"{a},{b},{int(rng.lognormal(1.2, 1.4)) + 1}\n" for a, b in sorted(pairs))
    path.write_text("source,target,weight\n" + rows)
    return path


def random_game(rng: np.random.Generator) -> Config:
    def near(value: float) -> float:
        return float(value * 2 ** rng.uniform(-1, 1))

    def whole(least: int, greatest: int) -> int:
        return int(rng.integers(least, greatest + 1))

    positions = whole(8, 30)
    games: dict[str, Config] = {
        "sis": {"infection": near(0.8), "recovery": near(0.35), "quarantine_cost": near(0.5)},
        "investment": {"levels": whole(4, 12), "profit": near(0.3), "cost": near(2)},
        "flocking": {"positions": whole(11, 31), "speeds": whole(5, 11), "sigma": near(0.1), "cohesion": near(1)},
        "left_right": {"right_cost": near(1.5)},
        "beach_bar": {"positions": positions, "bar": whole(0, positions - 1), "stay": rng.uniform(0.2, 0.8)},
        "evacuation": {"floors": whole(2, 3), "length": whole(2, 4), "width": whole(2, 4)},
        "equilibrium_price": {"capacity": whole(3, 10), "max_production": whole(2, 4), "demand": near(40)},
        "rock_paper_scissors": {},
        "cyber_security": {"switch_rate": near(0.3), "defence_cost": near(0.7), "infection_cost": near(2)},
        "garnet": {"states": whole(4, 15), "actions": whole(2, 5), "crowding": near(1), "seed": whole(1, 10**6)},
    }
    name = str(rng.choice(list(games)))
    return {"name": name, **games[name]}


def random_graphon(rng: np.random.Generator, network: Path) -> Config:
    blocks = int(rng.integers(2, 5))
    weights = rng.random((blocks, blocks)) * rng.uniform(0.1, 1) + np.diag(rng.random(blocks))
    graphons: dict[str, Config] = {
        "uniform_attachment": {},
        "ranked_attachment": {},
        "threshold": {},
        "erdos_renyi": {"p": rng.uniform(0.2, 1)},
        "power_law": {"exponent": rng.uniform(0.1, 0.5)},
        "block": {"sizes": rng.integers(1, 5, blocks).tolist(), "weights": ((weights + weights.T) / 2).tolist()},
        "network": {"file": str(network), "normalize": str(rng.choice(["row", "mean", "max"]))},
    }
    name = str(rng.choice(list(graphons)))
    if name == "network":
        random_network(rng, int(rng.integers(12, 41)), rng.uniform(3, 8), network)
    return {"name": name, **graphons[name]}


def draw(seed: int, folder: Path) -> Config:
    """Its network, if it has one, is written into the folder."""
    rng = np.random.default_rng(seed)
    config = {"game": random_game(rng), "graphon": random_graphon(rng, folder / f"{seed}.csv")}
    if config["graphon"]["name"] != "network":
        config["labels"] = {"classes": int(rng.integers(4, 21))}
    stationary = rng.random() < 0.35 and config["game"]["name"] not in FINITE_ONLY
    return {**config, "horizon": "stationary"} if stationary else config
