"""Tally files, named by the checksum of their bytes. docs/results.md describes them."""

import json
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import xxhash

from mcsim._errors import StoreError
from mcsim._version import __version__
from mcsim.store._ranges import Range
from mcsim.store._tally import Histogram, Tally

#: It fixes the bins too, so a change to those needs a new number.
TALLY_FORMAT = 1
SUFFIX = ".tally"
_MAGIC = b"MCSIM-TALLY\n"
_LENGTH = struct.Struct("<Q")
_TYPES = ("<i4", "<i8", "<f8", "<f8")


class Label(NamedTuple):
    """What a tally is of."""

    key: str
    #: The keys of the statistics that it reads.
    statistics: list[str]
    #: The number of replications that it is meant to reach, and the ranges that it still lacks.
    total: int
    gaps: list[Range]


def encode(label: Label, tally: Tally) -> bytes:
    histogram = tally.histogram
    header = {
        "tally_format": TALLY_FORMAT,
        **label._asdict(),
        **{name: getattr(tally, name) for name in ("size", "hits", "lost", "failed", "failures")},
        "sums": [None if each is None else hex(each) for each in tally.sums],
        "bins": len(histogram.bins),
    }
    arrays = histogram.bins, histogram.counts, histogram.lows, histogram.highs
    body = b"".join(each.astype(kind).tobytes() for each, kind in zip(arrays, _TYPES, strict=True))
    text = json.dumps(header).encode()
    return _MAGIC + _LENGTH.pack(len(text)) + text + pa.compress(body, "zstd", asbytes=True)


def _split(content: bytes) -> tuple[bytes, bytes]:
    start = len(_MAGIC) + _LENGTH.size
    stop = start + _LENGTH.unpack_from(content, len(_MAGIC))[0]
    return content[start:stop], content[stop:]


def decode(content: bytes) -> Tally:
    text, packed = _split(content)
    header = json.loads(text)
    widths = [np.dtype(kind).itemsize * header["bins"] for kind in _TYPES]
    body = pa.decompress(packed, sum(widths), "zstd", asbytes=True)
    arrays = (
        np.frombuffer(body, kind, header["bins"], sum(widths[:at]))
        for at, kind in enumerate(_TYPES)
    )
    return Tally(
        header["size"],
        header["hits"],
        header["lost"],
        tuple(None if each is None else int(each, 16) for each in header["sums"]),
        Histogram(*arrays),
        header["failed"],
        tuple((index, message) for index, message in header["failures"]),
    )


def file_name(content: bytes) -> str:
    return xxhash.xxh3_128_hexdigest(content) + SUFFIX


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise StoreError(f"Cannot read {path}: {error.strerror}.") from None


def read_label(path: Path) -> Label | None:
    """None where it is not the file that was written."""
    content = read_bytes(path)
    if file_name(content) != path.name:
        return None
    header = json.loads(_split(content)[0])
    if header["tally_format"] > TALLY_FORMAT:
        raise StoreError(
            f"{path} has tally format {header['tally_format']}, and mcsim {__version__} reads up "
            f"to {TALLY_FORMAT}. Upgrade mcsim to open it."
        )
    gaps = [(start, stop) for start, stop in header["gaps"]]
    return Label(header["key"], header["statistics"], header["total"], gaps)
