"""The commands on studies: run, reproduce, critical-values, report and replay."""

from argparse import Namespace

from mcsim._errors import ConfigError
from mcsim._messages import notice
from mcsim._plan import plan_study
from mcsim._replay import replay
from mcsim._run import RUNS, default_folder, run_study
from mcsim._tabulate import read_tabulation, tabulate
from mcsim.catalogue._nulls import USUAL_LEVELS
from mcsim.catalogue._surface import FILE_NAME, Surface
from mcsim.cli._values import print_json, read_pairs, split_names
from mcsim.papers._reproduce import reproduce_in
from mcsim.report._result import load
from mcsim.report._surface_tables import rows_at, surface_tables
from mcsim.store._format import SUMMARY
from mcsim.study._cell import describe
from mcsim.study._config import load_config
from mcsim.study._study import read_study
from mcsim.study._yaml import config_text


def run_command(arguments: Namespace) -> None:
    study = read_study(load_config(arguments.study, arguments.overrides))
    if arguments.cfg:
        print(config_text(study.config), end="")
    elif arguments.dry_run:
        print(plan_study(study, default_folder(study)))
    else:
        folder = default_folder(study)
        print(run_study(study, folder))
        notice(f"Saved {folder / SUMMARY}")


def reproduce_command(arguments: Namespace) -> None:
    reproduction = reproduce_in(RUNS / "reproduce", arguments.overrides, {})
    notice(f"Saved comparison.parquet and report.html in {reproduction.output}")
    print(reproduction)


def critical_values_command(arguments: Namespace) -> None:
    tabulation = read_tabulation(arguments.statistic, arguments.overrides, {})
    folder = default_folder(tabulation.study)
    if arguments.dry_run:
        print(plan_study(tabulation.study, folder))
        return
    surface = tabulate(tabulation, folder)
    print(*surface_tables(surface, tabulation.levels), sep="\n\n")
    notice(f"Saved {folder / FILE_NAME}")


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


def replay_command(arguments: Namespace) -> None:
    cell = read_pairs(arguments.overrides)
    if "replication" in cell and arguments.replication:
        raise ConfigError("The replication is given twice.")
    found = replay(arguments.folder, cell.pop("replication", arguments.replication), **cell)
    if arguments.format == "json":
        print_json(vars(found))
        return
    print(f"Replication {found.replication} of {describe(found.cell)}")
    for label, value in found.statistics.items():
        print(f"{label} = {value!r}  {found.failures.get(label, '')}".rstrip())
    print("series:", *map(repr, found.series.tolist()), sep="\n")
