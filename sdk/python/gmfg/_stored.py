"""The figures, arrays and tables of one run."""

import contextlib
import csv
import functools
import html
import importlib
import io
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gmfg import _native
from gmfg._arguments import Floats

if TYPE_CHECKING:
    import pandas
    import xarray


_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")  # the name of a state that has none


def optional(module: str, package: str = "") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as fault:
        package = package or module.partition(".")[0]
        raise ImportError(f"this needs a package that is not installed: pip install {package}") from fault


class Report:
    """The page report.html. A notebook shows it."""

    def __init__(self, page: Path | bytes) -> None:
        self.html = (page if isinstance(page, bytes) else page.read_bytes()).decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return (
            f'<iframe sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(self.html)}" '
            'style="width: 100%; height: 80vh; border: 0"></iframe>'
        )


class StoredRun:
    def __init__(self, solution: _native.Solution, folder: Path | None) -> None:
        self._solution = solution
        self.folder = folder
        """None if the run was given no `out`."""
        self.summary: dict[str, Any] = json.loads(self._text("summary.json"))
        self.exploitability: float | None = self.summary["exploitability"]
        """None for a game with only a simulator, as are `value` and `consistency`."""
        self.value: float | None = self.summary["value"]
        self.consistency: float | None = self.summary["consistency"]
        self.regularised_exploitability: float | None = self.summary.get("regularised_exploitability")
        """With `entropy`. It then decides `converged`, as `policy_residual` does for a `soft_equilibrium`."""
        self.policy_residual: float | None = self.summary.get("policy_residual")
        self.converged: bool = self.summary["converged"]
        self.iterations: int = self.summary["iterations"]
        self.gains_most: dict[str, Any] | None = self.summary.get("gains_most")
        """After `evaluate`: the class that gains most by deviating, and by which decision."""

        names = ("policy", "population", "labels", "edges", "q", "tolls", "values")
        arrays: dict[str, Floats] = {name: own for name in names if (own := solution.array(f"{name}.npy")) is not None}
        self.policy = arrays["policy"]
        """[time, class, state, action]; a stationary run has no time axis."""
        self.population = arrays["population"]
        """[time, class, state], with one time more."""
        self.labels, self.edges = arrays["labels"], arrays["edges"]
        self.q, self.tolls, self.values = arrays.get("q"), arrays.get("tolls"), arrays.get("values")
        is_continuous = "action_dimensions" in self.summary
        self.actions: Floats | None = solution.array("actions.npy") if is_continuous else None
        """[time, class, state]: the mean of continuous actions, with one more axis for a tuple of intervals."""
        self.points: Floats | None = solution.array("points.npy") if is_continuous else None
        """The continuous actions to which `policy` gives its probabilities."""
        self.state_names: list[str] = self.summary["state_names"]
        self.action_names: list[str] = self.summary["action_names"]
        self.class_names: list[str] = self.summary.get("class_names") or list(map(str, range(len(self.labels))))

    @functools.cached_property
    def outputs_by_class(self) -> dict[str, Floats]:
        """As `outputs`, with a last axis of classes."""
        found = {}
        for at, name in enumerate(self.summary.get("output_names", ())):
            own = self._solution.array("outputs.npy")[..., at]
            found[name] = own[:-1] if np.isnan(own[-1]).any() else own
        shares: dict[str, Floats] = {}
        for at, name in enumerate(self.state_names):
            if not _NUMBER.fullmatch(name) and name not in (*found, "value", "time"):
                shares[name] = shares[name] + self.population[..., at] if name in shares else self.population[..., at]
        return found | shares | ({} if self.values is None else {"value": self.values})

    @functools.cached_property
    def outputs(self) -> dict[str, Any]:
        """The game's own outputs and the share of each named state, as means over everybody by time; and the value.

        One that reads the action has no entry for the last time. In a stationary run each is a number.
        """
        means = {name: own @ np.diff(self.edges) for name, own in self.outputs_by_class.items()}
        return means | ({} if self.value is None else {"value": np.float64(self.value)})

    def _text(self, name: str) -> str:
        return (self._solution.text(name) or b"").decode("utf-8-sig", errors="replace")

    def _columns(self, name: str) -> dict[str, Floats]:
        rows = list(csv.DictReader(io.StringIO(self._text(name), newline="")))
        return {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0] if key != "name"}

    @property
    def history(self) -> "pandas.DataFrame":
        """history.csv, with a row for each iteration that was measured."""
        return optional("pandas").DataFrame(self._columns("history.csv")).astype({"iteration": int, "samples": int})

    @property
    def classes(self) -> "pandas.DataFrame":
        """The label, share, value and exploitability of each class, by its name."""
        columns = {"label": self.labels, "share": np.diff(self.edges), "value": self.values}
        if self._text("classes.csv").startswith("name,share,value,exploitability"):
            columns |= self._columns("classes.csv")
        return optional("pandas").DataFrame(columns, index=self.class_names).rename_axis("name")

    def to_xarray(self) -> "xarray.Dataset":
        """With the dimensions `label_class`, `state`, `action`, `time`, and for decisions `step`, one shorter."""
        steps, times = (["step"], ["time"]) if self.policy.ndim == 4 else ([], [])
        pairs = [*steps, "label_class", "state", "action"]
        arrays = {
            "policy": (pairs, self.policy),
            "population": ([*times, "label_class", "state"], self.population),
            "q": (pairs, self.q),
            "tolls": (pairs, self.tolls),
            "value": (["label_class"], self.values),
            "actions": ([*pairs[:-1], "dimension"][: 0 if self.actions is None else self.actions.ndim], self.actions),
            "points": ([*pairs, "dimension"][: 0 if self.points is None else self.points.ndim], self.points),
        }
        coordinates: dict[str, Any] = {
            "label_class": self.class_names,
            "label": ("label_class", self.labels),
            "share": ("label_class", np.diff(self.edges)),
            "state": self.state_names,
            "action": self.action_names,
        }
        coordinates |= {name: np.arange(len(self.policy) + (name == "time")) for name in steps + times}
        for kind in ("state", "action"):
            if places := self.summary.get(f"{kind}_coordinates"):
                coordinates[f"{kind}_coordinate"] = (kind, places)
        facts = {key: value for key, value in self.summary.items() if isinstance(value, str | int | float)}
        facts["converged"] = int(self.converged)  # netCDF has no booleans
        facts.pop("evaluated", None)
        present = {name: entry for name, entry in arrays.items() if entry[1] is not None}
        return optional("xarray").Dataset(present, coordinates, facts)

    def report(self) -> Report:
        """The page in its folder, which also shows what others have played, if the folder still holds this run."""
        with contextlib.suppress(OSError):
            if self.folder and (self.folder / "summary.json").read_bytes() == self._solution.text("summary.json"):
                return Report(self.folder / "report.html")
        return Report(self._solution.report())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the results into a new or empty folder, as `out` would have, but without a checkpoint."""
        self._solution.save(os.fsencode(folder))

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={self.summary[key]!r}" for key in ("game", "converged", "exploitability", "value"))
        return f"<gmfg.Result {figures}, policy of shape {self.policy.shape}>"
