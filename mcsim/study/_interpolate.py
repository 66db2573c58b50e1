"""Resolves `${...}` with OmegaConf, within limits: ten lines can stand for gigabytes."""

import re
import threading
from collections.abc import Iterator
from typing import cast

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim.study._placeholders import Placeholders
from mcsim.study._settings import RUN_KEYS
from mcsim.study._sizes import LONGEST_TEXT, check_size
from mcsim.study._yaml import MOST_BYTES, Keys

_MOST_IN_A_VALUE, _MOST_IN_ALL, _MOST_VALUES = 100, 10_000, 50_000
# A longer list with no `${...}` in it can only be referred to whole.
_LONGEST_OPEN_LIST = 1_000
_RESOLVER = "_mcsim_once"
_LOCK = threading.Lock()


def references(value: object) -> Iterator[str]:
    """Each text in the value that holds a `${...}`."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from references(item)
    elif isinstance(value, str) and "${" in value:
        yield value


def warn_of_environment(config: Keys) -> None:
    """A variable can hold a secret, and results get shared."""
    reads = {
        key: re.findall(r"\$\{\s*oc\.env\s*:\s*([^,}\s]+)", " ".join(references(value)))
        for key, value in config.items()
    }
    stored = [key for key in config if key not in RUN_KEYS and key != "hydra"]
    used = re.findall(r"\$\{\s*\.*(\w+)", " ".join(references([config[key] for key in stored])))
    if names := sorted({name for key in (*stored, *used) for name in reads.get(key, ())}):
        warn(
            f"${{oc.env:...}} is stored resolved: the value of {', '.join(names)} goes into the "
            "results and reports. Do not share them if it is a secret."
        )


def interpolate(config: Keys) -> Keys:
    from hydra.core.utils import setup_globals
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    if sum(text.count("${") for text in references(config)) > _MOST_IN_ALL:
        raise ConfigError(
            f"The study has more than the limit of {_MOST_IN_ALL:,} uses of ${{...}}."
        )
    job = _Interpolation()
    marked = job.marked(config, "")
    check_size(marked, "A study that uses ${...}", _MOST_VALUES)
    with _LOCK:
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        OmegaConf.register_new_resolver(_RESOLVER, job.once, replace=True)
        try:
            resolved = job.placeholders.show(job.expand(OmegaConf.create(cast(Keys, marked))))
        except (OmegaConfBaseException, RecursionError) as error:
            raise job.refusal or ConfigError(f"${{...}}: {_first_line(error)}.") from None
        finally:
            OmegaConf.clear_resolver(_RESOLVER)
    check_size(resolved, "The study")
    return cast(Keys, resolved)


class _Interpolation:
    """OmegaConf works a value out again at each use. Here each is worked out once, and measured."""

    def __init__(self) -> None:
        self.placeholders = Placeholders()
        #: The first error, which OmegaConf would wrap in others.
        self.refusal: ConfigError | None = None
        self._originals: list[tuple[object, str, str]] = []
        self._results: dict[int, object] = {}
        self._expanded: dict[int, object] = {}
        self._characters = 0

    def marked(self, value: object, path: str, key: object = None) -> object:
        """The value with a call of `once` in place of each text that holds a `${...}`."""
        if isinstance(value, dict):
            keys = map(self.placeholders.key, value)
            items = zip(keys, value.values(), strict=True)
            return {k: self.marked(item, f"{path}.{k}".lstrip("."), k) for k, item in items}
        if isinstance(value, list):
            if len(value) > _LONGEST_OPEN_LIST and not any(references(value)):
                return self.placeholders.hide(value)
            return [self.marked(item, f"{path}.{k}", k) for k, item in enumerate(value)]
        if not isinstance(value, str | int | float | None):
            return self.placeholders.hide(value)
        if not isinstance(value, str) or "${" not in value:
            return value
        if value.count("${") > _MOST_IN_A_VALUE:
            raise ConfigError(f"{path} has over the limit of {_MOST_IN_A_VALUE} uses of ${{...}}.")
        self._originals.append((key, path, value))
        return f"${{{_RESOLVER}:{len(self._originals) - 1}}}"

    def once(self, index: int, *, _parent_: dict[object, object]) -> object:
        if index not in self._results:
            key, path, text = self._originals[index]
            try:
                _parent_[key] = text
                self._results[index] = self._measured(_parent_[key], path)
                _parent_[key] = f"${{{_RESOLVER}:{index}}}"
            except Exception as error:
                cause = (
                    error if isinstance(error, ConfigError) else f"{path}: {_first_line(error)}."
                )
                self.refusal = self.refusal or ConfigError(str(cause))
                raise
        return self._results[index]

    def _measured(self, value: object, path: str) -> object:
        length = len(value) if isinstance(value, str) else 0
        self._characters += length
        if length > LONGEST_TEXT or self._characters > MOST_BYTES:
            raise ConfigError(
                f"{path}: ${{...}} expands past the limit of {LONGEST_TEXT:,} characters in a "
                f"value, or {MOST_BYTES >> 20} MB in all."
            )
        return value

    def expand(self, node: object) -> object:
        from omegaconf import DictConfig, ListConfig

        if not isinstance(node, DictConfig | ListConfig):
            return node
        if id(node) not in self._expanded:
            if isinstance(node, DictConfig):
                value: object = {key: self.expand(node[key]) for key in node}
            else:
                value = [self.expand(item) for item in node]
            check_size(value, "${...}", _MOST_VALUES)
            self._expanded[id(node)] = value
        return self._expanded[id(node)]


def _first_line(error: Exception) -> str:
    if "RecursionError" in repr(error):
        return "the references go round in a circle, or too deep"
    return str(error).partition("\n")[0][:300]
