"""The tallies of a run with `store: summary`. They cover the replications after the pilot.

A tally cannot be taken apart. So there is one for each number of replications that was asked
for, and a new one starts from the largest that fits inside it.
"""

import functools
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xxhash

from mcsim._files import write_atomically
from mcsim._messages import notice
from mcsim.compiler._fingerprint import fingerprint
from mcsim.measures._quantity import Quantity, Stored, stored_in
from mcsim.store import _tally_files
from mcsim.store._bins import PILOT
from mcsim.store._parts import part_files
from mcsim.store._ranges import Range, gaps
from mcsim.store._tally import Tally
from mcsim.store._tally_files import SUFFIX, TALLY_FORMAT, Label

_CHECKPOINT_SECONDS = 2.0


def tally_key(quantity: Quantity) -> str:
    if isinstance(quantity, Stored):
        parts: tuple[object, ...] = quantity.key, quantity.row
    else:
        constants = [float(each) for each in quantity.constants]
        parts = _code(quantity.function), [tally_key(each) for each in quantity.inputs], constants
    return xxhash.xxh3_128_hexdigest(repr((TALLY_FORMAT, parts)).encode())


@functools.cache
def _code(function: Callable[..., np.ndarray]) -> str:
    return function.__name__ if isinstance(function, np.ufunc) else fingerprint(function)


@dataclass(eq=False)
class _Saved:
    label: Label
    #: Its file, or in a run without a folder its bytes.
    content: Path | bytes

    def load(self) -> Tally:
        content = self.content
        return _tally_files.decode(
            _tally_files.read_bytes(content) if isinstance(content, Path) else content
        )

    def ranges(self) -> list[Range]:
        return gaps(self.label.gaps, PILOT, self.label.total)


@dataclass(eq=False)
class _Growing:
    label: Label
    #: Its latest saved state, and then what has come in since.
    saved: _Saved | None
    recent: Tally | None = None


class Tallies:
    def __init__(self, folder: Path | None, *, repair: bool = False) -> None:
        self._folder = folder
        self._saved: dict[str, list[_Saved]] = defaultdict(list)
        self._growing: dict[str, dict[int, _Growing]] = defaultdict(dict)
        self._unsaved: dict[_Growing, None] = {}
        self._saved_at = time.monotonic()
        if folder is None:
            return
        for path in part_files(folder, SUFFIX):
            if label := _tally_files.read_label(path):
                self._saved[label.key].append(_Saved(label, path))
            elif repair:
                notice(f"{path} is damaged: its replications will be computed again")
                path.unlink()

    def missing(self, quantity: Quantity, total: int) -> list[Range]:
        """The ranges that a tally of `total` replications lacks. `add` then fills them."""
        return self._open(quantity, total).label.gaps if total > PILOT else []

    def add(self, key: str, first: int, tally: Tally) -> None:
        block = first, first + tally.size
        for growing in self._growing[key].values():
            label = growing.label
            if any(start <= block[0] and block[1] <= stop for start, stop in label.gaps):
                left = [gap for start, stop in label.gaps for gap in gaps([block], start, stop)]
                growing.label = label._replace(gaps=left)
                growing.recent = growing.recent + tally if growing.recent else tally
                self._unsaved[growing] = None
                if not left:
                    self._save(growing)
        if time.monotonic() - self._saved_at > _CHECKPOINT_SECONDS:
            self.checkpoint()

    def checkpoint(self) -> None:
        if self._folder:
            for growing in list(self._unsaved):
                self._save(growing)
        self._saved_at = time.monotonic()

    def read(self, quantity: Quantity, total: int) -> Tally:
        growing = self._open(quantity, total)
        assert growing.saved is not None
        assert not growing.label.gaps
        return growing.saved.load()

    def discard(self, statistics: set[str]) -> None:
        """Drops each tally that reads one of these statistics."""
        self._growing.clear()
        for found in self._saved.values():
            for saved in [each for each in found if statistics.intersection(each.label.statistics)]:
                self._delete(saved)

    def _open(self, quantity: Quantity, total: int) -> _Growing:
        key = tally_key(quantity)
        if total not in self._growing[key]:
            inside = [each for each in self._saved[key] if each.ranges()[-1][1] <= total]
            saved = max(inside, key=lambda each: sum(b - a for a, b in each.ranges()), default=None)
            statistics = sorted({stored.key for stored in stored_in(quantity)})
            left = gaps(saved.ranges() if saved else [], PILOT, total)
            self._growing[key][total] = _Growing(Label(key, statistics, total, left), saved)
        return self._growing[key][total]

    def _save(self, growing: _Growing) -> None:
        assert growing.recent is not None
        old, key = growing.saved, growing.label.key
        content = _tally_files.encode(
            growing.label, old.load() + growing.recent if old else growing.recent
        )
        new = _Saved(growing.label, content)
        if self._folder:
            new.content = self._folder / _tally_files.file_name(content)
            with write_atomically(new.content) as file:
                file.write(content)
        growing.saved, growing.recent = new, None
        self._saved[key].append(new)
        del self._unsaved[growing]
        # A finished tally stays, since a rerun may ask for its number of replications again.
        if old and old.label.gaps and all(g.saved is not old for g in self._growing[key].values()):
            self._delete(old)

    def _delete(self, saved: _Saved) -> None:
        self._saved[saved.label.key].remove(saved)
        if isinstance(saved.content, Path):
            saved.content.unlink(missing_ok=True)
