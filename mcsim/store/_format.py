"""The version of the stored format, and the files that carry it. See docs/results.md."""

import functools
import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim._errors import StoreError
from mcsim._version import __version__

#: What a stored file says of itself, in JSON's types.
About = dict[str, Any]

FORMAT_VERSION = 1
SUMMARY, DRAWS, MANIFEST, INDEX, PARTS, PREVIOUS = (
    "summary.parquet",
    "draws.parquet",
    "manifest.json",
    "index.json",
    "parts",
    "previous",
)
_PACKAGES = ("numpy", "numba", "scipy", "pandas", "pyarrow", "joblib", "hydra-core")


@functools.cache
def versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in _PACKAGES}
    return {"mcsim": __version__, "python": platform.python_version(), **found}


def stamped(**about: object) -> About:
    return {"format_version": FORMAT_VERSION, **about}


def _checked(about: object, path: Path) -> About:
    version = about.get("format_version") if isinstance(about, dict) else None
    if not isinstance(about, dict) or not isinstance(version, int):
        raise StoreError(f"{path} was not written by mcsim. Move it, or choose another folder.")
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format version {version}, and mcsim {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade mcsim to open it."
        )
    return about


def read_json(path: Path) -> About:
    try:
        return _checked(json.loads(path.read_bytes()), path)
    except (OSError, ValueError) as error:
        raise StoreError(
            f"Cannot read {path} ({error}). If mcsim wrote it, delete it and run the study again."
        ) from None


def with_about(table: pa.Table, about: About) -> pa.Table:
    return table.replace_schema_metadata({"mcsim": json.dumps(about)})


def parquet_bytes(frame: pd.DataFrame, about: About) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(with_about(pa.Table.from_pandas(frame, preserve_index=False), about), sink)
    return sink.getvalue().to_pybytes()


def read_about(path: Path) -> About | None:
    """A Parquet file's metadata, or None where it is not one of mcsim's or is damaged."""
    try:
        about = json.loads(pq.read_schema(path).metadata[b"mcsim"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return _checked(about, path)


def read_summary(path: Path) -> tuple[pd.DataFrame, About]:
    about = read_about(path)
    if about is None:
        raise StoreError(f"{path} is damaged or not a summary. Run the study again to rewrite it.")
    return pd.read_parquet(path), about
