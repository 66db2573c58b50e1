import io
import math

import pytest
from support import cli

from mcsim import _messages
from mcsim.catalogue._registry import builtins
from mcsim.cli._docstrings import without_markup


@pytest.mark.parametrize("width", [50, 80])
def test_the_list_fits_the_terminal_and_breaks_no_word(width, monkeypatch):
    words = cli("list").out.split()
    monkeypatch.setenv("COLUMNS", str(width))
    narrow = cli("list").out
    assert max(map(len, narrow.splitlines())) <= width
    assert narrow.split() == words


def test_each_entry_fits_the_terminal_and_has_no_latex(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for kind in ("process", "law", "statistic", "bootstrap"):
        for name in builtins(kind):
            out = cli("list", name).out
            assert max(map(len, out.splitlines())) <= 80, name
            assert "$" not in out, name
            assert "\\" not in out, name


def test_an_option_is_explained_in_its_own_terms():
    options = " ".join(cli("list", "two_sided").out.split())
    restrictions = options[options.index("restrictions=null") : options.index("order=null")]
    assert "each restriction" in restrictions
    assert "each observation" not in restrictions


def test_measures_and_the_options_of_groups_are_listed():
    assert "less the true value" in cli("list", "bias").out
    assert "name: dar" in cli("list", "random_walk").out
    assert "Did you mean 'random_walk" in cli("list", "random_wlk").err


def test_formulas_read_as_typed():
    latex = r"It is $\frac{\sum_{t=1}^n y_{t-1}}{\sqrt{n}} \le \hat\rho$."
    assert without_markup(latex) == "It is (sum_(t=1)^n y_(t-1)) / (sqrt(n)) <= rho-hat."


@pytest.mark.parametrize(("is_terminal", "lines"), [(True, 0), (False, 1)])
def test_compile_notices_share_one_line(is_terminal, lines, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(_messages.compiling, "_last_ended", -math.inf)
    for name in ("dar", "lm", "kpss"):
        with _messages.compiling(name):
            assert "Compiling" in stream.getvalue()
    assert stream.getvalue().count("\n") == lines
