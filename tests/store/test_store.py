import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal
from support import WALK, cli, run

import mcsim
from mcsim.engine._span import Span

STORED = Path(__file__).with_name("stored_format_1")


@pytest.fixture
def computed(monkeypatch):
    """How many draws each block computes."""
    counts, original = [], Span.run

    def counting(block):
        counts.append(block.count * len(block.statistics))
        return original(block)

    monkeypatch.setattr(Span, "run", counting)
    return counts


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("overrides", "new_draws"),
    [
        (["replications=3000"], 0),
        (["replications=1000"], 0),
        (["measures.median=true"], 0),
        (["replications=3500"], 8 * 500),
        (["grid.n=[25,50,60]"], 4 * 3000),
        (["statistics=[lm_demeaned,lm,dickey_fuller]", "replications=3001"], 4 * 3001 + 8),
        (["statistics.lm.robust=true"], 4 * 3000),
    ],
)
def test_growth_computes_only_what_is_missing_and_equals_a_fresh_run(
    overrides, new_draws, computed, tmp_path
):
    run(WALK, output=tmp_path)
    computed.clear()
    grown = run(WALK, *overrides, output=tmp_path)
    assert sum(computed) == new_draws
    assert_frame_equal(grown.summary, run(WALK, *overrides).summary, check_exact=True)


def test_a_replaced_summary_is_kept(tmp_path):
    first = run(WALK, output=tmp_path).summary
    run(WALK, "grid.n=25", output=tmp_path)
    (kept,) = (tmp_path / "previous").iterdir()
    assert_frame_equal(mcsim.load(kept).summary, first)


@pytest.mark.parametrize(
    "damage", [lambda raw: raw[:-9], lambda raw: raw[:-9] + b"x" + raw[-8:], lambda raw: b""]
)
def test_a_damaged_part_is_found_and_recomputed(damage, tmp_path, capsys):
    run(WALK, output=tmp_path, replications=1000)
    (part,) = tmp_path.glob("parts/*")
    expected = run(WALK, output=tmp_path).summary
    part.write_bytes(damage(part.read_bytes()))
    with pytest.raises(mcsim.StoreError, match="damaged"):
        mcsim.load(tmp_path).draws()
    assert_frame_equal(run(WALK, output=tmp_path).summary, expected, check_exact=True)
    assert "is damaged" in capsys.readouterr().err


@pytest.mark.parametrize(
    "override", ["seed=2", "process.omega=2", "innovations=laplace", "statistics=ljung_box"]
)
def test_another_study_is_refused_and_nothing_is_touched(override, tmp_path):
    run(WALK, output=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(mcsim.StoreError, match=f"different study: {override[:4]}.* was .*output="):
        run(WALK, override, output=tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "name", ["summary.parquet", "manifest.json", "index.json", "draws.parquet"]
)
def test_a_users_file_is_never_overwritten(name, tmp_path):
    (tmp_path / name).write_text("{}")
    with pytest.raises(mcsim.StoreError, match="mcsim"):
        run(WALK, output=tmp_path, draws=True)
    assert (tmp_path / name).read_text() == "{}"


def test_without_an_output_each_study_finds_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("walk.yaml").write_text(json.dumps(WALK))
    assert [cli("run", "walk.yaml", f"seed={seed}").code for seed in (1, 2, 1)] == [0, 0, 0]
    assert [mcsim.load(f"results/runs/{name}").config["seed"] for name in ("walk", "walk-2")] == [
        1,
        2,
    ]


def test_pandas_reads_the_draws_and_they_follow_the_run(tmp_path):
    run(WALK, output=tmp_path, draws=True, replications=10)
    result = run(WALK, output=tmp_path)
    draws = pd.read_parquet(tmp_path / "draws.parquet")
    assert list(draws) == ["n", "phi", "replication", "dickey_fuller", "lm"]
    assert_frame_equal(draws, result.draws())
    means = result.summary.query("statistic == 'lm' and measure == 'mean'")["estimate"]
    assert draws.groupby(["n", "phi"])["lm"].mean().tolist() == pytest.approx(means.tolist())


def test_the_metadata_holds_format_config_and_versions(tmp_path):
    run(WALK, output=tmp_path)
    about = json.loads(pq.read_schema(tmp_path / "summary.parquet").metadata[b"mcsim"])
    assert about["format_version"] == 1
    assert about["config"] == WALK | {"innovations": "normal", "seed": 1}
    assert about["versions"]["mcsim"] == mcsim.__version__


def test_a_newer_format_is_refused(tmp_path):
    run(WALK, output=tmp_path)
    table = pq.read_table(tmp_path / "summary.parquet")
    newer = json.dumps({"format_version": 2})
    pq.write_table(table.replace_schema_metadata({"mcsim": newer}), tmp_path / "summary.parquet")
    (tmp_path / "manifest.json").write_text(newer)
    for attempt in (lambda: mcsim.load(tmp_path), lambda: run(WALK, output=tmp_path)):
        with pytest.raises(mcsim.StoreError, match=r"format version 2.*Upgrade mcsim"):
            attempt()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The code has changed")
def test_a_run_stored_in_format_1_opens_whole_and_can_grow(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "stored")
    stored = mcsim.load(folder)
    assert_frame_equal(stored.draws(), pd.read_parquet(folder / "draws.parquet"))
    assert stored.report().exists()
    assert mcsim.replay(stored, 7, phi=1).statistics["lm"] == stored.draws({"phi": 1})["lm"][7]
    again = run(stored.config, output=folder)
    assert_frame_equal(again.summary.drop(columns="truth"), stored.summary, check_exact=True)
