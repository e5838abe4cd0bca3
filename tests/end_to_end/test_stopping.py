"""Runs that end early: by max_seconds, by Ctrl-C, or short of the tolerance."""

import os
import pty
import re
import signal
import subprocess

import numpy as np
import pytest
from harness import ARRAYS, LEARNERS, ORDINARY, PROGRAM, Result, brief, gmfg, read_csv, wait_for

# One iteration of this would take days.
ENDLESS = {"game": "sis", "labels": {"classes": 4}, "learner": brief("sarsa", episodes=2 * 10**9), "horizon": 1000}
SLOW_BAR = {"game": {"name": "beach_bar", "positions": 20, "bar": 8}, "graphon": "threshold", "labels": {"classes": 12}}


@pytest.mark.parametrize("learner", LEARNERS)
def test_max_seconds_gives_the_best_answer_and_all_results(here, learner):
    entry = brief(learner, 10**9, evaluate_every=1, **({"samples": 1e15} if learner == "online" else {}))
    result = here.solve(**SLOW_BAR, learner=entry, max_seconds=0.3)
    assert result["stopped_by"] == "max_seconds" and "It stopped at max_seconds" in result.stderr
    assert result["exploitability"] == pytest.approx(result.column("exploitability").min(), rel=1e-12)
    assert all(np.isfinite(result.array(name)).all() for name in ARRAYS)
    again = here.solve(**SLOW_BAR, start_from=result.folder, learner=brief("newton", 0))
    assert again["exploitability"] == pytest.approx(result["exploitability"], rel=1e-9)


def test_max_seconds_cuts_an_iteration_short(here):
    result = here.solve(**ENDLESS, max_seconds=0.1)
    assert result["stopped_by"] == "max_seconds" and result["iterations"] == 0
    assert (result.array("policy") == 0.5).all()


@pytest.mark.parametrize("seconds", [-1, "soon"])
def test_max_seconds_must_be_a_time(here, seconds):
    assert "max_seconds" in here.error(game="sis", max_seconds=seconds)


def interrupt(config, out, ready):
    leader, terminal = pty.openpty()
    with subprocess.Popen([PROGRAM, "run", config, "--out", out], stdout=subprocess.DEVNULL, stderr=terminal) as run:
        try:
            ready(run, leader)
            run.send_signal(signal.SIGINT)
            assert run.wait(60) == 130
        finally:
            run.kill()


def test_ctrl_c_is_answered_inside_an_iteration(here):
    out = here.fresh()
    config = here.config(**ENDLESS, checkpoint_seconds=0)
    interrupt(config, out, lambda *_: wait_for((out / "checkpoint").exists))
    assert [row["iteration"] for row in read_csv(out / "history.csv")] == ["0"]
    gmfg("run", config, "--out", out, "--resume", "--set", "learner.iterations=0")
    assert Result(out)["iterations"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["ctrl-c", "max_seconds"])
def test_a_stopped_newton_resumes_to_the_same_bytes(here, stop):
    keys = {**SLOW_BAR, "learner": brief("newton", 120)}
    config, out = here.config(**keys), here.fresh()
    if stop == "ctrl-c":
        interrupt(config, out, lambda _, terminal: os.read(terminal, 1))  # the progress bar
    else:
        gmfg("run", config, "--out", out, "--set", "max_seconds=0.05")
    assert 0 < len(read_csv(out / "history.csv")) < 120
    gmfg("run", config, "--out", out, "--resume")
    assert Result(out).arrays_as_bytes() == here.solve(**keys).arrays_as_bytes()


@pytest.mark.parametrize(
    "learner, reason, advice",
    [
        (brief("mirror_descent", 3, tolerance=1e-8), "iterations", "Raise learner.iterations"),
        ({"name": "online", "samples": 1e4, "iterations": 10**6, "tolerance": 1e-8}, "learner", "Give it more samples"),
        ({"name": "newton", "tolerance": 1e-300}, "learner", "no further progress"),
    ],
)
def test_a_run_that_falls_short_says_why(here, learner, reason, advice):
    keys = {"game": "rock_paper_scissors", "horizon": 3, "labels": {"classes": 2}}
    uniform = here.solve(**keys, learner=brief("newton", 0))["exploitability"]
    result = here.solve(**keys, learner=learner)
    assert result["stopped_by"] == reason and advice in result.stderr
    share, stated = map(float, re.search(r"is (\S+) times the uniform policy's, (\S+)\.\n", result.stderr).groups())
    assert (share, stated) == pytest.approx((result["exploitability"] / uniform, uniform), rel=0.06)


def test_a_run_that_converges_says_nothing(here):
    result = here.solve(game="sis", max_seconds=600)
    assert result["stopped_by"] == "tolerance" and result.stderr == ""


@pytest.mark.slow
def test_max_seconds_reaches_into_a_stationary_solve(here):
    dense = {"name": "garnet", "states": 5000, "actions": 10, "coupling": 0}
    result = here.solve(game=dense, horizon="stationary", **ORDINARY, max_seconds=2)
    assert result["stopped_by"] == "max_seconds" and not result["converged"] and result["iterations"] == 0
