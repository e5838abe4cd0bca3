"""The labels of pandas and xarray objects, which must be followed or refused, and never ignored."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np


def is_a(value: object, module: str, name: str) -> bool:
    """Nothing is imported: whoever has such a value has done that."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_table(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame") or is_a(value, "pandas", "Series")


def merely_counts(axis: Any) -> bool:
    """Whether its labels are 0, 1, 2 and so on, which pandas gives where there are none."""
    return axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis)))


def has_labels(value: Any) -> bool:
    return is_a(value, "xarray", "DataArray") or (is_table(value) and not all(map(merely_counts, value.axes)))


def refuse_labels(value: Any, key: str) -> None:
    if has_labels(value):
        other = ", or as sizes_file, which is matched by name" if key.endswith(".sizes") else ""
        raise ValueError(f"{key}: the labels of this {type(value).__name__} would be ignored. Give .to_numpy(){other}")


def _places(labels: Any, names: Sequence[str], what: str) -> Any:
    """Where each of the game's names stands among the labels, which may also be their numbers."""
    own, numbers = list(map(str, labels)), list(map(str, range(len(names))))
    if own == list(names):
        return slice(None)
    for wanted in (names, numbers):
        if sorted(own) == sorted(set(wanted)) and len(own) == len(wanted):
            place = {label: at for at, label in enumerate(own)}
            return [place[name] for name in wanted]
    raise ValueError(f"the policy's labels for the {what} are {own[:8]}, but the game has {list(names[:8])}")


def in_order(policy: Any, classes: Sequence[str], states: Sequence[str], actions: Sequence[str]) -> Any:
    """A DataFrame of states and actions, or an array like Result.to_xarray().policy, in the game's own order."""
    if is_a(policy, "pandas", "DataFrame"):
        rows, columns = _places(policy.index, states, "states"), _places(policy.columns, actions, "actions")
        return policy.to_numpy()[rows][:, columns]
    steps = list(map(str, range(getattr(policy, "sizes", {}).get("step", 0))))
    names = {"step": steps, "label_class": classes, "state": states, "action": actions}
    if not set(getattr(policy, "dims", ["none"])) <= set(names):
        raise ValueError(f"a policy with labels needs the dimensions {', '.join(names)}, or only the last two")
    policy = policy.transpose(*(axis for axis in names if axis in policy.dims))
    return policy.isel(
        {
            axis: _places(policy[axis].values, names[axis], f"axis {axis}")
            for axis in policy.dims
            if axis in policy.coords
        }
    ).values
