"""Real schedulers and workers, all on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time

import pytest
from pandas.testing import assert_frame_equal
from support import WALK, cli, finish, run, start

import mcsim

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

OWN = "import mcsim, helper\n@mcsim.estimator\ndef own(y):\n    return helper.half(y[-1])\n"
STUDY = WALK | {"code": "own.py", "statistics": ["lm", "own"], "progress": False}
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def in_this_process(workers, **options):
    options = LOOPBACK | {"protocol": "tcp://", "threads_per_worker": 1} | options
    return distributed.LocalCluster(n_workers=workers, processes=False, **options)


@pytest.fixture
def cluster(tmp_path_factory):
    """Workers start in a folder of their own, so they cannot see the study's files."""
    home = tmp_path_factory.mktemp("workers")
    with (
        in_this_process(0) as scheduler,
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


@mcsim.estimator
def worker_number(y):
    time.sleep(0.002)
    return float(distributed.get_worker().name)  # Outside a worker it raises.


WHO = {"process": "dar", "n": 20, "statistics": worker_number, "measures": "mean", "compile": False}


def computers(**keys):
    return set(run(WHO, **keys).draws()["worker_number"])


def assert_same_bits(**keys):
    assert_frame_equal(run(WALK, **keys).summary, run(WALK).summary, check_exact=True)


def test_one_worker_does_all_the_computing():
    with in_this_process(1) as cluster:
        assert computers(scheduler=cluster.scheduler_address, replications=50) == {0}


def test_workers_that_join_later_are_used(capsys):
    def join_one_by_one():
        while not cluster.scheduler.tasks:
            time.sleep(0.01)
        cluster.scale(1)
        while cluster.scheduler.n_tasks < 5:
            time.sleep(0.01)
        cluster.scale(2)

    with in_this_process(0) as cluster:
        threading.Thread(target=join_one_by_one, daemon=True).start()
        assert computers(scheduler=cluster.scheduler_address, replications=2000) == {0, 1}
    assert "Waiting for a worker to join" in capsys.readouterr().err


def test_an_adaptive_cluster_grows_from_zero():
    with in_this_process(0) as cluster:
        cluster.adapt(minimum=0, maximum=2, interval="100ms", target_duration="1s")
        assert computers(scheduler=cluster, replications=2000) == {0, 1}


def test_a_client_a_cluster_or_a_scheduler_file_names_the_cluster(tmp_path, capsys):
    with in_this_process(2) as cluster, distributed.Client(cluster) as client:
        client.write_scheduler_file(tmp_path / "s.json")
        for scheduler in (client, cluster, tmp_path / "s.json", str(tmp_path / "s.json"), None):
            before = cluster.scheduler.n_tasks
            assert_same_bits(backend="dask", scheduler=scheduler)
            assert cluster.scheduler.n_tasks > before
        assert "Using the open Dask client" in capsys.readouterr().err
        assert client.submit(abs, -1).result() == 1
    with pytest.raises(mcsim.ConfigError, match="client is closed"):
        run(WALK, scheduler=client)


def test_tallies_from_workers_merge_to_the_same_bits():
    study = WALK | {"grid": {"n": [25]}, "store": "summary", "replications": 60_000}
    with in_this_process(2) as cluster:
        found = run(study, scheduler=cluster, block_size=7001)
    assert_frame_equal(found.summary, run(study).summary, check_exact=True)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls(tmp_path, monkeypatch):
    monkeypatch.setattr("mcsim.engine._cluster._CONNECT_SECONDS", 1)
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*command, "-out", cert, "-keyout", key], check=True, capture_output=True)
    files = {
        f"tls_{role}_{name}": file
        for role in ("client", "scheduler", "worker")
        for name, file in (("cert", cert), ("key", key))
    }
    security = distributed.Security(require_encryption=True, tls_ca_file=cert, **files)
    with in_this_process(1, protocol="tls://", security=security) as cluster:
        address = cluster.scheduler_address
        assert_same_bits(scheduler=address, tls={"ca_file": cert, "cert": cert, "key": key})
        assert_same_bits(scheduler=cluster)
        with pytest.raises(mcsim.RunError, match="TLS needs"):
            run(WALK, scheduler=address)


def test_a_worker_killed_in_mid_run_changes_no_bit(cluster, tmp_path):
    address, client, workers = cluster
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps(STUDY | {"grid": {"n": [2000]}, "replications": 100_000}))
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "helper.py").write_text("def half(x):\n    return x / 2\n")
    process = start(
        "run", study, "block_size=1000", f"scheduler={address}", f"output={tmp_path / 'dask'}"
    )
    scheduler = client.cluster.scheduler
    while scheduler.n_tasks < 10 or not all(w.processing for w in scheduler.workers.values()):
        assert process.poll() is None, finish(process)
        time.sleep(0.01)
    workers[0].kill()
    assert not (tmp_path / "dask" / "summary.parquet").exists()
    outcome = finish(process)
    assert outcome.code == 0, outcome.err
    assert_frame_equal(mcsim.load(tmp_path / "dask").summary, run(study).summary, check_exact=True)


def test_a_task_that_kills_every_worker_ends_the_run(cluster, monkeypatch):
    client = os.getpid()  # It tries each function on a few replications.

    @mcsim.estimator
    def deadly(y):
        return y[0] if os.getpid() == client else os._exit(1)

    monkeypatch.setattr("mcsim.engine._feeder._RETURN_SECONDS", 1)
    with pytest.raises(mcsim.RunError, match=r"kept dying\. Your function deadly was running"):
        run(WHO, statistics=[deadly], scheduler=cluster[0])


def test_a_worker_with_another_version_is_refused(monkeypatch):
    # The client packs its first task, and then the worker, in this same process, changes version.
    with in_this_process(0) as cluster:

        def join():
            while not cluster.scheduler.tasks:
                time.sleep(0.01)
            monkeypatch.setattr("mcsim._version.__version__", "0.0.1")
            cluster.scale(1)

        threading.Thread(target=join, daemon=True).start()
        with pytest.raises(mcsim.RunError, match=r"has mcsim 0\.0\.1, but this is mcsim"):
            run(WALK, scheduler=cluster)


def test_a_local_cluster_needs_no_main_guard(tmp_path):
    script = (
        f"import mcsim\nprint('start')\nmcsim.run({WALK}, backend='dask', n_jobs=1, output='o')"
    )
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout) == (0, "start\n"), done.stderr
    assert_frame_equal(mcsim.load(tmp_path / "o").summary, run(WALK).summary, check_exact=True)


def test_a_lost_scheduler_ends_the_run(tmp_path, monkeypatch):
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", "s.json"]
    command += ["--host", "127.0.0.1", "--port", "0", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as scheduler:
        # The notice that the run waits for a worker shows that it has connected.
        monkeypatch.setattr("mcsim.engine._feeder.notice", lambda text: scheduler.kill())
        try:
            with pytest.raises(mcsim.RunError, match="The workers were lost"):
                run(WALK, scheduler=tmp_path / "s.json")
        finally:
            scheduler.kill()


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("mcsim.engine._cluster._CONNECT_SECONDS", 1)
    monkeypatch.setattr("mcsim.engine._cluster._FILE_SECONDS", 0)
    with socket.socket() as held:  # Ours, and not listening.
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        outcome = cli("run", "examples/lm_size", f"scheduler={address}", f"output={tmp_path}")
    assert outcome.code == 2
    assert f"Cannot reach the Dask scheduler at {address}" in outcome.err
    with pytest.raises(mcsim.RunError, match="Cannot read the scheduler file"):
        run(WALK, scheduler=tmp_path / "none.json")
