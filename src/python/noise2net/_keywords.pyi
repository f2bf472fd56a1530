"""Written by keyword_stubs.py from the option table. Do not edit."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

_Path = str | PathLike[str]
_List = str | float | Iterable[Any]

class _Common(TypedDict, total=False):
    config: _Path | Iterable[_Path] | None
    comm: Any
    progress: bool | Callable[[str, float], object]

class Infer(_Common, total=False):
    network_format: str | None
    coupling: float | None
    noise: float | None
    interval: float | None
    estimator: str | None
    lag: int | None
    two_lags: bool | None
    equal_noise: bool | None
    precision: str | None
    solver: str | None
    threshold: str | None
    dataset: str | None
    transpose: bool | None
    layout: _List | None
    columns: _List | None
    header: int | str | None
    time_column: int | str | None
    segment_by: _List | None
    missing: _List | None
    phases: bool | None
    reject_outliers: bool | None
    detrend: bool | None
    standardise: bool | None
    inverse: str | None
    truth: Any
    teams: int | Literal["auto"] | None
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None
    edges: _Path | None
    matrices: bool | None
    ranks: int | None

class Run(_Common, total=False):
    network: Any
    network_format: str | None
    nodes: int | None
    mean_degree: float | None
    rewire: float | None
    directed: bool | None
    weighted: bool | None
    dynamics: str | None
    coupling: float | None
    noise: float | None
    noise_max: float | None
    measurement_noise: float | None
    frequency_min: float | None
    frequency_max: float | None
    rossler_a: float | None
    rossler_b: float | None
    rossler_c: float | None
    samples: int | Literal["auto"] | None
    target_errors: float | None
    max_samples: int | None
    replicas: int | None
    interval: float | None
    dt: float | None
    burn_in: float | None
    scheme: str | None
    seed: int | None
    estimator: str | None
    lag: int | None
    two_lags: bool | None
    equal_noise: bool | None
    precision: str | None
    solver: str | None
    threshold: str | None
    teams: int | Literal["auto"] | None
    checkpoint: _Path | None
    checkpoint_every: float | None
    time_limit: float | None
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None
    edges: _Path | None
    matrices: bool | None
    ranks: int | None

class Simulate(_Common, total=False):
    network: Any
    network_format: str | None
    nodes: int | None
    mean_degree: float | None
    rewire: float | None
    directed: bool | None
    weighted: bool | None
    dynamics: str | None
    coupling: float | None
    noise: float | None
    noise_max: float | None
    measurement_noise: float | None
    frequency_min: float | None
    frequency_max: float | None
    rossler_a: float | None
    rossler_b: float | None
    rossler_c: float | None
    samples: int | Literal["auto"] | None
    target_errors: float | None
    max_samples: int | None
    replicas: int | None
    interval: float | None
    dt: float | None
    burn_in: float | None
    scheme: str | None
    seed: int | None
    teams: int | Literal["auto"] | None
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None
    ranks: int | None

class Sweep(_Common, total=False):
    network: Any
    network_format: str | Iterable[str] | None
    nodes: int | str | Iterable[int] | None
    mean_degree: float | str | Iterable[float] | None
    rewire: float | str | Iterable[float] | None
    directed: bool | None
    weighted: bool | None
    dynamics: str | Iterable[str] | None
    coupling: float | str | Iterable[float] | None
    noise: float | str | Iterable[float] | None
    noise_max: float | str | Iterable[float] | None
    measurement_noise: float | str | Iterable[float] | None
    frequency_min: float | str | Iterable[float] | None
    frequency_max: float | str | Iterable[float] | None
    rossler_a: float | str | Iterable[float] | None
    rossler_b: float | str | Iterable[float] | None
    rossler_c: float | str | Iterable[float] | None
    samples: int | str | Iterable[int] | None
    target_errors: float | str | Iterable[float] | None
    max_samples: int | str | Iterable[int] | None
    replicas: int | str | Iterable[int] | None
    interval: float | str | Iterable[float] | None
    dt: float | str | Iterable[float] | None
    burn_in: float | str | Iterable[float] | None
    scheme: str | Iterable[str] | None
    seed: int | None
    estimator: str | Iterable[str] | None
    lag: int | str | Iterable[int] | None
    two_lags: bool | None
    equal_noise: bool | None
    precision: str | Iterable[str] | None
    solver: str | Iterable[str] | None
    threshold: str | Iterable[str] | None
    realizations: int | None
    ranks_per_run: int | None
    shard: str | None
    teams: int | Literal["auto"] | None
    checkpoint: _Path | None
    checkpoint_every: float | None
    time_limit: float | None
    table: _Path | None
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None

class Merge(_Common, total=False):
    table: _Path | None
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None
