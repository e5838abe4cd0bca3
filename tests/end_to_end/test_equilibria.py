"""`gmfg equilibria`."""

import pytest

from harness import ORDINARY, Result, gmfg, read_csv

COORDINATION = {"game": "coordination", **ORDINARY}


def search(here, *flags, out=None, **keys):
    out = out or here.fresh()
    gmfg("equilibria", here.config(**keys), "--out", out, *flags)
    return out, read_csv(out / "equilibria.csv")


def test_coordination_has_two_stable_equilibria_and_a_tipping_point(here):
    out, rows = search(here, **COORDINATION)
    found = [(round(float(row["value"]), 7), row["stable"]) for row in rows]
    assert found == [(2.5, "true"), (0, "true"), (0, "false")]
    assert sum(int(row["starts"]) for row in rows) == 32
    for row, adopters in zip(rows, (1, 0)):
        result = Result(out / row["folder"])
        assert result["converged"] and result.array("population")[1, 0, 1] == adopters
        assert here.solve((result.folder / "config.yaml").read_text())["value"] == result["value"]
        gmfg("play", result.folder, "--episodes", 2)


def test_the_tipping_point_is_unstable(here):
    """At a price of half the benefit, the uniform policy is an equilibrium too."""
    _, rows = search(here, **{**COORDINATION, "game": {"name": "coordination", "price": 1.5}})
    assert sorted((float(row["value"]), row["stable"]) for row in rows) == [(0, "false"), (0, "true"), (1.5, "true")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"game": "crowd_modelling", **ORDINARY},
        {"game": {"name": "beach_bar", "positions": 8}, "horizon": "stationary", "labels": {"classes": 3}},
        {"game": "left_right", "graphon": "erdos_renyi"},  # which classes go left is open, but nobody feels that
        {"game": "routing"},
    ],
)
def test_a_monotone_game_has_exactly_one(here, keys):
    _, [row] = search(here, "--starts=12", **keys)
    assert (row["starts"], row["stable"]) == ("12", "true")
    assert float(row["value"]) == pytest.approx(here.solve(**keys)["value"], abs=1e-3)


@pytest.mark.threads
def test_threads_change_nothing(here):
    keys = {"game": {"name": "coordination", "switching_cost": 0.5}, "horizon": 3, "labels": {"classes": 5}}
    one, three = (search(here, f"--threads={count}", **keys)[1] for count in (1, 3))
    assert one == three and len(one) > 2


def test_starts_that_fall_short_are_counted_and_left_out(here):
    config = here.config(game="crowd_modelling", learner={"name": "fictitious_play", "iterations": 2}, **ORDINARY)
    assert "5 of 5 starts did not reach" in gmfg("equilibria", config, "--starts=5", "--out", here.fresh()).stderr


def test_a_search_replaces_only_its_own_files(here):
    out, _ = search(here, **COORDINATION)
    config = here.config(**COORDINATION)
    assert "--force" in gmfg("equilibria", config, "--out", out, status=2).stderr
    assert "holds a search" in gmfg("run", config, "--out", out, "--force", status=2).stderr
    assert (
        "holds a single run" in gmfg("equilibria", config, "--out", out / "equilibrium_1", "--force", status=2).stderr
    )
    (out / "equilibrium_2/notes.txt").write_text("mine")
    assert len(search(here, "--force", out=out, game="routing")[1]) == 1
    assert [path.name for path in (out / "equilibrium_2").iterdir()] == ["notes.txt"]


def test_a_game_without_a_model_is_refused(here):
    config = here.config(game="sampled_sis", plugins=["test_games"], learner="sarsa")
    assert "only a simulator" in gmfg("equilibria", config, "--out", here.fresh(), status=2).stderr
