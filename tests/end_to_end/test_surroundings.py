"""Launchers, limits, file systems and parents, as a cluster or a container has them."""

import os
import resource
import shutil
import signal
import subprocess

import pytest

from harness import BUILD, PROGRAM, Result, brief, execute, gmfg, wait_for

GRID = {"game": "sis", "horizon": 8, "sweep": {"learner": [brief("sarsa"), "newton"], "seed": [1, 2, 3]}}
# Open MPI 4, whose daemon is orted, can be kept to the loopback. Version 5 refuses that, and needs no network.
LOOPBACK = ["--mca", "oob_tcp_if_include", "lo"] if shutil.which("orted") else []
LAUNCHERS = {
    "open mpi": ["mpirun.openmpi", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1"]
    + [*LOOPBACK, *["--allow-run-as-root"] * (os.geteuid() == 0)],
    "mpich": ["mpirun.mpich", "-launcher", "fork", "-hosts", "127.0.0.1", "-genv", "UCX_TLS", "self,sm"],
}


@pytest.mark.native
@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_mpi_ranks_share_a_sweep_and_give_the_same_bytes(here, launcher):
    mpirun = [*LAUNCHERS[launcher], "-n", 3, PROGRAM]
    config, alone, spread = here.config(**GRID), here.fresh(), here.fresh()
    gmfg("sweep", config, "--out", alone)
    said = execute(*mpirun, "sweep", config, "--out", spread).stdout
    assert said.count("run now") == said.count("6 run now") == 1
    assert (spread / "results.csv").read_bytes() == (alone / "results.csv").read_bytes()
    for cell in alone.glob("*/summary.json"):
        assert Result(spread / cell.parent.name).arrays_as_bytes() == Result(cell.parent).arrays_as_bytes()
    assert execute(*mpirun, "sweep", here.config(game="sis"), status=2).stderr.count("'sweep' is missing") == 1
    assert "libmpi" not in execute("ldd", PROGRAM).stdout


@pytest.mark.parametrize(
    "variables, ranks",
    [
        ({"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0", "SLURM_NTASKS": "1"}, False),
        ({"PMIX_RANK": "0", "SLURM_NTASKS": "8", "SLURM_STEP_NUM_TASKS": "1"}, False),
        ({"PMI_RANK": "0", "PMI_SIZE": "1"}, False),
        ({"SLURM_NTASKS": "8", "SLURM_PROCID": "0"}, False),
        ({"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "2"}, True),
        ({"PMI_RANK": "1", "PMI_SIZE": "2"}, True),
    ],
)
def test_only_several_ranks_need_mpi(here, variables, ranks):
    env = {**variables, "GMFG_MPI_LIBRARY": str(here.folder / "absent.so")}
    done = gmfg("sweep", here.config(**GRID), "--out", here.fresh(), env=env, status=2 * ranks)
    assert "no MPI library loads" in done.stderr if ranks else "6 run now" in done.stdout


def test_a_sweep_ends_although_its_parent_ignores_sigchld(here):
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    assert (
        "6 run now" in gmfg("sweep", here.config(**GRID), "--out", here.fresh(), preexec_fn=ignore, timeout=60).stdout
    )


@pytest.mark.native
@pytest.mark.parametrize("threads, megabytes", [(32, 1000), (1024, 1000), (32, 200)])
def test_many_threads_in_a_small_address_space(here, threads, megabytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

    keys, out = {"game": "investment", "labels": {"classes": 600}, "horizon": 20}, here.fresh()
    said = gmfg("run", here.config(**keys), "--out", out, "--threads", threads, preexec_fn=limit).stderr
    assert (f"of {threads} threads" in said) == ((threads, megabytes) != (32, 1000))
    assert Result(out).arrays_as_bytes() == here.solve(**keys).arrays_as_bytes()


NO_LOCKS = {"LD_PRELOAD": str(BUILD / "tests/libfailing_flock.so")}


@pytest.mark.native
@pytest.mark.parametrize("first, second", [(NO_LOCKS, NO_LOCKS), ({}, NO_LOCKS), (NO_LOCKS, {})])
def test_a_folder_has_one_run_although_flock_fails(here, first, second):
    config, out = here.config(game="sis", learner=brief("mirror_descent", 10**9), checkpoint_seconds=0.01), here.fresh()
    again = ["run", config, "--out", out, "--resume", "--set", "learner.iterations=1"]
    with subprocess.Popen([PROGRAM, "run", config, "--out", out], env={**os.environ, **first}) as process:
        try:
            wait_for((out / "checkpoint").exists)
            assert f"in use by another gmfg process ({process.pid} on " in gmfg(*again, env=second, status=2).stderr
        finally:
            process.kill()
    assert "resuming" in gmfg(*again, env=second).stderr and not (out / ".gmfg.holder").exists()


@pytest.mark.native
def test_without_locks_a_holder_on_another_machine_is_believed(here):
    out = here.solve(game="sis").folder
    (out / ".gmfg.holder").write_text("unlocked node7 another-boot 99 1234")
    said = gmfg("run", out / "config.yaml", "--out", out, "--force", env=NO_LOCKS, status=2).stderr
    assert "(99 on node7)" in said and f"remove {out}/.gmfg.holder" in said


def test_a_folder_whose_name_is_not_utf_8(here):
    folder = here.folder / os.fsdecode(b"caf\xe9")
    folder.mkdir()
    (folder / "edges.txt").write_text("a b\nb c\n")
    (folder / "run.yaml").write_text("{game: sis, graphon: {name: network, file: edges.txt}, sweep: {seed: [1]}}")
    gmfg("sweep", folder / "run.yaml", "--out", folder / "grid")
    [cell] = (path.parent for path in folder.glob("grid/*/summary.json"))
    gmfg("run", cell / "config.yaml", "--out", folder / "again", "--set", f"start_from={cell}")
    gmfg("run", folder / "again/config.yaml", "--out", folder / "again", "--resume")
    gmfg("play", folder / "again", "--episodes", 2)
    assert Result(folder / "again")["value"] == Result(cell)["value"]


def test_an_option_is_not_taken_for_a_value(here):
    config = here.config(game="sis")
    for words in (["--out", "--resume"], ["--out", "--resum"], ["--set", "--force"]):
        assert f"{words[0]} needs a value" in gmfg("run", config, *words, status=2, cwd=here.folder).stderr
    assert list(here.folder.iterdir()) == [config]
    gmfg("run", config, "--out=--resume", cwd=here.folder)
    assert Result(here.folder / "--resume")["converged"]
