import base64
import re
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT, WALK, cli, run

import mcsim
from mcsim.report import _report


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    study = WALK | {"grid": {"n": [25, 50], "phi": [1, 0.8, 0.9]}, "title": "<i>$\\bad$"}
    study |= {"measures": ["rejection", "size_adjusted_power"], "null_cell": {"phi": 1}}
    run(study, output=folder)
    return mcsim.load(folder)


def rates(result, measure, phi):
    where = "measure == @measure and n == 25 and statistic == 'dickey_fuller' and phi in @phi"
    return result.summary.query(where).sort_values("phi")["estimate"].to_numpy()


def test_curves_and_heat_maps_show_the_summary(result):
    expected = rates(result, "rejection", [0.8, 0.9, 1])
    panel = result.plot("power").axes[0]
    np.testing.assert_array_equal(panel.lines[0].get_xydata().T, [[0.8, 0.9, 1], expected])
    assert len(panel.collections) == 2
    np.testing.assert_array_equal(result.plot("heatmap").axes[0].images[0].get_array()[0], expected)


def test_plots_of_the_draws_agree_with_the_summary_at_5_percent(result):
    def at_5_percent(kind, phi, **options):
        line = result.plot(kind, where={"n": 25, "phi": phi}, **options).axes[0].lines[0]
        return np.interp(0.05, *line.get_data())

    assert at_5_percent("discrepancy", 1) == pytest.approx(
        rates(result, "rejection", [1])[0] - 0.05
    )
    adjusted = rates(result, "size_adjusted_power", [0.8])[0]
    assert at_5_percent("size_power", 0.8) == pytest.approx(adjusted)
    assert at_5_percent("size_power", 0.8, null_cell={"phi": 1}) == pytest.approx(adjusted)


def test_a_distribution_is_drawn_beside_its_null(result):
    figure = result.plot("distribution", where={"n": 50, "phi": 1, "statistic": "dickey_fuller"})
    x, density = figure.axes[0].lines[0].get_data()
    assert np.trapezoid(density, x) == pytest.approx(0.98, abs=0.01)
    assert figure._repr_png_().startswith(b"\x89PNG")


def texts(figure):
    return [text.get_text() for text in figure.findobj(lambda each: hasattr(each, "get_text"))]


@pytest.fixture
def drawn(monkeypatch):
    """The figures of a report by name, which are not rendered."""
    figures = {}
    monkeypatch.setattr(_report, "files", lambda name, figure: figures.update({name: figure}) or {})
    return figures


def test_each_figure_of_a_report_shows_what_its_name_says(result, drawn, tmp_path):
    result.report(tmp_path)
    for measure in ("rejection", "size_adjusted_power"):
        expected = rates(result, measure, [0.8, 0.9, 1])
        curve = drawn.pop(f"power-{measure}-0.05").axes[0].lines[0]
        np.testing.assert_array_equal(curve.get_ydata(), expected)
        image = drawn.pop(f"heatmap-{measure}-0.05").axes[0].images[0]
        np.testing.assert_array_equal(image.get_array()[0], expected)
    assert {name: [a.get_title() for a in figure.axes][:2] for name, figure in drawn.items()} == {
        "discrepancy": [r"$n$ = 25, $\phi$ = 1", r"$n$ = 50, $\phi$ = 1"],
        "size_power": [r"$n$ = 25, $\phi$ = 0.8", r"$n$ = 25, $\phi$ = 0.9"],
        "distribution": [r"Dickey–Fuller at $n$ = 25, $\phi$ = 1", r"LM at $n$ = 25, $\phi$ = 1"],
    }


@pytest.mark.slow
def test_the_report_is_self_contained_and_keeps_an_edited_file(result):
    assert cli("report", result.output, "--where", "n=25", "--where", "phi=1").code == 0
    folder = result.output / "report"
    page = (folder / "report.html").read_text("utf-8")
    images = re.findall(r'alt="(.*?)" src="data:image/png;base64,(.*?)"', page)
    assert [name for name, _ in images] == ["discrepancy", "distribution"]
    for name, content in images:
        assert base64.b64decode(content) == (folder / f"{name}.png").read_bytes()
        pdf = (folder / f"{name}.pdf").read_bytes()
        assert b"/FontFile2" in pdf  # An embedded TrueType font.
        assert b"/Type3" not in pdf
    assert not re.search(r"<i>|<script|<link|https?://", page)
    (folder / "table.tex").write_text("mine")
    result.report(where={"n": 25, "phi": 1})
    assert [path.read_text() for path in folder.glob("*.kept*")] == ["mine"]


NEAR_UNIT_ROOT = {
    "process": {"name": "dar", "phi": "1 + c / n"},
    "n": 25,
    "grid": {"alpha": [0, 0.1], "c": [-20, 0]},
    "statistics": "lm",
    "replications": 500,
}


@pytest.mark.parametrize(
    ("keys", "panels"),
    [
        ({}, [r"$\alpha$ = 0, $c$ = 0"]),
        ({"innovations": "student_t"}, [r"$\alpha$ = 0, $c$ = 0"]),
        ({"null_cell": {"c": 0}}, [r"$\alpha$ = 0, $c$ = 0", r"$\alpha$ = 0.1, $c$ = 0"]),
        ({"innovations": "garch"}, None),
        ({"grid": {"c": [-20, -10]}}, None),
    ],
)
def test_a_size_is_plotted_only_where_the_null_holds(keys, panels, drawn, tmp_path):
    result = run(NEAR_UNIT_ROOT | keys)
    page = result.report(tmp_path).read_text("utf-8")
    if panels:
        assert [panel.get_title() for panel in drawn["discrepancy"].axes] == panels
    else:
        assert "discrepancy" not in drawn
        assert "No size is plotted" in page
        assert not any("size" in text.lower() for text in texts(result.plot("discrepancy")))


def test_a_released_result_has_its_names_and_its_null(tmp_path):
    old = mcsim.load(shutil.copytree(ROOT / "tests/store/stored_format_1", tmp_path / "old"))
    figure = old.plot("discrepancy")
    assert [panel.get_title() for panel in figure.axes] == [r"$\phi$ = 1"]
    assert "LM" in texts(figure)


def test_a_report_without_the_draws_has_all_the_rest(result, drawn, tmp_path):
    folder = shutil.copytree(
        result.output, tmp_path / "run", ignore=shutil.ignore_patterns("parts")
    )
    outcome = cli("report", folder)
    assert "The plots of the draws are left out" in outcome.err
    assert {name.split("-")[0] for name in drawn} == {"power", "heatmap"}
    assert r"\toprule" in (folder / "report/table.tex").read_text("utf-8")


def test_dollar_signs_stay_text_and_symbols_are_maths():
    labels = ["US$ 5% vs A$", "a\\"]
    result = run(WALK, grid={"label": labels, "n": [25, 50]}, symbols={"lm": r"\hat\lambda_n"})
    for figure in (result.plot(x="label"), result.plot("heatmap", x="label")):
        figure.draw_without_rendering()
        assert r"US\$ 5% vs A\$" in " ".join(texts(figure)).replace("\n", " ")
        assert r"$\hat\lambda_n$" in texts(figure)
    with pytest.warns(mcsim.McsimWarning, match="cannot typeset"):
        result.plot(symbols={"lm": r"\mymacro"}).draw_without_rendering()


def test_lines_differ_without_their_colours(result):
    lines = result.plot(x="n", lines=["statistic", "phi"]).axes[0].lines[:6]
    assert len({line.get_marker() for line in lines}) == 6


def test_a_plot_takes_a_title_and_a_users_axes(result):
    assert result.plot(title="Mine").get_suptitle() == "Mine"
    assert result.plot(title="").get_suptitle() == ""
    figure = Figure()
    first, second = figure.subplots(1, 2)
    assert result.plot(where={"n": 25}, ax=second, title="Mine") is figure
    assert (len(first.lines), second.get_title(), second.get_xlabel()) == (0, "Mine", r"$\phi$")
    expected = rates(result, "rejection", [0.8, 0.9, 1])
    np.testing.assert_array_equal(second.lines[0].get_ydata(), expected)
    with pytest.raises(mcsim.ConfigError, match="has 2 panels, and ax has room for 1"):
        result.plot(ax=first)


def test_mistakes_are_named(result):
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'heatmap'"):
        result.plot("heat map")
    with pytest.raises(mcsim.ConfigError, match="needs 2 grid parameter"):
        result.plot("heatmap", where={"n": 25})
