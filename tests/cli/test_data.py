import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import adfuller, coint
from support import ROOT, autoregression, cli, shared_file


def as_json(*words):
    outcome = cli(*words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


@pytest.fixture
def file(tmp_path):
    frame = pd.DataFrame(
        {"Level": np.exp(autoregression(1, 60, 0.9) / 5), "U": autoregression(2, 60)}
    )
    frame.set_axis(pd.period_range("2001-01", periods=60, freq="M", name="Date")).to_csv(
        tmp_path / "d.csv"
    )
    return tmp_path / "d.csv", frame


def test_column_range_and_transform(file):
    path, frame = file
    flags = "--column", "level", "--transform", "log", "--start", "2002"
    first, second = as_json(
        "test", path, "--statistic", "dickey_fuller_demeaned,ljung_box", "lags=2", *flags
    )
    assert first["value"] == pytest.approx(
        adfuller(np.log(frame["Level"][12:]), 0, autolag=None)[0]
    )
    assert (first["statistic"], first["observations"]) == ("dickey_fuller_demeaned", 48)
    assert second["distribution"] == "chi-square(2)"
    assert (
        "'Level', 2002-01 to 2005-12, 48 values"
        in cli("test", path, "--statistic", "lm", *flags).out
    )


def test_a_control_and_a_stated_null(file):
    flags = (
        "--column",
        "level",
        "--control",
        "u",
        "--monte-carlo",
        "99",
        "--null",
        "{name:arx_tracking,learning:0}",
    )
    (found,) = as_json("test", file[0], "--statistic", "tracking_dw", "nu=1", *flags)
    assert found["distribution"] == "99 simulations of arx_tracking"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            ["test", "--statistic", "lm", "--column", "u", "--transform", "log"],
            "log needs positive values",
        ),
        (
            ["test", "--statistic", "lm", "--column", "u", "--start", "2005-11"],
            "Too few observations",
        ),
        (["test", "--statistic", "lm", "--column", "u", "lags=2"], "no option 'lags'"),
        (
            ["test", "--statistic", "lm", "--column", "u", "--regressors", "level"],
            "takes no --regressors",
        ),
        (["test", "--statistic", "dar_qmle", "--column", "u"], "is an estimator"),
        (["fit", "--model", "darr"], "Did you mean 'dar'"),
    ],
)
def test_mistakes_exit_2(words, message, file):
    outcome = cli(words[0], file[0], *words[1:])
    assert outcome.code == 2
    assert message in outcome.err


def test_the_treasury_bill_fit():
    words = "fit", shared_file("data/tb3ms.csv"), "--transform", "log-diff", "--model"
    estimates = as_json(*words, "dar")["estimates"]
    assert [float(f"{estimates[k]:.5g}") for k in ("phi", "omega", "alpha")] == [
        0.41497,
        0.0017403,
        0.48283,
    ]
    assert round(as_json(*words, "ar1", "trend=n")["estimates"]["ar1"], 4) == 0.3487


def test_the_macrodata_residuals_match_gretl_and_r():
    flags = (
        "--column",
        "realinv",
        "--transform",
        "log-diff",
        "--regressors",
        "realgdp:log-diff,realint:lag1",
    )
    names = "durbin_watson,ljung_box,box_pierce,breusch_godfrey"
    found = as_json(
        "test", shared_file("data/macrodata.csv"), "--statistic", names, "lags=4", *flags
    )
    assert [round(each["value"], 6) for each in found] == [2.213805, 5.235872, 5.124629, 4.771043]


@pytest.mark.parametrize(
    ("name", "count"), [("fred_DTB3", 1305 - 53), ("bundesbank_usd_eur", 8505 - 2541)]
)
def test_downloads_with_gaps_need_the_flag(name, count):
    words = "test", shared_file(f"data/downloads/{name}.csv"), "--statistic", "lm_demeaned"
    assert "--drop-missing" in cli(*words).err
    assert as_json(*words, "--drop-missing")[0]["observations"] == count


def script(name, *words):
    command = [sys.executable, ROOT / "experiments" / name, *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.slow
def test_the_investment_example_matches_every_printed_value():
    out = script("dufour_torres/investment.py", shared_file("data/structures.csv"))
    assert (out.count("matches"), out.count("DIFFERS")) == (18, 0)
    assert "0.81075" in out
    assert "0.57459" in out


@pytest.mark.slow
def test_the_treasury_bill_example(tmp_path):
    out = script(
        "ling/treasury_bills.py", shared_file("data/tb3ms.csv"), "--figure", tmp_path / "f.png"
    )
    assert "does not give the paper's estimates" in out
    assert out.count("Q2(12)") == 2
    assert "alpha + beta = 0.975" in out
    assert (tmp_path / "f.png").exists()


def test_several_columns_go_together_or_one_at_a_time(file):
    flags = "--column", "level,u", "--monte-carlo", "99"
    found = as_json("test", file[0], "--statistic", "dickey_fuller_demeaned,engle_granger", *flags)
    assert [each["column"] for each in found] == ["Level", "U", None]
    assert found[1]["value"] == pytest.approx(adfuller(file[1]["U"], 0, autolag=None)[0])
    assert found[2]["value"] == pytest.approx(coint(file[1]["Level"], file[1]["U"])[0])
    assert "--column A,B" in cli("test", file[0], "--statistic", "johansen", "--column", "u").err


@pytest.mark.parametrize(
    "words",
    [
        ["--bootstrap", "{name:iid,differences:true,draws:99}"],
        ["bootstrap={name: iid, differences: true, draws: 99}"],
        ["--bootstrap", "iid", "bootstrap.differences=true", "bootstrap.draws=99"],
    ],
)
def test_each_spelling_of_a_bootstrap(file, words):
    (found,) = as_json("test", file[0], "--statistic", "lm_demeaned", "--column", "u", *words)
    assert found["distribution"] == "99 resamples of the changes by the iid bootstrap"
    assert "bootstrap" in found["assumptions"][-1]
