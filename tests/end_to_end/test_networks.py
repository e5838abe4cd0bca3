"""Every way of saving one small network must give the same answer as its matrix."""

import gzip
import io

import numpy as np
import pytest

from harness import brief, read_csv

IDS = ["Ann", "Bob", "Cé D", "Eve"]
EDGES = [(0, 1, 1.5), (1, 2, 2), (0, 3, 0.25), (2, 3, 1), (0, 2, 3)]
MATRIX = np.zeros((4, 4))
for a, b, w in EDGES:
    MATRIX[a, b] = MATRIX[b, a] = w


def rows(separator, ids=IDS, form="{}", end="\n"):
    return "".join(separator.join([form.format(ids[a]), form.format(ids[b]), str(w)]) + end for a, b, w in EDGES)


def grid(matrix, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in matrix)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


CSV = "source,target,weight\n" + rows(",")
NUMBERED = rows(" ", [7, 8, 9, 10])
GRAPHML = (
    '<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<key id="d0" for="edge" attr.name="Weight" attr.type="double"><default>1</default></key>\n'
    '<graph edgedefault="undirected">'
    + "".join(f'<node id="{name}"/>' for name in IDS)
    + "".join(
        f'\n<edge source="{IDS[a]}" target="{IDS[b]}">' + f'<data key="d0">{w}</data>' * (w != 1) + "</edge>"
        for a, b, w in EDGES
    )
    + "</graph></graphml>"
)
GML = (
    'Creator "a [ test"\ngraph\n[\n'
    + "".join(f'node [ id {9 - i} label "{name}" graphics [ x 1 ] ]\n' for i, name in enumerate(IDS)).replace(
        "é", "&#233;"
    )
    + "".join(f"edge [ source {9 - a} target {9 - b} value {w} ]\n" for a, b, w in EDGES)
    + "]"
)
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 5\n" + "".join(
    f"{b + 1} {a + 1} {w}\n" for a, b, w in EDGES
)
SAME = {
    "commas": CSV,
    "no header": rows(","),
    "tabs": rows("\t"),
    "spaces": NUMBERED,
    "quoted": rows("  ", form='"{}"'),
    "semicolons and decimal commas": "From;To;Weight\n" + rows(";").replace(".", ","),
    "tabs and decimal commas": rows("\t").replace(".", ","),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "code page": CSV.encode("cp1252"),
    "crlf and blank rows": CSV.replace("\n", "\r\n\r\n,,\r\n"),
    "title": "Contacts, by week\nMay\n\n" + CSV.upper()[:21] + rows(","),
    "comments": "# one\n% two\n" + NUMBERED.replace("\n", " # three\n"),
    "padded": CSV.replace(",", " , "),
    "excel": "sep=;\n" + rows(";", end=";\n"),
    "unknown header": "who,whom,weight\n" + rows(","),
    "other order": "weight,time,target,source\n" + "".join(f"{w},9,{IDS[b]},{IDS[a]}\n" for a, b, w in EDGES[::-1]),
    "repeats add up": NUMBERED.replace("8 9 2", "8 9 0.5\n9 8 1.5"),
    "a self-loop": NUMBERED + "7 7 5\n",
    "networkx": "".join(f"{a} {b} {{'weight': {w}}}\n" for a, b, w in EDGES),
    "matrix": grid(MATRIX),
    "matrix with spaces": grid(MATRIX, " "),
    "labelled matrix": grid(
        [["", *map(str.upper, IDS[:2]), *IDS[2:]]] + [[name, *row] for name, row in zip(IDS, MATRIX)]
    ),
    "matrix with a header": "Title\n" + grid([IDS, *MATRIX], ";").replace(".", ","),
    "npy": npy(MATRIX),
    "npy in other orders": npy(np.asfortranarray(MATRIX.astype(">f4"))),
    "matrix market": MARKET,
    "graphml": GRAPHML,
    "gml": GML,
    "matrix market array": "%%MatrixMarket matrix array real general\n4 4\n" + grid(MATRIX.reshape(-1, 1)),
}


def solve(here, content, labels=None, **keys):
    return here.solve(
        game={"name": "investment", "levels": 2, "cost": 0},
        horizon=2,
        learner=brief("fixed_point", 1),
        graphon={"name": "network", "file": here.file(content), **keys},
        labels=labels or {},
    )


def degrees(result):
    """Row sums of w, read off Q: after one uniform step, the mean quality is 1/4."""
    return (0.3 / result.array("q")[1, :, 1, 0] - 1) * 4


@pytest.mark.slow
@pytest.mark.parametrize("name", SAME)
def test_one_network_however_it_is_saved(here, name):
    content = SAME[name] if isinstance(SAME[name], bytes) else SAME[name].encode()
    for packed in (content, gzip.compress(content)):
        result = solve(here, packed)
        np.testing.assert_allclose(degrees(result), MATRIX.sum(axis=1) / 4)
    assert "4 nodes, 5 edges" in result.stderr
    ids = [row["id"] for row in read_csv(result.folder / "nodes.csv")]
    assert ids == IDS or all(map(str.isdigit, ids))


def test_the_sparse_product_is_the_dense_one(here):
    matrix = np.random.default_rng(0).random((9, 9)).round(1) * (1 - np.eye(9))
    graphons = [
        {"name": "network", "file": here.file(npy(matrix))},
        {"name": "block", "sizes": [1] * 9, "weights": matrix},
    ]
    sparse, dense = (
        here.solve(game="sis", graphon=graphon, labels={"classes": 9}, learner=brief("mirror_descent"))
        for graphon in graphons
    )
    np.testing.assert_allclose(sparse.array("q"), dense.array("q"), atol=1e-12)
    assert "read as directed" in sparse.stderr


@pytest.mark.parametrize(
    "content, keys, expected, told",
    [
        (CSV, {"directed": True}, [4.75 / 4, 2 / 4, 1 / 4, 0], "(directed)"),
        (CSV, {"normalize": "max"}, MATRIX.sum(axis=1) / 12, ""),
        (CSV, {"normalize": "mean"}, MATRIX.sum(axis=1) / MATRIX.sum() * 4, ""),
        (CSV, {"normalize": "row"}, [1, 1, 1, 1], ""),
        (CSV, {"columns": ["source", "target", "skip"]}, [3 / 4, 2 / 4, 3 / 4, 2 / 4], ""),
        ("a b\nb a\n", {}, [1, 1], "both directions"),
        ("Source,Target,Type,Id,Label,Weight\na,b,Directed,0,,2\n", {}, [1, 0], "(directed)"),
        ("1 2\n2 1.0\n1 2\n", {}, [2 / 3, 1 / 3, 1], "look alike"),
        ("a b\na a\n", {}, [0.5, 0.5], "1 self-loop was dropped"),
        ("a b\na a\n", {"self_loops": "keep"}, [1, 0.5], "1 self-loop was kept"),
        (grid(np.triu(MATRIX)), {"directed": False}, MATRIX.sum(axis=1) / 4, ""),
        ("a;b;1.000\nb;c;0,5\n", {"decimal": "comma"}, [1000 / 3, 1000.5 / 3, 0.5 / 3], ""),
    ],
)
def test_settings(here, content, keys, expected, told):
    result = solve(here, content, **keys)
    np.testing.assert_allclose(degrees(result), expected, atol=1e-12)
    assert told in result.stderr


def test_classes_by_degree_and_by_groups(here):
    sums = MATRIX.sum(axis=1) / 4
    result = solve(here, CSV, labels={"classes": 3})
    np.testing.assert_allclose(degrees(result), [(sums[2] + sums[0]) / 2, sums[1], sums[3]])
    result = solve(here, CSV, groups=here.file("id\tteam\nAnn\tz\nBob\ty\nCé D\tz\nEve\tz\n"))
    np.testing.assert_allclose(degrees(result), [sums[1], (sums.sum() - sums[1]) / 3])
    nodes = read_csv(result.folder / "nodes.csv")
    assert [row["class"] for row in nodes] == ["1", "0", "1", "1"]
    assert np.mean([float(row["value"]) for row in nodes]) == pytest.approx(result["value"])


def test_ids_stay_text_in_csv(here):
    nodes = read_csv(solve(here, '=1+1,"a,""b"""\n@x,=1+1\n').folder / "nodes.csv")
    assert [row["id"] for row in nodes] == ["'=1+1", "'@x", 'a,"b"']


def test_a_sequence_of_networks(here):
    files = [here.file(text) for text in ("a b 2\nb c 0\n", "c b 4\na b 0\n", "x y\n")]
    graphons = [{"name": "network", "file": file} for file in files]
    result = here.solve(
        game={"name": "investment", "levels": 2, "cost": 0},
        horizon=2,
        learner=brief("fixed_point", 1),
        graphon={"name": "sequence", "graphons": graphons[:2]},
    )
    np.testing.assert_allclose(degrees(result), [0, 4 / 3, 4 / 3], atol=1e-12)
    assert "same nodes" in here.error(game="sis", graphon={"name": "sequence", "graphons": graphons})


CONTACTS = "".join(f"{28_820 + 20 * k} {k * 7 % 11} {(k * 7 + 1 + k % 5) % 11}\r\n" for k in range(60))


def test_contacts_over_time_need_their_columns(here):
    assert "11 nodes" in solve(here, CONTACTS, columns=["skip", "source", "target"]).stderr


@pytest.mark.parametrize(
    "content, phrases",
    [
        (CONTACTS, ["`time i j`", "`columns`"]),
        ("".join(f"{k % 5} {k % 7 + 5} {1_300_000_000 + k}\n" for k in range(9)), ["like a time", "`columns`"]),
        ("a b 1 2\nb c 1 2\n", ["4 columns", "`columns`"]),
        ("source,target,minutes\na,b,3\n", ["'minutes'", "`columns`"]),
        ("person,friend\na,b\nb,c\n", ["line 1", "`header`"]),
        ("0 1\n1 0\n", ["`format`"]),
        ("a b 0,5\nb c 1,5\n", ["`delimiter`"]),
        ('a,b,"1,000"\n', ["line 1", "`decimal`"]),
        ("a;b;1.000\nb;c;0,5\n", ["line 2", "`decimal`"]),
        ("a b 1\n\nb c -2\n", ["line 3", "negative"]),
        ("a,b,1\nb,c,\nc,d,1\n", ["line 2", "weight is missing"]),
        ("1 2\n2 3\n3 NA\n3 4\n", ["line 3", "id is missing"]),
        ("target,weight\na,1\nb,2\n", ["`columns`"]),
        ("a b NA\nb c 1\n", ["line 1", "missing"]),
        ("a b 1\nb c nan\n", ["line 2", "finite"]),
        ("a b\nb c d e\nc d\n", ["line 2", "ragged"]),
        ('a,b\n"b,c\n', ["line 2", "quote"]),
        (grid(MATRIX).replace("0.0,2.0,0.0", "0.0,2.0"), ["line 2", "ragged"]),
        (grid(-MATRIX), ["line 1", "negative"]),
        (npy(np.ones((2, 3))), ["square"]),
        (npy(MATRIX)[:-8], ["cut short"]),
        (npy(MATRIX * np.nan), ["row 0", "missing"]),
        (MARKET.replace("4 4 5", "4 4 6"), ["line 3", "6 entries"]),
        (MARKET.replace("4 3 1", "5 3 1"), ["line 7", "row"]),
        (GRAPHML.replace(">0.25<", ">-1<"), ["line 6", "negative"]),
        (GRAPHML[:-30], ["XML"]),
        (GML.replace("value 2 ", ""), ["line 9", "missing"]),
        (GML[:-1], ["truncated"]),
        (gzip.compress(CSV.encode())[:-9], ["gzip"]),
        ("# nothing\n", ["no edge"]),
        (b"PK\3\4", ["spreadsheet"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_refusals_name_the_cause(here, content, phrases):
    said = here.error(game="sis", graphon={"name": "network", "file": here.file(content)})
    assert all(phrase in said for phrase in phrases), said
