import math

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim import theory


def test_the_exponent_has_its_known_values():
    assert theory.dar_exponent(0, 1) == pytest.approx(-(np.euler_gamma + math.log(2)) / 2)
    assert theory.dar_exponent(0.5, 0) == math.log(0.5)
    assert theory.dar_exponent(0, 1, stats.uniform(-1, 2)) == pytest.approx(-1)


def test_the_exponent_matches_simulation():
    logs = np.log(abs(1.2 + math.sqrt(0.7) * np.random.default_rng(1).standard_normal(10**6)))
    assert abs(theory.dar_exponent(1.2, 0.7) - logs.mean()) < 4 * stats.sem(logs)


def test_the_regions_of_figure_1():
    points = [(0.5, 0.5), (1.2, 0.7), (0, 3.5), (0, 3.6), (1, 0), (-1.3, 1)]
    assert [theory.dar_region(*point) for point in points] == ["B", "A", "A", *["outside"] * 3]
    assert theory.dar_boundary(math.pi / 2) == pytest.approx((0, 2 * math.exp(np.euler_gamma)))
    assert theory.dar_exponent(*theory.dar_boundary(0.7)) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("test", "density", "expected"),
    [
        ("dufour_king", "logistic", 9 / math.pi**2),
        ("dufour_king", "laplace", 0.5),
        ("spearman", "normal", 9 / math.pi**2),
        ("spearman", "laplace", 81 / 128),
        ("wilcoxon", "logistic", 1),
    ],
)
def test_efficiencies_that_integrate_by_hand(test, density, expected):
    assert theory.rank_efficiency(test, density, 0.6) == pytest.approx(expected)


def test_first_lag_tests_lose_efficiency_away_from_zero():
    assert theory.rank_efficiency("first_autocorrelation", "normal", 0.6) == pytest.approx(0.64)
    assert theory.rank_efficiency("bartels", "laplace", 0.6) == pytest.approx(0.64 * 81 / 128)


def test_local_power_of_example_4_3():
    shift = (1 + 0.5) ** 2 + (1 * 0.6 + 2) ** 2 / (1 - 0.6**2)
    expected = stats.ncx2.sf(stats.chi2.ppf(0.95, 2), 2, shift)
    assert theory.local_power([0.6], gamma=[1, 2], delta=[0.5]) == pytest.approx(expected)


def test_the_weights_of_example_4_4_invert_its_matrix():
    scale = np.diag([0.8**-2, (-0.5) ** -2])
    expected = scale @ np.linalg.inv([[25 / 9, 5 / 7], [5 / 7, 4 / 3]]) @ scale
    np.testing.assert_allclose(theory.rank_weights([0.8], [0.5], 1), expected)


def test_the_covariance_is_singular_in_the_critical_case_alone():
    determinants = [np.linalg.det(theory.ar1_ar1_covariance(0.5, rho)[:2, :2]) for rho in (-0.5, 0)]
    assert determinants == pytest.approx([0, 0.75 * 0.25])


def test_values_outside_the_theory_are_refused():
    with pytest.raises(mcsim.ConfigError, match="between -1 and 1"):
        theory.ar1_ar1_limits(1, 0)
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'logistic'"):
        theory.rank_efficiency("wilcoxon", "logistc")
