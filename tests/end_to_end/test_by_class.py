"""Parameters that differ between classes."""

import json

import numpy as np
import pytest

from harness import CHECKOUT, LEARNERS, ORDINARY, brief, execute, gmfg
from models import Budget, Sis, Timetable, assert_measures, everybody
from truth import block_graphon

WEIGHTS = np.random.default_rng(3).random((21, 21)) * 2
RECOVERY = np.random.default_rng(4).uniform(0.2, 0.6, 21)
EDGES = "1 2\n2 3\n3 4\n4 5\n"
PEOPLE = "id,team,risk\n1,2,1\n2,1,2\n3,2,-4.5\n4,1,3\n5,1,7\n"


@pytest.mark.slow
@pytest.mark.threads
@pytest.mark.parametrize("horizon", [6, "stationary"])
@pytest.mark.parametrize("learner", LEARNERS)
def test_a_list_and_formulas_against_numpy(here, learner, horizon):
    game = {
        "name": "sis",
        "recovery": {"by_class": RECOVERY},
        "infection": {"formula": "0.4 + 0.8 * u"},
        "initial_infected": {"formula": "u"},
    }
    result = here.solve(game=game, horizon=horizon, learner=brief(learner), **block_graphon(WEIGHTS))
    u = result.array("labels")
    assert_measures(result, Sis(result, 0.4 + 0.8 * u, RECOVERY, initial_infected=u), [WEIGHTS / 21])


@pytest.mark.parametrize(
    "game, model, key",
    [("timetable", Timetable, key) for key in ("cost", "reach", "weight")] + [("budget", Budget, "income")],
)
def test_with_legal_actions_features_and_a_hook(here, game, model, key):
    values = np.round(RECOVERY + 0.1, 1)
    keys = {"plugins": ["declaring_games"], "learner": [brief("sarsa"), "newton"], **block_graphon(WEIGHTS)}
    result = here.solve(game={"name": game, key: {"by_class": values}}, **keys)
    assert result["converged"]
    assert_measures(result, model(result, **{key: values}), [WEIGHTS / 21, everybody(result)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "game, key, values",
    [
        ({"name": "beach_bar", "positions": 6}, "stay", [0.1, 0.5, 0.5, 0.9]),
        ({"name": "investment"}, "cost", [1, 2, 3, 4]),
        ({"name": "flocking", "positions": 9, "speeds": 3}, "x_max", [1, 1.5, 2, 3]),
        ({"name": "flocking", "positions": 9, "speeds": 3}, "sigma", [0, 0.1, 0.5, 2]),
        ({"name": "maze"}, "move_cost", [0, 0.1, 0.2, 1]),
        pytest.param({"name": "adoption"}, "price", [0.5, 1, 2, 30], marks=pytest.mark.native),
    ],
)
def test_classes_that_never_meet_get_what_they_would_alone(here, game, key, values):
    """`adoption` is built against the header of version 1.0."""
    keys = {"horizon": 5, "learner": brief("mirror_descent")}
    if game["name"] == "adoption":
        frozen, library = CHECKOUT / "tests/frozen/v1", here.fresh(".so")
        execute("cc", "-shared", "-fPIC", f"-I{frozen}", frozen / "adoption.c", "-o", library)
        keys["plugin_paths"] = [library]
    together = here.solve(game={**game, key: {"by_class": values}}, graphon="own_class", labels={"classes": 4}, **keys)
    alone = [here.solve(game={**game, key: value}, **ORDINARY, **keys) for value in values]
    assert len({one["value"] for one in alone}) == len(set(values))
    assert together.array("values") == pytest.approx([one["value"] for one in alone], rel=1e-10)
    if game["name"] in ("beach_bar", "maze"):
        return  # among few players, the logarithm of an empty place is far from its limit
    played = json.loads(gmfg("play", together.folder, "--players", 400, "--episodes", 10, "--json").stdout)
    assert played["value_gap"] < 0.05 * abs(together["value"])


def solve_teams(here, cost, grouped=True, fails=False):
    graphon = {"name": "network", "file": here.file(EDGES)}
    if grouped:
        graphon.update(groups=here.file(PEOPLE, ".csv"), group_column="team")
    keys = {
        "game": {"name": "sis", "infection_cost": cost},
        "graphon": graphon,
        "horizon": 1,
        "learner": brief("newton", 0),
    }
    if fails:
        return here.error(**keys)
    return -(here.solve(**keys).array("values") + 0.25) / 0.5  # half are infected, and half in quarantine


@pytest.mark.parametrize(
    "text, keys, grouped, costs",
    [
        (PEOPLE, {"column": "risk"}, False, [1, 2, -4.5, 3, 7]),
        (PEOPLE, {"column": "Risk"}, True, [4, -1.75]),
        (PEOPLE, {"column": 3}, True, [4, -1.75]),
        ("team;cost\n2;0,5\n1;\u22121,5\n", {}, True, [-1.5, 0.5]),
        ('"","team","cost"\n"1",2,8\n"2",1,9\n', {}, True, [9, 8]),
        ("5 1\n4 2\n3 3\n2 4\n1 5\n", {}, False, [5, 4, 3, 2, 1]),
        ('team,cost\n1,"1,200"\n2,5\n', {"decimal": "point"}, True, [1200, 5]),
    ],
)
def test_a_table_by_node_or_by_class(here, text, keys, grouped, costs):
    assert solve_teams(here, {"file": here.file(text, ".csv"), **keys}, grouped) == pytest.approx(costs)


def test_a_mapping_by_name_and_a_list_by_group(here):
    assert solve_teams(here, {"by_class": {"2": 5, "1": 3}}) == pytest.approx([3, 5])
    graphon = {"name": "block", "sizes": [1, 3], "names": ["few", "many"]}
    result = here.solve(
        game={"name": "sis", "recovery": {"by_class": [0.2, 0.7]}}, graphon=graphon, labels={"classes": 4}
    )
    weights = np.array([[0.8, 0.1, 0.1, 0.1], *[[0.1, 0.8, 0.8, 0.8]] * 3]) / 4
    assert_measures(result, Sis(result, recovery=[0.2, 0.7, 0.7, 0.7]), [weights])


@pytest.mark.parametrize(
    "text, keys, cause",
    [
        (PEOPLE, {}, "name one with `column`"),
        (PEOPLE, {"column": "age"}, "no column 'age'"),
        (PEOPLE.replace("5,1,7\n", ""), {"column": "risk"}, "no value for the node '5'"),
        (PEOPLE.replace("-4.5", "NA"), {"column": "risk"}, "line 4: the value 'NA' is missing"),
        (PEOPLE.replace("team", "risk"), {"column": "risk"}, "two columns 'risk'"),
        ("risk,id\n7.5,1.0\n8.5,2.0\n", {"column": "risk"}, "'1.0' is spelled otherwise"),
        (PEOPLE + "5,1,8\n", {"column": "risk"}, "line 7: the node '5' has two values"),
        ('team,cost\n1,"1,200"\n2,5\n', {}, "set `decimal`"),
    ],
)
def test_a_table_in_doubt_is_refused(here, text, keys, cause):
    assert cause in solve_teams(here, {"file": here.file(text, ".csv"), **keys}, fails=True)


@pytest.mark.parametrize(
    "value, cause",
    [
        ({"by_class": [0.1, 0.2]}, "2 values, but there are 3 classes"),
        ({"by_class": [0.1, 0.2, 7]}, "by_class.2"),
        ({"by_class": {"0": 0.1, "1": 0.2}}, "no value for the class '2'"),
        ({"by_class": {"0": 0.1, "1": 0.2, "two": 0.3}}, "unknown key 'two'"),
        ([0.1, 0.2, 0.3], "write {by_class: [...]}"),
        ({"by_class": 0.2}, "expected a list"),
        ({"formula": "2 * u"}, "at u = 0.833333 it is 1.66667, but must be from 0 to 1"),
        ({"formula": "log(u - 0.5)"}, "must be finite"),
        ({"formula": "v"}, "the variable is u"),
        ({"formula": "u", "by_class": [1]}, "one of"),
        ({"byclass": [1]}, "Did you mean 'by_class'"),
    ],
)
def test_bad_values_are_refused(here, value, cause):
    assert cause in here.error(game={"name": "sis", "recovery": value}, labels={"classes": 3})


def test_a_class_that_the_game_refuses_is_named(here):
    said = here.error(game={"name": "flocking", "x_max": {"by_class": [1, -1]}}, labels={"classes": 2})
    assert "game.x_max" in said and "for class 1" in said


def test_the_stored_configuration_repeats_the_run_and_a_changed_table_does_not_resume(here):
    table = here.file("0 0.2\n1 0.6\n")
    result = here.solve(game={"name": "sis", "recovery": {"file": table}}, labels={"classes": 2})
    assert here.solve((result.folder / "config.yaml").read_text()).arrays_as_bytes() == result.arrays_as_bytes()
    table.write_text("0 0.2\n1 0.5\n")
    said = gmfg("run", result.folder / "config.yaml", "--out", result.folder, "--resume", status=2).stderr
    assert "game.recovery.file was" in said
