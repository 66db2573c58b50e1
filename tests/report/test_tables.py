import csv
import io
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import WALK, run

import mcsim
from mcsim.report._numbers import number_entry

HOSTILE = [r"=1+1 <b>&$x_1^2$ 5% #{~}\input|", "[ϕ≤α] č 漢 *"]


@pytest.fixture(scope="module")
def result():
    return run(WALK)


@pytest.fixture(scope="module")
def hostile():
    statistics = [{"name": "lm", "label": HOSTILE[0]}, "durbin_h"]
    study = {"process": {"name": "ar1_ar1", "rho": -0.5}, "statistics": statistics}
    return run(WALK | study, grid={"label": HOSTILE, "n": [25, 50]}, title=HOSTILE[0])


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (0.051234, 0.00069, "0.0512 (0.0007)"),
        (6.18912, 0.0123, "6.189 (0.012)"),
        (-0.00004, 0.004, "0.000 (0.004)"),
        (1234.5, 56.0, "1230 (60)"),
        (1.234e25, 5e23, "1.23e+25 (5.0e+23)"),
        (float("nan"), float("nan"), "NaN"),
    ],
)
def test_digits_follow_the_standard_error(value, error, expected):
    assert str(number_entry(value, error)) == expected


@given(st.floats(-1e6, 1e6), st.floats(1e-8, 1e4))
def test_rounding_stays_well_inside_the_standard_error(value, error):
    assert abs(float(number_entry(value, error).value) - value) <= 0.2 * error


def test_rows_and_columns_are_the_chosen_ones(result):
    table = result.table("phi", ["statistic", "n"], where={"measure": "rejection"}, digits=4)
    head, *rows = csv.reader(io.StringIO(table.to_csv()))
    assert head[:3] == ["phi", "dickey_fuller, n = 25", "dickey_fuller, n = 25 mcse"]
    expected = result.summary.query("measure == 'rejection' and phi == 1").sort_values(
        ["statistic", "n"]
    )
    assert list(map(float, rows[1][1::2])) == expected["estimate"].round(4).tolist()
    assert "rejection, level = 0.05" in table.title


def test_whatever_else_varies_joins_the_rows_so_that_no_value_is_hidden(result):
    assert len(result.table("phi", "n").to_csv().splitlines()) == 1 + len(result.summary) // 2


def test_mistakes_are_named(result):
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'phi'"):
        result.table("pih")
    with pytest.raises(mcsim.ConfigError, match=r"No row has n = 26.*25, 50"):
        result.table(where={"n": 26})


def test_users_text_stays_text(hostile):
    table = hostile.table()
    assert "<b>" not in hostile._repr_html_()
    assert "&lt;b&gt;&amp;" in hostile._repr_html_()
    cells = [cell for row in csv.reader(io.StringIO(table.to_csv())) for cell in row]
    assert "'" + HOSTILE[0] in cells
    assert not any(cell.startswith("=") for cell in cells)
    lines = [line for line in table.to_markdown().splitlines() if line.startswith("|")]
    assert len({line.replace("\\\\", "").replace("\\|", "").count("|") for line in lines}) == 1
    assert r"\input" not in table.to_latex()


def test_undefined_replications_show(hostile):
    assert "%]" in str(hostile)
    assert "the share that is undefined" in str(hostile)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(hostile, tmp_path):
    tables = hostile.table("label", ["statistic", "n"]).to_latex() + hostile.table().to_latex()
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}" + tables + r"\end{document}"
    )
    (tmp_path / "t.tex").write_text(document, "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-1000:]
