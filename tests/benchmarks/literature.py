"""The default learner on games in Python from the literature, from warm starts, and on soft equilibria."""

import argparse
import math
import runpy
import statistics
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import gmfg
from draws import draw
from measuring import CHECKOUT, Config, power, run, show, show_header, side_by_side

GAMES = runpy.run_path(str(CHECKOUT / "tests/python/literature_games.py"))
QUIETLY: dict[str, Any] = {"threads": 1, "quiet": True}


def summary_of(group: str, name: str) -> dict[str, Any]:
    return dict(gmfg.solve(**GAMES[group][name], **QUIETLY, max_seconds=60).summary)


def cases(group: str) -> None:
    names = list(GAMES[group])
    with ProcessPoolExecutor(2) as pool:
        summaries = list(pool.map(summary_of, [group] * len(names), names))
    print("| Case | Seconds | Exploitability |\n|---|---|---|")
    for name, own in zip(names, summaries):
        ending = "" if own["converged"] else ", not converged"
        print(f"| {name} | {own['seconds']:.2g} | {power(own['exploitability'])}{ending} |")
    median = statistics.median(own["seconds"] for own in summaries)
    print(f"{sum(own['converged'] for own in summaries)} of {len(names)} converge; the median takes {median:.2g} s")


def warm() -> None:
    """Each starts from the answer under a discount that is 0.5% greater."""
    problems: list[Config] = [{"game": game} for game in ("garnet", "investment", "crowd_modelling", "aiyagari")]
    problems += [{"game": game, "labels": {"classes": 4}} for game in ("beach_bar", "evacuation")]
    ratios = []
    for keys in [*problems, *GAMES["TUNED"].values()]:
        earlier = gmfg.solve(**keys, **QUIETLY, discount=0.96, max_seconds=20)
        model = earlier.model.replace({"discount": 0.96 * 0.995})
        cold, warmed = model.solve().summary, model.solve(start_from=earlier).summary
        if cold["converged"] and warmed["converged"]:
            ratios.append(warmed["seconds"] / cold["seconds"])
    print(f"Warm / cold on {len(ratios)} problems: from {min(ratios):.2g} to {max(ratios):.2g}", end=", ")
    print(f"and {statistics.geometric_mean(ratios):.2g} in the geometric mean")


def soft() -> None:
    """The temperature is a thousandth of the power of ten that the automatic tolerance takes from the rewards."""
    with tempfile.TemporaryDirectory() as name:
        drawn = [draw(seed, Path(name)) for seed in range(1000, 1100)]
        scales = [run({**own, "learner": {"iterations": 0}}).summary["tolerance"] * 1e8 for own in drawn]
        for kind in "entropy", "soft_equilibrium":
            configs = [
                {**own, "max_seconds": 10}
                | (
                    {"entropy": scale / 1000}
                    if kind == "entropy"
                    else {"objective": kind, "policy": {"name": "softmax", "temperature": scale / 1000}}
                )
                for own, scale in zip(drawn, scales)
            ]
            with ProcessPoolExecutor(2) as pool:
                summaries = [outcome.summary for outcome in pool.map(run, configs)]
            missed = [
                f"{1000 + at} {own['game']} ({own['stopped_by']})"
                for at, own in enumerate(summaries)
                if not own["converged"]
            ]
            median = statistics.median(own["seconds"] for own in summaries)
            print(
                f"{kind}: {len(drawn) - len(missed)} of {len(drawn)} converge; the median takes {median:.2g} s. Not:",
                *missed,
            )


def sarsa() -> None:
    print("| Samples | Distance of the policy | Of the population |\n|---|---|---|")
    keys = {"game": "sis", "labels": {"classes": 10}, "objective": "soft_equilibrium", "reference": "newton"}
    for iterations in 0, 100, 1000, 10_000:
        learner = {"name": "sarsa", "iterations": iterations, "episodes": 100, "evaluate_every": 100}
        history = run({**keys, "policy": {"temperature": 0.1}, "learner": learner}).history
        print("|", *(f"{history[key][-1]:.2g} |" for key in ("samples", "policy_distance", "population_distance")))


def python_game() -> None:
    game = GAMES["Contacts"]
    show_header()
    for classes in 1, 20:
        keys: Config = {"graphon": "everybody", "labels": {"classes": classes}}

        def both() -> tuple[float, float]:
            ours, theirs = (gmfg.solve(game=own, horizon=300, **keys, **QUIETLY).summary for own in (game(), "sir"))
            assert math.isclose(ours["value"], theirs["value"], rel_tol=1e-7)
            return ours["seconds"], theirs["seconds"]

        show(f"`sir` over 300 dates, D = {classes}: in Python / built in", side_by_side(5, both), most=5)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gmfg.GmfgWarning)
    parts = {
        "hard": lambda: cases("HARD"),
        "tuned": lambda: cases("TUNED"),
        "held_out": lambda: cases("HELD_OUT"),
        "warm": warm,
        "soft": soft,
        "sarsa": sarsa,
        "python": python_game,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}")
    for part in parser.parse_args().parts or parts:
        parts[part]()
        print(flush=True)
