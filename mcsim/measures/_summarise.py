"""A cell's rows of the summary, from its stored draws."""

from typing import NamedTuple

import numpy as np

from mcsim.measures import _moments, _rates
from mcsim.measures._moments import UNKNOWN, Estimate
from mcsim.store._sample import Sample
from mcsim.store._store import Store
from mcsim.study._cell import Cell, Output
from mcsim.study._measures import PAIRED, Measure, measures_of
from mcsim.study._study import Study

#: Where a greater share of the draws is destroyed, the rest are no fair sample of the statistic.
MOST_LOST = 0.001


class Row(NamedTuple):
    statistic: str
    measure: str
    level: float | None
    estimate: float
    mcse: float
    replications: int
    undefined: int
    #: Of the undefined, those destroyed by overflow or rounding. Not a column of the summary.
    lost: int


def summarise(study: Study, cell: Cell, store: Store, total: int) -> list[Row]:
    summariser = _Summariser(cell, store, total)
    rows = []
    with np.errstate(all="ignore"):
        for label, output in cell.outputs.items():
            rows += summariser.rows(label, measures_of(output, study.measures))
        for pair in study.pairs:
            first, second = (measures_of(cell.outputs[label], study.measures) for label in pair)
            shared = [measure for measure in first if measure in second and measure.name in PAIRED]
            rows += summariser.paired_rows(pair, shared)
    return rows


def _usable(sample: Sample) -> bool:
    return sample.defined > 0 and sample.lost <= MOST_LOST * sample.size


def _if_defined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(first), second, first)


class _Summariser:
    def __init__(self, cell: Cell, store: Store, total: int) -> None:
        self.cell, self.store, self.total = cell, store, total
        self.common = cell.null_cell is not None and cell.null_cell.source.key == cell.source.key

    def sample(self, output: Output, row: int | None = None) -> Sample:
        return self.store.sample(output.key, output.row if row is None else row, self.total)

    def row(self, label: str, measure: Measure, estimate: Estimate, sample: Sample) -> Row:
        return Row(label, *measure, *estimate, self.total, self.total - sample.defined, sample.lost)

    def rows(self, label: str, measures: list[Measure]) -> list[Row]:
        output = self.cell.outputs[label]
        sample = self.sample(output)
        wanted = [measure for measure in measures if measure.name == "quantile"]
        levels = [measure.level for measure in wanted]
        found = _moments.quantiles(sample, levels) if levels and _usable(sample) else []
        quantiles = dict(zip(wanted, found, strict=False))
        rows = []
        for measure in measures:
            counted = sample
            if measure.name in ("mean_se", "coverage"):
                errors = self.sample(output, output.error_row)
                counted = sample.map(_if_defined, errors)
            estimate = quantiles.get(measure, UNKNOWN)
            if _usable(counted) and measure.name != "quantile":
                estimate = self.estimate(label, measure, sample, counted)
            rows.append(self.row(label, measure, estimate, counted))
        return rows

    def estimate(self, label: str, measure: Measure, sample: Sample, errors: Sample) -> Estimate:
        truth = self.cell.outputs[label].truth or 0.0
        match measure.name:
            case "rejection" | "size_adjusted_power":
                return _rates.rejection([self.decision(label, measure, sample)], self.common)
            case "coverage":
                return _rates.coverage(sample, errors, truth, measure.level or 0.0)
            case "mean_se":
                return _moments.mean(errors)
            case "bias" | "rmse":
                return getattr(_moments, measure.name)(sample, truth)
        return getattr(_moments, measure.name)(sample)

    def decision(self, label: str, measure: Measure, sample: Sample) -> _rates.Decision | None:
        null, null_cell = self.cell.outputs[label].null, self.cell.null_cell
        assert null is not None
        assert measure.level is not None
        if not _usable(sample):
            return None
        if measure.name == "rejection":
            return _rates.by_own_null(sample, null, measure.level)
        assert null_cell is not None
        under_null = self.sample(null_cell.outputs[label])
        usable = _usable(under_null)
        return _rates.by_null_cell(sample, under_null, null, measure.level) if usable else None

    def paired_rows(self, pair: tuple[str, str], measures: list[Measure]) -> list[Row]:
        samples = {label: self.sample(self.cell.outputs[label]) for label in pair}
        either = samples[pair[0]].map(_if_defined, samples[pair[1]])
        rows = []
        for measure in measures:
            decisions = [self.decision(label, measure, samples[label]) for label in pair]
            estimate = _rates.rejection(decisions, self.common)
            rows.append(self.row(" - ".join(pair), measure, estimate, either))
        return rows
