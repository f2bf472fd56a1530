"""Recovers a network's links from the noise in its nodes' time series.

>>> import noise2net
>>> result = noise2net.infer(frame)
>>> graph = result.to_networkx()

`infer`, `compare`, `run`, `simulate`, `sweep` and `merge` are the commands of the noise2net
program, with its options as keywords. `load` opens what they have saved, and `NetworkEstimator`
serves scikit-learn.
"""

import math
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from . import memory_cap
from .errors import (
    ComputationError,
    DataError,
    Error,
    FileError,
    LimitError,
    Noise2NetWarning,
    OptionError,
    Stopped,
)

if TYPE_CHECKING:
    from .commands import compare, infer, load, merge, run, simulate, sweep
    from .comparison import Comparison
    from .estimator import NetworkEstimator as NetworkEstimator  # noqa: F401
    from .result import Result
    from .series import Series

    __version__: str

# The plots and the converter import NumPy before any of their own code runs.
if math.isfinite(memory_cap.memory_cap()):
    memory_cap.import_within_cap("numpy")

# NetworkEstimator is left out, so that `import *` works without scikit-learn.
__all__ = [
    "Comparison",
    "ComputationError",
    "DataError",
    "Error",
    "FileError",
    "LimitError",
    "Noise2NetWarning",
    "OptionError",
    "Result",
    "Series",
    "Stopped",
    "compare",
    "infer",
    "load",
    "merge",
    "run",
    "simulate",
    "sweep",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the plots and the converter work without the compiled part."""
    if name == "__version__":
        return memory_cap.import_within_cap("._core").version()
    if name == "NetworkEstimator":
        return memory_cap.import_within_cap(".estimator").NetworkEstimator
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(memory_cap.import_within_cap(".commands"), name)


def __dir__() -> list[str]:
    optional = ["NetworkEstimator"] if find_spec("sklearn") else []
    return [*__all__, *optional, "__version__"]
