import numpy as np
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


def test_a_bad_fit_is_reported():
    with pytest.warns(mcsim.McsimWarning, match="fits badly"):
        mcsim.critical_values(student, process="arma", n=SIZES, terms=1, replications=20_000)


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
