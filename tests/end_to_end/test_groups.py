"""Classes follow the groups of a graphon, and a contact matrix gives the epidemic that NumPy gives."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

from harness import BUILT_IN, CASES, CHECKOUT, Result, brief, gmfg, read_csv

AGES = ["0-4", "5-17", "18-64", "65+"]
PEOPLE = np.array([600, 1600, 6100, 1700])
CONTACTS = np.array([[4, 2, 3, 0.2], [0.8, 9, 4, 0.3], [0.3, 0.9, 8, 0.6], [0.1, 0.3, 2, 2]])
SHARES = PEOPLE / PEOPLE.sum()
UNIFORM = {"game": "sis", "horizon": 6, "learner": brief("fixed_point", 0)}
BY_AGE = {"name": "contact_matrix", "file": CASES / "ages.csv", "sizes_file": CASES / "ages.sizes.csv", "scale": 0.1}


def infected(matrices):
    """`sis` with its defaults, when half of the people keep away from the others."""
    shares = [np.full(len(matrices[0]), 0.5)]
    for w in matrices:
        shares.append(0.5 * shares[-1] + 0.5 * (1 - shares[-1]) * 0.8 * (w @ shares[-1]))
    return np.array(shares)


def assert_is_the_epidemic_by_age(result, names=AGES):
    np.testing.assert_allclose(result.array("population")[..., 1], infected([0.1 * CONTACTS] * 6), atol=1e-12)
    classes = read_csv(result.folder / "classes.csv")
    assert [row["name"] for row in classes] == names == result["class_names"]
    np.testing.assert_allclose([float(row["share"]) for row in classes], SHARES)


def test_a_contact_matrix_has_a_class_for_each_row(here):
    result = here.solve(**UNIFORM, graphon=BY_AGE)
    assert_is_the_epidemic_by_age(result)
    table = pd.read_csv(result.folder / "classes.csv")
    assert table.share @ table.value == pytest.approx(result["value"])
    assert table.share @ table.exploitability == pytest.approx(result["exploitability"])
    gmfg("run", result.folder / "config.yaml", "--out", here.folder / "again")
    assert Result(here.folder / "again").arrays_as_bytes() == result.arrays_as_bytes()
    assert "changed" not in gmfg("play", result.folder, "--episodes", 2).stderr


FRAME, SIZES = pd.DataFrame(CONTACTS, AGES, AGES), pd.Series(PEOPLE, AGES)
MANGLED = ["X0.4", "X5.17", "X18.64", "X65."]


def as_r(frame, **options):
    return frame.to_csv(quoting=2, **options)


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


MATRICES = {
    "pandas": FRAME.to_csv(),
    "pandas with a named index": FRAME.rename_axis("age").to_csv(),
    "pandas without an index": FRAME.to_csv(index=False),
    "pandas without names": pd.DataFrame(CONTACTS).to_csv(),
    "columns in another order": FRAME[sorted(AGES)].to_csv(),
    "write.csv2": as_r(FRAME, sep=";", decimal=",").replace('"4,0"', "4"),
    "write.table": as_r(FRAME, sep=" ", index_label=False),
    "read.csv and write.csv": as_r(FRAME.set_axis(MANGLED, axis=1)),
    "mangled without row names": as_r(FRAME.set_axis(MANGLED, axis=1), index=False),
    "a data frame with a column of names": as_r(FRAME.reset_index(names="age").set_axis(list("1234"))),
    "socialmixr": as_r(FRAME.set_axis(list("1234"))),
    "R without names": as_r(pd.DataFrame(CONTACTS, list("1234"), ["V1", "V2", "V3", "V4"])),
    "bare numbers": FRAME.to_csv(index=False, header=False, sep=" "),
    "npy": as_npy(CONTACTS),
}
TABLE = pd.DataFrame({"age.group": AGES, "population": PEOPLE, "proportion": SHARES, "year": 2020}, list("1234"))
SIZE_TABLES = {
    "a series in another order": SIZES.sort_index().to_csv(),
    "a named series": SIZES.rename("N").rename_axis("age").to_csv(),
    "no header": SIZES[::-1].to_csv(header=False, sep="\t"),
    "R's named vector": as_r(SIZES.rename("x")),
    "socialmixr's demography": as_r(TABLE[::-1].set_axis(list("1234"))),
    "write.table": as_r(TABLE.iloc[:, :2], sep=" ", index_label=False),
    "write.table without quotes": TABLE.iloc[::-1, :2].to_csv(sep=" ", index_label=False),
    "sizes before names": TABLE[["population", "age.group"]].to_csv(index=False),
    "a column for each group": SIZES[::-1].to_frame().T.to_csv(),
    "shares, a title and a total": "Census\n\ngroup;share\n"
    + (SIZES / 1e4).to_csv(header=False, sep=";", decimal=",")
    + "Total;1\n",
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_contact_matrix_however_it_is_saved(here, name):
    assert_is_the_epidemic_by_age(here.solve(**UNIFORM, graphon={**BY_AGE, "file": here.file(MATRICES[name])}))


@pytest.mark.parametrize("name", SIZE_TABLES)
def test_sizes_however_they_are_saved(here, name):
    assert_is_the_epidemic_by_age(here.solve(**UNIFORM, graphon={**BY_AGE, "sizes_file": here.file(SIZE_TABLES[name])}))


def test_sizes_as_a_list_and_a_matrix_the_other_way_round(here):
    graphon = {"name": "contact_matrix", "file": here.file(FRAME.T.to_csv()), "sizes": PEOPLE, "scale": 0.1}
    assert "`transpose: true`" in here.solve(**UNIFORM, graphon=graphon).stderr
    assert_is_the_epidemic_by_age(here.solve(**UNIFORM, graphon={**graphon, "transpose": True}))
    assert "transpose" not in here.solve(**UNIFORM, graphon=BY_AGE).stderr


@pytest.mark.parametrize(
    "key, content, phrase",
    [
        ("sizes_file", SIZES[:3].to_csv(), "no size for the group '65+'"),
        ("sizes_file", SIZES.rename({"5-17": "17-May"}).to_csv(), "line 3: the group '17-May' is not in the matrix"),
        ("sizes_file", SIZES.to_csv() + "0-4,5\n", "'0-4' is repeated"),
        ("sizes_file", SIZES.replace(1600, 0).to_csv(), "the size of the group '5-17'"),
        ("sizes_file", SIZES.to_csv().replace("1600", "NA"), "the size of the group '5-17'"),
        ("sizes_file", "group,people\n" + SIZES.to_csv(header=False).replace("6100", "6,100"), "line 4"),
        ("sizes_file", SIZES.to_csv(header=False).replace("6100", "6,100"), "line 3"),
        ("sizes_file", pd.DataFrame({"men": SIZES, "women": SIZES}).to_csv(), "`size_column`"),
        ("sizes_file", "0-4,612\n5-17,1.634\n18-64,6.157\n65+,1.703\n", "`decimal`"),
        ("sizes_file", "0-4;612\n5-17;1,634\n18-64;6,157\n65+;1,703\n", "`decimal`"),
        ("sizes_file", TABLE.drop(columns="proportion").to_csv().replace("600", "NA", 1), "the group '0-4' is 'NA'"),
        ("sizes_file", "age;year;2020 census\n" + "".join(f"{age};2020;1 600\n" for age in AGES), "`size_column`"),
        ("file", FRAME.replace(9, np.nan).to_csv(), "row '5-17', column '5-17'"),
        ("file", FRAME.replace(9, -9).to_csv(), "negative"),
        ("file", FRAME.stack().to_csv(), "no square"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_refusals_name_the_group(here, key, content, phrase):
    assert phrase in here.error(game="sis", graphon={**BY_AGE, key: here.file(content)})


def test_doubts_about_a_contact_matrix(here):
    def said(matrix, sizes):
        return here.solve(
            **UNIFORM, graphon={**BY_AGE, "file": here.file(matrix), "sizes_file": here.file(sizes)}
        ).stderr

    assert "all above line 6 was left out" in said(FRAME.to_csv() * 2, SIZES.to_csv())
    assert "not in rising order" in said(MATRICES["bare numbers"], SIZES.sort_index().to_csv())
    assert "not in rising order" not in said(MATRICES["bare numbers"], SIZES.to_csv())


def test_a_games_fault_names_the_class(here):
    said = here.error(game={"name": "faulty", "fault": "nan"}, plugins=["test_games"], graphon=BY_AGE, status=1)
    assert any(f"class {index} ('{name}')" in said for index, name in enumerate(AGES))


@pytest.mark.parametrize("quadrature", ["cell", "midpoint"])
@pytest.mark.parametrize("seed", range(4))
def test_any_number_of_classes_gives_the_blocks_own_epidemic(here, seed, quadrature):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 6)
    sizes, weights, classes = (
        10 ** rng.uniform(0, 3, count),
        rng.random((count, count)),
        count + rng.integers(20) * seed,
    )
    graphon = {"name": "block", "sizes": sizes, "weights": weights}
    result = here.solve(**UNIFORM, graphon=graphon, labels={"classes": classes, "quadrature": quadrature})
    shares = sizes / sizes.sum()
    blocks = np.searchsorted(shares.cumsum(), result.array("labels"))
    assert result["classes"] == classes and set(blocks) == set(range(count))
    np.testing.assert_allclose(
        result.array("population")[..., 1], infected([weights * shares] * 6)[:, blocks], atol=1e-12
    )


SMALL = {"name": "block", "sizes": [2, 98], "weights": [[1, 1], [0.1, 0.1]]}


def test_a_small_block_gets_a_class_and_too_few_classes_a_warning(here):
    result = here.solve(game="sis", graphon=SMALL)
    assert result["classes"] == 20 and result["value"] == pytest.approx(-2.27573399, abs=1e-8)
    few = here.solve(game="sis", graphon=SMALL, labels={"classes": 1})
    assert few["classes"] == 1 and "has 2 groups" in few.stderr and "labels.classes to 2" in few.stderr


@pytest.mark.parametrize("quadrature", ["cell", "midpoint"])
@pytest.mark.parametrize("other, formula", [("threshold", "u + v < 1"), ("equal_only", "1 - v")])
def test_a_sequence_follows_the_bounds_of_all_its_graphons(here, other, formula, quadrature):
    """`equal_only` has a product that is wrong on unequal classes, and does not say so."""
    jump = {"name": "formula", "expression": "u < 0.37", "bounds": [0.37]}
    fast, dense = (
        here.solve(
            **UNIFORM,
            plugins=["test_graphons"],
            graphon={"name": "sequence", "graphons": [SMALL, jump, {"name": "sequence", "graphons": [last]}]},
            labels={"classes": 7, "quadrature": quadrature},
        )
        for last in (other, {"name": "formula", "expression": formula})
    )
    assert {0.02, 0.37} <= set(fast.array("edges").round(12))
    np.testing.assert_allclose(fast.array("population"), dense.array("population"), atol=1e-8)


def test_a_sequence_of_contact_matrices(here):
    def sequence(second):
        return {"name": "sequence", "graphons": [BY_AGE, {**BY_AGE, **second}], "steps": [2, 1]}

    result = here.solve(**UNIFORM, graphon=sequence({"scale": 0.02}))
    expected = infected([0.1 * CONTACTS] * 2 + [0.02 * CONTACTS] * 4)
    np.testing.assert_allclose(result.array("population")[..., 1], expected, atol=1e-12)
    assert result["class_names"] == AGES
    reordered = here.file(FRAME.loc[AGES[::-1], AGES[::-1]].to_csv())
    assert "'0-4' in one and '65+' in another" in here.error(game="sis", graphon=sequence({"file": reordered}))


def test_a_plugin_states_its_own_groups(here):
    keys = {**UNIFORM, "plugins": ["test_graphons"]}
    result = here.solve(**keys, graphon="towns", labels={"classes": 4})
    assert list(result.array("edges")) == pytest.approx([0, 0.1, 0.4, 0.7, 1])
    assert [row["name"] for row in read_csv(result.folder / "classes.csv")] == ["'=village", *["city"] * 3]
    assert "must rise" in here.error(**keys, graphon={"name": "towns", "edges": [0, 2, 1]}, status=1)


def test_a_run_of_version_1_keeps_its_equal_classes(here):
    stored = CHECKOUT / "tests/cases/block_by_version_1"
    out = shutil.copytree(stored, here.folder / "old")
    assert "changed" not in gmfg("play", out, "--episodes", 2).stderr
    for iterations in (4, 5):
        said = gmfg(
            "run", stored / "config.yaml", "--out", out, "--resume", f"--set=learner.iterations={iterations}"
        ).stderr
        assert "keeps its equal classes" in said and Result(out)["iterations"] == iterations
    same = {"name": "formula", "expression": "u < 0.1 ? 1 : (v < 0.1 ? 0.5 : 0.1)"}
    unbroken = here.solve(game="sis", graphon=same, horizon=2, labels={"classes": 2}, learner=brief("mirror_descent"))
    np.testing.assert_allclose(Result(out).array("policy"), unbroken.array("policy"), atol=1e-8)


def test_a_users_own_classes_csv_is_not_replaced(here):
    out = here.solve(game="sis").folder
    (out / "classes.csv").write_text("id,group\n")
    assert "stays as it is" in here.solve(game="sis", out=out, flags=["--force"]).stderr
    assert (out / "classes.csv").read_text() == "id,group\n"


def test_a_users_plugin_hides_a_built_in_one(here):
    copy = shutil.copy(BUILT_IN / "contact_matrix.so", here.folder)
    assert f"of {copy} hides the built-in" in here.solve(**UNIFORM, graphon=BY_AGE, plugin_paths=["."]).stderr
