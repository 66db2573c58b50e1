"""Critical values of any statistic: quantiles over sample sizes, and their response surface."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd

from mcsim._errors import ConfigError, RunError
from mcsim._messages import notice, warn
from mcsim._run import run_study
from mcsim.catalogue._binding import LEVEL
from mcsim.catalogue._nulls import USUAL_LEVELS
from mcsim.catalogue._parameters import check_keys, read_parameters, within
from mcsim.catalogue._surface import FILE_NAME, LEAST_MISFIT_P, Surface
from mcsim.store._format import PREVIOUS
from mcsim.store._outputs import replace_keeping
from mcsim.study._cell import Output
from mcsim.study._code import import_code
from mcsim.study._config import Config, load_config
from mcsim.study._spec import Spec, read_spec
from mcsim.study._study import Study, read_study

_SIZES = [20, 25, 30, 40, 50, 75, 100, 150, 250, 500, 1000, 2500]
_TAIL = [0.0001, 0.0002, 0.0005, *(k / 1000 for k in range(1, 10))]
_PROBABILITIES = [*_TAIL, *(k / 200 for k in range(2, 199)), *(1 - p for p in _TAIL)]
# A quantile enters the fit only with this many draws beyond it, so that its error is known.
_LEAST_BEYOND = 50
# A surface serves levels that nobody asked for too. So many tests of fit need a stricter bar.
_OTHER_LEVELS = [k / 100 for k in range(1, 51)]
_LEAST_OTHER_P = 1e-6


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


def critical_values(
    statistic: str | Mapping[str, object] | Callable[..., object],
    /,
    *overrides: str,
    **keys: object,
) -> Surface:
    """Simulates a statistic's null distribution at several sizes, and fits a response surface.

    Each quantile $q$ is fitted by weighted least squares as $q(n) = b_0 + b_1/n + b_2/n^2 + ...$

    Parameters
    ----------
    statistic : str, dict or function
        A test's name, a dict of its name and options, or your own decorated function.
    *overrides : str
        Changes in the command line's syntax, such as ``"statistic.lags=4"``.
    **keys
        The keys of a study, such as `replications` (200,000 at each size), `seed`, `store` and
        `output`, and these:

        - `n`: the list of sizes. By default there are 12, from 20 to 2500.
        - `process`: the null. It is needed where the test names no null process of its own.
        - `terms`: the number of coefficients, $b_0$ included. By default it is at most 4.
        - `half_powers`: whether to fit powers of $n^{-1/2}$.
        - `levels`: those at which the fit is tested, by default 0.01, 0.05 and 0.1.

    Returns
    -------
    Surface
        For a statistic with several tests, that of the first.

    Warns
    -----
    McsimWarning
        If the polynomials fit badly. The surface then gives the simulated points instead.

    Examples
    --------
    >>> surface = mcsim.critical_values("dickey_fuller", n=[25, 50, 100], replications=50_000)
    >>> round(float(surface.p_value(75, -1.95)), 2)
    0.05
    """
    tabulation = read_tabulation(statistic, overrides, keys)
    folder = tabulation.study.settings.output
    first, *others = tabulate(tabulation, folder)
    if others:
        warn(
            f"{first.statistic} has several tests, and this is the surface of the first. With "
            f"`output`, the others are saved as {', '.join(map(file_name, others))}."
        )
    return first


def file_name(surface: Surface) -> str:
    _, _, output = surface.statistic.partition(".")
    return f"surface-{output}.parquet" if output else FILE_NAME


def _null_keys(spec: Spec) -> dict[str, object]:
    """The study's keys for the test's own null, where it has one that suits every size."""
    definition = spec.definition
    if definition.tests.null_process is None:
        return {}
    values = {name: each.default for name, each in definition.parameters.items()}
    values |= {"columns": 2 if definition.computes.columns == "several" else 1, **spec.options}
    try:
        null, at_another_size = (
            definition.tests.null_process(values | {"n": n}) for n in (100, 200)
        )
    except TypeError:  # An option is amiss, which reading the study will name.
        return {}
    if null is None or repr(null) != repr(at_another_size):
        return {}
    return dict(null) if isinstance(null, Mapping) and "process" in null else {"process": null}


def read_tabulation(
    statistic: object, overrides: Sequence[str], keys: dict[str, object]
) -> Tabulation:
    start = {"statistic": statistic, "grid": {"n": _SIZES}, "replications": 200_000}
    overrides = [f"grid.{each}" if each.startswith("n=") else each for each in overrides]
    if "n" in keys:
        keys = {"grid": {"n": keys["n"]}} | {key: v for key, v in keys.items() if key != "n"}
    given = load_config(start, [o for o in overrides if not o.startswith("process.")], **keys).keys
    import_code(given.get("code"), Path())
    spec = read_spec("statistic", given["statistic"], "statistic")
    given = load_config(_null_keys(spec) | start, overrides, **keys).keys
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
    # Two sizes are left over to test the fit, but different sizes never share one constant.
    terms = fit.terms or min(4, max(sizes - 2, 2), sizes)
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


def tabulate(tabulation: Tabulation, folder: Path | None) -> list[Surface]:
    """A surface for each test of the statistic. Those after the first are named NAME.OUTPUT."""
    study = tabulation.study
    summary = run_study(study, folder).summary
    surfaces: list[Surface] = []
    for label, output in study.cells[0].outputs.items():
        if output.null is None:
            continue
        rows = summary[summary["statistic"] == label]
        if np.isfinite(rows[["estimate", "mcse"]].to_numpy()).all():
            suffix = f".{output.statistic.outputs[output.row]}" if surfaces else ""
            surfaces.append(_surface(tabulation, output, output.statistic.name + suffix, rows))
        elif surfaces:
            warn(f"{label} is undefined too often for a surface, and is left out.")
        else:
            raise RunError(f"{label} is undefined too often for a surface. Try other sizes.")
    if folder is not None:
        for surface in surfaces:
            _save(surface, folder / file_name(surface))
    return surfaces


def _save(surface: Surface, path: Path) -> None:
    if replace_keeping(path, surface._to_bytes()):
        notice(f"The earlier {path.name} is kept in {path.parent / PREVIOUS}")


def _surface(tabulation: Tabulation, output: Output, name: str, rows: pd.DataFrame) -> Surface:
    values, errors = (
        rows.pivot(index="level", columns="n", values=column) for column in ("estimate", "mcse")
    )
    source = tabulation.study.cells[0].source
    assert output.null is not None
    coefficients, covariances, misfit = _fit(values, errors, tabulation.terms, tabulation.power)
    surface = Surface(
        name,
        output.statistic.changed,
        output.null.tail,
        tuple(values.columns.tolist()),
        tabulation.study.design.replications,
        source.length - source.process.n,
        tabulation.power,
        values.index.to_numpy(),
        coefficients,
        covariances,
        misfit,
        values.to_numpy(),
        errors.to_numpy(),
        _columns=output.statistic.columns or 1,
    )
    at_levels, elsewhere = surface._worst_fit(tabulation.levels), surface._worst_fit(_OTHER_LEVELS)
    if at_levels < LEAST_MISFIT_P or elsewhere < _LEAST_OTHER_P:
        warn(
            f"The surface of {name} fits badly (p = {np.fmin(at_levels, elsewhere):.2g}), so it "
            "gives the simulated points and interpolates between them. For a better fit, try "
            "half_powers=true, more `terms`, or dropping the smallest sizes."
        )
        return dataclasses.replace(surface, _fits=False)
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
