"""The results of one run, in a folder or in memory."""

import copy
import csv
import html
import importlib
import io
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gmfg import _door, _native
from gmfg._arguments import Floats
from gmfg._setting import INPUTS, Setting, passing_folder

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

Files = Mapping[str, NDArray[np.uint8]]


def optional(module: str, package: str = "") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as fault:
        package = package or module.partition(".")[0]
        raise ImportError(f"this needs a package that is not installed: pip install {package}") from fault


class Report:
    """The page report.html. A notebook shows it."""

    def __init__(self, path: Path) -> None:
        self.html = path.read_text(encoding="utf-8")

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return (
            f'<iframe sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(self.html)}" '
            'style="width: 100%; height: 80vh; border: 0"></iframe>'
        )


def _array_in(file: NDArray[np.uint8]) -> Floats:
    """The numbers of a .npy file, in the file's own memory."""
    head = io.BytesIO(file[:4096].tobytes())
    if np.lib.format.read_magic(head) != (1, 0):
        return np.load(io.BytesIO(file.data))
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(head)
    if dtype.kind not in "biuf":
        raise ValueError("a stored array is damaged: it does not hold numbers")
    array: Floats = np.ndarray(shape, dtype, file.data, head.tell(), order="F" if fortran else "C")
    array.flags.writeable = False
    return array


class Result:
    """The arrays have the shapes of the files of the same names, and are read-only."""

    def __init__(self, files: Files, setting: Setting, folder: Path | None = None) -> None:
        self._files, self._setting = files, setting
        self._copy: Path | None = None
        self.folder = folder
        """None if the run was given no `out`."""
        self.summary: dict[str, Any] = json.loads(self._text("summary.json"))
        self.exploitability: float | None = self.summary["exploitability"]
        """None for a game with only a simulator, as are `value` and `consistency`."""
        self.value: float | None = self.summary["value"]
        self.consistency: float | None = self.summary["consistency"]
        self.converged: bool = self.summary["converged"]
        self.iterations: int = self.summary["iterations"]
        self.gains_most: dict[str, Any] | None = None
        """After `evaluate`: the class that gains most by deviating, and by which decision."""

        arrays = {name.removesuffix(".npy"): _array_in(file) for name, file in files.items() if name.endswith(".npy")}
        self.policy = arrays["policy"]
        """[time, class, state, action]; a stationary run has no time axis."""
        self.population = arrays["population"]
        """[time, class, state], with one time more."""
        self.labels, self.edges = arrays["labels"], arrays["edges"]
        self.q, self.tolls, self.values = arrays.get("q"), arrays.get("tolls"), arrays.get("values")
        self.state_names: list[str] = self.summary["state_names"]
        self.action_names: list[str] = self.summary["action_names"]
        self.class_names: list[str] = self.summary.get("class_names") or list(map(str, range(len(self.labels))))

    @staticmethod
    def read(folder: Path, setting: Setting) -> "Result":
        """The files are read and not mapped, so the result stays whole whatever becomes of the folder."""
        names = "summary.json config.yaml history.csv classes.csv nodes.csv network_drawing.json".split()
        names += [f"{name}.npy" for name in "policy population q tolls labels edges values graphon".split()]
        try:
            files = {name: np.fromfile(folder / name, np.uint8) for name in names if (folder / name).is_file()}
            return Result(files, setting, folder)
        except (KeyError, TypeError) as fault:
            raise ValueError(f"{folder} is damaged: {fault}") from fault

    def _text(self, name: str) -> str:
        return self._files[name].tobytes().decode("utf-8-sig", errors="replace")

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
        if "classes.csv" in self._files and self._text("classes.csv").startswith("name,share,value,exploitability"):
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

    def plot(self, state: int | str | None = None, action: int | str | None = None) -> "Figure":
        """The convergence, the population and the policy. A state or an action picks what the last two show."""
        from gmfg._plots import overview

        return overview(self, state, action)

    def report(self) -> Report:
        page = self._on_disk() / "report.html"
        if not page.exists():
            _door.command(self._setting.caller(), "report", page.parent)
        return Report(page)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the results into a new or empty folder, as `out` would have, but without a checkpoint."""
        folder = Path(folder)
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise ValueError(f"{folder} exists and is no empty folder, so it will not be replaced")
        folder.mkdir(parents=True, exist_ok=True)
        self._write(folder)
        inputs, configuration = (self.folder or self._setting.scratch()) / INPUTS, self._text("config.yaml")
        if inputs.is_dir():
            shutil.copytree(inputs, folder / INPUTS)
            (folder / "config.yaml").write_text(configuration.replace(f"{inputs}/", f"{INPUTS}/"), encoding="utf-8")
        _door.command(self._setting.caller(), "report", folder)

    def _write(self, folder: Path) -> None:
        for name in sorted(self._files, key=lambda name: name == "summary.json"):  # which says that all are there
            self._files[name].tofile(folder / name)

    def _on_disk(self) -> Path:
        """Its folder, or a passing copy if that has gone, has been taken by another run, or never was."""
        if self.folder is not None:
            summary = self.folder / "summary.json"
            if summary.is_file() and summary.read_bytes() == self._files["summary.json"].tobytes():
                return self.folder
        if self._copy is None:
            self._copy = passing_folder(self)
            self._write(self._copy)
        return self._copy

    def _felt(self, rows: Floats, setting: Setting | None = None) -> Floats:
        """What each class feels of numbers [times, class, row], through the run's graphon."""
        numbers = np.array(rows.transpose(0, 2, 1), order="C")
        caller = (setting or self._setting).caller()
        _door.opened(_native.mix(os.fsencode(self._on_disk() / "config.yaml"), caller, numbers))
        return numbers.transpose(0, 2, 1)

    def __deepcopy__(self, _: object) -> "Result":
        """The files never change, so they are shared, and so are the games in Python."""
        twin = Result(self._files, self._setting, self.folder)
        twin.gains_most = copy.deepcopy(self.gains_most)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the files, and not the games in Python."""
        return Result, (self._files, Setting(), self.folder)

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={self.summary[key]!r}" for key in ("game", "converged", "exploitability", "value"))
        return f"<gmfg.Result {figures}, policy of shape {self.policy.shape}>"
