"""Sets each printed cell beside ours, and gives the verdict."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcsim.papers._closed_forms import closed_form
from mcsim.papers._paper import Explanation, Paper
from mcsim.report._select import dimensions, label, select
from mcsim.study._expressions import resolve
from mcsim.study._measures import RATES

Z_LIMIT = 3.0
CLOSED_FORM_TOLERANCE = 0.001
_NOT_FOUND = {"estimate": math.nan, "mcse": math.nan, "replications": 0, "undefined": 0}


def z_score(cell: Mapping[str, Any], ours: Mapping[str, Any]) -> float:
    """The gap, less half the last printed digit, over the standard error of both runs together."""
    printed, estimate = float(cell["printed"]), ours["estimate"]
    half_digit = 0.5 * 10.0 ** -len(cell["printed"].partition(".")[2])
    gap = math.copysign(max(abs(estimate - printed) - half_digit, 0.0), estimate - printed)
    theirs, own = cell["replications"], ours["replications"]
    if math.isnan(estimate):
        return math.nan
    if cell["measure"] in RATES:
        # Pooled, since a rate of 0 or 1 in either run does not make that run exact.
        pooled = (printed * theirs + estimate * own) / (theirs + own)
        error = math.sqrt(pooled * (1 - pooled) * (1 / theirs + 1 / own))
    else:
        error = ours["mcse"] * math.sqrt(1 + own / theirs)
    return gap / error if gap else 0.0


class Summaries:
    """Finds a printed cell's row in the summary of a study."""

    def __init__(self, frames: Mapping[str, pd.DataFrame]) -> None:
        self._frames = frames
        self._rows: dict[tuple, dict[tuple, dict]] = {}

    def find(self, study: str, cell: Mapping[str, Any]) -> dict[str, Any]:
        cell = {"label": cell.get("model"), **cell}  # A model's number is its cell's label.
        names = [name for name in dimensions(self._frames[study]) if name in cell]

        def key(row: Mapping[str, Any]) -> tuple:
            return tuple(label(row[name]) for name in names)

        if (study, *names) not in self._rows:
            self._rows[study, *names] = {
                key(row): row for row in self._frames[study].to_dict("records")
            }
        row = self._rows[study, *names].get(key(cell))
        return {name: row[name] for name in _NOT_FOUND} if row else _NOT_FOUND


def compare(paper: Paper, summaries: Summaries) -> pd.DataFrame:
    """The paper's printed cells with our estimate, z, the verdict and the name of its evidence."""
    studies = {table.name: table.study for table in paper.tables}
    scopes = [(each, {*select(paper.printed, each.cells)["cell"]}) for each in paper.explanations]
    rows = []
    for cell in paper.printed.to_dict("records"):
        if study := studies[cell["table"]]:
            ours = summaries.find(study, cell)
            z = z_score(cell, ours)
            agrees = abs(z) <= Z_LIMIT
        else:
            ours, z = _NOT_FOUND | {"estimate": closed_form(cell), "mcse": 0.0}, math.nan
            agrees = _is_close(ours["estimate"], cell)
        # Evidence is weighed on the cells that agree too, so that its misses show.
        in_scope = [each for each, cells in scopes if cell["cell"] in cells]
        met = [each.name for each in in_scope if _holds(each, paper, cell, ours, summaries)]
        explained = bool(met) and not math.isnan(ours["estimate"])
        verdict = "agrees" if agrees else "explained" if explained else "differs"
        evidence = met[0] if verdict == "explained" else None
        theirs = {"paper_replications": cell["replications"]}
        rows.append(
            cell | theirs | ours | {"z": z, "verdict": verdict, "evidence": evidence, "met": met}
        )
    return pd.DataFrame(rows)


def _is_close(value: float, cell: Mapping[str, Any]) -> bool:
    return abs(value - float(cell["printed"])) <= CLOSED_FORM_TOLERANCE


def _holds(
    explanation: Explanation,
    paper: Paper,
    cell: dict,
    ours: Mapping[str, Any],
    summaries: Summaries,
) -> bool:
    if explanation.study:
        other = summaries.find(explanation.study, cell | dict(explanation.at))
        return abs(z_score(cell, other)) <= Z_LIMIT
    scope = {"ours": ours["estimate"], "printed": float(cell["printed"])}
    if explanation.slip:
        return _is_close(resolve(explanation.slip, scope, explanation.name), cell)
    if explanation.at:
        own = {name: cell[name] for name in ("table", "statistic", "measure")}
        own |= dict(pair.split("=") for pair in cell["parameters"].split(";"))
        scope["other"] = float(select(paper.printed, own | dict(explanation.at))["printed"].item())
    return resolve(explanation.contradiction, scope, explanation.name) > 0


def expected_by_chance(comparison: pd.DataFrame) -> float:
    """A bound: the allowance for rounding makes a false alarm rarer still."""
    return math.erfc(Z_LIMIT / math.sqrt(2)) * (comparison["paper_replications"] > 0).sum()
