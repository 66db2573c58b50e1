"""Writes a run's results into its folder. What they replace is kept under previous/."""

import json
from pathlib import Path

import pandas as pd
import xxhash

from mcsim._errors import StoreError
from mcsim._files import write_atomically, write_text
from mcsim._messages import notice
from mcsim.store import _format
from mcsim.store._draws import Draws
from mcsim.store._format import DRAWS, INDEX, PREVIOUS, SUMMARY, About


def write_outputs(
    folder: Path, summary: pd.DataFrame, about: About, draws: Draws, with_draws: bool
) -> None:
    """A draws.parquet that is there follows the run, even where `with_draws` does not ask."""
    write_text(folder / INDEX, json.dumps(draws.index))
    path = folder / DRAWS
    old = _format.read_about(path)
    if old and not ("draws" in old and draws.hold(old["draws"])):
        notice(f"The earlier {DRAWS} is kept as {_set_aside(path)}")
    if (with_draws or old) and not draws.is_summary:
        draws.write(path, about | {"draws": draws.contents()})
    replace_keeping(folder / SUMMARY, _format.parquet_bytes(summary, about))


def replace_keeping(path: Path, content: bytes) -> bool:
    """Writes the file, and says whether it kept an earlier one that differs."""
    old = path.read_bytes() if path.is_file() else content
    if old != content:
        with write_atomically(_kept(path, xxhash.xxh3_64_hexdigest(old))) as file:
            file.write(old)
    with write_atomically(path) as file:
        file.write(content)
    return old != content


def _set_aside(path: Path) -> Path:
    """Moves a file that may be too large to copy."""
    checksum = xxhash.xxh3_64()
    try:
        with path.open("rb") as file:
            while piece := file.read(2**22):
                checksum.update(piece)
        kept = _kept(path, checksum.hexdigest())
        kept.parent.mkdir(exist_ok=True)
        return path.replace(kept)
    except OSError as error:
        raise StoreError(
            f"Cannot move {path} to {PREVIOUS}: {error.strerror}. Finished work is kept: put that "
            "right and run the same command again."
        ) from None


def _kept(path: Path, checksum: str) -> Path:
    return path.parent / PREVIOUS / f"{path.stem}-{checksum}{path.suffix}"
