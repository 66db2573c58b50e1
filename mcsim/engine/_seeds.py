"""Notices a function that seeds a generator by itself, on each call.

Such a generator is gone when the call ends, so no watch on lasting ones sees it. It is found among
the function's variables as it returns, and judged by the state in which different calls leave it.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

import numpy as np

from mcsim.compiler._fingerprint import Generator, is_installed
from mcsim.compiler._generators import Generators, generators_restored, seed
from mcsim.engine._call import call
from mcsim.engine._python import watch_of
from mcsim.engine._randomness import REMEDY
from mcsim.engine._stage import Stage


def seed_warning(stage: Stage) -> str:
    """What to tell the user, if anything. The stage's first two lanes must hold their inputs."""
    name = stage.kernel.name
    with generators_restored(stage.kernel.function) as lasting:
        first = _used(stage, 0, lasting)
        if not first.generators:
            return ""
        if first.states() & _used(stage, 1, lasting).states():
            return (
                f"{name} sets a seed of its own, so it draws the same numbers in every "
                f"replication. {REMEDY} If they are meant to be the same, as fixed regressors "
                "are, draw them once outside the function."
            )
        if first.states() == _used(stage, 0, lasting).states():
            return ""
    watch = watch_of(stage)
    watch.run(stage, [0], 0)
    if watch.warning:  # The results show it too, so the run itself will warn.
        return ""
    return f"{name} makes a generator without a seed, so this run cannot be repeated. {REMEDY}"


def _used(stage: Stage, lane: int, lasting: Generators) -> Generators:
    """The generators that one call makes or moves, marked as it leaves them."""
    for place, generator in enumerate(lasting.generators):
        seed(generator, 2 * place + lane)
    seeded = Generators(lasting.generators)
    with _held_at_return() as held:
        call(stage, lane, seed=lane)
    return Generators([*seeded.moved(), *(each for each in held if each not in seeded.generators)])


@contextmanager
def _held_at_return() -> Iterator[list[Generator]]:
    """Collects the generators that the user's functions hold when they return."""
    held: list[Generator] = []

    def look(frame: FrameType, event: str, _: object) -> None:
        if event != "return" or is_installed(frame.f_code.co_filename):
            return
        if frame.f_globals.get("__name__", "").startswith("mcsim."):
            return
        for value in frame.f_locals.values():
            if issubclass(type(value), np.random.Generator):
                held.append(value.bit_generator)
            elif issubclass(type(value), Generator):
                held.append(value)

    if sys.getprofile() is not None:  # A profiler has the hook, and may not take it back.
        yield held
        return
    sys.setprofile(look)
    try:
        yield held
    finally:
        sys.setprofile(None)
