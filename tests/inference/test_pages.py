"""The pages on a user's data show what the code really prints, and their commands run."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli

import mcsim

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def printed(page, capsys):
    """The words that the page's Python and its mcsim commands print."""
    exec("".join(blocks(page, "python")), {})
    out = capsys.readouterr().out
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("mcsim "):
            outcome = cli(*shlex.split(line)[1:])
            assert outcome.code == 0, outcome.err
            out += outcome.out
    return " ".join(out.split())


def test_the_page_on_own_series(as_a_user, capsys):
    walks = 100 + np.random.default_rng(1).standard_normal((60, 3)).cumsum(axis=0)
    dates = pd.period_range("1985", periods=60, freq="Q", name="date")
    pd.DataFrame(walks, dates, ["gdp", "investment", "rate"]).to_csv(as_a_user / "macro.csv")
    out = printed("own-series.md", capsys)
    for shown in blocks("own-series.md", "text"):
        assert " ".join(shown.split()) in out


def test_the_page_on_data_files(as_a_user, capsys):
    gdp, report, long, wide = blocks("data-files.md", "text")
    for name, text in {"gdp": gdp, "long": long, "wide": wide}.items():
        (as_a_user / f"{name}.csv").write_text(text)
    assert " ".join(report.split()) in printed("data-files.md", capsys)
    assert mcsim.read_series("long.csv", where={"LOCATION": "FRA"}).values.tolist() == [
        6.9,
        2.6,
        0.9,
    ]
    assert mcsim.read_series("wide.csv", column="France").values.tolist() == [6.9, 2.6, 0.9]


@pytest.mark.parametrize("study", blocks("catalogue.md", "yaml"), ids=range(6))
def test_the_catalogues_studies_run(study, tmp_path):
    (tmp_path / "study.yaml").write_text(study)
    summary = mcsim.run(tmp_path / "study.yaml", replications=200, progress=False).summary
    assert summary.estimate.between(0, 1).all()
