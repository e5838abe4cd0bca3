"""The gmfg command, which also loads games and learners in Python."""

import os
import signal
import sys

from gmfg import _native
from gmfg._plugins.finding import Plugins


def _as_model(handle: _native.Model) -> object:
    from gmfg._model import Model  # only now, for it takes NumPy

    return Model._of(handle)


def main() -> int:
    for number in (signal.SIGINT, signal.SIGPIPE):  # as for a native program
        signal.signal(number, signal.SIG_DFL)
    # -P keeps a folder named gmfg in the working directory from hiding the package.
    program = [os.fsencode(word) for word in (sys.executable, "-P", "-m", "gmfg")]
    return _native.run_program([os.fsencode(word) for word in sys.argv[1:]], program, Plugins(_as_model))


if __name__ == "__main__":
    sys.exit(main())
