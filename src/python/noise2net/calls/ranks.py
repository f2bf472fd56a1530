"""Lets the ranks of an mpi4py communicator make one call together, or fail together."""

import ctypes
import sys
import zlib
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .. import _core
from ..errors import Error, OptionError

T = TypeVar("T")


def fingerprint(value: Any) -> object:
    """Returns a cheap digest that shows if ranks pass different values, such as their own parts."""
    if isinstance(value, (list, tuple)):
        return [fingerprint(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): fingerprint(item) for key, item in value.items()}
    if isinstance(value, (np.ndarray, pd.DataFrame)) and value.ndim > 0:
        rows = np.asarray(value[:: len(value) // 16 + 1])
        content = repr(rows.tolist()).encode() if rows.dtype == object else rows.tobytes()
        return value.shape, zlib.crc32(content)
    if hasattr(value, "number_of_edges"):
        return len(value), value.number_of_edges()
    return value if isinstance(value, (str, int, float)) else type(value).__name__


def shares_process_with_another_mpi() -> bool:
    """An MPI that is loaded for the whole process, as by mpi4py, takes the calls meant for ours."""
    theirs, ours = (
        ctypes.cast(getattr(ctypes.CDLL(scope), "PMPI_Init", 0), ctypes.c_void_p).value
        for scope in (None, _core.__file__)
    )
    return theirs not in (None, ours)


class Ranks:
    def __init__(self, comm: Any) -> None:
        self._comm = comm
        self.handle: int | None = None
        self.size, self.is_first = 1, True
        if comm is None:
            return
        mpi = sys.modules.get("mpi4py.MPI")
        if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
            raise OptionError("`comm` needs a communicator of mpi4py, such as MPI.COMM_WORLD")
        theirs, ours = mpi.Get_library_version().replace("\t", " "), _core.name_of_mpi()
        if shares_process_with_another_mpi() or not theirs.startswith(ours):
            ours = "another" if theirs.startswith(ours) else ours
            raise OptionError(
                f"`comm` is from {theirs.splitlines()[0].split(',')[0]}, but noise2net was built "
                f"with {ours}; install both with the same MPI"
            )
        if not mpi.Is_initialized() or mpi.Is_finalized():
            raise OptionError("`comm` needs an MPI that is initialised, and not yet finalised")
        self.handle, self.size, self.is_first = comm.py2f(), comm.size, comm.rank == 0

    def check_same(self, arguments: Mapping[str, Any]) -> None:
        """Raises an error if a rank's argument is neither None nor the same as the first rank's."""
        if self.size == 1:
            return
        mine = {name: fingerprint(value) for name, value in arguments.items() if value is not None}
        firsts = self._comm.bcast(mine)
        differing = [name for name in mine if mine[name] != firsts.get(name)]
        for rank, names in enumerate(self._comm.allgather(differing)):
            if rank > 0 and names:
                raise OptionError(
                    f"ranks 0 and {rank} differ in `{names[0]}`; pass the same on all ranks, or "
                    "the whole of it on rank 0 and None on the others"
                )

    def from_first(self, work: Callable[[], T]) -> T:
        """Calls `work` on the first rank, and returns its value or raises its error on all."""
        if self.size == 1:
            return work()
        outcome: Any = None
        if self.is_first:
            try:
                outcome = work()
            except Exception as error:
                is_picklable = isinstance(error, Error) or type(error).__module__ == "builtins"
                self._comm.bcast(error if is_picklable else Error(repr(error)))
                raise
        outcome = self._comm.bcast(outcome)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome  # type: ignore[no-any-return]
