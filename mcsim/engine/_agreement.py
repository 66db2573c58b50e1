"""Whether two computations of the same values agree, up to rounding."""

import numpy as np


def differences(found: np.ndarray, expected: np.ndarray, tolerance: float = 1e-6) -> np.ndarray:
    """Where the values part. All that are not finite count as the same: none is a result.

    A value near zero has lost its leading digits, so each is also allowed a thousandth of the
    relative `tolerance` on the scale of the typical value along the last axis.
    """
    is_finite = np.isfinite(expected)
    sizes = np.where(is_finite, abs(expected), 0.0)
    typical = np.sort(sizes, axis=-1)[..., [3 * (sizes.shape[-1] - 1) // 4]]
    with np.errstate(all="ignore"):
        is_close = abs(found - expected) <= tolerance * (sizes + typical / 1000)
    return np.where(is_finite, ~is_close, np.isfinite(found))
