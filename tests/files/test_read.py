"""Reading data files: each form gives the clean file's series, or a message with the cause."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim._errors import DataError
from mcsim.files._read import read_series

SHARED = Path(__file__).resolve().parents[3] / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")

VALUES = [1.5, -2.25, 1234.5]
CLEAN = "date,rate\n2024Q1,1.5\n2024Q2,-2.25\n2024Q3,1234.5\n"
GROWTH = "year,y,x\n2001,1,10\n2002,2,30\n2003,4,70\n2004,8,150\n"


def dates(data):
    return [str(date).removesuffix(" 00:00:00") for date in data.values.index]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "    ").replace("Q", " Q"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("-", "−"),
        CLEAN.replace("1234.5", "$1 234.5").replace("-2.25", "(2.25)"),
        CLEAN.replace("1234.5", "1.2345D+03").replace("1.5", "+1.5"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Rates, by quarter\nUpdated,2024-11-05\nMultiplier,1\n\n" + CLEAN,
        "2024-11-05\n" + CLEAN,
        CLEAN.replace("rate\n", "rate\nUnit,percent\nDecimals,2\n"),
        CLEAN + "Total,1233.75\n\nSource: a bank, 2024\n",
        CLEAN.replace("rate\n", "rate\n2023Q4,.\n") + "2024Q4,#N/A\n2025Q1,\n",
        "date,rate\n2024Q3,1234.5\n2024Q2,-2.25\n2024Q1,1.5\n",
        ",date,rate\n0,2024Q1,1.5\n1,2024Q2,-2.25\n2,2024Q3,1234.5\n",
        "rate,date,flag\n1.5,2024Q1,\n-2.25,2024Q2,revised\n1234.5,2024Q3,\n",
        "Year,Quarter,rate\n-,-,%\n2024,1,1.5\n,2,-2.25\n,3,1234.5\nTotal,,1233.75\n",
        "year,q,rate\n2024,1,1.5\n2024,2,-2.25\n2024,3,1234.5\n",
        "Year,Period,rate\n2024,Q01,1.5\n2024,Q02,-2.25\n2024,Q03,1234.5\n",
    ],
)
def test_layouts_give_the_clean_series(read, text):
    data = read(text)
    assert data.values.tolist() == VALUES
    assert dates(data) == ["2024Q1", "2024Q2", "2024Q3"]
    assert (data.values.name, data.read, data.dropped) == ("rate", 3, 0)
    assert data.regressors.shape == (3, 0)


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2.25\n1234.5",
        "1.5\n\n-2.25\n\n1234.5\n\n",
        "rate\n1,5\n-2,25\n1234,5\n",
        "Rates, 2024\nrate\n1,5\n-2,25\n1234,5\n",
        "name,y\nMax,1.5\nBo,-2.25\nAl,1234.5\nMean,411.25\n",
        "the rate\nNA\n1.5\n-2.25\n1,234.5\nND\n",
        "Exported 2024\n2024-11-05\n\nrate\n1.5\n-2.25\n1234.5\nSource: a bank\n",
        ",0\n0,1.5\n1,-2.25\n2,1234.5\n",
        '"x"\n"1" 1.5\n"2" -2.25\n"3" 1234.5\n',
        "t,y\n3,1234.5\n2,-2.25\n1,1.5\n",
        "time,y\n1952,1.5\n1952.25,-2.25\n1952.5,1234.5\n",
        "2003,1234.5\n2002,-2.25\n2001,1.5\n",
        "2024-01-01,1.5\n2024-01-02,-2.25\n2024-01-03,1234.5\n",
    ],
)
def test_files_without_dates_or_header(read, text):
    assert read(text).values.tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    data = read(CLEAN.replace("rate", "Größe").encode(encoding), column="GRÖSSE")
    assert (data.values.name, data.values.tolist()) == ("Größe", VALUES)


def test_named_encoding(read):
    raw = CLEAN.replace("rate", "ставка").encode("cp1251")
    assert read(raw, encoding="cp1251").values.name == "ставка"
    assert "taken as cp1252" in read(raw).describe()


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        ("1999|2000", "1999|2000"),
        ("1999-Q4|Q1 2000|2Q00|2000:3|2000 IV", "1999Q4|2000Q1|2000Q2|2000Q3|2000Q4"),
        ("1999.4|2000.1", "1999Q4|2000Q1"),
        ("1999M12|2000-01|02/2000|Mar-00|Mai 2000", "1999-12|2000-01|2000-02|2000-03|2000-05"),
        ("199912|200001", "1999-12|2000-01"),
        ("19991231|20000103", "1999-12-31|2000-01-03"),
        ("36525|36528", "1999-12-31|2000-01-03"),
        ("12/31/99|1/3/00", "1999-12-31|2000-01-03"),
        ("31/12/1999|03/01/2000", "1999-12-31|2000-01-03"),
        ("01.02.2000|02.02.2000", "2000-02-01|2000-02-02"),
        ("Dec 31, 1999|3-Jan-2000|2000/1/4", "1999-12-31|2000-01-03|2000-01-04"),
        ("11/1/1999|12/1/1999|1/1/2000", "1999-11-01|1999-12-01|2000-01-01"),
        ("1/13/2000 12:30 AM|1/13/2000 1:00 PM", "2000-01-13 00:30:00|2000-01-13 13:00:00"),
        ("2000-01-03 00:00:00+09:00|2000-01-04T00:00Z", "2000-01-03|2000-01-04"),
        ("2023-10-29 02:30+02:00|2023-10-29 02:30+01", "2023-10-29 00:30:00|2023-10-29 01:30:00"),
        ("1659-01-01|1659/2/1", "1659-01-01|1659-02-01"),
    ],
)
def test_date_spellings(read, spellings, expected):
    text = "date;y\n" + "".join(f"{date};7\n" for date in spellings.split("|"))
    assert dates(read(text)) == expected.split("|")


def test_dates_in_several_columns(read):
    assert dates(read("year,month,y\n1999,Dec,1\n2000,1,2\n")) == ["1999-12", "2000-01"]
    assert dates(read("year,month,day,y\n1999,12,31,5\n")) == ["1999-12-31"]
    timed = read("date,time,y\n2000-01-03,9:30,1\n2000-01-03,10:00,2\n", end="2000-01-03")
    assert dates(timed) == ["2000-01-03 09:30:00", "2000-01-03 10:00:00"]


def test_options_settle_ambiguity(read):
    text = 'date,y\n01/02/2024,"1,234"\n01/03/2024,"2,500"\n'
    american = read(text, date_order="mdy", decimal="point")
    assert (dates(american)[0], american.values.tolist()) == ("2024-01-02", [1234, 2500])
    european = read(text, date_order="dmy", decimal=",")
    assert (dates(european)[0], european.values.tolist()) == ("2024-02-01", [1.234, 2.5])
    assert read("3,98\n4,02\n", decimal="comma").values.tolist() == [3.98, 4.02]
    assert read("3,98\n4,02\n", decimal="point", column=2).values.tolist() == [98, 2]
    assert read("a;b\n1.234;0,5\n2.500;0,7\n", column="a").values.tolist() == [1234, 2500]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no values"),
        ("date,y\n", {}, "no values"),
        ("year,y\n2001,.\n2002,NA\n", {}, "no values"),
        ("a,b\n1.5,\n2.5,NA\n", {"column": "b"}, "'b' has no values"),
        ("y\n1\n\n2\n3\nNA\n4\n", {}, "2 missing values.*row 3.*--drop-missing"),
        ("y\n1\n-Inf\n1e999\n", {}, "2 infinite values.*'-Inf' in row 3"),
        (CLEAN, {"transform": "log"}, "positive.*'-2.25' in row 3"),
        (CLEAN, {"transform": "logs"}, "Did you mean 'log'"),
        (CLEAN, {"column": "rates"}, r"Did you mean 'rate'\?"),
        (CLEAN, {"column": 1}, "holds the dates"),
        (CLEAN, {"start": "2030"}, "2024Q1 to 2024Q3"),
        (CLEAN, {"end": "soon"}, "--end takes a date"),
        (CLEAN, {"sheet": "a"}, "Leave out --sheet"),
        (CLEAN, {"encoding": "nope"}, "--encoding"),
        (CLEAN, {"decimal": "comma"}, "'1.5' in row 2.*--decimal"),
        (CLEAN, {"regressors": ["rate"]}, "repeats the series"),
        (CLEAN, {"regressors": ["rate:lag3"]}, "Too few observations"),
        (CLEAN, {"regressors": ["rate:square"]}, "gdp:log-diff:lag1"),
        (GROWTH, {}, r"--column.*y \(2\), x \(3\)"),
        ("y,y\n1,2\n3,4\n", {"column": "y"}, "Choose by number"),
        ("y\n1\n2\n", {"start": 2000}, "need dates"),
        ("y\n#DIV/0!\n1\n2\n", {}, "'#DIV/0!' in row 2"),
        ("y\nabout 1.5\n1\n2\n", {}, "'about 1.5' in row 2"),
        ("y\n1\n2\n3.5x\n", {}, "'3.5x' in row 4"),
        ("y\n1%\n0.02\n", {}, "mixes percentages"),
        ("a;y\nu;1.5\nv;2,5\n", {}, "mixes decimal points"),
        ('y\n"1,234"\n"2,500"\n', {}, "ambiguous.*--decimal"),
        ("year;y\n2001;1.234\n2002;2.500\n", {}, "ambiguous.*--decimal"),
        ("y\n998\n1.002\n", {}, "ambiguous.*--decimal"),
        ("3,98\n4,02\n", {"column": 1}, "one number or several columns"),
        ("Output\n2001,55\n2002,56\n2003,58\n", {}, "one number or several columns"),
        ("120 450\n121 300\n", {}, "one number or several columns"),
        ("date,y\n2024Q1,3,98\n2024Q2,4\n", {"column": "y"}, "'98' in row 2 lies beyond"),
        ("a b c\n1.5 2 3\n4.5 6\n", {"column": "b"}, "Row 3 has fewer cells"),
        ("date,y\n01/02/2024,1\n01/03/2024,2\n", {}, "--date-order"),
        ("date,y\n2023-02-28,1\n2023-02-29,2\n", {}, "'2023-02-29' in row 3 does not exist"),
        ("date,y\nspring,1\nsummer,2\n", {}, "'spring' in row 2, which is not a date"),
        ("year,y\n2001,1\n2002,2\n2003 (p),3\n", {}, "not a date"),
        (CLEAN.replace("2024Q1", "2O24Q1"), {}, "'2O24Q1' in row 2"),
        (CLEAN + ",1233.75\n", {}, "row 5 has no date"),
        (CLEAN + "2024Q3,1\n", {}, "row 5 repeats that of row 4"),
        (CLEAN + "2023Q4,1\n", {}, "row 5 is out of order"),
        (CLEAN + "2024-12,1\n", {}, "another frequency"),
        (CLEAN.replace("-2", '"-2'), {}, "quotation mark in row 3"),
        ("<!DOCTYPE html>\n1\n", {}, "not a table"),
        (b"\xff\xfea", {}, "cannot be decoded"),
        (b"\xd0\xcf\x11\xe0", {}, "damaged.*Save it as xlsx"),
        (b"PK\x03\x04", {}, "damaged workbook"),
        (b"PAR1", {}, "Parquet file cannot be read"),
    ],
)
def test_mistakes_name_their_cause(read, content, options, message):
    with pytest.raises(DataError, match=message):
        read(content, **options)


def test_absent_file(tmp_path):
    with pytest.raises(DataError, match=r"absent\.csv: The file cannot be read"):
        read_series(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (2024, 2024, [2, 3, 4]),
        ("2024Q1", "2024q1", [2, 3]),
        ("2024-03", None, [3, 4, 5]),
        (None, "2024-03-31", [1, 2, 3]),
    ],
)
def test_range_includes_both_ends(read, start, end, expected):
    text = "date,y\n2023-12-31,1\n2024-01-01,2\n2024-03-31,3\n2024-04-01,4\n2025-01-01,5\n"
    assert read(text, start=start, end=end).values.tolist() == expected


def test_transforms_and_regressors_align(read):
    data = read(GROWTH, column="Y", transform="log-diff", regressors=["X:diff:lag1", "3"])
    assert data.values.tolist() == pytest.approx([np.log(2)] * 2)
    assert data.regressors.to_dict("list") == {"x:diff:lag1": [20, 40], "x": [70, 150]}
    assert (dates(data), data.read) == (["2003", "2004"], 4)
    assert data.regressors.index.equals(data.values.index)


def test_description_tells_all_that_was_done(read):
    text = "Rates\nyear,y\n2007,.\n2006,9\n2004,4\n2003,ND\n2002,1\nTotal,14\n"
    data = read(text, transform="diff", drop_missing=True)
    assert (data.values.tolist(), data.read, data.dropped) == ([3, 5], 3, 1)
    assert data.describe() == (
        "data.csv: column 'y', 2002 to 2006, 3 values; 1 missing trimmed at the ends; "
        "1 missing dropped; transform diff; 2 used; newest row first, so reversed; "
        "1 gap in the dates, the first after 2004; 1 title or metadata row skipped; "
        "1 footer row skipped, from 'Total 14'"
    )


def test_workbook(tmp_path):
    path, book = tmp_path / "book.xlsx", openpyxl.Workbook()
    book.active.append(["About these data", 2024])
    page = book.create_sheet("Monthly")
    page.append(["Rates"])
    page.append([None, "Date", "Rate"])
    for month, value in enumerate([1.234, 2.345, "#N/A"], 1):
        page.append([None, datetime.date(2024, month, 1), value])
    book.save(path)
    for decimal in (None, "comma"):  # the option concerns text, never stored numbers
        data = read_series(path, decimal=decimal)
        assert (dates(data), data.values.tolist()) == (["2024-01-01", "2024-02-01"], [1.234, 2.345])
    book.copy_worksheet(page)
    book.save(path)
    with pytest.raises(DataError, match="--sheet: Monthly, Monthly Copy"):
        read_series(path)
    assert read_series(path, sheet="monthly").read == read_series(path, sheet=3).read == 2


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.RangeIndex(4), "0"),
        (pd.period_range("2024Q1", periods=4, freq="Q"), "2024Q1"),
        (pd.date_range("2024-01-01", periods=4), "2024-01-01"),
        (pd.date_range("2024-01-01", periods=4, tz="Asia/Tokyo"), "2024-01-01"),
        (pd.Index([2001, 2002, 2003, 2004], name="year"), "2001"),
    ],
)
def test_parquet(tmp_path, index, first):
    path = tmp_path / "data.parquet"
    pd.DataFrame({"y": [1.234, None, 998, 1 / 3]}, index=index).to_parquet(path)
    data = read_series(path, drop_missing=True)
    assert (data.values.tolist(), data.dropped, dates(data)[0]) == ([1.234, 998, 1 / 3], 1, first)


def test_stored_numbers_are_never_ambiguous(tmp_path):
    frame = pd.DataFrame({"y": [998, 1.002]})
    frame.to_parquet(tmp_path / "y.parquet")
    frame.to_excel(tmp_path / "y.xlsx", index=False)
    for path in tmp_path.iterdir():
        assert read_series(path).values.tolist() == [998, 1.002]


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=8),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " ."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y"]),
    step=st.sampled_from([1, -1]),
    header=st.booleans(),
)
def test_round_trip(tmp_path_factory, values, marks, encoding, spelling, step, header):
    days = pd.date_range("1999-12-29", periods=len(values))
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    pd.Series(values, index=days.rename("date"), name="y")[::step].to_csv(
        path,
        sep=marks[0],
        decimal=marks[1],
        float_format="%.17e",
        encoding=encoding,
        date_format=spelling,
        header=header,
    )
    data = read_series(path)
    assert data.values.tolist() == values
    assert list(data.values.index) == list(days)


@needs_shared
@pytest.mark.parametrize(
    ("name", "column", "count", "dropped", "last"),
    [
        ("structures.csv", None, 72, 0, 114904),
        ("downloads/fred_DTB3.csv", None, 1305 - 53, 53, 0.82),
        ("downloads/FRB_H15_weekly.csv", "rifspblp_n.ww", 52, 0, 3.25),
        ("downloads/FRB_H15_weekly.csv", "Federal funds effective rate", 52, 0, 0.08),
        ("downloads/bundesbank_usd_eur.csv", None, 8505 - 2541, 2541 - 3, 1.0878),
    ],
)
def test_real_files(name, column, count, dropped, last):
    data = read_series(SHARED / name, column=column, drop_missing=True)
    assert (data.read, data.dropped, data.values.iloc[-1]) == (count, dropped, last)


@needs_shared
def test_investment_regression_has_gretls_durbin_watson():
    data = read_series(
        SHARED / "macrodata.csv",
        column="realinv",
        transform="log-diff",
        regressors=["realgdp:log-diff", "realint:lag1"],
    )
    design = data.regressors.assign(constant=1.0).to_numpy()
    residuals = data.values.to_numpy() - design @ np.linalg.lstsq(design, data.values)[0]
    assert (dates(data)[0], len(residuals)) == ("1959Q2", 202)
    assert np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2) == pytest.approx(2.213805)
