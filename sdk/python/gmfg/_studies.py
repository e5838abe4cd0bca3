"""The results of a search and of a sweep."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from gmfg._result import Report, Result, optional
from gmfg._setting import Setting

if TYPE_CHECKING:
    import pandas


def _without_guard(cell: Any) -> Any:
    """Drops the apostrophe that keeps a spreadsheet from running a text as a formula."""
    return cell[1:] if isinstance(cell, str) and re.match(r"'+[-=+@\t\r]", cell) else cell


class _Runs(Sequence[Result]):
    """Runs in the folders below one. Each is read when it is asked for."""

    def __init__(self, folder: Path, names: list[str], setting: Setting) -> None:
        self.folder = folder
        """Without `out`, a passing one that goes with this object and its runs."""
        self._names, self._setting = names, setting

    def __len__(self) -> int:
        return len(self._names)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        return Result.read(self.folder / self._names[index], self._setting)

    def report(self) -> Report:
        return Report(self.folder / "report.html")

    def __repr__(self) -> str:
        return f"<gmfg.{type(self).__name__} of {len(self)} results in {self.folder}>"


class Equilibria(_Runs):
    """The distinct equilibria that a search found, the most valuable first."""

    def __init__(self, folder: Path, setting: Setting) -> None:
        self.summary: dict[str, Any] = json.loads((folder / "equilibria.json").read_bytes())
        super().__init__(folder, [found["folder"] for found in self.summary["equilibria"]], setting)
        self.stable: list[bool] = [found["stable"] for found in self.summary["equilibria"]]

    @property
    def table(self) -> "pandas.DataFrame":
        """equilibria.csv"""
        return optional("pandas").DataFrame(self.summary["equilibria"])


class Sweep(_Runs):
    """The cells of a sweep that are done, in the order of the grid."""

    def __init__(self, folder: Path, setting: Setting) -> None:
        listing = json.loads((folder / "sweep.json").read_bytes())
        done = [cell for cell in listing["cells"] if cell["status"] == "done"]
        super().__init__(folder, [cell["folder"] for cell in done], setting)
        self.cells: list[dict[str, str]] = [dict(zip(listing["keys"], cell["labels"], strict=True)) for cell in done]
        """For each result, the value of each swept key, as text."""
        self.failed: dict[str, str] = {cell["folder"]: cell["error"] for cell in listing["cells"] if cell["error"]}

    @property
    def table(self) -> "pandas.DataFrame":
        """results.csv, with the cells that failed too."""
        table = optional("pandas").read_csv(self.folder / "results.csv").rename(columns=_without_guard)
        return table.apply(lambda column: column.map(_without_guard) if column.dtype.kind == "O" else column)
