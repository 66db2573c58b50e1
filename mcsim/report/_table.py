"""The table that users hold."""

import re
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from mcsim._errors import ConfigError
from mcsim._messages import terminal_width
from mcsim.report._as_html import as_html
from mcsim.report._as_latex import as_latex
from mcsim.report._as_text import as_csv, as_markdown, as_text
from mcsim.report._layout import Entry, Layout


class Table:
    r"""A table of results, made by `Result.table`.

    Print it, show it in a notebook, or take it in another form. LaTeX and HTML are for readers,
    and have display names and symbols. Text, Markdown, CSV and frames keep the names that you
    type in a study.

    Attributes
    ----------
    title : str
        The caption, with the values that all entries share.
    notes : list of str
        The sentences under the table.

    Examples
    --------
    >>> study = {"process": "dar", "grid": {"n": [25, 50]}, "statistics": "dickey_fuller"}
    >>> table = mcsim.run(study, replications=1000).table("n")
    >>> table.to_frame().shape
    (2, 1)
    >>> r"\label{tab:size}" in table.to_latex(label="tab:size")
    True
    """

    def __init__(
        self,
        title: str,
        notes: Sequence[str],
        stub_names: Sequence[str],
        stubs: Sequence[Sequence[str]],
        headings: Sequence[Sequence[str]],
        entries: Sequence[Sequence[Entry]],
        axes: tuple[pd.Index, pd.Index] | None = None,
        name: str = "",
    ) -> None:
        self._layout = Layout(title, notes, stub_names, stubs, headings, entries)
        self._axes = axes
        self._name = name or title

    @property
    def title(self) -> str:
        return self._layout.title

    @property
    def notes(self) -> list[str]:
        return list(self._layout.notes)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return self.to_html()

    def to_text(self, width: int | None = None) -> str:
        """The table as plain text. If it is too wide, it goes on in further blocks of columns.

        Parameters
        ----------
        width : int, optional
            The longest line. By default it is the terminal's width.

        Returns
        -------
        str
        """
        return as_text(self._layout, width or terminal_width())

    def to_markdown(self) -> str:
        """The table in GitHub's Markdown.

        Returns
        -------
        str
        """
        return as_markdown(self._layout)

    def to_csv(self) -> str:
        """The table as CSV, with each value and its standard error in columns of their own.

        Returns
        -------
        str
        """
        return as_csv(self._layout)

    def to_latex(self, label: str | None = None) -> str:
        r"""A LaTeX `table` environment. Your preamble needs `\usepackage{booktabs}`.

        The standard errors of a wide table go under the values. A table that still does not fit
        a page is continued in further environments, under the same number.

        Parameters
        ----------
        label : str, optional
            The key for `\ref`. By default it is "tab:" and the study's name.

        Returns
        -------
        str
        """
        if label is None:
            words = re.findall(r"[a-z0-9]+", self._name.lower())
            label = f"tab:{'-'.join(words[:6]) or 'results'}"
        elif not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
            raise ConfigError(f"label = {label!r} may have only letters, digits and : . _ / + -.")
        return as_latex(self._layout.with_outputs_spanned(), label)

    def to_html(self) -> str:
        """An HTML `table` element with its style. It needs no script and no network.

        Returns
        -------
        str
        """
        return as_html(self._layout.with_outputs_spanned())

    def to_frame(self, values: Literal["estimate", "mcse"] = "estimate") -> pd.DataFrame:
        """The table's numbers before rounding, with its rows and columns.

        Parameters
        ----------
        values : {"estimate", "mcse"}
            The estimates, or their Monte Carlo standard errors.

        Returns
        -------
        pandas.DataFrame
            An empty entry is NaN. Rates are in percent if the table's are.
        """
        if values not in ("estimate", "mcse"):
            raise ConfigError(f"values = {values!r} must be 'estimate' or 'mcse'.")
        layout = self._layout
        rows, columns = self._axes or (
            make_index(layout.stubs, layout.stub_names),
            pd.Index(layout.flat_headings()),
        )
        numbers = [[getattr(entry, values) for entry in row] for row in layout.entries]
        return pd.DataFrame(numbers, rows, columns, dtype=float)


def make_index(keys: Sequence[Sequence[object]], names: Sequence[str]) -> pd.Index:
    names = ["".join(name) for name in names]  # Plain strings, without a label's second form.
    if len(names) > 1:
        return pd.MultiIndex.from_tuples([tuple(key) for key in keys], names=names)
    return pd.Index([key[0] for key in keys], name=names[0]) if names else pd.RangeIndex(len(keys))
