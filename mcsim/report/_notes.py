"""A table's caption, and the sentences under it."""

import json
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from mcsim.measures._registry import rate_names
from mcsim.report._annotations import Annotations
from mcsim.report._label import Label, join, phrase, visible
from mcsim.report._names import Names
from mcsim.report._select import has_truth, label
from mcsim.study._spec import spelled_out

_LONGEST_VALUE = 60
_MOST_LISTED = 12


def caption(title: str, fixed: Mapping[str, object], names: Names) -> Label:
    """The title, then what all entries share: "Size: rejection rate at the 5% level, n = 50"."""
    code = ": ".join(filter(None, [title, names.settings(fixed)]))
    rest = {key: value for key, value in fixed.items() if label(value)}
    measure = names.value("measure", rest.get("measure"))
    level = _level(str(rest.pop("measure", "")), rest.pop("level", None), names)
    is_said = visible(measure).lower() in visible(title).lower()
    subject = join(" ", ["" if is_said else _lower(measure) if visible(title) else measure, level])
    statistic = names.value("statistic", rest.pop("statistic", None))
    if is_said:
        shown = join(", ", [title, subject, statistic, names.settings(rest)])
    else:
        shown = join(": ", [title, join(", ", [subject, statistic, names.settings(rest)])])
    return Label(code, shown)


def _level(measure: str, level: object, names: Names) -> str:
    if level is None:
        return ""
    if measure == "frequency":
        return f"of the value {label(level)}"
    shown = names.value("level", level)
    return phrase("at ", shown) if measure == "quantile" else phrase("at the ", shown, " level")


def _lower(name: Label) -> Label:
    """For the middle of a sentence. An abbreviation and a user's symbol stay as they are."""
    first, *rest = name.parts or ("",)
    if isinstance(first, str) and first[1:2].islower():
        first = first[0].lower() + first[1:]
    return Label(name, first, *rest)


def notes(frame: pd.DataFrame, errors: bool = True, percent: bool = False) -> list[str]:
    """How to read the entries."""
    low, high = frame["replications"].min(), frame["replications"].max()
    count = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    found = [f"{count} replications."]
    rates = frame[frame["measure"].isin(rate_names())]
    if percent and len(rates):
        found[0] += " Rates are in percent."
    if errors:
        found[0] += " Monte Carlo standard errors in parentheses."
        if (rates["estimate"].isin([0, 1]) & (rates["mcse"] == 0)).any():
            found.append(f"A rate of 0 or {100 if percent else 1} has its 95% bound there instead.")
    if frame["undefined"].any():
        found.append("In brackets, the share that is undefined.")
    if frame["estimate"].isna().any():
        found.append("NaN: too few replications were defined to give an estimate.")
    return found


def design_note(
    config: Mapping[str, object], annotations: Annotations, keys: Sequence[str], names: Names
) -> Label:
    """What is the same in every cell. `keys` are those of the grid, which vary."""
    sentences = []
    size = config.get("n")
    for key in ("process", "innovations"):
        if key in keys or not config.get(key):
            continue
        name, given = _spec(config[key])
        size = given.pop("n", size)
        name = str(given.pop("label", name))
        options = annotations.get("defaults", {}).get(key, {}) | given
        # A bare grid key belongs to the process before it belongs to the law.
        taken = [] if key == "process" else _process_parameters(config, annotations)
        swept = {k for k in options if f"{key}.{k}" in keys or (k in keys and k not in taken)}
        settings = _options({k: v for k, v in options.items() if k not in swept}, names)
        subject = phrase(f"{key.capitalize()}: ", names.named(key, name))
        sentences.append(phrase(join(" with ", [subject, settings]), "."))
    sentences += _statistic_options(config.get("statistics"), keys, names)
    null = config.get("null_cell")
    if isinstance(null, Mapping) and null:
        sentences.append(phrase("The null has ", _options(null, names), "."))
    if size is not None and "n" not in keys:
        sentences.append(phrase(_options({"n": size}, names), "."))
    if "seed" in config:
        sentences.append(phrase(f"Seed {config['seed']}."))
    return join(" ", sentences)


def _process_parameters(config: Mapping[str, object], annotations: Annotations) -> list[str]:
    return [*annotations.get("defaults", {}).get("process", {}), *_spec(config.get("process"))[1]]


def _spec(given: object) -> tuple[str, dict[str, object]]:
    """The name and options, from any of the ways in which a config gives them."""
    options = spelled_out(given)
    return str(options.pop("name", "")), options


def _statistic_options(given: object, keys: Sequence[str], names: Names) -> Iterator[Label]:
    specs = [_spec(each) for each in (given if isinstance(given, list) else [given])]
    labels = [str(options.pop("label", name)) for name, options in specs]
    for shown, (_, options) in zip(labels, specs, strict=True):
        fixed = {k: v for k, v in options.items() if not {k, f"{shown}.{k}"} & {*keys}}
        # A statistic that is listed twice has its options in its heading.
        if fixed and labels.count(shown) == 1:
            yield phrase(names.named("statistic", shown), ": ", _options(fixed, names), ".")


def _options(options: Mapping[str, object], names: Names) -> Label:
    return join(", ", (_option(key, value, names) for key, value in options.items()))


def _option(key: str, value: object, names: Names) -> Label:
    if isinstance(value, Mapping) and key == "bootstrap":
        scheme, options = _spec(value)
        detail = phrase("(", _options(options, names), ")") if options else ""
        return join(" ", [phrase("bootstrap = ", names.named(key, scheme)), detail])
    text = (
        json.dumps(value).replace('"', "")
        if isinstance(value, list | dict | bool)
        else label(value)
    )
    if len(text) > _LONGEST_VALUE:
        text = f"{text[:_LONGEST_VALUE].rpartition(' ')[0]} ..."
    is_word = text.isalpha() or key == "critical_values"
    return phrase(names.parameter(key), " = ", text if is_word else names.expression(text))


def truth_note(frame: pd.DataFrame, keys: Sequence[str], names: Names) -> Label | None:
    """The true values in a sentence. None where they vary in a way that needs rows of its own."""
    if not has_truth(frame):
        return Label("")
    truths = []
    for statistic, rows in frame.dropna(subset="truth").groupby("statistic", sort=False):
        equal = [key for key in keys if (rows[key] == rows["truth"]).all()]
        if rows["truth"].nunique() == 1:
            truth = names.value("truth", float(f"{rows['truth'].iloc[0]:.6g}"))
        elif equal:
            truth = names.parameter(equal[0])
        else:
            return None
        truths.append(phrase(truth, " for ", names.value("statistic", statistic)))
    return phrase("The true value is ", join("; ", truths), ".") if truths else Label("")


def left_out_note(absent: Sequence[str], annotations: Annotations, names: Names) -> Label:
    """A journal's reader need not hear of what a test merely reports, such as its chosen lag."""

    def sentence(labels: Sequence[str]) -> Label:
        listed: list[str] = [names.value("statistic", each) for each in labels[:_MOST_LISTED]]
        if len(labels) > _MOST_LISTED:
            listed.append(f"and {len(labels) - _MOST_LISTED} more")
        opening = "Left out, as the measures shown do not apply: "
        return phrase(opening, join("; ", listed), ".") if labels else Label("")

    extras = annotations.get("extras", [])
    return Label(sentence(absent), sentence([each for each in absent if each not in extras]))


def partly_measured_note(frame: pd.DataFrame, annotations: Annotations, names: Names) -> Label:
    shown = set(frame["statistic"])
    labels = [each for each in annotations.get("partly_measured", []) if each in shown]
    if not labels:
        return Label("")
    listed = join("; ", [names.value("statistic", each) for each in labels])
    return phrase("Left out of some cells, where no measure applies: ", listed, ".")
