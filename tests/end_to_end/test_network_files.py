"""Network files as archives and tools write them. The inputs in tests/cases are invented, after real ones."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import tarfile
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from harness import CASES, brief, read_csv

RING = "source,target\na,b\nb,c\nc,d\na,d\n"


def path_of(here, content):
    return CASES / content if isinstance(content, str) and "\n" not in content else here.file(content)


def read(here, content, **keys):
    """`content` is a path, the name of a case, or a file's text or bytes."""
    file = content if hasattr(content, "exists") else path_of(here, content)
    graphon = {"name": "network", "file": file, **keys}
    return here.solve(game="sis", horizon=1, learner=brief("fixed_point", 0), graphon=graphon)


def ids_of(result):
    return [row["id"] for row in read_csv(result.folder / "nodes.csv")]


def links_of(result):
    """What each node feels of each other, read off the picture of W."""
    cells, ids = (result.array("labels") * 64).astype(int), ids_of(result)
    weights = result.array("graphon")[0][np.ix_(cells, cells)]
    return {(ids[i], ids[j]): pytest.approx(weights[i, j]) for i, j in zip(*weights.nonzero())}


def links(text):
    """From "a-b 2, b>c": an undirected edge with its weight, and a directed one with weight 1."""
    found = {}
    for edge in text.split(", "):
        pair, _, weight = edge.partition(" ")
        source, target = pair.replace("_", " ").split(">" if ">" in pair else "-")
        found[source, target] = float(weight or 1)
        if ">" not in pair:
            found[target, source] = float(weight or 1)
    return found


def warnings_of(result):
    return [line for line in result.stderr.splitlines() if line.startswith("warning") and "not converged" not in line]


FLATS = "ann-Flat_#_1, bob-Flat_#_2, cyd-Flat_#_3, ann-bob"
READ_RIGHTLY = [
    ("konect_bipartite.txt", {}, "left:1-right:2, left:1-right:3, left:2-right:3, left:4-right:2, left:5-right:4"),
    ("% bip unweighted\n1 3\n2 3\n", {}, "1-3, 2-3"),
    ("1 1\n2 1\n1 2\n", {"bipartite": True}, "left:1-right:1, left:2-right:1, left:1-right:2"),
    ("konect_asym.txt", {}, "1>2, 2>3, 3>4, 1>4"),
    ("konect_asym.txt", {"directed": False}, "1-2, 2-3, 3-4, 1-4"),
    ("konect_4x4.txt", {"columns": ["source", "target", "weight", "skip"]}, "1-2, 2-3 2, 3-4, 1-4"),
    ("snap_directed.txt", {}, "1>2, 2>3, 3>4, 1>4"),
    ("# Undirected graph: x.txt\n1 2\n2 3\n3 4\n", {"directed": True}, "1>2, 2>3, 3>4"),
    ("hashtag_ids.csv", {"directed": True}, "#alpha>#beta 3, ann>#alpha 2, #beta>bob, ann>bob 4, bob>#beta 2"),
    ("# tags\n#a #b 2\n#b c 3\nc #a 1\nc d 5\n", {}, "#a-#b 2, #b-c 3, c-#a, c-d 5"),
    ("#a,#b\n#b,#c\n#c,#d\n", {}, "#a-#b, #b-#c, #c-#d"),
    ("#a,x\n#b,x\n#b,y\n", {"comments": False}, "#a-x, #b-x, #b-y"),
    ("source,target\na,b\n#a,c\nb,c # see a\nc,d\n", {}, "a-b, b-c, c-d"),
    ("hash_in_id.csv", {}, FLATS),
    ("Flat # 1,ann\nFlat # 2,bob\ncyd,Flat # 3\nann,bob\n", {}, FLATS),
    ("1,2,5 # one, two\n2,3,7 # 2\n1,3,1\n1,4,1\n", {}, "1-2 5, 2-3 7, 1-3, 1-4"),
    ("value_string.graphml", {}, "a-b 9, b-c 3"),
    ("thousands_eu.csv", {"decimal": "comma"}, "a-b 1200, b-c 850, c-d 12500, a-d 40"),
    ("a;b;1.200\nb;c;0.850\nc;d;4\na;d;1\n", {}, "a-b 1.2, b-c 0.85, c-d 4, a-d"),
    ("size_line.txt", {"skip_rows": 1}, "1-2, 2-3, 3-4, 4-5, 5-6, 1-6, 2-5"),
    ("3 2\n1 2 0.5\n2 3 4\n", {}, "1-2 0.5, 2-3 4"),
    ("gephi_mixed.gml", {}, "a>b, b-c"),
    ("gephi_space.gml", {}, "Ann_Lee-Bob"),
    ("entity.gml", {}, "René-Zoë"),
    ("igraph_numnames.gml", {}, "2-0, 2-3, 2-1"),
    ("igraph_names.graphml", {}, "a-b, b-c, c-d"),
    ("igraph_names.graphml", {"node_names": "id"}, "n0-n1, n1-n2, n2-n3"),
    ("header_4x4b.csv", {}, "1-2 5, 2-3 7, 3-4 2, 1-4 9"),
    ("header_4x4b.csv", {"weight": "year"}, "1-2 2020, 2-3 2020, 3-4 2021, 1-4 2021"),
    ("netrepo_onepct.mtx", {}, "1-2, 2-3, 3-4, 1-4"),
    ("netrepo_onepct_w.mtx", {"directed": True}, "2>1 0.5, 3>2 1.5, 4>3 2, 4>1"),
    ("netz_sparse_last.csv", {"weight": "none"}, "0-1, 1-2, 2-3, 0-3, 1-3"),
    ("netz_emptylast2.csv", {}, "0-1 2, 1-2 3, 2-3, 0-3 5, 1-3 5"),
    ("netz_emptylast2.csv", {"columns": ["source", "target", "weight", "skip"]}, "0-1 2, 1-2 3, 2-3, 0-3 5, 1-3 5"),
    ("r_default.csv", {}, "1-2, 1-3 2, 2-3 3, 3-4 4"),
    ("r_table.txt", {}, "11-12 2, 12-13 3, 13-14, 11-14, 11-13"),
    ('"","V1","V2"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n', {}, "a-b, b-c, c-d"),
    ("blank_diag.csv", {}, "a-b, a-c 2, a-d, b-c, b-d 3, c-d"),
    (",b,a,c\na,1,0,2\nb,0,1,3\nc,3,2,0\n", {}, "a-b, a-c 2, b-c 3"),
    (",a,b,c\na,,,\nb,1,,\nc,2,3,\n", {"missing_weight": 0, "directed": False}, "a-b, a-c 2, b-c 3"),
    ("nx_dict_other.txt", {}, "a-b, b-c, c-d, d-a"),
    ("nx_dict_np.txt", {}, "a-b 2, b-c 3, c-d, d-a"),
    ("a b {'n': \"x, 'weight': 7\", 'km': 2}\nb c {'at': (1, 2), 'km': 3}\n", {"weight": "km"}, "a-b 2, b-c 3"),
    ("nx_partial.graphml", {"missing_weight": 1}, "a-b 2, b-c, c-d"),
    ("tiny.net", {}, "a-b, b-c"),
    ('% x\n*Vertices 3\n1 "A b"\n2 c\n3 d\n*Arcs\n1 2 2 c Blue\n*Edgeslist\n3 1 2\n', {}, "A_b>c 2, d-A_b, d-c"),
    ("*Vertices 3 1\n*Matrix\n2 3\n*Partition p\n*Vertices 3\n1\n2\n2\n", {}, "1-2 2, 1-3 3"),
    (
        '<graphml><graph>\n<node id="a"/><node id="b"/><edge source="a" target="b" weight="3"/></graph></graphml>',
        {},
        "a-b 3",
    ),
    ("*Vertices 2\n*Matrix\n0 2\n2 0\n", {"directed": False}, "1-2 2"),
    ("graph [ directed false\nnode [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", {}, "1-2"),
    ('"","V1","V2","V3"\n"3",2,3,0\n"1",0,1,2\n"2",1,0,3\n', {"format": "matrix"}, "1-2, 1-3 2, 2-3 3"),
    (gzip.compress(RING.encode(), mtime=0) + bytes(500), {}, "a-b, b-c, c-d, a-d"),
    ("titled.net", {}, "a-b, b-c"),
    ("titled.net", {"skip_rows": 1}, "a-b, b-c"),
    ("titled.net", {"format": "pajek"}, "a-b, b-c"),
    ('Our "town\n\n*Network roads\n*Vertices 2\n*Arcs\n1 2\n', {}, "1>2"),
    ("*Vertices 3\n*Edges\n1 2 4\n2 3 5\n", {"skip_rows": 2}, "1-2 4, 2-3 5"),
    ("Title\n%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 4\n", {}, "1-2 4"),
    ("Title\n%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 4\n", {"skip_rows": 1}, "1-2 4"),
    ("three_net.tntp", {}, "1>2, 2>3, 1>3"),
    ("three_net.tntp", {"weight": "capacity"}, "1>2 10, 2>3 10, 1>3 5"),
    ("three_net.tntp", {"directed": False}, "1-2, 2-3, 1-3"),
    ("term_node,init_node,capacity\n1,2,7\n2,3,8\n", {"weight": "capacity", "directed": True}, "2>1 7, 3>2 8"),
    ("yed_group.graphml", {}, "n0::n0>n0::n1, n1>n0::n0"),
    ("yed_plain.graphml", {"directed": False, "weight": "label"}, "north-east 5, east-south 0.5"),
    ("cytoscape.graphml", {}, "north>east, east>south"),
    ("cytoscape.graphml", {"editor_labels": False}, "101>103, 103>105"),
    ("from,to,weight,year\na,b,2,1999\nb,c,3,2001\n", {}, "a-b 2, b-c 3"),
    (
        ",a,h,b,c,d\na,0,1,1,0,0\nh,1,0,1,1,1\nb,1,1,0,0,0\nc,0,1,0,0,1\nd,0,1,0,1,0\n",
        {},
        "a-b, c-d, a-h, b-h, c-h, d-h",
    ),
    (",a,b,Total\na,0,1,0\nb,1,0,4\nTotal,0,4,0\n", {}, "a-b, b-Total 4"),
]


@pytest.mark.parametrize("content, keys, expected", READ_RIGHTLY, ids=lambda value: str(value)[:24])
def test_a_file_is_read_as_it_was_meant_without_a_warning(here, content, keys, expected):
    result = read(here, content, **keys)
    assert links_of(result) == links(expected) and warnings_of(result) == []


@pytest.mark.parametrize(
    "name, ids",
    [("r_X.csv", ["0-4", "5-17", "18-64", "65+"]), ("r_socialmixr.csv", ["[0,5)", "[5,18)", "[18,65)", "65+"])],
)
def test_a_matrix_from_r_takes_the_names_that_it_has(here, name, ids):
    expected = {(ids[int(a)], ids[int(b)]): weight for (a, b), weight in links("0-1, 0-2 2, 1-2 3, 2-3 4").items()}
    assert links_of(read(here, name)) == links_of(read(here, name, format="matrix")) == expected


@pytest.mark.parametrize(
    "content, phrase",
    [
        ("size_line.txt", "`skip_rows: 1`"),
        ("4 4 3\n1 2 0.5\n2 3 1\n3 4 1\n", "`skip_rows: 1`"),
        ("io_totals.csv", "'Total' are the sums"),
        ("<NUMBER OF LINKS> 3\n<END OF METADATA>\n1 2 5 ;\n", "announces 3 links, but 1 follow"),
        (",a,b\na,0,1\nb,1,0\n,a,b\na,0,2\nb,2,0\n", "all above line 4 was left out"),
        ("graph [\nnode [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 2,5 ] ]", "the attribute 'value'"),
        ("nfd.csv", "look alike"),
        ("case_nonascii.csv", "look alike"),
        ("edge_nested.graphml", "nested in an edge"),
        ("source,target\n#a,x\nx,y\ny,z\n", "'#a' may be an id"),
        ("source,target\na,Flat\nb,Flat # 2\na,b\n", "'Flat # 2' was read as 'Flat'"),
        ("a b #x\nb c #y\nc d #x\n", "left out as a comment"),
        ("a\tb\t1.200\nb\tc\t850\n", "`decimal`"),
        ("a b {'weight': 2}\nb c {}\n", "1 edges have no 'weight'"),
        ("a b {'km': 2}\nb c {'km': 3}\n", "'km'"),
        ("a,b\nb,NA\nc,NA\n", "'NA' counts as a node"),
        ("# Nodes: 9 Edges: 8\n1 2\n2 3\n3 4\n", "cut short"),
        ("1 2 5 7\n2 3 1 7\n3 4 1 8\n1 4 2 9\n", "`format`"),
        ('<gexf><graph>\n<nodes><node id="a"/><node id="b" start="2"/></nodes></graph></gexf>', "changes over time"),
    ],
    ids=lambda value: value[:24],
)
def test_a_doubt_is_told(here, content, phrase):
    assert any(phrase in line for line in warnings_of(read(here, content)))


def test_the_sides_of_a_konect_file_have_the_nodes_that_it_announces(here):
    expected = [f"left:{number}" for number in range(1, 6)] + [f"right:{number}" for number in range(1, 5)]
    assert ids_of(read(here, "konect_bipartite.txt")) == expected


@pytest.mark.parametrize("left, right", [(1, 9), (10, 20), (199, 123)])
def test_the_nodes_that_konect_only_announces_are_sorted_among_the_others(here, left, right):
    expected = [f"left:{1 + i}" for i in range(left)] + [f"right:{1 + i}" for i in range(right)]
    result = read(here, f"% bip unweighted\n% 2 {left} {right}\n1 1\n{left} 7\n")
    assert ids_of(result) == sorted(expected)


@pytest.mark.parametrize(
    "header",
    [
        "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\t;",
        "~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\tPower\t;",
        "~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\tB\tPower\tSpeed (ft/min)\t;",
        "~ Init node  Term node  Capacity  Length  Free Flow Time  B  Power ;",
        "~ a remark\ninit_node term_node capacity length free_flow_time b power",
        "",
    ],
)
def test_tntps_headers(here, header):
    metadata = (
        "<NUMBER OF ZONES> 1\t\n<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 2\n<ORIGINAL HEADER>~ a b\n<END OF METADATA>\n"
    )
    rows = "\t1\t2\t9\t8\t2.5\t0.15\t4\t;\n~ 3 4 1 1 1 1 1 ;\n  2  3 9 8 6E-01 0.15 4;\n"
    result = read(here, f"{metadata}\n{header}\n{rows}", weight="free_flow_time")
    assert links_of(result) == links("1>2 2.5, 2>3 0.6") and ids_of(result) == list("1234")
    assert warnings_of(result) == []


def test_tntp_may_keep_the_ids_of_its_source(here):
    result = read(here, "<NUMBER OF NODES> 2\n<END OF METADATA>\n700 90 1 ;\n")
    assert ids_of(result) == ["90", "700"] and links_of(result) == links("700>90")


def test_the_unread_columns_of_an_edge_list_are_named(here):
    assert "the columns 'year', 'kind' are not read" in read(here, "from,to,weight,year,kind\na,b,2,1999,x\n").stderr


def test_a_crosstab_in_a_file_has_the_nodes_of_both_sides(here):
    result = read(here, "Letters,,\n" + pd.crosstab(list("abcdd"), list("bcdeb")).to_csv(), directed=True)
    assert links_of(result) == links("a>b, b>c, c>d, d>e, d>b")
    assert [line.partition("lack: ")[2] for line in warnings_of(result)] == ["'a', 'e'"]


def test_a_runs_own_tables_are_read_back_without_their_guards(here):
    network = here.file("-2+3,=b\n=b,'=c\n'=c,-4\n-4,-2+3\n")
    first = read(here, network)
    assert ids_of(first) == ["''=c", "'-2+3", "-4", "'=b"]
    assert [row["name"] for row in read_csv(first.folder / "classes.csv")] == ids_of(first)
    again = read(here, network, groups=first.folder / "nodes.csv", group_column="class")
    assert [row["class"] for row in read_csv(again.folder / "nodes.csv")] == list("0123")


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(stream, name="net.gml"):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, "graph [ ]")


def tarred(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.add(CASES / "tiny.net", "tiny.net")


@pytest.mark.parametrize(
    "content, keys, phrase",
    [
        ("thousands_eu.csv", {}, "`decimal`"),
        ("konect_4x4.txt", {}, "[source, target, weight, skip]"),
        ("netz_sparse_last.csv", {}, "'year'"),
        ("nx_partial.graphml", {}, "`weight: none`"),
        ("five_cols.txt", {"columns": ["skip", "source", "target"]}, "every row has 5 fields"),
        ("source,target\n1,2,5\n2,3,7\n3,4,1\n", {}, "every row has 3 fields"),
        (",a,b,c,d\na,0,1,,1\nb,1,0,1,3\nc,2,1,0,1\nd,1,3,1,0\n", {}, "row 'a', column 'c'"),
        (",a,b\na,0,1\nc,1,0\n", {"format": "matrix"}, "'c' stands for 'b'"),
        ("0,1\na,b\nb,c\n", {}, "`header`"),
        ("tiny.net", {"bipartite": True}, "`bipartite` is for edge lists"),
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3"),
        ("*Vertices 2\n*Edges\n1 2 ,5\n", {}, "',5'"),
        (bz2.compress(b"a b\n"), {}, "bzip2"),
        (lzma.compress(b"a b\n"), {}, "xz"),
        (written(tarred), {}, "tar archive"),
        (written(zipped), {}, "'net.gml'; unpack it"),
        (written(lambda stream: zipped(stream, "xl/workbook.xml")), {}, "spreadsheet"),
        (written(lambda stream: scipy.io.savemat(stream, {"a": np.eye(2)})), {}, "MATLAB"),
        (written(lambda stream: np.savez(stream, a=np.eye(2), b=np.eye(2))), {}, "2 NumPy arrays"),
        (written(lambda stream: scipy.sparse.save_npz(stream, scipy.sparse.eye_array(2, 3))), {}, "not square"),
        (written(lambda stream: scipy.sparse.save_npz(stream, -scipy.sparse.eye_array(2))), {}, "negative"),
        (written(lambda stream: nx.write_adjlist(nx.path_graph(3), stream)), {}, "adjacency list"),
        (written(lambda stream: nx.write_graph6(nx.path_graph(3), stream)), {}, "graph6"),
        (pickle.dumps(nx.path_graph(3)), {}, "pickle"),
        (json.dumps(nx.node_link_data(nx.path_graph(3))) + "\n", {}, "JSON"),
        ("[[0,1],\n[1,2]]\n", {}, "JSON"),
        ("digraph g {\na -> b\n}\n", {}, "DOT"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", {}, "UCINET"),
        ("c note\np edge 2 1\ne 1 2\n", {}, "DIMACS"),
        ("<!DOCTYPE html>\n<html></html>\n", {}, "HTML"),
        (b"ab c\n\0\1\n", {}, "NUL"),
        ("three_net.tntp", {"weight": "lanes"}, "they have 'capacity', 'length'"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 6.0;\n", {}, "TNTP table of trips"),
        ("<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 5 ;\n2 x 5 ;\n", {}, "line 4: 'x' is no possible node"),
        ('<graph xmlns="http://www.cs.rpi.edu/XGMML">\n</graph>', {}, "XGMML"),
        ('<?xml version="1.0"?>\n<section name="xgml"></section>', {}, "yEd's XGML"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_refusal_names_the_cause(here, content, keys, phrase):
    assert phrase in here.error(game="sis", graphon={"name": "network", "file": path_of(here, content), **keys})


def from_igraph(method):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        if method == "write_pajek":
            copy.vs["id"] = copy.vs["name"]
        getattr(copy, method)(str(path))

    return write


WRITERS = {
    "networkx edge list": nx.write_edgelist,
    "networkx edge list with commas": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "networkx graphml": nx.write_graphml,
    "networkx gml": nx.write_gml,
    "networkx gexf": nx.write_gexf,
    "networkx pajek": nx.write_pajek,
    "igraph graphml": from_igraph("write_graphml"),
    "igraph gml": from_igraph("write_gml"),
    "igraph pajek": from_igraph("write_pajek"),
    "pandas edges": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "pandas matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "pandas matrix in german": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, sep=";", decimal=","),
}


def random_graph(seed, directed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(12, 0.4, seed=seed, directed=directed)
    for _, _, data in graph.edges(data=True):
        data.update(weight=int(rng.integers(1, 99)) / 4, kind="x")
    return nx.relabel_nodes(graph, dict(enumerate(f"p{number}" for number in rng.permutation(12))))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed, writer", list(enumerate(WRITERS)))
def test_what_a_tool_writes_is_what_we_read(here, seed, writer, directed):
    graph, path = random_graph(seed, directed), here.fresh()
    WRITERS[writer](graph, path)
    result = read(here, path, **({"directed": True} if directed and ("edge" in writer or "matrix" in writer) else {}))
    assert links_of(result) == {(a, b): weight for a, b, weight in graph.to_directed().edges(data="weight")}
    assert warnings_of(result) == []


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr", "dense"])
def test_scipys_layouts(here, layout):
    matrix = nx.to_numpy_array(random_graph(0, True))
    sparse = scipy.sparse.csr_array(matrix)
    if layout == "dense":
        content = written(lambda stream: np.savez(stream, matrix))
    else:
        sparse = sparse.tobsr((2, 3)) if layout == "bsr" else sparse.asformat(layout)
        content = written(lambda stream: scipy.sparse.save_npz(stream, sparse, compressed=layout != "coo"))
    assert links_of(read(here, content)) == {(str(i), str(j)): matrix[i, j] for i, j in zip(*matrix.nonzero())}


def test_igraphs_names_leave_the_classes_in_the_order_of_version_1(here):
    graph, path = random_graph(0, False), here.fresh()
    WRITERS["igraph graphml"](graph, path)
    assert read(here, path).array("graphon").tobytes() == read(here, path, node_names="id").array("graphon").tobytes()
    assert ids_of(read(here, path, node_names="name")) == sorted(graph)


def groups_of(result):
    names = [row["name"] for row in read_csv(result.folder / "classes.csv")]
    return " ".join(f"{row['id']}:{names[int(row['class'])]}" for row in read_csv(result.folder / "nodes.csv"))


PEOPLE = pd.DataFrame({"id": list("dcba"), "age": [5, 6, 7, 8], "department": list("yyxx")})


@pytest.mark.parametrize(
    "network, groups, column, expected",
    [
        (RING, "g_three.groups.csv", None, "a:1A b:1A c:2B d:2B"),
        (RING, "g_three.groups.csv", 3, "a:F b:M c:F d:M"),
        (RING, "g_r.groups.csv", None, "a:x b:x c:y d:y"),
        (RING, PEOPLE.to_csv(), "department", "a:x b:x c:y d:y"),
        (RING, "Staff\n" + PEOPLE.set_index("id").to_csv(sep="\t"), "Department", "a:x b:x c:y d:y"),
        (RING, '"id" "team"\n"1" "a" "x"\n"2" "b" "x"\n"3" "c" "y"\n"4" "d" "y"\n', None, "a:x b:x c:y d:y"),
        ("1 2\n2 3\n1 3\n", '"","id","group"\n"1",3,"z"\n"2",1,"x"\n"3",2,"y"\n', None, "1:x 2:y 3:z"),
        ("1 2\n2 3\n1 3\n", "id group\n1 3 z\n2 1 x\n3 2 y\n", None, "1:x 2:y 3:z"),
        ("1 2\n2 3\n1 3\n", ",person,group\n1,3,z\n2,1,x\n3,2,y\n", None, "1:x 2:y 3:z"),
        ("1 2\n2 3\n1 3\n", ",age,group\n1,30,3\n2,40,1\n3,50,2\n", None, "1:3 2:1 3:2"),
        ("0 1\n1 2\n0 2\n", "# index, name, team\n0,Al,x\n1,Bo,x\n2,Cy,y\n", None, "0:x 1:x 2:y"),
        ("hashtag_ids.csv", "#alpha,t\n#beta,t\nann,p\n#old,p\nbob,p\n", None, "#alpha:t #beta:t ann:p bob:p"),
        ("igraph_numnames.gml", "hub.groups.csv", None, "2:hub 0:leaf 3:leaf 1:leaf"),
        ("igraph_names.graphml", "abcd.groups.csv", None, "a:x b:x c:y d:y"),
        ("igraph_names.graphml", "n0 x\nn1 y\nn2 y\nn3 y\n", None, "a:x b:y c:y d:y"),
        (
            'graph [\nnode [ id 1 club "A" ] node [ id 2 club "B" ] edge [ source 1 target 2 ] ]',
            None,
            "club",
            "1:A 2:B",
        ),
    ],
    ids=lambda value: str(value)[:16],
)
def test_tables_of_nodes(here, network, groups, column, expected):
    keys = {"groups": groups and path_of(here, groups), "group_column": column}
    assert groups_of(read(here, network, **{key: value for key, value in keys.items() if value})) == expected


def test_doubts_about_groups(here):
    assert "'North' and 'north' look alike" in read(here, RING, groups=CASES / "g_case.groups.csv").stderr
    said = read(here, RING, groups=CASES / "g_na.groups.csv").stderr
    assert "'NA' counts as a group" in said and "'2.0' and '2' look alike" in said
    assert "names the nodes too" in read(here, "1 2\n2 3\n1 3\n", groups=here.file("1,3,z\n2,1,x\n3,2,y\n")).stderr
    graphon = {"name": "network", "file": here.file(RING), "groups": here.file(PEOPLE.to_csv())}
    assert "('age', 'department'); name one with `group_column`" in here.error(game="sis", graphon=graphon)
    assert "no column 'team'" in here.error(game="sis", graphon={**graphon, "group_column": "team"})
    assert "'A' is spelled otherwise" in here.error(
        game="sis", graphon={**graphon, "groups": here.file("A x\nb x\nc y\nd y\n")}
    )


@pytest.mark.parametrize("indent", ["\t", " \t", "\u00a0\t"])
def test_an_indented_comment_between_tabs_is_a_comment(here, indent):
    plain, marked = (
        here.solve(game="sis", horizon=2, graphon={"name": "network", "file": here.file(f"a\tb\t2\n{line}b\tc\t3\n")})
        for line in ("", f"{indent}# a note\n")
    )
    assert marked.arrays_as_bytes() == plain.arrays_as_bytes()
