"""Finds a study and composes its config: the file, its config groups, then the overrides."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from mcsim._errors import ConfigError, suggest
from mcsim._files import relative_path, shipped
from mcsim._messages import notice
from mcsim.catalogue._parameters import plain
from mcsim.study._groups import choice_for_hydra, with_glob_expanded, with_option_files
from mcsim.study._hydra_block import HydraBlock, read_block, refusal, search_folders
from mcsim.study._interpolate import interpolate, references, warn_of_environment
from mcsim.study._overrides import Override, apply_override, parse_overrides
from mcsim.study._sizes import check_size
from mcsim.study._yaml import Keys, read_yaml

StudyLike = str | os.PathLike[str] | Mapping[str, object]


@dataclass(frozen=True)
class Config:
    keys: Keys
    name: str = "study"
    #: Where its relative paths start.
    folder: Path = Path()
    #: Further folders with config groups.
    config_dirs: tuple[Path, ...] = ()
    hydra: HydraBlock = field(default_factory=HydraBlock)

    @property
    def folders(self) -> list[Path]:
        """Where config groups are looked for, in order."""
        return [each.resolve() for each in (self.folder, *self.config_dirs)] + [shipped("configs")]


def shipped_studies() -> dict[str, Path]:
    root = shipped("configs") / "study"
    files = sorted(root.rglob("*.yaml"))
    return {file.relative_to(root).with_suffix("").as_posix(): file for file in files}


def load_config(study: StudyLike, overrides: Sequence[str] = (), **keys: object) -> Config:
    """The config of one run. `keys` replace top-level keys."""
    config = resolve(*open_study(study, parse_overrides(overrides)), keys)
    return with_output(config, config.hydra.run_dir, "hydra.run.dir")


def with_output(config: Config, folder: str | None, key: str) -> Config:
    """The config with the folder that its `hydra` block names, unless it has an `output`."""
    if folder is None:
        return config
    if "output" in config.keys:
        notice(f"output takes the place of {key} = {folder}")
        return config
    return replace(config, keys=config.keys | {"output": folder})


def open_study(
    study: object, overrides: Sequence[Override], config_dirs: Sequence[Path] = ()
) -> tuple[Config, list[Override]]:
    """The study as it was written, with all its folders known; and the overrides left to apply."""
    if isinstance(study, Mapping):
        config = _from_mapping(study)
    else:
        name, path = _locate(study, config_dirs)
        config = Config(read_yaml(path), name, path.parent)
    block = config.keys.get("hydra")
    searchpath = block.pop("searchpath", []) if isinstance(block, dict) else []
    rest = []
    for override in overrides:
        if override.key.startswith("hydra/"):
            raise refusal(override.key)
        if override.key == "hydra.searchpath":
            searchpath = [] if override.delete else override.value
        else:
            rest.append(override)
    if any(references(searchpath)):
        searchpath = interpolate({"hydra.searchpath": searchpath})["hydra.searchpath"]
    config = replace(config, config_dirs=(*config_dirs, *search_folders(searchpath, config.folder)))
    return config, [with_glob_expanded(each, config.folders) for each in rest]


def resolve(
    config: Config, overrides: Sequence[Override], keys: Keys, job: Keys | None = None
) -> Config:
    """`job` holds what `${hydra.job...}` can refer to in one run of a sweep."""
    values, folders = plain(config.keys), config.folders
    choices = [choice_for_hydra(each, values.get("defaults"), folders) for each in overrides]
    if "defaults" in values or any(choices):
        from mcsim.study._compose import compose

        values = compose(values, [choice for choice in choices if choice], folders)
    for override, choice in zip(overrides, choices, strict=True):
        if not choice:
            apply_override(values, with_option_files(override, folders))
    check_size(keys, "The study")
    values |= plain(keys)
    if "code" in keys or any(override.key == "code" for override in overrides):
        values["code"] = _from_here(values.get("code"), config.folder)
    if any(references(values)):
        warn_of_environment(values)
        job = {"name": config.name, "num": 0, "id": 0, "override_dirname": ""} | (job or {})
        values = _interpolated(values, job)
    block = read_block(values.pop("hydra", None))
    return replace(config, keys=values, name=block.name or config.name, hydra=block)


def _interpolated(values: Keys, job: Keys) -> Keys:
    """For the time of the interpolation, the `hydra` block also describes the job."""
    block = values.get("hydra") or {}
    own = block.get("job") or {} if isinstance(block, dict) else None
    if not isinstance(own, dict):
        return interpolate(values)
    values = interpolate(values | {"hydra": block | {"job": job | own}})
    values["hydra"]["job"] = {key: values["hydra"]["job"][key] for key in own}
    return values


def _from_mapping(study: Mapping[str, object]) -> Config:
    omegaconf = sys.modules.get("omegaconf")
    if omegaconf is None or not isinstance(study, omegaconf.DictConfig):
        check_size(study, "The study")
        return Config(plain(study))

    from hydra.core.hydra_config import HydraConfig

    # It is resolved here, where its references can still reach the rest of the user's config.
    try:
        written = omegaconf.OmegaConf.to_container(study)
        if isinstance(written.get("hydra"), dict) and "runtime" in written["hydra"]:
            del written["hydra"]  # The record of the Hydra that composed it.
        keys = {key: plain(study[key]) for key in written}
    except omegaconf.errors.OmegaConfBaseException as error:
        raise ConfigError(f"{error.full_key}: {str(error).splitlines()[0]}.") from None
    warn_of_environment(written)
    # With hydra.job.chdir a job runs in its own folder, but its code is where the user started.
    started = HydraConfig.get().runtime.cwd if HydraConfig.initialized() else ""
    return Config(cast(Keys, keys), folder=Path(started))


def _locate(study: object, config_dirs: Sequence[Path]) -> tuple[str, Path]:
    if not isinstance(study, str | os.PathLike):
        raise ConfigError(f"A study is a name, a path or a dict, not {type(study).__name__}.")
    path, studies = Path(os.path.expanduser(study)), shipped_studies()
    if os.path.isfile(path):
        return path.stem, path
    for folder in (each / part for each in config_dirs for part in ("", "study")):
        for file in (folder / path, folder / f"{path}.yaml"):
            if os.path.isfile(file):
                return file.stem, file
    if (name := str(study).replace("\\", "/")) in studies:
        return name, studies[name]
    if path.suffix in (".yaml", ".yml"):
        raise ConfigError(f"There is no file {path}.")
    raise ConfigError(f"{str(study)!r} is no file and no shipped study. {suggest(study, studies)}")


def _from_here(code: object, folder: Path) -> object:
    """Paths typed at a prompt start there, and not beside the study."""
    if isinstance(code, list):
        return [_from_here(each, folder) for each in code]
    if isinstance(code, str | os.PathLike) and os.path.exists(code):
        return relative_path(code, folder)
    return code
