"""NumPy drops a mask wherever it converts an array, and the hidden numbers would then count."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmfg._labels import is_a


def is_masked(value: Any) -> bool:
    """Whether this array, or one in these nested lists, has a masked entry."""
    if "numpy.ma" not in sys.modules:
        return False
    if isinstance(value, list | tuple):
        return not set(map(type, value)) <= {float, int, bool, str} and any(map(is_masked, value))
    return is_a(value, "numpy.ma", "MaskedArray") and bool(np.count_nonzero(np.ma.getmask(value)))


def real_array(value: Any, what: str) -> NDArray[np.float64]:
    """As float64, and without a copy if it is that already."""
    if type(value) is np.ndarray and value.dtype == np.float64 and value.flags.aligned:
        return value
    try:
        array = np.asarray(unmasked(value, what))
    except ValueError as fault:
        raise fault if is_masked(value) else ValueError(f"{what}: its rows differ in length") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{what}: expected an array of real numbers, found {type(value).__name__} of {array.dtype}")
    return array.astype(np.float64)


def unmasked(value: Any, what: str) -> Any:
    """The same value. `what` names it if it is refused."""
    if is_masked(value):
        raise ValueError(
            f"{what} has masked entries, and the mask would be ignored. Say what they count as, such as by .filled(0)"
        )
    return value
