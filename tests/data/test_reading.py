"""Dated series from files and DataFrames."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sfc_ledger import CsvFormat, InputError
from sfc_ledger._data.reading import read_data

NAN = np.nan

pytestmark = pytest.mark.usefixtures("in_own_folder")


def read(*texts, **options):
    names = [f"{letter}.csv" for letter in "abc"[: len(texts)]]
    for name, text in zip(names, texts, strict=True):
        Path(name).write_text(text, encoding="utf-8")
    return read_data(names, **options)


def assert_holds(data, first, **series):
    assert (str(data.first), data.names) == (first, list(series))
    for name, values in series.items():
        np.testing.assert_array_equal(data.column(name), values)


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        ("2019 2020 2021", "2019"),
        ("2019.0 2020.0 2021.0", "2019"),
        ("2019-12-31 2020-12-31 2021-12-31", "2019"),
        ("2019Q4 2020Q1 2020Q2", "2019Q4"),
        ("2019:Q4 2020:Q1 2020:Q2", "2019Q4"),
        ("20194 20201 20202", "2019Q4"),
        ("2019.4 2020.1 2020.2", "2019Q4"),
        ("2019.75 2020 2020.25", "2019Q4"),
        ("2019-10-01 2020-01-01 2020-04-01", "2019Q4"),
        ("01/10/2019 01/01/2020 01/04/2020", "2019Q4"),
        ("10/01/2019 01/01/2020 04/01/2020", "2019Q4"),
        ("2019-12 2020-01 2020-02", "2019-12"),
        ("201912 202001 202002", "2019-12"),
        ("2019.917 2020.000 2020.083", "2019-12"),
        ("2019-12-31 2020-01-31 2020-02-29", "2019-12"),
    ],
)
def test_dates_in_any_spelling_and_order(labels, first):
    one, two, three = labels.split()
    assert_holds(read(f"date,x\n{three},3\n{one},1\n{two},2\n"), first, x=[1, 2, 3])


@pytest.mark.parametrize(
    "text",
    [
        "Year;x;y\n2020;1,5;3\n2021;2,5;4\n",
        "My data, 2020\nDate,2024-05-01\n\nwhen,x,y\n2020,1.5,3\n2021,2.5,4\n",
        "What,Output,Prices\ndate,x,y\n,bn,%\n2020,1.5,3\n2021,2.5,4\nSource: us,,\n",
        ",x,y\n,bn,%\n2020,1.5,3\n2021,2.5,4\n",
        '"x" "y"\n"2020" 1.5 3\n"2021" 2.5 4\n',
        '"","year","x","y"\n"1",2020,1.5,3\n"2",2021,2.5,4\n',
        "x\ty\tyear\n1.5\t3\t2020\n2.5\t4\t2021\n",
    ],
)
def test_files_saved_in_other_ways(text):
    assert_holds(read(text), "2020", x=[1.5, 2.5], y=[3, 4])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"x": [1, 2]}, pd.period_range("2019Q4", periods=2, freq="Q", name="date")),
        pd.DataFrame({"x": [1, 2]}, pd.date_range("2019-12-31", periods=2, freq="QE", tz="Asia/Tokyo")),
        pd.DataFrame({"x": pd.array([1, 2], "Int64")}, ["2019Q4", "2020Q1"]),
        pd.DataFrame({"year": [2019.0, 2020.0], "quarter": [4.0, 1.0], "x": [1, 2]}),
        pd.DataFrame({"year": [2019, 2020], "quarter": ["Q4", "Q1"], "x": ["1", 2]}).set_index(["year", "quarter"]),
    ],
)
def test_the_dates_of_a_frame(frame):
    assert_holds(read_data([frame]), "2019Q4", x=[1, 2])


def test_time_and_t_are_series_beside_real_dates():
    frame = pd.DataFrame({"t": [1500, 1501], "time": [1990, 1991]}, [2020, 2021])
    assert_holds(read_data([frame]), "2020", t=[1500, 1501], time=[1990, 1991])
    assert_holds(read("time,year\n1990,2020\n1991,2021\n"), "2020", time=[1990, 1991])
    assert_holds(read("x,time\n1,2020\n2,2021\n"), "2020", x=[1, 2])


def test_files_are_joined_by_date():
    data = read("date,x,y,y\n2020,1,5,5.0\n2021,2,,6\n", "date,x,z\n2021,2,7\n2023,4,NA\n")
    assert_holds(data, "2020", x=[1, 2, NAN, 4], y=[5, 6, NAN, NAN], z=[NAN, 7, NAN, NAN])
    assert (data.source_of("x"), data.source_of("z"), str(data.last)) == ("a.csv and b.csv", "b.csv", "2023")


def test_a_column_is_judged_only_when_it_is_read():
    data = read("date,x,y,remark\n2020,1,5,\n2021,2,6,revised\n", "date,y\n2021,7\n")
    np.testing.assert_array_equal(data.column("x"), [1, 2])
    with pytest.raises(InputError, match=r'a.csv, line 3, column "remark": "revised" is not a number'):
        data.column("remark")
    with pytest.raises(InputError, match=r'"y" has two .* for 2021: 6 in a.csv, line 3, and 7 in b.csv, line 2'):
        data.column("y")


def test_a_doubtful_decimal_mark_needs_the_flag():
    text = "date;x\n2020.1;1.234\n2020.2;5\n"
    with pytest.raises(InputError, match=r"line 2.*ambiguous"):
        read(text).column("x")
    assert_holds(read(text, format=CsvFormat(decimal=",")), "2020Q1", x=[1234, 5])


def test_notes_say_what_was_assumed():
    assert read("date,x\n2020,1\n2021,2\n").notes == []
    assert read("date,x\n2020-01-01,1\n2020-04-01,-\n").notes == [
        'a.csv: The dates are read as quarterly: "2020-01-01" is 2020Q1.',
        "A lone dash is read as 0, as in a.csv, line 3. Leave a missing figure empty.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,x\n2020,1\n2021,2\n2020,1\n", "line 4: the date 2020 comes again, after line 2"),
        ("date,x\n2020,1\n,2\n2022,3\n", "line 3: this row has figures, but no date"),
        ("date,x\n2020,1\n2021,2\nTotal,3\n", 'line 4: "Total" is no year'),
        ("date,x\n2020,1\n202,2\n2022,3\n", 'line 3: "202" is no year'),
        ("date,x\n2020Q3,1\n2020Q4,2\n2021,3\n", 'line 4: "2021" is a number, but "2020Q3" is a quarter'),
        ("date,x\n2020Q4,1\n2020Q5,2\n", 'line 3: "2020Q5" is not in the calendar'),
        ("date,x\n2020-01-06,1\n2020-01-13,2\n", "line 2: .* go by the week"),
        ("date,x,y\n2020,1,2\ndate,y,x\n2021,3,4\n", 'line 3: "date" is no year'),
        ("year,quarter,x\n2020,1,5\n2020,,6\n2020,3,7\n", 'line 3: "2020 Q" is no year'),
        ("gdp,x\n1500,1\n1620,2\n1710,3\n", "has no column of dates"),
        ("gdp,x\n1900.5,1\n1920.25,2\n1990.7,3\n", "has no column of dates"),
        ("period,x\n0,1\n1,2\n", "has no column of dates"),
        ("2020,1\n2021,2\n", "line 1 holds no names of columns"),
        ("date,x\n43647,1\n43739,2\n", "line 3: 43739 is no date. It may be a spreadsheet's count of days"),
        ("year,x\n2020,1\n2021,2\n4041,3\n", "line 4: 4041 is centuries after 2021"),
        ("OBS_VALUE,TIME_PERIOD,geo\n1,2020,AT\n", "has OBS_VALUE before TIME_PERIOD"),
        ("date,x\n", "has no rows of data"),
        ("date,x\n2020,1,5\n2021,2\n", "line 2: .* has 3 cells"),
    ],
)
def test_refusals_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_frequencies_must_agree():
    yearly, quarterly = "date,x\n2020,1\n2021,2\n", "date,y\n2020-01-01,1\n2020-04-01,2\n"
    with pytest.raises(InputError, match=r"a.csv is yearly; b.csv is quarterly"):
        read(yearly, quarterly)
    with pytest.raises(InputError, match=r"b.csv has quarterly figures, but the model has 1 period a year"):
        read(yearly, quarterly, per_year=1)
    assert_holds(read("date,x\n2020-04-01,1\n", per_year=4), "2020Q2", x=[1])
