"""What Python costs: the call of a built-in game, a game's own methods, a learner, and a model that lasts."""

import resource
import runpy
import time
import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.special

import gmfg
from gmfg import Floats
from measuring import (
    CHECKOUT,
    Config,
    fixed_point,
    iterating,
    median_step,
    require_same,
    run,
    show,
    show_header,
    side_by_side,
)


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


class Mirror(gmfg.Learner):
    def start(self, model: gmfg.Model, policy: Floats) -> None:
        self.scores = np.log(policy)

    def step(self, model: gmfg.Model, policy: Floats) -> Floats:
        self.scores += model.action_values(model.neighbourhood(policy), policy)
        return scipy.special.softmax(self.scores, axis=-1)


def learner_rows() -> None:
    for classes, iterations, most in ((7, 500, 3), (1024, 40, 1.5)):
        config = iterating("investment", classes, "mirror_descent", iterations)
        model = gmfg.Model(config, threads=1)

        def iteration(**keys: Any) -> float:
            return median_step(list(model.solve(**keys).history["seconds"]))

        def passes() -> float:
            policy, clock = model.uniform_policy(), []
            for _ in range(iterations):
                model.action_values(model.neighbourhood(policy), policy)
                clock.append(time.perf_counter())
            return median_step(clock)

        learner, work = Mirror(iterations=iterations, tolerance=0), f"`investment`, {classes} classes"
        require_same([model.solve(learner=learner).summary["value"]], [model.solve().summary["value"]], work)
        show(
            f"{work}: two passes from Python / a built-in iteration",
            side_by_side(7, lambda: (passes(), iteration())),
            most=most,
        )
        whole = side_by_side(7, lambda: (iteration(learner=learner), iteration()))
        show(f"{work}: mirror descent with SciPy's softmax, measured by the host / built in", whole, most=most)


def model_rows() -> None:
    graph = nx.barabasi_albert_graph(10_000, 10, seed=1)

    def both() -> tuple[float, float]:
        start = time.perf_counter()
        model = gmfg.Model(game="sis", graphon=graph, quiet=True)
        built, policy = time.perf_counter() - start, model.uniform_policy()
        start = time.perf_counter()
        model.replace({"game.recovery": 0.3}).neighbourhood(policy)
        return time.perf_counter() - start, built

    show("`sis` on 10,000 nodes with 100,000 edges: `replace` and one pass / building", side_by_side(7, both), most=0.1)

    result, held = None, []
    for step in range(1000):
        game = {"name": "sis", "recovery": 0.2 + step / 10_000}
        result = gmfg.solve(iterating(game, 200, "mirror_descent", 1), start_from=result)
        held.append(int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize())
    show("Memory after 1000 warm solves / after 100", (held[-1], held[99], held[-1] / held[99]), most=1.05, unit="MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    show_header()
    built_in_rows()
    game_rows()
    learner_rows()
    model_rows()
