"""Runs the papers' studies and writes the comparison and its report."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim._run import run_study
from mcsim.papers import _exhibits
from mcsim.papers._compare import CLOSED_FORM_TOLERANCE, Z_LIMIT, Summaries, compare
from mcsim.papers._paper import Paper, paper_names, read_paper
from mcsim.report._page import Section, render_page
from mcsim.store import _folder, _format
from mcsim.store._publish import publish
from mcsim.study._config import load_config
from mcsim.study._settings import RUN_KEYS, read_settings
from mcsim.study._study import read_study

_KEYS = ("replications", "seed", "target_mcse", "common_random_numbers", *RUN_KEYS)
_COLUMNS = [
    *("cell", "printed", "estimate", "mcse", "z", "verdict", "evidence", "paper", "table"),
    *("replications", "undefined", "paper_replications"),
]
_METHOD = (
    "z is the gap between the printed value and ours, less half the last printed digit, over the "
    f"standard error of both runs together. A cell agrees where |z| is at most {Z_LIMIT:g}, and a "
    f"closed form within {CLOSED_FORM_TOLERANCE}. A cell that does not is explained (*, yellow) "
    "only where another shipped study meets the printed value or the paper contradicts itself; "
    "otherwise it differs (!, red). Printed values are in italics."
)


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction:
    """Printing it shows each table beside the printed values."""

    #: A row for each printed cell: the frame in comparison.parquet.
    comparison: pd.DataFrame
    output: Path | None
    _sections: Sequence[Section]

    def __repr__(self) -> str:
        blocks = []
        for section in self._sections:
            paragraphs = [
                textwrap.fill(each, 100, subsequent_indent="  ") for each in section.paragraphs
            ]
            blocks += [f"== {section.heading} ==", *map(str, section.tables), "\n".join(paragraphs)]
        ending = [_exhibits.chance(self.comparison), _exhibits.counts(self.comparison)]
        return "\n\n".join([*blocks, "\n".join(ending)])


def reproduce(*papers_and_overrides: str, **keys: Any) -> Reproduction:
    """Reproduces the named papers, by default all. Without `output` nothing is written."""
    return reproduce_in(None, papers_and_overrides, keys)


def reproduce_in(default: Path | None, words: Sequence[str], keys: dict[str, Any]) -> Reproduction:
    names = dict.fromkeys(word for word in words if "=" not in word)
    papers = [read_paper(name) for name in names or paper_names()]
    keys = load_config({}, [word for word in words if "=" in word], **keys).keys
    for key in keys.keys() - {*_KEYS}:
        raise ConfigError(
            f"{key} cannot be set for a reproduction; `mcsim run` can change a study. "
            + suggest(key, _KEYS)
        )
    chosen = read_settings(keys).output
    root = chosen or default
    studies = {
        name: read_study(load_config(name, **keys)) for paper in papers for name in paper.studies
    }
    summaries = {}
    for name, study in studies.items():
        folder = root and (root / name if chosen else _folder.free_folder(root / name, study))
        summaries[name] = run_study(study, folder).summary
    found = Summaries(summaries)
    comparisons = {paper: compare(paper, found) for paper in papers if paper.tables}
    frames = [frame[_COLUMNS] for frame in comparisons.values()] or [pd.DataFrame(columns=_COLUMNS)]
    comparison = pd.concat(frames, ignore_index=True).astype(
        {"printed": float, "evidence": "string"}
    )
    sections = [_section(p, comparisons.get(p), summaries if root else None) for p in papers]
    if root:
        _write(
            root, comparison, papers, sections, {k: v for k, v in keys.items() if k not in RUN_KEYS}
        )
    return Reproduction(comparison, root, sections)


def _section(
    paper: Paper, comparison: pd.DataFrame | None, summaries: Mapping[str, pd.DataFrame] | None
) -> Section:
    figures = {
        f.title: _exhibits.paper_figure(f, summaries)
        for f in paper.figures
        if summaries is not None
    }
    if comparison is None:
        return Section(
            paper.title, ["The paper prints figures and no table of rates."], [], figures
        )
    tables = [_exhibits.paper_table(table, comparison) for table in paper.tables]
    paragraphs = [*_exhibits.account(paper, comparison), f"{_exhibits.counts(comparison)}."]
    return Section(paper.title, paragraphs, tables, figures)


def _write(
    root: Path, comparison: pd.DataFrame, papers: list[Paper], sections: list[Section], keys: dict
) -> None:
    about = _format.stamped(config=keys, versions=_format.versions())
    counts = f"{_exhibits.counts(comparison)}. {_exhibits.chance(comparison)}"
    page = render_page("Reproduction by mcsim", [Section("Verdicts", [counts, _METHOD]), *sections])
    files = {
        f"{paper.name}/{figure.name}.png": section.figures[figure.title]
        for paper, section in zip(papers, sections, strict=True)
        for figure in paper.figures
    }
    publish(
        root,
        files
        | {"comparison.parquet": _format.parquet_bytes(comparison, about), "report.html": page},
    )
