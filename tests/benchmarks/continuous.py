"""Continuous actions: beside sequence-jacobian and version 1.1, on one thread; and seeded draws, checked in NumPy."""

import argparse
import os
import runpy
import subprocess
import sys
import time
import warnings
from typing import Any, Callable

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import numpy as np  # noqa: E402

import gmfg  # noqa: E402
from measuring import CHECKOUT, release, run, show, show_header, side_by_side  # noqa: E402

MODELS = runpy.run_path(str(CHECKOUT / "tests/python/continuous_games.py"))
CAPITAL = 2.9746157
REPORTED_SEEDS = range(1000, 1100)  # the method was developed on seeds below 100

# The epidemic of Seir on 11 levels, for version 1.1.
ON_LEVELS = """
import sys, time, numpy as np, gmfg
sys.path.insert(0, sys.argv[1])
gmfg.Interval, gmfg.output, gmfg.action_bounds = lambda *ends: 11, lambda own: own, lambda own: own
from continuous_games import Seir, drawn_epidemic

class OnLevels(Seir):
    def feature(self, state, level):
        return super().feature(state, level / 10)
    def reward(self, state, level):
        return super().reward(state, level / 10)
    def transition(self, state, level, near):
        return super().transition(state, level / 10, near)

_, severity, _, network = drawn_epidemic(np.random.default_rng(0), 16)
start = time.perf_counter()
gmfg.solve(game=OnLevels(severity={"by_class": severity}), **network, threads=1)
print(time.perf_counter() - start)
"""


def seconds_of(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peer_economy() -> Callable[[], None]:
    """The same economy in sequence-jacobian, which is told that the capital lies between 2.5 and 3.5."""
    import sequence_jacobian as sj

    def grids(persistence: float) -> Any:
        e_grid, _, Pi = sj.grids.markov_rouwenhorst(rho=persistence, sigma=0.5, N=7)
        a_grid = np.expm1(np.expm1(np.linspace(0, np.log1p(np.log(201)), 500)))
        return e_grid, Pi, a_grid

    def income(w: float, e_grid: Any) -> Any:
        y = w * e_grid
        return y

    def firm(K: Any, Z: float) -> Any:
        r = 0.11 * Z * K(-1) ** -0.89 - 0.025
        w = 0.89 * Z * K(-1) ** 0.11
        return r, w

    def market(A: float, K: float) -> Any:
        excess = A - K
        return excess

    households = sj.hetblocks.hh_sim.hh.add_hetinputs([income, grids])
    model = sj.create_model([households, sj.simple(firm), sj.simple(market)])
    given = {"eis": 1, "persistence": 0.966, "beta": 0.98, "Z": (0.11 / 0.035) ** -0.11}

    def solve() -> None:
        found = model.solve_steady_state(given, {"K": (2.5, 3.5)}, {"excess": 0}, solver="brentq")
        assert abs(found["K"] - CAPITAL) < 1e-3

    solve()  # compiles it
    return solve


def peer_rows() -> None:
    peer = peer_economy()
    for words, game, most in ("`households`", "households", 0.5), ("The same in Python", MODELS["Economy"](), 5):

        def ours() -> None:
            assert abs(gmfg.solve(game=game, threads=1).outputs["capital"] - CAPITAL) < 1e-6

        sides = side_by_side(7, lambda: (seconds_of(ours), seconds_of(peer)))
        show(f"{words}, 7 x 500: gmfg / sequence-jacobian", sides, most=most, unit="s")


def scale_rows() -> None:
    runs = [[run({"game": {"name": "households", "points": points}}) for points in (5000, 500)] for _ in range(3)]
    times = iter([(large.wall_seconds, small.wall_seconds) for large, small in runs])
    peaks = iter([(large.peak_bytes, small.peak_bytes) for large, small in runs])
    show("`households`, time: 7 x 5000 / 7 x 500", side_by_side(3, times.__next__), most=20, unit="s")
    show("Its memory", side_by_side(3, peaks.__next__), most=12, unit="MB")


def release_rows() -> None:
    old = release("3ef61a3")
    config = {"game": {"name": "aiyagari", "levels": 500}}
    sides = side_by_side(3, lambda: (run(config, build=old).wall_seconds, run(config).wall_seconds))
    show("`aiyagari`, 500 levels: version 1.1 / this one", sides, least=10, unit="s")

    _, severity, _, network = MODELS["drawn_epidemic"](np.random.default_rng(0), 16)
    game = MODELS["Seir"](severity={"by_class": severity})

    def both() -> tuple[float, float]:
        words = [sys.executable, "-B", "-c", ON_LEVELS, str(CHECKOUT / "tests/python")]
        theirs = subprocess.check_output(words, env={**os.environ, "PYTHONPATH": str(old / "python")})
        return float(theirs), seconds_of(lambda: gmfg.solve(game=game, **network, threads=1))

    work = "An epidemic in Python, 16 groups, 365 dates: version 1.1 on 11 levels / this one"
    show(work, side_by_side(3, both), least=5, unit="s")


def is_confirmed(seed: int) -> bool:
    rng = np.random.default_rng(seed)
    if seed % 2 == 0:
        parameters, discount = MODELS["drawn_economy"](rng, 200)
        result = gmfg.solve(game={"name": "households", **parameters}, discount=discount)
        errors = MODELS["economy_errors"](MODELS["Economy"](**parameters), discount, result)
    else:
        game, severity, contacts, network = MODELS["drawn_epidemic"](rng, 16)
        result = gmfg.solve(game=game, **network)
        errors = MODELS["epidemic_errors"](game, severity, contacts, result)
    if not (result.converged and max(errors) < 1e-6):
        print(f"seed {seed}: converged {result.converged}, errors {errors[0]:.1e} and {errors[1]:.1e}", flush=True)
    return result.converged and max(errors) < 1e-6


def draws() -> None:
    warnings.simplefilter("ignore", gmfg.GmfgWarning)
    print(
        f"\n{sum(map(is_confirmed, REPORTED_SEEDS))} of {len(REPORTED_SEEDS)} draws converge, and NumPy confirms them"
    )


if __name__ == "__main__":
    parts = {"peer": peer_rows, "scale": scale_rows, "release": release_rows, "draws": draws}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"some of: {' '.join(parts)}")
    show_header()
    for name in parser.parse_args().rows or parts:
        parts[name]()
