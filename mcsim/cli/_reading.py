"""The flags that say how to read a data file."""

from argparse import ArgumentParser


def add_reading_flags(parser: ArgumentParser) -> None:
    """FILE, and a flag for each keyword of `read_series` but `regressors`, under its own name."""
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text, xlsx or Parquet")
    add = parser.add_argument_group("reading the file").add_argument
    add("--column", help="the series, by name or position from 1")
    add("--start", help="the first date to use")
    add("--end", help="the last date to use")
    add("--transform", choices=("log", "diff", "log-diff"))
    add("--drop-missing", action="store_true", help="drop missing values inside the series")
    add("--sheet", help="the sheet of a workbook")
    add("--decimal", help="the decimal mark, where the file leaves it open")
    add("--date-order", choices=("dmy", "mdy"))
    add("--encoding", help="the code page, such as cp1250")
