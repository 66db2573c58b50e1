"""Simulated nulls, kept in the user's cache folder so that later runs need not repeat them."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from mcsim._errors import StoreError
from mcsim.compiler._cache import cache_folder
from mcsim.store._store import Store

#: The cache holds at most these first replications of a null, and about these bytes in all.
MOST_DRAWS, _MOST_BYTES = 10**6, 10**9


def _folder(key: str) -> Path:
    return cache_folder() / "nulls" / key


def cached_null(key: str) -> Store:
    """What the cache has of one statistic under its null."""
    return Store(_folder(key), repair=True)


def copy_draws(key: str, total: int, source: Store, target: Store) -> None:
    """Copies those of the first `total` replications that only `source` has."""
    if wanted := target.missing(key, min(total, MOST_DRAWS)):
        first, values = source.head(key, wanted[-1][1])
        failures = source.failures(key, total)
        for start, stop in wanted:
            start, stop = max(start, first), min(stop, first + values.shape[1])
            if start < stop:
                failed = {index: message for index, message in failures if start <= index < stop}
                target.add(key, start, values[:, start - first : stop - first], failed)


def remember_nulls(totals: dict[str, int], store: Store) -> None:
    with suppress(OSError, StoreError):
        for key, total in totals.items():
            cache = cached_null(key)
            copy_draws(key, total, store, cache)
            cache.checkpoint()
            os.utime(_folder(key))
        if totals:
            _forget_oldest()


def _forget_oldest() -> None:
    held = 0
    for folder in sorted(_folder("").iterdir(), key=os.path.getmtime, reverse=True):
        held += sum(file.stat().st_size for file in folder.iterdir())
        if held > _MOST_BYTES:
            shutil.rmtree(folder, ignore_errors=True)
