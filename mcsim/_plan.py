"""A dry run: what a study would take, from a short trial."""

import dataclasses
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from mcsim._messages import counted, size_text
from mcsim._simulation import can_summarise, disk_bytes, spans_left
from mcsim.engine._span import Span
from mcsim.engine._workers import Workers
from mcsim.measures._quantity import Stored
from mcsim.store import _folder, _format
from mcsim.store._bins import PILOT, Bins
from mcsim.store._store import Store
from mcsim.store._tally import Recipe, Tallier
from mcsim.study._config import StudyLike, load_config
from mcsim.study._keys import StudyKeys, describes_keys
from mcsim.study._study import Study, read_study

_MOST_TRIALS = 24
_TRIAL_SECONDS = 0.01
# `store: summary` is suggested past this size, or past half of the free space.
_LARGE_BYTES = 10**9


@dataclass(frozen=True)
class Plan:
    """What is left to do of a study. With `target_mcse`, the figures are those at the cap.

    Attributes
    ----------
    cells : int
        The points of the grid.
    replications : int
        The series still to simulate, over all cells and their nulls.
    workers : int
        How many workers would share them.
    seconds : float
        The time that they would take, from a short trial.
    disk_bytes, free_bytes : int
        The space that they would need, and what the disk has.
    summary_bytes : int or None
        The space needed with ``store="summary"``, where that is allowed and would save much.
    """

    cells: int
    replications: int
    workers: int
    seconds: float
    disk_bytes: int
    free_bytes: int | None = None
    summary_bytes: int | None = None

    def __str__(self) -> str:
        workers = counted(self.workers, "worker")
        disk = size_text(self.disk_bytes)
        if self.free_bytes is not None:
            verdict = "of" if self.disk_bytes <= self.free_bytes else "is more than the"
            disk += f" {verdict} {size_text(self.free_bytes)} free"
        lines = [
            f"cells         {self.cells:,}",
            f"replications  {self.replications:,} left to simulate",
            f"time          {_time_text(self.seconds)} on {workers}",
            f"disk          {disk}",
        ]
        if self.summary_bytes is not None:
            lines.append(f"              store=summary would need {size_text(self.summary_bytes)}")
        return "\n".join(lines)


def _time_text(seconds: float) -> str:
    for scale, unit in ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds")):
        if seconds >= 2 * scale:
            rounded = float(f"{seconds / scale:.2g}")
            return f"about {rounded:,.10g} {unit}"
    return "under 2 seconds"


@describes_keys
def plan(study: StudyLike, /, *overrides: str, **keys: Unpack[StudyKeys]) -> Plan:
    """Checks a study and estimates its time and disk space, without running it.

    Parameters
    ----------
    {keys}

    Returns
    -------
    Plan
        What is left to do, given what `output` already holds.

    Examples
    --------
    >>> import mcsim
    >>> study = {"process": "dar", "n": 50, "statistics": "dickey_fuller"}
    >>> mcsim.plan(study, replications=10**9).disk_bytes
    8000000000
    """
    checked = read_study(load_config(study, overrides, **keys))
    return plan_study(checked, checked.settings.output)


def plan_study(study: Study, folder: Path | None) -> Plan:
    totals = dict.fromkeys(study.cells, study.design.replications)
    store = Store(folder and folder / _format.PARTS)
    spans = spans_left(study, totals, store)
    with Workers(study.settings) as workers:
        workers.compile(spans)
    by_size = sorted(spans, key=lambda span: -span.steps)
    tried = by_size[:: len(spans) // _MOST_TRIALS + 1]
    pace = sum(map(_seconds, tried)) / max(1, sum(span.steps for span in tried))
    seconds = (pace * sum(span.steps for span in spans) + _tally_seconds(spans)) / workers.count
    needed, free = disk_bytes(study, spans), _folder.free_bytes(folder)
    if_summarised = None
    if needed > min(_LARGE_BYTES, free / 2) and can_summarise(study):
        summarised = _summarised(study)
        if_summarised = disk_bytes(summarised, spans_left(summarised, totals, store))
    replications = sum(span.count for span in spans)
    return Plan(len(study.cells), replications, workers.count, seconds, needed, free, if_summarised)


def _summarised(study: Study) -> Study:
    design = dataclasses.replace(study.design, store="summary")
    settings = dataclasses.replace(study.settings, draws=False)
    return dataclasses.replace(study, design=design, settings=settings)


def _seconds(span: Span) -> float:
    drawing = dataclasses.replace(span, recipes={})
    count = 1
    drawing.cut(span.first, count).run()  # The first call pays for imports and caches.
    while True:
        count = min(4 * count, span.count)
        trial = drawing.cut(span.first, count).run()
        if trial.seconds > _TRIAL_SECONDS or count == span.count:
            return trial.seconds * span.count / count


def _tally_seconds(spans: Sequence[Span]) -> float:
    """What the histograms cost does not depend on the statistic, so any draws serve to time it."""
    counts = (span.count for span in spans for recipe in span.recipes.values() if recipe.bins)
    if not (total := sum(counts)):
        return 0.0
    values = np.random.default_rng(0).standard_normal(2**20)
    tallier = Tallier(Recipe(Stored("", 0), Bins.from_pilot(values[:PILOT])))
    started = time.perf_counter()
    tallier.of(values, {})
    return (time.perf_counter() - started) * total / len(values)
