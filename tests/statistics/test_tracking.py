import numpy as np
import pytest
from support import assert_near, row, run

import mcsim
from mcsim.theory import tracking_variance


@pytest.mark.parametrize(("theta", "rho", "nu"), [([1.5], 0.6, 1.0), ([1, 0.5, 0.25], -0.3, 2.0)])
def test_tau_squared_and_the_size_hold_at_a_large_n(theta, rho, nu):
    n = 8000
    tests = [{"name": name, "rho0": rho} for name in ("tracking_dw", "tracking_dw_null")]
    process = {"name": "arx_tracking", "theta": theta, "rho": rho, "nu": nu}
    study = {
        "process": process,
        "n": n,
        "statistics": [*tests, "tracking_ls"],
        "replications": 3000,
    }
    result = run(study, measures=["rejection", "sd", "bias", "coverage"])
    spread = np.sqrt(tracking_variance(rho, len(theta), nu) / n)
    assert_near(row(result, statistic="tracking_ls.rho_residual", measure="sd"), spread)
    assert_near(row(result, statistic="tracking_ls.d", measure="sd"), 2 * spread)
    for measure, expected in (("rejection", 0.05), ("bias", 0), ("coverage", 0.95)):
        assert_near(result.summary.query(f"measure == {measure!r}"), expected)


def test_tau_squared_without_correlation():
    assert tracking_variance(0.0, 2, nu=0.5, variance=3.0) == pytest.approx((3 + 0.25) / 0.25)


def test_the_statistics_need_a_control():
    with pytest.raises(mcsim.ConfigError, match="needs a control, which dar lacks"):
        run({"process": "dar", "n": 50, "statistics": [{"name": "tracking_dw", "nu": 1}]})
    with pytest.raises(mcsim.ConfigError, match="give `control`"):
        mcsim.stats.tracking_dw(np.arange(50), nu=1)
