"""The verdicts in words: how they are reached, how many there are, and what explains them."""

from collections.abc import Mapping

import pandas as pd

from mcsim.papers._compare import CLOSED_FORM_TOLERANCE, Z_LIMIT, expected_by_chance, record
from mcsim.papers._distance import HEAVY_KURTOSIS, RUNS
from mcsim.papers._paper import Explanation, Paper

VERDICTS = ("agrees", "explained", "differs")

METHOD = (
    "Each printed value is compared with ours. Both come from simulations, so they are never quite "
    "equal. We take the gap between them, allow for the paper's rounding, and divide by the "
    "standard error of both runs together. The result is z, and a cell agrees if z is between "
    f"-{Z_LIMIT:g} and {Z_LIMIT:g}. A value that comes from a formula agrees if it is within "
    f"{CLOSED_FORM_TOLERANCE} of ours.",
    "Where an estimator has very heavy tails, the standard error of its mean or SD says little. "
    f"So if its kurtosis is over {HEAVY_KURTOSIS:g}, we resample {RUNS:,} runs of the paper's own "
    "size from our draws, and z is the normal score of the printed value's rank among them.",
    "A cell that does not agree is explained (marked *, in yellow) if the paper contradicts itself "
    "there, or if a variant of the study meets the printed value. A variant counts only if it "
    "mends more cells than it breaks. Any other cell differs (marked !, in red). Printed values "
    "are in italics.",
)


def _tally(comparison: pd.DataFrame) -> list[int]:
    return [len(comparison), *(int((comparison["verdict"] == each).sum()) for each in VERDICTS)]


def counts(comparison: pd.DataFrame) -> str:
    cells, agree, explained, differ = _tally(comparison)
    return f"{cells} cells: {agree} agree, {explained} explained, {differ} differ"


def counts_by_paper(comparison: pd.DataFrame, titles: Mapping[str, str]) -> pd.DataFrame:
    """A row for each paper, of which `titles` gives the name and the title."""
    rows = [_tally(comparison[comparison["paper"] == name]) for name in titles]
    return pd.DataFrame(rows, list(titles.values()), ["cells", "agree", "explained", "differ"])


def chance(comparison: pd.DataFrame) -> str:
    return f"By chance alone, up to {expected_by_chance(comparison):.2g} cells would not agree."


def account(paper: Paper, comparison: pd.DataFrame) -> list[str]:
    """Each explanation, with how far its evidence goes."""
    return [f"* {each.text} {_evidence(each, comparison)}" for each in paper.explanations]


def _evidence(explanation: Explanation, comparison: pd.DataFrame) -> str:
    found = record(explanation, comparison)
    if explanation.study is None:
        return f"This can be checked by hand, and it accounts for {_cells(found.mends)}."
    text = (
        f"The study {explanation.study} tries this. It mends {_cells(found.mends)}, "
        f"and breaks {_cells(found.breaks)} that agreed without it."
    )
    return text if found.stands else f"{text} So it explains none."


def _cells(count: int) -> str:
    return {0: "no cell", 1: "1 cell"}.get(count, f"{count} cells")
