"""The engine against enumeration and closed forms."""

import numpy as np
import pytest

import truth
from harness import BUILD, GRAPHONS, LEARNERS, ORDINARY, brief, execute, gmfg


@pytest.mark.threads
def test_unit_suites():
    assert "Status: SUCCESS" in execute(BUILD / "tests/unit_tests").stdout


@pytest.mark.parametrize("seed", range(8))
def test_finite_measures_equal_brute_force(here, seed):
    rng = np.random.default_rng(seed)
    game = truth.Game(truth.random_tables(rng, *[(2, 3), (3, 2)][seed % 2]), varying=seed % 4 > 1)
    first, second = 2 * rng.random((2, 3, 3))
    sequence = {
        "name": "sequence",
        "graphons": [truth.block_graphon(w)["graphon"] for w in (first, second)],
        "steps": [1, 1],
        "repeat": seed < 4,
    }
    result = here.solve(
        **game.entry(),
        graphon=sequence,
        labels={"classes": 3},
        horizon=2,
        discount=0.9,
        learner=brief("mirror_descent", 2),
    )

    def weights_at(time):
        return (first if time == 0 or (time == 2 and seed < 4) else second) / 3

    policy = result.array("policy")
    assert (result["value"], result["exploitability"]) == pytest.approx(
        truth.finite_measures(game, weights_at, policy, 0.9), abs=1e-12
    )
    np.testing.assert_allclose(result.array("population"), truth.induced(game, weights_at, policy), atol=1e-14)


@pytest.mark.parametrize("learner", ["mirror_descent", "sarsa", "newton"])
@pytest.mark.parametrize("seed", range(3))
def test_stationary_measures_equal_brute_force(here, learner, seed):
    rng = np.random.default_rng(seed)
    game, weights = truth.Game(truth.random_tables(rng, 4, 2)), rng.random((3, 3))
    result = here.solve(**game.entry(), **truth.block_graphon(weights), horizon="stationary", learner=brief(learner, 3))
    expected = truth.stationary_measures(game, weights / 3, result.array("policy"), result.array("population"), 0.95)
    assert [result[key] for key in ("value", "exploitability", "consistency")] == pytest.approx(expected, abs=1e-11)


def test_gaps_consistency_and_distances_follow_their_definitions(here):
    keys = {"game": {"name": "investment", "levels": 4}, "horizon": 12, "policy": {"temperature": 2}}
    reference = here.solve(**keys, labels={"classes": 6}, learner=brief("fixed_point", 1))
    keys.update(labels={"classes": 3}, reference=reference.folder)
    before, after = (here.solve(**keys, learner=brief("fixed_point", k, step=0.5, evaluate_every=3)) for k in (2, 3))
    for name in ("policy", "population"):
        gap = np.abs(after.array(name) - before.array(name)).sum(axis=-1).mean()
        assert after.column(name + "_gap")[-1] == pytest.approx(gap)
    difference = {
        name: after.array(name).repeat(2, axis=1) - reference.array(name) for name in ("policy", "population")
    }
    assert after.column("policy_distance")[-1] == pytest.approx(np.abs(difference["policy"]).sum(axis=-1).mean() / 2)
    wasserstein = np.abs(difference["population"].cumsum(axis=-1)).sum(axis=-1).mean()
    assert after.column("population_distance")[-1] == pytest.approx(wasserstein)
    induced = 2 * after.array("population") - before.array("population")
    assert after["consistency"] == pytest.approx(np.abs(after.array("population") - induced).sum(axis=-1).mean())
    weights = np.exp(after.array("q") / 2)
    np.testing.assert_allclose(after.array("policy"), weights / weights.sum(axis=-1, keepdims=True))


@pytest.mark.slow
@pytest.mark.parametrize("graphon", GRAPHONS)
def test_flocking_meets_its_closed_form(here, graphon):
    game = {
        "name": "flocking",
        "positions": 151,
        "x_min": -1,
        "x_max": 2,
        "speeds": 31,
        "v_min": -1.5,
        "v_max": 1.5,
        "sigma": 0.2,
    }
    result = here.solve(game=game, graphon=graphon, horizon=10, labels={"classes": 8, "quadrature": "midpoint"})
    u, v = np.meshgrid(truth.midpoints(8), truth.midpoints(8))
    w = dict(zip(GRAPHONS, [1 - np.maximum(u, v), 1 - u * v, 0.5 + 0 * u, u + v < 0.99]))[graphon] / 8
    centre = np.linalg.solve(2 * np.eye(8) - w, w.sum(axis=1) / 2)
    np.testing.assert_allclose(result.array("population")[-1] @ np.linspace(-1, 2, 151), (0.5 + centre) / 2, atol=0.005)


@pytest.mark.parametrize("game", ["sis", "equilibrium_price", {"name": "beach_bar", "positions": 11}, "garnet"])
def test_classes_do_not_matter_when_w_is_one(here, game):
    one, seven = (
        here.solve(
            game=game,
            graphon=ORDINARY["graphon"],
            labels={"classes": classes},
            horizon=8,
            learner=brief("mirror_descent", rate=0.1),
        )
        for classes in (1, 7)
    )
    np.testing.assert_allclose(seven.array("policy"), one.array("policy").repeat(7, axis=1), atol=1e-11)
    assert seven["exploitability"] == pytest.approx(one["exploitability"], abs=1e-11)


@pytest.mark.slow
@pytest.mark.threads
@pytest.mark.parametrize("horizon", [8, "stationary"])
@pytest.mark.parametrize("learner", LEARNERS + ["sampled_steps"])
def test_arrays_are_the_same_bytes_on_any_number_of_threads(here, learner, horizon):
    entry = brief("fixed_point", best_response="q_learning", population="monte_carlo", episodes=5, steps=50)
    entry = entry if learner == "sampled_steps" else brief(learner, 3)
    runs = [
        here.solve(
            game={"name": "sis", "recovery": 0.2},
            labels={"classes": 701},
            horizon=horizon,
            learner=entry,
            flags=["--threads", threads],
        ).arrays_as_bytes()
        for threads in (1, 2, 5)
    ]
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.threads
@pytest.mark.parametrize("classes", [1, 3])
def test_splitting_over_states_changes_no_byte(here, classes):
    runs = [
        here.solve(
            game={"name": "flocking", "positions": 203},
            labels={"classes": classes},
            horizon=3,
            learner=brief("mirror_descent", 2),
            flags=["--threads", threads],
        )
        for threads in (1, 3)
    ]
    assert runs[0].arrays_as_bytes() == runs[1].arrays_as_bytes()


@pytest.mark.parametrize("game, classes", [("sis", 45), ("investment", 13), ("evacuation", 1)])
def test_every_simd_target_gives_the_scalar_result(here, game, classes):
    targets = gmfg("run", here.config(game="sis"), env={"GMFG_SIMD": "?"}, status=2).stderr.split("has: ")[1].split()
    results = [
        here.solve(
            game=game,
            labels={"classes": classes},
            horizon=5,
            learner=brief("mirror_descent", rate=0.1),
            env={"GMFG_SIMD": target.strip(",")},
        )
        for target in targets
    ]
    assert results[-1]["versions"]["simd"] == "scalar"
    for result in results:
        np.testing.assert_allclose(result.array("q"), results[-1].array("q"), rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize(
    "policy, expected",
    [
        ("greedy", [0, 1, 0, 0]),
        ({"name": "epsilon_greedy", "epsilon": 0.2}, [0.05, 0.85, 0.05, 0.05]),
        ({"name": "sparsemax", "temperature": 2}, [0, 5 / 12, 5 / 12, 1 / 6]),
        ({"name": "softmax", "temperature": 4, "decay": 0.5}, np.exp([0, 2, 2, 1.5]) / np.exp([0, 2, 2, 1.5]).sum()),
        (
            {"name": "softmax", "temperature": 4, "decay": 0.1, "min_temperature": 1},
            np.exp([0, 2, 2, 1.5]) / np.exp([0, 2, 2, 1.5]).sum(),
        ),
    ],
)
def test_policy_operators(here, policy, expected):
    tables = {**truth.random_tables(np.random.default_rng(0), 1, 4), "rewards": np.array([[0, 2, 2, 1.5]])}
    result = here.solve(**truth.Game(tables).entry(), horizon=1, policy=policy, learner=brief("fixed_point", 3))
    np.testing.assert_allclose(result.array("policy")[0, 0, 0], expected, atol=1e-12)
