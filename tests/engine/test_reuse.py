"""Stored draws are reused only where the code still gives them."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from support import run

import mcsim

STUDY = {"process": "arma", "n": 10, "replications": 200, "measures": "mean", "n_jobs": 1}
PLAIN = STUDY | {"compile": False}
RELEASED = Path(__file__).parents[1] / "store" / "stored_format_1"


def reading(file):
    path = str(file)

    @mcsim.estimator
    def capped(y):
        return min(y[0], float(Path(path).read_text()))

    return capped


@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize("new_cap", ["-5", "2.2"], ids=["every draw", "the largest draws"])
def test_an_edited_data_file_is_noticed(tmp_path, capsys, new_cap, compile):
    data, keys = tmp_path / "cap.txt", {"compile": compile, "output": tmp_path / "out"}
    study = STUDY | {"statistics": [reading(data), "lm"], "replications": 1000}
    data.write_text("100")
    assert run(study, **keys).draws()["capped"].max() > 2.2
    data.write_text(new_cap)
    grown = run(study, **keys, replications=1200)
    told = capsys.readouterr().err
    assert "stored draws of capped are not those" in told
    assert "Reusing 1,000 of 2,400" in told
    assert_frame_equal(grown.draws(), run(study, replications=1200, compile=compile).draws())
    assert_frame_equal(mcsim.load(keys["output"]).draws(), grown.draws())


def test_a_missing_data_file_costs_no_draws(tmp_path, capsys):
    data, keys = tmp_path / "cap.txt", {"output": tmp_path / "out"}
    study = PLAIN | {"statistics": reading(data)}
    data.write_text("1")
    run(study, **keys)
    data.unlink()
    with pytest.raises(mcsim.RunError, match=r"cannot be checked.*FileNotFoundError"):
        run(study, **keys)
    data.write_text("1")
    run(study, **keys)
    assert "Reusing 200 of 200" in capsys.readouterr().err


def test_a_change_in_the_last_bits_keeps_the_draws_and_says_so(tmp_path, capsys):
    data = tmp_path / "cap.txt"
    for cap in ("-0.1", "-0.10000000000001"):
        data.write_text(cap)
        run(PLAIN, statistics=reading(data), output=tmp_path / "out")
    told = capsys.readouterr().err
    assert "by rounding alone" in told
    assert "Reusing 200 of 200" in told


@mcsim.estimator
def spread(y):
    return np.std(y)


def test_a_patch_release_of_numpy_keeps_the_draws(tmp_path, capsys, monkeypatch):
    run(PLAIN, statistics=spread, output=tmp_path)
    monkeypatch.setattr(np, "__version__", ".".join([*np.__version__.split(".")[:2], "99"]))
    run(PLAIN, statistics=spread, output=tmp_path)
    assert "Reusing 200 of 200" in capsys.readouterr().err


def test_the_first_release_s_draws_are_adopted_and_grow_like_a_fresh_run(tmp_path, capsys):
    folder = shutil.copytree(RELEASED, tmp_path / "old")
    config = dict(mcsim.load(folder).config)
    total = config["replications"]
    keys = {"replications": 2 * total, "n_jobs": 1}
    grown = run(config, output=folder, **keys)
    reused, wanted = capsys.readouterr().err.split("Reusing ")[1].split(" draws")[0].split(" of ")
    assert 2 * int(reused.replace(",", "")) == int(wanted.replace(",", ""))
    assert_frame_equal(grown.draws(), run(config, **keys).draws(), check_exact=True)


OWN = """
import mcsim

@mcsim.estimator
def value(y):
    from edited_package import outer
    return outer.get()
"""


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_helper_edited_while_python_runs_is_imported_again(tmp_path, n_jobs):
    package = tmp_path / "edited_package"
    package.mkdir()
    (tmp_path / "own.py").write_text(OWN)
    (package / "outer.py").write_text("from .inner import get\n")
    for value in (1, 2):
        (package / "inner.py").write_text(f"def get():\n    return {value}\n")
        keys = {"code": tmp_path / "own.py", "output": tmp_path / "out", "n_jobs": n_jobs}
        assert set(run(PLAIN, statistics="value", **keys).draws()["value"]) == {value}
    for name in [name for name in sys.modules if name.startswith("edited_package")]:
        del sys.modules[name]


def test_two_studies_may_each_have_a_helper_of_one_name(tmp_path):
    for value in (1, 2):
        folder = tmp_path / str(value)
        folder.mkdir()
        (folder / "namesake.py").write_text(f"VALUE = {value}\n")
        code = "import mcsim, namesake\nmcsim.estimator(name='value')(lambda y: namesake.VALUE)\n"
        (folder / "own.py").write_text(code)
        result = run(PLAIN, statistics="value", code=folder / "own.py")
        assert set(result.draws()["value"]) == {value}
