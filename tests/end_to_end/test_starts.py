"""However a run starts and goes on, what it stores belongs to its own game."""

import numpy as np
import pytest

import truth
from harness import LEARNERS, brief


def test_a_start_that_is_already_optimal_gets_this_games_population(here):
    first = here.solve(game={"name": "sis", "quarantine_cost": 10, "recovery": 0.1})
    game = {"name": "sis", "quarantine_cost": 10, "recovery": 0.9}
    cold = here.solve(game=game)
    for learner in LEARNERS:
        warm = here.solve(game=game, start_from=first.folder, learner=learner)
        assert warm["converged"] and warm["iterations"] == 0 and warm["consistency"] == 0
        np.testing.assert_allclose(warm.array("population"), cold.array("population"), atol=1e-9)
        np.testing.assert_allclose(warm.array("q"), cold.array("q"), atol=1e-9)
    assert warm.array("population")[:3, :, 1].mean(axis=1) == pytest.approx([0.5, 0.1167, 0.0418], abs=1e-4)


def random_stages(rng):
    """Some stages stop at once, some at a loose tolerance, and some run to their end."""
    return [
        brief(str(rng.choice(LEARNERS)), int(rng.integers(4)), tolerance=rng.choice([0, 0.3, 1e3]))
        for _ in range(rng.integers(1, 4))
    ]


@pytest.mark.parametrize("seed", range(24))
def test_a_converged_run_stores_the_induced_population(here, seed):
    rng = np.random.default_rng(seed)
    states, actions, classes = rng.integers(2, 4, size=3)
    old, new = (truth.Game(truth.random_tables(rng, states, actions)) for _ in range(2))
    weights = rng.random((classes, classes))
    keys = {**new.entry(), **truth.block_graphon(weights), "horizon": 3}
    if seed % 3 > 0:
        other = {**old.entry(), "labels": {"classes": 5}} if seed % 3 == 1 else {}
        keys["start_from"] = here.solve(**{**keys, **other}, learner=random_stages(rng)).folder
    stages = random_stages(rng)
    out = here.fresh()
    for changes in ({}, {"iterations": 5, "tolerance": rng.choice([0.1, 1e3])}):
        stages[-1].update(changes)
        result = here.solve(**keys, learner=stages, out=out, flags=["--resume"])
        induced = truth.induced(new, lambda _: weights / classes, result.array("policy"))
        distance = np.abs(result.array("population") - induced).sum(axis=-1).mean()
        assert result["consistency"] == pytest.approx(distance, abs=1e-12)
        assert distance < 1e-12 or not result["converged"]
        assert distance < 1e-12 or seed % 3 != 1 or result["iterations"] > 0
        np.testing.assert_allclose(result.array("population")[0], induced[0], atol=1e-12)


def test_storing_the_induced_population_does_not_change_how_a_run_resumes(here):
    keys = {"game": "sis", "horizon": 5, "labels": {"classes": 3}}
    stopped = here.solve(**keys, learner=brief("online", 9, tolerance=0.3))
    assert stopped["converged"] and 0 < stopped["iterations"] < 9
    resumed = here.solve(**keys, learner=brief("online", 9), out=stopped.folder, flags=["--resume"])
    assert resumed.arrays_as_bytes() == here.solve(**keys, learner=brief("online", 9)).arrays_as_bytes()


def test_a_stationary_start_takes_this_games_initial_law(here):
    """Nobody ever moves, so every population is invariant, and only the initial law says which is this game's."""
    stay = np.eye(2)
    tables = {"pull": [0, 0], "rewards": np.array([[1.0], [0]]), "crowding": stay, "calm": stay, "stirred": stay}
    first = here.solve(**truth.Game({**tables, "start": [0.9, 0.1]}).entry(), horizon="stationary")
    second = here.solve(
        **truth.Game({**tables, "start": [0.2, 0.8]}).entry(), horizon="stationary", start_from=first.folder
    )
    assert second["converged"]
    np.testing.assert_allclose(second.array("population")[:, 0], 0.2)


def test_without_a_model_another_games_population_is_only_a_guess(here):
    first = here.solve(game={"name": "sis", "recovery": 0.1})
    second = here.solve(game="sampled_sis", plugins=["test_games"], start_from=first.folder, learner=brief("sarsa", 0))
    assert (second.array("population") == 0.5).all() and not (second.folder / "q.npy").exists()


def test_newton_leaves_an_exact_equilibrium_alone(here):
    keys = {"game": "coordination", "labels": {"classes": 2}}
    exact = here.solve(**keys)
    again = here.solve(**keys, start_from=exact.folder, learner=brief("newton", 3))
    assert exact["exploitability"] == again["exploitability"] == 0
