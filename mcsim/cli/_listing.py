"""`mcsim list`."""

import inspect
import json
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

import mcsim  # Its `stats` loads pandas and numba, so it waits for its first use.
from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim._messages import terminal_width, wrap
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._parameters import REQUIRED, Parameter, plain
from mcsim.catalogue._registry import builtins
from mcsim.cli._docstrings import meanings, reflow, sections, without_markup
from mcsim.measures._registry import BUILTIN as MEASURES
from mcsim.study._config import shipped_studies
from mcsim.study._yaml import read_yaml

# Longer lines are hard to read, however wide the terminal is.
_WIDEST = 100
_NARROWEST_TEXT = 44
_OF_PYTHON_ONLY = ("Parameters", "Other Parameters", "Returns", "Examples", "See Also")


def list_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim list lm"
    parser.add_argument("name", nargs="?", metavar="NAME", help="one to show in full")


def list_command(arguments: Namespace) -> None:
    studies = shipped_studies()
    if arguments.name in studies:
        print(studies[arguments.name].read_text("utf-8"), end="")
    else:
        print("\n\n".join(_described(arguments.name) if arguments.name else _overview()))


def _width() -> int:
    return min(terminal_width(), _WIDEST)


def _definitions() -> dict[str, list[Definition]]:
    statistics = builtins("statistic").values()
    return {
        "Processes": [*builtins("process").values()],
        "Innovation laws": [*builtins("law").values()],
        "Tests": [each for each in statistics if each.tail],
        "Estimators": [each for each in statistics if not each.tail],
        "Bootstrap schemes": [*builtins("bootstrap").values()],
    }


def _config_groups() -> dict[str, dict[str, str]]:
    """The text of each option of each group."""
    folders = sorted(each for each in shipped("configs").iterdir() if each.name != "study")
    return {
        folder.name: {file.stem: file.read_text("utf-8") for file in sorted(folder.glob("*.yaml"))}
        for folder in folders
    }


def _overview() -> list[str]:
    titles = {name: [read_yaml(file).get("title", "")] for name, file in shipped_studies().items()}
    found = [_section("Studies", titles)]
    for heading, group in _definitions().items():
        entries = {
            each.name: [without_markup(each.summary), " ".join(map(_setting, each.listed))]
            for each in group
        }
        found.append(_section(heading, dict(sorted(entries.items()))))
    measures = {name: [without_markup(each.summary)] for name, each in MEASURES.items()}
    groups = {name: [" ".join(options)] for name, options in _config_groups().items()}
    found += [_section("Measures", measures), _section("Config groups", groups)]
    return [*found, wrap("`mcsim list NAME` shows one of these in full.", _width())]


def _described(name: str) -> list[str]:
    definitions = [each for group in _definitions().values() for each in group]
    found = [_in_full(each) for each in definitions if each.name == name]
    if name in MEASURES:
        found.append(
            f"{name} (a measure)\n{reflow(inspect.getdoc(MEASURES[name]) or '', _width())}"
        )
    groups = _config_groups()
    found = found or [
        f"{name} (an option of the group {group})\n{options[name].rstrip()}"
        for group, options in groups.items()
        if name in options
    ]
    if not found:
        names = {*shipped_studies(), *MEASURES, *(each.name for each in definitions)}
        raise ConfigError(f"There is no {name!r}. {suggest(name, names.union(*groups.values()))}")
    return found


def _in_full(definition: Definition) -> str:
    texts = [definition.description, inspect.getdoc(definition.function) or ""]
    if definition.kind == "statistic" and definition.name in mcsim.stats.__all__:
        texts.insert(0, inspect.getdoc(getattr(mcsim.stats, definition.name)) or "")
    parts = sections(next(filter(None, texts), ""))
    told = meanings(parts.get("Parameters", ""))
    blocks = [f"{definition.name} ({definition.noun})\n{reflow(parts.pop(''), _width())}"]
    options = {
        _setting(each): [told.get(each.name, ""), f"It takes {each.allowed}."]
        for each in definition.listed
    }
    if options:
        blocks.append(_section("Options, with their defaults", options))
    for heading, text in parts.items():
        if heading not in _OF_PYTHON_ONLY:
            blocks.append(f"{heading}\n{reflow(text, _width())}")
    return "\n\n".join(blocks)


def _setting(parameter: Parameter) -> str:
    if parameter.default is REQUIRED:
        return parameter.name
    default = json.dumps(plain(parameter.default), separators=(",", ":")).replace('"', "")
    return f"{parameter.name}={default}"


def _section(heading: str, entries: Mapping[str, list[str]]) -> str:
    """Each name beside its paragraphs, or above them where the terminal is too narrow for that."""
    indent = max(map(len, entries), default=0) + 4
    if indent + _NARROWEST_TEXT > _width():
        indent = 6
    lines = [heading]
    for name, paragraphs in entries.items():
        text = [line for each in paragraphs for line in wrap(each, _width() - indent).splitlines()]
        if len(name) + 4 > indent or not text:
            lines.append(f"  {name}")
        else:
            lines.append(f"  {name:<{indent - 2}}{text.pop(0)}")
        lines += [" " * indent + line for line in text]
    return "\n".join(lines)
