"""The commands on a user's data file: test and fit."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from mcsim._errors import ConfigError, suggest
from mcsim._messages import notice
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._registry import find
from mcsim.cli._parser import add_overrides
from mcsim.cli._reading import add_reading_flags, read_file
from mcsim.cli._values import print_json, read_pairs, split_names
from mcsim.files._read import Data
from mcsim.inference._apply import find_model, fit, test
from mcsim.study._code import import_code
from mcsim.study._config import load_config


def _shared_flags(parser: ArgumentParser) -> None:
    add_reading_flags(parser)
    add_overrides(parser, "options of the statistic, as `mcsim list` shows them")
    add = parser.add_argument
    add("--regressors", action="append", default=[], metavar="NAME[:TRANSFORM][:lagK],...")
    add("--control", metavar="NAME", help="the column of the control, for tracking statistics")
    add("--code", action="append", metavar="FILE", help="a Python file with your own statistic")
    add("--format", choices=("text", "json"), default="text")


def test_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim test gdp.csv --statistic lm --transform log"
    _shared_flags(parser)
    add = parser.add_argument
    add("--statistic", action="append", required=True, metavar="NAME,...")
    add("--monte-carlo", type=int, metavar="B", help="simulate the p-value B times")
    add("--null", metavar="PROCESS", help='as in "{name:ar1_ar1,theta:0.5}"')
    add("--seed", type=int, default=1)


def fit_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim fit rate.csv --model dar"
    _shared_flags(parser)
    parser.add_argument("--model", required=True, metavar="NAME")


def _read(arguments: Namespace, definitions: list[Definition]) -> tuple[Data, list[dict[str, Any]]]:
    """The data, and for each definition those of the options that it has."""
    regressors, control = (
        split_names(arguments.regressors),
        [arguments.control] * bool(arguments.control),
    )
    options = read_pairs(arguments.overrides)
    takes = [{*(each.name for each in d.listed), *d.needs} for d in definitions]
    for names, definition in zip(takes, definitions, strict=True):
        names.update(["critical_values"] * bool(definition.tail))
        if regressors and "regressors" not in names:
            raise ConfigError(f"{definition.name} takes no --regressors.")
    for name in {*options, *["control"] * len(control)}.difference(*takes):
        raise ConfigError(f"There is no option '{name}' here. {suggest(name, set().union(*takes))}")
    data = read_file(arguments, regressors + control)
    if regressors:
        options["regressors"] = data.regressors.iloc[:, : len(regressors)]
    if control:
        options["control"] = data.regressors.iloc[:, -1]
    (notice if arguments.format == "json" else print)(data.describe())
    return data, [{k: v for k, v in options.items() if k in names} for names in takes]


def test_command(arguments: Namespace) -> None:
    import_code(arguments.code, Path())
    definitions = [
        find("statistic", name, "--statistic") for name in split_names(arguments.statistic)
    ]
    data, options = _read(arguments, definitions)
    null = arguments.null and load_config({}, [f"process={arguments.null}"]).keys["process"]
    shared = {"monte_carlo": arguments.monte_carlo, "null": null, "seed": arguments.seed}
    results = [
        test(data.values, d, **shared, **own) for d, own in zip(definitions, options, strict=True)
    ]
    if arguments.format == "text":
        print("", *results, sep="\n")
        return
    print_json(
        [
            {
                "statistic": result.name,
                "value": result.statistic,
                "p_value": result.pvalue,
                "observations": result.nobs,
                "critical_values": result.critical_values,
                "distribution": result.distribution,
                "p_value_mcse": result.pvalue_mcse,
                "parts": {k: {"value": v, "p_value": p} for k, (v, p) in result.parts.items()},
                "null": result.null_hypothesis,
                "alternative": result.alternative_hypothesis,
                "data": data.describe(),
            }
            for result in results
        ]
    )


def fit_command(arguments: Namespace) -> None:
    import_code(arguments.code, Path())
    definition = find_model(arguments.model)
    data, (options,) = _read(arguments, [definition])
    result = fit(data.values, definition, **options)
    if arguments.format == "text":
        print("", result, sep="\n")
        return
    print_json(
        {
            "model": result.name,
            "estimates": result.params.to_dict(),
            "standard_errors": result.std_err.to_dict(),
            "log_likelihood": result.loglikelihood,
            "observations": result.nobs,
            "data": data.describe(),
        }
    )
