import time

import numba
import pytest
from support import finish, start

from mcsim.compiler._fingerprint import fingerprint
from mcsim.engine._buffer import Buffer
from mcsim.engine._driver import Program, drive
from mcsim.engine._form import Form
from mcsim.engine._stage import Kernel, Stage

STUDY = """
code: own.py
process: dar
n: 20
statistics: [shifted]
measures: [mean]
replications: 50
"""
OWN = """
import helper
import mcsim

@mcsim.estimator
def shifted(y):
    return 0 * y[0] + helper.shift()
"""


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file_is_never_served_stale(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "own.py").write_text(OWN)
    outcomes = []
    for shift in (111, 222, 222):
        (tmp_path / "helper.py").write_text(f"SHIFT = {shift}\ndef shift():\n    return SHIFT\n")
        outcomes.append(finish(start("run", "study.yaml", "output=out", cwd=tmp_path)))
        assert str(shift) in outcomes[-1].out
        assert "plain Python" not in outcomes[-1].err
    assert "Reusing" not in outcomes[1].err
    assert "Reusing 50 of 50" in outcomes[2].err
    fresh = finish(start("run", "study.yaml", "output=other", cwd=tmp_path))
    assert fresh.code == 0
    assert "Compiling" not in fresh.err


def define(source, module="notebook"):
    namespace = {"__name__": module}
    exec(source, namespace)
    return namespace["f"]


BASE = "import numpy as np\nT = np.ones(2)\ndef g(): return 1\ndef f(y, k=2): return g() + T[0] * k"


@pytest.mark.parametrize(
    ("old", "new"), [("return 1", "return 2"), ("ones", "zeros"), ("k=2", "k=3"), ("+ T", "- T")]
)
def test_the_fingerprint_follows_helpers_constants_and_defaults(old, new):
    assert fingerprint(define(BASE)) != fingerprint(define(BASE.replace(old, new)))


def test_the_fingerprint_ignores_comments_and_line_numbers():
    assert fingerprint(define(BASE)) == fingerprint(define(f"# note\n\n{BASE}"))


@pytest.mark.parametrize(
    "source",
    [
        "class C:\n _k = K\ndef f(y): return C()._k",
        "class C:\n @staticmethod\n def _g(): return K\ndef f(y): return C._g()",
        "class C:\n @classmethod\n def _g(cls): return K\ndef f(y): return C._g()",
        "class C:\n @functools.cached_property\n def g(self): return K\ndef f(y): return C().g",
        "class C:\n __slots__ = 'k',\nc = C()\nc.k = K\ndef f(y): return c.k",
        "def f(y): return f.k\nf.k = K",
        "G = K\nv = types.SimpleNamespace(g=lambda: G)\ndef f(y): return v.g()",
        "G = K\n@numba.njit\ndef g(): return G\ndef f(y): return g()",
        "L = [K]\nL.append(L)\ndef f(y): return L[0]",
        "M = np.ma.array([1, 2], mask=[0, K - 1])\ndef f(y): return M.sum()",
        "D = pandas.DataFrame({'a': [K]})\ndef f(y): return D.a[0]",
    ],
)
def test_the_fingerprint_sees_what_is_private_or_inside_an_object(source):
    source = f"import functools, types, numba, pandas, numpy as np\n{source}"
    first, same, edited = (define(source.replace("K", k), "__main__") for k in "112")
    assert fingerprint(first) == fingerprint(same) != fingerprint(edited)


def test_the_fingerprint_ignores_the_state_of_a_frozen_distribution():
    function = define("from scipy import stats\nT = stats.t(5)\ndef f(y): return T.rvs()")
    before = fingerprint(function)
    function(None)
    assert fingerprint(function) == before


SCALE = 1.0


@numba.njit
def scale():
    return SCALE


def scaled(y):
    return scale()


def compiled_value(function):
    """What numba's entry point gives, with no check against Python."""
    series = Buffer.allocate(1, 4)
    kernel = Kernel("own", function, fingerprint(function), lanes=False, builtin=False)
    stage = Stage(kernel, {"y": series}, 4, "numbers", 1)
    stage.take(Form("numba"))
    drive(Program(4, [stage], results={0: (stage, series)}), 0, 1)
    return stage.target.array[0, 0]


@pytest.mark.slow
def test_the_old_constant_of_an_njit_helper_never_enters_the_cache(monkeypatch):
    assert scale() == 1
    monkeypatch.setitem(globals(), "SCALE", 2.0)
    assert scale() == 1
    assert compiled_value(scaled) == 2


@pytest.mark.slow
def test_a_worker_without_the_user_s_module_loads_the_cached_kernel(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    own = """
import mcsim

@mcsim.estimator
def shifted(y):
    x = abs(y[0])
    while x < 1000:
        x = 2 * x + 1
    return x + {}
"""
    (tmp_path / "own.py").write_text(own.format(time.time()))  # Code that no cache holds yet.
    words = "run", "study.yaml", "backend=processes"
    disabled = {"NUMBA_DISABLE_JIT": "1"}
    debugged = finish(start(*words, "n_jobs=1", cwd=tmp_path, environment=disabled))
    assert "plain Python: NUMBA_DISABLE_JIT is set" in debugged.err
    logging = {"NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}
    outcome = finish(start(*words, "n_jobs=2", "output=o", cwd=tmp_path, environment=logging))
    assert "through numba" in outcome.err
    [saved] = [line.split(" to ")[1] for line in outcome.out.splitlines() if "data saved" in line]
    assert f"data loaded from {saved}" in outcome.out
