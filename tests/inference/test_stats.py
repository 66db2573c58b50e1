"""`mcsim.stats` is written out, so it must be kept in step with the catalogue."""

import inspect
import re

import numpy as np
import pytest

import mcsim
from mcsim.catalogue._parameters import plain
from mcsim.catalogue._registry import builtins

USABLE = {name: d for name, d in builtins("statistic").items() if d.computes.applies_to_data}
SHARED = {"y", "column", "critical_values", "monte_carlo", "null", "bootstrap", "seed"}


def test_it_has_each_statistic_that_applies_to_data():
    assert sorted(mcsim.stats.__all__) == sorted([*USABLE, "confidence_set"])


@pytest.mark.parametrize("name", USABLE)
def test_a_function_has_its_statistics_options_and_passes_each_on(name, monkeypatch):
    definition, function = USABLE[name], getattr(mcsim.stats, name)
    own = {k: p for k, p in inspect.signature(function).parameters.items() if k not in SHARED}
    expected = {each.name: plain(each.default) for each in definition.listed}
    expected |= dict.fromkeys(definition.inputs.needs, inspect.Parameter.empty)
    assert {key: plain(parameter.default) for key, parameter in own.items()} == expected
    apply = "test" if definition.tail else "fit"
    monkeypatch.setitem(
        inspect.unwrap(function).__globals__, apply, lambda *given, **options: (*given, options)
    )
    options = {key: key for key in [*own, "column"]}
    assert function("y", **options) == ("y", definition, options)


@pytest.mark.parametrize("name", mcsim.stats.__all__)
def test_a_docstring_is_complete(name):
    function = getattr(mcsim.stats, name)
    text = inspect.getdoc(function)
    listed = " ".join(re.findall(r"^(\w.*?) : ", text, re.MULTILINE))
    assert {*inspect.signature(function).parameters} <= {*re.findall(r"\w+", listed)}
    assert f"mcsim.stats.{name}(" in text.partition("\nExamples\n")[2]
    assert "\nReturns\n" in text
    if name in USABLE and USABLE[name].tail:
        words = " ".join(text.split())
        assert all(part in words for part in ("null hypothesis", "alternative", "$", "References"))


@pytest.mark.usefixtures("as_a_user")
def test_a_users_function_of_the_same_name_leaves_it_alone():
    walk = np.random.default_rng(1).standard_normal(50).cumsum()
    before = mcsim.stats.dickey_fuller(walk).statistic
    with pytest.warns(mcsim.McsimWarning, match="hides the built-in"):
        mcsim.statistic(name="dickey_fuller")(lambda y: 7.0)
    assert mcsim.stats.dickey_fuller(walk).statistic == before
