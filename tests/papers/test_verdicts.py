import dataclasses
import runpy

import numpy as np
import pytest
from scipy.signal import lfilter
from support import ROOT, assert_near, run

import mcsim
from mcsim.papers._account import account
from mcsim.papers._compare import Studies, compare, record
from mcsim.papers._distance import Estimate, Printed, has_heavy_tails, runs_like, z_among, z_score
from mcsim.papers._paper import read_paper


def test_z_allows_for_rounding_and_both_runs():
    printed, ours = Printed("6.19", "quantile", 1000), Estimate(6.0, 0.01, 15_000)
    assert z_score(printed, ours) == pytest.approx(-0.185 / 0.04)
    assert z_score(printed, ours._replace(estimate=6.194)) == 0
    assert z_score(printed._replace(replications=0), ours) == pytest.approx(-18.5)
    assert -3 < z_score(Printed("1.000", "rejection", 1000), ours._replace(estimate=0.998)) < 0


def test_with_light_tails_the_runs_give_the_usual_z():
    draws = 5 + np.random.default_rng(1).standard_normal(2000)
    ours = Estimate(draws.mean() - 5, draws.std() / np.sqrt(2000), 2000)
    assert not has_heavy_tails(draws)
    for text in ("-0.1200", "0.1000"):
        printed = Printed(text, "bias", 400)
        found = z_among(printed, runs_like(printed, ours, draws))
        assert found == pytest.approx(z_score(printed, ours), abs=0.15)


def test_an_outlier_does_not_make_every_printed_sd_agree():
    draws = np.random.default_rng(1).standard_normal(20_000)
    draws[0] = 500
    squares = (draws - draws.mean()) ** 2
    ours = Estimate(draws.std(), squares.std() / (2 * draws.std() * np.sqrt(20_000)), 20_000)
    possible, impossible = Printed("1.00", "sd", 400), Printed("0.70", "sd", 400)
    assert has_heavy_tails(draws)
    assert abs(z_score(impossible, ours)) < 1
    runs = runs_like(possible, ours, draws)
    assert abs(z_among(possible, runs)) < 1
    assert z_among(impossible, runs) > 3


def test_a_variant_that_breaks_more_than_it_mends_explains_nothing():
    paper = read_paper("ling")
    plain = dataclasses.replace(
        paper.explanations[-1], name="plain", cells={"table": "3", "statistic": "lm"}
    )
    paper = dataclasses.replace(
        paper, printed=paper.printed.query("table == '3'"), explanations=[plain]
    )
    names = ("ling/table3", "ling/table3_centred")
    results = {name: mcsim.load(ROOT / "results" / "papers" / name) for name in names}
    comparison = compare(paper, Studies(results))
    found = record(plain, comparison)
    assert 0 < found.mends < found.breaks
    assert "explained" not in set(comparison["verdict"])
    assert account(paper, comparison)[0].endswith("So it explains none.")


def test_the_diagonal_error_of_omega_is_that_of_the_first_entry():
    process = {"name": "dar", "phi": 0.5, "alpha": 0.5}
    result = run({"process": process, "n": 80, "statistics": "dar_omega_diagonal"}, replications=1)
    replayed = mcsim.replay(result, 0)
    fit = mcsim.fit(replayed.series, "dar").params
    information = np.sum(1 / (fit["omega"] + fit["alpha"] * replayed.series**2) ** 2)
    found = replayed.statistics["dar_omega_diagonal.omega_se"]
    assert found == pytest.approx(np.sqrt(2 / information))


def test_the_recursive_estimates_are_those_of_each_sample():
    variants = runpy.run_path(ROOT / "configs" / "study" / "bercu_proia" / "variants.py")
    y = lfilter([1], [1, -0.8, 0.15], np.random.default_rng(1).standard_normal(60))
    found = np.array(variants["recursive_estimates"](y))
    for k in (9, 30, 59):
        fit = mcsim.fit(y[: k + 1], "ar1_ar1_ls", residuals="ar1_x0").params
        assert found[:, k - 1] == pytest.approx(fit[["theta", "rho", "d"]].to_numpy())


@pytest.mark.slow
def test_the_quadratic_strong_laws_average_their_limits():
    summary = run("bercu_proia/strong_laws", "grid.n=[1000]", replications=400).summary
    assert_near(summary.query("measure == 'mean' and statistic.str.contains('quadratic')"), 1)
