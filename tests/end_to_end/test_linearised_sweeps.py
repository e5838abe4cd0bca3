"""The derivatives that the host takes of any game, against central differences of whole sweeps."""

import re

import numpy as np
import pytest

from harness import brief
from truth import Game, block_graphon, random_tables


def tabular(states, varying=False):
    tables = random_tables(np.random.default_rng(states), states, 3)
    tables["pull"] = np.linspace(0.1, 0.9, states)  # so that the game stays smooth
    return Game(tables, varying).entry()["game"]


GAMES = {
    "one feature": "sis",
    "one feature for each state, in a logarithm": {"name": "evacuation", "floors": 2, "length": 2, "width": 3},
    "features of actions": {"name": "equilibrium_price", "capacity": 4, "max_production": 2},
    "transitions that read every feature": {"name": "garnet", "states": 6},
    "all read all": tabular(5),
    "too many to store": tabular(40),
    "time, label and a terminal reward": tabular(5, varying=True),
    "readers that a search misses": "shy",
}
DIRECTED = block_graphon(np.random.default_rng(1).random((8, 8)))


@pytest.mark.threads
@pytest.mark.parametrize("horizon, frozen", [(6, False), (6, True), ("stationary", True)])
@pytest.mark.parametrize("kind", GAMES)
def test_they_agree_with_differences(here, kind, horizon, frozen):
    keys = {"game": GAMES[kind], "horizon": horizon, "plugins": ["test_games", "test_learners"], **DIRECTED}
    if horizon == "stationary" and "terminal" in kind:
        assert "stationary" in here.error(**keys)
        return
    said = here.solve(**keys, learner=brief("tangent_probe", 1, frozen=frozen)).stderr
    sizes, errors = np.array(re.findall(r"compared (\S+) (\S+)", said), float).T
    assert len(sizes) == 3 and (sizes > 1e-3).all() and (errors < 1e-5 * sizes).all()


SMALL = {
    "an epidemic": {"game": "sis"},
    "a terminal reward": {"game": tabular(3, varying=True)},
    "transitions that read every feature": {"game": tabular(3)},
    "actions in two layers, and illegal ones": {"game": "timetable"},
    "a graphon that changes": {"game": "sis", "graphon": {"name": "formula", "expression": "u * (v + t / 3)"}},
    "an operator": {"game": tabular(3), "objective": "soft_equilibrium", "policy": {"temperature": 0.3}},
}


@pytest.mark.threads
@pytest.mark.parametrize("kind", SMALL)
def test_the_direct_solver_agrees_with_a_dense_one(here, kind):
    keys = {"horizon": 3, "plugins": ["test_games", "declaring_games", "test_learners"], **DIRECTED, **SMALL[kind]}
    keys |= {} if "objective" in keys else {"entropy": 0.05}
    said = here.solve(**keys, learner=["newton", brief("equations_probe", 1)]).stderr

    def rows(name):
        return np.array([line.split() for line in re.findall(f"^{name} (.*)", said, re.M)], float)

    (size, error), matrix = rows("compared")[0], rows("column").T
    assert size > 1e-3 and error < 1e-4 * size
    assert rows("solution")[0] == pytest.approx(np.linalg.solve(matrix, rows("right")[0]), rel=1e-5, abs=1e-5)
    assert rows("sign").item() == np.linalg.slogdet(matrix)[0]
