"""Response surfaces: a statistic's quantiles as polynomials in 1/n."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from mcsim._errors import ConfigError, StoreError
from mcsim._files import write_atomically
from mcsim._messages import warn
from mcsim.catalogue._definition import Tail
from mcsim.catalogue._nulls import Distribution, Null

if TYPE_CHECKING:
    import pandas as pd

FILE_NAME = "surface.parquet"
_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Surface:
    """Critical values and p-values at any sample size in a range. See `mcsim.critical_values`."""

    statistic: str
    options: Mapping[str, Any]
    tail: Tail
    #: The sample sizes that were simulated, and the replications at each.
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

    def critical_value(self, n: int, level: float = 0.05) -> float | tuple[float, float]:
        """The critical value, or the lower and upper one of a two-tailed test."""
        low, high = Null(self.tail, self._at(n)).bounds(level)
        return (low, high) if self.tail == "both" else high if self.tail == "right" else low

    def p_value(self, n: int, value: Any) -> Any:
        """The p-value of a value or an array of them. It never falls under the table's smallest."""
        return Null(self.tail, self._at(n)).p_value(value)

    def standard_error(self, n: int, level: float = 0.05) -> float:
        """The Monte Carlo standard error of the critical value (the upper one of two)."""
        self._check_range(n)
        probability = {"left": level, "right": 1 - level, "both": 1 - level / 2}[self.tail]
        return self._quantile(n, probability)[1]

    def _quantile(self, n: int, probability: float) -> tuple[float, float]:
        powers = self._powers(n)
        errors = np.sqrt(np.einsum("i,pij,j->p", powers, self._covariances, powers))
        value = self._distribution(n).ppf(probability)
        return float(value), float(np.interp(probability, self._probabilities, errors))

    @property
    def fit(self) -> "pd.DataFrame":
        """For each probability: the coefficients b0, b1, ..., their errors and the lack of fit."""
        import pandas as pd

        columns: dict[str, Any] = {"probability": self._probabilities}
        for power in range(self._coefficients.shape[1]):
            columns[f"b{power}"] = self._coefficients[:, power]
            columns[f"b{power}_se"] = np.sqrt(self._covariances[:, power, power])
        df = len(self.sizes) - self._coefficients.shape[1]
        columns |= {"misfit": self._misfit, "misfit_df": df}
        return pd.DataFrame(columns | {"misfit_p": scipy.special.chdtrc(df, self._misfit)})

    def save(self, path: str | Path) -> None:
        """Writes a Parquet file that `Surface.load` and a config's `critical_values` read."""
        with write_atomically(Path(path)) as file:
            file.write(self._to_bytes())

    def _to_bytes(self) -> bytes:
        import pyarrow as pa
        import pyarrow.parquet as pq

        table = pa.Table.from_pandas(self.fit, preserve_index=False)
        covariances = pa.array([matrix.ravel() for matrix in self._covariances])
        fields = ("statistic", "options", "tail", "sizes", "replications", "_presample", "_power")
        about = {"surface_format": _FORMAT} | {
            key.lstrip("_"): getattr(self, key) for key in fields
        }
        table = table.append_column("covariance", covariances)
        sink = pa.BufferOutputStream()
        pq.write_table(table.replace_schema_metadata({"mcsim": json.dumps(about)}), sink)
        return sink.getvalue().to_pybytes()

    @classmethod
    def load(cls, path: str | Path) -> "Surface":
        """Reads a saved surface, from its file or its folder."""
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
        return cls(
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
        )

    def __repr__(self) -> str:
        return f"<Surface of {self.statistic}, n from {min(self.sizes)} to {max(self.sizes)}>"

    def _for_length(self, length: int) -> Distribution:
        """The distribution for a series of `length` values, a starting value included."""
        return self._at(length - self._presample)

    def _check_range(self, n: int) -> None:
        span = f"the surface of {self.statistic} covers n = {min(self.sizes)} to {max(self.sizes)}"
        if n < min(self.sizes):
            raise ConfigError(f"n = {n} is too small: {span}. Tabulate smaller sizes for it.")
        if n > max(self.sizes):
            warn(f"n = {n} is out of range: {span}, and is extended towards its limit.")

    def _powers(self, n: int) -> np.ndarray:
        return np.array([n ** (-self._power * k) for k in range(self._coefficients.shape[1])])

    def _at(self, n: int) -> Distribution:
        self._check_range(n)
        return self._distribution(n)

    @functools.lru_cache(maxsize=256)  # noqa: B019
    def _distribution(self, n: int) -> Distribution:
        # Against the normal quantile of p, a quantile function is nearly straight.
        quantiles = np.maximum.accumulate((self._coefficients * self._powers(n)).sum(axis=1))
        scores = scipy.special.ndtri(self._probabilities)
        first, last = self._probabilities[[0, -1]]

        def ppf(probability: Any) -> Any:
            if np.any((probability < first - 1e-12) | (probability > last + 1e-12)):
                raise ConfigError(f"the surface of {self.statistic} has no level under {first:g}.")
            return np.interp(scipy.special.ndtri(probability), scores, quantiles)

        return Distribution(
            f"response surface at n = {n}",
            lambda x: scipy.special.ndtr(np.interp(x, quantiles, scores)),
            lambda x: scipy.special.ndtr(-np.interp(x, quantiles, scores)),
            ppf,
        )
