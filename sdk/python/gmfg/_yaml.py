"""Plain Python values as one line of YAML."""

import json
import math
import os
import re
from base64 import b64encode
from collections.abc import Mapping
from numbers import Integral, Real

from gmfg._masks import unmasked

# PyYAML reads 1e5 as text, and gmfg as a number.
_EXPONENT = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+")


def _text(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:  # a path that is not UTF-8
        return f'!!binary "{b64encode(os.fsencode(text)).decode()}"'
    return text if _EXPONENT.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def yaml_line(value: object) -> str:
    """A key whose value is None is left out."""
    if hasattr(value, "tolist"):
        value = unmasked(value, "an array in the configuration").tolist()
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        return repr(number) if math.isfinite(number) else repr(number).replace("inf", ".inf").replace("nan", ".nan")
    if isinstance(value, str | os.PathLike):
        return _text(os.fsdecode(value))
    if isinstance(value, Mapping):
        items = (f"{_text(str(key))}: {yaml_line(item)}" for key, item in value.items() if item is not None)
        return "{" + ", ".join(items) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(yaml_line, value)) + "]"
    raise ValueError(f"a configuration cannot hold a value of type {type(value).__name__}")
