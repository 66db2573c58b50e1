"""A process, law or statistic as the rest of mcsim sees it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from mcsim.catalogue._parameters import REQUIRED, Parameter, argument_names, read_parameters
from mcsim.compiler._fingerprint import fingerprint

Kind = Literal["process", "law", "statistic", "bootstrap"]
Tail = Literal["right", "left", "both"]
Columns = Literal["one", "several", "any"]

#: Arguments that the engine supplies by name.
SUPPLIED = frozenset({"n", "rng", "normals", "out"})


@dataclass(frozen=True)
class Assumption:
    """Something that a test's p-value takes for granted."""

    text: str
    #: From a user's series and the test's options: a warning with its remedy, or None.
    check: Callable[[np.ndarray, Mapping[str, Any]], str | None] | None = None


@dataclass(frozen=True, eq=False)
class Step:
    """Lane work that statistics share: it runs once a series for each set of its options.

    The function takes the series first and fills `out`, a block of `rows` rows.
    """

    function: Callable
    rows: Any
    uses: Mapping[str, "Step"] = field(default_factory=dict)

    @cached_property
    def code(self) -> str:
        return fingerprint(self.function)


@dataclass(frozen=True, eq=False)
class Definition:
    """A field typed Any is a hook: a constant, or a function of the options and `n` by name."""

    kind: Kind
    name: str
    function: Callable
    lanes: bool = False
    builtin: bool = False
    description: str = ""
    #: Its name in tables and figures, as plain text.
    display: str = ""
    #: Checks options together and returns more arguments for the function, such as tables.
    prepare: Callable | None = None
    #: Arguments that are set here, so that one kernel can serve several names.
    fixed: Mapping[str, Any] = field(default_factory=dict)
    #: More series that a process fills or a statistic reads. One that is unused has no rows.
    channels: tuple[str, ...] = ()

    # Processes
    #: How many innovations each step takes. None is one, and then the noise has one dimension.
    shocks: Any = None
    #: How many values before the first observation the statistics see.
    presample: Any = 0
    #: Values for the options that statistics list in `inherits`.
    exports: Any = None

    # Statistics
    #: "" is the statistic itself, and "x_se" (or "se") the standard error of "x" (or "").
    outputs: Any = ("",)
    #: Outputs of a test that are only reported, such as a chosen lag.
    extras: tuple[str, ...] = ()
    #: How many series it takes.
    columns: Columns = "one"
    #: Whether its outputs are the ends of an interval.
    interval: bool = False
    #: None for an estimator.
    tail: Tail | None = None
    null: Any = None
    #: Named alternatives to `null`.
    critical_values: Mapping[str, Any] = field(default_factory=dict)
    #: The null and the alternative in words.
    hypotheses: Any = None
    #: What the p-value takes for granted: texts or Assumptions.
    assumptions: Any = ()
    #: A process under the null, for Monte Carlo p-values and critical values.
    null_process: Any = None
    #: For each output, a process parameter's name or a function of the process's parameters.
    truth: Mapping[str, Any] = field(default_factory=dict)
    min_length: Any = 1
    uses: Mapping[str, Step] = field(default_factory=dict)
    inherits: tuple[str, ...] = ()
    #: Channels that the statistic cannot do without.
    needs: tuple[str, ...] = ()
    applies_to_data: bool = True
    #: Gives a fit's residuals and their variance from `y`, `estimates` and the options.
    residuals: Callable | None = None
    #: Other names under which `mcsim fit` knows an estimator.
    models: tuple[str, ...] = ()

    @cached_property
    def steps(self) -> list[Step]:
        found = list(self.uses.values())
        for step in found:
            found.extend(step.uses.values())
        return found

    @cached_property
    def data_names(self) -> tuple[str, ...]:
        """The leading arguments, which carry data whatever they are called."""
        return argument_names(self.function)[: 2 if self.kind == "law" else 1]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        taken = {*SUPPLIED, *self.fixed, *self.channels, *self.uses}
        taken.update(name for step in self.steps for name in step.uses)
        found = read_parameters(self.prepare) if self.prepare else {}
        sources = [(self.function, len(self.data_names)), *((s.function, 1) for s in self.steps)]
        for function, skipped in sources:
            for name, parameter in list(read_parameters(function).items())[skipped:]:
                # Beside `prepare`, an argument without a default is one that it returns.
                if parameter.default is not REQUIRED:
                    found[name] = parameter
                elif not self.prepare:
                    found.setdefault(name, parameter)
        return {name: parameter for name, parameter in found.items() if name not in taken}

    @property
    def noun(self) -> str:
        """What it is, with the article, for messages."""
        if self.kind != "statistic":
            return f"a {self.kind}"
        if self.interval:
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
        kernel = fingerprint(self.function)
        shocks = [] if self.shocks is None else [self.shocks]
        hooks = fingerprint(self.prepare, self.presample, dict(self.fixed), *shocks)
        return kernel, fingerprint(kernel, hooks, [step.code for step in self.steps])

    def __reduce_ex__(self, protocol: Any) -> Any:
        return (_builtin, (self.kind, self.name)) if self.builtin else super().__reduce_ex__(2)


def _builtin(kind: Kind, name: str) -> Definition:
    from mcsim.catalogue._registry import builtins

    return builtins(kind)[name]
