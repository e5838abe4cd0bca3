"""The tables of docs/samples.md: what the oracle-free learners reach from so many samples, and at what cost."""

import argparse
import os
import statistics
from concurrent.futures import ThreadPoolExecutor
from typing import Optional

import numpy as np

from measuring import CHECKOUT, GRAPHONS, Config, Outcome, run, show, show_header

ONE_CLASS: Config = {"game": "sis", "graphon": "everybody", "labels": {"classes": 1}}
LARGE = ["aiyagari", "evacuation", "flocking", "linear_quadratic", "maze"]  # over 500 pairs
SEEDS = range(11, 16)  # none of them was used for tuning


def learn(config: Config, samples: float, seed: int, learner: str = "fitted_model", name: str = "") -> Outcome:
    keys = {**config, "learner": {"name": learner, "samples": samples}, "seed": seed}
    return run(keys, file=CHECKOUT / f"configs/{name}.yaml" if name else None)


def seeds(config: Config, samples: float, learner: str = "fitted_model", name: str = "") -> list[Outcome]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda seed: learn(config, samples, seed, learner, name), SEEDS))


def row(work: str, samples: float, runs: list[Outcome], target: Optional[float], of_uniform: bool = False) -> None:
    unit = runs[0].history["exploitability"][0] / 100 if of_uniform else 1
    reached = [outcome.summary["exploitability"] / unit for outcome in runs]
    median, sign = statistics.median(reached), "%" * of_uniform
    seconds = statistics.median(outcome.summary["seconds"] for outcome in runs)
    verdict = "" if target is None else f"{target:g}{sign}, " + ("met" if median <= target else "**missed**")
    budget = f"{samples:.0e}".replace("e+0", "e")
    print(
        f"| {work} | {budget} | {median:.2g}{sign} | {max(reached):.2g}{sign} | {seconds:.2g} | {verdict} |", flush=True
    )


def header() -> None:
    print("\n| Game | Samples | Median | Worst | Seconds | Target |\n|---|---|---|---|---|---|")


def paper() -> None:
    """For the four graphons, the one with the greatest median."""
    header()
    for game in ("sis", "investment"):
        for samples, target in ((1e5, 0.05), (1e6, 0.01)):
            each = [seeds({"game": game, "graphon": name, "labels": {"classes": 10}}, samples) for name in GRAPHONS]
            worst = max(each, key=lambda runs: statistics.median(one.summary["exploitability"] for one in runs))
            row(f"`{game}`, the worst of four graphons", samples, worst, target)
    row("`sis`, W = 1, one class", 1e6, seeds(ONE_CLASS, 1e6), 0.01)
    row("`sis_stationary.yaml`", 1e6, seeds({}, 1e6, name="sis_stationary"), 0.02)
    row("By `online`: `sis`, W = 1, one class", 1e8, seeds(ONE_CLASS, 1e8, "online"), 0.05)
    row("By `online`: `routing`", 1e7, seeds({"game": "routing"}, 1e7, "online"), None)


def configs(large: bool) -> None:
    header()
    for path in sorted(CHECKOUT.glob("configs/*.yaml")):
        if (path.stem in LARGE) != large:
            continue
        samples, target = (1e7, 5) if large else (1e6, 1)
        row(f"`{path.stem}`", samples, seeds({}, samples, name=path.stem), target, of_uniform=True)


def costs() -> None:
    show_header()
    for name in ("cyber_security", "beach_bar", "garnet"):
        ours = learn({}, 1e6, 1, name=name).summary["seconds"]
        theirs = learn({}, 1e8, 1, "online", name).summary["seconds"]
        show(f"`{name}`: 1e6 samples / 1e8 by `online`", (ours, theirs, ours / theirs), most=10, unit="s")
    peaks = [learn({}, 10**power, 1, name="investment").peak_bytes for power in (6, 7, 8)]
    for power, fewer, more in zip((7, 8), peaks, peaks[1:]):
        show(f"`investment`, peak memory: 1e{power} samples / 1e{power - 1}", (more, fewer, more / fewer), unit="MB")


def drawn() -> None:
    """`sis` away from its defaults, where the equilibrium often mixes."""
    rng = np.random.default_rng(0)
    games = [{"name": "sis", "infection": rng.uniform(0.5, 0.95), "recovery": rng.uniform(0.1, 0.5)} for _ in range(40)]
    configs = [{"game": game, "graphon": GRAPHONS[at % 4], "labels": {"classes": 10}} for at, game in enumerate(games)]
    for samples in 1e5, 1e6:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = pool.map(lambda config: learn(config, samples, SEEDS[0]), configs)
            reached = sorted(outcome.summary["exploitability"] for outcome in runs)
        print(f"{samples:g} samples: the median is {statistics.median(reached):.2g}", end=", ")
        print(f"nine in ten are within {reached[35]:.2g}, the worst is {reached[-1]:.2g}")


if __name__ == "__main__":
    parts = {
        "paper": paper,
        "drawn": drawn,
        "small": lambda: configs(False),
        "large": lambda: configs(True),
        "costs": costs,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}")
    for part in parser.parse_args().parts or parts:
        parts[part]()
