import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, WALK, run

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.report._numbers import number_entry

HOSTILE = [r"=1+1 <b>&$x_1^2$ 5% #{~}\input|", "[ϕ≤α] č 漢 * Δσ̂²"]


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


@pytest.fixture(scope="module")
def power():
    study = {
        "title": "Size-adjusted power against phi = 1 + c/n",
        "process": {"name": "dar", "phi": "1 + c / n"},
        "n": 50,
        "grid": {"c": [0, -2.5, -50]},
        "statistics": ["lm", "dickey_fuller"],
        "measures": "size_adjusted_power",
        "null_cell": {"c": 0},
        "pairs": ["lm", "dickey_fuller"],
    }
    return run(study, replications=1000, seed=7)


def test_a_journal_gets_names_and_symbols_and_a_spreadsheet_the_codes(power):
    table = power.table(symbols={"lm": "LM_n"})
    latex, html = table.to_latex(label="tab:mine"), table.to_html()
    assert r"\caption{Size-adjusted power against $\phi$ = 1 + $c$/$n$, at the 5\% level}" in latex
    assert r"$c$ & $LM_n$ & Dickey–Fuller &" in latex
    assert r"\label{tab:mine}" in latex
    assert r"$\omega$~=~1, $\alpha$~=~0. Innovations: Normal." in latex
    assert "$n$~=~50. Seed 7." in latex
    assert "<var>φ</var> = 1" in html
    assert "<msub><mi>M</mi><mi>n</mi></msub>" in html
    assert ("$-$2.5" in latex, "−2.5" in html) == (True, True)
    assert "dickey_fuller" not in latex.replace("\\", "") + html
    assert table.to_csv().startswith("c,lm,lm mcse,")


def test_every_built_in_has_a_display_name():
    kinds = "process", "law", "statistic", "bootstrap"
    assert [name for k in kinds for name, each in builtins(k).items() if not each.display] == []


@pytest.mark.slow
def test_names_are_stored_with_a_run_and_found_for_a_released_one(as_a_user):
    @mcsim.estimator(display="Last value")
    def last(y):
        return y[-1]

    run(WALK, statistics=last, measures="mean", replications=20, compile=False, output="new")
    mcsim.estimator(name="last")(lambda y: y[0])  # What is loaded now must not matter.
    assert "& Last value" in mcsim.load("new").table().to_latex()
    old = mcsim.load(shutil.copytree(ROOT / "tests/store/stored_format_1", "old"))
    assert r"{DAR QMLE} \cmidrule(lr){5-7} Measure & Level & $\phi$ & LM &" in head(old.table())


@pytest.mark.parametrize("latex", ["", "{a", "5%", "a$ b $c", 3])
def test_a_broken_symbol_is_refused(power, latex):
    with pytest.raises(mcsim.ConfigError, match="symbols: lm ="):
        power.table(symbols={"lm": latex})


def test_a_symbol_cannot_bring_tags_or_links_into_html(power):
    html = power.table(symbols={"lm": r"\text{<b>} \href{there}{x}"}).to_html()
    assert "&lt;b&gt;" in html
    assert not re.search("<b>|href=", html)


def test_a_rate_of_one_shows_its_bound(power):
    # 0.05 ** (1 / 1000) is 0.99701.
    where = {"c": -50, "statistic": "lm"}
    assert "1.0000 (>0.9970)" in str(power.table(where=where))
    assert "100.00 (>99.70)" in str(power.table(where=where, percent=True))


def test_a_frame_has_the_unrounded_numbers(result):
    where = {"measure": "rejection"}
    rows = result.summary.query("measure == 'rejection' and n == 50 and phi == 0.9")
    for values in ("estimate", "mcse"):
        frame = result.table("phi", ["n", "statistic"], where=where, percent=True).to_frame(values)
        np.testing.assert_array_equal(frame.loc[0.9, 50], 100 * rows[values])
    assert (frame.index.name, frame.columns.names) == ("phi", ["n", "statistic"])


def test_a_title_of_ones_own_moves_the_rest_of_the_caption_to_the_notes(result):
    table = result.table(where={"measure": "rejection", "n": 50}, title="Mine")
    assert r"\caption{Mine}" in table.to_latex()
    assert r"Rejection rate at the 5\% level, $n$~=~50." in table.to_latex()


def test_the_truth_behind_a_bias_is_shown_and_so_is_what_has_none():
    study = {"process": "ar1_ar1", "n": 30, "statistics": ["ar1_ar1_ls", "lm"], "measures": "bias"}
    result = run(study, grid={"rho": [0, 0.5]}, replications=50)
    # The limit of the slope is (theta + rho) / (1 + theta rho).
    truths = result.table().to_frame().loc["truth", "ar1_ar1_ls.theta"]
    np.testing.assert_allclose(truths, [0.5, 0.8])
    assert (
        "The true value is 0.8 for ar1_ar1_ls.theta;" in result.table(where={"rho": 0.5}).notes[1]
    )
    assert "Left out, as the measures shown do not apply: lm." in result.table().notes


@pytest.mark.parametrize("width", [40, 60, 80])
def test_text_fits_the_terminal_and_loses_no_entry(hostile, width):
    table = hostile.table("label", ["statistic", "n"], where={"measure": "mean"})
    text = table.to_text(width)
    assert max(map(len, text.splitlines())) <= width
    entry = r"-?[\d.]+ \([\d.]+\)"
    assert sorted(re.findall(entry, text)) == sorted(re.findall(entry, table.to_text(1000)))


def head(table):
    latex = re.sub(r"\\(begin|end)\{tabular\}(\[b\]\{@\{\}c@\{\}\})?", "", table.to_latex())
    parts = re.findall(r"\\toprule(.*?)\\midrule", latex, re.DOTALL)
    return " ".join(" ".join(parts).replace("\\\\", "").split())


def test_a_wide_table_shortens_only_the_headings_that_set_a_parameter():
    lags = [1, 2, 3, 4, 5, 6, 7, 8]
    statistics = [{"name": "ljung_box", "lags": each} for each in lags]
    options = head(run(WALK, grid={"n": [25, 50]}, statistics=statistics).table())
    assert options.count("Ljung–Box") == options.count("(lags = ") == len(lags)
    sizes = run(WALK, grid={"n": list(range(100, 110))}, statistics="lm", replications=100)
    assert "$n$ = 100 & 101 & 102" in head(sizes.table("statistic", "n", errors=False))


def test_a_statistics_name_spans_its_outputs():
    study = {"process": {"name": "dar", "phi": 0.5}, "n": 50, "replications": 20}
    table = run(study, statistics=["dar_qmle", "lm"], measures="median").table()
    assert r"\multicolumn{4}{c}{DAR QMLE} &" in head(table)
    assert r"$\phi$ & $\omega$ & $\alpha$ & $\kappa$ & LM" in head(table)
    assert '<th class="spans" colspan="4"><div>DAR QMLE</div></th>' in table.to_html()
    assert "dar_qmle.omega" in table.to_csv()


def test_values_without_errors_share_their_digits():
    grid = {"n": [25, 50, 400], "phi": [0, 1]}
    means = run(WALK, grid=grid, statistics="first_autocorrelation", measures="mean")

    def decimals(table):
        return {len(each) for each in re.findall(r"^.*?\d\.(\d+)", table.to_text(), re.MULTILINE)}

    assert len(decimals(means.table())) > 1
    assert len(decimals(means.table(errors=False))) == 1


def test_decimal_points_line_up_in_latex(result):
    latex = result.table(where={"statistic": "dickey_fuller"}, errors=False).to_latex()
    cells = re.findall(r"& (\S+) \\\\", latex[latex.index(r"\midrule") :])
    widths = {re.sub(r"\d", "0", re.sub(r"\\phantom|[{}]", "", cell)) for cell in cells}
    assert len(cells) == 16
    assert len({tuple("".join(sorted(side)) for side in w.split(".")) for w in widths}) == 1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_compiles_and_fits_the_page(hostile, power, size, tmp_path):
    large = run(WALK, grid={"n": [20, 25, 30, 40], "phi": [0, 0.5, 0.8, 0.9, 1]}, replications=200)
    tables = [
        hostile.table("label", ["statistic", "n"]),
        hostile.table(),
        power.table(symbols={"c": r"\bar c"}),
        power.table(symbols={"c": r"\operatorname{E}\boldsymbol{\beta}_\text{OLS}"}),
        large.table(),
        large.table("measure", ["n", "phi"]),
    ]
    body = "".join(table.to_latex(f"t{k}") + r"\clearpage" for k, table in enumerate(tables))
    preamble = rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "t.tex").write_text(preamble + body + r"\end{document}", "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-1000:]
    assert not re.findall(rb"Overfull.*|Float too large.*", done.stdout)
    assert r"$\Delta$$\hat{\sigma}$$^2$" in body
