"""The Slurm routes of docs/clusters.md, on a real Slurm in a network namespace of its own.

It runs only with MCSIM_TEST_SLURM=1. It needs root, Debian's slurm-wlm, munge and iproute2, and
dask-jobqueue.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal
from support import WALK, run

import mcsim

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("MCSIM_TEST_SLURM"), reason="set MCSIM_TEST_SLURM=1"),
]

NAMESPACES = "--net", "--uts", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"
JOBQUEUE = """\
import os, time
from dask_jobqueue import SLURMCluster
import mcsim

@mcsim.estimator
def job(y):
    time.sleep(0.01)
    return float(os.environ["SLURM_JOB_ID"])

loopback = {"interface": "lo", "scheduler_options": {"dashboard_address": "127.0.0.1:0"}}
with SLURMCluster(cores=1, processes=1, memory="1GB", walltime="00:10:00", **loopback) as cluster:
    cluster.adapt(maximum_jobs=2)
    mcsim.run("study.json", scheduler=cluster, statistics=job, measures="mean", grid={"n": [25]},
              compile=False, output="jobs")
    mcsim.run("study.json", scheduler=cluster, output="out")
"""
BATCH = """\
#!/bin/sh
#SBATCH --ntasks=2 --cpus-per-task=1 --time=00:10:00
file=scheduler-$SLURM_JOB_ID.json
dask scheduler --scheduler-file $file --interface lo --no-dashboard &
srun dask worker --scheduler-file $file --interface lo --nthreads 1 &
mcsim run study.json scheduler=$file output=out
"""


@pytest.fixture
def folder():
    # Not tmp_path: the path of munge's socket must be short.
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        Path(name, "study.json").write_text(json.dumps(WALK))
        yield Path(name)


def on_slurm(folder, *command):
    script = Path(__file__).with_name("slurm.sh")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["unshare", *NAMESPACES, "sh", script, *command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=400,
    )
    logs = [file.read_text() for file in (*folder.glob("*.log"), *folder.glob("*.out"))]
    assert done.returncode == 0, "\n".join([done.stderr, *logs])
    assert_frame_equal(mcsim.load(folder / "out").summary, run(WALK).summary, check_exact=True)


def test_an_adaptive_cluster_of_slurm_jobs_does_all_the_work(folder):
    (folder / "script.py").write_text(JOBQUEUE)
    on_slurm(folder, sys.executable, "script.py")
    jobs = mcsim.load(folder / "jobs").draws()["job"]
    assert jobs.notna().all()
    assert jobs.nunique() >= 2


def test_one_batch_job_with_a_scheduler_file(folder):
    (folder / "job.sh").write_text(BATCH)
    on_slurm(folder, "sbatch", "--wait", "job.sh")
