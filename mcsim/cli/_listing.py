"""`mcsim list`."""

import inspect
import json
import shutil
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._parameters import REQUIRED, Parameter, plain
from mcsim.catalogue._registry import builtins
from mcsim.study._config import shipped_studies
from mcsim.study._yaml import read_yaml


def _setting(parameter: Parameter) -> str:
    if parameter.default is REQUIRED:
        return parameter.name
    return f"{parameter.name}={json.dumps(plain(parameter.default))}".replace('"', "")


def _section(heading: str, entries: Mapping[str, list[str]]) -> str:
    indent = max(map(len, entries)) + 4
    width = max(shutil.get_terminal_size((100, 24)).columns, indent + 40)
    lines = [heading]
    for name, paragraphs in entries.items():
        wrapped = [line for text in paragraphs for line in textwrap.wrap(text, width - indent)] or [
            ""
        ]
        lines += [f"  {name * (k == 0):<{indent - 2}}{line}" for k, line in enumerate(wrapped)]
    return "\n".join(lines)


def _in_full(definition: Definition) -> str:
    text = definition.description or inspect.getdoc(definition.function)
    heading = f"{definition.name} ({definition.kind})\n{text}"
    entries = {_setting(each): [each.allowed] for each in definition.listed}
    return _section(heading, entries) if entries else heading


def list_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim list lm"
    parser.add_argument("name", nargs="?", metavar="NAME", help="one to show in full")


def list_command(arguments: Namespace) -> None:
    statistics = builtins("statistic").values()
    groups = {
        "Processes": [*builtins("process").values()],
        "Innovation laws": [*builtins("law").values()],
        "Tests": [each for each in statistics if each.tail],
        "Estimators": [each for each in statistics if not each.tail],
    }
    studies = shipped_studies()
    if arguments.name in studies:
        print(studies[arguments.name].read_text("utf-8"), end="")
    elif arguments.name:
        definitions = [each for group in groups.values() for each in group]
        found = [_in_full(each) for each in definitions if each.name == arguments.name]
        if not found:
            names = {*studies, *(each.name for each in definitions)}
            raise ConfigError(f"There is no {arguments.name!r}. {suggest(arguments.name, names)}")
        print("\n\n".join(found))
    else:
        titles = {name: [read_yaml(file).get("title", "")] for name, file in studies.items()}
        sections = [_section("Studies", titles)]
        for heading, group in groups.items():
            entries = {e.name: [e.summary, " ".join(map(_setting, e.listed))] for e in group}
            sections.append(_section(heading, dict(sorted(entries.items()))))
        folders = sorted(each for each in shipped("configs").iterdir() if each.name != "study")
        options = {
            f.name: [" ".join(sorted(file.stem for file in f.glob("*.yaml")))] for f in folders
        }
        print("\n\n".join([*sections, _section("Config groups", options)]))
