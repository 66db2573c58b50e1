"""The top-level keys of a study with their types and meanings, for editors and `help`."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypedDict, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])
PathLike = str | os.PathLike[str]
#: A name, a decorated function, or either under "name" with its options.
Choice = str | Callable[..., object] | Mapping[str, object]
Measures = str | Callable[..., object] | Mapping[str, object] | Mapping[object, object]


class StudyKeys(TypedDict, total=False):
    """`mcsim.run` describes each."""

    code: PathLike | Sequence[PathLike] | None
    process: Choice
    innovations: Choice
    n: int | str
    grid: Mapping[str, object] | None
    cells: Sequence[Mapping[str, object]] | None
    statistics: Choice | Sequence[Choice]
    measures: Measures | Sequence[Measures] | None
    null_cell: Mapping[str, object] | None
    pairs: Sequence[Choice] | Sequence[Sequence[Choice]] | None
    replications: int
    seed: int
    common_random_numbers: bool
    target_mcse: float | None
    store: Literal["draws", "summary"]
    compile: bool
    title: str | None
    description: str | None
    symbols: Mapping[str, str] | None
    output: PathLike | None
    n_jobs: int
    backend: Literal["threads", "processes", "dask"] | None
    scheduler: object
    tls: Mapping[str, PathLike] | None
    block_size: int | None
    draws: bool
    progress: bool


_PARAMETERS = """\
study : str, path or dict
    The name of a shipped study, the path of a YAML file, or the keys below in a dict.
*overrides : str
    Changes in Hydra's syntax, such as ``"grid.n=[50,100]"``.
**keys : optional
    Any of the keys that follow. Each replaces the study's own key of that name.
code : path or list of paths
    Python files with your own processes, laws, statistics and measures.
process : str, function or dict
    What generates the series: a name, a decorated function, or a dict with `name` and options.
innovations : str, function or dict, default "normal"
    The law of the process's shocks.
n : int or str
    The sample size, unless the grid has it.
grid : dict
    Lists of values by parameter. Each combination is a cell.
cells : list of dicts
    Chosen combinations of values, each crossed with the grid.
statistics : str, function, dict or a list of these
    The tests, estimators and intervals to compute on each series.
measures : str, function, dict or a list of these
    What to report, with levels if need be, as in ``{"rejection": [0.01, 0.05]}``. By default
    each statistic gets those that suit it.
null_cell : dict
    The values that make the null true, for `size_adjusted_power`.
pairs : list of pairs of labels
    Tests whose rejection rates are also reported as a difference.
replications : int, default 10000
    For each cell. With `target_mcse` it is the cap.
seed : int, default 1
    With a cell's own parameters, it fixes all of that cell's draws.
common_random_numbers : bool, default False
    Whether all cells use the same shocks.
target_mcse : float
    Each cell grows until all its standard errors are this small.
store : {"draws", "summary"}, default "draws"
    Whether every draw is kept, or only counts, moments and a histogram.
compile : bool, default True
    False runs your own functions as plain Python.
title, description : str
    For tables and the report.
symbols : dict
    LaTeX maths to print for names, as in ``{"lm": "LM_n"}``.
output : path
    The folder for the results, from which a run resumes and grows. Without it none are written.
n_jobs : int, default -1
    The number of workers, or -1 for one on each core.
backend : {"threads", "processes", "dask"}
    By default threads, or processes where some code runs as plain Python.
scheduler : str, path, Client or cluster
    A Dask scheduler's address or file, or a Dask object that you have made.
tls : dict
    The files `ca_file`, `cert` and `key`, for a scheduler that asks for them.
block_size : int
    Replications in one task. By default it follows their speed. No result depends on it.
draws : bool, default False
    Whether `output` also gets every draw, as draws.parquet.
progress : bool, default True
    Whether a progress bar is shown."""


def describes_keys(function: Function) -> Function:
    """Puts the study's keys into the docstring, in place of the line {keys}."""
    function.__doc__ = (inspect.getdoc(function) or "").replace("{keys}", _PARAMETERS)
    return function
