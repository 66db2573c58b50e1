"""A response surface as tables."""

from collections.abc import Sequence

import pandas as pd

from mcsim.catalogue._surface import Surface
from mcsim.report._pivot import number_entry
from mcsim.report._select import label
from mcsim.report._table import Entry, Table

# For each critical value, the probability is `base + by * level`.
_SHARES = {"left": [(1.0, 0)], "right": [(-1.0, 1)], "both": [(0.5, 0), (-0.5, 1)]}


def rows_at(surface: Surface, levels: Sequence[float]) -> pd.DataFrame:
    """The rows of `surface.fit` that give the critical values at these levels."""
    shares = _SHARES[surface.tail]
    wanted = [(level, round(base + by * level, 12)) for level in levels for by, base in shares]
    return pd.DataFrame(wanted, columns=["level", "probability"]).merge(surface.fit)


def surface_tables(surface: Surface, levels: Sequence[float]) -> tuple[Table, Table]:
    rows = rows_at(surface, levels)
    names = [[label(row.level), label(row.probability)] for row in rows.itertuples()]
    headings = [[f"level {level}", f"quantile {p}"] for level, p in names]
    values = [
        [number_entry(*surface._quantile(n, p)) for p in rows["probability"]] for n in surface.sizes
    ]
    side = {"left": "below", "right": "above", "both": "outside"}[surface.tail]
    note = f"Fitted to {surface.replications:,} replications a size. Errors in parentheses."
    title = f"Critical values of {surface.statistic}: reject {side} them"
    critical = Table(title, [note], ["n"], [[str(n)] for n in surface.sizes], headings, values)
    terms = [name for name in rows if name[1:].isdigit()]
    fitted = [
        [
            *(number_entry(row[term], row[f"{term}_se"]) for term in terms),
            Entry(f"{row['misfit']:.1f} on {row['misfit_df']:.0f} df"),
            Entry(f"{row['misfit_p']:.3f}"),
        ]
        for _, row in rows.iterrows()
    ]
    headings = [[name] for name in (*terms, "lack of fit", "p-value")]
    powers = "b1/n + b2/n^2" if surface._power == 1 else "b1/n^0.5 + b2/n"
    title = f"Response surface: b0 + {powers} + ..."
    return critical, Table(title, [], ["level", "quantile"], names, headings, fitted)
