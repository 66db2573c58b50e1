import pydoc
import re
import sys
import types

import pytest

import mcsim
from mcsim._messages import notice
from mcsim.engine._progress import progress_bar
from mcsim.study._keys import StudyKeys
from mcsim.study._study import KEYS


@pytest.mark.parametrize("name", ["run", "plan"])
def test_help_names_and_types_every_key(name):
    text = pydoc.render_doc(getattr(mcsim, name), renderer=pydoc.plaintext)
    described = ", ".join(re.findall(r"^    ([\w, ]+) : \S", text, re.MULTILINE)).split(", ")
    assert set(described) - {"study"} == set(StudyKeys.__annotations__) == set(KEYS)


def test_a_notebook_gets_one_drawn_bar_that_is_updated_in_place(monkeypatch, capsys):
    shown = []
    handle = types.SimpleNamespace(update=lambda content, raw: shown.append(("update", content)))
    shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=None))
    display = types.SimpleNamespace(
        display=lambda content, **_: shown.append(("new", content)) or handle
    )
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    with progress_bar("a <b> study", 10, True) as bar:
        bar.update(5)
        bar.refresh()
        bar.update(5)
    assert [how for how, _ in shown] == ["new", "update"]
    assert shown[0][1]["text/html"].startswith(
        '<progress value="0.5000" max="1"></progress> a &lt;'
    )
    assert "100%" in shown[1][1]["text/html"]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(5.6e-5, "under 2 seconds"), (91, "about 91 seconds"), (1.234e11, "about 1,400,000 days")],
)
def test_a_dry_run_gives_its_time_in_words(seconds, text):
    assert f"time          {text} on 1 worker\n" in str(mcsim.Plan(1, 1, 1, seconds, 0))


def test_a_bar_that_a_message_draws_early_ends_its_line(capsys):
    with progress_bar("study", 10, True) as bar:
        notice("A word")
        bar.update(10)
    said = capsys.readouterr().err
    assert said.endswith("\n")
    assert "100%" in said.splitlines()[-1]
