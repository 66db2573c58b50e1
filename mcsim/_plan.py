"""A dry run: what a study would take, from a short trial."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcsim._messages import size_text
from mcsim._run import disk_bytes, missing_spans
from mcsim.engine._span import Span
from mcsim.engine._workers import Workers
from mcsim.store import _format
from mcsim.store._store import Store
from mcsim.study._config import StudyLike, load_config
from mcsim.study._study import Study, read_study

_MOST_TRIALS = 24
_TRIAL_SECONDS = 0.01


@dataclass(frozen=True)
class Plan:
    """What is left to do. With `target_mcse`, the figures are those at the cap."""

    cells: int
    #: Series to simulate, over all cells.
    replications: int
    workers: int
    seconds: float
    disk_bytes: int

    def __str__(self) -> str:
        units = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
        scale, unit = next((each for each in units if self.seconds >= 2 * each[0]), units[-1])
        return (
            f"cells         {self.cells:,}\n"
            f"replications  {self.replications:,} left to simulate\n"
            f"time          about {float(f'{self.seconds / scale:.2g}'):g} {unit} "
            f"on {self.workers} worker{'s' * (self.workers > 1)}\n"
            f"disk          {size_text(self.disk_bytes)}"
        )


def plan(study: StudyLike, /, *overrides: str, **keys: Any) -> Plan:
    """Checks a study and estimates its time and disk. It takes the arguments of `run`."""
    checked = read_study(load_config(study, overrides, **keys))
    return plan_study(checked, checked.settings.output)


def plan_study(study: Study, folder: Path | None) -> Plan:
    totals = dict.fromkeys(study.cells, study.design.replications)
    spans = missing_spans(totals, Store(folder and folder / _format.PARTS))
    with Workers(study.settings) as workers:
        workers.compile(spans)
    by_size = sorted(spans, key=lambda span: -span.steps)
    tried = by_size[:: len(spans) // _MOST_TRIALS + 1]
    pace = sum(map(_seconds, tried)) / max(1, sum(span.steps for span in tried))
    seconds = pace * sum(span.steps for span in spans) / workers.count
    replications = sum(span.count for span in spans)
    return Plan(len(study.cells), replications, workers.count, seconds, disk_bytes(study, spans))


def _seconds(span: Span) -> float:
    count = 1
    dataclasses.replace(span, count=count).run()  # The first call pays for imports and caches.
    while True:
        count = min(4 * count, span.count)
        trial = dataclasses.replace(span, count=count).run()
        if trial.seconds > _TRIAL_SECONDS or count == span.count:
            return trial.seconds * span.count / count
