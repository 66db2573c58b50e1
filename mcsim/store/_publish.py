"""Writes derived files, such as tables and plots, without ever overwriting a user's own."""

import itertools
import json
from collections.abc import Mapping
from pathlib import Path

import xxhash

from mcsim._errors import StoreError
from mcsim._files import write_atomically, write_text
from mcsim._messages import notice

_LEDGER = ".mcsim-files.json"


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """A file in the way that mcsim did not write, or that was edited since, is renamed."""
    try:
        written = dict(json.loads((folder / _LEDGER).read_bytes()))
    except (OSError, ValueError, TypeError):
        written = {}
    for name, content in files.items():
        path, checksum = folder / name, xxhash.xxh3_64_hexdigest(content)
        try:
            found = xxhash.xxh3_64_hexdigest(path.read_bytes()) if path.exists() else checksum
            if found not in (checksum, written.get(name)):
                names = (path.with_stem(f"{path.stem}.kept-{k}") for k in itertools.count(1))
                kept = path.rename(next(each for each in names if not each.exists()))
                notice(f"{path} was not as mcsim left it, and is kept as {kept.name}")
        except OSError as error:
            raise StoreError(f"Cannot replace {path}: {error.strerror}.") from None
        with write_atomically(path) as file:
            file.write(content)
        written[name] = checksum
    write_text(folder / _LEDGER, json.dumps(written, indent=1))
