"""How far a printed value lies from ours, in standard errors."""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from mcsim.study._measures import RATES

#: Above this kurtosis of the draws, a mean or SD of a paper's size is far from normal.
HEAVY_KURTOSIS = 10.0
RUNS = 10_000
_RUNS_OF_A_COPY = 50


class Printed(NamedTuple):
    """A cell as the paper has it."""

    #: As text, since the last digit says how it was rounded.
    text: str
    measure: str
    #: 0 where the value has no simulation error to speak of.
    replications: int

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def half_digit(self) -> float:
        return 0.5 * 10.0 ** -len(self.text.partition(".")[2])


class Estimate(NamedTuple):
    """A row of one of our summaries."""

    estimate: float = math.nan
    mcse: float = math.nan
    replications: int = 0
    undefined: int = 0


def z_score(printed: Printed, ours: Estimate) -> float:
    """The gap, less half the last printed digit, over the standard error of both runs together."""
    if math.isnan(ours.estimate):
        return math.nan
    gap = ours.estimate - printed.value
    gap = math.copysign(max(abs(gap) - printed.half_digit, 0.0), gap)
    theirs, own = printed.replications, ours.replications
    if theirs == 0:
        error = ours.mcse
    elif printed.measure in RATES:
        # Pooled, since a rate of 0 or 1 in either run does not make that run exact.
        pooled = (printed.value * theirs + ours.estimate * own) / (theirs + own)
        error = math.sqrt(pooled * (1 - pooled) * (1 / theirs + 1 / own))
    else:
        error = ours.mcse * math.sqrt(1 + own / theirs)
    return gap / error if gap else 0.0


def has_heavy_tails(draws: np.ndarray) -> bool:
    squares = (draws - draws.mean()) ** 2
    return bool(np.mean(squares**2) > HEAVY_KURTOSIS * np.mean(squares) ** 2)


def runs_like(printed: Printed, ours: Estimate, draws: np.ndarray) -> np.ndarray:
    """The mean or SD in each of many runs of the paper's own size, resampled from our draws.

    One outlier can make our standard error so large that any printed value is within three of
    them. The runs show instead what the paper could have found.
    """
    runs = np.empty(RUNS)
    for index, picks in enumerate(_resampling_plan(len(draws), printed.replications)):
        values = draws[picks]
        found = values.std(axis=1, ddof=1) if printed.measure == "sd" else values.mean(axis=1)
        runs[index * _RUNS_OF_A_COPY : (index + 1) * _RUNS_OF_A_COPY] = found
    if printed.measure != "sd":
        runs += ours.estimate - draws.mean()  # A bias is the mean less the truth.
    return runs


def z_among(printed: Printed, runs: np.ndarray) -> float:
    """The normal score of the printed value's rank, signed as `z_score`. It is 3.7 at most."""
    below = (1 + np.sum(runs <= printed.value + printed.half_digit)) / (1 + len(runs))
    above = (1 + np.sum(runs >= printed.value - printed.half_digit)) / (1 + len(runs))
    score = max(-float(scipy.special.ndtri(min(below, above))), 0.0)
    return score if below < above else -score


@functools.lru_cache(maxsize=1)
def _resampling_plan(own: int, theirs: int) -> list[np.ndarray]:
    """Positions among our draws. Runs come from resampled copies, which adds our own error."""
    rng = np.random.Generator(np.random.SFC64(0))
    copies = (rng.integers(own, size=own, dtype=np.int32) for _ in range(RUNS // _RUNS_OF_A_COPY))
    return [copy[rng.integers(own, size=(_RUNS_OF_A_COPY, theirs))] for copy in copies]
