"""The arguments of a command as YAML, plugins and files."""

import copy
import hashlib
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gmfg import _labels, _native, _networks, _tables
from gmfg._door import Caller
from gmfg._game import Game, is_game
from gmfg._masks import unmasked
from gmfg._messages import warn
from gmfg._plugins.record import game_record, graphon_record, parameters_of
from gmfg._yaml import yaml_line

INPUTS = "inputs"  # the folder, beside the results, of the files that stand for data in memory
_ADAPTERS = {"mfglib": "from_mfglib", "pyspiel": "from_open_spiel", "open_spiel": "from_open_spiel"}
_FILE_KEYS = ("file", "groups", "sizes_file")


def passing_folder(owner: object) -> Path:
    """A folder that goes when its owner does."""
    folder = Path(tempfile.mkdtemp(prefix="gmfg-"))
    weakref.finalize(owner, shutil.rmtree, folder, ignore_errors=True)
    return folder


def _as_it_is_now(plugin: Any) -> Any:
    """A result keeps its game, which the user may go on to change."""
    return copy.copy(plugin) if isinstance(plugin, Game) else plugin


def _words_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _words_in(item)


class Setting:
    """What a run needs from this process. Its results keep it, for later commands."""

    def __init__(self, out: str | os.PathLike[str] | None = None) -> None:
        self.out = None if out is None else Path(out).absolute()
        self.plugins: dict[str, Any] = {}  # games and functions, by their names in the configuration
        self._originals: dict[str, Any] = {}  # the user's own objects, of which those are copies
        self._held: list[object] = []  # results whose folders the configuration names
        self._taken: set[str] = set()
        self._written: list[Path] = []
        self._scratch: Path | None = None
        self._has_reordered_nodes = self._has_list_by_class = False
        self.dropped_keys: list[str] = []  # of the configuration's file
        self.assumed_keys: list[str] = []  # that an adapter added, for want of a graphon

    def scratch(self) -> Path:
        self._scratch = self._scratch or passing_folder(self)
        return self._scratch

    def caller(self, keys: str = "") -> Caller:
        records = [(game_record if is_game(own) else graphon_record)(own, name) for name, own in self.plugins.items()]
        caller = Caller(keys=keys, plugins=[_native.Guest(record) for record in records])
        caller.dropped_keys = [key.encode() for key in self.dropped_keys]
        return caller

    def offer(self, plugins: Iterable[Any]) -> None:
        for plugin in plugins:
            if not (is_game(plugin) or callable(plugin)):
                raise ValueError(f"plugins: expected games and functions, found {type(plugin).__name__}")
            self.plugins[self._name_of(plugin)] = _as_it_is_now(plugin)

    def adopt(self, other: "Setting") -> None:
        self.plugins = other.plugins | self.plugins
        self._held.append(other)

    def file(self, content: bytes, suffix: str) -> Path:
        path = (self.out or self.scratch()) / INPUTS / (hashlib.sha256(content).hexdigest()[:16] + suffix)
        if not path.exists() or path.stat().st_size != len(content):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            except OSError as fault:
                raise ValueError(f"cannot write {path}: {fault.strerror}") from fault
            self._written.append(path)
        return path

    def withdraw_files(self) -> None:
        """After a refusal, which must leave nothing behind."""
        for path in self._written:
            path.unlink(missing_ok=True)
            for folder in path.parents[:2]:
                if not any(folder.iterdir()) and self.out is not None:
                    folder.rmdir()

    def yaml(self, keys: Mapping[str, Any]) -> str:
        self._taken = set(_words_in(keys))
        text = yaml_line(self._plain(keys, ""))
        if self._has_reordered_nodes and self._has_list_by_class:
            warn(
                "by_class lists its values for the nodes in sorted order, and this network has another order. "
                "A mapping or a Series by node leaves no doubt"
            )
        return text

    @staticmethod
    def _name_of(plugin: Any) -> str:
        if is_game(plugin):
            return plugin.name
        name = getattr(plugin, "__name__", "")
        return name if re.fullmatch("[a-z][a-z0-9_]{,50}", name) else "function"

    def _register(self, plugin: Any) -> str:
        """Under a name that nothing else in the configuration has."""
        name, number = self._name_of(plugin), 1
        while name in self._taken and self._originals.get(name) is not plugin:
            name = f"{self._name_of(plugin)}_{(number := number + 1)}"
        self._taken.add(name)
        self.plugins[name], self._originals[name] = _as_it_is_now(plugin), plugin
        return name

    def _game(self, game: Any) -> dict[str, Any]:
        own = {} if isinstance(game, type) else vars(game)
        names = [parameter.name for parameter in parameters_of(game)]
        return {"name": self._register(game), **self._plain({key: own[key] for key in names if key in own}, "game")}

    def _plain(self, value: Any, path: str, beside: Mapping[str, Any] = {}) -> Any:
        """The value without Python's objects. `path` is its key, such as layers.market, less any `sweep`."""
        from gmfg._result import Result

        key = path.rpartition(".")[2]
        if isinstance(value, str | os.PathLike) or value is None:
            return value
        if is_game(value):
            return self._game(value)
        if isinstance(value, Result):
            self._held.append(value)
            return value._on_disk()
        unmasked(value, path)
        if path == "game.file" and _labels.is_a(value, "pandas", "DataFrame"):
            return self.file(_tables.rows_csv(value), ".csv")
        if key in _FILE_KEYS and not np.isscalar(value) and not (path.startswith("game.") and path.count(".") == 1):
            role = "graphon" if key == "file" and not path.startswith("game.") else key
            self._has_reordered_nodes |= role == "graphon" and _networks.is_reordered(value, beside)
            return self.file(*_networks.as_file(value, role, beside))
        if isinstance(value, Mapping) and not _networks.is_sparse(value):
            if path == "sweep":
                return {name: self._axis(items, str(name)) for name, items in value.items()}
            first = self._game(value["name"]) if is_game(value.get("name")) else {}
            rest = {name: item for name, item in value.items() if not (first and name == "name")}
            return first | {name: self._plain(item, f"{path}.{name}".lstrip("."), value) for name, item in rest.items()}
        if path == "start_from":
            _labels.refuse_labels(value, path)
            return self.file(_networks.as_array_file(value), ".npy")
        is_graphon = path == "graphon" or re.fullmatch(r"layers\.\w+", path)
        if _networks.is_graph(value) or _networks.is_sparse(value) or (is_graphon and hasattr(value, "__len__")):
            return self._plain(_networks.network(value), path)
        if callable(value) and not isinstance(value, type):
            return self._register(value)
        value = _labels.as_table(value) if key == "by_class" else value
        if key == "by_class" and _labels.is_a(value, "pandas", "Series") and _labels.has_labels(value):
            if not value.index.is_unique:
                raise ValueError(f"{path}: its index has {value.index[value.index.duplicated()][0]!r} twice")
            return value.to_dict()
        if path in ("game", "game.name") and (peer := type(value).__module__.partition(".")[0]) in _ADAPTERS:
            raise ValueError(f"game: hand this {type(value).__name__} to gmfg.{_ADAPTERS[peer]} first")
        _labels.refuse_labels(value, path)
        self._has_list_by_class |= key == "by_class"
        return [self._plain(item, f"{path}.0") for item in value] if isinstance(value, list | tuple) else value

    def _axis(self, items: Any, path: str) -> Any:
        if isinstance(items, list | tuple):
            return [self._plain(item, path) for item in items]
        return self._plain(items, f"{path}.0")
