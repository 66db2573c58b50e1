"""`mcsim run`."""

from argparse import SUPPRESS, ArgumentParser, Namespace

from mcsim._messages import notice
from mcsim._plan import plan_study
from mcsim._run import default_folder, run_study
from mcsim.cli._parser import add_dry_run, add_overrides
from mcsim.store._format import SUMMARY
from mcsim.study._config import load_config
from mcsim.study._study import read_study
from mcsim.study._yaml import config_text


def run_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim run ling/table3 seed=2 output=my_run"
    parser.add_argument("study", metavar="STUDY", help="a shipped name or a YAML file")
    add_overrides(parser, "overrides in Hydra's syntax")
    add_dry_run(parser)
    parser.add_argument(
        "--cfg", nargs="?", const="job", choices=("job",), help="print the resolved config"
    )
    # Hydra users type these from habit. A sweep needs no flag, and --cfg always resolves.
    parser.add_argument("-m", "--multirun", "--resolve", action="store_true", help=SUPPRESS)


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
