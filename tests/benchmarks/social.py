"""The time of the planner's optimum over that of the equilibrium, on every shipped config; and random problems."""

import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from draws import draw
from measuring import CHECKOUT, run


def on_draws() -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        configs = [{**draw(seed, Path(name)), "max_seconds": 10} for seed in range(1000, 1120)]
        best = [own.summary for own in pool.map(run, [{**own, "objective": "social"} for own in configs])]
        selfish = [own.summary for own in pool.map(run, configs)]
    print(f"{sum(own['converged'] for own in best)} of {len(best)} random problems converge", end=", ")
    print(f"and {sum(len(own['optima']) > 1 for own in best)} show several optima")
    for seed, config, ours, theirs in zip(range(1000, 1120), configs, best, selfish):
        below = config.get("horizon") != "stationary" and ours["value"] < theirs["value"] - 1e3 * ours["tolerance"]
        if below or not ours["converged"]:
            print(f"- {seed}, {ours['game']}: converged {ours['converged']}, stopped by {ours['stopped_by']}", end=", ")
            print(f"{ours['starts']} starts, values {ours['value']:.6g} / {theirs['value']:.6g}")


def on_configs() -> None:
    ratios = {}
    for path in sorted(CHECKOUT.glob("configs/*.yaml")):
        best, selfish = (
            run({"objective": objective, "learner": "newton"}, 2, file=path).summary
            for objective in ("social", "equilibrium")
        )
        ratios[path.stem] = best["seconds"] / selfish["seconds"]
        print(
            f"`{path.stem}`: {best['seconds']:.2g} / {selfish['seconds']:.2g} s, "
            f"values {best['value']:.6g} / {selfish['value']:.6g}" + ("" if best["converged"] else ", NOT CONVERGED"),
            flush=True,
        )
    print(f"Ratios from {min(ratios.values()):.2g} to {max(ratios.values()):.2g}", end="; ")
    print(f"the geometric mean is {statistics.geometric_mean(ratios.values()):.2g}, and its target at most 5")


if __name__ == "__main__":
    on_configs()
    on_draws()
