"""What Python costs: the call of a built-in game, and a game's own methods."""

import runpy
import time
import warnings

import gmfg
from measuring import CHECKOUT, Config, fixed_point, median_step, require_same, run, show, show_header, side_by_side


def built_in_rows() -> None:
    configs: dict[str, Config] = {
        "`game: sis`": {"game": "sis"},
        "`investment`, 1024 classes": {"game": "investment", "labels": {"classes": 1024}},
    }
    for work, config in configs.items():

        def both() -> tuple[float, float]:
            start = time.perf_counter()
            ours = gmfg.solve(config, threads=2)
            seconds, theirs = time.perf_counter() - start, run(config, threads=2)
            require_same([ours.summary["value"]], [theirs.summary["value"]], work)
            return seconds, theirs.wall_seconds

        show(f"Solving {work}: from Python / by the command", side_by_side(7, both), most=1.1)


def game_rows() -> None:
    game = runpy.run_path(str(CHECKOUT / "sdk/examples/investment.py"))["Investment"]
    for threads, words in ((1, "one thread"), (2, "two threads")):

        def both() -> tuple[float, float]:
            config = fixed_point("investment", 1024, 50)
            ours, theirs = gmfg.solve(config, game=game, threads=threads).history, run(config, threads)
            require_same(list(ours["exploitability"]), theirs.history["exploitability"][:10], "investment")
            return median_step(list(ours["seconds"])), theirs.iteration_seconds

        show(f"An iteration of `investment`, 1024 classes, {words}: in Python / in C++", side_by_side(5, both), most=5)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    show_header()
    built_in_rows()
    game_rows()
