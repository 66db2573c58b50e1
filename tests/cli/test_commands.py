import json
import subprocess
import sys

import pytest
from support import WALK, cli

import mcsim


def test_help_and_list_load_neither_numba_nor_pandas():
    code = (
        "import sys; from mcsim.cli._main import main; main([]); main(['list']);"
        "print('loaded', {'numba', 'pandas', 'matplotlib', 'hydra'} & {*sys.modules})"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "critical-values" in out
    assert all(word in out for word in ("ling/table3", "omega=1.0", "student_t", "rank_quadratic"))
    assert out.endswith("loaded set()\n")


def test_list_shows_one_name_in_full():
    assert "above 0" in cli("list", "dar").out
    assert "critical_values: ling" in cli("list", "ling/table3").out


def test_run_report_and_replay(tmp_path):
    study, output = tmp_path / "study.yaml", tmp_path / "my run (1)"
    study.write_text(json.dumps(WALK))
    assert "12,000 left" in cli("run", study, "--dry-run", f"output={output}").out
    outcome = cli("run", study, f"output={output}")
    assert outcome.out == f"{mcsim.load(output)}\n"
    assert "Saved" in outcome.err
    flags = "--rows", "n", "--columns", "phi", "--where", "statistic=lm", "--where", "level=0.05"
    assert cli("report", output, *flags, "--format", "csv").out.startswith(
        "n,phi = 0.9,phi = 0.9 mcse"
    )
    assert "Choose one, as in phi=0.9" in cli("replay", output, "n=25").err
    assert "from 0 to 2999" in cli("replay", output, "n=25", "phi=1", "--replication", 3000).err
    found = json.loads(
        cli("replay", output, "n=25", "--format", "json", "phi=1", "replication=9").out
    )
    assert len(found["series"]) == 26
    assert found["statistics"]["lm"] == mcsim.load(output).draws({"n": 25, "phi": 1})["lm"][9]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "ling/tabel3"], "Did you mean 'ling/table3'"),
        (["run", "ling/table3", "seed"], "write key=value"),
        (["run", "ling/table3", "grid.n=[1,"], "Cannot read the override"),
        (["reproduce", "lign"], "Did you mean 'ling'"),
        (["reproduce", "ling", "grid.n=5"], "cannot be set for a reproduction"),
        (["report", "nowhere"], "no summary.parquet in nowhere"),
        (["critical-values", "lm", "replications=100"], "too few"),
        (["critical-values", "dar_qmle", "process=dar"], "An estimator has no critical values"),
        (["list", "--all"], "unrecognized"),
    ],
)
def test_a_mistake_exits_2(words, message):
    outcome = cli(*words)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
