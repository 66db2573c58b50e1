"""How a cell's series are simulated."""

import functools
import hashlib
import json
import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._parameters import REQUIRED, Parameter, above, between
from mcsim.compiler._cache import toolchain
from mcsim.compiler._fingerprint import fingerprint
from mcsim.random._laws import normal
from mcsim.random._streams import start_streams
from mcsim.study._shape import check_law, returned_columns

#: The keys that give any process a break in variance.
BREAK_KEYS = {
    "break_at": Parameter("break_at", REQUIRED, "float", (between(0, 1),)),
    "break_sd": Parameter("break_sd", REQUIRED, "float", (above(0),)),
}
_MOST_VALUES = 3 * 10**7


class VarianceBreak(NamedTuple):
    """The shocks after observation floor(`at` n) are multiplied by `sd`."""

    at: float
    sd: float

    def steps_after(self, n: int) -> int:
        return n - math.floor(self.at * n + 1e-9)  # 0.29 * 100 falls just short of 29.


def read_break(given: Mapping[str, object], places: Mapping[str, str]) -> VarianceBreak | None:
    """From the values of `BREAK_KEYS`. `places` says where in a config each came from."""
    values = {
        name: parameter.check(given[name], places.get(name, f"process.{name}"))
        for name, parameter in BREAK_KEYS.items()
        if given.get(name) is not None
    }
    if len(values) == 1:
        raise ConfigError(
            "process: a break in variance needs both break_at, the share of the sample before it, "
            "and break_sd, the standard deviation after it over that before."
        )
    return VarianceBreak(*values.values()) if values and values["break_sd"] != 1 else None


@dataclass(frozen=True, eq=False)
class Source:
    law: Bound
    process: Bound
    seed: int
    #: Whether all cells draw from the same streams.
    common: bool
    variance_break: VarianceBreak | None = None
    #: How the engine chose to run each NumPy function on these series. It travels to the workers.
    forms: dict = field(default_factory=dict, init=False, repr=False)

    @property
    def burn_in(self) -> int:
        return int(self.process.options.get("burn_in", 0))

    @cached_property
    def length(self) -> int:
        """How many steps the statistics see."""
        return self.process.n + self.process.hook(self.process.definition.generates.presample)

    @cached_property
    def columns(self) -> int | None:
        """The k of a process that returns shape (n, k), or None where it returns (n,).

        Finding it out refuses a process or a law of the wrong shape.
        """
        self._check_size(self.process.shocks)
        check_law(self.law, self.burn_in + self.length)
        if self.process.definition.lanes:
            return self.process.shocks
        columns = returned_columns(self.process, self.burn_in)
        self._check_size(columns)
        return columns

    @property
    def values(self) -> int:
        """The size of one replication's largest array."""
        return (self.burn_in + self.length) * max(self.process.shocks or 1, self.columns or 1)

    def _check_size(self, columns: int | None) -> None:
        steps = self.burn_in + self.length
        if columns and steps * columns > _MOST_VALUES:
            raise ConfigError(
                f"process: {columns} series of {steps:,} steps are too many. One replication may "
                f"hold {_MOST_VALUES:,} values."
            )

    @cached_property
    def parameters(self) -> list:
        process, law = self.process, self.law
        shared = [process.name, process.changed, law.name, law.changed, process.n]
        return [*shared, *(self.variance_break or ())]

    @cached_property
    def key(self) -> tuple[int, ...]:
        return stream_key(self.seed, *([] if self.common else self.parameters))

    @cached_property
    def identity(self) -> str:
        """A digest of everything that the series depend on, code included."""
        parts = [self.key, self.process.identity, self.law.identity, _engine_code()]
        return fingerprint(*parts, *(self.variance_break or ()))


def stream_key(*parts: object) -> tuple[int, ...]:
    """Threefry's four key words. Stored results depend on this: it must never change."""
    text = json.dumps(_as_floats(parts[1:]), sort_keys=True, default=str)
    return struct.unpack(
        "<4Q", hashlib.blake2b(f"{parts[0]}{text}".encode(), digest_size=32).digest()
    )


def _as_floats(value: object) -> object:
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_floats(item) for item in value]
    return float(value) if type(value) is int else value


@functools.cache
def _engine_code() -> str:
    return fingerprint(start_streams, normal, toolchain())
