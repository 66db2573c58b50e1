"""Dates in their usual spellings: years, quarters, months, days and times."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mcsim._errors import DataError
from mcsim.files._cells import as_cells, first_cell, iso_times, matches

#: What the columns that tell the time are called.
DATE_NAME = (
    r"(?:observation[_ ]?|sas|cal|ref_)?date|datum|fecha|date[_ ]?time|timestamp|time[_ ]period"
)
YEAR_NAME = "year|yr|jahr|ann[eé]e|año"
TIME_NAME = f"{DATE_NAME}|{YEAR_NAME}|time|period|quarter|month|week|day|yyyy(?:q|mm|mmdd)?"
COUNTER_NAME = rf"{TIME_NAME}|t|obs|observation|index|row|rownames|id|no\.?|#|unnamed: 0|"
YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
FREQUENCIES = {"year": "Y", "quarter": "Q", "month": "M", "week": "W", "day": "D"}

# The openings of month names in English, German, French and Spanish.
MONTHS = (
    "jan|ene", "feb|f[eé]v", "m[aä]r|mrz", "apr|avr|abr", "ma[yi]", "jun|juin",
    "jul|juil", "aug|ao[uû]|ago", "sep", "o[ck]t", "nov", "d[eé][cz]|dic",
)  # fmt: skip
_ROMAN = ("i", "ii", "iii", "iv")
_PARTS = {
    "Y": r"(?P<year>[12]\d{3})",
    "A": r"(?P<year>[12]\d{3}|\d\d)",
    "Q": r"(?P<quarter>[1-4])",
    "M": r"(?P<month>\d\d?)",
    "N": rf"(?P<name>(?:{'|'.join(MONTHS)})[a-zéû]*)\.?",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "W": r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?",
    "T": r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<zone>[-+]\d\d)(?::?(?P<zone_minute>\d\d))?)?)?",
    "_": r"[-/., ]{0,2}",
}
_TEMPLATES = (
    ("D", "Y[-/.]M[-/.]DT"),
    ("D", "Y年M月D日T"),
    ("D", r"W(?P<left>\d\d?)(?P<mark>[-/]|\. ?)(?P<right>\d\d?)(?:[-/]|\. ?)AT"),
    ("D", "WD_N_AT"),
    ("D", "WN_D[-/, ]+AT"),
    ("D", "Y_N_DT"),
    ("W", r"Y[- ]?w(?P<week>[0-4]?\d|5[0-3])"),
    ("Q", "Y[- ]?[hs](?P<half_year>[12])"),
    ("Q", "A[-/:. ]?[qt]0?Q"),
    ("Q", "[qt]Q[-/' ]{0,2}A"),
    ("Q", "Q[qt][-/' ]{0,2}A"),
    ("Q", "Y:Q"),
    ("Q", "Y[-:. ](?P<roman>i{1,3}|iv)"),
    ("M", "Y(?:[-/:]|[- ]?m)M"),
    ("M", "Y年M月"),
    ("M", "M[-/]Y"),
    ("M", "N_'?A"),
    ("M", "Y_N"),
    ("Y", "Y"),
)
_SPELLINGS = [
    (frequency, re.sub(r"\(\?P<\w+>|[A-Z_]", lambda m: _PARTS.get(m[0], m[0]), template))
    for frequency, template in _TEMPLATES
]
# A bare year is left out, since only its column's name or place tells it from a number.
_ANY_DATE = re.sub(r"\?P<\w+>", "?:", "|".join(pattern for _, pattern in _SPELLINGS[:-1]))
_MONTHS_IN = {"Y": 12, "Q": 3, "M": 1}
_EXAMPLES = "2024, 2024Q1, 2024-03 or 2024-03-31"


def is_date(cells: pd.Series) -> np.ndarray:
    return matches(cells, _ANY_DATE)


def parse_dates(cells: pd.Series, order: str | None) -> tuple[pd.Index, list[str]]:
    """Periods for years, quarters, months and weeks, or else timestamps; and what was assumed."""
    if (times := iso_times(cells)) is not None:
        return pd.DatetimeIndex(times), []
    frequency, parts = _split(cells)
    notes = []
    year = _field(parts, "year")
    if (year < 100).any():
        year = np.where(year < 100, year + np.where(year < 30, 2000, 1900), year)
        notes.append("two-digit years taken as 1930 to 2029")
    month, day = _months(parts), _field(parts, "day", 1)
    if "left" in parts:
        either = parts["left"].notna().to_numpy()
        left, right = _field(parts, "left"), _field(parts, "right")
        if order is None:
            dotted = parts["mark"].dropna().str.startswith(".").all()
            order = _detect_order(cells[either], year[either], left[either], right[either], dotted)
            notes.append(f"dates taken as {'day' if order == 'dmy' else 'month'} first")
        day = np.where(either, left if order == "dmy" else right, day)
        month = np.where(either, right if order == "dmy" else left, month)

    months = ((year - 1970) * 12 + month - 1).astype("int64")
    days = months.astype("datetime64[M]") + (day - 1).astype("timedelta64[D]")
    wrong = (month < 1) | (month > 12) | (days.astype("datetime64[M]").astype("int64") != months)
    if wrong.any():
        hint = f" in the order {order}: check --date-order" if "left" in parts else ""
        raise DataError(f"The date {first_cell(cells, wrong)} does not exist{hint}.")
    if frequency == "W":  # The first week of a year is the one with 4 January.
        days = days + (7 * _field(parts, "week") - 4).astype("timedelta64[D]")
        return pd.DatetimeIndex(days).to_period("W"), notes
    if frequency != "D":
        return pd.PeriodIndex.from_ordinals(months // _MONTHS_IN[frequency], freq=frequency), notes
    return pd.DatetimeIndex(days + _time_of_day(parts)), notes


def has_frequency(cells: pd.Series, frequency: str) -> np.ndarray:
    """Which cells are dates of this frequency, and which are no dates at all."""
    others = [pattern for code, pattern in _SPELLINGS if code != FREQUENCIES[frequency]]
    return ~np.any([matches(cells, pattern) for pattern in others], axis=0)


def parse_bound(text: object, flag: str, order: str | None) -> pd.Period:
    """The year, quarter, month or day that --start or --end names."""
    cells = as_cells([str(text).strip()])
    # A lone 01/02/2024 has no neighbours to show its order, so it needs --date-order.
    try:
        date = parse_dates(cells, order)[0][0]
    except DataError:
        raise DataError(f"{flag} takes a date such as {_EXAMPLES}, not {str(text)!r}.") from None
    if isinstance(date, pd.Period):
        return date
    return date.to_period("s" if ":" in str(text) else "D")


def _split(cells: pd.Series) -> tuple[str, pd.DataFrame]:
    """The dates' common frequency, and the text of each date's parts."""
    rest, found = cells, []
    for frequency, pattern in _SPELLINGS:
        if (hit := matches(rest, pattern)).any():
            groups = pc.extract_regex(pa.array(rest[hit].str.lower()), f"^{pattern}$")
            parts = pa.Table.from_struct_array(groups).to_pandas().set_axis(rest.index[hit])
            found.append((frequency, parts))
            rest = rest[~hit]
    if len(rest):
        raise DataError(
            f"The date column has {first_cell(rest, np.array([True]))}, which is not a date such "
            f"as {_EXAMPLES}. Correct or remove that row."
        )
    frequency = max(found, key=lambda item: len(item[1]))[0]
    for other, parts in found:
        if other != frequency:
            present = [name for name, code in FREQUENCIES.items() if code in dict(found)]
            raise DataError(
                f"The date {first_cell(cells, cells.index.isin(parts.index))} has another "
                "frequency than most. If the file holds several series, choose one with "
                f"--frequency {' or '.join(present)}. If not, correct that date."
            )
    return frequency, pd.concat([parts for _, parts in found]).reindex(cells.index)


def _field(parts: pd.DataFrame, name: str, default: float = 0) -> np.ndarray:
    if name not in parts:
        return np.full(len(parts), float(default))
    text = pa.array(parts[name].fillna("").replace("", str(default)))
    return np.asarray(text.cast(pa.float64()))


def _months(parts: pd.DataFrame) -> np.ndarray:
    """The month that each date starts in, from whichever part gives it."""
    month = _field(parts, "month", 1) + 3 * (_field(parts, "quarter", 1) - 1)
    month += 6 * (_field(parts, "half_year", 1) - 1)
    if "name" in parts:
        for number, opening in enumerate(MONTHS, 1):
            month[matches(parts["name"].fillna(""), f"(?:{opening}).*")] = number
    if "roman" in parts:
        for number, numeral in enumerate(_ROMAN):
            month[parts["roman"] == numeral] = 3 * number + 1
    return month


def _time_of_day(parts: pd.DataFrame) -> np.ndarray:
    hour = _field(parts, "hour")
    hour = np.where(parts["half"].isin(["am", "pm"]), hour % 12, hour)
    hour = hour + 12 * parts["half"].isin(["pm"]).to_numpy()
    seconds = 3600 * hour + 60 * _field(parts, "minute") + _field(parts, "second")
    # Times go to UTC to stay in order when clocks change. Midnights stand for their own day.
    if seconds.any():
        zone = _field(parts, "zone")
        seconds -= 3600 * zone + np.copysign(60 * _field(parts, "zone_minute"), zone)
    return np.rint(seconds * 1e6).astype("timedelta64[us]")


def _detect_order(
    cells: pd.Series, year: np.ndarray, left: np.ndarray, right: np.ndarray, dotted: bool
) -> str:
    if left.max() > 12 or right.max() > 12:
        return "dmy" if (left > 12).sum() >= (right > 12).sum() else "mdy"
    if dotted or (left == right).all():
        return "dmy"
    # Even monthly steps across a new year: the other order would be a few days of each January.
    for order, month, day in (("dmy", right, left), ("mdy", left, right)):
        steps = np.diff(12 * year + month)
        if np.ptp(year) and np.ptp(month) and not np.ptp(day) and not np.ptp(steps):
            return order
    raise DataError(
        f"The date {first_cell(cells, left != right)} can be read day first or month first. "
        "Say which with --date-order dmy or --date-order mdy."
    )
