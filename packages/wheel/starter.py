"""Becomes the program noise2net, which the wheel keeps beside its libraries."""

import os
import sys

# PyPI's MPICH aborts under Open MPI's launcher. Without these, the program names the right one.
environment = {name: value for name, value in os.environ.items() if not name.startswith("PMIX_")}

# Importing the package would take longer, and might find a build on PYTHONPATH without the program.
for folder in sys.path:
    program = os.path.join(folder, "noise2net", "_program")
    if os.path.isfile(program):
        os.execve(program, sys.argv, environment)
sys.exit("noise2net: error: its package is not in this Python's path; install the wheel again")
