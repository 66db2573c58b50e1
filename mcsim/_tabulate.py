"""Critical values of any statistic: quantiles over sample sizes, and their response surface."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd

from mcsim._errors import ConfigError, RunError
from mcsim._messages import warn
from mcsim._run import run_study
from mcsim.catalogue._binding import LEVEL
from mcsim.catalogue._nulls import USUAL_LEVELS
from mcsim.catalogue._parameters import check_keys, evaluate, read_parameters, within
from mcsim.catalogue._surface import FILE_NAME, Surface
from mcsim.report._surface_tables import rows_at
from mcsim.store._publish import publish
from mcsim.study._code import import_code
from mcsim.study._config import Config, load_config
from mcsim.study._spec import read_spec
from mcsim.study._study import Study, read_study

_SIZES = [20, 25, 30, 40, 50, 75, 100, 150, 250, 500, 1000, 2500]
_TAIL = [0.0001, 0.0002, 0.0005, *(k / 1000 for k in range(1, 10))]
_PROBABILITIES = [*_TAIL, *(k / 200 for k in range(2, 199)), *(1 - p for p in _TAIL)]
# A quantile enters the fit only with this many draws beyond it, so that its error is known.
_LEAST_BEYOND = 50


@dataclasses.dataclass(frozen=True)
class _Fit:
    terms: Annotated[int, within(1, 6)] | None = None
    half_powers: bool = False


@dataclasses.dataclass(frozen=True)
class Tabulation:
    study: Study
    levels: list[float]
    terms: int
    power: float


def critical_values(statistic: Any, /, *overrides: str, **keys: Any) -> Surface:
    """Simulates a statistic's null distribution at several sizes and fits a response surface.

    The keys are those of a study, with `n` for the list of sizes and `terms` for the number of
    powers of 1/n, the constant included (of its root, with `half_powers`).
    `process` is the null; built-in tests know their own.
    """
    tabulation = read_tabulation(statistic, overrides, keys)
    return tabulate(tabulation, tabulation.study.settings.output)


def read_tabulation(statistic: Any, overrides: Sequence[str], keys: dict[str, Any]) -> Tabulation:
    start = {"statistic": statistic, "grid": {"n": _SIZES}, "replications": 200_000}
    overrides = [f"grid.{each}" if each.startswith("n=") else each for each in overrides]
    keys = {"grid": {"n": keys.pop("n")}, **keys} if "n" in keys else keys
    given = load_config(start, [o for o in overrides if not o.startswith("process.")], **keys).keys
    import_code(given.get("code"), Path())
    spec = read_spec("statistic", given["statistic"], "statistic")
    defaults = {name: each.default for name, each in spec.definition.parameters.items()}
    null_process = evaluate(spec.definition.null_process, defaults | dict(spec.options))
    start = {"process": null_process, **start} if null_process else start
    given = load_config(start, overrides, **keys).keys
    if "process" not in given:
        raise ConfigError(
            f"process is missing: name one under which the null of {spec.label} holds, such as "
            "process=white_noise or process=random_walk."
        )
    levels = given.pop("levels", list(USUAL_LEVELS))
    levels = [
        LEVEL.check(each, "levels") for each in (levels if isinstance(levels, list) else [levels])
    ]
    fit = _Fit(**check_keys(read_parameters(_Fit), given))
    given = {key: value for key, value in given.items() if not hasattr(fit, key)}
    given |= {"statistics": [given.pop("statistic")], "measures": {"quantile": [0.5]}}
    study = read_study(Config(given, f"critical-values/{spec.definition.name}"))
    return _with_quantiles(study, given, levels, fit)


def _with_quantiles(study: Study, given: dict, levels: list[float], fit: _Fit) -> Tabulation:
    if study.keys != ["n"] or study.design.target_mcse or study.design.common_random_numbers:
        raise ConfigError(
            "A surface needs independent cells of equal size that differ in n alone: leave out "
            "other grid keys, target_mcse and common_random_numbers."
        )
    sizes = len(study.cells)
    terms = fit.terms or min(4, max(1, sizes - 2))
    if terms > sizes:
        raise ConfigError(f"terms = {terms} needs at least as many sizes, and n has {sizes}.")
    null = next(iter(study.cells[0].outputs.values())).null
    if null is None:
        raise ConfigError(
            "An estimator has no critical values. For its quantiles, use `mcsim run`."
        )
    shares = [level / 2 if null.tail == "both" else level for level in levels]
    least = _LEAST_BEYOND / study.design.replications
    if (rarest := min(min(share, 1 - share) for share in shares)) < least:
        raise ConfigError(
            f"replications = {study.design.replications} is too few for levels = {levels}: "
            f"it must be at least {round(_LEAST_BEYOND / rarest):,}."
        )
    wanted = {round(p, 12) for p in (*_PROBABILITIES, *shares, *(1 - share for share in shares))}
    given["measures"] = {"quantile": sorted(p for p in wanted if min(p, 1 - p) >= least * 0.999)}
    return Tabulation(
        read_study(Config(given, study.name)), levels, terms, 0.5 if fit.half_powers else 1
    )


def tabulate(tabulation: Tabulation, folder: Path | None) -> Surface:
    study = tabulation.study
    label, output = next(iter(study.cells[0].outputs.items()))
    summary = run_study(study, folder).summary
    summary = summary[summary["statistic"] == label]
    values, errors = (
        summary.pivot(index="level", columns="n", values=c) for c in ("estimate", "mcse")
    )
    if not np.isfinite(values.to_numpy()).all() or not np.isfinite(errors.to_numpy()).all():
        raise RunError(f"{label} is undefined too often for a surface. Try other sizes.")
    source = study.cells[0].source
    assert output.null is not None
    surface = Surface(
        output.statistic.name,
        output.statistic.changed,
        output.null.tail,
        tuple(values.columns.tolist()),
        study.design.replications,
        source.length - source.process.n,
        tabulation.power,
        values.index.to_numpy(),
        *_fit(values, errors, tabulation.terms, tabulation.power),
    )
    _warn_of_misfit(surface, tabulation.levels)
    if folder is not None:
        publish(folder, {FILE_NAME: surface._to_bytes()})
    return surface


def _fit(
    values: pd.DataFrame, errors: pd.DataFrame, terms: int, power: float
) -> tuple[np.ndarray, ...]:
    """Weighted least squares on 1, 1/n, 1/n^2, ..., for each probability."""
    design = np.vander(values.columns.to_numpy(float) ** -power, terms, increasing=True)
    # A discrete statistic can have quantiles with no error at all.
    floor = 1e-9 * max(np.abs(values.to_numpy()).max(), 1e-300)
    fits = []
    for quantiles, spread in zip(
        values.to_numpy(), np.maximum(errors.to_numpy(), floor), strict=True
    ):
        weighted = design / spread[:, None]
        scale = np.linalg.norm(weighted, axis=0)
        inverse = np.linalg.pinv(weighted / scale) / scale[:, None]
        coefficients = inverse @ (quantiles / spread)
        misfit = np.square((quantiles - design @ coefficients) / spread).sum()
        fits.append((coefficients, inverse @ inverse.T, misfit))
    return tuple(map(np.array, zip(*fits, strict=True)))


def _warn_of_misfit(surface: Surface, levels: Sequence[float]) -> None:
    rows = rows_at(surface, levels)
    worst = rows["misfit_p"].min()
    if rows["misfit_df"].iloc[0] and worst < 0.001:
        warn(
            f"The surface of {surface.statistic} fits badly (p = {worst:.2g}). Try "
            "half_powers=true, more `terms`, or dropping the smallest sizes."
        )
