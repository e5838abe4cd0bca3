"""The result folder, checkpoints, and what must never be lost."""

import os
import pty
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
import yaml

from harness import CHECKOUT, LEARNERS, PROGRAM, TEST_PLUGINS, Result, brief, gmfg, wait_for

STORED = CHECKOUT / "tests/frozen/v1/runs"


def test_the_folder_keeps_its_contract(here):
    said = gmfg("run", here.config(game="sis", labels={"classes": 3}, learner=brief("fixed_point", 2)), cwd=here.folder)
    result = Result(*here.folder.glob("runs/*"))
    assert "not converged" in said.stderr and "exploitability" in said.stdout and result["converged"] is False
    assert [result.array(name).shape for name in ("policy", "population", "q", "labels")] == [
        (50, 3, 2, 2),
        (51, 3, 2),
        (50, 3, 2, 2),
        (3,),
    ]
    assert result.array("policy").dtype == np.float64 and result["format_version"] == 1
    assert result["state_names"] == ["susceptible", "infected"] and "game/sis" in result["versions"]["plugins"]
    assert (
        (result.folder / "history.csv")
        .read_text()
        .startswith("iteration,seconds,samples,exploitability,value,population_gap,policy_gap\n0,")
    )
    config = yaml.safe_load((result.folder / "config.yaml").read_text())
    assert config["game"]["infection"] == 0.8 and config["policy"]["min_temperature"] == 1e-12
    stationary = here.solve(game="sis", labels={"classes": 3}, horizon="stationary")
    assert (stationary.array("policy").shape, stationary.array("population").shape) == ((3, 2, 2), (3, 2))


def test_results_are_replaced_only_with_force_and_only_ours(here):
    out = here.solve(game="sis", graphon={"name": "network", "file": here.file("a b\n")}).folder
    (out / "notes.txt").write_text("mine")
    assert "--force" in gmfg("run", here.config(game="investment"), "--out", out, status=2).stderr
    gmfg("run", here.config(game="investmnt"), "--out", out, "--force", status=2)
    assert Result(out)["game"] == "sis"
    assert here.solve(game="investment", out=out, flags=["--force"])["game"] == "investment"
    assert (out / "notes.txt").read_text() == "mine" and not (out / "nodes.csv").exists()

    (here.folder / "config.yaml").write_text("game: sis")
    said = gmfg("run", "config.yaml", "--out", ".", "--force", status=2, cwd=here.folder).stderr
    assert "not written by gmfg" in said and (here.folder / "config.yaml").read_text() == "game: sis"


def start(config, out, *flags, **options):
    options.setdefault("stderr", subprocess.PIPE)
    return subprocess.Popen([PROGRAM, "run", config, "--out", out, *flags], stdout=subprocess.DEVNULL, **options)


def stamp(path):
    try:
        return path.stat().st_mtime_ns
    except FileNotFoundError:
        return None


@pytest.mark.slow
@pytest.mark.parametrize("learner", LEARNERS + ["stages"])
def test_a_killed_run_resumes_to_the_same_bytes(here, learner):
    entry = [brief("online", 30), brief("newton", 30)] if learner == "stages" else brief(learner, 60)
    keys = {"game": {"name": "sis", "recovery": 0.2}, "labels": {"classes": 150}, "horizon": 10, "learner": entry}
    if learner in ("newton", "stages"):
        keys.update(horizon=20, graphon="threshold")
    config, out, rng = here.config(**keys, checkpoint_seconds=0), here.fresh(), random.Random(1)
    kills = 0
    for threads in "13213":
        before = stamp(out / "checkpoint")
        with start(config, out, "--resume", "--threads", threads) as process:
            wait_for(lambda: stamp(out / "checkpoint") != before)
            time.sleep(rng.random() * 0.01)
            process.kill()
        kills += process.returncode == -signal.SIGKILL
    gmfg("run", config, "--out", out, "--resume")
    unbroken = here.solve(**keys)
    assert kills > 0 and Result(out).arrays_as_bytes() == unbroken.arrays_as_bytes()
    for name in ("exploitability", "policy_gap", "samples"):
        np.testing.assert_array_equal(Result(out).column(name), unbroken.column(name))
    assert Result(out)["sweeps"] == unbroken["sweeps"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_a_checkpoint_and_the_folder_is_locked_until_then(here, number):
    config, out = here.config(game="sis", learner=brief("mirror_descent", 10**9)), here.fresh()
    leader, terminal = pty.openpty()
    with start(config, out, stderr=terminal) as process:
        try:
            assert b" left " in os.read(leader, 200)  # the progress bar
            assert "in use by another" in gmfg("run", config, "--out", out, "--force", status=2).stderr
        finally:
            process.send_signal(number)
    assert process.returncode == 130 and not (out / "summary.json").exists()
    gmfg("run", config, "--out", out, "--resume", "--set", "learner.iterations=1")
    assert Result(out)["iterations"] > 1


@pytest.mark.slow
@pytest.mark.parametrize("learner", LEARNERS)
def test_resuming_with_more_iterations_goes_on(here, learner):
    keys = {"game": "investment", "labels": {"classes": 4}, "horizon": 30}
    out = here.solve(**keys, learner=brief(learner, 3)).folder
    longer = here.solve(**keys, learner=brief(learner, 7), out=out, flags=["--resume"])
    assert "after iteration 3" in longer.stderr
    assert longer.arrays_as_bytes() == here.solve(**keys, learner=brief(learner, 7)).arrays_as_bytes()


def test_resuming_with_a_changed_game_is_refused(here):
    edges = here.file("a b\nb c\n")
    config, out = here.config(game="sis", graphon={"name": "network", "file": edges}), here.fresh()
    gmfg("run", config, "--out", out)
    before = Result(out).arrays_as_bytes()
    said = gmfg("run", config, "--out", out, "--resume", "--set", "game.recovery=0.4", status=2).stderr
    assert 'game.recovery was "0.5", and is now "0.4"' in said
    edges.write_text("a b\na c\n")
    assert "graphon.file" in gmfg("run", config, "--out", out, "--resume", status=2).stderr
    assert Result(out).arrays_as_bytes() == before


@pytest.mark.parametrize(
    "damage, phrase",
    [
        (lambda data: data[:-100], "damaged"),
        (lambda data: b"", "damaged"),
        (lambda data: data[:2000] + bytes([data[2000] ^ 1]) + data[2001:], "checksum"),
        (lambda data: data[:8] + b"\2" + data[9:], "format version 2"),
    ],
)
def test_a_damaged_checkpoint_is_named_and_the_one_before_survives(here, damage, phrase):
    out = here.solve(game="sis", learner=brief("fixed_point", 2)).folder
    shutil.copy(out / "checkpoint", out / "checkpoint.previous")
    (out / "checkpoint").write_bytes(damage((out / "checkpoint").read_bytes()))
    config = here.config(game="sis", learner=brief("fixed_point", 4))
    said = gmfg("run", config, "--out", out, "--resume", status=2).stderr
    assert phrase in said and "checkpoint.previous" in said
    (out / "checkpoint").unlink()
    assert "after iteration 2" in gmfg("run", config, "--out", out, "--resume").stderr


def test_a_full_disk_keeps_the_last_good_state(here):
    first = here.solve(game="sis", learner=brief("mirror_descent", 2))
    before = {path.name: path.read_bytes() for path in first.folder.iterdir()}
    config = here.config(game="sis", learner=brief("mirror_descent", 4))
    said = gmfg(
        "run",
        config,
        "--out",
        first.folder,
        "--resume",
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)),
    ).stderr
    assert "cannot write" in said and "checkpoint" in said
    assert {path.name: path.read_bytes() for path in first.folder.iterdir()} == before


@pytest.mark.parametrize("learner", [learner for learner in LEARNERS if learner != "fitted_model"])
def test_a_stored_version_1_folder_opens(here, learner):
    out = shutil.copytree(STORED / learner, here.folder / "old")
    old, config = Result(STORED / learner), STORED / learner / "config.yaml"
    gmfg("report", out)
    gmfg("play", out, "--players", 4, "--episodes", 2)
    started = here.solve(config.read_text(), flags=["--set", f"start_from={out}", "--set", "learner.iterations=0"])
    assert started["exploitability"] == pytest.approx(old["exploitability"], abs=1e-12)
    said = gmfg("run", config, "--out", out, "--resume").stderr
    assert ("goes on from the stored answer" in said) == (learner in ("newton", "online"))
    np.testing.assert_array_equal(Result(out).array("policy"), old.array("policy"))
    assert Result(out)["samples"] == old["samples"]
    if learner == "online":  # its Q has changed shape, and its budget is spent
        return
    np.testing.assert_allclose(Result(out).array("q"), old.array("q"), atol=1e-12)
    more = ["--set", f"learner.iterations={40 if learner == 'newton' else 5}"]
    gmfg("run", config, "--out", out, "--resume", *more)
    unbroken = here.solve(config.read_text(), flags=more)
    np.testing.assert_allclose(Result(out).array("policy"), unbroken.array("policy"), atol=1e-6)


@pytest.mark.parametrize("name", [*LEARNERS, "social"])
def test_a_stored_version_1_1_folder_opens_and_goes_on(here, name):
    stored = CHECKOUT / "tests/frozen/v1.1/runs" / name
    out, old = shutil.copytree(stored, here.folder / "old"), Result(stored)
    gmfg("report", out)
    gmfg("play", out, "--players", 4, "--episodes", 2)
    resumed = gmfg("run", stored / "config.yaml", "--out", out, "--resume")
    for array in stored.glob("*.npy"):
        np.testing.assert_allclose(Result(out).array(array.stem), old.array(array.stem), atol=1e-7)
    has_changed = name == "newton"  # so it takes another way from there, and only the end is the same
    assert not has_changed or "goes on from the stored answer" in resumed.stderr
    more = ["--set", f"learner.iterations={100 if has_changed else 6}"]
    gmfg("run", stored / "config.yaml", "--out", out, "--resume", *more)
    assert Result(out)["iterations"] > old["iterations"] or old["stopped_by"] == "learner"
    assert Result(out)["value"] == pytest.approx(
        here.solve((stored / "config.yaml").read_text(), flags=more)["value"], abs=1e-3
    )


def test_a_later_format_version_is_refused(here):
    out = shutil.copytree(STORED / "newton", here.folder / "new")
    (out / "summary.json").write_text('{"format_version": 2}')
    assert "format version 2" in gmfg("report", out, status=2).stderr


@pytest.mark.parametrize("target", ["configuration", "network", "game_data", "npy", "checkpoint"])
def test_the_fuzzers_inputs_do_no_harm(target):
    inputs = sorted((CHECKOUT / "tests/fuzz/inputs" / target).iterdir())
    replayed = subprocess.check_output([TEST_PLUGINS.parent / f"fuzz_{target}", *inputs], text=True, timeout=60)
    assert replayed.split() == [str(path) for path in inputs]
