"""The commands that print tables: critical-values and report."""

from argparse import ArgumentParser, Namespace

from mcsim._errors import ConfigError
from mcsim._messages import notice
from mcsim._plan import plan_study
from mcsim._run import default_folder
from mcsim._tabulate import file_name, read_tabulation, tabulate
from mcsim.catalogue._nulls import USUAL_LEVELS
from mcsim.catalogue._surface import FILE_NAME, Surface
from mcsim.cli._parser import add_dry_run, add_overrides
from mcsim.cli._values import read_pairs, split_names
from mcsim.report._result import load
from mcsim.report._surface_tables import simulated_table, surface_tables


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
    first, *others = surfaces = tabulate(tabulation, folder)
    tables = surface_tables(first, tabulation.levels)
    print(*tables, *(simulated_table(each, tabulation.levels) for each in others), sep="\n\n")
    notice(f"Saved {', '.join(str(folder / file_name(each)) for each in surfaces)}")


def report_flags(parser: ArgumentParser) -> None:
    parser.epilog = (
        "example: mcsim report my_run --rows n,phi --columns statistic --where level=0.05 "
        "--format latex"
    )
    add = parser.add_argument
    add("folder", metavar="DIR", help="the output folder of a run")
    add("--rows", metavar="NAME,...", help="grid keys, statistic, measure or level")
    add("--columns", metavar="NAME,...", help="likewise; by default statistic")
    add("--where", action="append", default=[], metavar="NAME=VALUE,...", help="keep only these")
    add("--digits", type=int, help="decimals; by default those that the errors support")
    add("--no-errors", action="store_true", help="leave the standard errors out")
    add("--percent", action="store_true", help="show rates in percent")
    add("--title", metavar="TEXT", help="the whole caption")
    add("--label", metavar="KEY", help="the LaTeX table's key for \\ref")
    add("--symbol", action="append", default=[], metavar="NAME=LATEX", help="maths for a name")
    add("--output", metavar="DIR", help="by default DIR/report")
    add(
        "--format",
        choices=("text", "markdown", "csv", "latex", "html"),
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
        "percent": arguments.percent,
        "title": arguments.title,
        "symbols": dict(map(_symbol, arguments.symbol)),
    }
    if result.output and (result.output / FILE_NAME).exists():
        # A tabulation holds hundreds of quantiles, of which a table wants the critical values.
        usual = [p for _, p in Surface.load(result.output)._tails(USUAL_LEVELS)]
        options["where"] = ({"level": usual} if usual else {}) | options["where"]
        if not arguments.rows and not arguments.columns:
            options["columns"] = ["level"]
    table = result.table(**options)
    if arguments.format == "latex":
        text = table.to_latex(arguments.label)
    else:
        text = getattr(table, f"to_{arguments.format or 'text'}")()
    print(text.rstrip("\n"))
    if arguments.output or not arguments.format:
        page = result.report(arguments.output, label=arguments.label, **options)
        notice(f"Saved {page} with its tables and plots")


def _symbol(text: str) -> tuple[str, str]:
    name, equals, latex = text.partition("=")
    if not equals:
        raise ConfigError(f'--symbol {text} needs a name and its maths, as in --symbol "lm=LM_n".')
    return name, latex
