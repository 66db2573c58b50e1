"""The random generators that a function could draw from in place of `rng`."""

import ctypes
import functools
import gc
import io
import pickle
import random
import typing
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import cloudpickle
import numpy as np

from mcsim.compiler._fingerprint import Generator, generators_in

# NumPy's and Python's global generators, which any library may use.
_GLOBAL: list[Generator] = [np.random.mtrand._rand, random._inst]
# The Mersenne Twister holds 624 words and its place among them.
_TWISTER_BYTES = 4 * 625


class Generators:
    """Some generators, with the states that they had when last marked."""

    def __init__(self, generators: Iterable[Generator]) -> None:
        usable = (each for each in generators if not isinstance(each, random.SystemRandom))
        self.generators = list({id(each): each for each in usable}.values())
        self.mark()

    @classmethod
    def within_reach(cls, function: object) -> "Generators":
        return cls([*_GLOBAL, *generators_in(function)])

    @classmethod
    def all_alive(cls) -> "Generators":
        """Slow, but it finds those that a library keeps to itself."""
        kinds = list(typing.get_args(Generator))
        for kind in kinds:
            kinds.extend(kind.__subclasses__())
        wanted = set(kinds)
        return cls([each for each in gc.get_objects() if type(each) in wanted])

    def mark(self) -> None:
        self._marks = [_state(each) for each in self.generators]

    def moved(self) -> list[Generator]:
        pairs = zip(self.generators, self._marks, strict=True)
        return [each for each, mark in pairs if not _same(_state(each), mark)]

    def states(self) -> set[bytes]:
        """The marked states, in a form that compares across generators."""
        return {pickle.dumps(mark) for mark in self._marks}

    def restore(self) -> None:
        for generator, mark in zip(self.generators, self._marks, strict=True):
            _set_state(generator, mark)


def seed(generator: Generator, number: int) -> None:
    if isinstance(generator, random.Random):
        generator.seed(number)
    elif isinstance(generator, np.random.BitGenerator):
        generator.state = type(generator)(number).state
    elif isinstance(generator._bit_generator, np.random.MT19937):
        generator.seed(np.frombuffer(number.to_bytes(16, "little"), "<u4"))
    else:
        fresh = np.random.RandomState(type(generator._bit_generator)(number))
        _set_state(generator, _state(fresh))


def describe(generator: Generator) -> str:
    if isinstance(generator, random.Random):
        return "Python's random module"
    if isinstance(generator, np.random.RandomState):
        return "np.random or a RandomState (as SciPy's .rvs() does)"
    return "a Generator of its own"


@contextmanager
def generators_restored(function: object) -> Iterator[Generators]:
    """For trial calls of a function, which must leave no mark on the user's generators."""
    generators = Generators.within_reach(function)
    try:
        yield generators
    finally:
        generators.restore()


def pickled(thing: object) -> bytes:
    """Pickles for a worker, where an object that uses a global generator must use the worker's."""
    output = io.BytesIO()
    _Pickler(output).dump(thing)
    return output.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: object) -> object:
        for place, generator in enumerate(_GLOBAL):
            if thing is generator:
                return _global_generator, (place,)
        return super().reducer_override(thing)


def _global_generator(place: int) -> Generator:
    return _GLOBAL[place]


def _state(generator: Generator) -> Any:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.RandomState):
        bits = generator._bit_generator
        if generator is _GLOBAL[0] and isinstance(bits, np.random.MT19937):
            return _global_state(ctypes.string_at(bits.ctypes.state_address, _TWISTER_BYTES))
        return generator.get_state(legacy=False)
    return generator.state


@functools.lru_cache(maxsize=1)
def _global_state(memory: bytes) -> Any:
    """NumPy is slow to report a state, so it is asked only when the generator's memory changes."""
    return np.random.get_state(legacy=False)


def _set_state(generator: Generator, state: Any) -> None:
    if isinstance(generator, random.Random):
        generator.setstate(state)
    elif isinstance(generator, np.random.RandomState):
        generator.set_state(state)
    else:
        generator.state = state


def _same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, dict):
        return all(_same(value, second[key]) for key, value in first.items())
    if isinstance(first, np.ndarray):
        return first.tobytes() == second.tobytes()
    return first == second
