"""The table of docs/performance.md. Arguments pick rows by the names of their functions."""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np

from measuring import (
    TEMPERATURE,
    Config,
    baseline,
    fixed_point,
    iterating,
    median_step,
    require_same,
    run,
    show,
    show_header,
    side_by_side,
)


def sarsa(classes: int, episodes: int, iterations: int) -> Config:
    return iterating("investment", classes, "sarsa", iterations, episodes=episodes, evaluate_every=iterations)


def kernel_row() -> None:
    def both() -> tuple[float, float]:
        ours, theirs = run(fixed_point("investment", 1024, 200)), baseline("investment_kernel", 1024, TEMPERATURE, 200)
        for key in ("exploitability", "value"):
            require_same(ours.history[key], theirs[key][:10], key)
        for key in ("population_gap", "policy_gap"):
            require_same(ours.history[key][1:], theirs["next_" + key][:10], key)
        return ours.iteration_seconds, median_step(theirs["seconds"])

    show(
        "`fixed_point`, `investment`, 1024 classes, one thread: gmfg / single-purpose kernel",
        side_by_side(7, both),
        most=1.5,
    )


def sarsa_rows() -> None:
    for episodes, iterations in ((100, 50), (1, 5000)):

        def both() -> tuple[float, float]:
            ours, theirs = run(sarsa(64, episodes, iterations)), baseline("scalar_sarsa", 64, 0.1, episodes, iterations)
            require_same([ours.q_sum], theirs["q_sum"], "the sum of Q")
            return theirs["seconds"][0] / ours.summary["samples"], ours.summary["seconds"] / ours.summary["samples"]

        show(
            f"A `sarsa` sample, 64 classes, one thread, `episodes: {episodes}`: scalar loop / gmfg",
            side_by_side(7, both),
            least=2.5,
            unit="ns",
        )


def thread_rows() -> None:
    rates = baseline("bandwidth")
    show(
        "Memory bandwidth: two threads / one",
        (rates["two"][0], rates["one"][0], rates["two"][0] / rates["one"][0]),
        unit="GB/s",
    )
    for work, ours in {
        "`investment`, 1024 classes": fixed_point("investment", 1024, 200),
        "`sis`, 1024 classes": fixed_point("sis", 1024, 200),
        "`sis`, 30,000 classes": fixed_point("sis", 30000, 20),
        "`evacuation`, 16 classes": fixed_point("evacuation", 16, 100),
    }.items():

        def both() -> tuple[float, float]:
            one, two = run(ours, threads=1), run(ours, threads=2)
            require_same(one.history["value"], two.history["value"], work)
            return one.iteration_seconds, two.iteration_seconds

        show(f"{work}: one thread / two", side_by_side(5, both), least=1.8)


def growth(work: str, configs: dict[int, Config]) -> list[Any]:
    outcomes = {size: [run(ours, threads=2) for _ in range(3)] for size, ours in configs.items()}
    for small, large in itertools.pairwise(outcomes):
        for measure, name, unit in (
            ("iteration_seconds", "an iteration", "ms"),
            ("wall_seconds", "the process", "ms"),
            ("peak_bytes", "peak memory", "MB"),
        ):
            a, b = (statistics.median(getattr(one, measure) for one in outcomes[size]) for size in (large, small))
            show(f"{work}, {name}: {large:,} / {small:,}", (a, b, a / b), most=12, unit=unit)
    return list(outcomes.values())


def scale_rows() -> None:
    largest = growth("`fixed_point`, `sis`", {size: fixed_point("sis", size, 10) for size in (10**4, 10**5, 10**6)})[
        -1
    ][0]
    show(
        "With 1,000,000 classes: peak memory / arrays written",
        (largest.peak_bytes, largest.array_bytes, largest.peak_bytes / largest.array_bytes),
        most=3,
        unit="MB",
    )


def network_rows() -> None:
    with tempfile.TemporaryDirectory() as folder:
        configs = {}
        for nodes in (10**4, 10**5):
            np.savetxt(
                f"{folder}/{nodes}.txt", np.random.default_rng(1).integers(nodes, size=(10 * nodes, 2)), fmt="%d"
            )
            graphon = {"name": "network", "file": f"{folder}/{nodes}.txt", "normalize": "mean"}
            configs[nodes] = {**fixed_point("sis", nodes, 10), "graphon": graphon}
        iteration = statistics.median(one.iteration_seconds for one in growth("A network's nodes", configs)[-1])
        # With one step and one class, a run is little more than reading the file.
        loading = {**configs[10**5], "horizon": 1, "labels": {"classes": 1}}
        seconds = statistics.median(run(loading).wall_seconds for _ in range(3))
        show("100,000 nodes and a million edges: loading / an iteration", (seconds, iteration, seconds / iteration))


def process_row() -> None:
    def both() -> tuple[float, float]:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", "import numpy"], check=True)
        python = time.perf_counter() - start
        return run({"game": "sis"}, threads=2).wall_seconds, python

    show("The whole process for `game: sis`: gmfg / starting Python with NumPy", side_by_side(15, both), most=3)


if __name__ == "__main__":
    show_header()
    for rows in (kernel_row, sarsa_rows, thread_rows, scale_rows, network_rows, process_row):
        if len(sys.argv) == 1 or rows.__name__.split("_")[0] in sys.argv[1:]:
            rows()
