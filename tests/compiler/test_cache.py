import pytest
from support import finish, start

from mcsim.compiler._fingerprint import fingerprint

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


def define(source):
    namespace = {"__name__": "notebook"}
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
