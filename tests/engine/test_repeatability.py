import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from support import WALK, run

import mcsim
from mcsim.engine import _pipeline

KEYS = ["n", "phi", "statistic", "measure", "level"]


@pytest.fixture(scope="module")
def reference():
    return run(WALK, n_jobs=1)


def same(found, expected):
    frames = (
        frame.sort_values(KEYS, ignore_index=True)[list(expected)] for frame in (found, expected)
    )
    assert_frame_equal(*frames, check_exact=True)


@given(n_jobs=st.integers(1, 4), block_size=st.integers(200, 4000))
def test_workers_and_blocks_change_no_bit(reference, n_jobs, block_size):
    same(run(WALK, n_jobs=n_jobs, block_size=block_size).summary, reference.summary)


@pytest.mark.slow
def test_processes_change_no_bit(reference):
    same(run(WALK, n_jobs=2, backend="processes").summary, reference.summary)


def test_the_number_of_lanes_changes_no_bit(reference, monkeypatch):
    monkeypatch.setattr(_pipeline, "_LONGEST_WIDE", 0)
    same(run(WALK).summary, reference.summary)


def test_a_cell_ignores_order_other_cells_and_other_statistics(reference):
    grid = {"phi": [1, 0.5, 0.9], "n": [50, 30, 25]}
    summary = run(WALK, grid=grid, statistics=["lm", "lm_demeaned", "dickey_fuller"]).summary
    same(summary.merge(reference.summary[KEYS]), reference.summary)


def test_a_parameter_at_its_default_is_the_same_cell(reference):
    same(run(WALK, process={"name": "dar", "omega": 1, "alpha": 0}).summary, reference.summary)


def test_the_seed_matters(reference):
    assert (run(WALK, seed=2).draws()["lm"] != reference.draws()["lm"]).all()


def test_common_random_numbers_tie_cells_together():
    def correlation(**keys):
        result = run(WALK, "grid.phi=[0.99,1]", "grid.n=50", **keys)
        return result.draws({"phi": 0.99})["lm"].corr(result.draws({"phi": 1})["lm"])

    assert abs(correlation()) < 4 / 3000**0.5
    assert correlation(common_random_numbers=True) > 0.8


def test_a_replay_gives_the_stored_draw_and_its_series(reference):
    found = mcsim.replay(reference, 2999, n=50, phi=0.9)
    stored = reference.draws({"n": 50, "phi": 0.9}).iloc[2999]
    assert found.statistics == stored[["dickey_fuller", "lm"]].to_dict()
    assert mcsim.stats.lm(found.series).statistic == stored["lm"]


def test_the_summary_file_is_the_same_frame_and_the_same_bytes(reference, tmp_path):
    for n_jobs in (1, 2):
        run(WALK, output=tmp_path / str(n_jobs), n_jobs=n_jobs)
    first, second = (tmp_path / name / "summary.parquet" for name in "12")
    assert first.read_bytes() == second.read_bytes()
    assert_frame_equal(pd.read_parquet(first), reference.summary)
    assert list(reference.summary) == [*KEYS, "estimate", "mcse", "replications", "undefined"]


def test_a_dry_run_writes_nothing_and_counts_what_is_left(tmp_path):
    plan = mcsim.plan(WALK, output=tmp_path / "out")
    assert (plan.cells, plan.replications, plan.disk_bytes) == (4, 12_000, 12_000 * 16)
    assert plan.seconds > 0
    assert not (tmp_path / "out").exists()
    run(WALK, output=tmp_path / "out", replications=1000)
    assert mcsim.plan(WALK, output=tmp_path / "out").replications == 8000
