"""What the host must know of a plugin before it makes one: gmfg_plugin of the ABI."""

import copy
import dataclasses
import functools
import inspect
import pathlib
import sys
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from gmfg._game import Game
from gmfg._learner import Learner
from gmfg._parameters import REQUIRED, Declared, Plugin, is_plugin
from gmfg._plugins.learner import BoundLearner, BoundOperator
from gmfg._labels import has_labels
from gmfg._plugins.game import BoundGame
from gmfg._plugins.graphon import BoundGraphon
from gmfg._values import yaml_line

# The numbers of abi.h.
_GAME, _GRAPHON, POLICY, LEARNER = 1, 2, 3, 4
_TYPES: dict[object, int] = {bool: 1, int: 2, float: 3, str: 4, pathlib.Path: 5}
_HAS_MINIMUM, _HAS_MAXIMUM, _EXCLUDES_MINIMUM, _EXCLUDES_MAXIMUM, _OPTIONAL = 1, 2, 4, 8, 16


@dataclasses.dataclass
class Parameter:
    name: str
    help: str
    default_yaml: str | None = None
    type: int = 0
    depth: int = 0
    choices: Sequence[str] | None = None
    flags: int = 0
    minimum: float = 0.0
    maximum: float = 0.0


@dataclasses.dataclass
class Record:
    kind: int
    name: str
    description: str
    create: Callable[[dict[str, Any], Callable[[str], None]], BoundGame | BoundGraphon | BoundLearner | BoundOperator]
    version: str = "1.0.0"
    equations: str | None = None
    source: str | None = None
    default_graphon: str | None = None
    parameters: Sequence[Parameter] = ()
    layers: Sequence[tuple[str, str, str | None]] = ()
    populations: Sequence[str] = ()


def _annotation(owner: type, key: str) -> Any:
    """One by one, so that an annotation that cannot be resolved costs no other."""
    for base in owner.__mro__:
        if key in (written := inspect.get_annotations(base)):
            holder = types.SimpleNamespace(__annotations__={key: written[key]})
            try:
                return typing.get_type_hints(holder, vars(sys.modules.get(base.__module__, sys)))[key]
            except (NameError, TypeError):
                return None
    return type(getattr(owner, key, None))


def _typed(parameter: Parameter, hint: Any) -> bool:
    """Fills in the type, if the host has one for this hint."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType) and len(parts) == 2 and type(None) in parts and not parameter.depth:
        parameter.flags |= _OPTIONAL
        return _typed(parameter, parts[parts[0] is type(None)])
    if (origin in (list, Sequence) and len(parts) == 1) or (origin is tuple and parts[1:] == (...,)):
        parameter.depth += 1
        return parameter.depth <= 2 and _typed(parameter, parts[0])
    if origin is Literal and all(isinstance(word, str) for word in parts):
        parameter.choices, hint = parts, str
    parameter.type = _TYPES.get(hint, 0)
    return parameter.type != 0


def _limit(parameter: Parameter, declared: Declared) -> None:
    for bound, flags in ((declared.at_least, _HAS_MINIMUM), (declared.above, _HAS_MINIMUM | _EXCLUDES_MINIMUM)):
        if bound is not None:
            parameter.minimum, parameter.flags = float(bound), parameter.flags | flags
    for bound, flags in ((declared.at_most, _HAS_MAXIMUM), (declared.below, _HAS_MAXIMUM | _EXCLUDES_MAXIMUM)):
        if bound is not None:
            parameter.maximum, parameter.flags = float(bound), parameter.flags | flags


def parameters_of(game: Any) -> list[Parameter]:
    """Of a class, or of an instance, whose values are then the defaults."""
    owner: type[Plugin] = game if isinstance(game, type) else type(game)
    found = []
    for key, declared in owner._declared.items():
        parameter = Parameter(key, declared.help or key.replace("_", " ").capitalize())
        if not _typed(parameter, _annotation(owner, key)):
            if declared != Declared():
                raise ValueError(
                    f"the parameter '{key}' of {owner.__name__} needs a type: bool, int, float, str, pathlib.Path, a "
                    "Literal of words, a list of these, or any of that or None"
                )
            continue  # data of the game's own, such as an array
        _limit(parameter, declared)
        default = getattr(game, key, REQUIRED)
        if isinstance(default, dataclasses.Field):
            raise ValueError(f"the parameter '{key}' of {owner.__name__} is a dataclass's field, but the class is none")
        # Values by class can stand only in a configuration.
        if (
            default is not REQUIRED
            and default is not None
            and not isinstance(default, Mapping)
            and not has_labels(default)
        ):
            parameter.default_yaml = yaml_line(default)
        found.append(parameter)
    return found


def is_complete(plugin: Any) -> bool:
    if is_plugin(plugin, Learner):
        return plugin.step is not Learner.step
    return hasattr(plugin, "step") or (hasattr(plugin, "reward") and hasattr(plugin, "transition"))


def _with_values(model: Any, values: dict[str, Any]) -> Any:
    """A copy. A constructor of its own may have used the old values, so it runs again, or they must stay."""
    if type(model).__init__ is Plugin.__init__:
        vars(game := copy.copy(model)).update(values)
        for key in list(vars(game)):
            if isinstance(getattr(type(game), key, None), functools.cached_property):
                delattr(game, key)
        return game
    changed = {key: value for key, value in values.items() if yaml_line(value) != yaml_line(getattr(model, key, None))}
    fields: set[str] = {own.name for own in dataclasses.fields(model)} if dataclasses.is_dataclass(model) else set()
    if stale := [key for key in changed if key not in fields]:
        raise ValueError(
            f"'{stale[0]}' cannot be changed, for the {model._kind}'s own __init__ may have used it. Move that work "
            f"to {'setup' if isinstance(model, Game) else 'start'}()"
        )
    return dataclasses.replace(model, **changed) if changed else copy.copy(model)


def _instance(plugin: Any, values: dict[str, Any]) -> Any:
    """From a class, or from an instance, which is copied for each use."""
    if isinstance(plugin, type):
        fields = getattr(plugin, "__dataclass_fields__", {})
        plugin = plugin(**{key: values[key] for key in values if key in fields})
    return _with_values(plugin, values)


def record_of(plugin: Any, as_model: Callable[[Any], object], name: str | None = None) -> Record:
    """Of a game or a learner."""
    owner = plugin if isinstance(plugin, type) else type(plugin)
    description = (owner.__doc__ or f"A {plugin._kind} in Python.").strip().partition("\n")[0]
    if is_plugin(plugin, Learner):
        return Record(
            LEARNER,
            name or plugin.name,
            description,
            lambda values, _: BoundLearner(_instance(plugin, values), as_model),
            plugin.version,
            parameters=parameters_of(plugin),
        )
    return _game_record(plugin, name, description)


def _game_record(game: Any, name: str | None, description: str) -> Record:
    def yaml_or_none(value: object) -> str | None:
        return None if value is None or value is REQUIRED else yaml_line(value)

    layers = {key: own if isinstance(own, Declared) else Declared(own) for key, own in game.layers.items()}
    return Record(
        _GAME,
        name or game.name,
        description,
        lambda values, note: BoundGame(_instance(game, values), note),
        game.version,
        game.equations and inspect.cleandoc(game.equations),
        game.source,
        yaml_or_none(game.default_graphon),
        parameters_of(game),
        [(key, own.help or key.capitalize(), yaml_or_none(own.default)) for key, own in layers.items()],
        list(game.populations),
    )


def graphon_record(function: Callable[..., Any], name: str) -> Record:
    return Record(_GRAPHON, name, "A function in Python.", lambda *_: BoundGraphon(function))


def operator_record(function: Callable[..., Any], name: str) -> Record:
    return Record(POLICY, name, "A function in Python.", lambda *_: BoundOperator(function))
