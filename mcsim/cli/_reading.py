"""The flags that say how to read a data file."""

from argparse import ArgumentParser, Namespace

from mcsim._errors import DataError
from mcsim.files._dates import FREQUENCIES
from mcsim.files._read import Data, read_series
from mcsim.files._terms import TRANSFORMS


def add_reading_flags(parser: ArgumentParser) -> None:
    """FILE, and a flag for each keyword of `read_series` but `regressors`, under its own name."""
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text, xlsx, xls, ods, Stata or Parquet; zipped or not"
    )
    add = parser.add_argument_group("choosing the series").add_argument
    add("--column", action="append", metavar="NAME,...", help="by name, or by position from 1")
    add("--where", action="append", metavar="NAME=VALUE", help="keep the rows with this label")
    add("--frequency", choices=FREQUENCIES, help="keep the rows with dates of this kind")
    add("--start", metavar="DATE", help="the first date to use")
    add("--end", metavar="DATE", help="the last date to use")
    add("--transform", choices=TRANSFORMS)
    add("--missing", action="append", metavar="CODE", help="a code for no value, such as -99.99")
    add("--drop-missing", action="store_true", help="drop missing values inside the series")
    add = parser.add_argument_group("where the file leaves it open").add_argument
    add("--member", metavar="NAME", help="the file in a zip archive")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--table", type=int, metavar="NUMBER", help="which of several tables, from 1")
    add("--delimiter", metavar="NAME", help="comma, semicolon, tab, bar, space or none")
    add("--decimal", metavar="NAME", help="the decimal mark: point or comma")
    add("--date-order", choices=("dmy", "mdy"))
    add("--encoding", metavar="NAME", help="the code page, such as cp1250")


def read_file(arguments: Namespace, regressors: list[str]) -> Data:
    where = {}
    for condition in arguments.where or ():
        name, equals, value = condition.partition("=")
        if not equals:
            raise DataError(f"--where takes NAME=VALUE, as in LOCATION=FRA, not {condition!r}.")
        where[name] = value
    return read_series(
        arguments.file,
        column=arguments.column,
        regressors=regressors,
        start=arguments.start,
        end=arguments.end,
        transform=arguments.transform,
        drop_missing=arguments.drop_missing,
        missing=arguments.missing or (),
        where=where,
        frequency=arguments.frequency,
        member=arguments.member,
        sheet=arguments.sheet,
        table=arguments.table,
        delimiter=arguments.delimiter,
        decimal=arguments.decimal,
        date_order=arguments.date_order,
        encoding=arguments.encoding,
    )
