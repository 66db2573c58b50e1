"""What goes wrong on Windows, brought about on any system."""

import io
import ntpath
import os
import re
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal
from support import ROOT, WALK, run

import mcsim
from mcsim.cli._main import main
from mcsim.study._config import load_config

SMALL = WALK | {"replications": 100}
OWN = "import mcsim\n@mcsim.estimator\ndef last(y):\n    return y[-1]\n"


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path, monkeypatch):
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    assert main(["run", "examples/unit_root", "title=φ ≠ 1", "--cfg"]) == 0
    assert main(["run", str(tmp_path / "φ.yaml")]) == 2
    err.flush()
    assert "φ ≠ 1" in out.buffer.getvalue().decode("utf-8")
    assert "φ.yaml" in err.buffer.getvalue().decode("utf-8")


def test_code_and_output_may_be_on_different_drives(as_a_user, monkeypatch):
    Path("own.py").write_text(OWN)
    monkeypatch.setattr(os.path, "relpath", lambda *paths: ntpath.relpath("C:\\a", "D:\\b"))
    keys = {"statistics": "last", "measures": "mean", "compile": False, "n_jobs": 1}
    result = run(SMALL, code="own.py", output="out", **keys)
    replayed = mcsim.replay(mcsim.load("out"), 3, n=25, phi=1.0)
    assert replayed.statistics["last"] in result.draws()["last"].tolist()


def hold_files(monkeypatch, times):
    """Each file's first renames fail, as they do while a virus scanner has it open."""
    tries, replace = [], Path.replace

    def blocked(source, target):
        tries.append(target)
        if tries.count(target) <= times:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", blocked)
    monkeypatch.setattr("mcsim._files._PAUSES", (0, 0, 0))
    return tries


def test_a_blocked_rename_is_tried_again(tmp_path, monkeypatch):
    tries = hold_files(monkeypatch, times=3)
    result = run(SMALL, output=tmp_path)
    assert tries.count(tmp_path / "summary.parquet") == 4
    assert_frame_equal(mcsim.load(tmp_path).summary, result.summary)


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, monkeypatch):
    result = run(SMALL, output=tmp_path)
    hold_files(monkeypatch, times=100)
    with pytest.raises(mcsim.StoreError, match=r"Cannot write .* Another program may have it open"):
        run(SMALL, output=tmp_path, replications=200)
    assert_frame_equal(mcsim.load(tmp_path).summary, result.summary)


def test_backslashes_stand_in_a_path_and_in_a_studys_name():
    config = load_config(r"examples\unit_root", [r"output=C:\new\my run (1)"])
    assert (config.name, config.keys["output"]) == ("examples/unit_root", r"C:\new\my run (1)")


def test_the_manuals_commands_are_quoted_for_every_shell():
    """cmd knows no single quotes, zsh expands [ and *, and PowerShell splits at ( and {."""
    texts = [page.read_text("utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))]
    blocks = re.findall(r"```sh\n(.*?)```", "".join(texts), re.DOTALL)
    commands = re.findall(r"^mcsim [^#\n]*", "".join(blocks), re.MULTILINE)
    assert len(commands) > 20
    unquoted = {command: re.sub(r'"[^"$]*"', "", command) for command in commands}
    assert [command for command, rest in unquoted.items() if re.search(r"['[({*$\\]", rest)] == []
