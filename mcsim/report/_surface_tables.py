"""A response surface as tables."""

from collections.abc import Sequence

import numpy as np

from mcsim.catalogue._surface import Surface
from mcsim.report._layout import Entry
from mcsim.report._numbers import number_entry
from mcsim.report._select import label
from mcsim.report._table import Table


def surface_tables(surface: Surface, levels: Sequence[float]) -> list[Table]:
    """The simulated points always come first. Fitted values follow only if they can be trusted."""
    spare = len(surface.sizes) - surface._coefficients.shape[1]
    tables = [simulated_table(surface, levels)]
    if surface._fits and spare:
        tables.append(_fitted_table(surface, levels))
    if len(surface.sizes) > 1:
        tables.append(_coefficient_table(surface, levels, spare))
    return tables


def simulated_table(surface: Surface, levels: Sequence[float]) -> Table:
    assert surface._points is not None
    assert surface._point_errors is not None
    rows = np.searchsorted(surface._probabilities, [p for _, p in surface._tails(levels)])
    values = [
        [number_entry(surface._points[row, size], surface._point_errors[row, size]) for row in rows]
        for size in range(len(surface.sizes))
    ]
    side = {"left": "below", "right": "above", "both": "outside"}[surface.tail]
    title = f"Simulated critical values of {surface.statistic}: reject {side} them"
    note = (
        f"{surface.replications:,} replications at each size. "
        "Monte Carlo standard errors in parentheses."
    )
    return _by_size(surface, levels, title, note, values)


def _fitted_table(surface: Surface, levels: Sequence[float]) -> Table:
    values = [
        [number_entry(*surface._quantile(n, p)) for _, p in surface._tails(levels)]
        for n in surface.sizes
    ]
    note = "The surface pools all sizes, so its errors are smaller."
    return _by_size(surface, levels, "Fitted critical values", note, values)


def _by_size(
    surface: Surface, levels: Sequence[float], title: str, note: str, values: list[list[Entry]]
) -> Table:
    headings = [[f"level {label(a)}", f"quantile {label(p)}"] for a, p in surface._tails(levels)]
    return Table(title, [note], ["n"], [[str(n)] for n in surface.sizes], headings, values)


def _coefficient_table(surface: Surface, levels: Sequence[float], spare: int) -> Table:
    fit, tails = surface.fit.set_index("probability"), surface._tails(levels)
    terms = [name for name in fit if name[1:].isdigit()]
    rows = []
    for _, row in fit.loc[[p for _, p in tails]].iterrows():
        entries = [number_entry(row[term], row[f"{term}_se"]) for term in terms]
        if spare:
            p_value = "<0.001" if row["misfit_p"] < 0.001 else f"{row['misfit_p']:.3f}"
            entries += [Entry(f"{row['misfit']:.1f} on {spare} df"), Entry(p_value)]
        rows.append(entries)
    powers = [surface._power * k for k in range(1, len(terms))]
    formula = [f"b{k}/n" if p == 1 else f"b{k}/n^{p:g}" for k, p in enumerate(powers, 1)]
    title, notes = f"Response surface: {' + '.join(['b0', *formula])}", []
    if not spare:
        notes = ["It passes through every point, so its fit cannot be tested. Add a size for that."]
    elif not surface._fits:
        notes = ["It fits badly, so do not use it. The saved surface gives the simulated points."]
    headings = [[name] for name in ([*terms, "lack of fit", "p-value"] if spare else terms)]
    stubs = [[label(level), label(p)] for level, p in tails]
    return Table(title, notes, ["level", "quantile"], stubs, headings, rows)
