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


def as_table(value: Any) -> Any:
    """A DataArray of one or two dimensions with labels becomes a table. All else stays as it is."""
    if not (is_a(value, "xarray", "DataArray") and value.ndim in (1, 2) and value.indexes):
        return value
    return value.to_pandas()


def merely_counts(axis: Any) -> bool:
    """Whether its labels are 0, 1, 2 and so on, which pandas gives where there are none."""
    return axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis)))


def has_labels(value: Any) -> bool:
    return is_a(value, "xarray", "DataArray") or (is_table(value) and not all(map(merely_counts, value.axes)))


def refuse_labels(value: Any, key: str) -> None:
    if has_labels(value):
        advice = "Give .to_numpy() if they do not matter"
        if key.endswith(".sizes") or (key.startswith("game.") and key.count(".") == 1 and value.ndim == 1):
            advice = f"To match by name, give it as {'sizes_file' if key.endswith('.sizes') else 'by_class'}. {advice}"
        raise ValueError(f"{key}: the labels of this {type(value).__name__} would be ignored. {advice}")


def places(labels: Any, names: Sequence[str], what: str) -> Any:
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
        rows, columns = places(policy.index, states, "states"), places(policy.columns, actions, "actions")
        return policy.to_numpy()[rows][:, columns]
    steps = list(map(str, range(getattr(policy, "sizes", {}).get("step", 0))))
    names = {"step": steps, "label_class": classes, "state": states, "action": actions}
    if not set(getattr(policy, "dims", ["none"])) <= set(names):
        raise ValueError(f"a policy with labels needs the dimensions {', '.join(names)}, or only the last two")
    policy = policy.transpose(*(axis for axis in names if axis in policy.dims))
    return policy.isel(
        {
            axis: places(policy[axis].values, names[axis], f"axis {axis}")
            for axis in policy.dims
            if axis in policy.coords
        }
    ).values


def place_of(label_class: int | str | None, names: Sequence[str]) -> int | None:
    """From a class's name, or from its place if no other class has that number as its name."""
    if label_class is None:
        return None
    if isinstance(label_class, str):
        if names.count(label_class) != 1:
            raise ValueError(f"label_class: {names.count(label_class)} classes are called {label_class!r}")
        return names.index(label_class)
    if str(label_class) in names and names.index(str(label_class)) != label_class:
        raise ValueError(f"label_class: {label_class} is also the name of another class; give a name as text")
    if not -len(names) <= label_class < len(names):
        raise ValueError(f"label_class is {label_class}, but the classes run from 0 to {len(names) - 1}")
    return label_class
