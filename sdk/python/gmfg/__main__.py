"""The gmfg command, which also loads games in Python."""

import os
import signal
import sys

from gmfg import _native
from gmfg._door import Caller


def main() -> int:
    for number in (signal.SIGINT, signal.SIGPIPE):  # as for a native program
        signal.signal(number, signal.SIG_DFL)
    return _native.command([os.fsencode(word) for word in sys.argv[1:]], Caller(in_process=False))[0]


if __name__ == "__main__":
    sys.exit(main())
