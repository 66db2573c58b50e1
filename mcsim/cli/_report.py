"""The commands that print tables: critical-values and report."""

from argparse import ArgumentParser, Namespace

from mcsim._messages import notice
from mcsim._plan import plan_study
from mcsim._run import default_folder
from mcsim._tabulate import read_tabulation, tabulate
from mcsim.catalogue._nulls import USUAL_LEVELS
from mcsim.catalogue._surface import FILE_NAME, Surface
from mcsim.cli._parser import add_dry_run, add_overrides
from mcsim.cli._values import read_pairs, split_names
from mcsim.report._result import load
from mcsim.report._surface_tables import rows_at, surface_tables


def critical_values_flags(parser: ArgumentParser) -> None:
    parser.epilog = (
        "example: mcsim critical-values lm n=25,50,100,250,1000 levels=0.01,0.05 replications=1e6"
    )
    parser.add_argument("statistic", metavar="STATISTIC")
    add_overrides(
        parser, "n, levels, terms, half_powers, statistic.OPTION, process and a study's other keys"
    )
    add_dry_run(parser)


def critical_values_command(arguments: Namespace) -> None:
    tabulation = read_tabulation(arguments.statistic, arguments.overrides, {})
    folder = default_folder(tabulation.study)
    if arguments.dry_run:
        print(plan_study(tabulation.study, folder))
        return
    surface = tabulate(tabulation, folder)
    print(*surface_tables(surface, tabulation.levels), sep="\n\n")
    notice(f"Saved {folder / FILE_NAME}")


def report_flags(parser: ArgumentParser) -> None:
    parser.epilog = (
        "example: mcsim report my_run --rows n,phi --columns statistic --where level=0.05 "
        "--format latex"
    )
    add = parser.add_argument
    add("folder", metavar="DIR")
    add("--rows", metavar="NAME,...")
    add("--columns", metavar="NAME,...")
    add("--where", action="append", default=[], metavar="NAME=VALUE,...")
    add("--digits", type=int, help="decimals; by default those that the errors support")
    add("--no-errors", action="store_true", help="leave the standard errors out")
    add("--output", metavar="DIR", help="by default DIR/report")
    add(
        "--format",
        choices=("text", "markdown", "csv", "latex"),
        help="print the table; write nothing",
    )


def report_command(arguments: Namespace) -> None:
    result = load(arguments.folder)
    options = {
        "rows": arguments.rows and split_names([arguments.rows]),
        "columns": arguments.columns and split_names([arguments.columns]),
        "where": read_pairs(arguments.where),
        "digits": arguments.digits,
        "errors": not arguments.no_errors,
    }
    if result.output and (result.output / FILE_NAME).exists():
        # A tabulation holds hundreds of quantiles, of which a table wants the critical values.
        usual = rows_at(Surface.load(result.output), USUAL_LEVELS)["probability"].tolist()
        options["where"] = ({"level": usual} if usual else {}) | options["where"]
        if not arguments.rows and not arguments.columns:
            options["columns"] = ["level"]
    print(getattr(result.table(**options), f"to_{arguments.format or 'text'}")().rstrip("\n"))
    if arguments.output or not arguments.format:
        notice(f"Saved {result.report(arguments.output, **options)} with its tables and plots")
