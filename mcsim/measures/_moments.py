"""Means and spreads of the defined values."""

import math

from mcsim.measures._definition import NUMBER, TRUTH, UNKNOWN, Definition, Estimate, Need
from mcsim.measures._doubts import few_draws, heavy_tails
from mcsim.measures._quantity import Quantity, where_defined
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader, Values


def _standard_error(variance: float, count: int) -> float:
    """Of a mean, from the mean squared deviation of its terms."""
    return math.sqrt(max(variance, 0.0) / (count - 1)) if count > 1 else math.nan


def ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else numerator * 0.0


def mean_of(values: Values) -> Estimate:
    centre = values.mean()
    estimate = Estimate(centre, _standard_error(values.mean_square(centre), values.defined))
    return estimate.doubted(few_draws(values.defined, "defined draws"), heavy_tails(values, 2))


def _root_mean_square(values: Values, centre: float) -> Estimate:
    """By the delta method, se(sqrt(m)) = se(m) / (2 sqrt(m))."""
    root = math.sqrt(values.mean_square(centre))
    error = _standard_error(values.variance_of_squares(centre), values.defined)
    estimate = Estimate(root, ratio(error, 2 * root))
    return estimate.doubted(few_draws(values.defined, "defined draws"), heavy_tails(values, 4))


class Mean(Definition):
    """The mean of the draws."""

    name, display = "mean", "Mean"

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        return mean_of(reader.values(subject.values))


class Bias(Definition):
    """The mean of the estimates less the true value."""

    name, display = "bias", "Bias"
    needs = (NUMBER, TRUTH)

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        assert subject.truth is not None
        mean = mean_of(reader.values(subject.values))
        return mean._replace(value=mean.value - subject.truth)


class StandardDeviation(Definition):
    """The standard deviation of the draws.

    Its standard error uses the fourth moment, so it does not assume normal draws.
    """

    name, display = "sd", "Standard deviation"

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        values = reader.values(subject.values)
        if values.defined < 2:
            return UNKNOWN.doubted(few_draws(values.defined, "defined draws"))
        scale = math.sqrt(values.defined / (values.defined - 1))
        spread, error, doubts = _root_mean_square(values, values.mean())
        return Estimate(scale * spread, scale * error, doubts)


class RootMeanSquaredError(Definition):
    """The root of the mean squared distance from the true value."""

    name, display = "rmse", "RMSE"
    needs = (NUMBER, TRUTH)

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        assert subject.truth is not None
        return _root_mean_square(reader.values(subject.values), subject.truth)


class MeanStandardError(Definition):
    """The mean of the standard errors that an estimator returns."""

    name, display = "mean_se", "Mean standard error"
    needs = (Need("an estimator that returns standard errors", lambda s: s.errors is not None),)

    def quantity(self, subject: Subject, level: Level) -> Quantity:
        assert subject.errors is not None
        return where_defined(subject.values, subject.errors)

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        return mean_of(reader.values(self.quantity(subject, level)))
