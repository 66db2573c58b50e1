"""Every built-in says where each of its arguments comes from."""

import pytest

import mcsim
from mcsim.catalogue._binding import bind
from mcsim.catalogue._define import make_definition
from mcsim.catalogue._parameters import REQUIRED, Prepared, read_parameters
from mcsim.catalogue._registry import builtins

BUILTINS = [
    definition
    for kind in ("process", "law", "statistic", "bootstrap")
    for definition in builtins(kind).values()
]


@pytest.mark.parametrize("definition", BUILTINS, ids=lambda each: f"{each.kind}-{each.name}")
def test_prepare_supplies_just_the_arguments_that_are_marked(definition):
    required = [name for name, each in definition.parameters.items() if each.default is REQUIRED]
    assert required in ([], ["nu"])
    bound = bind(definition, dict.fromkeys(required, 1.0), 100)
    functions = [definition.function, *(step.function for step in definition.inputs.steps)]
    arguments = [each for function in functions for each in read_parameters(function).values()]
    # The engine tells a bootstrap scheme whether it resamples differences.
    marked = {each.name for each in arguments if each.prepared} - {"differences"}
    added = bound.arguments().keys() - bound.values.keys()
    assert marked - bound.values.keys() == added & {each.name for each in arguments}


def test_an_unmarked_argument_is_an_option_though_there_is_a_prepare():
    def kernel(y, scale: float, weight: Prepared[float]):
        return y[0] * scale * weight

    definition = make_definition("statistic", "own", kernel, prepare=lambda n: {"weight": 1 / n})
    assert bind(definition, {"scale": 2}, 4).arguments()["weight"] == 0.25
    with pytest.raises(mcsim.ConfigError, match=r"own\.scale is missing"):
        bind(definition, {}, 4)
    with pytest.raises(mcsim.ConfigError, match="no parameter 'weight'"):
        bind(definition, {"scale": 2, "weight": 1}, 4)
