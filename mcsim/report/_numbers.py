"""Rounds estimates to the digits that their standard errors support."""

import math
import statistics

import pandas as pd

from mcsim.measures._rates import zero_bound
from mcsim.measures._registry import rate_names
from mcsim.report._layout import Entry


def supported_decimals(error: float) -> int:
    """Down to the error's first digit, or its second where the first is 1 or 2."""
    return -math.floor(math.log10(error / 2.95))


def number_entry(value: float, error: float, decimals: int | None = None) -> Entry:
    shown, shown_error = _rounded(value, error, decimals)
    return Entry(shown, shown_error, estimate=value, mcse=error)


def _rounded(value: float, error: float, decimals: int | None) -> tuple[str, str]:
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value), ""
    if decimals is None:
        if not 0 < error < math.inf:
            return f"{value:.4g}", "0" if error == 0 else "?"
        decimals = supported_decimals(error)
    if not -4 < decimals < 10 or abs(value) >= 1e10:
        digits = min(15, max(0, math.floor(math.log10(abs(value) or 1e-300)) + decimals))
        return f"{value:.{digits}e}", f"{error:.1e}".replace("nan", "?")
    if 0 < error < math.inf:  # Never shown as 0 unless it is.
        error = max(round(error, decimals), 10.0**-decimals)
    shown = max(decimals, 0)
    return f"{round(value, decimals) + 0.0:.{shown}f}", f"{error:.{shown}f}".replace("nan", "?")


def entries(
    frame: pd.DataFrame, digits: int | None = None, errors: bool = True, percent: bool = False
) -> list[Entry]:
    """One for each row of a summary."""
    is_rate, scale = frame["measure"].isin(rate_names()), 100 if percent else 1
    # Rates share their digits, so that a column of them lines up.
    widest = frame["mcse"].clip(lower=1 / frame["replications"])[is_rate].max()
    shared = max(supported_decimals(scale * widest), 0) if digits is None and widest > 0 else digits
    even = {} if errors or digits is not None else _even_decimals(frame)
    found = []
    columns = ["measure", "statistic", "estimate", "mcse", "replications", "undefined"]
    for row, rate in zip(frame[columns].itertuples(), is_rate, strict=True):
        if row.measure == "truth":
            entry = Entry(f"{row.estimate:.6g}", estimate=row.estimate)
        elif rate:
            entry = number_entry(scale * row.estimate, scale * row.mcse, shared)
            # Two tests that never disagree have the same bound on their gap.
            if row.mcse == 0 and row.estimate in (0, 1):
                entry = entry._replace(bound=_bound(row.estimate, row.replications, scale, shared))
        else:
            decimals = even.get((row.measure, row.statistic), digits)
            entry = number_entry(row.estimate, row.mcse, decimals)
        if not errors:
            entry = entry._replace(error="", bound="")
        if row.undefined:
            entry = entry._replace(undefined=_share(row.undefined, row.replications))
        found.append(entry)
    return found


def _even_decimals(frame: pd.DataFrame) -> dict[tuple[str, str], int]:
    """Where no errors show why the digits vary, values of like precision share theirs."""
    found = {}
    for key, errors in frame.groupby(["measure", "statistic"])["mcse"]:
        each = [supported_decimals(error) for error in errors if 0 < error < math.inf]
        if each and max(each) - min(each) <= 2:
            found[key] = statistics.median_low(each)
    return found


def _bound(rate: float, replications: int, scale: int, decimals: int | None) -> str:
    """Rounded outwards, so that it stays a bound."""
    decimals = decimals or 0
    reach = math.ceil(scale * zero_bound(replications) * 10**decimals) / 10**decimals
    return f"<{reach:.{decimals}f}" if rate == 0 else f">{scale - reach:.{decimals}f}"


def _share(part: int, whole: int) -> str:
    share = 100 * part / whole
    if share < 0.01:
        return "<0.01%"
    if 99 < share < 100:
        return ">99%"
    return f"{float(f'{share:.2g}'):g}%"
