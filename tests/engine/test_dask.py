"""A real scheduler and real worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest
from pandas.testing import assert_frame_equal
from support import WALK, cli, finish, run, start

import mcsim

distributed = pytest.importorskip("distributed")

OWN = "import mcsim, helper\n@mcsim.estimator\ndef own(y):\n    return helper.half(y[-1])\n"
STUDY = WALK | {"code": "own.py", "statistics": ["lm", "own"], "progress": False}


@pytest.fixture
def cluster(tmp_path_factory):
    """Workers start in a folder of their own, so they cannot see the study's files."""
    home = tmp_path_factory.mktemp("workers")
    options = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=0, dashboard_address=None, **options) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield scheduler.scheduler_address, client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_worker_killed_in_mid_run_changes_no_bit(cluster, tmp_path):
    address, _, workers = cluster
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps(STUDY | {"grid": {"n": [2000]}, "replications": 1_500_000}))
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "helper.py").write_text("def half(x):\n    return x / 2\n")
    process = start(
        "run", study, "backend=dask", f"scheduler={address}", f"output={tmp_path / 'dask'}"
    )
    while not list(tmp_path.glob("dask/parts/*.part")):
        assert process.poll() is None, finish(process)
        time.sleep(0.01)
    workers[0].kill()
    assert not (tmp_path / "dask" / "summary.parquet").exists()
    outcome = finish(process)
    assert outcome.code == 0, outcome.err
    assert_frame_equal(mcsim.load(tmp_path / "dask").summary, run(study).summary, check_exact=True)


def test_a_worker_with_another_version_is_refused(cluster):
    address, client, _ = cluster
    client.run(exec, "import mcsim._version as v; v.__version__ = '0.0.1'", {})
    with pytest.raises(mcsim.RunError, match=r"has mcsim 0\.0\.1, but this is mcsim"):
        run(WALK, scheduler=address)


def test_without_an_address_a_local_cluster_runs_it():
    assert_frame_equal(
        run(WALK, backend="dask", n_jobs=2).summary, run(WALK).summary, check_exact=True
    )


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("mcsim.engine._cluster._CONNECT_SECONDS", 1)
    with socket.socket() as held:  # Ours, and not listening.
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        outcome = cli(
            "run", "ling/table3", "backend=dask", f"scheduler={address}", f"output={tmp_path}"
        )
    assert outcome.code == 2
    assert f"Cannot reach the Dask scheduler at {address}" in outcome.err
