"""An exception crosses the host as text, by which it is found again."""

import os
import traceback
from collections import deque

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_MOST_BYTES = 850  # a message of the ABI has 1024, and the host adds the place
_BAD_INPUT, _OUT_OF_MEMORY = 1, 3  # of gmfg::binding::Fault
_reported: deque[tuple[str, BaseException]] = deque(maxlen=16)


def _shortened(text: str, most_bytes: int) -> str:
    return text.encode(errors="replace")[:most_bytes].decode(errors="ignore")


def account_of(fault: BaseException) -> str:
    """The exception, after as many of the last frames of the user's own code as fit."""
    frames = [frame for frame in traceback.extract_tb(fault.__traceback__) if not frame.filename.startswith(_PACKAGE)]
    if not frames and isinstance(fault, ValueError):
        return _shortened(str(fault), _MOST_BYTES)
    text = _shortened("".join(traceback.format_exception_only(fault)).strip(), _MOST_BYTES * 2 // 3)
    # The first frame is the method itself, which matters more than a library's insides.
    lines = [f'  File "{own.filename}", line {own.lineno}, in {own.name}\n    {own.line}\n' for own in frames]
    while len(lines) > 1 and len("".join([*lines, text]).encode(errors="replace")) > _MOST_BYTES - 40:
        del lines[1]
    head = _shortened("".join(lines), _MOST_BYTES - 40 - len(text.encode()))
    return f"Traceback (most recent call last):\n{head}{text}" if head else text


def report(fault: BaseException) -> str:
    text = account_of(fault)
    _reported.append((text, fault))
    return text


def exception_for(kind: int, said: bytes) -> BaseException:
    """For a fault of the host's: the exception that it tells of, if a plugin in Python has raised one."""
    message = said.decode(errors="replace")
    account, cause = next((own for own in reversed(list(_reported)) if own[0] in message), ("", None))
    if kind == _BAD_INPUT:
        refusal = ValueError(message)
        refusal.__cause__ = cause
        return refusal
    if cause is None:
        return MemoryError() if kind == _OUT_OF_MEMORY else RuntimeError(message)
    cause.add_note("In the " + message.replace(account, "").strip().removesuffix(":"))
    return cause
