"""Files in the forms that R, Stata and the statistical offices write."""

import bz2
import gzip
import io
import lzma
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli

from mcsim import DataError, read_series

FLOW = [1120, 1160, 963, 1210, 1160, 1160, 813, 1230]
YEARS = list(range(2001, 2009))
CLEAN = "year,flow\n" + "".join(f"{year},{y}\n" for year, y in zip(YEARS, FLOW, strict=True))
PANEL = "".join(
    f"{land},{unit},{year},{y + shift}\n"
    for land, unit, shift in (("A", "x", 1), ("B", "x", 0), ("B", "z", 2))
    for year, y in zip(YEARS, FLOW, strict=True)
)


def lines(form, labels=range(1, 9), values=FLOW):
    return "".join(form.format(k, y) + "\n" for k, y in zip(labels, values, strict=True))


def across(values, mark=","):
    return mark.join(map(str, values))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"","flow"\n' + lines('"{}",{}'), {}),
        ('"";"flow"\n' + lines('"{}";{},0'), {}),
        (",flow\n" + lines("{},{}"), {}),
        ('"flow"\n' + lines('"{}" {}'), {}),
        ('"flow"\n' + lines('"{}",{}'), {}),
        ("flow\n" + lines("{} {}"), {}),
        ("flow\n" + lines("{},{}"), {}),
        ('"flow"\n' + lines('"{}" {}', [3, 4, 7, 9, 12, 13, 20, 21]), {}),
        ('"flow"\t"z"\n' + lines('"{}"\t{}\t0.5'), {"column": "flow"}),
        ('"z" "flow"\n' + lines('"{}" 7 {}', "abcdefgh"), {"column": "flow"}),
        ('"year" "flow"\n' + lines('"{0}" 200{0} {1}'), {}),
        ('"flow"\n' + lines('"2001-01-0{}" {}'), {}),
        ("flow\tz\t\n" + lines("{}\t{}\t0.5"), {"column": "flow"}),
        ("Run 2024\n" + CLEAN.replace(",", "\t").replace("813", "813 p"), {}),
        ("   flow  z\n" + lines("{}  {:>4}  0.5"), {"column": "flow"}),
        ("sasdate,flow,z\nfactors,1,0\nTransform:,5,2\n" + lines("1/2{}/1984,{},1"), {"column": 2}),
        ("Price,flow,z\nTicker,Q,Q\nDate,,\n" + lines("2022-03-0{},{},1"), {"column": 2}),
        ("Title,flow\nID,AB\nNext release,16 April 2019\n" + lines("{},{}", YEARS), {"end": 2008}),
        (CLEAN + lines("2001 Q1,{1}"), {"frequency": "year"}),
        (",flow\n" + lines("20010{},{}") + "\nYearly\n,flow\n2001,5\n2002,6\n", {}),
        (",z\n2001,5\n2002,6\n\nMonthly\n,flow\n" + lines("20010{},{}"), {"table": 2}),
        (CLEAN.replace("2005", "year,flow\n2005"), {}),
        ("A gap is -99.99.\n" + CLEAN.replace("flow\n", "flow\n2000,-99.99\n"), {}),
        (CLEAN + "2009,-999\n2010,x\n", {"missing": [-999, "x"]}),
        (CLEAN.replace("813", "813 p").replace("963", "963*") + "2009,: c\n", {}),
        ("yyyymm;flow;z\n" + lines("19950{};{};1,5") + ";;2,5\n", {"column": "flow"}),
        ("week,flow\n" + lines("2021-W0{},{}", range(8, 0, -1), FLOW[::-1]), {}),
        ("season,flow\n" + lines("FY{},{}", YEARS[::-1], FLOW[::-1]), {}),
        ("land,unit,TIME,flow\n" + PANEL, {"where": {"land": "b", "unit": "x"}}),
        (
            f"Name,Code,{across(YEARS)}\nz,Z,{across(YEARS)}\nflow,F,{across(FLOW)}\n",
            {"column": "F"},
        ),
        (f"geo\\time\t{across(YEARS[::-1], chr(9))}\nflow\t{across(FLOW[::-1], chr(9))}\n", {}),
        (f"Name,{across(f'{y} [YR{y}]' for y in YEARS)}\nflow,{across(FLOW)}\n", {}),
    ],
    ids=range(32),
)
def test_each_form_gives_the_series_and_its_name(read, text, options):
    values = read(text, **options).values
    assert (values.name, values.tolist()) == ("flow", FLOW)


@pytest.mark.parametrize(
    ("spellings", "first", "last"),
    [
        ("1901.09|1901.1|1901.11|1901.12|1902.01", "1901-09", "1902-01"),
        ("1901.9|1901.10|1901.11|1901.12|1902.1", "1901-09", "1902-01"),
        ("1971.83333333333|1971.91666666667|1972", "1971-11", "1972-01"),
        ("1871.04|1871.13|1871.21", "1871-01", "1871-03"),
        ("1971.5|1971.75|1972", "1971Q3", "1972Q1"),
        ("19313|19314|19321", "1931Q3", "1932Q1"),
        ("2020-S2|2021H1", "2020Q3", "2021Q1"),
        ("2020-W53|2021w1", "2020-12-28/2021-01-03", "2021-01-04/2021-01-10"),
    ],
)
def test_dates_written_as_numbers_and_weeks(read, spellings, first, last):
    index = read("time,y\n" + "".join(f"{date},7\n" for date in spellings.split("|"))).values.index
    assert (str(index[0]), str(index[-1])) == (first, last)


def test_a_row_for_each_year_is_read_across(read):
    down = f"Year,Q1,Q2,Q3,Q4,Annual\n2002,{across(FLOW[4:])},9\n2001,{across(FLOW[:4])},9\n"
    values = read(down).values
    assert (values.tolist(), str(values.index[1])) == (FLOW, "2001Q2")
    assert read(down, column="Q1").values.tolist() == FLOW[::4]


def test_several_columns_keep_their_order_and_common_rows(read):
    text = 'year,a,"b, real",c\n2001,,2,3\n2002,4,5,6\n2003,7,9,12\n'
    assert read(text, column="c,a").values.to_dict("list") == {"c": [6, 12], "a": [4, 7]}
    both = read(text, column=["b, real", 4], transform="diff").values
    assert both.to_dict("list") == {"b, real": [3, 4], "c": [3, 6]}
    wide = "land,2001,2002,2003\nA,1,2,3\nB,4,5,6\nC,7,8,9\n"
    assert read(wide, column="C,A").values.to_dict("list") == {"C": [7, 8, 9], "A": [1, 2, 3]}


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("land,unit,TIME,flow\n" + PANEL.replace("A", "C").replace("B,x", "A,x"), "", "several"),
        ("id,unit,t,flow\n" + PANEL.replace(",200", ",").replace("A,x", "A,y"), "", "repeats"),
        (f"land,{across(YEARS)}\nA,{across(FLOW)}\nB,{across(YEARS)}\n", "", "along a row"),
        (CLEAN + "2009,-999\n", "", "looks like a code"),
    ],
    ids=range(4),
)
def test_the_flags_that_a_message_names_give_one_whole_series(tmp_path, text, flags, cause):
    (tmp_path / "d.csv").write_text(text)
    words = "test", tmp_path / "d.csv", "--statistic", "bartels", *flags.split()
    refusal = cli(*words)
    assert refusal.code == 2
    assert cause in refusal.err
    advice = re.findall(r'--where "[^"]*"|--missing -\d+', " ".join(refusal.err.split()))
    assert "8 values" in cli(*words, *shlex.split(" ".join(advice))).out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Rate, percent\n3,98\n4,02\n", {}, "--delimiter none"),
        ("date,y\n2024Q1,3,98\n2024Q2,4,02\n", {"column": "y"}, "lies beyond"),
        ("t,y\n1,3,98\n2,4,02\n3,5,10\n", {"column": "y"}, "lies beyond"),
        ("a,b\n1.5,2\n0.5,4\n3.5,1\n\nc,d\n5,6\n7,8\n", {"column": 1}, "2 tables.*--table"),
        (CLEAN, {"table": 2}, "one table"),
        (CLEAN, {"frequency": "month"}, "never averages"),
        (CLEAN, {"where": {"land": "A"}}, "names no column"),
        (CLEAN, {"member": "a"}, "Leave out --member"),
        (CLEAN + "2009,5 m\n", {}, "'5 m' in row 10"),
        (CLEAN + "2009,5 bn\n", {}, "'5 bn' in row 10"),
        ("land,unit,TIME,flow\n" + PANEL, {"where": {"land": "C"}}, "There are: A, B"),
        ("land,2001,2002,2003\nAB,1,2,3\nB,4,5,6\n", {"column": "ABC"}, "Did you mean 'AB'"),
        ("land,2001,2002,2003\nA,1,x,3\n", {}, "'x' in column 3"),
        (gzip.compress(CLEAN.encode())[:30], {}, "compressed file is damaged"),
        (b"<stata_dta><header>", {}, "Stata file cannot be read"),
    ],
    ids=range(15),
)
def test_what_is_ambiguous_or_wrong_is_refused(read, text, options, message):
    with pytest.raises(DataError, match=message):
        read(text, **options)


def test_values_that_only_resemble_codes_or_years_are_data(read):
    assert read(CLEAN.replace("963", "999")).values["2003"] == 999
    assert read(CLEAN + "2009,-999\n", missing="none").values["2009"] == -999
    assert read("a,b,c\n2001,2002,2003\n5,6,7\n8,9,1\n", column="b").values.tolist() == [2002, 6, 9]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda b: zipped(d=b, README="2 lines")]
)
def test_compressed_files(read, pack):
    assert read(pack(CLEAN.encode())).values.tolist() == FLOW


def test_an_archive_of_several_files_asks_which(read):
    with pytest.raises(DataError, match="--member: a, b"):
        read(zipped(a="1\n2\n", b=CLEAN))
    assert read(zipped(a="1\n2\n", b=CLEAN), member="b").values.tolist() == FLOW


def test_stata_ods_and_xls(tmp_path):
    quarters = pd.date_range("2001", periods=8, freq="QS")
    frame = pd.DataFrame({"date": quarters, "flow": np.float32(FLOW) / 100})
    for version in (114, 118):
        path = tmp_path / f"{version}.dta"
        frame.to_stata(path, write_index=False, convert_dates={"date": "tq"}, version=version)
    frame["flow"] = np.divide(FLOW, 100)
    frame.to_excel(tmp_path / "d.ods", index=False)
    book = xlwt.Workbook()
    page = book.add_sheet("Data")
    for row, (date, value) in enumerate(frame.itertuples(index=False)):
        page.write(row, 0, date, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        page.write(row, 1, value)
    book.save(tmp_path / "d.xls")
    for path in tmp_path.iterdir():
        values = read_series(path).values
        assert (values.tolist(), list(values.index)) == (list(frame["flow"]), list(quarters))


@settings(derandomize=True, max_examples=12, deadline=None, database=None)
@given(
    mark=st.sampled_from(",;\t "),
    newline=st.sampled_from(["\n", "\r\n"]),
    quote=st.sampled_from(["", '"']),
    footer=st.sampled_from(["", "\nSource\n"]),
    odd=st.sampled_from(["7.5", "NA", '"1,234.5"', "7.5\n"]),
)
def test_the_fast_way_through_a_long_file_loses_nothing(
    tmp_path_factory, mark, newline, quote, footer, odd
):
    days = pd.date_range("2000", periods=1500).strftime("%Y-%m-%d")
    cells = [f"{k}.25" for k in range(1500)]
    cells[700] = odd
    text = f"Rates\n\ndate{mark}y\n" + lines(f"{quote}{{}}{quote}{mark}{{}}", days, cells) + footer
    path = tmp_path_factory.getbasetemp() / "long.csv"
    path.write_text(text, newline=newline)
    expected = [float(re.sub('[",]', "", cell)) for cell in cells if cell != "NA"]
    assert read_series(path, drop_missing=True).values.tolist() == expected
    path.write_text(text.replace("1400.25", "oops"), newline=newline)
    with pytest.raises(DataError, match=f"'oops' in row {1404 + odd.count(chr(10))}"):
        read_series(path)


def test_whole_dates_that_pandas_wrote_as_floats(read):
    data = read("yyyymm,flow\n" + lines("20240{}.0,{}"), start="2024-03")
    assert data.values.tolist() == FLOW[2:]


@pytest.mark.parametrize("form", ['"{}",', '"{}",NA'])
def test_row_numbers_never_stand_in_for_a_missing_series(read, form):
    with pytest.raises(DataError, match="no values"):
        read('"","x"\n' + lines(form))


def test_an_accent_matches_however_it_is_stored(read):
    text = "land,year,flow\n" + lines("Tu\u0308rkiye,{},{}", YEARS)
    assert read(text, where={"land": "T\u00fcrkiye"}).values.tolist() == FLOW


@pytest.mark.parametrize("zone", ["Z", "+00:00"])
def test_a_long_file_of_times_in_utc(read, zone):
    times = pd.date_range("2024", periods=1500, freq="h")
    text = "time,y\n" + lines("{:%Y-%m-%dT%H:%M:%S}" + zone + ",{}", times, range(1500))
    assert read(text).values.index.tolist() == times.tolist()


def test_londons_midnights_keep_their_day_in_summer(read):
    data = read("date,y\n2024-03-29 00:00:00+00:00,1\n2024-04-02 00:00:00+01:00,2\n")
    assert data.values.index.day.tolist() == [29, 2]
