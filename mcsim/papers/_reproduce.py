"""Runs the papers' studies and writes the comparison and its report."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim._messages import terminal_width, wrap
from mcsim._run import run_study
from mcsim.papers import _account, _exhibits
from mcsim.papers._compare import Studies, compare
from mcsim.papers._paper import Paper, paper_names, read_paper
from mcsim.report import _canvas
from mcsim.report._page import Section, render_page
from mcsim.report._result import Result
from mcsim.store import _folder, _format
from mcsim.store._publish import publish
from mcsim.study._config import load_config
from mcsim.study._settings import RUN_KEYS, read_settings
from mcsim.study._study import read_study

_KEYS = ("replications", "seed", "target_mcse", "common_random_numbers", *RUN_KEYS)
_COLUMNS = [
    *("cell", "printed", "estimate", "mcse", "z", "verdict", "evidence", "paper", "table"),
    *("replications", "undefined", "paper_replications", "method", "runs_median"),
]
_PAGE = "report.html"
_WIDEST_TEXT = 100


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction:
    """What `reproduce` gives back. Printing it shows each table beside the printed values.

    Attributes
    ----------
    comparison : pandas.DataFrame
        A row for each printed cell, with our estimate, z and the verdict. It is the frame in
        comparison.parquet.
    output : pathlib.Path or None
        The folder with the report, where one was written.
    """

    comparison: pd.DataFrame
    output: Path | None
    _sections: Sequence[Section]
    #: Each paper's title by its name.
    _titles: Mapping[str, str]

    def __repr__(self) -> str:
        width, blocks = min(terminal_width(), _WIDEST_TEXT), []
        for section in self._sections:
            paragraphs = "\n".join(wrap(each, width, "  ") for each in section.paragraphs)
            blocks += [f"== {section.heading} ==", *map(str, section.tables), paragraphs]
        by_paper = _account.counts_by_paper(self.comparison, self._titles)
        ending = [_account.chance(self.comparison)]
        if self.output:
            ending.append(f"The report: {_shortest(self.output / _PAGE)}")
        ending.append(_account.counts(self.comparison))  # Scripts read the last line.
        return "\n\n".join([*blocks, "== Verdicts ==", by_paper.to_string(), "\n".join(ending)])


def _shortest(path: Path) -> Path:
    here = Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path


def reproduce(*papers_and_overrides: str, **keys: int | float | str | os.PathLike) -> Reproduction:
    """Runs the papers' studies, and compares the results with the printed tables.

    Parameters
    ----------
    *papers_and_overrides : str
        Any of "ling", "bercu_proia", "bercu_portier_vazquez", "hallin_puri" and "dufour_torres",
        by default all five. "classics" compares the classical tests' critical values with published
        ones, and runs only when it is named. A word such as "seed=2" sets a key.
    **keys
        `replications`, `seed`, `target_mcse`, `common_random_numbers`, and the keys that say how to
        run, such as `n_jobs`. With `output`, the results and a report are written to that folder.

    Returns
    -------
    Reproduction

    Examples
    --------
    >>> found = mcsim.reproduce("bercu_portier_vazquez", replications=100, progress=False)
    >>> len(found.comparison)
    264
    """
    return reproduce_in(None, papers_and_overrides, keys)


def reproduce_in(
    default: Path | None, words: Sequence[str], given: Mapping[str, object]
) -> Reproduction:
    names = dict.fromkeys(word for word in words if "=" not in word)
    papers = [read_paper(name) for name in names or paper_names()]
    keys = load_config({}, [word for word in words if "=" in word], **given).keys
    refused = [key for key in keys if key not in _KEYS]
    if refused:
        raise ConfigError(
            f"{refused[0]} cannot be set for a reproduction; `mcsim run` can change a study. "
            + suggest(refused[0], _KEYS)
        )
    chosen = read_settings(keys).output
    if default and not any(paper.default for paper in papers):
        default /= papers[0].name  # So that it does not replace the five papers' report.
    root = chosen or default
    studies = {
        name: read_study(load_config(name, **keys)) for paper in papers for name in paper.studies
    }
    results = {}
    for name, study in studies.items():
        folder = root and (root / name if chosen else _folder.free_folder(root / name, study))
        results[name] = run_study(study, folder, among_others=True)
    judged = Studies(results)
    comparisons = {paper: compare(paper, judged) for paper in papers if paper.tables}
    frames = [frame[_COLUMNS] for frame in comparisons.values()] or [pd.DataFrame(columns=_COLUMNS)]
    comparison = pd.concat(frames, ignore_index=True).astype(
        {"printed": float, "evidence": "string"}
    )
    figures = {paper: _figures(paper, results) if root else {} for paper in papers}
    sections = [
        _section(paper, comparisons.get(paper), results, figures[paper]) for paper in papers
    ]
    titles = {paper.name: paper.title for paper in papers}
    if root:
        files = {name: content for each in figures.values() for name, content in each.items()}
        about = _format.stamped(
            config={key: value for key, value in keys.items() if key not in RUN_KEYS},
            versions=_format.versions(),
        )
        files["comparison.parquet"] = _format.parquet_bytes(comparison, about)
        publish(root, files | {_PAGE: _page(comparison, sections, titles)})
    return Reproduction(comparison, root, sections, titles)


def _figures(paper: Paper, results: Mapping[str, Result]) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    for figure in paper.figures:
        drawn = _exhibits.paper_figure(figure, results)
        found |= _canvas.files(f"{paper.name}/{figure.name}", drawn)
    return found


def _section(
    paper: Paper,
    comparison: pd.DataFrame | None,
    results: Mapping[str, Result],
    files: Mapping[str, bytes],
) -> Section:
    figures = {f.title: files[f"{paper.name}/{f.name}.png"] for f in paper.figures if files}
    if comparison is None:
        paragraphs = [paper.reference, "The paper prints figures and no table of rates."]
        return Section(paper.title, paragraphs, [], figures)
    tables = [_exhibits.paper_table(table, comparison, results) for table in paper.tables]
    explanations = _account.account(paper, comparison)
    paragraphs = [paper.reference, *explanations, f"{_account.counts(comparison)}."]
    return Section(paper.title, paragraphs, tables, figures)


def _page(
    comparison: pd.DataFrame, sections: Sequence[Section], titles: Mapping[str, str]
) -> bytes:
    counts = f"{_account.counts(comparison)}. {_account.chance(comparison)}"
    by_paper = _exhibits.verdict_table(_account.counts_by_paper(comparison, titles))
    opening = [
        Section("Verdicts", [counts], [by_paper]),
        Section("How a cell is judged", _account.METHOD),
    ]
    return render_page("Reproduction by mcsim", [*opening, *sections])
