import errno
import shutil

import filelock
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from support import WALK, run

import mcsim
from mcsim.store._store import Store


def files(folder):
    return {path: path.read_bytes() for path in folder.glob("*.parquet")}


@pytest.mark.parametrize(
    "override", ["replications=10", "grid.n=25", "statistics=lm", "store=summary"]
)
def test_draws_that_a_rerun_lacks_are_kept(override, tmp_path):
    run(WALK, output=tmp_path, draws=True)
    old = (tmp_path / "draws.parquet").read_bytes()
    shutil.rmtree(tmp_path / "parts")
    run(WALK, override, output=tmp_path)
    assert [path.read_bytes() for path in tmp_path.glob("previous/draws-*")] == [old]


def test_growth_keeps_no_second_copy_of_the_draws(tmp_path):
    run(WALK, output=tmp_path, draws=True)
    run(WALK, "grid.n=[25,50,60]", output=tmp_path, replications=4000)
    assert len(pd.read_parquet(tmp_path / "draws.parquet")) == 6 * 4000
    assert not list(tmp_path.glob("previous/draws-*"))


def reading(path):
    """A study whose statistic changes with a file, which no digest sees."""
    name = str(path)

    @mcsim.estimator
    def shifted(y):
        with open(name) as file:
            return y[0] + float(file.read())

    return {"process": "arma", "n": 5, "statistics": shifted, "replications": 20, "compile": False}


def test_draws_are_kept_when_new_ones_take_their_key(tmp_path):
    shift, folder = tmp_path / "shift", tmp_path / "run"
    shift.write_text("0")
    old = run(reading(shift), output=folder, draws=True, n_jobs=1).draws()
    shift.write_text("1")
    new = run(reading(shift), output=folder, n_jobs=1).draws()
    np.testing.assert_allclose(new["shifted"], old["shifted"] + 1)
    assert_frame_equal(pd.read_parquet(*folder.glob("previous/draws-*")), old)


@pytest.mark.parametrize("text", ["no number", "nan"])
@pytest.mark.parametrize("keep_parts", [True, False])
def test_a_run_without_any_result_leaves_a_good_one_alone(text, keep_parts, tmp_path):
    shift, folder = tmp_path / "shift", tmp_path / "run"
    shift.write_text("0")
    run(reading(shift), output=folder, draws=True, n_jobs=1)
    before = files(folder)
    shift.write_text(text)
    if not keep_parts:
        shutil.rmtree(folder / "parts")
    with pytest.raises(mcsim.RunError, match="unchanged"):
        run(reading(shift), output=folder, n_jobs=1)
    assert files(folder) == before


def test_the_failures_are_still_listed_without_the_parts(tmp_path):
    @mcsim.estimator
    def root(y):
        return float(y[0]) ** 0.5 if y[0] > 0 else [][0]

    study = {"process": "arma", "n": 5, "statistics": root, "replications": 50, "compile": False}
    failures = run(study, output=tmp_path, n_jobs=1).failures
    shutil.rmtree(tmp_path / "parts")
    assert len(failures) > 10
    assert_frame_equal(mcsim.load(tmp_path).failures, failures)


def test_keys_are_renamed_and_dropped_for_good(tmp_path):
    store, values = Store(tmp_path), np.arange(12.0).reshape(2, 6)
    for key in "abc":
        store.add(key, 2, values, {3: "why"})
    store.add("a", 9, values, {})
    store.rename({"a": "z"})
    store.discard(["b"])
    for each in (store, Store(tmp_path)):
        assert each.keys() == {"z", "c"}
        np.testing.assert_equal(each.head("z", 100), (2, values))
        assert each.failures("c", 100) == [(3, "why")]


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks")])
def test_a_file_system_without_locks_is_named(error, monkeypatch, tmp_path):
    def refuse(*_, **__):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    with pytest.raises(mcsim.StoreError, match="file system without locks"):
        run(WALK, output=tmp_path)
