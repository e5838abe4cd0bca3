"""The results of a search and of a sweep."""

import functools
import io
import json
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from gmfg import _native
from gmfg._model import Result
from gmfg._setting import Setting
from gmfg._stored import Report, optional

if TYPE_CHECKING:
    import pandas


def _without_guard(cell: Any) -> Any:
    """Drops the apostrophe that keeps a spreadsheet from running a text as a formula."""
    return cell[1:] if isinstance(cell, str) and re.match(r"'+[-=+@\t\r]", cell) else cell


def _remove_own(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked process leaves it to its parent
        shutil.rmtree(folder, ignore_errors=True)


class _Runs(Sequence[Result]):
    """Runs in memory, or in the folders below one. Each of those is read when it is asked for."""

    _names: list[str]
    _files: Mapping[str, bytes] = {}
    _results: Mapping[str, Result] = {}

    def __init__(
        self,
        folder: Path | None,
        setting: Setting,
        files: Mapping[str, bytes],
        runs: Iterable[tuple[str, _native.Solution]],
    ) -> None:
        if folder is not None:
            self.folder = folder
        self._setting, self._files = setting, files
        self._results = {name: Result(solution, setting) for name, solution in runs}

    @functools.cached_property
    def folder(self) -> Path:
        """Without `out`, the first use writes a temporary one, which goes with this object."""
        folder = Path(tempfile.mkdtemp(prefix="gmfg-"))
        weakref.finalize(self, _remove_own, folder, os.getpid())
        for name, result in self._results.items():
            result.save(folder / name)
        for name, content in self._files.items():
            (folder / name).write_bytes(content)
        return folder

    def _file(self, name: str) -> bytes:
        return self._files[name] if self._files else (self.folder / name).read_bytes()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "folder" or not self._files}

    def __len__(self) -> int:
        return len(self._names)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        name = self._names[index]
        return self._results[name] if self._files else Result.read(self.folder / name, self._setting)

    def report(self) -> Report:
        return Report(self._file("report.html"))

    def __repr__(self) -> str:
        return f"<gmfg.{type(self).__name__} of {len(self)} results in {'memory' if self._files else self.folder}>"


class Equilibria(_Runs):
    """The distinct equilibria that a search found, the most valuable first."""

    def __init__(self, folder: Path | None, setting: Setting, files: Mapping[str, bytes] = {}, runs: Any = ()) -> None:
        super().__init__(folder, setting, files, runs)
        self.summary: dict[str, Any] = json.loads(self._file("equilibria.json"))
        self._names = [found["folder"] for found in self.summary["equilibria"]]
        self.stable: list[bool] = [found["stable"] for found in self.summary["equilibria"]]

    @property
    def table(self) -> "pandas.DataFrame":
        """equilibria.csv"""
        return optional("pandas").DataFrame(self.summary["equilibria"])


class Sweep(_Runs):
    """The cells of a sweep that are done, in the order of the grid."""

    def __init__(self, folder: Path | None, setting: Setting, files: Mapping[str, bytes] = {}, runs: Any = ()) -> None:
        super().__init__(folder, setting, files, runs)
        listing = json.loads(self._file("sweep.json"))
        done = [cell for cell in listing["cells"] if cell["status"] == "done"]
        self._names = [cell["folder"] for cell in done]
        self.cells: list[dict[str, str]] = [dict(zip(listing["keys"], cell["labels"], strict=True)) for cell in done]
        """For each result, the value of each swept key, as text."""
        self.failed: dict[str, str] = {cell["folder"]: cell["error"] for cell in listing["cells"] if cell["error"]}

    @property
    def table(self) -> "pandas.DataFrame":
        """results.csv, with the cells that failed too."""
        table = optional("pandas").read_csv(io.BytesIO(self._file("results.csv"))).rename(columns=_without_guard)
        return table.apply(lambda column: column.map(_without_guard) if column.dtype.kind == "O" else column)
