"""Chooses how each NumPy function runs: traced onto the lanes, through numba, or as plain Python.

The choice depends on the code and on the cell's first replications, never on timing, so that the
bits are the same for any workers.
"""

import contextlib
from collections.abc import Sequence

import numba
import numpy as np

from mcsim._errors import RunError
from mcsim._messages import notice, warn
from mcsim.compiler._cache import CannotCompile
from mcsim.compiler._fingerprint import modules_imported_inside
from mcsim.compiler.tracer import CannotTrace, TooLong
from mcsim.engine._blas import one_blas_thread
from mcsim.engine._form import Form
from mcsim.engine._python import watch_of
from mcsim.engine._stage import Stage
from mcsim.engine._tracing import record_of
from mcsim.engine._trail import preparing
from mcsim.engine._trial import Feed, Trial

_NAMES = {"traced": "On the lanes", "numba": "Compiled by numba"}
_LEFT_BY_NUMBA = (
    "numba stops at its arithmetic: for a negative power of an integer, or an integer beyond 64 "
    "bits, write float(n)"
)


def choose_forms(stages: Sequence[Stage], feed: Feed, forms: dict[str, Form]) -> None:
    """Gives each stage its form. `forms` holds the cell's choices, and gains those it lacks."""
    for stage in stages:
        kernel = stage.kernel
        if kernel.lanes:
            continue
        if kernel.use not in forms:
            with one_blas_thread([stage]), preparing([] if kernel.builtin else [kernel.name]):
                forms[kernel.use] = _choose(stage, Trial(stage, feed))
        try:
            if stage.form is not forms[kernel.use]:
                stage.take(forms[kernel.use])
        except CannotCompile as error:
            raise RunError(
                f"A worker cannot compile {kernel.name} ({error}). Give the workers the same "
                "versions of numba and NumPy, or set compile=false."
            ) from None


class Notices:
    """Tells the user, once in a run, of each function that is not on the lanes."""

    def __init__(self) -> None:
        #: Whether any function stays in plain Python.
        self.in_python = False
        self._told: set[tuple[str, str]] = set()

    def tell(self, stages: Sequence[Stage]) -> None:
        for stage in stages:
            name, form = stage.kernel.name, stage.form
            if form is None:
                continue
            self.in_python |= form.kind == "python"
            for topic, text in form.warnings.items():
                if self._is_new(name, topic):
                    warn(text)
            if form.reason and self._is_new(name, form.kind):
                if form.kind == "python":
                    notice(f"{name} runs as plain Python: {form.reason}")
                elif not stage.kernel.builtin:
                    notice(f"{name} runs through numba, and not on the lanes: {form.reason}")

    def _is_new(self, name: str, topic: str) -> bool:
        is_new = (name, topic) not in self._told
        self._told.add((name, topic))
        return is_new


def _choose(stage: Stage, trial: Trial) -> Form:
    kernel = stage.kernel
    if kernel.bound and not kernel.bound.compile:
        form = Form("python")
    elif numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        form = Form("python", reason="NUMBA_DISABLE_JIT is set")
    else:
        form = _fastest(stage, trial)
    if not kernel.builtin:
        if stage.gives == "series" and _never_varies(trial.python[0]):
            form.warnings["the same series"] = (
                f"{kernel.name} gave the same series in each of the first replications. If it "
                "makes a generator with a fixed seed, let it take rng and draw from that."
            )
        elif warning := trial.seed_warning():
            form.warnings["a seed"] = warning
        form.modules = modules_imported_inside(kernel.function)
    return form


def _fastest(stage: Stage, trial: Trial) -> Form:
    """The first form that gives Python's answers, and leaves few replications to Python."""
    try:
        return _traced(stage, trial, patient=False)
    except CannotTrace as error:
        reason, is_long = str(error), isinstance(error, TooLong)
    with contextlib.suppress(CannotCompile):
        if chosen := _tried(Form("numba", reason=reason), stage, trial):
            return chosen
        reason = f"{reason}. {_LEFT_BY_NUMBA}"
    try:
        return _traced(stage, trial, patient=True) if is_long else Form("python", reason=reason)
    except CannotTrace as error:
        return Form("python", reason=str(error))


def _traced(stage: Stage, trial: Trial, *, patient: bool) -> Form:
    record = record_of(stage, patient=patient)
    if chosen := _tried(Form("traced", record), stage, trial):
        return chosen
    cause = next(iter(record.hand_overs), "a singular fit, a very large integer or the like")
    raise CannotTrace(f"most replications meet {cause}")


def _tried(form: Form, stage: Stage, trial: Trial) -> Form | None:
    """The form itself, plain Python where the two part, or None where it would gain nothing."""
    stage.take(form)
    verdict = trial.judge()
    if watch_of(stage).warning:
        return Form("python", reason="it does not give the same result twice from the same rng")
    if verdict.difference:
        warning = (
            f"{_NAMES[form.kind]}, {stage.kernel.name} gives {verdict.difference}. "
            "It runs as plain Python instead, which is slower."
        )
        return Form("python", warnings={"difference": warning})
    return None if verdict.leaves_most else form


def _never_varies(series: np.ndarray) -> bool:
    """Whether all replications are the same, although their values change over time."""
    finite = series[np.isfinite(series).all(axis=1)]
    return len(finite) > 1 and not np.ptp(finite, axis=1).any() and bool(np.ptp(finite[:, 0]))
