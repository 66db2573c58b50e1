"""The keys that say how a study runs. None of them changes a number."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import Rule, check_keys, read_parameters, within

_JOBS = Rule(lambda jobs: 0 < abs(jobs) <= 1024, "from 1 to 1024, or -1 for all cores")


@dataclass(frozen=True)
class Settings:
    output: Path | None = None
    n_jobs: Annotated[int, _JOBS] = -1
    backend: Literal["threads", "processes", "dask"] | None = None
    scheduler: str | None = None
    block_size: Annotated[int, within(1, 10**7)] | None = None
    draws: bool = False
    progress: bool = True


RUN_KEYS = read_parameters(Settings)


def read_settings(config: Mapping[str, Any]) -> Settings:
    output = config.get("output")
    if output is not None and (not isinstance(output, str | os.PathLike) or output == ""):
        raise ConfigError(f"output = {output!r} is not allowed: it must be the path of a folder.")
    values = check_keys(RUN_KEYS, {**config, "output": None})
    if values["scheduler"] is not None and values["backend"] not in (None, "dask"):
        raise ConfigError(f"scheduler is set, so backend = {values['backend']!r} must be 'dask'.")
    if values["scheduler"] is not None:
        values["backend"] = "dask"
    values["output"] = output and Path(output).expanduser()
    return Settings(**values)
