"""A process, law, statistic or bootstrap scheme as the rest of mcsim sees it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from mcsim.catalogue._hooks import Given, Hook, hook
from mcsim.catalogue._nulls import NullSource, Tail
from mcsim.catalogue._parameters import REQUIRED, Parameter, argument_names, read_parameters
from mcsim.compiler._fingerprint import fingerprint

Kind = Literal["process", "law", "statistic", "bootstrap"]
Columns = Literal["one", "several", "any"]
#: Values by name. Their types are those that the function's own parameters declare.
Options: TypeAlias = Mapping[str, Any]
#: One null for all outputs, or one for each by name.
Nulls: TypeAlias = NullSource | Mapping[str, NullSource]
#: A process as a config names it, or {process: ..., innovations: ...}.
ProcessSource: TypeAlias = str | Mapping[str, object]
#: A number, or the name of a parameter of the process or the law.
Truth: TypeAlias = float | str

#: Arguments that the engine supplies by name.
SUPPLIED = frozenset({"n", "rng", "normals"})


@dataclass(frozen=True)
class Assumption:
    """Something that a test's p-value takes for granted."""

    text: str
    #: From a user's series and the test's options: a warning with its remedy, or None.
    check: Callable[[np.ndarray, Options], str | None] | None = None


class Step:
    """Lane work that statistics share: it runs once a series for each set of its options.

    The function takes the series first and fills `out`, a block of `rows` rows.
    """

    def __init__(
        self, function: Callable, rows: Given[int], uses: Mapping[str, "Step"] | None = None
    ) -> None:
        self.function, self.rows, self.uses = function, hook("rows", rows), uses or {}

    @cached_property
    def code(self) -> str:
        return fingerprint(self.function)


@dataclass(frozen=True)
class Inputs:
    """What a function takes beside its data and its options. Only built-ins need any of it."""

    #: Checks the options together, and returns the arguments that are marked `Prepared`.
    prepare: Callable[..., Options | None] | None
    #: Arguments that are set here, so that one kernel can serve several names.
    fixed: Options
    #: Arguments that hold the result of shared work.
    uses: Mapping[str, Step]
    #: More series that a process fills or a statistic reads. One that is unused has no rows.
    channels: tuple[str, ...]
    #: Channels that a statistic cannot do without.
    needs: tuple[str, ...]
    #: Options that a statistic takes from the process's `exports`, unless a config sets them.
    inherits: tuple[str, ...]

    @cached_property
    def steps(self) -> list[Step]:
        found = list(self.uses.values())
        for step in found:
            found.extend(step.uses.values())
        return found


@dataclass(frozen=True)
class Generates:
    """What a process makes of its noise."""

    #: How many innovations each step takes. None is one, and then the noise has one dimension.
    shocks: Hook[int] | None
    #: How many values before the first observation the statistics see.
    presample: Hook[int]
    #: Values for the options that statistics inherit, and for their truths.
    exports: Hook[Options]


@dataclass(frozen=True)
class Computes:
    """What a statistic takes and returns."""

    #: "" is the statistic itself, and "x_se" (or "se") the standard error of "x" (or "").
    outputs: Hook[Sequence[str]]
    #: How many series it takes.
    columns: Columns
    min_length: Hook[int]
    applies_to_data: bool


@dataclass(frozen=True)
class Tests:
    """What makes a statistic a test."""

    tail: Tail | None
    null: Hook[Nulls]
    #: Named alternatives to `null`.
    critical_values: Mapping[str, Hook[Nulls]]
    #: A process under the null, for simulated p-values and critical values.
    null_process: Hook[ProcessSource | None] | None
    #: The null and the alternative in words.
    hypotheses: Hook[tuple[str, str]] | None
    assumptions: Hook[Sequence[str | Assumption]]
    #: Outputs that are only reported, such as a chosen lag.
    extras: tuple[str, ...]


@dataclass(frozen=True)
class Estimates:
    """What makes a statistic an estimator or an interval."""

    #: By output. These hooks read the parameters of the process and the law.
    truth: Mapping[str, Hook[Truth]]
    #: Whether its outputs are the ends of an interval.
    interval: bool
    #: A fit's residuals, their variance and perhaps their places, from `y` and `estimates` too.
    residuals: Hook[tuple] | None
    #: Other names under which `mcsim fit` knows it.
    models: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Definition:
    kind: Kind
    name: str
    #: A plain Python function, whose arguments can be given in order or by name.
    function: Callable
    lanes: bool
    builtin: bool
    description: str
    #: Its name in tables and figures, as plain text.
    display: str
    inputs: Inputs
    generates: Generates
    computes: Computes
    tests: Tests
    estimates: Estimates

    @property
    def tail(self) -> Tail | None:
        """None for all but a test."""
        return self.tests.tail

    @cached_property
    def data_names(self) -> tuple[str, ...]:
        """The leading arguments, which carry data whatever they are called."""
        return argument_names(self.function)[: data_count(self.kind)]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """The options: every argument that neither the engine nor `inputs` supplies.

        The function, its steps and `prepare` share their options by name. One of them gives the
        default, and an option for which none does is required.
        """
        inputs = self.inputs
        taken = {*SUPPLIED, *inputs.fixed, *inputs.channels, *inputs.uses}
        taken.update(name for step in inputs.steps for name in step.uses)
        if self.kind == "bootstrap" and self.lanes:
            taken.update(("out", "states"))
        declared = list(read_parameters(self.function).values())[len(self.data_names) :]
        for step in inputs.steps:
            arguments = list(read_parameters(step.function).values())[1:]
            declared += [each for each in arguments if each.name != "out"]
        found = read_parameters(inputs.prepare) if inputs.prepare else {}
        found.pop("columns", None)
        for parameter in declared:
            if parameter.default is not REQUIRED:
                found[parameter.name] = parameter
            elif not parameter.prepared:
                found.setdefault(parameter.name, parameter)
        return {name: parameter for name, parameter in found.items() if name not in taken}

    @property
    def noun(self) -> str:
        """What it is, with the article, for messages."""
        if self.kind != "statistic":
            return f"a {self.kind}"
        if self.estimates.interval:
            return "an interval"
        return "an estimator" if self.tail is None else "a test"

    @property
    def listed(self) -> list[Parameter]:
        """The parameters that users set. The others come from the process."""
        return [each for name, each in self.parameters.items() if not name.startswith("_")]

    @property
    def summary(self) -> str:
        text = self.description or inspect.getdoc(self.function) or ""
        return " ".join(text.split("\n\n")[0].split())

    def fingerprints(self) -> tuple[str, str]:
        """Digests of the function alone, and of all the code that shapes its values."""
        return self._builtin_fingerprints if self.builtin else self._fingerprints()

    @cached_property
    def _builtin_fingerprints(self) -> tuple[str, str]:
        return self._fingerprints()

    def _fingerprints(self) -> tuple[str, str]:
        inputs, generates = self.inputs, self.generates
        kernel = fingerprint(self.function)
        shocks = [generates.shocks.source] if generates.shocks else []
        hooks = fingerprint(inputs.prepare, generates.presample.source, dict(inputs.fixed), *shocks)
        return kernel, fingerprint(kernel, hooks, [step.code for step in inputs.steps])


def data_count(kind: Kind) -> int:
    """How many leading arguments carry data: a law takes a generator and a size."""
    return 2 if kind == "law" else 1


def error_name(output: str) -> str:
    """The name of the output that holds this one's standard error."""
    return f"{output}_se".lstrip("_")
