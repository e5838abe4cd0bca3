"""The time of the planner's optimum over that of the equilibrium, on every shipped config."""

import statistics

from measuring import CHECKOUT, run

if __name__ == "__main__":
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
