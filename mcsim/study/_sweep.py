"""The runs that one command asks for. With `--multirun`, any key can be swept."""

import itertools
import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mcsim._errors import ConfigError
from mcsim.study._config import Config, open_study, resolve, with_output
from mcsim.study._groups import needs_hydra
from mcsim.study._overrides import Override, parse_overrides

_MOST_RUNS = 1_000
_LONGEST_LABEL = 80
# These are part of a statistic's description, and no parameters that a grid could set.
_NOT_IN_A_GRID = {"name", "label", "truth", "critical_values", "column", "bootstrap"}


def load_runs(
    study: str, overrides: Sequence[str], config_dirs: Sequence[Path], multirun: bool
) -> dict[str, Config]:
    """Each run's config, by its swept values as in "seed=1". A single run has the label ""."""
    config, parsed = open_study(study, parse_overrides(overrides, multirun), config_dirs)
    swept = [each for each in parsed if each.sweep and not _joins_one_run(each, config)]
    if not multirun:
        _refuse_sweeps(swept)
        single = resolve(config, parsed, {})
        return {"": with_output(single, single.hydra.run_dir, "hydra.run.dir")}
    count = math.prod(len(each.value) for each in swept)
    if count > _MOST_RUNS:
        raise ConfigError(f"The sweep has {count:,} runs, over the limit of {_MOST_RUNS:,}.")
    runs: dict[str, Config] = {}
    for number, values in enumerate(itertools.product(*(each.value for each in swept))):
        chosen = {
            id(each): replace(each, value=value, sweep=False)
            for each, value in zip(swept, values, strict=True)
        }
        label = _label(list(chosen.values()), number, list(runs))
        job = {"num": number, "id": number, "override_dirname": label}
        runs[label] = resolve(config, [chosen.get(id(each), each) for each in parsed], {}, job)
    return _in_own_folders(runs)


def _joins_one_run(sweep: Override, config: Config) -> bool:
    """Whether the values can stand side by side in one table."""
    head, *rest = sweep.key.split(".")
    if any(needs_hydra(sweep.key, value, config.folders) for value in sweep.value):
        return False
    if head in ("grid", "cells") and not rest:
        return all(isinstance(value, dict) for value in sweep.value)
    if head == "measures" or sweep.key == "statistics":
        return not any(isinstance(value, list) for value in sweep.value)
    if head in ("process", "innovations", "statistics"):
        return _NOT_IN_A_GRID.isdisjoint(rest)
    return head in ("n", "grid", "pairs")


def _refuse_sweeps(swept: list[Override]) -> None:
    for sweep in swept:
        # Without the flag, `a,b` is also a short way to write a list.
        if "." not in sweep.key and sweep.key not in ("code", "statistics", "measures"):
            raise ConfigError(
                f"{sweep.key} has several values, and each needs a run of its own. "
                "Add -m (--multirun)."
            )


def _label(chosen: list[Override], number: int, taken: list[str]) -> str:
    """A name that every system allows for a folder."""
    texts = (
        f"{each.key}={each.value if isinstance(each.value, str) else json.dumps(each.value)}"
        for each in chosen
    )
    label = re.sub(r"[<>:/\\|?*\x00-\x1f]|\.$", "_", re.sub(r'[" ]', "", ",".join(texts)))
    if len(label) > _LONGEST_LABEL or label.lower() in map(str.lower, taken):
        return f"{label[:_LONGEST_LABEL]}-{number}"
    return label


def _in_own_folders(runs: dict[str, Config]) -> dict[str, Config]:
    first = next(iter(runs.values()))
    outputs = [run.keys.get("output") for run in runs.values()]
    if len(runs) > 1 and None not in outputs and len({*map(str, outputs)}) == len(runs):
        return runs  # As with output: runs/${seed}.
    root = with_output(first, first.hydra.sweep_dir, "hydra.sweep.dir").keys.get("output")
    folders = {label: run.hydra.subdir or label for label, run in runs.items()}
    if len({*folders.values()}) < len(runs):
        raise ConfigError("hydra.sweep.subdir must differ from run to run: use ${hydra.job.num}.")
    placed = {}
    for label, run in runs.items():
        keys, output = run.keys, run.keys.get("output", root)
        if output and isinstance(output, str):
            keys = keys | {"output": Path(output, folders[label])}
        placed[label] = replace(run, keys=keys, name=f"{run.name}/{folders[label]}".rstrip("/"))
    return placed
