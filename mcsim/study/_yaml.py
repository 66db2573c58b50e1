"""Reads YAML as people write and save it, and shows a config to them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim._text import decode

MOST_BYTES = 16 * 2**20
# Aliases let a small file stand for a huge tree.
_MOST_NODES = 4_000_000
_DEEPEST = 20


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _integer(loader: _Loader, node: Any) -> Any:
    # YAML 1.1 reads 010 as eight and 1:30 as ninety.
    text = node.value.replace("_", "")
    return int(text) if re.fullmatch(r"[-+]?\d+", text) else node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)
# YAML 1.1 wants a point and a signed exponent, so it would read 1e5 and -.5 as text.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(?:(?:\d[\d_]*\.?\d*|\.\d+)[eE][-+]?\d+|\.\d+)$"),
    list("-+0123456789."),
)


def config_text(config: Mapping[str, Any]) -> str:
    return yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ConfigError(f"{path} is over the limit of {MOST_BYTES >> 20} MB for a config.")
        text, encoding = decode(path.read_bytes())
        if not encoding.startswith("utf"):
            warn(f"{path} is read as {encoding}. If its text looks wrong, save it as UTF-8.")
        text = text.replace("\u00a0", " ").rstrip("\x1a\0")
        _check_depth(text, path)
        config = yaml.load(text, _Loader)
    except OSError as error:
        raise ConfigError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path} is not text in the encoding that it marks: {error}.") from None
    except yaml.YAMLError as error:
        raise ConfigError(f"{path} is not valid YAML: {_explain(error, text)}") from None
    if not isinstance(config, dict):
        raise ConfigError(f"{path} must hold keys and values, such as `process: dar`.")
    _check_size(config, path)
    return config


def _explain(error: Any, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return " ".join(str(error).split()) + "."
    line = [*text.split("\n"), ""][min(mark.line, text.count("\n") + 1)]
    start = error.context_mark
    context = f" ({error.context} from line {start.line + 1})" if start and error.context else ""
    hint = " Indent with spaces, not tabs." if line.lstrip(" ").startswith("\t") else ""
    return f"line {mark.line + 1}, {line.strip()[:60]!r}: {error.problem}{context}.{hint}"


def _check_depth(text: str, path: Path) -> None:
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST:
            raise ConfigError(f"{path} nests deeper than the limit of {_DEEPEST} levels.")


def _check_size(config: Any, path: Path) -> None:
    level, nodes = [config], 0
    for _ in range(_DEEPEST):
        groups = [
            g.values() if isinstance(g, dict) else g for g in level if type(g) in (dict, list)
        ]
        nodes += sum(map(len, groups))
        if nodes > _MOST_NODES:
            break
        level = [item for group in groups for item in group]
    if level:
        raise ConfigError(f"{path} expands past the limit of {_MOST_NODES:,} values.")
