"""However a run ends, it ends soon, leaves no process behind, and says whose code crashed."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from support import finish, start

from mcsim.cli._interrupt import STOPPED, stopping_promptly

pytestmark = pytest.mark.slow
unix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix signals")

# It hangs or crashes only at a value so rare that the check at the start of a run never meets it.
OWN = """\
import ctypes, mcsim

abort = ctypes.CFUNCTYPE(None)(("abort", ctypes.CDLL(None)))

@mcsim.estimator
def harmless(y):
    return y[1]

@mcsim.estimator
def endless(y):
    x = y[1]
    while x > 3.5:
        x += 1e-300 * y[2]
    return x

@mcsim.estimator
def crashing(y):
    if y[1] > 3.5:
        ctypes.string_at(0)
    return y[1]

@mcsim.estimator
def aborting(y):
    if y[1] > 3.5:
        abort()
    return y[1]

@mcsim.estimator
def at_once(y):
    return len(ctypes.string_at(0))

@mcsim.process
def broken_process(noise):
    return noise + len(ctypes.string_at(0))
"""
STUDY = "code: own.py\nprocess: dar\nn: 20\nreplications: 1e5\nprogress: false\noutput: out\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "s.yaml").write_text(STUDY)
    return tmp_path


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, finish(process)
        time.sleep(0.02)


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@unix_only
def test_ctrl_c_stops_a_compiled_loop_in_a_script(folder):
    process = subprocess.Popen(
        [sys.executable, "-c", "import mcsim; mcsim.run('s.yaml', statistics='endless', n_jobs=1)"],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=hear_ctrl_c,
    )

    def is_stuck():
        before = set(folder.glob("*.trail"))
        time.sleep(0.5)
        with suppress(OSError):
            return any(b'"first": null' not in file.read_bytes() for file in before)

    wait_for(is_stuck, process)
    process.send_signal(signal.SIGINT)
    said = finish(process).err
    assert said.endswith("KeyboardInterrupt\n")
    assert "plain Python" not in said
    assert not list(folder.glob("mcsim-*"))


@unix_only
def test_a_command_stops_even_while_its_main_thread_is_outside_python():
    code = (
        "import ctypes\nfrom mcsim.cli._interrupt import stopping_promptly\n"
        "libc, lock = ctypes.CDLL(None), ctypes.create_string_buffer(128)\n"
        "libc.pthread_mutex_init(lock, None), libc.pthread_mutex_lock(lock)\n"
        "with stopping_promptly():\n"
        " import joblib\n joblib.Parallel(2)([joblib.delayed(abs)(1)])\n"  # Its workers stay.
        " print(flush=True)\n libc.pthread_mutex_lock(lock)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", code], **pipes)
    process.stdout.readline()
    time.sleep(0.3)
    process.terminate()
    outcome = finish(process)
    assert (outcome.code, outcome.err.strip()) == (143, STOPPED)


@unix_only
def test_ctrl_c_at_a_terminal_is_the_parents_to_answer(folder):
    words = "statistics=lm", "n=2000", "replications=1e7", "backend=processes", "n_jobs=2"
    process = start(
        "run", "s.yaml", *words, cwd=folder, start_new_session=True, preexec_fn=hear_ctrl_c
    )
    wait_for(lambda: list(folder.glob("out/parts/*.part")), process)
    os.killpg(process.pid, signal.SIGINT)
    outcome = finish(process)
    assert outcome.code == 130
    assert outcome.err.endswith(f"{STOPPED}\n")
    assert "Traceback" not in outcome.err


@unix_only
def test_workers_end_with_a_parent_that_is_killed(folder):
    words = "statistics=lm", "n=2000", "replications=1e7", "backend=processes", "n_jobs=2"
    process = start("run", "s.yaml", *words, cwd=folder)
    wait_for(lambda: list(folder.glob("out/parts/*.part")), process)
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    finish(process)  # It returns once no child holds the pipes.
    assert len(children) >= 2
    alive = psutil.wait_procs(children, timeout=2)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


@unix_only
@pytest.mark.parametrize(
    ("name", "keys", "code", "cause"),
    [
        ("crashing", ["n_jobs=2", "compile=false"], 2, "segmentation fault"),
        ("aborting", ["n_jobs=2", "backend=threads"], -signal.SIGABRT, "aborted"),
    ],
    ids=["in a worker process", "in the run's own process"],
)
def test_a_crash_names_the_function(name, keys, code, cause, folder):
    outcome = finish(start("run", "s.yaml", f"statistics=[harmless,{name}]", *keys, cwd=folder))
    message = outcome.err.splitlines()[-1]
    assert outcome.code == code
    assert f"Your function {name} crashed near replication" in message
    assert cause in message
    assert "Traceback" not in outcome.err


@unix_only
def test_a_background_job_goes_on_ignoring_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with stopping_promptly():
            assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN
            assert signal.getsignal(signal.SIGTERM) != signal.SIG_DFL
    finally:
        signal.signal(signal.SIGINT, before)


@unix_only
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (["statistics=[harmless,at_once]"], "Your function at_once crashed"),
        (["statistics=harmless", "process=broken_process"], "in broken_process"),
    ],
)
def test_a_crash_before_the_first_replication_names_the_function(keys, words, folder):
    outcome = finish(start("run", "s.yaml", *keys, cwd=folder))
    assert outcome.code == -signal.SIGSEGV
    assert words in outcome.err
