"""Runs a call without `comm` in a *helper* process, if this one is part of a launcher's job.

Starting MPI here would wait for the job's other ranks, which may never call. Starting it for this
process alone would give mpi4py a world of one rank, if the script imports that later. And a forked
worker that used its parent's MPI would take the parent's messages. A process that has loaded a
different MPI needs a helper too, as the two would be mixed up.
"""

import gc
import os
import pickle
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from .. import _core
from ..errors import ComputationError, LimitError
from .ranks import shares_process_with_another_mpi

LAUNCHERS_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD")
FRESH_HELPER = """
import pickle, sys
sys.path[:] = sys.argv[2:]
from noise2net.calls.helper import serve, socket
channel = socket.socket(fileno=int(sys.argv[1]))
serve(channel, *pickle.load(channel.makefile("rb")))
"""


def was_forked() -> bool:
    """Asks the kernel, as the fork may have come before the import of this package."""
    forked_without_exec = 0x40
    flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
    return bool(int(flags) & forked_without_exec)


def needs_helper() -> bool:
    if shares_process_with_another_mpi():
        return True
    in_job = any(name in os.environ for name in LAUNCHERS_VARIABLES)
    return in_job and (not _core.mpi_has_started() or was_forked())


class RecordedInputs(list[tuple[str, tuple[Any, ...]]]):
    """Stands in for `_core.Inputs`, which cannot be pickled, and lists the calls to it."""

    def __getattr__(self, method: str) -> Callable[..., None]:
        if not method.startswith("add_"):
            raise AttributeError(method)
        return lambda *arguments: self.append((method, arguments))


def send(channel: socket.socket, message: object) -> None:
    with channel.makefile("wb") as stream:
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)


def receive(stream: BinaryIO) -> Any:
    try:
        return pickle.load(stream)
    except (EOFError, ConnectionError, pickle.UnpicklingError):
        return "error", None


def serve(
    channel: socket.socket, arguments: Any, recorded: RecordedInputs, handled: list[int]
) -> NoReturn:
    """Works in the helper. Once the caller is gone or has hung up, a report fails and stops it."""
    try:
        gc.disable()  # the garbage is the caller's, and may own files
        for number in {*handled, signal.SIGPIPE}:  # a launcher signals the whole process group
            signal.signal(number, signal.SIG_IGN)
        _core.leave_job()
        inputs = _core.Inputs()
        for method, given in recorded:
            getattr(inputs, method)(*given)
        command, options, configs, files = arguments
        report = lambda *status: send(channel, ("status", status))  # noqa: E731
        outcome = _core.execute(command, options, configs, files, inputs, None, report)
        send(channel, ("done", outcome))
    except Exception as error:
        send(channel, ("error", error))
    finally:
        _core.end_mpi()
        os._exit(0)


def start_helper(ours: socket.socket, theirs: socket.socket, *task: Any) -> Callable[[], int]:
    """Returns a function that waits for the helper's exit status. A fork needs no copy of the data,
    but would inherit an MPI that has started, or a different one."""
    if not shares_process_with_another_mpi() and not _core.mpi_has_started():
        pid = os.fork()
        if pid == 0:
            ours.close()
            serve(theirs, *task)
        theirs.close()
        return lambda: os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    search_path = [os.fspath(Path(__file__).parents[2]), *map(str, sys.path)]
    command = [sys.executable, "-c", FRESH_HELPER, str(theirs.fileno()), *search_path]
    process = subprocess.Popen(command, pass_fds=[theirs.fileno()])
    theirs.close()
    with suppress(ConnectionError):  # the exit status tells of that
        send(ours, task)
    return process.wait


def execute_in_helper(arguments: Any, inputs: RecordedInputs, listen: Callable[..., None]) -> Any:
    """Does what `_core.execute` does. `arguments` are the ones that it takes before the inputs."""
    handled = [int(each) for each in signal.valid_signals() if callable(signal.getsignal(each))]
    ours, theirs = socket.socketpair()
    with ours, theirs, ours.makefile("rb") as stream:
        ours.setblocking(True)  # whatever socket.setdefaulttimeout says
        theirs.setblocking(True)
        try:
            wait = start_helper(ours, theirs, arguments, inputs, handled)
        except OSError as error:
            raise LimitError(f"cannot start a process to work in: {error.strerror}") from None
        try:
            while (message := receive(stream))[0] == "status":
                listen(*message[1])
        finally:
            ours.shutdown(socket.SHUT_RDWR)  # unlike closing, this counts if forks hold copies
            status = None
            with suppress(ChildProcessError):  # if the script ignores SIGCHLD
                status = wait()
    if message[0] == "done":
        return message[1]
    raise message[1] or ComputationError(f"the working process has died with status {status}")
