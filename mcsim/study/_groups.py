"""Config groups: folders such as `process/`, whose files are the options that a study can name."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim.catalogue._definition import Kind
from mcsim.catalogue._registry import available
from mcsim.measures._registry import available as available_measures
from mcsim.study._overrides import Override
from mcsim.study._yaml import Keys, read_text, read_yaml

#: The keys that say how the series are made, with the kind of definition that each names.
SOURCE_KINDS: dict[str, Kind] = {"process": "process", "innovations": "law"}
#: The groups that are also keys of a study.
_OWN_KEYS = (*SOURCE_KINDS, "measures", "statistics", "grid")


def option_file(group: str, option: object, folders: Sequence[Path]) -> Path | None:
    if not isinstance(option, str) or group == "study":
        return None
    files = (folder / group / f"{option}.yaml" for folder in folders)
    return next(filter(os.path.isfile, files), None)


def options_of(group: str, folders: Sequence[Path]) -> list[str]:
    groups = filter(os.path.isdir, (folder / group for folder in folders))
    return sorted({file.stem for each in groups for file in each.glob("*.yaml")})


def group_of(entry: str) -> str:
    """The group in a defaults list's key, such as "optional /process@here"."""
    return entry.rpartition(" ")[2].partition("@")[0].lstrip("/")


def needs_hydra(group: str, option: object, folders: Sequence[Path]) -> bool:
    """Whether the option's file does more than hold one key's value, as an experiment does."""
    file = option_file(group_of(group), option, folders)
    if file is None:
        return False
    return "@" in group or bool(re.search(r"(?m)^(\s*#\s*@package|defaults\s*:)", read_text(file)))


def choice_for_hydra(override: Override, defaults: object, folders: Sequence[Path]) -> str | None:
    """The override as a change of the defaults list, or None where it only sets a value."""
    key, option = override.key, override.value
    entries = defaults if isinstance(defaults, list) else []
    listed = {
        str(name).rpartition(" ")[2].lstrip("/")
        for entry in entries
        if isinstance(entry, dict)
        for name in entry
    }
    if override.delete or option is None:
        return f"~{key}" if key in listed and key not in _OWN_KEYS else None
    if override.sweep:
        return None
    names = option if isinstance(option, list) and key not in _OWN_KEYS else [option]
    if not names or not all(option_file(group_of(key), name, folders) for name in names):
        _check_experiment(key, names, folders)
        return None
    if key not in listed and not any(needs_hydra(key, name, folders) for name in names):
        return None
    text = json.dumps(option, ensure_ascii=False)
    return f"{key}={text}" if key in listed else f"+{key}={text}"


def _check_experiment(key: str, names: list[object], folders: Sequence[Path]) -> None:
    """An unknown name under a key that can only be a group is a mistake in the name."""
    options = options_of(group_of(key), folders)
    if key == "experiment" or any(needs_hydra(key, each, folders) for each in options[:1]):
        missing = [name for name in names if name not in options]
        if missing and isinstance(missing[0], str) and key not in _OWN_KEYS:
            raise ConfigError(
                f"There is no {key}/{missing[0]}.yaml beside the study or in a --config-dir. "
                + suggest(missing[0], options)
            )


def with_glob_expanded(override: Override, folders: Sequence[Path]) -> Override:
    """`glob(*)` sweeps over a group's options."""
    if type(override.value).__name__ != "Glob":
        return override
    options = override.value.filter(options_of(group_of(override.key), folders))
    if not options:
        raise ConfigError(f"{override.key}=glob(...) matches no file of a config group.")
    return replace(override, value=options, sweep=True)


def with_option_files(override: Override, folders: Sequence[Path]) -> Override:
    """The override with the contents of each group file that it names."""
    # A shipped process or law keeps its name for now: a function of the user's may have it too.
    own = folders[:-1] if override.key in SOURCE_KINDS else folders

    def load(option: object) -> object:
        file = option_file(override.key, option, own)
        if file and override.key == "experiment":
            raise ConfigError(f"{file} must start with the line `# @package _global_`.")
        return read_yaml(file) if file else option

    value = list(map(load, override.value)) if override.sweep else load(override.value)
    return replace(override, value=value)


def shipped_option(group: str, given: object) -> object:
    """`given` spelled out where it names a shipped option, such as the process `random_walk`."""
    return _spelled_out(group, given, [shipped("configs")])


def with_named_options(keys: Keys, folders: Sequence[Path]) -> Keys:
    """The config with the options that it names spelled out, wherever a process or law can stand.

    A function of that name comes first, so call this once the user's code has run.
    """
    known: dict[tuple[str, str], object] = {}

    def spell(group: str, given: object) -> object:
        if isinstance(given, list):
            return [spell(group, each) for each in given]
        name = given.get("name") if isinstance(given, Mapping) else given
        if not isinstance(name, str) or name in available(SOURCE_KINDS[group]):
            return given
        if (group, name) not in known:
            known[group, name] = _spelled_out(group, name, folders)
        return _with_options(known[group, name], given)

    def within(part: object) -> object:
        if isinstance(part, list):
            return [within(each) for each in part]
        if not isinstance(part, dict):
            return part
        return part | {group: spell(group, part[group]) for group in SOURCE_KINDS if group in part}

    spelled = keys | {group: spell(group, keys[group]) for group in SOURCE_KINDS if group in keys}
    spelled |= {key: within(keys[key]) for key in ("grid", "cells", "null_cell") if key in keys}
    if "measures" in keys:
        spelled["measures"] = _measures(keys["measures"], folders)
    return spelled


def _measures(given: object, folders: Sequence[Path]) -> object:
    if isinstance(given, list):
        return [_measures(each, folders) for each in given]
    if not isinstance(given, str) or given in available_measures():
        return given
    return _spelled_out("measures", given, folders)


def _spelled_out(group: str, given: object, folders: Sequence[Path]) -> object:
    file = option_file(group, given.get("name") if isinstance(given, Mapping) else given, folders)
    return _with_options(read_yaml(file), given) if file else given


def _with_options(option: object, given: object) -> object:
    if not isinstance(option, dict):
        return given
    if not isinstance(given, Mapping):
        return dict(option)
    return option | {key: value for key, value in given.items() if key != "name"}
