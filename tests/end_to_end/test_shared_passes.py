"""The host measures inside a learner's passes, and blocks share the graphon's product. Neither changes a number."""

import numpy as np
import pytest

import truth
from harness import Result, brief, gmfg

pytestmark = pytest.mark.threads
GAMES = {
    "investment": {"game": {"name": "investment", "cost": 0.3}, "labels": {"classes": 150}, "discount": 0.9},
    "sis": {"game": "sis", "labels": {"classes": 300}},
    "timetable": {"game": "timetable"},
    "budget": {"game": "budget"},
}


@pytest.mark.parametrize("learner", ["fixed_point", "mirror_descent", "prior_descent", "unruly"])
@pytest.mark.parametrize("game", GAMES)
def test_every_row_has_the_measures_of_its_own_policy(here, game, learner):
    keys = {**GAMES[game], "horizon": 8, "plugins": ["declaring_games", "test_learners"]}
    whole = here.solve(**keys, learner=brief(learner, 7))
    for row in (2, 3, 4):
        policy, out = here.solve(**keys, learner=brief(learner, row)).folder / "policy.npy", here.fresh()
        gmfg("evaluate", here.config(**keys), "--policy", policy, "--out", out)
        for name in ("exploitability", "value"):
            assert whole.column(name)[row] == pytest.approx(Result(out)[name], rel=1e-11)
    at_once = here.solve(**keys, learner=brief(learner, 7), max_seconds=1e6)  # it needs each measure at once
    for name in ("exploitability", "value", "population_gap", "policy_gap"):
        np.testing.assert_array_equal(whole.column(name), at_once.column(name))


def test_a_run_stops_at_the_first_row_within_its_tolerance(here):
    keys = {**GAMES["investment"], "horizon": 8}
    rows = here.solve(**keys, learner=brief("mirror_descent", 30)).column("exploitability")
    for tolerance in rows[[3, 10, 25]]:
        stopped = here.solve(**keys, learner=brief("mirror_descent", 30, tolerance=tolerance))
        assert stopped["converged"] and stopped["iterations"] == np.argmax(rows <= tolerance)


@pytest.mark.parametrize("kind", ["plain network", "weighted network", "dense"])
def test_a_product_that_blocks_share_is_that_of_the_matrix(here, kind):
    rng, classes = np.random.default_rng(1), 150 if kind == "dense" else 450
    if kind == "dense":
        u, v = truth.midpoints(classes)[:, None], truth.midpoints(classes)
        weights, keys = (u * u + v) / classes, {"graphon": {"name": "formula", "expression": "u * u + v"}}
    else:
        matrix = (rng.random((classes, classes)) < 0.02) * (
            50 * rng.random((classes, classes)) if "weigh" in kind else 30
        )
        np.fill_diagonal(matrix, 0)
        matrix[7] = 0
        np.save(file := here.fresh(".npy"), matrix.astype(float))
        weights, keys = matrix / classes, {"graphon": {"name": "network", "file": file, "directed": True}}
    game = truth.Game(truth.random_tables(rng, 2, 2))
    keys |= {**game.entry(), "labels": {"classes": classes}, "horizon": 4, "learner": brief("mirror_descent", 2)}
    one, two = (here.solve(**keys, flags=[f"--threads={threads}"]) for threads in (1, 2))
    assert one.arrays_as_bytes() == two.arrays_as_bytes()
    np.testing.assert_allclose(
        one.array("population"), truth.induced(game, lambda _: weights, one.array("policy")), atol=1e-9
    )
