"""Random programs, on ordinary and awkward series, against NumPy."""

import math
import runpy

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from tracing import in_python, normals, on_lanes

from mcsim.compiler.tracer import CannotTrace

# These round exactly as NumPy's do, so any nesting of them must give the same value.
VECTORS = [
    *("({v} + {v})", "({v} - {s})", "({s} * {v})", "({v} / {v})", "(-{v})", "abs({v})"),
    *("({v} ** 2)", "np.sqrt({v} * 1.0)", "({v} > {s})", "({v} == {v})", "({v} // {s})"),
    *("({v} % {s})", "np.where({v} < {v}, {v}, {s})", "np.maximum({v}, {v})", "np.sign({v})"),
    *("{v}[::-1]", "np.roll({v}, 3)", "np.r_[{s}, {v}[:-1]]", "np.cumsum({v})", "np.sort({v})"),
    *("np.diff({v}, prepend={s})", "np.floor({v})", "np.clip({v}, -5, 5).astype(int)"),
    *("{v}.reshape(4, 4).T.ravel()", "np.argsort({v}, kind='stable')", "{v}[np.argsort(y)]"),
    *("np.maximum.accumulate({v})", "({v} if {s} > {s} else {v})", "({v} ** 0 * {s})"),
]
SCALARS = [
    *("({s} + {s})", "({s} - {s})", "({s} * {s})", "({s} / {s})", "({s} // {s})", "({s} < {s})"),
    *("{v}[2]", "{v}.max()", "{v}.argmin()", "np.median({v})", "np.sum({v} > 0)", "float({s})"),
    *("int({s})", "max({s}, {s})", "min({v})", "math.sqrt({s})", "{v}[np.argmax({v})]"),
    *("({s} and {s})", "round({s})", "({s} * 2**40)"),
]
# These round differently, so they come last, where nothing can magnify that.
ENDINGS = [
    *("{v}", "{s}", "np.sum({v} * {v})", "np.abs({v} * 1.0).mean()", "np.exp({v} * 1.0)"),
    *("np.log({v} * 1.0)", "{v} ** 3", "{s} ** -2", "np.tanh({v} * 1.0)", "{v} ** {s}"),
]
LEAVES = {"v": ["y", "y", "np.arange(16)", "(y > 0)"], "s": ["y[0]", "y[5]", "2", "-1", "0", "0.5"]}


@st.composite
def expressions(draw):
    def fill(template, depth):
        first, *pieces = template.split("{")
        for piece in pieces:
            deeper = VECTORS if piece[0] == "v" else SCALARS
            options = deeper if depth and draw(st.integers(0, 3)) else LEAVES[piece[0]]
            first += fill(draw(st.sampled_from(options)), depth - 1) + piece[2:]
        return first

    return fill(draw(st.sampled_from(ENDINGS)), 3)


def awkward_series():
    series = normals(16)
    series[8:12] = np.round(series[8:12]) + 0.0
    series[12], series[13] = 0.0, 1.0
    series[14] *= 1e150
    series[15] *= 1e-150
    return series


@pytest.mark.slow
@settings(max_examples=400)
@given(expressions())
def test_a_lane_gives_numpys_value_or_is_left_to_it(expression):
    function, series = eval(f"lambda y: {expression}", {"np": np, "math": math}), awkward_series()
    try:
        values, left = on_lanes(function, series)
    except CannotTrace:
        assume(False)
    for found, expected, is_left in zip(values, in_python(function, series), left, strict=True):
        if not is_left:
            assert expected is not None
            np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-300)


STATEMENTS = [
    *("{x} += {s} * {s}", "{x} = {s} - {s}", "{x} = max({s}, {s})", "{x} = np.sqrt(abs({s}))"),
    *("{x} = {s} / (1 + {s} * {s})", "{x} = {s} if {s} > {s} else {s}", "y[t] = {s} + {s}"),
]


@st.composite
def loops_over_time(draw):
    lines = []
    for line in draw(st.lists(st.sampled_from(STATEMENTS), min_size=1, max_size=6)):
        line = line.replace("{x}", draw(st.sampled_from("abc")))
        while "{s}" in line:
            line = line.replace(
                "{s}", draw(st.sampled_from([*"abc", "y[t]", "y[t - 1]", "0.5"])), 1
            )
        lines.append(f"        {line}\n")
    head = "def loop(y):\n    a, b, c = y[:3]\n    for t in range(1, len(y)):\n"
    return f"{head}{''.join(lines)}    return np.r_[a, b, c, y]\n"


@settings(max_examples=25)
@given(source=loops_over_time())
def test_a_loop_over_time_gives_pythons_value(source, tmp_path_factory):
    path = tmp_path_factory.mktemp("loop") / "loop.py"
    path.write_text(f"import numpy as np\n{source}")
    function, series = runpy.run_path(str(path))["loop"], normals(150)
    values, left = on_lanes(function, series)
    assert not left.any()
    np.testing.assert_array_equal(values, in_python(function, series))
