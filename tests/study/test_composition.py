import numpy as np
import pytest
import yaml
from support import WALK, cli, run

import mcsim
from mcsim.study._config import load_config, shipped_studies
from mcsim.study._study import read_study

FILE = """\
title: Größe
process: {name: dar, omega: 1.0}
grid:
  n: [25, 50]
  phi: [.9, 1]
statistics: [lm, dickey_fuller]
replications: 1e2
"""


def study_of(study, *overrides):
    return read_study(load_config(study, overrides))


def values(study, key):
    return list(dict.fromkeys(cell.values[key] for cell in study.cells))


@pytest.mark.filterwarnings("ignore:.*is read as cp1252")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_a_study_loads_however_it_was_saved(encoding, tmp_path):
    (tmp_path / "s.yaml").write_bytes(FILE.replace("\n", "\r\n").encode(encoding))
    assert load_config(tmp_path / "s.yaml").keys == yaml.safe_load(FILE) | {"replications": 100}


@pytest.mark.parametrize(
    ("override", "key", "expected"),
    [
        ("grid.phi=0.9,0.95", "phi", [0.9, 0.95]),
        ("grid.phi=range(0.1,0.45,0.1)", "phi", [0.1, 0.2, 0.3, 0.4]),
        ("grid.n=range(30,60,10)", "n", [30, 40, 50]),
        ("grid.n=[1e2]", "n", [100]),
        ("+grid.alpha=0.1", "alpha", [0.1]),
        ("process.omega=choice(1,2)", "omega", [1, 2]),
        ("innovations=normal,student_t", "innovations", ["normal", "student_t"]),
        ("statistics.lm.robust=true,false", "lm.robust", [True, False]),
    ],
)
def test_sweeps_in_hydras_syntax(override, key, expected):
    assert values(study_of(WALK, override), key) == expected


def test_overrides_reach_inside_bare_names_and_can_delete():
    overrides = "innovations=student_t", "innovations.df=7", "process.mean=sqrt(n)", "~grid.phi"
    (cell, _) = study_of(WALK, *overrides, "statistics.lm.root=-1").cells
    assert cell.source.law.options == {"df": 7}
    assert cell.source.process.changed == {"mean": 5}
    assert cell.outputs["lm"].statistic.changed == {"root": -1}


def test_an_override_that_the_grid_would_hide_is_refused():
    with pytest.raises(mcsim.ConfigError, match=r"set grid\.phi instead"):
        study_of(WALK, "process.phi=0.5")


def test_config_groups_compose_and_print(tmp_path):
    (tmp_path / "innovations").mkdir()
    (tmp_path / "innovations" / "heavy.yaml").write_text("name: student_t\ndf: 3")
    text = "defaults: [{process: random_walk}, {innovations: laplace}, {measures: size}]\n"
    (tmp_path / "s.yaml").write_text(
        text + "process: {omega: 2}\nn: 30\nstatistics: lm\nseed: ${n}", "utf-16"
    )
    outcome = cli("run", tmp_path / "s.yaml", "--cfg", "job", "innovations=heavy")
    assert yaml.safe_load(outcome.out) == {
        "process": {"name": "dar", "phi": 1.0, "alpha": 0.0, "omega": 2},
        "innovations": {"name": "student_t", "df": 3},
        "n": 30,
        "statistics": "lm",
        "measures": {"rejection": [0.01, 0.05, 0.1]},
        "replications": 10_000,
        "seed": 30,
    }


def test_vectors_laws_and_options_sweep_together():
    grid = {
        "ar": [[0.5], [0.5, 0.2]],
        "innovations": ["laplace", {"name": "student_t", "df": 4}],
        "lags": [1, 3],
    }
    result = run(
        {"process": "arma", "n": 40, "grid": grid, "statistics": "ljung_box", "replications": 50}
    )
    assert result.summary.iloc[-1, :3].tolist() == ["[0.5, 0.2]", "student_t(df=4)", 3]
    assert len(result.summary) == 8
    assert len(result.draws({"ar": [0.5, 0.2], "lags": 3})) == 100


def test_a_local_alternative_is_the_cell_that_it_works_out_to():
    study = WALK | {"process": {"name": "dar", "phi": "1 + c/n"}, "grid": {"n": [50], "c": [-5, 0]}}
    np.testing.assert_array_equal(
        run(study).summary["estimate"], run(WALK, "grid.n=50").summary["estimate"]
    )


def test_explicit_cells_show_the_values_that_they_leave_out():
    study = study_of(WALK | {"grid": [{"n": 30, "alpha": 0.5}, {"n": 40, "phi": 0.5}]})
    assert [cell.values for cell in study.cells] == [
        {"n": 30, "alpha": 0.5, "phi": 1},
        {"n": 40, "alpha": 0, "phi": 0.5},
    ]


def test_the_callers_dict_is_left_alone():
    before = repr(WALK)
    study_of(WALK, "grid.n=[30]", "statistics.lm.root=-1")
    assert repr(WALK) == before


@pytest.mark.parametrize("name", shipped_studies())
def test_each_shipped_study_is_valid(name):
    assert study_of(name).cells
