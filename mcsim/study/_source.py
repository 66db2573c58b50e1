"""How a cell's series are simulated."""

import functools
import hashlib
import json
import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mcsim.catalogue._binding import Bound
from mcsim.compiler._cache import toolchain
from mcsim.compiler._fingerprint import fingerprint
from mcsim.random._laws import normal
from mcsim.random._streams import start_streams


@dataclass(frozen=True, eq=False)
class Source:
    law: Bound
    process: Bound
    seed: int
    #: Whether all cells draw from the same streams.
    common: bool

    @property
    def burn_in(self) -> int:
        return int(self.process.options.get("burn_in", 0))

    @cached_property
    def length(self) -> int:
        """How many values the statistics see."""
        return self.process.n + self.process.hook(self.process.definition.presample)

    @cached_property
    def parameters(self) -> list:
        process, law = self.process, self.law
        return [process.name, process.changed, law.name, law.changed, process.n]

    @cached_property
    def key(self) -> tuple[int, ...]:
        return stream_key(self.seed, *([] if self.common else self.parameters))

    @cached_property
    def identity(self) -> str:
        """A digest of everything that the series depend on, code included."""
        return fingerprint(self.key, self.process.identity, self.law.identity, _engine_code())


def stream_key(*parts: Any) -> tuple[int, ...]:
    """Threefry's four key words. Stored results depend on this: it must never change."""
    text = json.dumps(_as_floats(parts[1:]), sort_keys=True, default=str)
    return struct.unpack(
        "<4Q", hashlib.blake2b(f"{parts[0]}{text}".encode(), digest_size=32).digest()
    )


def _as_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_floats(item) for item in value]
    return float(value) if type(value) is int else value


@functools.cache
def _engine_code() -> str:
    return fingerprint(start_streams, normal, toolchain())
