"""An output folder, held by one run of one study at a time."""

import errno
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import filelock
import xxhash

from mcsim._errors import StoreError
from mcsim._files import PARTIAL_SUFFIX, write_text
from mcsim._messages import size_text
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._parameters import brief
from mcsim.store import _format
from mcsim.store._format import DRAWS, INDEX, MANIFEST, PARTS, SUMMARY
from mcsim.study._source import Source
from mcsim.study._study import Study

_LOCK = ".mcsim-lock"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_ELSEWHERE = "Choose another folder with output=..."


def _member(source: Source, statistic: Bound) -> str:
    """A digest of a statistic in a cell, whatever their code."""
    parts = source.key, source.parameters, statistic.name, statistic.changed
    return xxhash.xxh3_64_hexdigest(repr(parts).encode())


def _members(study: Study) -> set[str]:
    return {_member(cell.source, each) for cell in study.cells for each in cell.statistics.values()}


def enrolled(folder: Path | None) -> Callable[[Source, Bound], bool]:
    """Tells whether an earlier run in the folder had a statistic in a cell."""
    path = folder and folder / MANIFEST
    members = set(_format.read_json(path)["members"]) if path and path.exists() else set()
    return lambda source, statistic: _member(source, statistic) in members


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


def _other_study(folder: Path, old: Mapping[str, object], new: Mapping[str, object]) -> str:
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
    except (OSError, NotImplementedError) as error:
        if not isinstance(error, OSError) or error.errno in _NO_LOCKS:
            raise StoreError(
                f"{folder} is on a file system without locks, so mcsim cannot keep two runs out "
                "of it. Choose a folder on a local disk with output=..., and copy it afterwards."
            ) from None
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


def free_bytes(folder: Path | None) -> int:
    """On the folder's disk, or without one on that of temporary files."""
    place = (folder or Path(tempfile.gettempdir())).absolute()
    return shutil.disk_usage(next(filter(os.path.exists, [place, *place.parents]))).free


def check_space(folder: Path | None, needed: int, can_summarise: bool) -> None:
    if needed > (free := free_bytes(folder)):
        remedy = "Set store=summary, lower" if can_summarise else "Lower"
        raise StoreError(
            f"The draws need {size_text(needed)}, but {folder or tempfile.gettempdir()} has "
            f"{size_text(free)} free. {remedy} replications, free some space or choose another "
            "output."
        )
