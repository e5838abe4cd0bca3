"""What legal actions, hooks and parameters by class cost or save: the second table of docs/performance.md."""

import subprocess
import tempfile
from pathlib import Path

from measuring import (
    BUILD,
    CHECKOUT,
    Config,
    fixed_point,
    iterating,
    require_same,
    release,
    run,
    show,
    show_header,
    side_by_side,
)

PLUGIN = {"plugin_paths": [str(BUILD / "tests/plugins/baseline_games.so")]}


def compare_iterations(work: str, first: Config, second: Config, most: float | None = None) -> None:
    def both() -> tuple[float, float]:
        one, other = run(first), run(second)
        require_same(one.history["exploitability"], other.history["exploitability"], work)
        return one.iteration_seconds, other.iteration_seconds

    show(work, side_by_side(7, both), most=most)


def by_class_rows() -> None:
    """The values differ too little to change a result, so both sides do the same work."""
    for game, key, value, declared in (
        ("sis", "infection", 0.8, True),
        ("investment", "profit", 0.3, True),
        ("cyber_security", "switch_rate", 0.3, False),
    ):
        alike = fixed_point(game, 1024, 30)
        differing = {**alike, "game": {"name": game, key: {"formula": f"{value} + 1e-12 * u"}}}
        work = f"`{game}`, 1024 classes, {'' if declared else 'not '}declared as varying: `{key}` by class / for all"
        compare_iterations(work, differing, alike, most=1.3 if declared else None)


def legality_row() -> None:
    many, few = (
        {**iterating({"name": "sparse", "actions": count}, 16, "mirror_descent", 50, rate=0.1), **PLUGIN}
        for count in (300, 3)
    )
    compare_iterations("Three legal actions in each state: among 300 / among 3", many, few)


def aiyagari_rows() -> None:
    old_build = release("c8f13ea")
    penalised = {
        "game": "penalised_aiyagari",
        "graphon": {"name": "erdos_renyi", "p": 1},
        "labels": {"classes": 1},
        "horizon": "stationary",
        "discount": 0.96,
    }
    with tempfile.TemporaryDirectory() as folder:
        library = str(Path(folder) / "penalised.so")
        flags = ["-std=c++20", "-O3", "-shared", "-fPIC", "-fno-math-errno", "-fno-trapping-math"]
        source = CHECKOUT / "tests/benchmarks/baseline_games.cpp"
        subprocess.run(["c++", *flags, f"-I{old_build.parent}/sdk/include", source, "-o", library], check=True)
        for version, build in (("version 1.0", old_build), ("this version", BUILD)):

            def both() -> tuple[float, float]:
                old, new = run({**penalised, "plugin_paths": [library]}, 2, build), run({"game": "aiyagari"}, 2)
                if abs(old.summary["value"] - new.summary["value"]) > 1e-5:
                    raise SystemExit("the two economies differ")
                return old.summary["seconds"], new.summary["seconds"]

            work = f"Solving `aiyagari`: with penalties and prices in every reward, by {version} / as it is"
            show(work, side_by_side(3, both), least=10, unit="s")


if __name__ == "__main__":
    show_header()
    by_class_rows()
    legality_row()
    aiyagari_rows()
