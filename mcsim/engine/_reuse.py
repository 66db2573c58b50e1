"""Computes some stored draws again before they are reused.

Their key is a digest of the code, but a digest cannot see a data file or a library's internals.
The same check finds the draws of the first release, whose keys cannot be computed any more.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from mcsim._errors import RunError
from mcsim._messages import notice
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Definition
from mcsim.compiler._fingerprint import SCHEME
from mcsim.engine._agreement import differences
from mcsim.engine._pipeline import Pipeline
from mcsim.engine._span import Span
from mcsim.store._store import Store
from mcsim.study._source import Source

Outcome = Literal["identical", "rounded", "different"]
#: Statistics on one source's series, by their keys.
Group = tuple[Source, dict[str, Bound]]

# The sample is taken from this many of the first stored draws.
_HEAD = 4096
# Machine code computes at least so many again, and more while their series are this short in all.
_FEWEST, _VALUES = 32, 2**16
# Plain Python computes a share of them, within bounds.
_PYTHON_SHARE, _PYTHON_FEWEST, _PYTHON_MOST = 16, 2, 64
_ROUNDING = 1e-9


def check_stored(
    spans: Sequence[Span], store: Store, enrolled: Callable[[Source, Bound], bool]
) -> None:
    """Drops the stored draws that the code no longer gives, and adopts the first release's.

    `spans` hold all that the study wants. `enrolled` says whether an earlier run had a statistic.
    """
    stored = store.keys()
    if not stored:
        return
    wanted = {key: (span.source, bound) for span in spans for key, bound in span.statistics.items()}
    outcomes: dict[str, Outcome] = {}
    for source, statistics in _groups({key: wanted[key] for key in wanted if key in stored}):
        check = _Check(source, statistics)
        for key, bound in statistics.items():
            outcomes[key] = check.compare(key, *store.head(key, _HEAD))
            if check.failure:
                raise RunError(
                    f"The stored draws of {bound.name} cannot be checked, since it now fails with "
                    f"{check.failure.rstrip('.')}. They are unchanged. Mend that, or choose "
                    "another output."
                )
    if stale := _stale(outcomes, wanted):
        store.discard(stale)
        notice(
            f"The stored draws of {_names(stale, wanted)} are not those that the code gives now, "
            "so they are computed again. A data file or a library may have changed."
        )
    if old := {key for key in stored if not key.endswith(SCHEME)}:
        lacking = {k: pair for k, pair in wanted.items() if k not in stored and enrolled(*pair)}
        outcomes |= _adopt(lacking, old, store)
    if rounded := [key for key in outcomes if outcomes[key] == "rounded" and key not in stale]:
        notice(
            f"The stored draws of {_names(rounded, wanted)} differ from new ones by rounding "
            "alone, and are kept. A fresh run may differ from this one in its last digits."
        )


class _Check:
    """Computes replications of some statistics again."""

    def __init__(self, source: Source, statistics: Mapping[str, Bound]) -> None:
        self._source, self._statistics = source, statistics
        self._pipeline = Pipeline.simulating(source, list(statistics.values()))
        kinds = {stage.form.kind for stage in self._pipeline.stages if stage.form}
        self._in_python, self.is_traced = "python" in kinds, kinds == {"traced"}
        self._computed: dict[tuple[int, int], tuple[list, list]] = {}
        #: After `compare`: the message, if every replication that once had a value now raises.
        self.failure = ""

    def compute(self, key: str, first: int, count: int) -> tuple[np.ndarray, dict[int, str]]:
        if (first, count) not in self._computed:
            batch = self._pipeline.run(first, count)
            self._computed[first, count] = batch.values, batch.failures
        values, failures = self._computed[first, count]
        position = list(self._statistics).index(key)
        return values[position], failures[position]

    def compare(self, key: str, first: int, stored: np.ndarray) -> Outcome:
        if len(stored) != self._statistics[key].rows:
            return "different"
        found, places, failures = [], list[int](), dict[int, str]()
        for start, count in self._sample(key, stored):
            values, messages = self.compute(key, first + start, count)
            found.append(values)
            places += range(start, start + count)
            failures |= messages
        now, before = np.hstack(found), stored[:, places]
        had_value = [first + place for place in places if np.isfinite(stored[0, place])]
        all_fail = bool(had_value) and failures.keys() >= set(had_value)
        self.failure = failures[had_value[0]] if all_fail else ""
        if np.array_equal(now, before, equal_nan=True):
            return "identical"
        return "different" if differences(now, before, _ROUNDING).any() else "rounded"

    def _sample(self, key: str, stored: np.ndarray) -> Iterator[tuple[int, int]]:
        """Stretches of the stored draws: the first, and those likeliest to show a rare change."""
        total = stored.shape[1]
        if self._in_python:
            leading = min(max(total // _PYTHON_SHARE, _PYTHON_FEWEST), _PYTHON_MOST)
        else:
            leading = max(_FEWEST, _VALUES // self._source.values)
        yield 0, min(leading, total)
        is_finite = np.isfinite(stored[0])
        places = {int(np.argmin(is_finite))}
        if own_code(self._source, self._statistics[key]):
            places.add(int(np.argmin(np.where(is_finite, stored[0], np.inf))))
            places.add(int(np.argmax(np.where(is_finite, stored[0], -np.inf))))
        yield from ((place, 1) for place in sorted(places) if place >= leading)


def own_code(source: Source, statistic: Bound) -> frozenset[Definition]:
    """The user's functions that these draws depend on."""
    bounds = [source.law, source.process, statistic]
    if statistic.bootstrap:
        bounds.append(statistic.bootstrap.scheme)
    return frozenset(bound.definition for bound in bounds if not bound.definition.builtin)


def _groups(wanted: Mapping[str, tuple[Source, Bound]]) -> list[Group]:
    """A user's statistic is checked alone: it may be slow, and it has a sample of its own."""
    groups: dict[tuple[str, str], Group] = {}
    for key, (source, bound) in wanted.items():
        alone = "" if bound.definition.builtin else key
        groups.setdefault((source.identity, alone), (source, {}))[1][key] = bound
    return list(groups.values())


def _stale(outcomes: Mapping[str, Outcome], wanted: Mapping[str, tuple[Source, Bound]]) -> set[str]:
    """Code that has changed in one cell is not trusted in another, whose sample may miss it."""
    different = {key for key in outcomes if outcomes[key] == "different"}
    suspects = {own_code(*wanted[key]) for key in different} - {frozenset()}
    return different | {
        key for key in outcomes if any(each <= own_code(*wanted[key]) for each in suspects)
    }


def _adopt(
    lacking: Mapping[str, tuple[Source, Bound]], old: set[str], store: Store
) -> dict[str, Outcome]:
    """Gives old draws the key of the one statistic that reproduces them, if there is just one."""
    heads = {name: store.head(name, 1) for name in sorted(old)}
    names = [name for name, (first, _) in heads.items() if first == 0]
    openings = np.array([heads[name][1][0, 0] for name in names])
    matches: list[tuple[str, str, Outcome]] = []
    for source, statistics in _groups(lacking):
        check = _Check(source, statistics)
        for key in statistics:
            opening = check.compute(key, 0, 1)[0][0, 0]
            is_near = np.isclose(openings, opening, rtol=1e-6, atol=1e-9, equal_nan=True)
            for name in (names[place] for place in np.flatnonzero(is_near)):
                outcome = check.compare(key, *store.head(name, _HEAD))
                # Traced code is much faster than what made these draws. Computing them again is
                # cheap, and makes the grown run equal to a fresh one to the bit.
                if outcome == "identical" or (outcome == "rounded" and not check.is_traced):
                    matches.append((name, key, outcome))
    uses = Counter(each for name, key, _ in matches for each in (name, key))
    unique = [(name, key, how) for name, key, how in matches if uses[name] == uses[key] == 1]
    if unique:
        store.rename({name: key for name, key, _ in unique})
    return {key: outcome for _, key, outcome in unique}


def _names(keys: Sequence[str] | set[str], wanted: Mapping[str, tuple[Source, Bound]]) -> str:
    return ", ".join(sorted({wanted[key][1].name for key in keys}))
