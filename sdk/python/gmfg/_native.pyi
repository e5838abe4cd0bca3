from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gmfg._door import Caller
from gmfg._plugins.record import Record

# The exit status, the error, the facts as JSON, and the files of a run without a folder.
_Reply: TypeAlias = tuple[int, bytes, bytes, dict[str, NDArray[np.uint8]]]

version: str

class Guest:
    def __init__(self, record: Record) -> None: ...

class Stop:
    def ask(self) -> None: ...

def command(words: list[bytes], caller: Caller, /) -> _Reply: ...
def check_run(folder: bytes, /) -> _Reply: ...
def mix(configuration: bytes, caller: Caller, numbers: NDArray[np.float64], /) -> _Reply: ...
