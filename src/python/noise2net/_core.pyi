"""The compiled part, whose source is in src/python/bindings."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any

from numpy.typing import NDArray

FORMAT_VERSION: int

class Kind(Enum):
    NUMBERS = 0
    INDEX = 1
    SECONDS = 2
    TEXTS = 3

class Inputs:
    def add_arrays(
        self, name: str, arrays: Mapping[str, NDArray[Any]], texts: Mapping[str, list[str]], /
    ) -> None: ...
    def add_table(
        self, name: str, columns: Sequence[tuple[str, Kind, NDArray[Any], list[str]]], /
    ) -> None: ...
    def add_image(self, name: str, image: bytes, /) -> None: ...
    def add_text(self, name: str, text: bytes, /) -> None: ...

def execute(
    command: str,
    options: Sequence[tuple[str, bytes]],
    configs: Sequence[bytes],
    files: Sequence[bytes],
    inputs: Inputs,
    comm: int | None,
    listen: Callable[[list[tuple[str, str, bool]], str, float], None],
    /,
) -> tuple[str, bytes, bytes]:
    """Returns the summary, and either the output's bytes or its path."""

def read_numbers(cells: list[str], source: str) -> list[float]: ...
def role_of_axis(name: str) -> str: ...
def try_opening(path: bytes, dataset: bytes, /) -> bool: ...
def describe_options(command: str, /) -> list[dict[str, Any]]: ...
def is_generator(network: bytes, /) -> bool: ...
def makes_matrices(estimator: str, /) -> bool: ...
def sweep_columns() -> list[str]: ...
def name_of_mpi() -> str: ...
def version() -> str: ...
