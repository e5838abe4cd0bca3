"""Shows a command's notes, warnings and progress, in a terminal or a notebook."""

import os
import sys
import warnings
from typing import Any


class GmfgWarning(UserWarning):
    """What the command line prints after `warning:`."""


def warn(text: str) -> None:
    """Blames the first line outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, GmfgWarning, stacklevel=level)


def show(kind: str, message: bytes) -> None:
    """A note or a warning of the host's."""
    text = message.decode(errors="replace")
    warn(text) if kind == "warning" else print(text, file=sys.stderr)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Display:
    def __init__(self) -> None:
        self._output: Any = None  # of a notebook's cell

    def show(self, kind: str, message: bytes) -> None:
        text = message.decode(errors="replace")
        if kind != "progress":
            show(kind, message)
        elif _in_notebook():
            self._show_in_cell({"text/plain": text})
        elif sys.stderr is not None and sys.stderr.isatty():
            print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)

    def _show_in_cell(self, content: dict[str, str]) -> None:
        if self._output is None:
            self._output = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
        else:
            self._output.update(content, raw=True)
