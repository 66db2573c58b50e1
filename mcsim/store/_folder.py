"""An output folder, held by one run of one study at a time."""

import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import xxhash

from mcsim._errors import StoreError
from mcsim._files import PARTIAL_SUFFIX, write_atomically, write_text
from mcsim._messages import size_text
from mcsim.catalogue._parameters import brief
from mcsim.store import _format
from mcsim.store._format import DRAWS, INDEX, MANIFEST, PARTS, PREVIOUS, SUMMARY
from mcsim.study._study import Study

_LOCK = ".mcsim-lock"
_ELSEWHERE = "Choose another folder with output=..."


def _members(study: Study) -> set[str]:
    """A digest for each statistic in each cell, whatever their code."""
    return {
        xxhash.xxh3_64_hexdigest(
            repr(
                (cell.source.key, cell.source.parameters, statistic.name, statistic.changed)
            ).encode()
        )
        for cell in study.cells
        for statistic in cell.statistics.values()
    }


def _obstacle(folder: Path, study: Study) -> str | None:
    """Why the study cannot go into the folder, if it cannot."""
    if (folder / MANIFEST).exists():
        manifest = _format.read_json(folder / MANIFEST)
        if _members(study).isdisjoint(manifest["members"]):
            return _other_study(folder, manifest["config"], study.config)
    elif (folder / SUMMARY).exists():
        about = _format.read_about(folder / SUMMARY)
        if about is None:
            return f"{folder} has a {SUMMARY} that mcsim did not write. {_ELSEWHERE}"
        if about["config"] != study.config:
            return _other_study(folder, about["config"], study.config)
    elif (folder / INDEX).exists():
        return f"{folder} has an {INDEX} that mcsim did not write. {_ELSEWHERE}"
    draws = folder / DRAWS
    if study.settings.draws and draws.exists() and _format.read_about(draws) is None:
        return f"{folder} has a {DRAWS} that mcsim did not write. {_ELSEWHERE}"
    return None


def _other_study(folder: Path, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    changes = [
        f"{key} was {brief(old.get(key))} and is now {brief(new.get(key))}"
        for key in {**old, **new}
        if old.get(key) != new.get(key) and key not in ("replications", "measures")
    ]
    return (
        f"{folder} holds a different study: {'; '.join(changes[:3]) or 'its cells differ'}. "
        f"{_ELSEWHERE}, or keep at least one of its cells and statistics to add to it."
    )


def free_folder(preferred: Path, study: Study) -> Path:
    """`preferred`, or else the first of preferred-2, preferred-3, ... that can take the study."""
    numbered = (preferred.with_name(f"{preferred.name}-{k}") for k in itertools.count(2))
    return next(f for f in itertools.chain([preferred], numbered) if not _obstacle(f, study))


@contextmanager
def claim(folder: Path, study: Study) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise StoreError(
            f"Another run is using {folder}. Wait for it to end. {_ELSEWHERE}"
        ) from None
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise StoreError(f"Cannot use {folder} for output: {cause}. {_ELSEWHERE}") from None
    try:
        if obstacle := _obstacle(folder, study):
            raise StoreError(obstacle)
        for place in (folder, folder / PARTS):
            for leftover in place.glob(f".*{PARTIAL_SUFFIX}"):
                leftover.unlink()
        yield
    finally:
        lock.release()


def enrol(folder: Path, study: Study) -> None:
    """Marks the claimed folder as the study's."""
    path = folder / MANIFEST
    members = _members(study).union(_format.read_json(path)["members"] if path.exists() else ())
    write_text(path, json.dumps(_format.stamped(config=study.config, members=sorted(members))))


def check_space(folder: Path | None, needed: int) -> None:
    place = (folder or Path(tempfile.gettempdir())).absolute()
    free = shutil.disk_usage(next(filter(os.path.exists, [place, *place.parents]))).free
    if needed > free:
        raise StoreError(
            f"The draws need {size_text(needed)}, but {place} has {size_text(free)} free. "
            "Lower replications, free some space or choose another output."
        )


def replace_summary(folder: Path, content: bytes) -> None:
    """A summary that differs is kept under previous/, so that no finished result is lost."""
    path = folder / SUMMARY
    if path.exists() and (old := path.read_bytes()) != content:
        kept = folder / PREVIOUS / f"summary-{xxhash.xxh3_64_hexdigest(old)}.parquet"
        with write_atomically(kept) as file:
            file.write(old)
    with write_atomically(path) as file:
        file.write(content)
