"""Games that read several graphons."""

import json

import numpy as np
import pytest

from harness import CASES, brief, gmfg, read_csv
from models import Timetable, assert_measures, everybody

KEYS = {"game": "timetable", "plugins": ["declaring_games"]}
HOME = "ann bob 2\nbob cy 1\ncy dan 3\ndan eve 1\n"
HOME_W = np.array([[0, 2, 0, 0, 0], [2, 0, 1, 0, 0], [0, 1, 0, 3, 0], [0, 0, 3, 0, 1], [0, 0, 0, 1, 0]]) / 5
# Two of the five have no work, and the weights are divided by the three who have.
WORK = "eve bob 1\ncy eve 4\n"
WORK_W = np.array([[0] * 5, [0, 0, 0, 0, 1], [0, 0, 0, 0, 4], [0] * 5, [0, 1, 4, 0, 0]]) / 3
AGES = {"name": "contact_matrix", "file": CASES / "ages.csv", "sizes_file": CASES / "ages.sizes.csv", "scale": 0.05}


def network(here, text, **keys):
    return {"name": "network", "file": here.file(text), **keys}


def names(result):
    return [row["name"] for row in read_csv(result.folder / "classes.csv")]


def test_the_classes_follow_the_groups_of_every_layer(here):
    work = {"name": "block", "sizes": [1, 9], "weights": [[5, 1], [0, 2]], "names": ["boss", "staff"]}
    result = here.solve(graphon="own_class", layers={"work": work}, labels={"classes": 4}, **KEYS)
    assert result["converged"] and names(result) == ["boss", "staff", "staff", "staff"]
    assert_measures(
        result, Timetable(result), [np.eye(4), np.array([[5, 1, 1, 1], *[[0, 2, 2, 2]] * 3]) * everybody(result)]
    )


def test_networks_are_matched_by_their_ids(here):
    result = here.solve(graphon=network(here, HOME), layers={"work": network(here, WORK)}, **KEYS)
    assert result["converged"] and "it has 3 of the 5 nodes" in result.stderr
    assert_measures(result, Timetable(result), [HOME_W, WORK_W])


def test_a_further_network_takes_the_groups_of_the_first(here):
    home = network(here, HOME, groups=here.file("ann x\nbob y\ncy x\ndan y\neve y\n"))
    result = here.solve(graphon=home, layers={"work": network(here, WORK)}, **KEYS)
    members = np.eye(2)[[0, 1, 0, 1, 1]]
    assert_measures(result, Timetable(result), [members.T @ w @ members / [[2], [3]] for w in (HOME_W, WORK_W)])


def test_a_network_in_a_later_layer_gives_the_classes(here):
    result = here.solve(graphon="everybody", layers={"work": network(here, HOME)}, **KEYS)
    assert names(result) == ["ann", "bob", "cy", "dan", "eve"]
    assert_measures(result, Timetable(result), [everybody(result), HOME_W])


@pytest.mark.slow
def test_players_feel_each_layer(here):
    """With many players in each class of a directed layer, the mean return is the graphon's value."""
    keys = {**KEYS, "labels": {"classes": 10}, "learner": brief("newton", 0)}
    result = here.solve(layers={"work": {"name": "block", "sizes": [1, 3], "weights": [[0, 9], [2, 0]]}}, **keys)
    played = json.loads(gmfg("play", result.folder, "--players", 200, "--episodes", 40, "--json").stdout)
    assert (
        played["value_gap"] < 3 * played["value_gap_stderr"] < 0.2 * abs(here.solve(**keys)["value"] - result["value"])
    )


def test_a_networks_own_players_feel_each_network(here):
    runs = [
        here.solve(
            graphon=network(here, HOME), layers={"work": network(here, text)}, learner=brief("newton", 0), **KEYS
        )
        for text in (WORK, "eve bob 0\ncy eve 0\n")
    ]
    for run in runs:
        gmfg("play", run.folder, "--episodes", 50)
    linked, alone = (np.array([float(row["return"]) for row in read_csv(run.folder / "play.csv")]) for run in runs)
    assert (linked - alone)[[2, 4]].max() < -1 and abs(linked - alone)[[0, 3]].max() < 0.3


def test_a_changed_layer_does_not_resume(here):
    out = here.solve(learner=brief("newton", 1), **KEYS).folder
    config = here.config(learner=brief("newton", 2), layers={"work": "own_class"}, **KEYS)
    assert "layers.work.name was" in gmfg("run", config, "--out", out, "--resume", status=2).stderr


def test_layers_that_do_not_fit_are_refused(here):
    def error(**keys):
        return here.error(**{**KEYS, **keys})

    assert "reads no layer" in error(game="sis", layers={"work": "everybody"})
    assert "Did you mean 'work'" in error(layers={"wrok": "everybody"})
    assert "expected a mapping" in error(layers=["everybody"])
    assert "needs a graphon for the layer 'work': Who meets" in error(game="careless")
    assert "node 'ann' is not in the network of `graphon`" in error(
        graphon=network(here, WORK), layers={"work": network(here, HOME)}
    )
    assert "must be those of the network" in error(graphon=network(here, HOME), layers={"work": AGES})
    assert "named groups" in error(graphon=AGES, layers={"work": {"name": "block", "names": ["a", "b"]}})
    assert "depends on time" in error(game="aiyagari", layers={"economy": {"name": "formula", "expression": "1 + t"}})
    three = {"name": "block", "sizes": [1, 1, 1], "weights": np.eye(3)}
    for unfit in ({"sizes": [8, 1, 1]}, {"names": ["paper", "rock", "scissors"]}):
        assert "must be the populations" in error(game="predator_prey", graphon={**three, **unfit})
    game = {"name": "careless", "fault": "layer"}
    assert "a layer that it does not declare" in error(game=game, layers={"work": "everybody"}, status=1)
