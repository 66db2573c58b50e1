"""What an editor or a type checker sees of mcsim."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mcsim

PACKAGE = Path(mcsim.__file__).parent
# A line's comment is a pattern for what mypy must say of it. It must say nothing of the others.
PROGRAM = """\
import numpy as np
import mcsim

@mcsim.statistic(tail="left", null="p_value")
def smallest(y: np.ndarray, skip: int = 0) -> float:
    return float(y[skip:].min())

@mcsim.process
def walk(noise: np.ndarray) -> np.ndarray:
    return np.cumsum(noise)

@mcsim.interval(truth=lambda phi: phi)
def ends(y: np.ndarray) -> tuple[float, float]:
    return 0.0, 1.0

y = walk(np.ones(50))
reveal_type(smallest(y))  # float"
reveal_type(ends(y))  # tuple.*float
smallest(y, skip="one")  # arg-type
mcsim.statistic(tail="upper")  # overload
mcsim.no_such_function(y)  # attr-defined
mcsim.stats.no_such_test(y)  # attr-defined
result: mcsim.Result = mcsim.run({"process": walk, "n": 50, "statistics": smallest})
table: mcsim.Table = result.table()
reveal_type(table.to_latex())  # str"
reveal_type(mcsim.test(y, "lm").pvalue)  # float"
reveal_type(mcsim.stats.lm(y))  # TestResult
reveal_type(mcsim.fit(y, "dar"))  # FitResult
reveal_type(mcsim.plan("examples/unit_root"))  # Plan
"""


@pytest.mark.slow
def test_mypy_checks_a_users_program(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    # Libraries are left out, since reading their types takes most of a minute.
    flags = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "--no-error-summary", "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(PACKAGE.parent), "PYTHONPATH": ""},
        capture_output=True,
        text=True,
    )
    for number, line in enumerate(PROGRAM.splitlines(), 1):
        said = "\n".join(re.findall(rf"^program.py:{number}: (.*)", checked.stdout, re.MULTILINE))
        expected = line.partition("  # ")[2]
        assert re.search(expected, said) if expected else not said, (line, said, checked.stderr)


def test_editors_see_every_public_name_where_it_lives():
    tree = ast.parse((PACKAGE / "__init__.py").read_text())
    homes = {
        alias.name: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mcsim")
        for alias in node.names
    }
    assert sorted(homes) == sorted(mcsim.__all__)
    for name, home in homes.items():
        assert getattr(mcsim, name) is getattr(sys.modules[home], name)


@pytest.mark.parametrize("name", [name for name in mcsim.__all__ if name != "__version__"])
def test_a_public_name_documents_its_parameters(name):
    public = getattr(mcsim, name)
    text = inspect.getdoc(public)
    assert text
    if inspect.isfunction(public):
        headings = " ".join(re.findall(r"^(\S.*?)(?: : .*)?\n {4}\S", text, re.MULTILINE))
        assert {*inspect.signature(public).parameters} <= {*re.findall(r"\w+", headings)}
        assert "Returns\n-------" in text
