import json

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnoncrit
from support import assert_near, cli, run

import mcsim

SIZES = [10, 14, 20, 30, 50, 100, 300]


@mcsim.statistic(tail="both")
def student(y):
    return y.mean() / y.std() * np.sqrt(len(y) - 1)


@pytest.fixture(scope="module")
def surface():
    return mcsim.critical_values(student, process="arma", n=SIZES, terms=3, progress=False)


@pytest.mark.parametrize("n", [10, 17, 77, 300])
def test_a_users_statistic_gets_its_known_distribution(surface, n):
    for level in (0.01, 0.05, 0.1):
        error, exact = surface.standard_error(n, level), stats.t.isf(level / 2, n - 1)
        assert surface.critical_value(n, level) == pytest.approx((-exact, exact), abs=4.5 * error)
        assert surface.p_value(n, exact) == pytest.approx(
            level, abs=4 * np.sqrt(2 * level / 200_000)
        )
    assert surface.fit.query("probability == 0.975")["misfit_p"].item() > 0.001


def test_it_says_so_outside_its_range(surface):
    with pytest.raises(mcsim.ConfigError, match="covers n = 10 to 300"):
        surface.critical_value(9)
    with pytest.warns(mcsim.McsimWarning, match="n = 301 is out of range"):
        surface.p_value(301, 2.0)


def test_a_saved_surface_serves_a_study_but_only_for_its_own_statistic(surface, tmp_path):
    path = tmp_path / "t.parquet"
    surface.save(path)
    assert mcsim.Surface.load(path).critical_value(40) == surface.critical_value(40)
    study = {"process": "arma", "n": 12, "statistics": {"name": student, "critical_values": path}}
    assert_near(run(study, replications=20_000).summary, 0.05)
    with pytest.raises(mcsim.ConfigError, match="surface is that of student"):
        run(study, "statistics.0.name=ljung_box")


def test_a_bad_fit_gives_the_simulated_points_and_says_so(tmp_path):
    with pytest.warns(mcsim.McsimWarning, match="fits badly"):
        mcsim.critical_values(
            student, process="arma", n=SIZES, terms=1, replications=20_000, output=tmp_path
        )
    surface = mcsim.Surface.load(tmp_path)
    for n in (10, 300):
        error = surface.critical_value(n)[1] - stats.t.isf(0.025, n - 1)
        assert abs(error) < 4 * surface.standard_error(n)
    with pytest.warns(mcsim.McsimWarning, match="n = 12 is interpolated"):
        between = surface.critical_value(12)[1]
    assert surface.critical_value(14)[1] < between < surface.critical_value(10)[1]
    # The released version saved neither the points nor its verdict.
    table = pq.read_table(tmp_path / "surface.parquet").drop(["simulated", "simulated_se"])
    about = json.loads(table.schema.metadata[b"mcsim"])
    released = {"mcsim": json.dumps({k: v for k, v in about.items() if k != "fits"})}
    pq.write_table(table.replace_schema_metadata(released), tmp_path / "old.parquet")
    with pytest.warns(mcsim.McsimWarning, match="fits badly, so its values may be wrong"):
        mcsim.Surface.load(tmp_path / "old.parquet").critical_value(10)


def test_the_command_never_prints_a_bad_fits_values(tmp_path):
    words = "n=10,20,40,400", "terms=1", "replications=2e4", f"output={tmp_path}"
    outcome = cli("critical-values", "dickey_fuller_demeaned", *words)
    assert "Simulated critical values" in outcome.out
    assert "Fitted critical values" not in outcome.out
    assert "fits badly" in outcome.err


@pytest.mark.parametrize("store", ["draws", "summary"])
def test_two_sizes_keep_a_value_each(store):
    surface = mcsim.critical_values(student, process="arma", n=[6, 30], store=store)
    for n in surface.sizes:
        error = surface.critical_value(n)[1] - stats.t.isf(0.025, n - 1)
        assert abs(error) < 4 * surface.standard_error(n)
    assert surface.p_value(6, 1e6) == pytest.approx(surface.smallest_p_value) == 0.001


def test_a_smaller_rerun_keeps_the_earlier_surface(tmp_path):
    words = "critical-values", "dickey_fuller", "n=25,50", f"output={tmp_path}"
    cli(*words, "replications=2e4")
    first = (tmp_path / "surface.parquet").read_bytes()
    assert "is kept in" in cli(*words, "replications=1e4").err
    assert [file.read_bytes() for file in tmp_path.glob("previous/surface*")] == [first]


def test_every_test_of_a_statistic_is_tabulated(as_a_user):
    @mcsim.statistic(outputs=("first", "total"), null_process="white_noise")
    def sums(y):
        return y[0], y.sum()

    with pytest.warns(mcsim.McsimWarning, match=r"saved as surface-total\.parquet"):
        mcsim.critical_values(sums, n=[4, 16], replications=20_000, output="out")
    total = mcsim.Surface.load("out/surface-total.parquet")
    assert abs(total.critical_value(16) - 4 * stats.norm.isf(0.05)) < 4 * total.standard_error(16)


@pytest.mark.slow
def test_the_command_recovers_mackinnon(tmp_path):
    words = "n=25,50,100,200,400", "terms=3", "replications=4e5", f"output={tmp_path}"
    outcome = cli("critical-values", "dickey_fuller_demeaned", *words)
    assert "lack of fit" in outcome.out
    table = cli("report", tmp_path, "--format", "csv").out.splitlines()
    assert [line.split(",")[0] for line in table] == ["n", "25", "50", "100", "200", "400"]
    found = mcsim.Surface.load(tmp_path)
    for level, peer in zip((0.01, 0.05, 0.1), mackinnoncrit(1, "c", 150), strict=True):
        assert abs(found.critical_value(150, level) - peer) < 4 * found.standard_error(150, level)


def test_a_users_statistic_needs_its_null_process():
    with pytest.raises(mcsim.ConfigError, match="process is missing"):
        mcsim.critical_values(student)
