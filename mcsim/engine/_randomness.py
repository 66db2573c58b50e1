"""Notices randomness that does not come from `rng`, and keeps it from repeating.

A generator that a function reaches is copied, state and all, to every worker. So where one moves,
the lanes run again with it seeded for each replication. Any other randomness shows when a
replication is computed twice.
"""

import numpy as np
import xxhash

from mcsim._errors import RunError
from mcsim.compiler._fingerprint import fingerprint
from mcsim.compiler._generators import Generators, describe, seed
from mcsim.engine._agreement import differences
from mcsim.engine._buffer import LaneGenerator
from mcsim.engine._call import call, inputs
from mcsim.engine._stage import Stage

# The first replications are computed twice, and then one in every so many.
_FIRST_REPEATED, _REPEAT_EVERY = 3, 128
_REMEDY = (
    "Give it an argument called rng and draw from that, as in rng.standard_normal(n) or "
    ".rvs(n, random_state=rng)."
)


class Watch:
    """Calls one stage's function, and sees where its randomness comes from."""

    def __init__(self, stage: Stage) -> None:
        self._generators = Generators.within_reach(stage.kernel.function)
        #: Whether each call starts from a seed of its own.
        self._seeding = False
        self._has_searched = False
        #: What to tell the user, once the function has drawn from something else than `rng`.
        self.warning = ""

    def run(self, stage: Stage, lanes: list[int], first: int) -> list[tuple[np.ndarray, str]]:
        """Each lane's values and message. The user's generators are left as they were."""
        generators = self._generators
        generators.mark()
        if not self._seeding:
            results = [call(stage, lane) for lane in lanes]
            self._seeding = bool(generators.moved()) or _has_spawned(stage)
        try:
            if self._seeding:
                results = [self._call(stage, lane, first) for lane in lanes]
            for lane, (values, _) in zip(lanes, results, strict=True):
                index = first + lane
                is_due = index < _FIRST_REPEATED or index % _REPEAT_EVERY == 0
                if is_due and differences(self._call(stage, lane, first)[0], values).any():
                    if self._finds_generator(stage, lane, first):
                        return self.run(stage, lanes, first)
                    break
        finally:
            if self._seeding:
                generators.restore()
        return results

    def _call(self, stage: Stage, lane: int, first: int) -> tuple[np.ndarray, str]:
        if not self._seeding:
            return call(stage, lane)
        name = stage.kernel.name
        digest = xxhash.xxh3_128(f"{name} {first + lane}".encode())
        for block in inputs(stage):
            digest.update(block[:, lane].tobytes())
        number = digest.intdigest()
        for place, generator in enumerate(self._generators.generators, 1):
            seed(generator, number ^ place)
        seeded = None if self.warning else Generators(self._generators.generators)
        result = call(stage, lane, number)
        if seeded and (moved := seeded.moved()):
            self.warning = (
                f"{name} draws from {describe(moved[0])}, and not from rng. So that workers do not "
                "repeat each other's draws, it runs as plain Python, with that generator seeded "
                f"for each replication. {_REMEDY}"
            )
        return result

    def _finds_generator(self, stage: Stage, lane: int, first: int) -> bool:
        """Looks for the reason why two calls differed. True where seeding will now cure it."""
        if self._has_searched:
            return False
        self._has_searched = True
        kernel, known = stage.kernel, self._generators.generators
        own = [each.generator.bit_generator for each in _lane_generators(stage)]
        alive, before = Generators.all_alive(), fingerprint(kernel.function)
        self._call(stage, lane, first)
        if hidden := [each for each in alive.moved() if each not in known and each not in own]:
            self._generators, self._seeding, self._has_searched = (
                Generators(known + hidden),
                True,
                False,
            )
            return True
        if fingerprint(kernel.function) == before:
            self.warning = (
                f"{kernel.name} gave two results for the same replication, so this run cannot be "
                f"repeated. It draws random numbers that do not come from rng. {_REMEDY}"
            )
            return False
        self.warning = (
            f"{kernel.name} gave two results for the same replication, because it keeps something "
            "from one call to the next. Each worker would start from the same copy of it, and "
            f"repeat the others' draws. Let the function depend on its arguments alone. {_REMEDY}"
        )
        if stage.form and stage.form.sent:
            raise RunError(self.warning)
        return False


def _lane_generators(stage: Stage) -> list[LaneGenerator]:
    return [each for each in stage.arguments.values() if isinstance(each, LaneGenerator)]


def _has_spawned(stage: Stage) -> bool:
    """`rng.spawn` counts its children, and does not look at the replication's stream."""
    sequences = (each.generator.bit_generator.seed_seq for each in _lane_generators(stage))
    return any(getattr(each, "n_children_spawned", 0) for each in sequences)
