"""Keeps OpenBLAS within a cap on memory, such as `ulimit -v`.

OpenBLAS maps a large buffer for each thread, and retries for ever if that fails. NumPy may have a
copy of its own, which src/linalg/blas_memory.cpp does not reach.
"""

import functools
import math
import mmap
import os
import resource
from importlib import import_module
from types import ModuleType

from .errors import LimitError

BUFFER_BYTES = 129 << 20
BYTES_FOR_PROGRAM = 500e6  # with the libraries and the first buffer
SHARE_FOR_THREADS = 0.25  # of what is beyond that; the rest is for the data
THREADS = "OPENBLAS_NUM_THREADS"


def memory_cap() -> float:
    caps = [resource.getrlimit(each)[0] for each in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=math.inf)


def lack_of_memory(what: str = "out of memory") -> LimitError:
    mention = f" (ulimit -v or -d is {memory_cap() / 1024:.0f})"
    return LimitError(what + mention * math.isfinite(memory_cap()))


def import_within_cap(name: str) -> ModuleType:
    """Imports a module. An OpenBLAS that comes with it starts no more threads than fit."""
    fitting = 1 + SHARE_FOR_THREADS * max(0, memory_cap() - BYTES_FOR_PROGRAM) / BUFFER_BYTES
    before = os.environ.get(THREADS)
    asked = (before or os.environ.get("OMP_NUM_THREADS") or "").strip()
    if (asked.isdecimal() and int(asked) or os.cpu_count() or 1) <= fitting:
        return import_module(name, __package__)
    os.environ[THREADS] = str(int(fitting))
    try:
        return import_module(name, __package__)
    finally:
        del os.environ[THREADS]
        if before is not None:
            os.environ[THREADS] = before


@functools.cache
def reserve_numpy_buffer() -> None:
    """Makes NumPy's OpenBLAS map the buffer for its caller, which it keeps, or raises an error."""
    import numpy as np

    try:
        mmap.mmap(-1, BUFFER_BYTES, mmap.MAP_PRIVATE).close()
    except OSError:
        raise lack_of_memory("too little memory is left for NumPy's OpenBLAS") from None
    np.linalg.inv(np.eye(2))
