"""gmfg beside JAX, MFGLib and OpenSpiel. Arguments pick rows: jax, mfglib, open_spiel or five_minutes."""

import concurrent.futures
import multiprocessing
import statistics
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any

import gmfg
from measuring import TEMPERATURE, Config, fixed_point, iterating, require_same, run, show, show_header, side_by_side

RATE, FIVE_MINUTES, HEAT_SECONDS = 0.1, 300, 5
ROUNDING = 1e-13  # an exploitability below it is 0
ORDINARY = {"graphon": "everybody"}


def jax_rows() -> None:
    import jax_solvers

    ratios = []
    for work, ours, theirs in (
        ("`investment`, 1024 classes", fixed_point("investment", 1024, 200), jax_solvers.investment(1024, TEMPERATURE)),
        ("`sis`, 1024 classes", fixed_point("sis", 1024, 200), jax_solvers.sis(1024, TEMPERATURE)),
        (
            "`evacuation`",
            iterating("evacuation", 1, "mirror_descent", 200, rate=RATE) | ORDINARY,
            jax_solvers.evacuation(RATE),
        ),
    ):
        rounds = jax_solvers.timed(*theirs, 50)

        def both() -> tuple[float, float]:
            outcome, (seconds, exploitabilities) = run(ours, threads=2), next(rounds)
            require_same(outcome.history["exploitability"], exploitabilities[:4], work)
            return seconds, outcome.iteration_seconds

        show(f"An iteration of {work}: JAX / gmfg", sides := side_by_side(7, both))
        ratios.append(sides[2])
    mean = statistics.geometric_mean(ratios)
    print(f"| Their geometric mean | | {mean:.3g} | at least 10 | {'met' if mean >= 10 else '**missed**'} |")


def mfglib_parts() -> tuple[Any, Any, Any]:
    import mfglib.alg
    import mfglib.env
    import torch

    torch.set_default_dtype(torch.float64)
    return mfglib.alg, mfglib.env.Environment, sys.modules["mfglib.scoring"].exploitability_score


def mfglib_policies(learner: Any, environment: Any) -> Iterator[Any]:
    import torch

    policy = torch.full((environment.T + 1, *environment.S, *environment.A), 1 / environment.n_actions)
    state = learner.init_state(environment, policy)
    while True:
        yield state.pi
        state = learner.step_next_state(state, None, None)


def against(work: str, ours: Config, theirs: Iterator[float], same: bool = True) -> None:
    """`theirs` takes an iteration of mirror descent for each exploitability."""
    exploitabilities = [next(theirs)]

    def both() -> tuple[float, float]:
        start = time.perf_counter()
        exploitabilities.append(next(theirs))
        seconds, outcome = time.perf_counter() - start, run(ours, threads=2)
        if same:
            require_same(outcome.history["exploitability"], exploitabilities, work)
        return seconds, outcome.iteration_seconds

    show(work, side_by_side(5, both))


def mfglib_rows() -> None:
    learners, environments, score = mfglib_parts()
    for game, environment in (
        ("beach_bar", environments.beach_bar(T=29, n=100, bar_loc=50)),
        ("evacuation", environments.building_evacuation(T=19)),
    ):
        theirs = (score(environment, own) for own in mfglib_policies(learners.OnlineMirrorDescent(RATE), environment))
        against(
            f"An iteration of `{game}`: MFGLib / gmfg",
            iterating(game, 1, "mirror_descent", 200, rate=RATE) | ORDINARY,
            theirs,
        )


def open_spiel_rows() -> None:
    import pyspiel
    from open_spiel.python.mfg import games  # noqa: F401, for they register themselves
    from open_spiel.python.mfg.algorithms import mirror_descent, nash_conv

    def exploitabilities(game: Any) -> Iterator[float]:
        learner = mirror_descent.MirrorDescent(game, lr=RATE)
        while True:
            yield nash_conv.NashConv(game, learner.get_policy()).nash_conv() / game.num_players()
            learner.iteration()

    # Their crowd_modelling reads its state cache, and their predator_prey its first distribution in another order.
    for ours, classes, theirs in (
        ("crowd_modelling", 1, "mfg_crowd_modelling"),
        ("predator_prey", 3, "python_mfg_predator_prey"),
    ):
        config = iterating(ours, classes, "mirror_descent", 200, rate=RATE) | (ORDINARY if classes == 1 else {})
        against(
            f"An iteration of `{ours}`: OpenSpiel / gmfg", config, exploitabilities(pyspiel.load_game(theirs)), False
        )


def race(name: str, keys: Config) -> tuple[str, tuple[float, float, float]]:
    """On one thread. A heat picks MFGLib's learner, which is scored so seldom that this costs it little."""
    import torch

    torch.set_num_threads(1)
    learners, environments, score = mfglib_parts()
    environment = getattr(environments, name)(**keys)

    def best_within(learner: Any, seconds: float) -> tuple[float, float]:
        best, spent, start = float("inf"), 0.0, time.perf_counter()
        for count, policy in enumerate(mfglib_policies(learner, environment)):
            spent = time.perf_counter() - start
            if count % (1 + count // 50) == 0 or spent > seconds:
                best = min(best, max(score(environment, policy), ROUNDING))
            if spent > seconds or best == ROUNDING:
                break
        return best, min(spent, seconds)

    entrants = [learners.OnlineMirrorDescent(alpha) for alpha in (0.03, 0.1, 0.3, 1)]
    entrants += [learners.FictitiousPlay(), *(learners.PriorDescent(eta, 3) for eta in (1, 10))]
    winner = min(entrants, key=lambda learner: best_within(learner, HEAT_SECONDS))
    reached, seconds = best_within(winner, FIVE_MINUTES)

    start = time.perf_counter()
    result = gmfg.solve(game=gmfg.from_mfglib(environment), learner={"tolerance": reached / 2}, threads=1)
    ours = time.perf_counter() - start
    if score(environment, gmfg.to_mfglib(result, environment)) > reached:
        raise SystemExit(f"{name}: gmfg did not reach {reached}")
    return f"`{name}` to {reached:.0e}: MFGLib's {winner} / the adapter", (seconds, ours, seconds / ours)


def five_minutes_rows() -> None:
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for work, sides in pool.map(race, ["beach_bar", "building_evacuation"], [{"n": 100, "bar_loc": 50}, {}]):
            show(work, sides, least=100, unit="s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    show_header()
    for rows in (jax_rows, mfglib_rows, open_spiel_rows, five_minutes_rows):
        if len(sys.argv) == 1 or rows.__name__.removesuffix("_rows") in sys.argv[1:]:
            rows()
