"""Graphs, matrices, tables and functions in memory, against the same graphon from the plugins or from NumPy."""

import math
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import xarray as xr

import gmfg
import harness
from harness import brief

pytestmark = pytest.mark.filterwarnings("ignore::gmfg.GmfgWarning")


class Mirror(gmfg.Game):
    """Each class is worth what it feels of the labels."""

    states = actions = default_horizon = 1

    def feature(self, state, label):
        return 1 + label

    def reward(self, state, near):
        return near[0]

    def transition(self, state):
        yield state, 1


def assert_weights(graphon, matrix, names=None):
    result = gmfg.solve(game=Mirror, graphon=graphon)
    assert np.allclose(result.values, matrix @ (1 + result.labels) / len(matrix), rtol=1e-13)
    assert names is None or result.class_names == names


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(3))
def test_a_graph_is_its_adjacency_matrix(kind, seed):
    random, graph = np.random.default_rng(seed), kind()
    nodes = [[9, 10, 2, 7, 0], ['a "b"', "<c>", "é", "a,b", "#x"], [(0, 1), (0, 0), (1, 0), (2, 2), (1, 1)]][seed]
    graph.add_nodes_from(nodes, colour=object())
    for first, second in random.integers(4, size=(9, 2)):
        graph.add_edge(nodes[first], nodes[second], **({"weight": random.random()} if first else {}), value=7)
    assert_weights(graph, nx.to_numpy_array(graph, sorted(nodes)), list(map(str, sorted(nodes))))
    assert_weights(gmfg.network(graph, weight=None), nx.to_numpy_array(graph, sorted(nodes), weight=None))
    assert_weights(gmfg.network(graph, weight="value"), nx.to_numpy_array(graph, sorted(nodes), weight="value"))


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.asfortranarray,
        np.ndarray.tolist,
        scipy.sparse.lil_array,
        scipy.sparse.dok_array,
        scipy.sparse.coo_matrix,
    ],
)
def test_a_matrix_keeps_its_diagonal_and_its_direction(form):
    matrix = np.triu(np.arange(16).reshape(4, 4))
    assert_weights(form(matrix), matrix)
    assert_weights(form(matrix > 5), matrix > 5)


def test_tables():
    graph = nx.relabel_nodes(nx.karate_club_graph(), "m{:02}".format)
    matrix = nx.to_numpy_array(graph)
    assert_weights(nx.to_pandas_adjacency(graph), matrix, list(graph))
    assert_weights(pd.DataFrame(matrix), matrix)
    edges = nx.to_pandas_edgelist(graph)
    assert_weights(edges[edges["weight"] > 0].iloc[::-1], matrix, list(graph))


@pytest.mark.parametrize("ids", [range(5), "abcde"])
@pytest.mark.parametrize("weights", [(1, 10, 100, 1), None])
def test_a_table_without_column_names_has_no_header(ids, weights):
    rows = [(ids[at], ids[at + 1], *(weights or ())[at : at + 1]) for at in range(4)]
    upper = np.diag(weights or [1] * 4, 1)
    assert_weights(pd.DataFrame(rows), upper + upper.T)


EDGES = pd.DataFrame({"source": [1, 2, 2], "target": [2, 3, 4], "weight": [1.0, 10.0, 100.0]})


@pytest.mark.parametrize(
    "table",
    [
        EDGES.astype({"target": float}),
        EDGES.set_index(["source", "target"]),
        EDGES.groupby(["source", "target"])["weight"].sum(),
        EDGES.set_index("source"),
        EDGES.rename_axis(columns="part"),
        EDGES.set_index(["source", "target"], drop=False),
        EDGES.pivot_table("weight", "source", "target", fill_value=0),
        xr.DataArray(EDGES.pivot_table("weight", "source", "target", fill_value=0)),
        gmfg.network(pd.DataFrame(EDGES.values), format="edge_list"),
    ],
    ids=["float ids", "two levels", "series", "index", "named columns", "copied", "pivot", "xarray", "unnamed"],
)
def test_what_pandas_makes_of_an_edge_list(table):
    upper = np.zeros((4, 4))
    upper[[0, 1, 1], [1, 2, 3]] = EDGES["weight"]
    options = table if isinstance(table, dict) else gmfg.network(table)
    assert_weights(options | {"directed": True}, upper, ["1", "2", "3", "4"])


def test_tables_that_text_would_garble():
    assert_weights(
        pd.DataFrame({"source": ["#a", "b"], "target": ["b", "c"]}), np.diag([1, 1], 1) + np.diag([1, 1], -1)
    )
    assert_weights(pd.DataFrame(np.eye(4, dtype=bool)[::-1]), np.eye(4)[::-1])
    with pytest.raises(ValueError, match="a matrix or a list of edges"):
        gmfg.solve(game="sis", graphon=pd.DataFrame([(1, 2), (2, 3)]))
    assert_weights(gmfg.network(pd.DataFrame([(1, 2), (2, 3)]), format="matrix"), np.array([[1, 2], [2, 3]]))


def test_an_unnamed_index_holds_the_ids_unless_a_column_could():
    def costs(table):
        game = {"name": "sis", "infection_cost": {"file": table, "column": "risk"}, "initial_infected": 1}
        return list(-gmfg.solve(game=game, graphon=nx.path_graph(4), horizon=1).values)

    people = pd.DataFrame({"team": list("xxyy"), "risk": [5.0, 10, 20, 30], "rank": [3, 2, 1, 0]})
    assert costs(people.drop(columns="rank").iloc[::-1]) == costs(people.rename_axis("id")) == [5, 10, 20, 30]
    assert costs(people.rename(columns={"rank": "id"})) == [30, 20, 10, 5]
    with pytest.raises(ValueError, match="the index and the column 'rank'"):
        costs(people)


def test_groups_are_matched_by_name_or_with_a_warning():
    def contacts(matrix):
        return {"name": "contact_matrix", "file": matrix, "sizes_file": pd.Series({"old": 9, "young": 1})}

    matrix = pd.DataFrame([[1.2, 0.1], [0.1, 0.1]], index=["young", "old"], columns=["young", "old"])
    solved = gmfg.solve(game="sis", horizon=5, graphon=contacts(matrix))
    assert gmfg.solve(solved, graphon=contacts(xr.DataArray(matrix))).value == solved.value
    turned = contacts(matrix.iloc[::-1, ::-1])
    assert gmfg.evaluate(solved, solved, graphon=turned).value == pytest.approx(solved.value, abs=1e-12)
    with pytest.warns(gmfg.GmfgWarning, match="matched by place"):
        gmfg.solve(solved, graphon=turned, reference=solved)


def test_a_matrix_is_matched_by_its_labels():
    matrix = np.arange(9.0).reshape(3, 3)
    table = pd.DataFrame(matrix, index=[10, 20, 30], columns=[10, 20, 30])
    assert_weights(table[[30, 10, 20]], matrix)
    assert_weights(table.rename(columns=str).iloc[::-1], matrix)


def test_tuples_are_sorted_as_tuples():
    graph = nx.gnm_random_graph(24, 60, seed=1)
    graph = nx.relabel_nodes(graph, {node: (node % 2, node // 2) for node in graph})
    assert_weights(graph, nx.to_numpy_array(graph, sorted(graph)), list(map(str, sorted(graph))))


def test_values_by_class_go_to_the_right_nodes():
    def values(rates):
        return gmfg.solve(game={"name": "sis", "recovery": {"by_class": rates}}, graphon=graph, horizon=5).values

    graph, rates = nx.path_graph([30, 10, 20]), {30: 0.9, 10: 0.1, 20: 0.2}
    with pytest.warns(gmfg.GmfgWarning, match="sorted order"):
        listed = values([0.1, 0.2, 0.9])
    assert (
        listed.argmax() == 2
        and np.array_equal(values(pd.Series(rates)), listed)
        and np.array_equal(values(rates), listed)
    )


def test_groups_and_parameters_come_from_memory():
    graph = nx.karate_club_graph()
    clubs = nx.get_node_attributes(graph, "club")
    people = pd.DataFrame({"club": clubs, "risk": {node: 1 + (club == "Officer") for node, club in clubs.items()}})
    people.index.name = "id"
    costs = (
        {"by_class": np.array([1, 2])},
        {"file": people, "column": "risk"},
        {"by_class": people.groupby("club")["risk"].mean()},
    )
    groups = ({"group_column": "club"}, {"groups": clubs}, {"groups": people, "group_column": "club"})
    results = [
        gmfg.solve(game={"name": "sis", "infection_cost": cost}, graphon=gmfg.network(graph, normalize="max", **own))
        for cost, own in zip(costs, groups)
    ]
    assert all(own.class_names == ["Mr. Hi", "Officer"] and own.value == results[0].value for own in results)


@pytest.mark.parametrize(
    "function",
    [
        lambda u, v: 1 - np.maximum(u, v),
        lambda u, v: 1 - max(u, v),
        lambda u, v: 1 - np.max((u, v)),
        lambda u, v: math.fsum([1, -u]) if u > v else 1 - v,
    ],
)
def test_a_function_may_take_arrays_or_numbers(function):
    ours, theirs = (gmfg.solve(game=Mirror, graphon=graphon) for graphon in (function, "uniform_attachment"))
    assert np.allclose(ours.values, theirs.values, rtol=1e-9)


def test_a_function_is_called_for_many_labels_and_may_read_the_time():
    calls = []

    def fading(u, v, t):
        calls.append(np.size(v))
        return np.exp(-t * np.abs(u + v))

    keys = {"game": "sis", "horizon": 3, "labels": {"classes": 100}, "learner": brief("fixed_point")}
    formula = {"name": "formula", "expression": "exp(-t * abs(u + v))"}
    assert np.allclose(gmfg.solve(keys, graphon=fading).q, gmfg.solve(keys, graphon=formula).q, rtol=1e-12)
    assert sum(calls) > 100 * len(calls)


def test_a_faulty_function():
    with pytest.raises(RuntimeError, match="must be finite and not negative"):
        gmfg.solve(game="sis", graphon=lambda u, v: u - v)
    with pytest.raises(KeyError):
        gmfg.solve(game="sis", graphon=lambda u, v: {}[u])


def test_a_folder_keeps_its_network_for_the_program():
    keys = {"game": "investment", "horizon": 5, "graphon": nx.karate_club_graph()}
    first = gmfg.solve(keys, out="direct")
    gmfg.solve(keys).save("saved")
    shutil.move("saved", "moved")
    assert gmfg.solve(keys, out="direct", resume=True).value == first.value
    for folder in ("direct", "moved"):
        harness.gmfg("run", f"{folder}/config.yaml", "--out", f"{folder}_again")
        assert gmfg.load(f"{folder}_again").value == first.value and Path(folder, "report.html").exists()
        assert gmfg.play(folder, episodes=4)["players"] == 34
    with pytest.raises(ValueError, match="no empty folder"):
        first.save("moved")
