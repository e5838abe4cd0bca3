"""A command for the host, and how a long one runs beside the caller."""

import contextvars
import dataclasses
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from gmfg import _native
from gmfg._messages import Display
from gmfg._plugins.finding import Plugins

_T = TypeVar("_T")


@dataclasses.dataclass
class Request:
    """As in gmfg/detail/binding.hpp. The keys and the options are from host_value."""

    base: bytes | _native.Solution | _native.Model | dict[str, bytes] | None
    dropped_keys: list[bytes]
    keys: tuple[Any, ...]
    options: tuple[Any, ...]
    plugins: Plugins
    quiet: bool


class Watcher:
    def __init__(self) -> None:
        self.stop = _native.Stop()
        self.messages: queue.SimpleQueue[tuple[str, bytes] | None] = queue.SimpleQueue()

    def tell(self, kind: str, text: bytes) -> None:
        self.messages.put((kind, text))


def beside(command: Callable[[Request, Watcher | None], _T], request: Request) -> _T:
    """Works on another thread. This one shows the messages, and is the only one that Ctrl-C can reach."""
    if _native.must_stay_on_thread():
        return command(request, None)
    watcher, display = Watcher(), Display()
    results: list[_T] = []
    faults: list[BaseException] = []

    def run() -> None:
        try:
            results.append(command(request, watcher))
        except BaseException as fault:
            faults.append(fault)
        watcher.messages.put(None)

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], name="gmfg")
    try:
        thread.start()
        while (message := watcher.messages.get()) is not None:
            display.show(*message)
    except BaseException as interruption:
        watcher.stop.ask()
        if thread.ident is not None:
            thread.join()
        display.show("progress", b"")
        if faults:
            interruption.add_note(str(faults.pop()))
        raise
    thread.join()
    if faults:
        raise faults.pop()
    return results[0]
