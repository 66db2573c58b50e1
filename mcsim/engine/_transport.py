"""Carries blocks, with the user's code, to workers that share neither memory nor disk."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import cloudpickle

from mcsim import _version
from mcsim._errors import RunError
from mcsim.catalogue._binding import Bound
from mcsim.compiler._fingerprint import own_modules
from mcsim.engine._span import Finished, Span


def bounds_of(blocks: Sequence[Span]) -> Iterator[Bound]:
    for block in blocks:
        yield from (block.source.law, block.source.process, *block.statistics.values())


@contextmanager
def sending_own_code(blocks: Sequence[Span]) -> Iterator[None]:
    """Has the user's modules pickled whole: a worker cannot import them."""
    own = {bound.definition for bound in bounds_of(blocks) if not bound.definition.builtin}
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


def pack(blocks: Sequence[Span]) -> functools.partial:
    """A call without arguments: joblib scatters those over a cluster, where they can be lost."""
    try:
        payload = cloudpickle.dumps(blocks)
    except Exception as error:
        raise RunError(
            f"Your code cannot be sent to other processes ({error}). Set backend=threads."
        ) from error
    return functools.partial(_run_packed, _version.__version__, payload)


def _run_packed(version: str, payload: bytes) -> list[Finished]:
    if version != _version.__version__:
        raise RunError(
            f"A worker has mcsim {_version.__version__}, but this is {version}. "
            "Install the same version on both."
        )
    blocks = cloudpickle.loads(payload)
    for bound in bounds_of(blocks):
        if bound.definition.builtin and bound.definition.fingerprints()[1] != bound.code:
            raise RunError(
                f"A worker has other code for {bound.name}. Give the workers this copy of mcsim "
                "and this version of Python and its packages."
            )
    return [block.run() for block in blocks]
