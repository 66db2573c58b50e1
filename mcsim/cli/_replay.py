"""`mcsim replay`."""

from argparse import ArgumentParser, Namespace

from mcsim._errors import ConfigError
from mcsim._replay import replay
from mcsim.cli._parser import add_overrides
from mcsim.cli._values import print_json, read_pairs
from mcsim.study._cell import describe


def replay_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim replay my_run --replication 17 n=100 phi=1"
    parser.add_argument("folder", metavar="DIR")
    add_overrides(parser, "the grid values of the cell")
    parser.add_argument("--replication", type=int, default=0, metavar="INDEX", help="from 0")
    parser.add_argument("--format", choices=("text", "json"), default="text")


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
    print("series:")
    for step in found.series.reshape(len(found.series), -1).tolist():
        print(*map(repr, step))
