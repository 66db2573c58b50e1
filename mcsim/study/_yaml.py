"""Reads YAML as people write and save it, and shows a config to them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim._text import decode
from mcsim.catalogue._parameters import plain
from mcsim.study._sizes import DEEPEST, LONGEST_TEXT, MOST_VALUES

#: A config's keys. What they hold is unknown until the study is checked.
Keys = dict[str, Any]

MOST_BYTES = 16 * 2**20
_MOST_DIGITS = 100
_TAG = "tag:yaml.org,2002:"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Only numbers, true, false and null are converted.

    PyYAML follows YAML 1.1, where `no` is false, 010 is eight, 1:2.5 is 62.5 and 1e5 is text.
    """

    yaml_implicit_resolvers: dict[str, list[tuple[str, re.Pattern[str]]]] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> object:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise _problem(f"the key '{key.value}' is given twice", key)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _problem(text: str, node: yaml.Node) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=text, problem_mark=node.start_mark)


def _integer(loader: _Loader, node: yaml.ScalarNode) -> int:
    if len(node.value) > _MOST_DIGITS:
        raise _problem(f"a whole number may have at most {_MOST_DIGITS} digits", node)
    return int(node.value.replace("_", ""))


_DIGITS = "[0-9][0-9_]*"
for _name, _pattern, _starts in (
    ("null", "~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("bool", "true|True|TRUE|false|False|FALSE", "tTfF"),
    ("merge", "<<", "<"),
    ("int", f"[-+]?{_DIGITS}", "-+0123456789"),
    ("float", rf"[-+]?({_DIGITS}(\.[0-9_]*)?|\.{_DIGITS})([eE][-+]?[0-9]+)?", "-+.0123456789"),
    ("float", r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)", "-+."),
):
    _Loader.add_implicit_resolver(_TAG + _name, re.compile(rf"(?:{_pattern})\Z"), list(_starts))
_Loader.add_constructor(_TAG + "int", _integer)


class _Dumper(yaml.SafeDumper):
    """Quotes text such as 1e5, which `_Loader` would read back as a number."""


_Dumper.add_implicit_resolver(
    _TAG + "float", re.compile(r"[-+]?\.?[0-9][0-9_.]*([eE][-+]?[0-9]+)?\Z"), list("-+.0123456789")
)


def config_text(config: Mapping[str, object]) -> str:
    return yaml.dump(
        config, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )


def read_yaml(path: Path) -> Keys:
    config = parse_yaml(read_text(path), path)
    if config is None:
        raise _no_keys(path)
    return config


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise ConfigError(f"{path} is over the limit of {MOST_BYTES >> 20} MB for a config.")
        text, encoding = decode(raw)
    except OSError as error:
        raise ConfigError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path} is not text in the encoding that it marks: {error}.") from None
    if not encoding.startswith("utf"):
        warn(f"{path} is read as {encoding}. If its text looks wrong, save it as UTF-8.")
    return text.replace("\u00a0", " ").rstrip("\x1a\0")


def parse_yaml(text: str, path: Path) -> Keys | None:
    """None where the text holds nothing but comments."""
    try:
        _check_size(text, path)
        config = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        raise ConfigError(f"{path} is not valid YAML: {_explain(error, text)}") from None
    except ConfigError:
        raise
    except (ValueError, KeyError, AttributeError) as error:
        raise ConfigError(f"{path} has a value that does not fit its !!tag: {error}.") from None
    if config is not None and not isinstance(config, dict):
        raise _no_keys(path)
    return plain(config)  # A copy for each alias, so that an override changes only one.


def _no_keys(path: Path) -> ConfigError:
    return ConfigError(f"{path} must hold keys and values, such as `process: dar`.")


def _explain(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return " ".join(str(error).split()) + "."
    number = error.problem_mark.line
    lines = text.split("\n")
    line = lines[number] if number < len(lines) else ""
    context = ""
    if error.context_mark and error.context:
        context = f" ({error.context} from line {error.context_mark.line + 1})"
    hint = " Indent with spaces, not tabs." if line.lstrip(" ").startswith("\t") else ""
    return f"line {number + 1}, {line.strip()[:60]!r}: {error.problem}{context}.{hint}"


def _check_size(text: str, path: Path) -> None:
    """Measures the config without building it: aliases let a small file stand for a huge one."""
    values = characters = 0
    # For each open list or mapping: its anchor and the totals at its start; and its height so far.
    opened: list[tuple[str | None, int, int]] = []
    heights = [0]
    anchors: dict[str | None, tuple[int, int, int]] = {}
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.ScalarEvent):
            if len(event.value) > LONGEST_TEXT:
                raise ConfigError(
                    f"{path} has a value over the limit of {LONGEST_TEXT:,} characters."
                )
            anchors[event.anchor] = 1, len(event.value), 0
            values, characters = values + 1, characters + len(event.value)
        elif isinstance(event, yaml.AliasEvent):
            size, length, height = anchors.get(event.anchor, (0, 0, 0))
            values, characters = values + size, characters + length
            heights[-1] = max(heights[-1], height)
        elif isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = MOST_VALUES, 0, 0  # An alias inside it would never end.
            opened.append((event.anchor, values, characters))
            heights.append(0)
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, values_before, characters_before), height = opened.pop(), heights.pop() + 1
            anchors[anchor] = values - values_before, characters - characters_before, height
            heights[-1] = max(heights[-1], height)
        if len(opened) + heights[-1] > DEEPEST:
            raise ConfigError(f"{path} nests deeper than the limit of {DEEPEST} levels.")
        if values > MOST_VALUES or characters > MOST_BYTES:
            raise ConfigError(
                f"{path} expands past the limit of {MOST_VALUES:,} values or {MOST_BYTES >> 20} MB."
            )
