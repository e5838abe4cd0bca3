"""The table of docs/learners.md: the exploitability of every learner on twelve games, with default settings."""

import json
import subprocess
import tempfile

from measuring import BUILD, CHECKOUT, power

LEARNERS = ["newton", "mirror_descent", "prior_descent", "fictitious_play", "fixed_point", "online", "sarsa"]
CONFIGS = [
    "sis",
    "sis_slow_recovery",
    "sis_stationary",
    "investment",
    "flocking",
    "left_right",
    "beach_bar",
    "evacuation",
    "equilibrium_price",
    "rock_paper_scissors",
    "cyber_security",
    "garnet",
]


def cell(config: str, learner: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(
            [
                f"{BUILD}/bin/gmfg",
                "run",
                f"{CHECKOUT}/configs/{config}.yaml",
                "--out",
                out,
                "--set",
                f"learner={learner}",
            ],
            check=True,
            capture_output=True,
        )
        with open(f"{out}/summary.json") as file:
            summary = json.load(file)
    figure = power(summary["exploitability"])
    figure = f"**{figure}**" if summary["converged"] else figure
    return figure + (f" ({summary['sweeps']})" if learner == "newton" else "")


if __name__ == "__main__":
    print("| Config | " + " | ".join(f"`{name}`" for name in LEARNERS) + " |\n" + "|---" * (len(LEARNERS) + 1) + "|")
    for config in CONFIGS:
        print(f"| `{config}` | " + " | ".join(cell(config, learner) for learner in LEARNERS) + " |", flush=True)
