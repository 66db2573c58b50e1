"""Part files: finished blocks of draws, named by the checksum of their bytes."""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xxhash

from mcsim._errors import StoreError
from mcsim._files import write_atomically

_MAGIC = b"MCSIM-DRAWS\n"
_LENGTH = struct.Struct("<Q")
_FLOAT = np.dtype("<f8")


@dataclass(eq=False)
class Segment:
    """Consecutive replications of one statistic in one cell."""

    key: str
    first: int
    count: int
    rows: int
    #: The replications that raised, by message.
    failures: dict[str, list[int]]
    #: A row for each output. None where they are only on disk.
    values: np.ndarray | None = None
    path: Path | None = None
    offset: int = 0

    @property
    def size(self) -> int:
        return self.rows * self.count * _FLOAT.itemsize

    def read(self, row: int, start: int, stop: int) -> np.ndarray:
        if self.values is not None:
            return self.values[row, start - self.first : stop - self.first]
        offset = self.offset + (row * self.count + start - self.first) * _FLOAT.itemsize
        try:
            values = np.fromfile(str(self.path), _FLOAT, stop - start, offset=offset)
        except OSError as error:
            raise StoreError(f"Cannot read {self.path}: {error.strerror}.") from None
        if len(values) < stop - start:
            raise StoreError(f"{self.path} was cut short. Run the study again to recompute it.")
        return values


def part_files(folder: Path, suffix: str = ".part") -> list[Path]:
    return sorted(f for f in folder.glob(f"*{suffix}") if re.fullmatch(r"[0-9a-f]{32}", f.stem))


def write_part(folder: Path, segments: Sequence[Segment]) -> None:
    fields = ("key", "first", "count", "rows", "failures")
    index = json.dumps(
        [{name: getattr(each, name) for name in fields} for each in segments]
    ).encode()
    head = _MAGIC + _LENGTH.pack(len(index)) + index
    pieces: list[bytes | memoryview] = [
        head,
        *(np.ascontiguousarray(each.values, _FLOAT).data for each in segments),
    ]
    checksum = xxhash.xxh3_128()
    for piece in pieces:
        checksum.update(piece)
    path = folder / f"{checksum.hexdigest()}.part"
    with write_atomically(path) as file:
        file.writelines(pieces)
    _locate(segments, path, len(head))


def rewrite_part(path: Path, segments: Sequence[Segment]) -> None:
    """Replaces a part by one with these of its segments, under the keys that they now have."""
    for each in segments:
        stop = each.first + each.count
        each.values = np.array([each.read(row, each.first, stop) for row in range(each.rows)])
    if segments:
        write_part(path.parent, segments)
    for each in segments:
        each.values = None
    path.unlink(missing_ok=True)


def read_part(path: Path) -> list[Segment] | None:
    """The file's segments, or None where it is not the file that was written."""
    checksum = xxhash.xxh3_128()
    try:
        with path.open("rb") as file:
            while piece := file.read(2**22):
                checksum.update(piece)
            if checksum.hexdigest() != path.stem:
                return None
            file.seek(len(_MAGIC))
            index = json.loads(file.read(*_LENGTH.unpack(file.read(_LENGTH.size))))
            segments = [Segment(**entry) for entry in index]
            _locate(segments, path, file.tell())
    except OSError as error:
        raise StoreError(f"Cannot read {path}: {error.strerror}.") from None
    return segments


def _locate(segments: Sequence[Segment], path: Path, offset: int) -> None:
    for segment in segments:
        segment.path, segment.offset = path, offset
        offset += segment.size
