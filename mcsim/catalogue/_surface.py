"""Response surfaces: a statistic's quantiles as polynomials in 1/n."""

import functools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcsim._errors import ConfigError, StoreError
from mcsim._files import write_atomically
from mcsim._messages import warn
from mcsim.catalogue._definition import Tail
from mcsim.catalogue._nulls import USUAL_LEVELS, Distribution, Null

if TYPE_CHECKING:
    import pandas as pd

FILE_NAME = "surface.parquet"
_FORMAT = 1
_ABOUT = (
    *("statistic", "options", "tail", "sizes", "replications"),
    *("_presample", "_power", "_fits", "_columns"),
)
#: A fit fails where the p-value of its misfit is under this.
LEAST_MISFIT_P = 0.001


@dataclass(frozen=True)
class TabulatedDistribution(Distribution):
    #: The smallest probability of a tail that the table can tell.
    floor: float


@dataclass(frozen=True, eq=False)
class Surface:
    """Critical values and p-values at any sample size in a range.

    `critical_values` makes one, and `Surface.load` reads one. Each quantile is a polynomial in
    $1/n$. Where those polynomials miss the simulated points, the surface does not use them: it
    gives the points themselves, and warns when it must interpolate between two sizes.

    Attributes
    ----------
    statistic : str
        The statistic's name.
    options : mapping
        Its options that differ from their defaults.
    tail : {"right", "left", "both"}
        Where the test rejects.
    sizes : tuple of int
        The sample sizes that were simulated.
    replications : int
        The replications at each size.

    Examples
    --------
    >>> surface = mcsim.critical_values("dickey_fuller", n=[25, 50, 100], replications=50_000)
    >>> round(surface.critical_value(75, level=0.1), 1)
    -1.6
    >>> surface.save("dickey_fuller.parquet")
    >>> mcsim.Surface.load("dickey_fuller.parquet")
    <Surface of dickey_fuller, n from 25 to 100>
    """

    statistic: str
    options: Mapping[str, Any]
    tail: Tail
    sizes: tuple[int, ...]
    replications: int
    #: How many values the series has beyond n, such as a starting value.
    _presample: int
    #: 1 for powers of 1/n, and 0.5 for powers of its root.
    _power: float
    _probabilities: np.ndarray
    #: For each probability, the coefficients of 1, 1/n, 1/n^2, ... and their covariance.
    _coefficients: np.ndarray
    _covariances: np.ndarray
    #: For each probability, the chi-square statistic of the misfit.
    _misfit: np.ndarray
    #: The simulated quantiles and their errors, by probability and size. Early files lack them.
    _points: np.ndarray | None = None
    _point_errors: np.ndarray | None = None
    #: Whether the polynomials pass the test of fit.
    _fits: bool = True
    #: How many series the statistic saw.
    _columns: int = 1

    def critical_value(self, n: int, level: float = 0.05) -> float | tuple[float, float]:
        """The value beyond which the test rejects.

        Parameters
        ----------
        n : int
            The sample size. It must be at least the smallest of `sizes`.
        level : float, default 0.05
            The significance level.

        Returns
        -------
        float or (float, float)
            A two-tailed test has a lower and an upper value.
        """
        low, high = Null(self.tail, self._at(n)).bounds(level)
        if self.tail == "both":
            return low, high
        return high if self.tail == "right" else low

    @overload
    def p_value(self, n: int, value: float) -> float: ...
    @overload
    def p_value(self, n: int, value: Sequence[float] | np.ndarray) -> np.ndarray: ...
    def p_value(self, n: int, value: float | Sequence[float] | np.ndarray) -> float | np.ndarray:
        """The p-value of a value of the statistic, or of each in an array.

        Parameters
        ----------
        n : int
            The sample size.
        value : float or array_like
            The statistic.

        Returns
        -------
        float or numpy.ndarray
            It is never under `smallest_p_value`. Read that one as "or less".
        """
        return Null(self.tail, self._at(n)).p_value(np.asarray(value, float))

    @property
    def smallest_p_value(self) -> float:
        """The p-value of anything beyond the rarest quantile that was simulated."""
        return float(self._probabilities[0]) * (2 if self.tail == "both" else 1)

    def standard_error(self, n: int, level: float = 0.05) -> float:
        """The Monte Carlo standard error of a critical value.

        Parameters
        ----------
        n : int
            The sample size.
        level : float, default 0.05
            The significance level.

        Returns
        -------
        float
            For a two-tailed test, that of the upper critical value.
        """
        self._check_range(n)
        probability = {"left": level, "right": 1 - level, "both": 1 - level / 2}[self.tail]
        return self._quantile(n, probability)[1]

    def _quantile(self, n: int, probability: float) -> tuple[float, float]:
        if self._fits or self._point_errors is None:
            powers = self._powers(n)
            errors = np.sqrt(np.einsum("i,pij,j->p", powers, self._covariances, powers))
        else:
            errors = np.linalg.norm(self._point_errors * self._weights(n), axis=1)
        value = self._distribution(n).ppf(probability)
        return float(value), float(np.interp(probability, self._probabilities, errors))

    @property
    def fit(self) -> "pd.DataFrame":
        """For each probability: the coefficients b0, b1, ..., their errors and the lack of fit."""
        import pandas as pd

        columns: dict[str, ArrayLike] = {"probability": self._probabilities}
        for power in range(self._coefficients.shape[1]):
            columns[f"b{power}"] = self._coefficients[:, power]
            columns[f"b{power}_se"] = np.sqrt(self._covariances[:, power, power])
        df = len(self.sizes) - self._coefficients.shape[1]
        columns |= {"misfit": self._misfit, "misfit_df": df}
        return pd.DataFrame(columns | {"misfit_p": scipy.special.chdtrc(df, self._misfit)})

    def save(self, path: str | Path) -> None:
        """Writes a Parquet file, which `Surface.load` and a study's `critical_values` read.

        Parameters
        ----------
        path : path
            The file to write.
        """
        with write_atomically(Path(path)) as file:
            file.write(self._to_bytes())

    def _to_bytes(self) -> bytes:
        import pyarrow as pa
        import pyarrow.parquet as pq

        table = pa.Table.from_pandas(self.fit, preserve_index=False)
        covariances = pa.array([matrix.ravel() for matrix in self._covariances])
        about = {"surface_format": _FORMAT} | {k.lstrip("_"): getattr(self, k) for k in _ABOUT}
        table = table.append_column("covariance", covariances)
        if self._points is not None and self._point_errors is not None:
            table = table.append_column("simulated", pa.array(self._points.tolist()))
            table = table.append_column("simulated_se", pa.array(self._point_errors.tolist()))
        sink = pa.BufferOutputStream()
        pq.write_table(table.replace_schema_metadata({"mcsim": json.dumps(about)}), sink)
        return sink.getvalue().to_pybytes()

    @classmethod
    def load(cls, path: str | Path) -> "Surface":
        """Reads a saved surface.

        Parameters
        ----------
        path : path
            Its file, or the folder that `mcsim critical-values` wrote.

        Returns
        -------
        Surface
        """
        import pyarrow.parquet as pq

        file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
        try:
            table = pq.ParquetFile(file).read()
            about = json.loads(table.schema.metadata[b"mcsim"])
            version = about["surface_format"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise StoreError(f"{file} is not a saved surface ({error}).") from None
        if version > _FORMAT:
            raise StoreError(f"{file} has the newer surface format {version}. Upgrade mcsim.")
        columns = table.to_pydict()
        terms = round(len(columns["covariance"][0]) ** 0.5)
        has_points = "simulated" in columns
        surface = cls(
            about["statistic"],
            about["options"],
            about["tail"],
            tuple(about["sizes"]),
            about["replications"],
            about["presample"],
            about["power"],
            np.array(columns["probability"]),
            np.array([columns[f"b{power}"] for power in range(terms)]).T,
            np.array(columns["covariance"]).reshape(-1, terms, terms),
            np.array(columns["misfit"]),
            np.array(columns["simulated"]) if has_points else None,
            np.array(columns["simulated_se"]) if has_points else None,
            about.get("fits", True),
            about.get("columns", 1),
        )
        # The shipped surfaces rest on so many draws that a misfit of no consequence shows.
        if "fits" in about or Path(__file__).parents[1] in file.parents:
            return surface
        return replace(surface, _fits=not surface._worst_fit(USUAL_LEVELS) < LEAST_MISFIT_P)

    def _tails(self, levels: Sequence[float]) -> list[tuple[float, float]]:
        """Each level with the probability of its critical value, or of each of its two."""
        sides = {"left": [(0, 1.0)], "right": [(1, -1.0)], "both": [(0, 0.5), (1, -0.5)]}[self.tail]
        pairs = [(level, round(start + by * level, 12)) for level in levels for start, by in sides]
        return [(level, p) for level, p in pairs if p in self._probabilities]

    def _worst_fit(self, levels: Sequence[float]) -> float:
        """The least p-value of the misfit at these levels. It is NaN where none can be tested."""
        df = len(self.sizes) - self._coefficients.shape[1]
        misfits = self._misfit[np.isin(self._probabilities, [p for _, p in self._tails(levels)])]
        return float(scipy.special.chdtrc(df, misfits.max())) if df and len(misfits) else math.nan

    def __repr__(self) -> str:
        return f"<Surface of {self.statistic}, n from {min(self.sizes)} to {max(self.sizes)}>"

    def _for_length(self, length: int) -> Distribution:
        """The distribution for a series of `length` values, a starting value included."""
        return self._at(length - self._presample)

    def _check_range(self, n: int) -> None:
        span = f"the surface of {self.statistic} covers n = {min(self.sizes)} to {max(self.sizes)}"
        if n < min(self.sizes):
            raise ConfigError(f"n = {n} is too small: {span}. Tabulate smaller sizes for it.")
        misfit = f"The surface of {self.statistic} fits badly"
        interpolates = not self._fits and self._points is not None
        if n > max(self.sizes) and (interpolates or len(self.sizes) == 1):
            warn(f"n = {n} is out of range: {span}. It gets the values of the largest size.")
        elif n > max(self.sizes):
            warn(f"n = {n} is out of range: {span}, and is extended towards its limit.")
        elif interpolates and n not in self.sizes:
            warn(f"{misfit}, so n = {n} is interpolated between the simulated sizes beside it.")
        if not self._fits and not interpolates:
            warn(f"{misfit}, so its values may be wrong. Run `mcsim critical-values` again.")

    def _weights(self, n: int) -> np.ndarray:
        """Of each simulated size, in a straight line between the two beside n."""
        places = -(np.array(self.sizes, float) ** -self._power)
        return np.array([np.interp(-(n**-self._power), places, w) for w in np.eye(len(places))])

    def _powers(self, n: int) -> np.ndarray:
        return np.array([n ** (-self._power * k) for k in range(self._coefficients.shape[1])])

    def _at(self, n: int) -> Distribution:
        self._check_range(n)
        return self._distribution(n)

    @functools.lru_cache(maxsize=256)  # noqa: B019
    def _distribution(self, n: int) -> Distribution:
        if self._fits or self._points is None:
            name, terms = "response surface", self._coefficients * self._powers(n)
        else:
            name, terms = "simulated quantiles", self._points * self._weights(n)
        quantiles = np.maximum.accumulate(terms.sum(axis=1))
        # Against the normal quantile of p, a quantile function is nearly straight.
        scores = scipy.special.ndtri(self._probabilities)
        first, last = self._probabilities[[0, -1]]

        def ppf(probability: float | np.ndarray) -> float | np.ndarray:
            if np.any((probability < first - 1e-12) | (probability > last + 1e-12)):
                raise ConfigError(f"the surface of {self.statistic} has no level under {first:g}.")
            return np.interp(scipy.special.ndtri(probability), scores, quantiles)

        return TabulatedDistribution(
            f"{name} at n = {n}",
            lambda x: scipy.special.ndtr(np.interp(x, quantiles, scores)),
            lambda x: scipy.special.ndtr(-np.interp(x, quantiles, scores)),
            ppf,
            float(first),
        )
