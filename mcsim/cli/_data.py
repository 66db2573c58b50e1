"""The commands on a user's data file: test and fit."""

import contextlib
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from mcsim._errors import ConfigError, DataError, suggest
from mcsim._messages import notice, wrap
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._registry import find
from mcsim.cli._parser import add_overrides
from mcsim.cli._reading import add_reading_flags, read_file
from mcsim.cli._values import print_json, read_pairs, split_names
from mcsim.files._read import Data
from mcsim.inference._apply import find_model, fit, test
from mcsim.inference._dar_fit import DarFitResult
from mcsim.inference._outcomes import TestResult
from mcsim.study._code import import_code

#: As the command line gives them. `test` and `fit` check their types.
Typed: TypeAlias = dict[str, Any]

_OF_EVERY_TEST = ("critical_values", "bootstrap", "monte_carlo", "null", "seed")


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
    add("--bootstrap", metavar="SCHEME", help='as in wild or "{name:iid,differences:true}"')
    add("--seed", type=int, help="of the simulation or the bootstrap; by default 1")


def fit_flags(parser: ArgumentParser) -> None:
    parser.epilog = "example: mcsim fit rate.csv --model dar"
    _shared_flags(parser)
    parser.add_argument("--model", required=True, metavar="NAME")


def _options(arguments: Namespace) -> Typed:
    """key=value, where a dotted key such as bootstrap.draws adds to the key before the dot."""
    flags = {name: getattr(arguments, name, None) for name in _OF_EVERY_TEST}
    pairs = [f"{name}={value}" for name, value in flags.items() if value is not None]
    options = read_pairs(pairs + arguments.overrides)
    for key in [key for key in options if key.startswith(("bootstrap.", "null."))]:
        name, _, inner = key.partition(".")
        outer = options.get(name, {})
        options[name] = {
            **(outer if isinstance(outer, dict) else {"name": outer}),
            inner: options.pop(key),
        }
    return options


def _read(arguments: Namespace, definitions: list[Definition]) -> tuple[Data, list[Typed]]:
    """The data, and for each definition those of the options that it has."""
    regressors = split_names(arguments.regressors)
    control = [arguments.control] if arguments.control else []
    options, takes = _options(arguments), []
    for definition in definitions:
        names = {"column", *(each.name for each in definition.listed), *definition.inputs.needs}
        takes.append(names.union(_OF_EVERY_TEST) if definition.tail else names)
        if regressors and "regressors" not in names:
            raise ConfigError(f"{definition.name} takes no --regressors.")
    known = set().union(*takes)
    unknown = [name for name in [*options, *(["control"] if control else [])] if name not in known]
    if unknown:
        raise ConfigError(f"There is no option '{unknown[0]}' here. {suggest(unknown[0], known)}")
    data = read_file(arguments, regressors + control)
    if regressors:
        options["regressors"] = data.regressors.iloc[:, : len(regressors)]
    if control:
        options["control"] = data.regressors.iloc[:, -1]
    if arguments.format == "json":
        notice(data.describe())
    else:
        print(wrap(data.describe(), indent="  "))
    return data, [{k: v for k, v in options.items() if k in names} for names in takes]


def _samples(data: Data, definition: Definition, options: Typed) -> list[pd.Series | pd.DataFrame]:
    """A test of one series runs on each of several columns in turn."""
    several = isinstance(data.values, pd.DataFrame)
    if several and definition.computes.columns == "one" and "column" not in options:
        return [series for _, series in data.values.items()]
    if not several and definition.computes.columns == "several":
        raise ConfigError(f"{definition.name} needs at least two series: use --column A,B.")
    return [data.values]


def test_command(arguments: Namespace) -> None:
    import_code(arguments.code, Path())
    definitions = [
        find("statistic", name, "--statistic") for name in split_names(arguments.statistic)
    ]
    data, options = _read(arguments, definitions)
    records = []
    for definition, own in zip(definitions, options, strict=True):
        for sample in _samples(data, definition, own):
            result = test(sample, definition, **own)
            column = None if sample is data.values else str(sample.name)
            records.append(_record(result) | {"column": column, "data": data.describe()})
            if arguments.format == "text":
                # Standard error has had the warnings.
                name = result.name if column is None else f"{result.name} on {column}"
                print("", replace(result, name=name, warnings=()), sep="\n", flush=True)
    if arguments.format == "json":
        print_json(records)


def _record(result: TestResult) -> dict[str, object]:
    critical = result.part_critical_values
    return {
        "statistic": result.name,
        "value": result.statistic,
        "p_value": result.pvalue,
        "observations": result.nobs,
        "critical_values": result.critical_values,
        "distribution": result.distribution,
        "p_value_mcse": result.pvalue_mcse,
        "p_value_floor": result.pvalue_floor,
        "parts": {
            name: {"value": value, "p_value": p, "critical_values": critical.get(name, {})}
            for name, (value, p) in result.parts.items()
        },
        "extras": result.extras,
        "null": result.null_hypothesis,
        "alternative": result.alternative_hypothesis,
        "assumptions": result.assumptions,
        "warnings": result.warnings,
    }


def fit_command(arguments: Namespace) -> None:
    import_code(arguments.code, Path())
    definition = find_model(arguments.model)
    data, (options,) = _read(arguments, [definition])
    result = fit(data.values, definition, **options)
    if arguments.format == "text":
        print("", result, sep="\n")
        return
    record = {
        "model": result.name,
        "estimates": result.params.to_dict(),
        "standard_errors": result.std_err.to_dict(),
        "log_likelihood": result.loglikelihood,
        "observations": result.nobs,
        "data": data.describe(),
    }
    if isinstance(result, DarFitResult):
        record["forecast"] = result.forecast().to_dict()
        with contextlib.suppress(DataError):  # A fit on the boundary has no checks.
            record["portmanteau"] = result.portmanteau().reset_index().to_dict("records")
    print_json(record)
