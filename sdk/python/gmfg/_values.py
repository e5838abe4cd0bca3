"""Plain Python values, as the host takes them."""

import json
import math
import os
import re
from base64 import b64encode
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from gmfg import _native
from gmfg._masks import unmasked

# PyYAML reads 1e5 as text, and gmfg as a number.
_EXPONENT = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+")


def host_value(value: Any) -> Any:
    """Text becomes bytes, a number or a flag its word, and a mapping a tuple of pairs, less those that hold None."""
    if hasattr(value, "tolist"):
        value = unmasked(value, "an array in the configuration").tolist()
    if value is None or isinstance(value, _native.File | _native.Solution):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float | Real) and not isinstance(value, Integral):
        number = float(value)
        return repr(number) if math.isfinite(number) else repr(number).replace("inf", ".inf").replace("nan", ".nan")
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, str | os.PathLike):
        text = os.fsdecode(value)
        return text if _EXPONENT.fullmatch(text) else text.encode(errors="surrogateescape")
    if isinstance(value, Mapping):
        pairs = ((str(key).encode(errors="surrogateescape"), item) for key, item in value.items() if item is not None)
        return tuple((key, host_value(item)) for key, item in pairs)
    if isinstance(value, list | tuple | range):
        return list(map(host_value, value))
    raise ValueError(f"a configuration cannot hold a value of type {type(value).__name__}")


def _yaml(value: Any) -> str:
    if isinstance(value, bytes):
        try:
            return json.dumps(value.decode(), ensure_ascii=False)
        except UnicodeDecodeError:  # a path
            return f'!!binary "{b64encode(value).decode()}"'
    if isinstance(value, tuple):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value) + "}"
    return "[" + ", ".join(map(_yaml, value)) + "]" if isinstance(value, list) else value or "null"


def yaml_line(value: object) -> str:
    """As a plugin states its defaults."""
    return _yaml(host_value(value))
