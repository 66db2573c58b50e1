"""Hydra's habits: sweeps, experiments, config folders and its own block of settings."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf
from pandas.testing import assert_frame_equal
from support import cli, run

import mcsim
from mcsim.study._config import load_config
from mcsim.study._overrides import parse_overrides
from mcsim.study._study import read_study
from mcsim.study._yaml import config_text, parse_yaml

SMALL = {"process": "dar", "n": 25, "statistics": "dickey_fuller", "replications": 200}
TEXT = yaml.safe_dump(SMALL | {"progress": False})


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))

    write("s.yaml", TEXT)
    return write


def printed(*words):
    outcome = cli("run", *words, "--cfg")
    assert outcome.code == 0, outcome.err
    return list(yaml.safe_load_all(outcome.out.replace("\n# ", "\n---\n# ")))


def refusal(*words):
    outcome = cli("run", *words)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1), outcome
    return outcome.err


def test_each_seed_of_a_multirun_is_that_seeds_own_run(write):
    assert cli("run", "s.yaml", "-m", "seed=1,2", "n=25,30", "output=o").code == 0
    for seed in (1, 2):
        alone = run(SMALL, "n=25,30", seed=seed)
        assert_frame_equal(mcsim.load(f"o/seed={seed}").summary, alone.summary, check_exact=True)


def test_a_sweep_that_fits_a_grid_is_one_run_even_with_the_flag(write):
    assert cli("run", "s.yaml", "-m", "n=25,30", "output=o").code == 0
    assert mcsim.load("o").summary["n"].tolist() == [25, 30]


def test_swept_keys_are_crossed_and_a_mistake_stops_all_runs(write, tmp_path):
    runs = printed("s.yaml", "-m", "replications=10,20", "title=a,b")
    assert [(each["replications"], each["title"]) for each in runs] == [
        (10, "a"), (10, "b"), (20, "a"), (20, "b"),
    ]  # fmt: skip
    assert "seed = -1" in refusal("s.yaml", "-m", "seed=1,-1", "output=o")
    assert not (tmp_path / "o").exists()
    assert "Add -m" in refusal("s.yaml", "seed=1,2")
    assert "limit of 1,000" in refusal("s.yaml", "-m", "seed=range(0,2000)")


@pytest.mark.parametrize(
    ("block", "words", "folders"),
    [
        ("{run: {dir: 'out/${n}'}, job: {chdir: false}}", [], ["out/25"]),
        ("{}", ["hydra.run.dir=my run"], ["my run"]),
        ("{sweep: {dir: all, subdir: '${hydra.job.num}'}}", ["-m", "seed=5,6"], ["all/0", "all/1"]),
        ("{job: {name: x}}", ["-m", "seed=5,6"], [f"results/runs/x/seed={k}" for k in (5, 6)]),
        ("{}", ["-m", "seed=5,6", "output=by/${seed}"], ["by/5", "by/6"]),
        ("{}", ["-m", "seed=5,5", "output=o"], ["o/seed=5", "o/seed=5-1"]),
    ],
)
def test_where_runs_go(block, words, folders, write, tmp_path):
    write("s.yaml", f"{TEXT}hydra: {block}")
    assert cli("run", "s.yaml", *words).code == 0
    found = {each.parent.relative_to(tmp_path) for each in tmp_path.rglob("summary.parquet")}
    assert sorted(each.as_posix() for each in found) == folders


@pytest.mark.parametrize(
    ("text", "words", "key"),
    [
        ("hydra: {job: {chdir: true}}", [], "hydra.job.chdir"),
        ("defaults: []\nhydra: {launcher: {n_jobs: 2}}", [], "hydra.launcher.n_jobs"),
        ("defaults: [{override hydra/launcher: joblib}]", [], "hydra/launcher"),
        ("", ["hydra/launcher=joblib"], "hydra/launcher"),
        ("", ["+experiment=loud"], "hydra.verbose"),
    ],
)
def test_hydras_other_settings_are_refused_by_name(text, words, key, write):
    write("s.yaml", TEXT + text)
    write("experiment/loud.yaml", "# @package _global_\nhydra: {verbose: true}")
    assert key in refusal("s.yaml", *words)


def test_experiments_come_after_the_study_and_before_overrides(write):
    write("t.yaml", "defaults: [{innovations: normal}, _self_]\n" + TEXT)
    heavy = "# @package _global_\ndefaults: [{override /innovations: laplace}]\nn: 40\nseed: 7"
    write("conf/experiment/heavy.yaml", heavy)
    write("conf/experiment/long.yaml", "# @package _global_\nn: 90\ncode: own.py")
    write("conf/own.py", "")
    (one,) = printed("t.yaml", "--config-dir", "conf", "+experiment=heavy", "seed=8")
    assert (one["innovations"], one["n"], one["seed"]) == ({"name": "laplace"}, 40, 8)
    (one,) = printed("t.yaml", "-cd", "conf", "+experiment=heavy", "innovations=uniform")
    assert one["innovations"] == {"name": "uniform"}
    both = printed("t.yaml", "hydra.searchpath=[conf]", "-m", "+experiment=glob(*)")
    assert [each["n"] for each in both] == [40, 90]
    assert printed("s.yaml", "-cd", "conf", "+experiment=long")[0]["n"] == 90
    assert "Did you mean 'heavy'" in refusal("t.yaml", "-cd", "conf", "+experiment=haevy")


def test_a_config_dir_holds_studies_too(write):
    write("conf/mine.yaml", TEXT + "seed: 4")
    assert printed("--config-dir", "conf", "--config-name", "mine", "n=30")[0]["seed"] == 4
    assert "no folder nowhere" in refusal("s.yaml", "--config-dir", "nowhere")


@pytest.mark.filterwarnings("ignore:.*is read as cp1252")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_group_file_is_read_as_a_study_is(encoding, write):
    text = "# @package _global_\r\ntitle: Größe\r\ndescription: no\r\nseed: 010\r\n"
    write("experiment/a.yaml", text, encoding)
    keys = load_config("s.yaml", ["+experiment=a"]).keys
    assert (keys["title"], keys["description"], keys["seed"]) == ("Größe", "no", 10)


def test_only_numbers_true_false_and_null_are_converted(tmp_path):
    text = "a: [no, On, y, 1:2.5, 1:30, 0x10, =, 2026-01-01, 010, 1e3, -.5, 1_000, 2., True, ~]"
    assert repr(parse_yaml(text, tmp_path)["a"]) == repr(
        [*"no On y 1:2.5 1:30 0x10 = 2026-01-01".split(), 10, 1e3, -0.5, 1000, 2.0, True, None]  # noqa: SIM905
    )


def test_yes_and_no_still_set_a_switch(write):
    write("s.yaml", "process: dar\nn: 25\nstatistics: {name: lm, robust: yes}\nprogress: no")
    study = read_study(load_config("s.yaml"))
    assert study.settings.progress is False
    assert study.cells[0].outputs["lm"].statistic.changed == {"robust": True}


@given(st.text("0123456789.e-_:noyes", max_size=5) | st.floats(allow_nan=False) | st.integers())
def test_a_printed_config_reads_back_the_same(value):
    assert parse_yaml(config_text({"a": value}), "file") == {"a": value}


@given(st.integers(-200, 200), st.integers(-30, 30).filter(bool), st.integers(1, 40))
def test_a_range_steps_in_decimals(start, step, count):
    first, stop, stride = (Decimal(k).scaleb(-2) for k in (start, start + count * step, step))
    (sweep,) = parse_overrides([f"phi=range({first},{stop},{stride})"])
    assert sweep.value == [(start + k * step) / 100 for k in range(count)]


def test_a_name_means_the_same_everywhere(write):
    write("t.yaml", TEXT.replace("dar", "random_walk") + "measures: size")
    typed = run(SMALL, "process=random_walk", "measures=size")
    assert typed.config["process"] == {"name": "dar", "phi": 1.0, "alpha": 0.0}
    for other in (run(SMALL, process="random_walk", measures="size"), run("t.yaml")):
        assert_frame_equal(other.summary, typed.summary, check_exact=True)
    study = SMALL | {"grid": {"process": ["white_noise", {"name": "random_walk", "omega": 2}]}}
    sources = [cell.source.process for cell in read_study(load_config(study)).cells]
    assert [(each.name, each.changed) for each in sources] == [("arma", {}), ("dar", {"omega": 2})]


def test_a_variable_of_the_environment_is_stored_with_a_warning(monkeypatch):
    monkeypatch.setenv("MY_TITLE", "secret")
    with pytest.warns(mcsim.McsimWarning, match="stored resolved: the value of MY_TITLE"):
        assert load_config(SMALL | {"title": "${oc.env:MY_TITLE}"}).keys["title"] == "secret"
    with pytest.warns(mcsim.McsimWarning, match="MY_TITLE"):
        load_config(OmegaConf.create(SMALL | {"title": "${oc.env:MY_TITLE}"}))


def test_interpolation_agrees_with_omegaconf_and_leaves_objects_alone():
    config = {
        "a": {"x": 1.5, "y": "${.x}", "list": [1, "${..y}"]},
        "b": "${a}",
        "c": "${b.list[1]} and ${a.x}",
        "d": r"\${kept}",
        "e": "${oc.select:nothing,${a.x}}",
    }
    expected = OmegaConf.to_container(OmegaConf.create(config), resolve=True)
    own = {"f": {len: [print]}, "g": list(range(2000))}
    assert load_config(config | own).keys == expected | own
    assert load_config(own | {"defaults": []}).keys == own


def test_single_quotes_from_cmd_are_no_part_of_an_override():
    assert parse_overrides(["'grid.n=[50,100]'"]) == parse_overrides(["grid.n=[50,100]"])


APPLICATION = """\
import hydra, mcsim

@hydra.main(config_path=".", config_name="config", version_base="1.3")
def main(cfg):
    mcsim.run(cfg.study, output="out")

if __name__ == "__main__":
    main()
"""
OWN = "import os, mcsim\n@mcsim.estimator\ndef last(y):\n    return y[-1]\n"


@pytest.mark.slow
def test_a_launcher_plugin_runs_the_study_inside_a_hydra_application(write, tmp_path):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    study = SMALL | {"code": "own.py", "statistics": ["dickey_fuller", "last"], "compile": False}
    write("app.py", APPLICATION)
    write("own.py", OWN)
    write("config.yaml", json.dumps({"seed": 1, "study": study | {"seed": "${seed}", "n_jobs": 1}}))
    words = "-m", "seed=3,4", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    words += "hydra.job.chdir=true", "hydra.sweep.dir=all"
    done = subprocess.run([sys.executable, "app.py", *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Joblib.Parallel" in done.stdout
    for number, seed in enumerate((3, 4)):
        found = mcsim.load(tmp_path / "all" / str(number) / "out").summary
        assert_frame_equal(found, run(study, seed=seed, n_jobs=1).summary, check_exact=True)
