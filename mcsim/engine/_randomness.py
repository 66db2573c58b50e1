"""Notices randomness that does not come from `rng`, and keeps it from repeating.

A generator that a function reaches is copied, state and all, to every worker. So where one moves,
the lanes run again with it seeded for each replication. Any other randomness shows when a
replication is computed twice.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import xxhash

from mcsim._errors import RunError
from mcsim.compiler._fingerprint import Generator, fingerprint
from mcsim.compiler._generators import Generators, describe, seed
from mcsim.engine._agreement import differences
from mcsim.engine._buffer import LaneGenerator
from mcsim.engine._call import call
from mcsim.engine._stage import Stage

# The first replications are computed twice, and then one in every so many.
_FIRST_REPEATED, _REPEAT_EVERY = 2, 128
REMEDY = (
    "Give it an argument called rng and draw from that, as in rng.standard_normal(n) or "
    ".rvs(n, random_state=rng)."
)


@dataclass
class _Findings:
    """What this process has learnt of a function, so that not every span need find it out."""

    #: It has given the same result twice, without the help of `hidden`.
    is_steady: bool = False
    #: Generators that it draws from, and that no walk over its code reaches.
    hidden: list[Generator] = field(default_factory=list)
    #: Two calls differ, and no generator explains it.
    is_erratic: bool = False
    keeps_state: bool = False


_FINDINGS: dict[str, _Findings] = defaultdict(_Findings)


class Watch:
    """Calls one stage's function, and sees where its randomness comes from."""

    def __init__(self, stage: Stage) -> None:
        self._findings = _FINDINGS[stage.kernel.code]
        within_reach = Generators.within_reach(stage.kernel.function).generators
        self._generators = Generators(within_reach + self._findings.hidden)
        self._inherited = self._findings.hidden
        #: Whether each call starts from a seed of its own.
        self._seeding = False
        self._must_repeat = not self._findings.is_steady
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
                if not self._repeats(stage, lane, first, values):
                    if self._finds_generator(stage, lane, first):
                        return self.run(stage, lanes, first)
                    self._give_up(stage)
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
        for block in stage.blocks.values():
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
                f"for each replication. {REMEDY}"
            )
        return result

    def _repeats(self, stage: Stage, lane: int, first: int, values: np.ndarray) -> bool:
        """False where the lane is due to be computed again, and then gives something else."""
        index = first + lane
        if not (self._must_repeat or index < _FIRST_REPEATED or index % _REPEAT_EVERY == 0):
            return True
        self._must_repeat = False
        repeats = not differences(self._call(stage, lane, first)[0], values).any()
        findings = self._findings
        findings.is_steady = repeats and not findings.hidden and not findings.is_erratic
        return repeats

    def _finds_generator(self, stage: Stage, lane: int, first: int) -> bool:
        """Looks for the reason why two calls differed. True where seeding may now cure it."""
        findings, function = self._findings, stage.kernel.function
        if findings.is_erratic:
            return False
        known: list[object] = [*self._generators.generators]
        known += [each.generator.bit_generator for each in _lane_generators(stage)]
        alive, before = Generators.all_alive(), fingerprint(function)
        self._call(stage, lane, first)
        # A RandomState's own bit generator moves with it.
        known += [getattr(each, "_bit_generator", None) for each in known]
        if hidden := [each for each in alive.moved() if each not in known]:
            # Those found before were an earlier task's copies. Leaving them out keeps the seeds.
            kept = [each for each in self._generators.generators if each not in self._inherited]
            findings.hidden, self._inherited = hidden, []
            self._generators = Generators(kept + hidden)
            self._seeding = self._must_repeat = True
            return True
        findings.is_erratic, findings.keeps_state = True, fingerprint(function) != before
        return False

    def _give_up(self, stage: Stage) -> None:
        start = f"{stage.kernel.name} gave two results for the same replication"
        if not self._findings.keeps_state:
            self.warning = (
                f"{start}, so this run cannot be repeated. It draws random numbers that do not "
                f"come from rng. {REMEDY}"
            )
            return
        self.warning = (
            f"{start}, because it keeps something from one call to the next. Each worker would "
            "start from the same copy of it, and repeat the others' draws. Let the function "
            f"depend on its arguments alone. {REMEDY}"
        )
        if stage.form and stage.form.sent:
            raise RunError(self.warning)


def _lane_generators(stage: Stage) -> list[LaneGenerator]:
    return [each for each in stage.arguments.values() if isinstance(each, LaneGenerator)]


def _has_spawned(stage: Stage) -> bool:
    """`rng.spawn` counts its children, and does not look at the replication's stream."""
    sequences = (each.generator.bit_generator.seed_seq for each in _lane_generators(stage))
    return any(getattr(each, "n_children_spawned", 0) for each in sequences)
