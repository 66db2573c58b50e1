"""Numbers as people write them: decimal commas, thousands separators, signs and units."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from mcsim._errors import DataError
from mcsim._messages import counted
from mcsim.files._cells import EDGE, first_cell, is_missing, matches

_UNIT = "[$€£¥%]"
_GAP = "[ '’\u00a0\u202f\u2009]"

#: What providers put after a value: Eurostat's letters, a letter in brackets or a footnote's mark.
_FLAG = r"(?: (?:[bdeprsu]|[bde][deps]{1,2})| ?\([a-zA-Z]\)| ?\[\w\]| ?[*†‡]{1,3})"
#: Numbers that often stand for a missing value: -99, -99.99, -999, 9999 and the like.
_CODES = [
    sign * float("9" * digits + decimals)
    for sign, fewest in ((-1, 2), (1, 3))
    for digits in range(fewest, 10)
    for decimals in ("", ".9", ".99", ".999", ".9999")
]


def _magnitude(decimal: str, thousands: str) -> str:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{thousands}]|{_GAP})\d{{3}})+"
        rf"|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # Indian: 12,34,567
    )
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return rf"(?:{digits})(?:[ed][-+]?\d+)?|inf|infinity|∞"


def _decorated(magnitude: str) -> str:
    bare = rf"(?:{_UNIT}{_GAP}?)?(?:{magnitude})(?:{_GAP}?{_UNIT})?"
    return rf"'?(?:(?:{_UNIT}{_GAP}?)?[-+−–]?{bare}|{_UNIT}?\({bare}\)|{bare}-){_FLAG}?"


_NUMBER = {".": _decorated(_magnitude(".", ",")), ",": _decorated(_magnitude(",", "."))}
_MARK_NAMES = {".": "point", ",": "comma"}


def decimal_mark(option: str | None) -> str | None:
    """The character that --decimal names."""
    if option is None:
        return None
    for mark, name in _MARK_NAMES.items():
        if option.lower().replace("dot", "point") in (mark, name):
            return mark
    raise DataError(f"--decimal takes point or comma, not {option!r}.")


def is_number(cells: pd.Series) -> np.ndarray:
    return matches(cells, "|".join(_NUMBER.values()))


def points_are_decimal(cells: pd.Series, delimiter: str | None) -> bool:
    """For a column without commas: whether it is clear at a glance that 1.234 is not 1234."""
    if delimiter in (None, ",") or _evidence(cells.iloc[:EDGE])[0].any():
        return True
    return not cells.str.contains(".", regex=False).any()


def detect_decimal(cells: pd.Series, others: Iterable[pd.Series], delimiter: str | None) -> str:
    """The column's decimal mark. The file's other columns settle a case such as 1,234."""
    point, comma = _evidence(cells)
    if point.any() and comma.any():
        raise DataError(
            f"Column {cells.name!r} mixes decimal points ({first_cell(cells, point)}) and decimal "
            f"commas ({first_cell(cells, comma)}). Write its numbers one way, or name the mark "
            "with --decimal point or --decimal comma."
        )
    if point.any() or comma.any():
        return "." if point.any() else ","
    doubtful = matches(cells, r".*\d[.,]\d{3}.*") & is_number(cells)
    if not doubtful.any():
        return "."
    if not matches(cells, r".*\d,\d.*").any():
        # A point is decimal unless the file suggests otherwise: by semicolons, or by 998 beside
        # 1.002 where commas are free to be the decimal mark.
        crosses_thousand = delimiter not in (None, ",") and matches(cells, r"-?\d{3}").any()
        if delimiter != ";" and not crosses_thousand:
            return "."
    shown = {
        mark
        for other in others
        for mark, seen in zip(".,", _evidence(other), strict=True)
        if seen.any()
    }
    if len(shown) == 1:
        return shown.pop()
    raise DataError(
        f"Column {cells.name!r} is ambiguous: {first_cell(cells, doubtful)} has either a decimal "
        "mark or a thousands separator. Name the decimal mark with --decimal point or "
        "--decimal comma."
    )


def _evidence(cells: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The cells that are numbers only with a decimal point, and only with a decimal comma."""
    point, comma = matches(cells, _NUMBER["."]), matches(cells, _NUMBER[","])
    return point & ~comma, comma & ~point


def parse_numbers(cells: pd.Series, decimal: str) -> tuple[pd.Series, list[str]]:
    """The cells as floats, with NaN for those that mark a missing value; and what was assumed."""
    present = cells[~is_missing(cells)]
    wrong = ~matches(present, _NUMBER[decimal])
    if wrong.any():
        fix = "Correct the cell, or empty it to mark a missing value."
        if is_number(present[wrong])[0]:
            fix = f"The decimal mark in use is the {_MARK_NAMES[decimal]}: check --decimal."
        raise DataError(
            f"Column {cells.name!r} has {first_cell(present, wrong)}, which is not a number. {fix}"
        )
    notes = []
    if (flagged := matches(present, f".*{_FLAG}")).any():
        count = counted(int(flagged.sum()), "value")
        notes.append(f"the flags of {count} ignored, as in {first_cell(present, flagged)}")
        present = present.str.replace(f"(?i){_FLAG}$", "", regex=True)
    percent = matches(present, ".*%.*")
    if percent.any() and not percent.all():
        raise DataError(
            f"Column {cells.name!r} mixes percentages ({first_cell(present, percent)}) and plain "
            f"numbers ({first_cell(present, ~percent)}). Write its numbers one way."
        )
    plain = present.str.replace("," if decimal == "." else ".", "").str.replace(decimal, ".")
    if not matches(plain, r"-?[\d.]+(?:e[-+]?\d+)?").all():
        for pattern, replacement in (
            (rf"{_UNIT}|{_GAP}|^\+", ""),
            (r"^\((.*)\)$", r"-\1"),
            (r"^(.*)-$", r"-\1"),
            ("[−–]", "-"),
            ("[dD]", "e"),
            ("∞", "inf"),
        ):
            plain = plain.str.replace(pattern, replacement, regex=True)
    values = np.asarray(pa.array(plain).cast(pa.float64()))
    return pd.Series(values, index=present.index, name=cells.name).reindex(cells.index), notes


def without_codes(
    values: pd.Series, cells: pd.Series, given: Sequence[str], remarks: str
) -> tuple[pd.Series, list[str]]:
    """The values with NaN for the codes of a missing value, and a note on these.

    The codes are those `given`, or else the usual ones that the file's own `remarks` mention.
    """
    if given:
        numbers = pd.to_numeric([code.replace(",", ".") for code in given], errors="coerce")
        coded = values.isin(numbers[~np.isnan(numbers)]).to_numpy()
    else:
        coded = _stray_codes(values.to_numpy())
        mentioned = re.findall(r"-?9{2,}(?:\.9+)?", remarks)
        if (unknown := coded & ~np.isin(values, [float(code) for code in mentioned])).any():
            code = f"{values[unknown].iloc[0]:.15g}"
            raise DataError(
                f"Column {cells.name!r} has {first_cell(cells, unknown)}, which is far from the "
                f"other values and looks like a code for a missing one. Use --missing {code} if it "
                "is, or --missing none if it is a value."
            )
    if not coded.any():
        return values, []
    codes = " and ".join(f"{code:.15g}" for code in values[coded].unique())
    return values.mask(coded), [f"{codes} taken as missing"]


def _stray_codes(values: np.ndarray) -> np.ndarray:
    """Which values are a run of nines that lies well outside the range of the others."""
    if np.fmin.reduce(values) not in _CODES and np.fmax.reduce(values) not in _CODES:
        return np.zeros(len(values), bool)
    nines = np.isin(values, _CODES)
    others = values[~nines & np.isfinite(values)]
    if len(others) < 3:
        return nines & (values < 0) & (nines.sum() > 1)
    low, high, margin = others.min(), others.max(), 3 * others.std()
    lone_negative = (values < 0) & (low >= 0)
    with_decimals = (values < low) & (values % 1 != 0)
    return nines & (
        (values < low - margin) | (values > high + margin) | lone_negative | with_decimals
    )
