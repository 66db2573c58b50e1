"""Sets each printed cell beside ours, and gives the verdict."""

import functools
import math
from collections.abc import Mapping
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from mcsim.papers._closed_forms import closed_form
from mcsim.papers._distance import Estimate, Printed, has_heavy_tails, runs_like, z_among, z_score
from mcsim.papers._paper import Cell, Explanation, Paper
from mcsim.report._result import Result
from mcsim.report._select import NOT_OF_THE_GRID, dimensions, label, select
from mcsim.study._expressions import resolve

Z_LIMIT = 3.0
CLOSED_FORM_TOLERANCE = 0.001
#: For each measure that is a mean or an SD, the suffix of the draws that it reads.
_MOMENTS = {"bias": "", "mean": "", "sd": "", "mean_se": "_se"}


class Judgement(NamedTuple):
    ours: Estimate
    z: float
    agrees: bool
    #: "standard error", "runs" or "closed form".
    method: str
    #: The median of the runs, where it was judged among them.
    runs_median: float = math.nan


class Studies:
    """Judges printed cells by the results of studies."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        self._results = results
        self._rows: dict[tuple[str, ...], dict[tuple[str, ...], Estimate]] = {}
        self._draws_of = functools.lru_cache(maxsize=4)(self._read_draws)

    def judge(self, study: str, cell: Cell) -> Judgement:
        cell = {"label": cell.get("model", ""), **cell}  # A model's number is its cell's label.
        printed = Printed(cell["printed"], cell["measure"], int(cell["replications"]))
        ours = self._find(study, cell)
        if printed.measure in _MOMENTS and printed.replications and math.isfinite(ours.estimate):
            draws = self._draws(study, cell)
            if has_heavy_tails(draws):
                runs = runs_like(printed, ours, draws)
                z = z_among(printed, runs)
                return Judgement(ours, z, abs(z) <= Z_LIMIT, "runs", float(np.median(runs)))
        z = z_score(printed, ours)
        return Judgement(ours, z, abs(z) <= Z_LIMIT, "standard error")

    def _names(self, study: str, cell: Cell) -> list[str]:
        return [name for name in dimensions(self._results[study].summary) if cell.get(name)]

    def _find(self, study: str, cell: Cell) -> Estimate:
        names = self._names(study, cell)
        if (study, *names) not in self._rows:
            self._rows[study, *names] = {
                tuple(label(row[name]) for name in names): Estimate(*map(row.get, Estimate._fields))
                for row in self._results[study].summary.to_dict("records")
            }
        return self._rows[study, *names].get(tuple(cell[name] for name in names), Estimate())

    def _draws(self, study: str, cell: Cell) -> np.ndarray:
        grid = [n for n in self._names(study, cell) if n not in NOT_OF_THE_GRID]
        frame = self._draws_of(study, tuple((name, cell[name]) for name in grid))
        draws = frame[cell["statistic"] + _MOMENTS[cell["measure"]]].to_numpy()
        return draws[np.isfinite(draws)]

    def _read_draws(self, study: str, where: tuple[tuple[str, str], ...]) -> pd.DataFrame:
        return self._results[study].draws(dict(where))


def compare(paper: Paper, studies: Studies) -> pd.DataFrame:
    """The paper's printed cells with our estimate, z, the verdict and the name of its evidence.

    `mended_by` and `broken_by` list the explanations that would change whether a cell agrees.
    """
    of_table = {table.name: table.study for table in paper.tables}
    scopes = [(each, {*select(paper.printed, each.cells)["cell"]}) for each in paper.explanations]
    rows = []
    for cell in paper.printed.to_dict("records"):
        study = of_table[cell["table"]]
        found = studies.judge(study, cell) if study else _judge_closed_form(cell)
        holds = {
            each.name: _holds(each, paper, cell, found.ours, studies)
            for each, cells in scopes
            if cell["cell"] in cells and not math.isnan(found.ours.estimate)
        }
        rows.append(
            cell
            | found.ours._asdict()
            | {
                "paper_replications": cell["replications"],
                "z": found.z,
                "method": found.method,
                "runs_median": found.runs_median,
                "agrees": found.agrees,
                "mended_by": [name for name, met in holds.items() if met and not found.agrees],
                "broken_by": [name for name, met in holds.items() if found.agrees and not met],
            }
        )
    return _with_verdicts(pd.DataFrame(rows), paper)


def _with_verdicts(comparison: pd.DataFrame, paper: Paper) -> pd.DataFrame:
    standing = [each.name for each in paper.explanations if record(each, comparison).stands]
    evidence = [
        next((name for name in names if name in standing), None)
        for names in comparison["mended_by"]
    ]
    explained = [name is not None for name in evidence]
    verdicts = np.select([comparison["agrees"], explained], ["agrees", "explained"], "differs")
    return comparison.assign(verdict=verdicts, evidence=evidence)


class Record(NamedTuple):
    """The cells that agree only with an explanation, and those that agree only without it."""

    mends: int
    breaks: int

    @property
    def stands(self) -> bool:
        return self.mends > self.breaks


def record(explanation: Explanation, comparison: pd.DataFrame) -> Record:
    mends = sum(explanation.name in names for names in comparison["mended_by"])
    return Record(mends, sum(explanation.name in names for names in comparison["broken_by"]))


def _judge_closed_form(cell: Cell) -> Judgement:
    value = closed_form(cell)
    return Judgement(Estimate(value, 0.0), math.nan, _is_close(value, cell), "closed form")


def _is_close(value: float, cell: Cell) -> bool:
    return abs(value - float(cell["printed"])) <= CLOSED_FORM_TOLERANCE


def _holds(
    explanation: Explanation, paper: Paper, cell: Cell, ours: Estimate, studies: Studies
) -> bool:
    if explanation.study:
        return studies.judge(explanation.study, {**cell, **explanation.at}).agrees
    scope = {"ours": ours.estimate, "printed": float(cell["printed"])}
    if explanation.slip:
        return _is_close(cast(float, resolve(explanation.slip, scope, explanation.name)), cell)
    if explanation.at:
        own = {name: cell[name] for name in ("table", "statistic", "measure")}
        own |= dict(pair.split("=") for pair in cell["parameters"].split(";"))
        scope["other"] = float(select(paper.printed, own | dict(explanation.at))["printed"].item())
    return cast(float, resolve(explanation.contradiction, scope, explanation.name)) > 0


def expected_by_chance(comparison: pd.DataFrame) -> float:
    """A bound: the allowance for rounding makes a false alarm rarer still."""
    return math.erfc(Z_LIMIT / math.sqrt(2)) * (comparison["method"] != "closed form").sum()
