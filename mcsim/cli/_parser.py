"""The commands, and the flags that several share. Importing this loads nothing heavy."""

import importlib
from argparse import ArgumentParser
from collections.abc import Sequence

from mcsim._version import __version__

#: A command's module has NAME_flags(parser) and NAME_command(arguments).
_COMMANDS = {
    "list": ("_listing", "show studies, processes, laws and statistics"),
    "run": ("_studies", "run a study"),
    "reproduce": ("_reproduce", "compare with the papers' tables"),
    "critical-values": ("_report", "tabulate a statistic and fit its response surface"),
    "report": ("_report", "make tables, plots and HTML from stored results"),
    "replay": ("_replay", "show one replication"),
    "test": ("_data", "test a series in a file"),
    "fit": ("_data", "fit a model to a series in a file"),
}


def build_parser(words: Sequence[str]) -> ArgumentParser:
    """Only the command that `words` choose is imported and given its flags."""
    parser = ArgumentParser(
        prog="mcsim",
        description="Fast, repeatable Monte Carlo studies for time-series econometrics.",
    )
    parser.add_argument("--version", action="version", version=f"mcsim {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    chosen = next((word for word in words if not word.startswith("-")), None)
    for name, (home, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module, stem = importlib.import_module(f"mcsim.cli.{home}"), name.replace("-", "_")
            getattr(module, f"{stem}_flags")(command)
            command.set_defaults(handler=getattr(module, f"{stem}_command"))
    return parser


def add_overrides(parser: ArgumentParser, meaning: str, metavar: str = "key=value") -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar=metavar, help=meaning)


def add_dry_run(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dry-run", action="store_true", help="give cells, time and disk; run nothing"
    )
