"""Workbooks, and files in the layouts of statistical offices, as data and as the series of `check`."""

import sys
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._check.variables import read_variables
from sfc_ledger._data.reading import read_data
from sfc_ledger._inputs import workbook

pytestmark = pytest.mark.usefixtures("in_own_folder")

ONS = """"Title","Cash held","Cash issued","Prices"
"CDID","AAAA","BBBB","CCCC"
"PreUnit","£","£",""
"Unit","000","000","Index, base year = 100"
"Release Date","17-02-2021","17-02-2021","17-02-2021"
"Next release","19 March 2021","19 March 2021","19 March 2021"
"Important Notes","Revised, twice,
see the bulletin, table 1, row 2",,
"2018","","","99"
"2019","70","70","100"
"2020","80","80","101"
"2019 Q3","","","100"
"2019 Q4","10","10","100"
"2020 Q1","20","25","101"
"2020 JAN","","","101"
"""
OBSERVATIONS = [("A", "2020-Q1", 20), ("B", "2020-Q1", 25), ("A", "2019-Q4", 10), ("B", "2019-Q4", 10)]


def sdmx(header, row):
    return "\n".join([header, *(row.format(*observation) for observation in OBSERVATIONS)]) + "\n"


LAYOUTS = {  # each has the series A and B for 2019Q4 and 2020Q1
    "Fed": "date,A,B,A,C\n2019:Q4,10.00,10.00,10.00,ND\n2020:Q1,20.00,25.00,20.00,1\n",
    "Fed's download program": (
        '"Series Description","Held","Issued"\n"Unit:","Currency","Currency"\n"Multiplier:","1000000","1000000"\n'
        '"Currency:","USD","USD"\n"Unique Identifier: ","Z1/Z1/A","Z1/Z1/B"\n"Time Period","A","B"\n'
        "2019Q4,10,10\n2020Q1,20,25\n"
    ),
    "FRED": "observation_date,A,B,C\n2019-10-01,10,10,.\n2020-01-01,20,25,1\n",
    "ONS": '"Title","Held","Issued"\n"CDID","A","B"\n"Unit","000","000"\n"2019 Q4","10","10"\n"2020 Q1","20","25"\n',
    "Eurostat": sdmx(
        "DATAFLOW,LAST UPDATE,freq,na_item,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:X(1.0),06/02/21 23:00:{2},Q,{0},AT,{1},{2},p",
    ),
    "codes and labels": sdmx(
        "STRUCTURE[;],STRUCTURE_ID,ACTION,ITEM: Item,TIME_PERIOD: Time,OBS_VALUE: Value",
        "dataflow,X:Y(1.0): Cash,I,{0}: Item: {0},{1},{2}",
    ),
    "OECD": sdmx(
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,ITEM,Item,REF_AREA,Area,TIME_PERIOD,Time period,OBS_VALUE,Value",
        'DATAFLOW,OECD:X(1.0),"Cash, all",I,{0},Item {0},AUT,Austria,{1},,{2},',
    ),
    "ECB": sdmx("KEY,FREQ,ITEM,TIME_PERIOD,OBS_VALUE,UNIT_MULT", "QSA.Q.{0},Q,{0},{1},{2},6"),
}


def cash(held="A", issued="B"):
    return {"balance_sheet": {"Cash": {"Households": held, "Government": f"-{issued}"}}}


def saved(text, name="file.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def saved_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def rewrite_sheet(old, new):
    with zipfile.ZipFile("book.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    members["xl/worksheets/sheet1.xml"] = members["xl/worksheets/sheet1.xml"].replace(old, new)
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def assert_is_the_cash_table(source):
    data = read_data([source])
    assert (str(data.first), data.column("A").tolist(), data.column("B").tolist()) == ("2019Q4", [10, 20], [10, 25])
    (gap,) = [gap for gap in sfc.check(cash(), source).findings if gap.line == "Cash"]
    assert (gap.gap, len(gap.periods), gap.period[:4]) == (-5, 1, "2020")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_series(layout):
    assert_is_the_cash_table(saved(LAYOUTS[layout]))


@pytest.mark.parametrize("layout", ["Fed", "FRED"])
def test_the_marks_of_a_missing_figure(layout):
    np.testing.assert_array_equal(read_data([saved(LAYOUTS[layout])]).column("C"), [np.nan, 1])
    assert sfc.check(cash("C", "C"), "file.csv").findings[0].missing == ("C",)


def test_the_frequency_picks_among_the_rows_of_the_ons():
    for per_year, first, figures in [(None, "2018", [np.nan, 70, 80]), (4, "2019Q3", [np.nan, 10, 20])]:
        data = read_data([saved(ONS)], per_year=per_year)
        assert (str(data.first), data.names) == (first, ["AAAA", "BBBB", "CCCC"])
        np.testing.assert_array_equal(data.column("AAAA"), figures)
    assert "the quarterly ones are read" in data.notes[0]
    assert read_data([saved(ONS)], per_year=12).column("CCCC").tolist() == [101]
    assert read_data([saved(ONS), saved(LAYOUTS["FRED"], "fred.csv")]).per_year == 4


def test_check_reads_the_years_of_the_ons_unless_the_model_is_quarterly():
    yearly = sfc.check({"hidden": ["AAAA = BBBB"]}, saved(ONS))
    assert (yearly.ok, yearly.periods) == (True, 2)
    assert "the yearly ones are read" in yearly.notes[0]
    quarterly = read_variables("file.csv", ["BBBB"], per_year=4)
    assert (quarterly.timeline.periods, quarterly.values["BBBB"].tolist()) == (["2019 Q4", "2020 Q1"], [10, 25])


def test_sdmx_names_a_series_by_the_codes_that_vary_or_else_by_all():
    header = "DATAFLOW,freq,item,unit,geo,TIME_PERIOD,OBS_VALUE\n"
    assert read_data([saved(header + "X,A,P3,EUR,AT,2020,1\nX,A,P3,EUR,AT,2021,2\n")]).names == ["A.P3.EUR.AT"]
    data = read_data([saved(header + "X,A,P3,EUR,AT,2020,1\nX,A,01,EUR,NA,2021,2\nX,A,P3,EUR,AT,2021,:\n")])
    assert data.names == ["P3.AT", "01.NA"]
    np.testing.assert_array_equal([data.column(name) for name in data.names], [[1, np.nan], [np.nan, 2]])


def test_a_row_of_units_in_sdmx_is_no_series():
    assert_is_the_cash_table(saved(LAYOUTS["ECB"].replace("\n", "\n,,,(quarter),(EUR),\n", 1)))


def test_sdmx_may_be_a_frame_or_a_workbook():
    frame = pd.read_csv(saved(LAYOUTS["Eurostat"]))
    assert_is_the_cash_table(frame)
    frame.to_excel("book.xlsx", index=False)
    assert_is_the_cash_table("book.xlsx")


def test_matrices_that_name_obs_value_read_the_file_as_it_stands():
    saved("geo,TIME_PERIOD,OBS_VALUE,B\nAT,2020,1,1\nAT,2021,2,2\n")
    assert sfc.check({"hidden": ["OBS_VALUE = B"]}, "file.csv").ok


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,A.B,C,2020,1,0\nX,A,B.C,2021,2,0", r'line 3: .* line 2, would both be called "A.B.C"'),
        ("X,A,B,2020,1,0\nY,A,B,2021,2,0", r'line 3: .* line 2, would both be called "A.B"'),
        ("X,A,B,2020,1,0\nX,A,B,2020,2,0", r'line 3: the series "A.B" has another figure for 2020 on line 2'),
        ("X,A,B,2020,1,0\nX,A,B,2021,2,3", r'line 3: UNIT_MULT of the series "A.B" changes from 0 to 3'),
        ("X,A,B,2020,1,0\nX,A,B,,2,0", r"line 3: this row has figures, but no date"),
        ("X,A,B,2021,1,0\nX,A,B,2020,two,0", r'line 3, column "A.B": "two" is not a number'),
    ],
)
def test_sdmx_refusals(rows, message):
    with pytest.raises(sfc.InputError, match=message):
        read_data([saved(f"DATAFLOW,one,two,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n{rows}\n")]).column("A.B")


TABLE = [["date", "A", "B"], [datetime(2019, 12, 31), 10, "10"], [datetime(2020, 3, 31), 20, 25]]


def test_a_workbook_with_a_title_and_a_margin():
    assert_is_the_cash_table(saved_workbook(Data=[[None, "Cash"], [], *([None, *row] for row in TABLE)]))


def test_several_sheets_need_a_choice():
    saved_workbook(Notes=[["Made by hand"]], **{"Table #1": TABLE})
    with pytest.raises(sfc.InputError, match=r'2 sheets: "Notes", "Table #1". Choose one, as in "book.xlsx#Notes"'):
        read_data(["book.xlsx"])
    with pytest.raises(sfc.InputError, match=r'no sheet "Table 1". Did you mean "Table #1"'):
        read_data(["book.xlsx#Table 1"])
    assert_is_the_cash_table(Path("book.xlsx#table #1"))


def test_a_workbook_of_numbered_periods_serves_check_and_solve():
    saved_workbook(Data=[["A model's run"], ["period", "G"], [0, 1.234], [1, 2.5], [2, 4]])
    comma = sfc.CsvFormat(decimal=",")  # which bears on text alone
    solution = sfc.solve({"equations": "Y = 2 * G", "periods": 2}, exogenous="book.xlsx", format=comma)
    assert (solution.series["G"].tolist(), solution.series["Y"].tolist()[1:]) == ([1.234, 2.5, 4], [5, 8])


def test_a_formula_needs_its_stored_value():
    saved_workbook(Data=[*TABLE[:2], [datetime(2020, 3, 31), "=2*B2", 25]])
    with pytest.raises(sfc.InputError, match=r"book.xlsx, cell B3 holds a formula with no stored value"):
        read_data(["book.xlsx"])
    rewrite_sheet(b"</f>", b"</f><v>0</v>")  # as XlsxWriter leaves it
    with pytest.raises(sfc.InputError, match="cell B3 holds a formula"):
        read_data(["book.xlsx"])
    rewrite_sheet(b"</f><v>0</v>", b"</f><v>20</v>")
    assert_is_the_cash_table("book.xlsx")


def test_a_workbook_that_understates_its_size_is_read_whole():
    saved_workbook(Data=TABLE)
    rewrite_sheet(b'ref="A1:C3"', b'ref="A1:B2"')
    assert_is_the_cash_table("book.xlsx")


@pytest.mark.parametrize(("limit", "message"), [("MAX_UNPACKED_BYTES", "unpacks to"), ("MAX_CELLS", "8 cells")])
def test_a_workbook_past_a_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(workbook, limit, 8)
    with pytest.raises(sfc.InputError, match=message):
        read_data([saved_workbook(Data=TABLE)])


def test_a_damaged_workbook_is_refused():
    saved_workbook(Data=TABLE)
    rewrite_sheet(b"</sheetData>", b"")
    for content in [Path("book.xlsx").read_bytes(), Path("book.xlsx").read_bytes()[:900]]:
        Path("book.xlsx").write_bytes(content)
        with pytest.raises(sfc.InputError, match=r"book.xlsx is damaged"):
            read_data(["book.xlsx"])


def test_without_openpyxl_the_extra_is_named(monkeypatch):
    saved_workbook(Data=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(sfc.LedgerError, match=r"sfc-ledger\[data\]"):
        read_data(["book.xlsx"])
