"""What a statistic on a user's series is compared with: a table, a simulation or a bootstrap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from mcsim._errors import ConfigError, DataError
from mcsim._run import null_draws
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._nulls import SIMULATED, TIES, Distribution, Null
from mcsim.engine._observed import resample
from mcsim.inference._sample import Observed
from mcsim.study._cell import output_label
from mcsim.study._config import load_config
from mcsim.study._null_cell import null_cell
from mcsim.study._source import stream_key
from mcsim.study._study import read_study

#: These give a p-value of 5% a standard error of 0.001. Two tails need twice as many.
_USUAL_DRAWS = 50_000
_FEWEST_DRAWS = 1000
#: The draws for a null process that the user gives without their number.
_OWN_NULL_DRAWS = 9999


@dataclass(frozen=True)
class Reference:
    #: For each output that is a test.
    nulls: Mapping[str, Null]
    #: "table" stands for a formula too.
    source: Literal["table", "simulated", "own null", "bootstrap"] = "table"
    #: For each output, the simulations or resamples that gave it a value.
    draws: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def p_value(self, output: str, value: float) -> float:
        null = self.nulls.get(output)
        if null is None or null.distribution is None or not math.isfinite(value):
            return math.nan
        if null.is_p_value and not 0 <= value <= 1:
            return math.nan
        return min(1.0, float(null.p_value(value)))

    def standard_error(self, output: str, p_value: float) -> float | None:
        if output not in self.draws:
            return None
        sides, draws = self._sides(output), self.draws[output]
        p_value = min(p_value, sides * draws / (draws + 1))  # A p-value of 1 is an estimate too.
        return math.sqrt(p_value * (sides - p_value) / draws)

    def floor(self, output: str) -> float:
        """The least p-value that there can be."""
        if output not in self.nulls:
            return 0.0
        if output in self.draws:
            return self._sides(output) / (self.draws[output] + 1)
        return self._sides(output) * getattr(self.nulls[output].distribution, "floor", 0.0)

    def _sides(self, output: str) -> int:
        return 2 if self.nulls[output].tail == "both" else 1


def find_reference(
    observed: Observed, critical_values: object, draws: int | None, null: object, seed: int
) -> Reference:
    test = observed.statistic
    if test.bootstrap is not None:
        if draws is not None or null is not None or critical_values is not None:
            raise ConfigError(
                "bootstrap gives its own p-value, so leave out monte_carlo, null and "
                'critical_values. Set its size as in bootstrap="{name: wild, draws: 9999}".'
            )
        return _bootstrapped(observed, seed)
    asked = draws is not None or null is not None
    try:
        nulls = test.nulls(test.arguments(), critical_values)
    except ConfigError as error:
        if critical_values is not None:
            raise
        if not asked:
            advice = f'a Monte Carlo one works at any size: use critical_values="{SIMULATED}"'
            unknown = {name: Null(tail) for name, tail in test.tests.items()}
            return Reference(unknown, warnings=(f"{error} There is no p-value, but {advice}.",))
        nulls = {}
    drawn = [name for name, rule in nulls.items() if rule.drawn]
    if not asked and not drawn:
        return Reference(nulls)
    draws = draws or (_usual_draws(test) if drawn else _OWN_NULL_DRAWS)
    process, values = _simulate(test, null, draws, seed)
    values = values if asked else {name: values[name] for name in drawn}
    source: Literal["simulated", "own null"] = "simulated" if null is None else "own null"
    return _from_draws(test, nulls, values, f"simulations of {process}", source)


def _usual_draws(test: Bound) -> int:
    """Fewer for a long series, so that the wait stays bounded. The result states its precision."""
    share = 2000 / (test.n * (test.columns or 1))
    if test.name == "gsadf":  # Its cost grows with the square of the length.
        share = (500 / test.n) ** 2
    full = _USUAL_DRAWS * (2 if "both" in test.tests.values() else 1)
    return max(int(round(full * min(share, 1.0), -3)), _FEWEST_DRAWS) - 1


def _simulate(
    test: Bound, null: object, draws: int, seed: int
) -> tuple[str, dict[str, np.ndarray]]:
    """The name of the process, and the draws of each output."""
    # The cell turns its seed s into -1 - s. These are the streams of a study with this seed.
    cell = null_cell(test, -1 - seed, "null", null)
    # The study only carries the number of replications and the name on the progress bar.
    keys = {"process": "arma", "n": 10, "statistics": "bartels", "replications": draws}
    study = replace(read_study(load_config(keys), measured=False), name=f"{test.name}'s null")
    found = null_draws(study, cell)
    values = {name: found[output_label("null", name)] for name in test.tests}
    return _called(test, null) or cell.source.process.name, values


def _called(test: Bound, null: object) -> str:
    """A name such as random_walk, which says more than that of the process behind it."""
    null = test.hook(test.definition.tests.null_process) if null is None else null
    return null if isinstance(null, str) else ""


def _bootstrapped(observed: Observed, seed: int) -> Reference:
    test = observed.statistic
    assert test.bootstrap is not None
    found = resample(observed.series, test, stream_key(seed, "observed"))
    values = {name: found.values[test.outputs.index(name)] for name in test.tests}
    of = " of the changes" if test.bootstrap.differences else ""
    what = f"resamples{of} by the {test.bootstrap.scheme.name} bootstrap"
    cause = next(iter(found.failures.values()), "")
    return _from_draws(test, {}, values, what, "bootstrap", cause)


def _from_draws(
    test: Bound,
    others: Mapping[str, Null],
    values: Mapping[str, np.ndarray],
    what: str,
    source: Literal["simulated", "own null", "bootstrap"],
    cause: str = "",
) -> Reference:
    nulls, counts, warnings = dict(others), {}, []
    for output, draws in values.items():
        defined = np.sort(draws[np.isfinite(draws)])
        name, lost = f"{len(draws):,} {what}", len(draws) - len(defined)
        if lost:
            label = f"{test.name} {output}".strip()
            said = f"{label} is undefined in {lost:,} of {name}"
            why = f" The first error: {cause}" if cause else ""
            if not len(defined):
                raise DataError(f"{said}, so it has no p-value.{why}")
            warnings.append(f"{said}. The p-value ranks the series among the others.{why}")
            name += f", {lost:,} of them undefined"
        nulls[output] = Null(test.tests[output], empirical(defined, name))
        counts[output] = len(defined)
    return Reference(nulls, source, counts, tuple(warnings))


def empirical(ordered: np.ndarray, name: str) -> Distribution:
    """Each tail is (count + 1) / (B + 1), which is exact. A draw that ties is in both tails."""
    size = len(ordered)

    def cdf(x: float) -> float:
        return (np.searchsorted(ordered, x + TIES * abs(x), "right") + 1) / (size + 1)

    def sf(x: float) -> float:
        return (size - np.searchsorted(ordered, x - TIES * abs(x), "left") + 1) / (size + 1)

    def ppf(p: float) -> float:
        beyond = math.floor(min(p, 1 - p) * (size + 1) + 1e-9)
        if beyond < 1:
            return -math.inf if p < 0.5 else math.inf
        return ordered[beyond - 1 if p < 0.5 else -beyond]

    return Distribution(name, cdf, sf, ppf)
