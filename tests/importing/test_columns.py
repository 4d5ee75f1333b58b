"""Files that lack a column or have two for one, and columns that must not be dropped with a mere note."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import sfc_ledger as sfc

CHART = Path(__file__).parent / "cases" / "chart.toml"
PARTIES = "agent,counterparty"


@pytest.fixture(params=["csv", "parquet"])
def imported(request, tmp_path):
    def imported(text, **options):
        path = tmp_path / "log.csv"
        path.write_text(text)
        if request.param == "parquet":
            pd.read_csv(path).to_parquet(path := tmp_path / "log.parquet")
        books = sfc.import_run(CHART, path, tmp_path / "run", **options)
        return books.sql("select period, amount from journal order by all").to_numpy().tolist()

    return imported


@pytest.mark.filterwarnings("ignore:These columns")
@pytest.mark.parametrize("more", [("", "", ""), (",remark,rate", ",old,0.01", ",new,0.02")])
def test_a_list_without_periods_is_of_one_period(imported, more):
    with pytest.warns(UserWarning, match="all its rows are in one period"):
        assert imported(f"{PARTIES},amount{more[0]}\nElm,Oak,12{more[1]}\nOak,Fir,7{more[2]}\n") == [[0, 7], [0, 12]]


@pytest.mark.filterwarnings("ignore:These columns", "ignore:The file has no column")
@pytest.mark.parametrize(
    "column", ["tick,a,b", "Jahr,2020,2021", "when,2024-01-31,2024-02-29", "peroid,1,1", "when,Jan,Feb", "when,Q1,Q2"]
)
def test_periods_under_another_heading_are_not_merged_unless_that_is_asked_for(imported, column):
    heading, first, second = column.split(",")
    text = f"{PARTIES},amount,{heading}\nElm,Oak,12,{first}\nOak,Fir,7,{second}\n"
    with pytest.raises(sfc.InputError, match=f'(?s)--column period=HEADING.*may be those under "{heading}"'):
        imported(text)
    assert imported(text, columns={"period": ""}) == [[0, 7], [0, 12]]


def test_money_in_and_money_out_may_have_a_column_each(imported):
    text = f"period,{PARTIES},in,out\n0,Kim,Mill,80,\n1,Kim,Shop,,25\n2,Kim,Shop,1.25,0.5\n"
    assert imported(text, columns={"amount": "in", "negative": "out"}) == [[0, 80], [1, -25], [2, 0.75]]


def test_a_column_that_happens_to_be_called_negative_is_not_subtracted(imported):
    with pytest.warns(UserWarning, match='ignored: "negative"'):
        assert imported(f"period,{PARTIES},amount,negative\n0,Kim,Mill,80,1\n") == [[0, 80]]


@pytest.mark.filterwarnings("ignore:These columns")
@pytest.mark.parametrize(("heading", "ours"), [("quantiy", "quantity"), ("Qty", "quantity"), ("out", "negative")])
def test_a_column_that_is_surely_meant_to_be_read_is_not_dropped(imported, heading, ours):
    text = f"period,{PARTIES},in,{heading}\n0,Kim,Mill,80,5\n"
    with pytest.raises(sfc.InputError, match=f'--column "{ours}={heading}"'):
        imported(text, columns={"amount": "in"})
    assert imported(text, columns={"amount": "in", ours: ""}) == [[0, 80]]


@pytest.mark.parametrize(("first", "second", "per_year"), [(202411, 202501, 12), (20243, 20251, 4)])
def test_months_and_quarters_written_as_numbers_are_not_counted_as_years(imported, first, second, per_year):
    text = f"period,{PARTIES},amount\n{first},Kim,Mill,1\n{second},Kim,Mill,2\n"
    with pytest.raises(sfc.InputError, match=f"--periods-per-year {per_year} they follow the calendar"):
        imported(text, renumber=True)
    assert imported(text, renumber=True, periods_per_year=per_year) == [[0, 1], [2, 2]]


@pytest.mark.filterwarnings("ignore:These columns")
@pytest.mark.parametrize(
    ("heading", "ours", "first", "second"), [("Currency", "currency", "GBP", "CHF"), ("run_id", "run", 1, 2)]
)
def test_rows_of_several_currencies_or_runs_are_not_added_up_unasked(imported, tmp_path, heading, ours, first, second):
    text = f"period,{PARTIES},amount,{heading}\n0,Kim,Mill,80,{first}\n0,Kim,Mill,5,{{}}\n"
    with pytest.raises(sfc.InputError, match=f'"{heading}" has both "{first}" and "{second}".*--column {ours}='):
        imported(text.format(second))
    assert imported(text.format(second), columns={ours: ""}) == [[0, 5], [0, 80]]
    shutil.rmtree(tmp_path / "run")
    assert imported(text.format(first)) == [[0, 5], [0, 80]]
