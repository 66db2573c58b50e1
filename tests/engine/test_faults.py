"""Real processes, really killed."""

import json
import signal
import time

import pytest
from support import WALK, cli, finish, run, start

resource = pytest.importorskip("resource", reason="needs Unix signals and limits")

STUDY = WALK | {
    "grid": {"n": [2000, 3000]},
    "replications": 400_000,
    "n_jobs": 1,
    "progress": False,
}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "study.yaml").write_text(json.dumps(STUDY))
    run(folder / "study.yaml", output=folder / "out", n_jobs=2)
    return folder / "study.yaml", (folder / "out" / "summary.parquet").read_bytes()


def wait_for_a_new_part(process, folder):
    before = set(folder.glob("parts/*.part"))
    while set(folder.glob("parts/*.part")) <= before:
        assert process.poll() is None, finish(process)
        time.sleep(0.01)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_stopped_run_goes_on_to_the_same_bits(stop, unbroken, tmp_path):
    study, expected = unbroken
    words = "run", study, f"output={tmp_path}"
    # Ten times the work, so that it is still going on any machine. Fewer replications reuse it.
    process = start(
        *words, "replications=4e6", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    wait_for_a_new_part(process, tmp_path)
    second = cli(*words)
    process.send_signal(stop)
    stopped = finish(process)
    assert second.code == 2
    assert "Another run is using" in second.err
    assert stopped.code == (130 if stop == signal.SIGINT else -stop)
    assert "Traceback" not in stopped.err
    assert "has not finished" in cli("report", tmp_path).err
    assert "Reusing" in cli(*words, "n_jobs=2").err
    assert (tmp_path / "summary.parquet").read_bytes() == expected


@pytest.mark.slow
def test_a_full_disk_gives_one_message_and_loses_nothing(unbroken, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    study, expected = unbroken
    words = "run", study, f"output={tmp_path}"
    assert cli(*words, "replications=1000").code == 0
    refused = finish(start(*words, preexec_fn=limit_files))
    assert refused.code == 2
    assert "Cannot write" in refused.err
    assert "Traceback" not in refused.err
    assert not list(tmp_path.rglob("*partial"))
    assert "Reusing" in cli(*words, "n_jobs=2").err
    assert (tmp_path / "summary.parquet").read_bytes() == expected
