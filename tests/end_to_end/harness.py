"""Runs the program as a user does."""

import csv
import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GMFG_BUILD", CHECKOUT / "build"))
PROGRAM = BUILD / "bin/gmfg"
BUILT_IN = BUILD / "lib/gmfg/plugins"
TEST_PLUGINS = BUILD / "tests/plugins"
CASES = CHECKOUT / "tests/cases"
GRAPHONS = ["uniform_attachment", "ranked_attachment", "erdos_renyi", "threshold"]
LEARNERS = [
    "newton",
    "online",
    "fitted_model",
    "fixed_point",
    "sarsa",
    "fictitious_play",
    "mirror_descent",
    "prior_descent",
]
ORDINARY = {"graphon": {"name": "erdos_renyi", "p": 1}, "labels": {"classes": 1}}
ARRAYS = ["policy", "population", "q", "labels"]
SLOW_SIS = {"name": "sis", "recovery": 0.2}
REWARD_KEYS = {"sis": {"infection_cost": 2, "quarantine_cost": 0.5}, "investment": {"profit": 0.3, "cost": 2}}


def scaled(game, factor):
    return {"name": game, **{key: value * factor for key, value in REWARD_KEYS[game].items()}}


def execute(*words, status=0, env=None, **options):
    done = subprocess.run(
        [str(word) for word in words],
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, **(env or {})},
        timeout=options.pop("timeout", 300),
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def gmfg(*words, **options):
    return execute(PROGRAM, *words, **options)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def brief(learner, iterations=5, **keys):
    """A learner's entry for a short run that never stops early."""
    budget = {"samples": 200_000} if learner in ("online", "fitted_model") else {}
    return {"name": learner, "iterations": iterations, "tolerance": 0, **budget, **keys}


class Result:
    def __init__(self, folder, stderr=""):
        self.folder, self.stderr = Path(folder), stderr
        self.summary = json.loads((self.folder / "summary.json").read_text())

    def __getitem__(self, key):
        return self.summary[key]

    def array(self, name):
        return np.load(self.folder / f"{name}.npy")

    def column(self, name):
        return np.array([float(row[name] or "nan") for row in read_csv(self.folder / "history.csv")])

    def arrays_as_bytes(self):
        return [(self.folder / f"{name}.npy").read_bytes() for name in ARRAYS]


class Workspace:
    """A scratch folder. A configuration is YAML text, bytes, or keys given as keyword arguments."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def fresh(self, suffix=""):
        self.count += 1
        return self.folder / f"{self.count}{suffix}"

    def file(self, content, suffix=".txt"):
        path = self.fresh(suffix)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def config(self, text=None, plugins=(), **keys):
        if plugins:
            keys["plugin_paths"] = [TEST_PLUGINS / f"{name}.so" for name in plugins]
        encode = json.JSONEncoder(
            default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value), ensure_ascii=False
        ).encode
        return self.file(encode(keys) if text is None else text, ".yaml")

    def solve(self, text=None, *, flags=(), out=None, env=None, **keys):
        out = out or self.fresh()
        return Result(out, gmfg("run", self.config(text, **keys), "--out", out, *flags, env=env).stderr)

    def error(self, text=None, *, status=2, flags=(), env=None, **keys):
        out = self.fresh()
        said = gmfg("run", self.config(text, **keys), "--out", out, *flags, status=status, env=env).stderr
        assert not (out if status == 2 else out / "summary.json").exists()
        return said
