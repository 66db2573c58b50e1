"""All finished draws of a run, by the key of their cell, statistic and code."""

import itertools
import shutil
import tempfile
import time
import weakref
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from mcsim._errors import StoreError
from mcsim._messages import notice
from mcsim.store._parts import Segment, part_files, read_part, rewrite_part, write_part
from mcsim.store._ranges import gaps
from mcsim.store._sample import Sample
from mcsim.store._tallies import Tallies

_CHECKPOINT_SECONDS = 1.0
_CHECKPOINT_BYTES = 2**25
MEMORY_BYTES = 2**27


class Store:
    """Without a folder the draws stay in memory, and past a bound go to a temporary one."""

    def __init__(self, folder: Path | None = None, *, repair: bool = False) -> None:
        self._folder = folder
        #: What `store: summary` keeps in place of the draws that follow a cell's first ones.
        self.tallies = Tallies(folder, repair=repair)
        self._segments: dict[str, list[Segment]] = defaultdict(list)
        self._pending: list[Segment] = []
        self._pending_bytes = self._kept_bytes = 0
        self._saved_at = time.monotonic()
        if folder is None:
            return
        for path in part_files(folder):
            segments = read_part(path)
            if segments is None and repair:
                notice(f"{path} is damaged: its replications will be computed again")
                path.unlink()
            for segment in segments or ():
                self._segments[segment.key].append(segment)

    def add(self, key: str, first: int, values: np.ndarray, failures: Mapping[int, str]) -> None:
        by_message = defaultdict(list)
        for index, message in failures.items():
            by_message[message].append(index)
        segment = Segment(key, first, values.shape[1], len(values), dict(by_message), values)
        self._segments[key].append(segment)
        self._pending.append(segment)
        self._pending_bytes += segment.size
        if self._folder is None and self._pending_bytes > MEMORY_BYTES:
            self._folder, self._kept_bytes = Path(tempfile.mkdtemp(prefix="mcsim-")), MEMORY_BYTES
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        late = time.monotonic() - self._saved_at > _CHECKPOINT_SECONDS
        if late or self._pending_bytes > _CHECKPOINT_BYTES:
            self.checkpoint()

    def checkpoint(self) -> None:
        self.tallies.checkpoint()
        if self._folder is None or not self._pending:
            return
        write_part(self._folder, self._pending)
        if self._kept_bytes + self._pending_bytes <= MEMORY_BYTES:
            self._kept_bytes += self._pending_bytes
        else:
            for segment in self._pending:
                segment.values = None
        self._pending, self._pending_bytes, self._saved_at = [], 0, time.monotonic()

    def missing(self, key: str, total: int) -> list[tuple[int, int]]:
        """The ranges among the first `total` replications that are not stored."""
        return gaps(
            ((each.first, each.first + each.count) for each in self._segments[key]), 0, total
        )

    def keys(self) -> set[str]:
        return {key for key, segments in self._segments.items() if segments}

    def head(self, key: str, most: int) -> tuple[int, np.ndarray]:
        """The earliest unbroken stretch of draws: its first replication, and a row an output."""
        if not self._segments[key]:
            return 0, np.empty((0, 0))
        first = min(each.first for each in self._segments[key])
        ends = (start for start, _ in self.missing(key, first + most) if start > first)
        stop, rows = next(ends, first + most), range(self._segments[key][0].rows)
        return first, np.array([self._read(key, row, first, stop) for row in rows])

    def discard(self, keys: Iterable[str]) -> None:
        stale = set(keys)
        self.tallies.discard(stale)
        self._rewrite(dict.fromkeys(stale))

    def rename(self, names: Mapping[str, str]) -> None:
        self._rewrite({old: new for old, new in names.items() if old != new})

    def _rewrite(self, names: Mapping[str, str | None]) -> None:
        """Gives draws new keys, or drops them. A part goes only once its successor is whole."""
        self.checkpoint()
        touched = {each.path for old in names for each in self._segments[old]}
        by_part: dict[Path | None, list[Segment]] = defaultdict(list)
        for segment in itertools.chain(*self._segments.values()):
            if (key := names.get(segment.key, segment.key)) is not None:
                segment.key = key
                by_part[segment.path].append(segment)
        self._segments.clear()
        for segment in itertools.chain(*by_part.values()):
            self._segments[segment.key].append(segment)
        self._pending = by_part[None]
        for path in filter(None, touched):
            rewrite_part(path, by_part[path])

    def sample(self, key: str, row: int, total: int) -> Sample:
        if self.missing(key, total):
            raise StoreError(
                f"Some draws are missing from {self._folder} or damaged. Run the study again "
                "with the same output to recompute them."
            )
        return Sample(partial(self._read, key, row), total)

    def failures(self, key: str, total: int) -> list[tuple[int, str]]:
        found = {
            index: message
            for segment in self._segments[key]
            for message, indices in segment.failures.items()
            for index in indices
            if index < total
        }
        return sorted(found.items())

    def _read(self, key: str, row: int, start: int, stop: int) -> np.ndarray:
        values = np.empty(stop - start)
        for segment in self._segments[key]:
            low, high = max(start, segment.first), min(stop, segment.first + segment.count)
            if low < high:
                values[low - start : high - start] = segment.read(row, low, high)
        return values
