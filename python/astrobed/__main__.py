"""The `astrobed` command, in a process that can load Python components."""

import io
import os
import signal
import sys

from astrobed import _native
from astrobed._loader import Loader

AFTER_SIGINT = 130


def main() -> int:
    """Runs the command line on this process's arguments, and gives its exit status."""
    # The nodes of a launch then start this same Python.
    os.environ["ASTROBED_PYTHON"] = sys.executable
    # `sim` keeps Python's handler too, so that Ctrl-C ends a step that would never return.
    signal.signal(signal.SIGINT, signal.default_int_handler if sys.argv[1:2] == ["sim"] else signal.SIG_DFL)
    # A node ends its Python without warning, and what a component printed must be out by then.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    try:
        return _native.run_command(["astrobed", *sys.argv[1:]], Loader())
    except KeyboardInterrupt:
        return AFTER_SIGINT


if __name__ == "__main__":
    sys.exit(main())
