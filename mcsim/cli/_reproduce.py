"""`mcsim reproduce`."""

from argparse import ArgumentParser, Namespace

from mcsim._messages import notice
from mcsim._run import RUNS
from mcsim.cli._parser import add_overrides
from mcsim.papers._reproduce import reproduce_in


def reproduce_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim reproduce ling"
    add_overrides(
        parser,
        "default: the five papers; `classics` checks the classical tests' critical values",
        metavar="PAPER | key=value",
    )


def reproduce_command(arguments: Namespace) -> None:
    reproduction = reproduce_in(RUNS / "reproduce", arguments.overrides, {})
    notice(f"Saved comparison.parquet and report.html in {reproduction.output}")
    print(reproduction)
