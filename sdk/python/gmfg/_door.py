"""Runs a command of the host library in this process."""

import json
import os
import queue
import sys
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from gmfg import _native
from gmfg._messages import Display
from gmfg._plugins import faults
from gmfg._plugins.finding import Guests, guests_in_file, installed_guests

if TYPE_CHECKING:
    from gmfg._native import _Reply

_BAD_INPUT = 2


class Caller:
    """What gmfg/detail/door.hpp asks of its caller."""

    def __init__(self, in_process: bool = True, keys: str = "", plugins: Sequence[_native.Guest] = ()) -> None:
        self.in_process, self.keys = in_process, keys.encode()
        self.dropped_keys: list[bytes] = []
        # -P keeps a folder named gmfg in the working directory from hiding the package.
        self.program = [os.fsencode(word) for word in (sys.executable, "-P", "-m", "gmfg")]
        self.given = Guests(b"this Python program", list(plugins))
        self.installed = installed_guests()
        self.stop = _native.Stop()
        self.messages: queue.SimpleQueue[tuple[str, str] | None] = queue.SimpleQueue()
        self._files: dict[bytes, Guests] = {}

    def load_python(self, file: bytes) -> Guests:
        if file not in self._files:
            self._files[file] = guests_in_file(os.fsdecode(file))
        return self._files[file]

    def tell(self, kind: str, text: bytes) -> None:
        self.messages.put((kind, text.decode(errors="replace")))


def opened(reply: "_Reply") -> tuple[Any, dict[str, Any]]:
    """The facts and the files of a reply. Raises its error."""
    status, error, facts, files = reply
    if not error:
        return json.loads(facts or b"null"), files
    message = error.decode(errors="replace")
    cause, account = faults.cause_of(message)
    if status == _BAD_INPUT:
        raise ValueError(message) from cause
    if cause is None:
        raise MemoryError if message == "out of memory" else RuntimeError(message)
    cause.add_note("In the " + message.replace(account, "").strip().removesuffix(":"))
    raise cause


def _beside(work: Callable[[], "_Reply"], caller: Caller) -> "_Reply":
    """Works on another thread. This one shows the messages, and is the only one that Ctrl-C can reach."""
    ends: list[_Reply | BaseException] = []

    def run() -> None:
        try:
            ends.append(work())
        except BaseException as fault:
            ends.append(fault)
        caller.messages.put(None)

    thread, display = threading.Thread(target=run, name="gmfg"), Display()
    try:
        thread.start()
        while (message := caller.messages.get()) is not None:
            display.show(*message)
    except BaseException as interruption:
        caller.stop.ask()
        if thread.ident is not None:
            thread.join()
        display.show("progress", "")
        if ends and isinstance(ends[0], tuple) and ends[0][1]:
            interruption.add_note(ends[0][1].decode(errors="replace"))
        raise
    thread.join()
    if isinstance(ends[0], BaseException):
        raise ends[0]
    return ends[0]


def command(caller: Caller, *words: str | os.PathLike[str], **options: object) -> tuple[Any, dict[str, Any]]:
    """An option that is None or False is left out, and one that is True takes no value."""
    line = [os.fsencode(word) for word in words[:1]]
    for name, value in options.items():
        value = bool(value) if name in ("quiet", "force", "resume") else value
        if value is not None and value is not False:
            line.append(os.fsencode(f"--{name}" if value is True else f"--{name}={value}"))
    line += [b"--", *(os.fsencode(word) for word in words[1:])]
    return opened(_beside(lambda: _native.command(line, caller), caller))
