"""The Python objects in a configuration: games, learners and functions become plugins, and data becomes inputs."""

import contextlib
import copy
import functools
import importlib
import itertools
import os
import pickle
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from gmfg import _labels, _native, _networks, _tables
from gmfg._learner import Learner
from gmfg._masks import unmasked
from gmfg._messages import warn
from gmfg._parameters import Plugin, is_plugin
from gmfg._plugins.finding import AsModel
from gmfg._plugins.record import LEARNER, POLICY, graphon_record, operator_record, parameters_of, record_of
from gmfg._stored import StoredRun
from gmfg._values import host_value

_ADAPTERS = {"mfglib": "from_mfglib", "pyspiel": "from_open_spiel", "open_spiel": "from_open_spiel"}
_FILE_KEYS = ("file", "groups", "sizes_file")
_built_in_names = functools.cache(_native.built_in_names)


def _as_it_is_now(plugin: Any) -> Any:
    """A result keeps its game, which the user may go on to change."""
    return copy.copy(plugin) if isinstance(plugin, Plugin) else plugin


def _words_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _words_in(item)


def _name_of(plugin: Any, is_operator: bool) -> str:
    """A learner or an operator keeps clear of the built-in ones, which other learners may use by default."""
    name = plugin.name if is_plugin(plugin) else getattr(plugin, "__name__", "")
    if not is_plugin(plugin) and not re.fullmatch("[a-z][a-z0-9_]{,50}", name):
        name = "function"
    kind = POLICY if is_operator else LEARNER if is_plugin(plugin, Learner) else None
    return f"python_{name}" if kind and name in _built_in_names(kind) else name


def _pickled(plugin: object) -> bytes:
    """By cloudpickle where that is installed, which also takes lambdas and the classes of a notebook."""
    try:
        return importlib.import_module("cloudpickle").dumps(plugin)
    except ImportError:
        return pickle.dumps(plugin)


class Setting:
    """What a model or a result needs from this process. Pickles of version 1.1 name this class."""

    def __init__(self, plugins: Iterable[Any] = ()) -> None:
        self.plugins: dict[str, Any] = {}  # games, learners and graphons, by their names in the configuration
        self.operators: dict[str, Any] = {}
        self.assumed_keys: list[str] = []  # that an adapter added, for want of a graphon
        self._paths: dict[str, str] = {}  # the keys under which functions were given
        # The host tells a game or a graphon that it has built by its record.
        self._records: dict[str, tuple[Any, _native.PluginRecord]] = {}
        self._originals: dict[str, Any] = {}  # the user's own objects, of which the plugins are copies
        self._taken: set[str] = set()
        self._has_reordered_nodes = self._has_list_by_class = False
        for plugin in plugins:
            if not (is_plugin(plugin) or callable(plugin)):
                raise ValueError(f"plugins: expected games, learners and functions, found {type(plugin).__name__}")
            self.plugins[_name_of(plugin, False)] = _as_it_is_now(plugin)
            if not is_plugin(plugin):
                self.operators[_name_of(plugin, True)] = plugin

    def adopt(self, other: "Setting") -> None:
        self.plugins, self.operators = other.plugins | self.plugins, other.operators | self.operators
        self._paths, self._records = dict(other._paths), dict(other._records)

    def built(self) -> dict[str, Any]:
        """The games and graphons that the host has seen, with their records."""
        return {name: record for name, (own, record) in self._records.items() if self.plugins[name] is own}

    def forget_records(self) -> None:
        """After a game has changed its mind about what it reads."""
        self._records = {}

    def records(self, as_model: AsModel) -> Iterator[_native.PluginRecord]:
        for name, own in self.plugins.items():
            if is_plugin(own, Learner):  # not kept, for `as_model` leads back here
                yield _native.PluginRecord(record_of(own, as_model, name))
                continue
            if self._records.get(name, [None])[0] is not own:
                record = record_of(own, as_model, name) if is_plugin(own) else graphon_record(own, name)
                self._records[name] = own, _native.PluginRecord(record)
            yield self._records[name][1]
        yield from (_native.PluginRecord(operator_record(own, name)) for name, own in self.operators.items())

    def packed(self, whole: bool) -> dict[str, Any]:
        """Unless it must be `whole`, a plugin that cannot be pickled is left out."""
        state: dict[str, Any] = {"assumed_keys": self.assumed_keys, "_paths": self._paths, "pickles": []}
        for kind in ("plugins", "operators"):
            for name, own in getattr(self, kind).items():
                try:
                    state["pickles"].append((kind, name, _pickled(own)))
                except Exception as fault:
                    if whole:
                        raise pickle.PicklingError(
                            f"the model's '{name}' cannot be pickled ({fault}). Define it at the top of a module, or "
                            "install cloudpickle"
                        ) from fault
        return state | {"whole": whole}

    def __getstate__(self) -> dict[str, Any]:
        return self.packed(whole=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result opens even where its game's module is missing."""
        Setting.__init__(self)
        vars(self).update({key: state[key] for key in ("plugins", "assumed_keys", "_paths") if key in state})
        for kind, name, content in state.get("pickles", ()):
            with contextlib.nullcontext() if state["whole"] else contextlib.suppress(Exception):
                getattr(self, kind)[name] = pickle.loads(content)

    def host_keys(self, keys: Mapping[str, Any]) -> Any:
        self._taken = set(_words_in(keys))
        values = host_value(self._plain(keys, ""))
        if self._has_reordered_nodes and self._has_list_by_class:
            warn(
                "by_class lists its values for the nodes in sorted order, and this network has another order. "
                "A mapping or a Series by node leaves no doubt"
            )
        self._originals, self._taken = {}, set()
        return values

    def _register(self, plugin: Any, path: str) -> str:
        """Under a name that nothing else in the configuration has."""
        is_operator = not is_plugin(plugin) and bool(re.search(r"(^|\.)policy(\.name)?$", path))
        first = name = _name_of(plugin, is_operator)
        for number in itertools.count(2):
            is_free = name not in self._taken and self._paths.get(name, path) == path
            if is_free or (self._originals.get(name) is plugin and (name in self.operators) == is_operator):
                break
            name = f"{first}_{number}"
        self._taken.add(name)
        (self.operators if is_operator else self.plugins)[name], self._originals[name] = _as_it_is_now(plugin), plugin
        if not is_plugin(plugin):
            self._paths[name] = path
        return name

    def _entry(self, plugin: Any) -> dict[str, Any]:
        """Of a game or a learner."""
        own = {} if isinstance(plugin, type) else vars(plugin)
        values = {parameter.name: own[parameter.name] for parameter in parameters_of(plugin) if parameter.name in own}
        values |= {key: getattr(plugin, key) for key in plugin._host_keys}
        return {"name": self._register(plugin, plugin._kind), **self._plain(values, plugin._kind)}

    def _plain(self, value: Any, path: str, beside: Mapping[str, Any] = {}) -> Any:
        """The value without Python's objects. `path` is its key, such as layers.market, less any `sweep`."""
        key = path.rpartition(".")[2]
        if isinstance(value, str | os.PathLike) or value is None:
            return value
        if is_plugin(value):
            return self._entry(value)
        if isinstance(value, StoredRun):
            return value._solution
        unmasked(value, path)
        if path == "game.file" and _labels.is_a(value, "pandas", "DataFrame"):
            return _native.File(_tables.rows_csv(value), ".csv")
        if key in _FILE_KEYS and not np.isscalar(value) and not (path.startswith("game.") and path.count(".") == 1):
            role = "graphon" if key == "file" and not path.startswith("game.") else key
            self._has_reordered_nodes |= role == "graphon" and _networks.is_reordered(value, beside)
            return _native.File(*_networks.as_file(value, role, beside))
        if isinstance(value, Mapping) and not _networks.is_sparse(value):
            if path == "sweep":
                return {name: self._axis(items, str(name)) for name, items in value.items()}
            first = self._entry(value["name"]) if is_plugin(value.get("name")) else {}
            rest = {name: item for name, item in value.items() if not (first and name == "name")}
            return first | {name: self._plain(item, f"{path}.{name}".lstrip("."), value) for name, item in rest.items()}
        if path in ("start_from", "prior"):
            _labels.refuse_labels(value, path)
            return _native.File(_networks.as_array_file(value, path), ".npy")
        is_graphon = path == "graphon" or re.fullmatch(r"layers\.\w+", path)
        if _networks.is_graph(value) or _networks.is_sparse(value) or (is_graphon and hasattr(value, "__len__")):
            return self._plain(_networks.network(value), path)
        if callable(value) and not isinstance(value, type):
            return self._register(value, path)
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
