"""Closed forms: limits, variances, efficiencies and local power."""

from mcsim.theory._ar1_ar1 import ar1_ar1_covariance, ar1_ar1_limits
from mcsim.theory._dar import dar_boundary, dar_exponent, dar_region
from mcsim.theory._ranks import local_power, rank_efficiency, rank_weights
from mcsim.theory._tracking import tracking_variance

__all__ = [
    "ar1_ar1_covariance",
    "ar1_ar1_limits",
    "dar_boundary",
    "dar_exponent",
    "dar_region",
    "local_power",
    "rank_efficiency",
    "rank_weights",
    "tracking_variance",
]
