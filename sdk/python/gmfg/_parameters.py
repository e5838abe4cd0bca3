"""What games and learners in Python share: a name, and parameters that a configuration can set."""

import dataclasses
import inspect
import re
from typing import Any, ClassVar, TypeVar, cast

_T = TypeVar("_T")
REQUIRED: Any = dataclasses.MISSING


@dataclasses.dataclass(frozen=True)
class Declared:
    default: Any = None
    help: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None


def parameter(
    default: _T = REQUIRED,
    help: str = "",
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> _T:
    """A parameter's default with its line of help and its limits. Without a default, users must give it."""
    return cast(_T, Declared(default, help, at_least, above, at_most, below))


class Plugin:
    name: str
    """By default that of the class, in snake case."""
    version: str = "1.0.0"

    _kind: ClassVar[str] = "plugin"
    _host_keys: ClassVar[tuple[str, ...]] = ()  # that stand beside its parameters
    _declared: ClassVar[dict[str, Declared]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower().lstrip("_")
        cls._declared = {
            key: own for base in reversed(cls.__mro__) for key, own in vars(base).get("_declared", {}).items()
        }
        reserved = {key for base in cls.__mro__ if "_kind" in vars(base) for key in inspect.get_annotations(base)}
        annotated = [key for key in inspect.get_annotations(cls) if key[0] != "_" and key not in reserved]
        for key in [*annotated, *(key for key, value in vars(cls).items() if isinstance(value, Declared))]:
            value = vars(cls).get(key, REQUIRED)
            if isinstance(value, Declared):
                cls._declared[key] = value
                delattr(cls, key) if value.default is REQUIRED else setattr(cls, key, value.default)
            else:
                cls._declared.setdefault(key, Declared())

    def __init__(self, **parameters: Any) -> None:
        keys = [*self._declared, *self._host_keys]
        if unknown := [key for key in parameters if key not in keys]:
            raise ValueError(
                f"unknown key '{unknown[0]}' for {self._kind} '{self.name}'. The keys are: {', '.join(keys)}"
            )
        vars(self).update(parameters)


def is_plugin(value: object, kind: type = Plugin) -> bool:
    """An instance or a class."""
    return isinstance(value, kind) or (isinstance(value, type) and issubclass(value, kind))
