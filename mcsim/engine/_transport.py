"""Carries spans, with the user's code, to workers that share neither memory nor disk."""

import pickle
import socket
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import cloudpickle

from mcsim import _version
from mcsim._errors import RunError
from mcsim.catalogue._binding import Bound
from mcsim.compiler._fingerprint import own_modules
from mcsim.compiler._generators import pickled
from mcsim.engine._span import Finished, Span
from mcsim.engine._trail import dumping_faults, leaving_trails


def bounds_of(spans: Sequence[Span]) -> Iterator[Bound]:
    for span in spans:
        yield from (span.source.law, span.source.process)
        for statistic in span.statistics.values():
            yield statistic
            if statistic.bootstrap:
                yield statistic.bootstrap.scheme


def own_names(spans: Sequence[Span]) -> list[str]:
    """The names of the user's functions that the spans call."""
    return sorted({bound.name for bound in bounds_of(spans) if not bound.definition.builtin})


@contextmanager
def sending_own_code(spans: Sequence[Span]) -> Iterator[None]:
    """Has the user's modules pickled whole: a worker cannot import them."""
    own = {bound.definition for bound in bounds_of(spans) if not bound.definition.builtin}
    modules = {module for definition in own for module in own_modules(definition.function)}
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = {module for module in modules if module.__name__ not in registered}
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def run_task(spans: Sequence[Span], trail: str | None) -> list[Finished]:
    with leaving_trails(trail):
        return [span.run() for span in spans]


@dataclass(frozen=True)
class _Call:
    """Unpickling this makes the call."""

    function: Callable[..., object]
    arguments: tuple[object, ...]

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self.function, self.arguments


def pack(spans: Sequence[Span], trail: str | None) -> bytes:
    """A task that a worker runs with `pickle.loads`, so that a scheduler needs no mcsim."""
    try:
        payload = pickled(spans)
    except Exception as error:
        raise RunError(
            f"Your code cannot be sent to other processes ({error}). Set backend=threads."
        ) from error
    return pickle.dumps(_Call(_run_packed, (_versions(), payload, trail)))


def _versions() -> tuple[str, str]:
    return f"mcsim {_version.__version__}", f"Python {sys.version_info[0]}.{sys.version_info[1]}"


def _run_packed(versions: tuple[str, str], payload: bytes, trail: str | None) -> list[Finished]:
    # Every task checks, since a worker may join at any time.
    worker = f"A worker on {socket.gethostname()}"
    for here, at_home in zip(_versions(), versions, strict=True):
        if here != at_home:
            raise RunError(
                f"{worker} has {here}, but this is {at_home}. Install the same version on both."
            )
    try:
        spans = cloudpickle.loads(payload)
    except ImportError as error:
        raise RunError(
            f"{worker} cannot load your code: {error}. Install that package on the workers."
        ) from None
    for bound in bounds_of(spans):
        if bound.definition.builtin and bound.definition.fingerprints()[1] != bound.code:
            raise RunError(
                f"{worker} has other code for {bound.name}. Give the workers this copy of mcsim "
                "and this version of Python and its packages."
            )
    with dumping_faults(trail):
        return run_task(spans, trail)
