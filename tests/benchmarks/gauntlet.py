"""The tables of docs/newton.md: the default learner on hard problems of ordinary size."""

import argparse
import json
import math
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator, Optional

import numpy as np

from draws import draw, random_network
from measuring import CHECKOUT, GRAPHONS, Config, Outcome, power, release, run, show, show_header, side_by_side

THREADS = 2

REPORTED_SEEDS = range(1000, 1300)  # the constants of `newton` were chosen on seeds below 200


def gauntlet(network: Path) -> dict[str, Config]:
    def people(normalize: str = "row") -> Config:
        return {"name": "network", "file": str(network), "normalize": normalize}

    bar, twelve = {"name": "beach_bar", "positions": 20, "bar": 8}, {"classes": 12}
    blocks = {"name": "block", "sizes": [1, 2, 1], "weights": [[2, 0.1, 0], [0.1, 1, 0.3], [0, 0.3, 1.5]]}
    return {
        "`garnet`": {"game": "garnet"},
        "`beach_bar`": {"game": "beach_bar"},
        "`evacuation`": {"game": "evacuation"},
        "Small bar, network": {"game": bar, "graphon": people()},
        "`garnet`, network": {"game": "garnet", "graphon": people()},
        "`rock_paper_scissors`, network": {"game": "rock_paper_scissors", "graphon": people()},
        "`cyber_security`, network": {"game": "cyber_security", "graphon": people()},
        "Small bar, network, stationary": {"game": bar, "graphon": people(), "horizon": "stationary"},
        "Small bar, `threshold`": {"game": bar, "graphon": "threshold", "labels": twelve},
        "`cyber_security`, `block`": {"game": "cyber_security", "graphon": blocks, "labels": twelve},
        "`sis`, network, `normalize: mean`": {"game": "sis", "graphon": people("mean")},
        "`maze`": {"game": "maze"},
    }


def ending(outcome: Outcome) -> str:
    summary = outcome.summary
    how = "" if summary["converged"] else f"stops at {power(summary['exploitability'])} after "
    return f"{how}{summary['seconds']:.3g} s"


def against_release(problems: dict[str, Config]) -> None:
    """Where neither converges, the ratio is to the time in which this version gets as far as the old one."""
    old_build = release("3ef61a3")
    print("| Problem | Version 1.1 | This version | Ratio |\n|---|---|---|---|")
    for name, config in problems.items():
        old, new = run(config, THREADS, old_build), run(config, THREADS)
        seconds, how = new.summary["seconds"], ending(new)
        if not new.summary["converged"]:
            rows = zip(new.history["seconds"], new.history["exploitability"])
            seconds = next((when for when, reached in rows if reached <= old.summary["exploitability"]), math.inf)
            how += f"; as low as 1.1 after {seconds:.3g} s" if seconds < math.inf else ""
        print(f"| {name} | {ending(old)} | {how} | {old.summary['seconds'] / seconds:.3g} |", flush=True)


def rivals() -> Iterator[Config]:
    yield from ({"name": "mirror_descent", "rate": rate} for rate in (1, 3, 10, 30, 100, 1000, 10_000))
    yield from ({"name": "fixed_point", "step": step, "policy": "greedy"} for step in (1, 0.5))
    yield from ({"name": "prior_descent", "inner": 1, "policy": {"temperature": t}} for t in (1, 0.1, 0.01))
    yield {"name": "fictitious_play"}


def against_rivals(problems: dict[str, Config]) -> None:
    """Every rival gets one second, and the best three get four. Problems that take under a second are left out."""
    moments = (1, 2, 4)
    print("| Problem | " + " | ".join(f"{moment} s" for moment in moments) + " |\n" + "|---" * 4 + "|")
    cases: list[tuple[str, Config, Optional[Path]]] = [(name, config, None) for name, config in problems.items()]
    cases += [(f"`{path.name}`", {}, path) for path in sorted(CHECKOUT.glob("configs/*.yaml"))]
    for name, config, file in cases:

        def given(seconds: float, learner: Config) -> Outcome:
            return run(
                {**config, "learner": {**learner, "iterations": 10**9}, "max_seconds": seconds}, THREADS, file=file
            )

        ours = given(moments[-1], {"name": "newton"})
        end = ours.summary["seconds"] if ours.summary["converged"] else math.inf
        if end <= moments[0]:
            continue
        entries = [{**rival, "evaluate_every": 5} for rival in rivals()]
        entries.sort(key=lambda entry: given(moments[0], entry).summary["exploitability"])
        theirs = [given(min(moments[-1], end), entry) for entry in entries[:3]]
        cells = []
        for moment in moments:
            own, best = ours.best_after(moment), min(rival.best_after(moment) for rival in theirs)
            cell = "converged" if end <= moment else f"{power(own)} / {power(best)}"
            cells.append(f"**{cell}**" if end > moment and own > 3 * best else cell)
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def on_draws(folder: Path) -> None:
    configs = {seed: {**draw(seed, folder), "max_seconds": 20} for seed in REPORTED_SEEDS}
    with ThreadPoolExecutor(THREADS) as pool:
        outcomes = dict(zip(configs, pool.map(run, configs.values())))
    missed = {seed: outcome for seed, outcome in outcomes.items() if not outcome.summary["converged"]}
    median = statistics.median(outcome.summary["seconds"] for outcome in outcomes.values())
    print(f"{len(outcomes) - len(missed)} of {len(outcomes)} converge; the median takes {median:.2g} s. The others:")
    for seed, outcome in missed.items():
        share = outcome.summary["exploitability"] / outcome.history["exploitability"][0]
        print(f"- {seed}: {power(share)} of the uniform policy's, {ending(outcome)}: {json.dumps(configs[seed])}")


def ratios() -> None:
    old_build = release("3ef61a3")
    show_header()
    for game in ("sis", "investment", "flocking"):

        def both_versions() -> tuple[float, float]:
            pairs = [
                [
                    run({"game": game, "graphon": graphon}, THREADS, *build).summary["seconds"]
                    for build in ([old_build], [])
                ]
                for graphon in GRAPHONS
            ]
            old, new = map(statistics.geometric_mean, zip(*pairs))
            return old, new

        show(f"`{game}`, the paper's four graphons: version 1.1 / this", side_by_side(7, both_versions), least=1)

    for game, classes in (("garnet", 8), ("garnet", 20), ("beach_bar", 8)):

        def both_threads() -> tuple[float, float]:
            one, two = (
                run({"game": game, "labels": {"classes": classes}}, threads).summary["seconds"] for threads in (1, 2)
            )
            return one, two

        show(f"`{game}`, {classes} classes: one thread / two", side_by_side(5, both_threads), unit="s")

    bar = {"game": {"name": "beach_bar", "positions": 20}, "learner": {"name": "newton", "iterations": 15}}
    large, small = (run({**bar, "labels": {"classes": classes}}, THREADS) for classes in (5000, 500))
    a, b = (outcome.summary["seconds"] / outcome.summary["sweeps"] for outcome in (large, small))
    show("Small bar, the time of a sweep: 5,000 classes / 500", (a, b, a / b), most=12)
    a, b = large.peak_bytes, small.peak_bytes
    show("Small bar, peak memory: 5,000 classes / 500", (a, b, a / b), most=12, unit="MB")


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/benchmark gauntlet")
    parser.add_argument("parts", nargs="*", help="some of release, rivals, draws and ratios; by default all")
    parser.add_argument("--network", type=Path, help="an edge list to use in place of the generated one")
    parser.add_argument("--rows", type=int, nargs="+", default=range(1, 13), help="the problems to run, from 1")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        network = arguments.network or random_network(np.random.default_rng(0), 92, 16.4, folder / "people.csv")
        every = list(gauntlet(network.resolve()).items())
        problems = dict(every[row - 1] for row in arguments.rows)
        parts = {
            "release": lambda: against_release(problems),
            "rivals": lambda: against_rivals(problems),
            "draws": lambda: on_draws(folder),
            "ratios": ratios,
        }
        if unknown := set(arguments.parts) - set(parts):
            parser.error(f"there is no part {unknown.pop()}")
        for part in arguments.parts or parts:
            parts[part]()
            print()


if __name__ == "__main__":
    main()
