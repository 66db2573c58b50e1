"""The commands and their flags. Importing this loads nothing heavy."""

import argparse
from typing import Any

from mcsim._version import __version__


def _command(commands: Any, name: str, summary: str, example: str) -> argparse.ArgumentParser:
    return commands.add_parser(
        name, help=summary, description=summary, epilog=f"example: {example}", allow_abbrev=False
    )


def _overrides(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help=meaning)


def _dry_run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dry-run", action="store_true", help="give cells, time and disk; run nothing"
    )


def _data_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text, xlsx or Parquet")
    _overrides(parser, "options of the statistic, as `mcsim list` shows them")
    add = parser.add_argument
    add("--column", help="the series, by name or position from 1")
    add("--start", help="the first date to use")
    add("--end", help="the last date to use")
    add("--transform", choices=("log", "diff", "log-diff"))
    add("--regressors", action="append", default=[], metavar="NAME[:TRANSFORM][:lagK],...")
    add("--control", metavar="NAME", help="the column of the control, for tracking statistics")
    add("--drop-missing", action="store_true", help="drop missing values inside the series")
    add("--sheet", help="the sheet of a workbook")
    add("--decimal", help="the decimal mark, where the file leaves it open")
    add("--date-order", choices=("dmy", "mdy"))
    add("--encoding", help="the code page, such as cp1250")
    add("--code", action="append", metavar="FILE", help="a Python file with your own statistic")
    add("--format", choices=("text", "json"), default="text")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mcsim",
        description="Fast, repeatable Monte Carlo studies for time-series econometrics.",
    )
    parser.add_argument("--version", action="version", version=f"mcsim {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    sub = _command(
        commands, "list", "show studies, processes, laws and statistics", "mcsim list lm"
    )
    sub.add_argument("name", nargs="?", metavar="NAME", help="one to show in full")

    sub = _command(commands, "run", "run a study", "mcsim run ling/table3 seed=2 output=my_run")
    sub.add_argument("study", metavar="STUDY", help="a shipped name or a YAML file")
    _overrides(sub, "overrides in Hydra's syntax")
    _dry_run(sub)
    sub.add_argument(
        "--cfg", nargs="?", const="job", choices=("job",), help="print the resolved config"
    )
    # Hydra users type these from habit. A sweep needs no flag, and --cfg always resolves.
    sub.add_argument("-m", "--multirun", "--resolve", action="store_true", help=argparse.SUPPRESS)

    sub = _command(commands, "reproduce", "compare with the papers' tables", "mcsim reproduce ling")
    sub.add_argument(
        "overrides", nargs="*", default=[], metavar="PAPER | key=value", help="default: all"
    )

    sub = _command(
        commands,
        "critical-values",
        "tabulate a statistic and fit its response surface",
        "mcsim critical-values lm n=25,50,100,250,1000 levels=0.01,0.05 replications=1e6",
    )
    sub.add_argument("statistic", metavar="STATISTIC")
    _overrides(
        sub, "n, levels, terms, half_powers, statistic.OPTION, process and a study's other keys"
    )
    _dry_run(sub)

    sub = _command(
        commands,
        "report",
        "make tables, plots and HTML from stored results",
        "mcsim report my_run --rows n,phi --columns statistic --where level=0.05 --format latex",
    )
    sub.add_argument("folder", metavar="DIR")
    sub.add_argument("--rows", metavar="NAME,...")
    sub.add_argument("--columns", metavar="NAME,...")
    sub.add_argument("--where", action="append", default=[], metavar="NAME=VALUE,...")
    sub.add_argument(
        "--digits", type=int, help="decimals; by default those that the errors support"
    )
    sub.add_argument("--no-errors", action="store_true", help="leave the standard errors out")
    sub.add_argument("--output", metavar="DIR", help="by default DIR/report")
    sub.add_argument(
        "--format",
        choices=("text", "markdown", "csv", "latex"),
        help="print the table; write nothing",
    )

    sub = _command(
        commands,
        "replay",
        "show one replication",
        "mcsim replay my_run --replication 17 n=100 phi=1",
    )
    sub.add_argument("folder", metavar="DIR")
    _overrides(sub, "the grid values of the cell")
    sub.add_argument("--replication", type=int, default=0, metavar="INDEX", help="from 0")
    sub.add_argument("--format", choices=("text", "json"), default="text")

    sub = _command(
        commands,
        "test",
        "test a series in a file",
        "mcsim test gdp.csv --statistic lm --transform log",
    )
    _data_flags(sub)
    sub.add_argument("--statistic", action="append", required=True, metavar="NAME,...")
    sub.add_argument("--monte-carlo", type=int, metavar="B", help="simulate the p-value B times")
    sub.add_argument("--null", metavar="PROCESS", help="as in '{name:ar1_ar1,theta:0.5}'")
    sub.add_argument("--seed", type=int, default=1)

    sub = _command(
        commands, "fit", "fit a model to a series in a file", "mcsim fit rate.csv --model dar"
    )
    _data_flags(sub)
    sub.add_argument("--model", required=True, metavar="NAME")
    return parser
