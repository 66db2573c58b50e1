"""The manual's pages on overrides and limits work as they say."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli

import mcsim


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def commands(text, program):
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith(program)]


@pytest.fixture
def hydra_page(as_a_user):
    text = page("hydra.md")
    for name, content in re.findall(r"This is\s`(\S+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)
    return text


@pytest.mark.slow
def test_the_overrides(hydra_page):
    for words in commands(hydra_page, "mcsim"):
        outcome = cli(*words, "replications=200")
        assert outcome.code == 0, outcome.err
    assert mcsim.load("seeds/seed=3").config["seed"] == 3
    assert mcsim.load("runs/n50").config["title"] == "Size at n = 50"
    assert "n = 500. Seed 7." in outcome.out


@pytest.mark.slow
def test_the_application(hydra_page):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    (words,) = commands(hydra_page, "python")
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [mcsim.load(f"launched/{job}").config["seed"] for job in (0, 1)] == [1, 2]


def test_the_refusal_that_the_limits_show(as_a_user):
    (words,) = commands(page("limits.md"), "mcsim")
    assert f"```text\n{cli(*words).err}```" in page("limits.md")


@pytest.mark.parametrize(
    ("row", "override"),
    [
        ("`replications` in a cell", "replications={}"),
        ("cells, or values", "grid.c=range(0,{})"),
        ("runs in one", "-m seed=range(0,{})"),
        ("`n_jobs`", "n_jobs={}"),
        ("`block_size`", "block_size={}"),
        ("`n` ", "n={}"),
        ("`n` for `gsadf`", "statistics=gsadf n={}"),
        ("steps before", "process.burn_in={}"),
        ("steps before", "innovations={{name:garch,warm_up:{}}}"),
        ("series, or shocks", "process={{name:random_walks,k:{}}}"),
        ("lags or order", "statistics={{name:adf,lags:{}}}"),
        ("a bootstrap's", "statistics={{name:lm,bootstrap:{{name:iid,draws:{}}}}}"),
    ],
)
def test_a_stated_limit_is_the_one_that_refuses(row, override):
    stated = re.search(rf"^\| {row}.*?\| ([\d,]+) \|$", page("limits.md"), re.MULTILINE)[1]
    limit = int(stated.replace(",", ""))
    outcome = cli("run", "examples/unit_root", *override.format(limit + 1).split(), "--cfg")
    assert outcome.code == 2
    assert re.search(rf"\b({stated}|{limit})\b", outcome.err), outcome.err
