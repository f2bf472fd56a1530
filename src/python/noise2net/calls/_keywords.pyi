"""Written by tests/python/keyword_stubs.py from the option table. Do not edit."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Generic, Literal, TypedDict, TypeVar

_Path = str | PathLike[str]
_List = str | float | Iterable[Any]

# These stand for one value in most commands, and for one or several in a sweep.
_Int = TypeVar("_Int")
_Float = TypeVar("_Float")
_Str = TypeVar("_Str")
_Ints = int | str | Iterable[int]
_Floats = float | str | Iterable[float]
_Strs = str | Iterable[str]

class _Common(TypedDict, total=False):
    config: _Path | Iterable[_Path] | None
    comm: Any
    progress: bool | Callable[[str, float], object]
    output: _Path | None
    force: bool | None
    io_hints: str | Mapping[str, Any] | None

class _System(TypedDict, Generic[_Float, _Str], total=False):
    network_format: _Str | None
    coupling: _Float | None
    noise: _Float | None
    interval: _Float | None
    teams: int | Literal["auto"] | None
    ranks: int | None

class _Simulation(TypedDict, Generic[_Int, _Float, _Str], total=False):
    network: Any
    nodes: _Int | None
    mean_degree: _Float | None
    rewire: _Float | None
    modules: _Int | None
    mixing: _Float | None
    dimension: _Int | None
    exponent: _Float | None
    directed: bool | None
    weighted: bool | None
    repulsive: _Float | None
    repulsive_strength: _Float | None
    dynamics: _Path | Iterable[_Path] | None
    set: str | Mapping[str, Any] | None
    noise_max: _Float | None
    noise_time: _Float | None
    common_noise: _Float | None
    delay: _Float | None
    hidden: _Float | None
    measurement_noise: _Float | None
    frequency_min: _Float | None
    frequency_max: _Float | None
    rossler_a: _Float | None
    rossler_b: _Float | None
    rossler_c: _Float | None
    samples: _Int | Literal["auto"] | None
    target_errors: _Float | None
    max_samples: _Int | None
    replicas: _Int | None
    dt: _Float | None
    burn_in: _Float | None
    scheme: _Str | None
    seed: int | None

class _Inference(TypedDict, Generic[_Int, _Str], total=False):
    estimator: _Str | None
    lag: _Int | None
    two_lags: bool | None
    equal_noise: bool | None
    precision: _Str | None
    solver: _Str | None
    threshold: _Str | None

class Infer(_Common, _System[float, str], _Inference[int, str], total=False):
    dataset: str | None
    transpose: bool | None
    layout: _List | None
    columns: _List | None
    header: int | str | None
    time_column: int | str | None
    segment_by: _List | None
    missing: _List | None
    covariates: _List | None
    phases: bool | None
    reject_outliers: bool | None
    detrend: bool | None
    standardise: bool | None
    inverse: str | None
    truth: Any
    allowed: Any
    known: Any
    window: int | None
    step: int | None
    each: int | str | None
    fdr: float | None
    edges: _Path | None
    matrices: bool | None

class Run(_Common, _System[float, str], _Simulation[int, float, str],
        _Inference[int, str], total=False):
    allowed: Any
    known: Any
    checkpoint: _Path | None
    checkpoint_every: float | None
    time_limit: float | None
    edges: _Path | None
    matrices: bool | None

class Simulate(_Common, _System[float, str], _Simulation[int, float, str], total=False):
    ...

class Sweep(_Common, _System[_Floats, _Strs], _Simulation[_Ints, _Floats, _Strs],
        _Inference[_Ints, _Strs], total=False):
    realizations: int | None
    ranks_per_run: int | None
    shard: str | None
    paired: bool | None
    checkpoint: _Path | None
    checkpoint_every: float | None
    time_limit: float | None
    table: _Path | None

class Merge(_Common, total=False):
    partial: bool | None
    table: _Path | None

class Compare(_Common, total=False):
    fdr: float | None
    split: int | None
    paired: bool | None
    edges: _Path | None
