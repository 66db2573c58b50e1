"""The keys that say how a study runs. None of them changes a number."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import Rule, brief, check_keys, read_parameters, within

_JOBS = Rule(lambda jobs: 0 < abs(jobs) <= 1024, "from 1 to 1024, or -1 for all cores")


class Tls(NamedTuple):
    """The files with which a client proves itself to a scheduler. `cert` may hold the key too."""

    ca_file: str
    cert: str
    key: str | None = None


@dataclass(frozen=True)
class Settings:
    output: Path | None = None
    n_jobs: Annotated[int, _JOBS] = -1
    backend: Literal["threads", "processes", "dask"] | None = None
    #: An address, the `Path` of a scheduler file, or a Dask client or cluster.
    scheduler: object = None
    tls: Tls | None = None
    block_size: Annotated[int, within(1, 10**7)] | None = None
    draws: bool = False
    progress: bool = True


RUN_KEYS = read_parameters(Settings)


def read_settings(config: Mapping[str, object]) -> Settings:
    values = check_keys(RUN_KEYS, {**config, "output": None, "scheduler": None, "tls": None})
    values["output"] = _output(config.get("output"))
    values["scheduler"] = _scheduler(config.get("scheduler"))
    values["tls"] = _tls(config.get("tls"))
    if values["scheduler"] is not None:
        if values["backend"] not in (None, "dask"):
            raise ConfigError(
                f"scheduler is set, so backend = {values['backend']!r} must be 'dask'."
            )
        values["backend"] = "dask"
    elif values["tls"]:
        raise ConfigError("tls needs a scheduler, as in scheduler=tls://HOST:8786.")
    return Settings(**values)


def _output(given: object) -> Path | None:
    if given is None:
        return None
    if not isinstance(given, str | os.PathLike) or given == "" or "\0" in str(given):
        raise ConfigError(f"output = {brief(given)} is not allowed: it must be a folder's path.")
    return Path(os.path.expanduser(given))


def _scheduler(given: object) -> object:
    if isinstance(given, str | os.PathLike) and given != "":
        path = os.path.expanduser(given)
        is_file = not isinstance(given, str) or path.endswith(".json") or os.path.isfile(path)
        is_path = "://" not in path and ("/" in path or "\\" in path)
        return Path(path) if is_file or is_path else given
    if given is None or hasattr(given, "scheduler_address") or hasattr(given, "submit"):
        return given
    raise ConfigError(
        f"scheduler = {brief(given)} is not allowed: it must be an address such as "
        "tcp://HOST:8786, a scheduler file, or a Dask client or cluster."
    )


def _tls(given: object) -> Tls | None:
    if given is None:
        return None
    if not isinstance(given, Mapping) or not {"ca_file", "cert"} <= {*given} <= {*Tls._fields}:
        raise ConfigError(
            f"tls = {brief(given)} is not allowed: it must name files, as in "
            "{ca_file: ca.pem, cert: me.pem, key: me.key}."
        )
    files = {name: os.path.expanduser(str(file)) for name, file in given.items()}
    for name, file in files.items():
        if not os.path.isfile(file):
            raise ConfigError(f"tls.{name}: there is no file {file}.")
    return Tls(**files)
