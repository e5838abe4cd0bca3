"""The games and learners of a Python file, and those of installed packages."""

import functools
import itertools
import os
import sys
import types
from collections.abc import Callable, Iterable
from importlib.metadata import entry_points
from typing import NamedTuple, TypeAlias

from gmfg import _native
from gmfg._plugins import faults

_numbers = itertools.count()


AsModel: TypeAlias = Callable[[_native.Model], object]  # makes what a learner gets as `model`


class PluginSet(NamedTuple):
    origin: bytes
    plugins: list[_native.PluginRecord]
    fault: bytes = b""


def _plugin_set(origin: str, load: Callable[[], object], as_model: AsModel) -> PluginSet:
    """`load` gives a game or a learner, or a module with some."""
    from gmfg._parameters import is_plugin
    from gmfg._plugins.record import is_complete, record_of

    try:
        found = load()
        plugins = [found]
        if isinstance(found, types.ModuleType):
            # Leave out what it imports from elsewhere, and a base class that its plugins share.
            own = {id(value): value for key, value in vars(found).items() if key[0] != "_" and isinstance(value, type)}
            plugins = [one for one in own.values() if is_plugin(one) and one.__module__.startswith(found.__name__)]
            plugins = [one for one in plugins if is_complete(one)] or plugins
        if not plugins or not is_plugin(plugins[0]):
            raise ValueError("it holds no class that derives from gmfg.Game or gmfg.Learner")
        return PluginSet(os.fsencode(origin), [_native.PluginRecord(record_of(one, as_model)) for one in plugins])
    except (Exception, SystemExit) as fault:
        return PluginSet(os.fsencode(origin), [], faults.report(fault).encode())


def _run_file(path: str) -> types.ModuleType:
    """Afresh each time, so that an edit counts. The file can import those beside it."""
    module = types.ModuleType(f"gmfg_plugin_{next(_numbers)}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.path.dirname(path))
    try:
        with open(path, "rb") as file:
            exec(compile(file.read(), path, "exec"), vars(module))
    finally:
        sys.path.remove(os.path.dirname(path))
    return module


@functools.cache
def _installed(as_model: AsModel) -> list[PluginSet]:
    points = entry_points(group="gmfg.games")
    return [_plugin_set(f"the entry point {point.value}", point.load, as_model) for point in points]


class Plugins:
    """gmfg::binding::Plugins, for one command."""

    def __init__(self, as_model: AsModel, given: Iterable[_native.PluginRecord] = ()) -> None:
        self.given, self.installed = PluginSet(b"this Python program", list(given)), _installed(as_model)
        self._as_model = as_model
        self._files: dict[bytes, PluginSet] = {}

    def load_python(self, file: bytes) -> PluginSet:
        if file not in self._files:
            path = os.fsdecode(file)
            self._files[file] = _plugin_set(path, lambda: _run_file(path), self._as_model)
        return self._files[file]
