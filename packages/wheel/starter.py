"""Becomes the program noise2net, which the wheel keeps beside its libraries."""

import os
import sys

# Importing the package would take longer, and might find a build on PYTHONPATH without the program.
for folder in sys.path:
    program = os.path.join(folder, "noise2net", "_program")
    if os.path.isfile(program):
        os.execv(program, sys.argv)
sys.exit("noise2net: error: its package is not in this Python's path; install the wheel again")
