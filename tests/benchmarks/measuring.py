"""Runs the program and the baselines, and takes medians of ratios measured side by side."""

import csv
import json
import math
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

import numpy as np

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GMFG_BUILD", CHECKOUT / "build"))
GRAPHONS = ["uniform_attachment", "ranked_attachment", "erdos_renyi", "threshold"]
TEMPERATURE = 0.05
Config = dict[str, Any]
Columns = dict[str, list[float]]


def iterating(game: Any, classes: int, learner: str, iterations: int, **keys: Any) -> Config:
    entry = {"name": learner, "iterations": iterations, "tolerance": 0, **keys}
    return {"game": game, "labels": {"classes": classes}, "learner": entry}


def fixed_point(game: str, classes: int, iterations: int) -> Config:
    return iterating(game, classes, "fixed_point", iterations, policy={"temperature": TEMPERATURE})


def columns(text: str) -> Columns:
    rows = list(csv.DictReader(text.splitlines()))
    return {name: [float(row[name] or "nan") for row in rows] for name in rows[0]}


@dataclass
class Outcome:
    summary: dict[str, Any]
    history: Columns
    wall_seconds: float
    peak_bytes: int
    array_bytes: int
    q_sum: float

    @property
    def iteration_seconds(self) -> float:
        return median_step(self.history["seconds"])

    def best_after(self, seconds: float) -> float:
        """The least exploitability that it had by then."""
        rows = zip(self.history["seconds"], self.history["exploitability"])
        return min((reached for when, reached in rows if when <= seconds), default=self.history["exploitability"][0])


def median_step(clock: Sequence[float]) -> float:
    return statistics.median(later - earlier for earlier, later in zip(clock, clock[1:]))


def run(config: Config, threads: int = 1, build: Path = BUILD, file: Optional[Path] = None) -> Outcome:
    """With a file, the keys of `config` replace its own."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "c.yaml").write_text(json.dumps(config))
        words = [
            f"{build}/bin/gmfg",
            "run",
            str(file or folder / "c.yaml"),
            "--out",
            f"{name}/out",
            f"--threads={threads}",
        ]
        words += [f"--set={key}={json.dumps(value)}" for key, value in config.items() if file]
        start = time.perf_counter()
        # GNU time starts the program, since a child of this process would count our memory as its own.
        done = subprocess.run(["time", "-f", "%M", *words], capture_output=True, text=True)
        wall = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(done.stderr)
        q = np.load(folder / "out/q.npy", mmap_mode="r") if (folder / "out/q.npy").exists() else np.array(math.nan)
        return Outcome(
            json.loads((folder / "out/summary.json").read_text()),
            columns((folder / "out/history.csv").read_text()),
            wall,
            int(done.stderr.split()[-1]) * 1024,
            sum(path.stat().st_size for path in folder.glob("out/*.npy")),
            float(q.sum()) if q.size < 1e6 else math.nan,
        )


def release(commit: str) -> Path:
    """The build of a released commit, which is made from this repository's history unless GMFG_RELEASE names one."""
    if "GMFG_RELEASE" in os.environ:
        return Path(os.environ["GMFG_RELEASE"])
    folder = BUILD / f"release-{commit}"
    folder.mkdir(exist_ok=True)
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", commit])
    subprocess.run(["tar", "-xC", folder], input=archive, check=True)
    # The search of version 1.0 for MPI fails where a launcher is installed without its headers.
    options = ["-DGMFG_WITH_MPI=OFF", "-DGMFG_BUILD_PYTHON=ON", f"-DPython_EXECUTABLE={BUILD}/test-tools/bin/python"]
    for words in ["-S", str(folder), "-B", f"{folder}/build", "-G", "Ninja", *options], ["--build", f"{folder}/build"]:
        subprocess.run(["cmake", *words], check=True, stdout=subprocess.DEVNULL)
    return folder / "build"


def baseline(name: str, *arguments: object) -> Columns:
    return columns(subprocess.check_output([f"{BUILD}/tests/{name}", *map(str, arguments)], text=True))


def require_same(ours: Sequence[float], theirs: Sequence[float], what: str) -> None:
    if not np.allclose(ours[: len(theirs)], theirs, rtol=1e-8, atol=1e-10):
        raise SystemExit(f"{what}: the two sides computed different numbers:\n{ours}\n{theirs}")


def side_by_side(rounds: int, both: Callable[[], tuple[float, float]]) -> tuple[float, float, float]:
    """The median of each side, and of their ratio."""
    pairs = [both() for _ in range(rounds)]
    first, second = (statistics.median(side) for side in zip(*pairs))
    return first, second, statistics.median(a / b for a, b in pairs)


def show_header() -> None:
    print("| Work | Both sides | Ratio | Target | |\n|---|---|---|---|---|")


def show(
    work: str,
    sides: tuple[float, float, float],
    least: Optional[float] = None,
    most: Optional[float] = None,
    unit: str = "ms",
) -> None:
    first, second, ratio = sides
    factor = {"s": 1, "ms": 1e3, "ns": 1e9, "MB": 1e-6, "GB/s": 1e-9}[unit]
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    met = ratio >= least if least else ratio <= most if most else None
    verdict = "" if met is None else "met" if met else "**missed**"
    figures = " / ".join(f"{float(f'{side * factor:.3g}'):g}" for side in (first, second))
    print(f"| {work} | {figures} {unit} | {float(f'{ratio:.3g}'):g} | {target} | {verdict} |", flush=True)


def power(number: float) -> str:
    """As in 3e-4."""
    return f"{number:.0e}".replace("e-0", "e-").replace("e+0", "e").replace("0e0", "0")
