"""Limits on a config's size, checked before anything is built from it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from mcsim._errors import ConfigError

DEEPEST = 20
MOST_VALUES = 4_000_000
#: In characters, of one value or one override.
LONGEST_TEXT = 100_000


def check_size(config: object, what: str, most: int = MOST_VALUES) -> int:
    """The number of values. A shared part counts each time, and a `range` is never made."""
    level, count = [config], 0
    for _ in range(DEEPEST + 1):
        groups = list(_groups_in(level))
        if not groups:
            return count
        try:
            count += sum(map(len, groups))
        except OverflowError:
            count = most + 1
        if count > most:
            raise ConfigError(f"{what} expands past the limit of {most:,} values.")
        level = [item for group in groups for item in group]
    raise ConfigError(f"{what} nests deeper than the limit of {DEEPEST} levels.")


def _groups_in(values: list[object]) -> Iterator[Collection[object]]:
    for value in values:
        if isinstance(value, int | float | str | bytes):
            continue
        if isinstance(value, Mapping):
            yield value.values()
        elif isinstance(value, Sequence):
            yield value
