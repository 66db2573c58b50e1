"""A DAR(1) fit with the checks and forecast intervals of Ling (2004), section 5."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from mcsim._errors import DataError
from mcsim.catalogue._binding import LEVEL
from mcsim.catalogue._parameters import REQUIRED, Parameter, within
from mcsim.inference._outcomes import FitResult
from mcsim.statistics.dar._checks import dar_gradients, portmanteau

_USUAL_LAGS = (3, 6, 12)


@dataclass(frozen=True, repr=False, eq=False)
class DarFitResult(FitResult):
    """A fit of the double autoregression, which can also check itself and forecast.

    Attributes
    ----------
    series : pandas.Series
        The data that were fitted. The other attributes are those of `FitResult`.

    Examples
    --------
    >>> fit = mcsim.fit(np.random.default_rng(1).standard_normal(200), "dar")
    >>> list(fit.portmanteau([3, 6]))
    ['q', 'q_pvalue', 'q2', 'q2_pvalue']
    >>> list(fit.forecast().index)
    ['mean', 'low', 'high']
    """

    series: pd.Series

    def portmanteau(self, lags: int | Sequence[int] | None = None) -> pd.DataFrame:
        """Tests whether the fit leaves autocorrelation in its residuals or in their squares.

        Q is the test of Li (1992) on the standardised residuals, and Q2 that of Li and Mak (1994)
        on their squares. Both allow for the estimated parameters. If the model is right, each is
        chi-square with as many degrees of freedom as it has lags.

        Parameters
        ----------
        lags : int or list of int, optional
            At most half the number of residuals. By default they are those of 3, 6 and 12 that the
            sample allows.

        Returns
        -------
        pandas.DataFrame
            A row for each number of lags, with `q`, `q_pvalue`, `q2` and `q2_pvalue`.
        """
        most = len(self.resid) // 2
        if lags is None:
            lags = [each for each in _USUAL_LAGS if each <= most]
        allowed = Parameter("lags", REQUIRED, "int", (within(1, most),))
        counts = [allowed.check(each, "lags") for each in np.atleast_1d(lags).tolist()]
        eta, lagged = self.std_resid.to_numpy(), self.series.to_numpy()[:-1]
        of_mean, of_variance = dar_gradients(lagged, self._variance(lagged))
        found = pd.DataFrame(index=pd.Index(counts, dtype=int, name="lags"))
        for name, values, gradient in (("q", eta, of_mean), ("q2", eta**2, of_variance)):
            try:
                found[name] = [portmanteau(values, gradient, count) for count in counts]
            except np.linalg.LinAlgError as error:
                raise DataError(f"This fit cannot be checked: {error}.") from None
            found[f"{name}_pvalue"] = scipy.special.chdtrc(counts, found[name].to_numpy(float))
        return found

    def forecast_intervals(self, level: float = 0.95) -> pd.DataFrame:
        r"""The interval for each value of the series, given the value before it.

        It is $\hat\phi y_{t-1} \pm z \sqrt{\hat\omega + \hat\alpha y_{t-1}^2}$, with z a normal
        quantile. So it assumes normal shocks, and leaves out the error of the estimates.

        Parameters
        ----------
        level : float
            The share of values that the intervals should cover.

        Returns
        -------
        pandas.DataFrame
            `mean`, `low` and `high`, for each date but the first.
        """
        return self._ahead(self.series.to_numpy()[:-1], level).set_axis(self.series.index[1:])

    def forecast(self, level: float = 0.95) -> pd.Series:
        """The interval of `forecast_intervals` for the value that follows the sample.

        Parameters
        ----------
        level : float

        Returns
        -------
        pandas.Series
            `mean`, `low` and `high`.
        """
        return self._ahead(self.series.to_numpy()[-1:], level).iloc[0].rename("forecast")

    def _variance(self, lagged: np.ndarray) -> np.ndarray:
        return self.params["omega"] + self.params["alpha"] * lagged**2

    def _ahead(self, lagged: np.ndarray, level: float) -> pd.DataFrame:
        z = scipy.special.ndtri(0.5 + LEVEL.check(level, "level") / 2)
        mean, reach = self.params["phi"] * lagged, z * np.sqrt(self._variance(lagged))
        return pd.DataFrame({"mean": mean, "low": mean - reach, "high": mean + reach})

    def summary(self) -> str:
        """The estimates, the usual checks and the next value's interval, as text."""
        lines = [super().summary()]
        with contextlib.suppress(DataError):
            checks = self.portmanteau()
            if len(checks):
                lines.append("Checks of the residuals (Q) and of their squares (Q2)")
            lines += [
                f"  Q({row.Index}) = {row.q:.2f} (p {row.q_pvalue:.3g}), "
                f"Q2({row.Index}) = {row.q2:.2f} (p {row.q2_pvalue:.3g})"
                for row in checks.itertuples()
            ]
        mean, low, high = self.forecast()
        if np.isfinite(mean):
            lines.append(f"Next value {mean:.4g}, with the 95% interval {low:.4g} to {high:.4g}")
        return "\n".join(lines)

    __repr__ = summary


def with_checks(result: FitResult, y: pd.Series) -> DarFitResult:
    return DarFitResult(**vars(result), series=y)
