"""Finds a study and composes its config: the file, its config groups, then the overrides."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim.catalogue._parameters import plain
from mcsim.study._overrides import Override, apply_override, parse_overrides
from mcsim.study._yaml import read_yaml

StudyLike = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    keys: dict[str, Any]
    name: str = "study"
    #: Where its relative paths start.
    folder: Path = Path()


def shipped_studies() -> dict[str, Path]:
    root = shipped("configs") / "study"
    files = sorted(root.rglob("*.yaml"))
    return {file.relative_to(root).with_suffix("").as_posix(): file for file in files}


def load_config(study: StudyLike, overrides: Sequence[str] = (), **keys: Any) -> Config:
    if isinstance(study, Mapping):
        config = Config(plain(study))
    else:
        name, path = _locate(study)
        config = Config(read_yaml(path), name, path.parent)
    folders = [config.folder.resolve(), shipped("configs")]
    parsed = parse_overrides(overrides)
    values = config.keys
    if "defaults" in values:
        parsed = [each for each in parsed if not _choose_default(values, each, folders)]
        values = _compose(values, folders)
    for override in parsed:
        apply_override(values, _with_group_options(override, folders))
    values |= plain(keys)
    if "code" in keys or any(override.key == "code" for override in parsed):
        values["code"] = _from_here(values.get("code"), config.folder)
    if "${" in repr(values):
        values = _interpolate(values)
    return Config(values, config.name, config.folder)


def _locate(study: Any) -> tuple[str, Path]:
    if not isinstance(study, str | os.PathLike):
        raise ConfigError(f"A study is a name, a path or a dict, not {type(study).__name__}.")
    path, studies = Path(study).expanduser(), shipped_studies()
    if os.path.isfile(path):
        return path.stem, path
    if str(study) in studies:
        return str(study), studies[str(study)]
    if path.suffix in (".yaml", ".yml"):
        raise ConfigError(f"There is no file {path}.")
    raise ConfigError(f"{str(study)!r} is no file and no shipped study. {suggest(study, studies)}")


def _from_here(code: Any, folder: Path) -> Any:
    """Paths typed at a prompt start there, and not beside the study."""
    if isinstance(code, list):
        return [_from_here(each, folder) for each in code]
    exists = isinstance(code, str | os.PathLike) and os.path.exists(code)
    return os.path.relpath(code, folder) if exists else code


def _group_file(group: str, option: Any, folders: Sequence[Path]) -> Path | None:
    files = (folder / group / f"{option}.yaml" for folder in folders)
    is_name = isinstance(option, str) and group != "study"
    return next(filter(os.path.isfile, files), None) if is_name else None


def _with_group_options(override: Override, folders: Sequence[Path]) -> Override:
    def load(option: Any) -> Any:
        file = _group_file(override.key, option, folders)
        return read_yaml(file) if file else option

    value = list(map(load, override.value)) if override.sweep else load(override.value)
    return Override(override.key, value, override.sweep, override.delete)


def _choose_default(values: dict[str, Any], override: Override, folders: Sequence[Path]) -> bool:
    for entry in values["defaults"] if isinstance(values["defaults"], list) else ():
        chosen = isinstance(entry, dict) and override.key in entry
        if chosen and _group_file(override.key, override.value, folders):
            entry[override.key] = override.value
            return True
    return False


def _compose(values: dict[str, Any], folders: Sequence[Path]) -> dict[str, Any]:
    from hydra import compose, initialize_config_dir
    from hydra.core.global_hydra import GlobalHydra
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    defaults = values["defaults"]
    if not isinstance(defaults, list):
        raise ConfigError(f"defaults = {defaults!r} must be a list, such as [{{process: dar}}].")
    primary = values | {
        "defaults": defaults if "_self_" in defaults else [*defaults, "_self_"],
        "hydra": {"searchpath": [f"file://{folder}" for folder in folders]},
    }
    host = GlobalHydra.instance().hydra  # The caller may be a Hydra application itself.
    GlobalHydra.instance().clear()
    try:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "_study.yaml").write_text(yaml.safe_dump(primary, sort_keys=False))
            with initialize_config_dir(folder, version_base="1.3"):
                composed: Any = OmegaConf.to_container(compose("_study"))
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        cause = str(error).partition("Config search path")[0].replace("In '_study': ", "")
        raise ConfigError(f"defaults: {' '.join(cause.split())}") from None
    finally:
        GlobalHydra.instance().hydra = host
    return composed


def _interpolate(values: dict[str, Any]) -> Any:
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        tree = OmegaConf.create(values, flags={"allow_objects": True})
        return OmegaConf.to_container(tree, resolve=True)
    except OmegaConfBaseException as error:
        raise ConfigError(f"{error.full_key}: {str(error).splitlines()[0]}.") from None
