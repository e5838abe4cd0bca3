"""Masks, margins and tables: nothing in what Python hands over is ignored in silence."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gmfg
from harness import CASES

MATRIX = np.array([[0, 1, 99], [1, 0, 1], [99, 1, 0]])
MASKED = np.ma.masked_equal(MATRIX, 99)
POLICY = np.ma.array(np.full((2, 2), 0.5), mask=[[0, 1], [0, 0]])
VALUES = np.ma.array([0.1, 0.2, 0.3], mask=[0, 1, 0])
SMALL = {"game": "sis", "horizon": 2, "quiet": True}


def warnings_of(**keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gmfg.solve(**SMALL | keys, learner={"iterations": 0})
    return "\n".join(str(own.message) for own in caught)


@pytest.mark.parametrize(
    "keys",
    [
        {"graphon": MASKED},
        {"graphon": list(MASKED)},
        {"graphon": [[0, np.ma.masked], [1, 0]]},
        {"graphon": gmfg.network(MASKED)},
        {"graphon": nx.Graph([(0, 1, {"weight": np.ma.masked})])},
        {"graphon": gmfg.network(MATRIX, groups={0: "a", 1: np.ma.masked, 2: "b"})},
        {"graphon": {"name": "sequence", "graphons": [gmfg.network(MATRIX), gmfg.network(MASKED)]}},
        {"graphon": {"name": "contact_matrix", "file": MASKED, "sizes": [1, 1, 1]}},
        {"graphon": {"name": "contact_matrix", "file": MATRIX, "sizes": VALUES}},
        {"graphon": lambda u, v: np.ma.masked_greater(u * v, 0.5)},
        {"graphon": lambda u, v: np.ma.masked if u > v else 1.0},
        {"graphon": MATRIX, "game": {"name": "sis", "recovery": {"by_class": VALUES}}},
        {"graphon": MATRIX, "game": {"name": "sis", "recovery": {"by_class": dict(enumerate(VALUES))}}},
        {"game": {"name": "sis", "recovery": np.ma.masked}},
        {"start_from": POLICY},
    ],
)
def test_a_mask_is_refused(keys):
    with pytest.raises(ValueError, match="masked entries"):
        gmfg.solve(**SMALL | keys)


def test_a_masked_policy_is_refused():
    with pytest.raises(ValueError, match="masked entries"):
        gmfg.evaluate(**SMALL, policy=POLICY)


def test_an_array_with_nothing_masked_counts_as_its_numbers():
    assert (
        gmfg.solve(**SMALL, graphon=np.ma.array(MATRIX, mask=False)).value == gmfg.solve(**SMALL, graphon=MATRIX).value
    )


class Logarithm(gmfg.Game):
    states, actions, default_horizon = 1, 3, 1

    def reward(self, state, action):
        return np.ma.log(action)

    def transition(self, state):
        yield state, 1


class LegalLogarithm(Logarithm):
    def legal(self, state, action):
        return action > 0


def test_a_game_may_mask_only_what_is_illegal():
    with pytest.raises(ValueError, match=r"reward\(\) gave has masked entries"):
        gmfg.solve(game=Logarithm)
    assert gmfg.solve(game=LegalLogarithm).value == pytest.approx(np.log(2))


EDGES = {
    "square": ("aabbccdd", "bccdadab"),
    "smallest": ("aab", "aba"),
    "not square": ("abcdd", "bcdeb"),
    "wide": ("aabbb", "bcade"),
    "tall": ("abcdee", "bababa"),
    "two sides": ("aabbccc", "xyyzxzz"),
    "numbers": ([1, 2, 3, 4, 4], [2, 3, 4, 5, 2]),
}


@pytest.mark.parametrize("normalize", [False, "all", "index", "columns"])
@pytest.mark.parametrize("shape", EDGES)
def test_the_margins_of_a_crosstab_get_a_warning(tmp_path, shape, normalize):
    source, target = (pd.Series(list(ends), name=name) for ends, name in zip(EDGES[shape], ("source", "target")))
    assert "totals" not in warnings_of(graphon=pd.crosstab(source, target, normalize=normalize))
    for name in ("All", "Gesamt"):
        table = pd.crosstab(source, target, normalize=normalize, margins=True, margins_name=name)
        table.to_csv(file := tmp_path / "table.csv")
        for graphon in (table, {"name": "network", "file": file, "format": "matrix"}):
            told = warnings_of(graphon=graphon)
            assert f"'{name}'" in told and "If they are totals" in told


def test_the_means_in_the_margins_of_a_pivot_table_get_a_warning():
    edges = pd.DataFrame({"source": list("aabc"), "target": list("bcca"), "weight": [1, 4, 2, 8]})
    table = edges.pivot_table("weight", "source", "target", margins=True, fill_value=0)
    assert "If they are totals" in warnings_of(graphon=table)


def test_a_policy_may_name_an_editors_nodes_by_their_ids():
    graphon = {"name": "network", "file": CASES / "cytoscape.graphml"}
    by_ids = gmfg.solve(game="sis", horizon=6, graphon=graphon | {"editor_labels": False})
    for policy in (by_ids, by_ids.to_xarray().policy[:, ::-1]):
        scored = gmfg.evaluate(game="sis", horizon=6, graphon=graphon, policy=policy)
        assert scored.class_names == ["north", "east", "south"] and np.allclose(scored.values, by_ids.values)


ROADS = pd.DataFrame({"from": [1, 1, 2], "to": [2, 3, 3], "time": [1, 2, 0.5], "delay": [1, 0, 0]})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("roads", [ROADS, ROADS.set_index(["from", "to"]), ROADS[::-1].astype(float)])
def test_a_data_frame_stands_for_a_games_file(roads):
    """Half of the drivers take the route over 2, which then takes as long as the direct link."""
    assert gmfg.solve(game={"name": "routing", "file": roads}).value == pytest.approx(-2)


def test_the_unread_columns_of_a_data_frame_are_named():
    with pytest.warns(gmfg.GmfgWarning, match="'capacity', 'power' are not read"):
        gmfg.solve(game={"name": "routing", "file": ROADS.assign(capacity=0.1, power=4)})


def test_a_sweeps_table_has_the_values_without_their_guards():
    origins = ["=A1", "'=A1", "'tis", "-2+3"]
    roads = pd.DataFrame({"from": origins, "to": "end", "time": [1, 2, 3, 4], "delay": 0})
    with warnings.catch_warnings(action="ignore"):
        sweep = gmfg.sweep(game={"name": "routing", "file": roads}, sweep={"game.origin": origins}, quiet=True)
    assert list(sweep.table["game.origin"]) == [cell["game.origin"] for cell in sweep.cells]
    assert list(sweep.table["game.origin"]) == origins and list(sweep.table["value"]) == [-1, -2, -3, -4]
