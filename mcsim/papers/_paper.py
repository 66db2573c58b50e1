"""A paper as experiments/ describes it: its printed cells, layout and explanations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim.study._yaml import read_yaml

#: A row of printed.csv, with each of its parameters as a column too.
Cell = Mapping[str, str]


@dataclass(frozen=True)
class PaperTable:
    name: str
    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    #: None where the cells are closed forms.
    study: str | None = None


@dataclass(frozen=True)
class PaperFigure:
    name: str
    title: str
    #: None where the figure is a closed form.
    study: str | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    x: str | None = None
    #: Shows one less the rate.
    acceptance: bool = False


@dataclass(frozen=True)
class Explanation:
    """Why some cells differ, with evidence that is checked on every run. One of three kinds."""

    name: str
    text: str
    #: Selects every printed cell that would change if it were true, also those that agree.
    cells: Mapping[str, object]
    #: A shipped study that meets the printed value, with `at` in place of the cell's own values.
    study: str | None = None
    at: Mapping[str, str] = field(default_factory=dict)
    #: An expression in `ours` that gives the printed value.
    slip: str | None = None
    #: An expression that the paper's own formulas keep at or under 0, but that is above it. It
    #: reads `printed`, and `other`: the printed cell with `at` in place of this one's values.
    contradiction: str | None = None


@dataclass(frozen=True, eq=False)
class Paper:
    name: str
    title: str
    #: printed.csv, with a column for each parameter.
    printed: pd.DataFrame
    tables: Sequence[PaperTable]
    figures: Sequence[PaperFigure]
    explanations: Sequence[Explanation]
    #: Where it was published, or where its values come from.
    reference: str
    #: Whether a reproduction that names no paper includes it.
    default: bool

    @property
    def studies(self) -> list[str]:
        named = [table.study for table in self.tables]
        named += [figure.study for figure in self.figures]
        named += [explanation.study for explanation in self.explanations]
        return list(dict.fromkeys(filter(None, named)))


def _all_names() -> list[str]:
    return sorted(file.parent.name for file in shipped("experiments").glob("*/paper.yaml"))


def paper_names() -> list[str]:
    """The papers of the default reproduction. The others must be named."""
    return [name for name in _all_names() if read_paper(name).default]


def read_paper(name: str) -> Paper:
    if name not in _all_names():
        raise ConfigError(f"There is no paper {name!r}. {suggest(name, _all_names())}")
    folder = shipped("experiments") / name
    about = read_yaml(folder / "paper.yaml")
    printed = pd.DataFrame()
    if about.get("tables"):
        printed = pd.read_csv(folder / "printed.csv", dtype=str).astype({"replications": int})
        pairs = [
            dict(pair.split("=") for pair in text.split(";")) for text in printed["parameters"]
        ]
        printed = printed.join(pd.DataFrame(pairs).fillna(""))
    return Paper(
        name,
        about["title"],
        printed,
        [PaperTable(**each) for each in about.get("tables", [])],
        [PaperFigure(**each) for each in about.get("figures", [])],
        [Explanation(**each) for each in about.get("explanations", [])],
        about["reference"],
        about.get("default", True),
    )
