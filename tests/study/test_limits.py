"""A small config that stands for a huge one is refused by its limit, before it is built."""

import pytest
from support import WALK, cli

import mcsim
from mcsim.study._config import load_config

STUDY = "process: dar\nn: 25\nstatistics: lm\n"


def tenfold(first, later):
    """Ten keys, each of which uses the one before it ten times."""
    return f"a0: {first}\n" + "".join(f"a{k + 1}: {later(k)}\n" for k in range(9))


ALIASES = tenfold("&a0 [1]", lambda k: f"&a{k + 1} [{f'*a{k}, ' * 10}]")
MERGES = tenfold("&a0 {x: 1}", lambda k: f"&a{k + 1} {{<<: [{f'*a{k}, ' * 10}]}}")
TEXTS = tenfold("x", lambda k: "'" + f"${{a{k}}}" * 10 + "'")
LISTS = tenfold("[1]", lambda k: "[" + f"'${{a{k}}}', " * 10 + "]")
NESTED = {
    f"g/f{k}.yaml": "defaults: [" + "".join(f"/g/f{k + 1}@p{j}, " for j in range(10)) + "_self_]"
    for k in range(9)
}


@pytest.mark.parametrize(
    ("files", "override", "words"),
    [
        ({"s.yaml": MERGES}, "", "expands past the limit of 4,000,000"),
        ({"s.yaml": TEXTS}, "", "a6: ${...} expands past the limit of 100,000 characters"),
        ({"s.yaml": LISTS}, "", "expands past the limit of 50,000 values"),
        ({"s.yaml": "a: ${b}\nb: ${a}"}, "", "Recursive"),
        ({"s.yaml": "a: {b: '${a}'}"}, "", "a.b: Interpolation to parent"),
        ({"s.yaml": "a: '" + "${n}" * 101 + "'"}, "", "limit of 100 uses"),
        ({"s.yaml": "seed: " + "9" * 5000}, "", "at most 100 digits"),
        ({"s.yaml": "seed: !!int x"}, "", "does not fit its !!tag"),
        ({"s.yaml": "title: " + "x" * 100_001}, "", "limit of 100,000 characters"),
        ({"s.yaml": "defaults: [{g: big}]", "g/big.yaml": ALIASES}, "", "big.yaml expands past"),
        ({"s.yaml": "defaults: [g/f0]", "g/f9.yaml": "x: 1"} | NESTED, "", "limit of 100 files"),
        ({"s.yaml": "defaults: [g/a]", "g/a.yaml": "defaults: [/g/a]"}, "", "includes itself"),
        ({"process/big.yaml": ALIASES}, "process=big", "big.yaml expands past"),
        ({"experiment/e.yaml": f"# @package _global_\n{TEXTS}"}, "+experiment=e", "expands past"),
        ({}, "grid.phi=range(0,1,0)", "a step other than 0"),
        ({}, "grid.phi=range(0,inf)", "finite numbers"),
        ({}, "grid.phi=range(1,0)", "range is empty"),
        ({}, "grid.phi=sort(range(0,1,1e-300))", "limit of 100,000"),
        ({}, "grid.phi=interval(0,1)", "must list its values"),
        ({}, "grid.phi=" + "[" * 3000 + "]" * 3000, "limit of 20 levels"),
        ({}, "a" + ".a" * 3000 + "=1", "limit of 20 levels"),
        ({}, "seed=" + "9" * 5000, "Cannot read the override"),
    ],
    ids=range(22),
)
def test_it_exits_2_with_one_message(files, override, words, tmp_path):
    for name, text in (files | {"s.yaml": STUDY + files.get("s.yaml", "")}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    outcome = cli("run", tmp_path / "s.yaml", *override.split(), "--cfg")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1), outcome.err[:500]
    assert words in outcome.err
    assert len(outcome.err) < 600


def test_python_values_have_the_same_limits():
    circle = []
    circle.append(circle)
    with pytest.raises(mcsim.ConfigError, match="limit of 20 levels"):
        load_config(WALK | {"cells": circle})
    for huge in (range(10**12), range(10**30)):
        with pytest.raises(mcsim.ConfigError, match="limit of 4,000,000 values"):
            load_config(WALK, grid={"n": huge})
