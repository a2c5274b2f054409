"""Runs the script that follows with its memory locked, where that is allowed, so that a busy disk cannot hold it up."""

import ctypes
import runpy
import sys

CURRENT_AND_FUTURE_PAGES = 3

ctypes.CDLL(None).mlockall(CURRENT_AND_FUTURE_PAGES)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
