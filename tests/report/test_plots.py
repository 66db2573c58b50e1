import re

import numpy as np
import pytest
from support import WALK, cli, run

import mcsim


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


def test_the_report_is_self_contained_and_keeps_an_edited_file(result):
    assert cli("report", result.output).code == 0
    folder = result.output / "report"
    page = (folder / "report.html").read_text("utf-8")
    assert page.count('src="data:image/png') == len(list(folder.glob("*.png"))) == 7
    assert not re.search(r"<i>|<script|<link|https?://", page)
    (folder / "table.tex").write_text("mine")
    result.report(where={"n": 25, "phi": 1})
    assert [path.read_text() for path in folder.glob("*.kept*")] == ["mine"]


def test_mistakes_are_named(result):
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'heatmap'"):
        result.plot("heat map")
    with pytest.raises(mcsim.ConfigError, match="needs 2 grid parameter"):
        result.plot("heatmap", where={"n": 25})
