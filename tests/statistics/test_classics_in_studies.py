"""The classical tests as users meet them: on the lanes, with their simulated nulls."""

import re
import runpy

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_near, cli, row, run

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.papers._paper import paper_names

WALK, NOISE, WALKS = "random_walk", "white_noise", {"name": "random_walks", "k": 3}
NULLS = {
    "adf": WALK,
    "dfgls": WALK,
    "phillips_perron": WALK,
    "sadf": WALK,
    "gsadf": WALK,
    "kpss": NOISE,
    "arch_lm": NOISE,
    "sup_wald": NOISE,
    "engle_granger": WALKS,
    "johansen": WALKS,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", NULLS)
def test_the_simulated_null_gives_the_nominal_size(name, capsys):
    study = {"process": NULLS[name], "n": 40, "statistics": name, "replications": 8000}
    result = run(study, measures={"rejection": [0.05]})
    assert_near(result.summary, 0.05)
    assert not result.summary["undefined"].any()
    assert "Python" not in capsys.readouterr().err  # It runs on the lanes.
    replayed = mcsim.replay(result, 5)
    expected = np.atleast_1d(builtins("statistic")[name].function(replayed.series))
    assert list(replayed.statistics.values()) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
def test_johansen_has_its_size_at_a_higher_rank():
    process = {"name": "var", "ar": [[[1, 0], [0.5, 0]]], "burn_in": 0}
    tests = [{"name": "johansen", "rank": rank, "label": f"rank{rank}"} for rank in (0, 1)]
    result = run({"process": process, "n": 200, "statistics": tests}, replications=4000)
    assert row(result, statistic="rank0", level=0.05)["estimate"] == 1
    assert_near(row(result, statistic="rank1", level=0.05), 0.05)


@pytest.mark.slow
def test_explosive_lanes_give_the_plain_functions_answer():
    study = {"process": {"name": "dar"}, "n": 120, "grid": {"phi": [1.04, 1.15]}}
    study |= {"statistics": ["adf", "sadf", "gsadf"], "measures": "median", "replications": 20}
    result = run(study)
    for phi in (1.04, 1.15):
        replayed = mcsim.replay(result, 3, phi=phi)
        for name in study["statistics"]:
            expected = np.atleast_1d(builtins("statistic")[name].function(replayed.series))[0]
            assert replayed.statistics[name] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("process", "statistic", "cause"),
    [
        (WALK, {"name": "adf", "lags": "hqic"}, "aic, bic, maic"),
        (WALK, {"name": "adf", "lags": -1}, "from 0 to 1000"),
        (WALK, {"name": "adf", "lags": 20}, "too small"),
        (WALK, {"name": "kpss", "trend": "n"}, "one of c, ct"),
        (WALK, {"name": "gsadf", "window": 4, "lags": 2}, "at least 5"),
        (WALK, {"name": "sup_wald", "trim": 0.6}, "0.5"),
        (WALKS, {"name": "johansen", "rank": 3}, "less than the number of series"),
        (WALK, {"name": "engle_granger"}, "at least two series"),
        (WALKS, {"name": "adf"}, "column"),
    ],
)
def test_bad_options_are_refused_before_the_run(process, statistic, cause):
    with pytest.raises(mcsim.ConfigError, match=cause):
        run({"process": process, "n": 30, "statistics": [statistic]})


def test_gsadf_refuses_a_length_that_it_would_never_finish():
    with pytest.raises(mcsim.ConfigError, match="50,000 values at most"):
        run({"process": WALK, "n": 10**6, "statistics": "gsadf"})
    with pytest.raises(mcsim.ConfigError, match="Use sadf"):
        mcsim.stats.gsadf(np.random.default_rng(1).standard_normal(60_000))


@pytest.mark.slow
def test_the_published_critical_values_agree(as_a_user):
    outcome = cli("reproduce", "classics", "replications=5000")
    assert outcome.code == 0, outcome.err
    comparison = pd.read_parquet(as_a_user / "results/runs/reproduce/classics/comparison.parquet")
    assert len(comparison) == 42
    assert (comparison["z"].abs() < 4).all()
    assert "classics" not in paper_names()


@pytest.mark.slow
def test_the_rivals_miss_what_the_lm_tests_find():
    result = run("ling/rivals", "grid.innovations=[normal]", replications=1000)
    growing = {"phi": 1.0, "process.alpha": 0.01}
    assert row(result, statistic="lm_demeaned", **growing)["estimate"] > 0.5
    assert row(result, statistic="adf", **growing)["estimate"] < 0.15


@pytest.mark.slow
def test_the_examples_of_the_manual_run(tmp_path):
    page = (ROOT / "docs" / "classics.md").read_text("utf-8")
    script = tmp_path / "examples.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), "utf-8")
    found = runpy.run_path(script)
    assert mcsim.stats.adf(found["y"], trend="ct", lags="bic").pvalue < 0.01
    assert found["result"].pvalue > 0.01  # The page's own KPSS test, whose null holds.
