"""What noise2net-plot and noise2net-convert share: every failure is one line and an exit status."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from io import StringIO

from .memory_cap import lack_of_memory


def run_command(name: str, work: Callable[[], None], faults: tuple[type[Exception], ...]) -> int:
    """Returns the exit status. `faults` are the exceptions that blame the user's input."""

    def fail(message: object, status: int) -> int:
        print(f"{name}: error: {message}", file=sys.stderr)
        return status

    try:
        with redirect_stdout(StringIO()) as output:
            work()
    except SystemExit as ending:  # of argparse, which may have printed the help
        if ending.code:
            raise
    except faults as error:
        return fail(error, 2)
    except MemoryError:
        return fail(lack_of_memory(), 1)
    try:
        if output.getvalue():
            print(output.getvalue(), end="", flush=True)
    except OSError as error:
        # The interpreter would try again at its exit, and print a second message.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return fail(f"cannot write to standard output: {error.strerror}", 1)
    return 0
