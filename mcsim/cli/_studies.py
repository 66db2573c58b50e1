"""`mcsim run`."""

import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from pathlib import Path

from mcsim._errors import ConfigError
from mcsim._messages import notice
from mcsim._plan import plan_study
from mcsim._run import default_folder, run_study
from mcsim.cli._parser import add_dry_run, add_overrides
from mcsim.store._format import SUMMARY
from mcsim.study._study import Study, read_study
from mcsim.study._sweep import load_runs
from mcsim.study._yaml import config_text


def run_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim run ling/table3 seed=2 output=my_run"
    add = parser.add_argument
    add("study", nargs="?", metavar="STUDY", help="a shipped name or a YAML file")
    add_overrides(parser, "overrides in Hydra's syntax")
    add_dry_run(parser)
    add("--cfg", nargs="?", const="job", choices=("job",), help="print the resolved config")
    add(
        "-m",
        "--multirun",
        action="store_true",
        help="one run for each value of a key that no grid can hold, as in seed=1,2,3",
    )
    add(
        "-cd",
        "--config-dir",
        "-cp",
        "--config-path",
        action="append",
        default=[],
        metavar="DIR",
        help="another folder with studies and config groups",
    )
    add("-cn", "--config-name", metavar="STUDY", help="the study, named as for Hydra")
    # Hydra users type this from habit, and --cfg always resolves.
    add("--resolve", action="store_true", help=SUPPRESS)


def run_command(arguments: Namespace) -> None:
    study, overrides = arguments.study, arguments.overrides
    if arguments.config_name:
        study, overrides = arguments.config_name, [study, *overrides] if study else overrides
    if not study:
        raise ConfigError("Name a study: a YAML file, or one that `mcsim list` shows.")
    runs = load_runs(study, overrides, _folders(arguments.config_dir), arguments.multirun)
    if len(runs) > 1:
        for config in runs.values():  # A mistake in the last run must not wait for the others.
            read_study(config)
    for number, (label, config) in enumerate(runs.items()):
        if label:
            print(f"\n# {label}" if number else f"# {label}", flush=True)
        _run_one(read_study(config), arguments)


def _folders(names: list[str]) -> list[Path]:
    folders = [Path(os.path.expanduser(name)) for name in names]
    missing = [folder for folder in folders if not os.path.isdir(folder)]
    if missing:
        raise ConfigError(f"--config-dir: there is no folder {missing[0]}.")
    return folders


def _run_one(study: Study, arguments: Namespace) -> None:
    if arguments.cfg:
        print(config_text(study.config), end="")
    elif arguments.dry_run:
        print(plan_study(study, default_folder(study)))
    else:
        folder = default_folder(study)
        print(run_study(study, folder))
        notice(f"Saved {folder / SUMMARY}")
