import signal
import subprocess

import pytest
from harness import CHECKOUT, PROGRAM, Result, brief, gmfg, read_csv, wait_for

GRID = {
    "horizon": 8,
    "labels": {"classes": 4},
    "policy": {"temperature": 0.2},
    "sweep": {"game.recovery": [0.2, 0.4], "game": ["sis"], "learner": [brief("sarsa"), "newton"], "seed": [1, 2]},
}


def stamps(out):
    return {path.parent.name: path.stat().st_mtime_ns for path in out.glob("*/summary.json")}


def test_a_sweep_runs_each_cell_once(here):
    out, config = here.fresh(), here.config(**GRID)
    assert "learner = newton" in gmfg("sweep", config, "--out", out).stdout
    rows = read_csv(out / "results.csv")
    assert len(rows) == 8 and {row["status"] for row in rows} == {"done"}
    single = here.solve(
        **{key: GRID[key] for key in ("horizon", "labels", "policy")},
        seed=2,
        learner=brief("sarsa"),
        game={"name": "sis", "recovery": 0.4},
    )
    assert Result(out / rows[5]["folder"]).arrays_as_bytes() == single.arrays_as_bytes()
    assert float(rows[5]["exploitability"]) == single["exploitability"]

    (out / rows[0]["folder"] / "summary.json").unlink()
    before = stamps(out)
    assert "5 run now, 7 already done" in gmfg("sweep", config, "--out", out, "--set", "sweep.seed=[3, 1, 2]").stdout
    assert before.items() <= stamps(out).items()
    assert "other settings: horizon" in gmfg("sweep", config, "--out", out, "--set", "horizon=9", status=2).stderr
    assert "8 run now" in gmfg("sweep", config, "--out", out, "--set", "horizon=9", "--force").stdout


def test_every_cell_is_validated_first(here):
    out = here.fresh()
    said = gmfg(
        "sweep", here.config("game: sis\nsweep:\n  game.recovery:\n  - 0.5\n  - 7"), "--out", out, status=2
    ).stderr
    assert ".yaml:5: game.recovery" in said and not out.exists()


def test_a_failed_cell_is_recorded_and_the_rest_go_on(here):
    out = here.fresh()
    config = here.config(game="faulty", plugins=["test_games"], sweep={"game.fault": ["nan", "abort", "none"]})
    gmfg("sweep", config, "--out", out, status=1)
    rows = read_csv(out / "results.csv")
    assert [row["status"] for row in rows] == ["failed", "failed", "done"]
    assert "at time 3" in rows[0]["error"] and "crashed" in rows[1]["error"]


def test_an_interrupted_sweep_keeps_its_cells_checkpoints(here):
    out = here.fresh()
    config = here.config(
        game="sis", learner=brief("fixed_point", 10**9), checkpoint_seconds=0.05, sweep={"seed": [1, 2, 3]}
    )
    with subprocess.Popen([PROGRAM, "sweep", config, "--out", out, "--threads=1"], stderr=subprocess.PIPE) as process:
        try:
            wait_for(lambda: list(out.glob("*/checkpoint")))
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 130 and {row["status"] for row in read_csv(out / "results.csv")} == {"missing"}
    gmfg("sweep", config, "--out", out, "--set", "learner.iterations=1")
    assert [int(row["iterations"]) > 1 for row in read_csv(out / "results.csv")] == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, flags, cells",
    [
        (
            "all",
            ["labels.classes=2", "horizon=3", "sweep.seed=[1]", *(f"sweep.learner.{i}.samples=1e3" for i in (2, 3))],
            60,
        ),
        ("rates", ["sweep={learner.steps: [100], labels.classes: [1, 2]}"], 2),
    ],
)
def test_the_papers_sweeps_run_in_small(here, name, flags, cells):
    gmfg("sweep", CHECKOUT / f"configs/paper/{name}.yaml", "--out", here.folder, *(f"--set={flag}" for flag in flags))
    assert [float(row["population_distance"]) < 1 for row in read_csv(here.folder / "results.csv")] == [True] * cells


def test_under_a_social_objective_the_best_is_the_nearest_to_the_optimum(here):
    """The optimum is more exploitable than the uniform policy, for it is no equilibrium."""
    learners = ["newton", brief("mirror_descent", 1)]
    said = gmfg(
        "sweep",
        here.config(game="routing", objective="social", sweep={"learner": learners}),
        "--out",
        out := here.fresh(),
    )
    solved, early = read_csv(out / "results.csv")
    assert float(solved["exploitability"]) > float(early["exploitability"])
    assert float(solved["optimality_gap"]) < 1e-8 < float(early["optimality_gap"])
    assert "median optimality gap" in said.stdout and "learner = newton" in said.stdout


def test_only_settings_of_one_game_compete(here):
    grid = {"game.infection_cost": [2, 2000], "learner": [brief("mirror_descent", 1), "newton"]}
    said = gmfg("sweep", here.config(game="sis", sweep=grid), "--out", here.fresh()).stdout
    best = [line for line in said.splitlines() if line.startswith("best")]
    assert len(best) == 2 and all("newton" in line for line in best)


def test_a_sweep_repeats_the_warnings_of_its_cells(here):
    out, grid = here.fresh(), {"game.max_assets": [6, 20]}
    said = gmfg("sweep", here.config(game={"name": "aiyagari", "levels": 50}, sweep=grid), "--out", out).stderr
    assert said.count("only cuts the grid off") == 1
    assert [bool(row["warnings"]) for row in read_csv(out / "results.csv")] == [True, False]
