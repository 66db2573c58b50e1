"""Bootstrap schemes, and the p-values that their resamples give."""

from mcsim.resampling._p_values import TIES

__all__ = ["TIES"]
