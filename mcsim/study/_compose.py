"""Has Hydra compose a `defaults` list, from files that are read just as a study's own file is."""

import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar, cast

import hydra
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import brief, plain
from mcsim.study._groups import group_of
from mcsim.study._hydra_block import refusal
from mcsim.study._placeholders import Placeholders
from mcsim.study._sizes import check_size
from mcsim.study._yaml import Keys, parse_yaml, read_text

_MOST_FILES, _MOST_KEYS = 100, 5_000
_PRIMARY = "_mcsim_study.yaml"
# Under its own name Hydra would take the block for itself, and nothing would come of it.
_BLOCK = "_mcsim_hydra"
_LOCK = threading.Lock()


def compose(study: Keys, choices: Sequence[str], folders: Sequence[Path]) -> Keys:
    """`choices` are overrides of the defaults list. The study's own folder comes first."""
    composition = _Composition(folders[0])
    primary = composition.outline({"defaults": [], **study})
    if "_self_" not in primary["defaults"]:
        primary["defaults"] = [*primary["defaults"], "_self_"]
    primary["hydra"] = {"searchpath": [f"{_Source.scheme()}://{folder}" for folder in folders]}
    try:
        with _own_hydra(composition, primary):
            outline = OmegaConf.to_container(hydra.compose(_PRIMARY, list(choices)))
    except ConfigError:
        raise
    except Exception as error:  # Hydra has many kinds of error for a list that it cannot follow.
        cause = str(error).partition("Config search path")[0].replace(f"In '{_PRIMARY}': ", "")
        raise ConfigError(f"defaults: {' '.join(cause.split()) or 'a bad entry.'}") from None
    composed = cast(Keys, composition.placeholders.show(outline))
    check_size(composed, "The study with its config groups")
    return {"hydra" if key == _BLOCK else key: plain(value) for key, value in composed.items()}


@contextmanager
def _own_hydra(composition: "_Composition", primary: Keys) -> Iterator[None]:
    with _LOCK:
        host = GlobalHydra.instance().hydra  # The caller may be a Hydra application itself.
        GlobalHydra.instance().clear()
        SourcesRegistry.instance().register(_Source)
        _Source.composition = composition
        try:
            ConfigStore.instance().store(_PRIMARY, primary)
            with hydra.initialize(config_path=None, job_name="mcsim", version_base="1.3"):
                yield
        finally:
            ConfigStore.instance().repo.pop(_PRIMARY, None)
            GlobalHydra.instance().hydra = host


class _Composition:
    """What Hydra has been given so far."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.placeholders = Placeholders()
        self._uses = self._keys = 0

    def outline(self, config: Keys) -> Keys:
        """Hydra merges mappings and replaces all else whole, so it needs only the mappings."""
        outline = self._mappings(
            {_BLOCK if key == "hydra" else key: value for key, value in config.items()}
        )
        if "defaults" in config:
            outline["defaults"] = _checked_defaults(config["defaults"])
        check_size(outline, "A file with `defaults`, or in a config group,", _MOST_KEYS)
        return outline

    def _mappings(self, mapping: Keys) -> Keys:
        outline: dict[object, object] = {}
        for key, value in mapping.items():
            if isinstance(value, dict):
                value = self._mappings(value)
            elif value is not None and not (isinstance(value, str) and value == "???"):
                value = self.placeholders.hide(value)
            outline[self.placeholders.key(key)] = value
        return cast(Keys, outline)

    def count_use(self, keys: int) -> None:
        # Hydra looks at a file twice for each time that a defaults list takes it in.
        self._uses, self._keys = self._uses + 1, self._keys + keys
        if self._uses > 2 * _MOST_FILES or self._keys > 2 * _MOST_KEYS:
            raise ConfigError(
                f"defaults: the study takes in more than the limit of {_MOST_FILES} files or "
                f"{_MOST_KEYS:,} keys. Check that no file includes itself."
            )


def _checked_defaults(defaults: object) -> list[object]:
    if not isinstance(defaults, list):
        raise ConfigError(
            f"defaults = {brief(defaults)} must be a list, such as [{{process: dar}}]."
        )
    for entry in defaults:
        for key in entry if isinstance(entry, Mapping) else [entry]:
            if group_of(str(key)).startswith("hydra/"):
                raise refusal(group_of(str(key)))
    return [_options_as_text(entry) for entry in defaults]


def _options_as_text(entry: object) -> object:
    """The file n/100.yaml is chosen as {n: 100}."""
    if not isinstance(entry, dict):
        return entry
    return {key: str(name) if type(name) is int else name for key, name in entry.items()}


class _Header(dict[str, str | None]):
    """A file's header. Hydra loads a file once but reads this at each use, so uses count here."""

    keys_in_file = 0

    def __getitem__(self, name: str) -> str | None:
        _Source.composition.count_use(self.keys_in_file)
        return super().__getitem__(name)


class _Source(FileConfigSource):
    composition: ClassVar[_Composition]

    @staticmethod
    def scheme() -> str:
        return "mcsim"

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        text = read_text(path)
        config = parse_yaml(text, path) or {}
        if "code" in config:
            config["code"] = self._code_near(config["code"], path)
        outline = self.composition.outline(config)
        header = _Header(self._get_header_dict(text))
        header.keys_in_file = check_size(outline, str(path))
        return ConfigResult(self.provider, self.full_path(), OmegaConf.create(outline), header)

    def _code_near(self, code: object, file: Path) -> object:
        """A Python file that is not beside the study may be beside the file that names it."""
        if isinstance(code, list):
            return [self._code_near(each, file) for each in code]
        if not isinstance(code, str) or os.path.exists(self.composition.folder / code):
            return code
        places = (str(folder / code) for folder in (file.parent, Path(self.path)))
        return next(filter(os.path.exists, places), code)
