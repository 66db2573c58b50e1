"""A study's `hydra:` block. Each key is honoured or refused, never dropped."""

import importlib.resources
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import brief

# These ask for what mcsim does anyway.
_ALREADY_SO = {"job.chdir": False, "output_subdir": None}
_HONOURED = {
    "run.dir": "run_dir",
    "sweep.dir": "sweep_dir",
    "sweep.subdir": "subdir",
    "job.name": "name",
}


class HydraBlock(NamedTuple):
    run_dir: str | None = None
    sweep_dir: str | None = None
    subdir: str | None = None
    name: str | None = None


def refusal(key: str) -> ConfigError:
    honoured = ", ".join(f"hydra.{name}" for name in (*_HONOURED, "searchpath"))
    return ConfigError(
        f"{key} is not supported here: mcsim honours {honoured} (this one from the study's own "
        "file or the command line). For launchers and Hydra's other settings, call mcsim.run(cfg) "
        "in your own @hydra.main function."
    )


def read_block(block: object) -> HydraBlock:
    found = {}
    for key, value in _leaves({} if block is None else block, "hydra"):
        name = key.removeprefix("hydra.")
        if name in _HONOURED:
            if not isinstance(value, str | int) or value == "":
                raise ConfigError(f"{key} = {brief(value)} is not allowed: it must be text.")
            found[_HONOURED[name]] = str(value)
        elif name not in _ALREADY_SO or value is not _ALREADY_SO[name]:
            raise refusal(f"{key} = {brief(value)}")
    return HydraBlock(**found)


def _leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    if not isinstance(value, Mapping):
        yield key, value
        return
    for name, item in value.items():
        yield from _leaves(item, f"{key}.{name}")


def search_folders(searchpath: object, study_folder: Path) -> list[Path]:
    """A relative folder starts where the command does, as in Hydra, or else beside the study."""
    if not isinstance(searchpath, list) or not all(isinstance(each, str) for each in searchpath):
        raise ConfigError(f"hydra.searchpath = {brief(searchpath)} must be a list of folders.")
    folders = []
    for entry in searchpath:
        if entry.startswith("pkg://"):
            folders.append(_package_folder(entry))
            continue
        path = os.path.expanduser(entry.removeprefix("file://"))
        found = next(filter(os.path.isdir, (Path(path), study_folder / path)), None)
        if found is None:
            raise ConfigError(f"hydra.searchpath: there is no folder {path}.")
        folders.append(found)
    return folders


def _package_folder(entry: str) -> Path:
    package, *inside = entry.removeprefix("pkg://").replace("/", ".").split(".")
    try:
        folder = Path(str(importlib.resources.files(package)), *inside)
    except (ImportError, TypeError, ValueError) as error:
        raise ConfigError(f"hydra.searchpath: cannot find {entry}: {error}.") from None
    if not folder.is_dir():
        raise ConfigError(f"hydra.searchpath: there is no folder {entry}.")
    return folder
