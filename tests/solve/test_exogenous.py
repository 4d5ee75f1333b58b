"""The rows of --exogenous are read as they are written, or refused."""

import io

import pandas as pd
import pytest

import sfc_ledger as sfc

YEARS = "year,G\n1980,10\n1981,10\n1982,10\n1983,10\n"
ACCOUNTS = {
    "equations": "d(H) = G",
    "balance_sheet": {"Cash": {"Firms": "H", "State": "-H"}, "Net worth": {"Firms": "-H", "State": "H"}},
    "transactions": {"Bought": {"Firms": "G", "State": "-G"}, "Saved": {"Firms": "-d(H)", "State": "d(H)"}},
    "roles": {"Bought": "government_consumption"},
}


@pytest.fixture
def solved(tmp_path):
    def solved(table, model="Y = 2 * G", shock=None, periods=3, **options):
        (tmp_path / "g.csv").write_text(table)
        model = {"equations": model} if isinstance(model, str) else dict(model)
        if shock:
            model["scenarios"], options["scenario"] = {"s": {"G": shock}}, "s"
        return sfc.solve(model, periods=periods, exogenous=tmp_path / "g.csv", **options)

    return solved


def test_a_trend_called_time_does_not_displace_the_years(solved):
    table = "year,G,time\n2010,10,31\n2011,20,32\n2012,30,33\n2013,40,34\n"
    assert solved(table, "Y = 2 * G + 0.5 * time").series.Y[1:].tolist() == [56, 76.5, 97]


def test_periods_below_zero_are_the_past(solved):
    assert solved("period,G\n-1,4\n0,5\n1,6\n", "Y = G[-2]").series.Y[1:].tolist() == [4, 5, 6]


def test_a_blank_is_a_fault_only_if_it_is_read(solved):
    table = "year,I\n1990,NA\n1991,3\n1992,4\n"
    assert solved(table, {"equations": "d(K) = I", "initial": {"K": 50}}, periods=2).series.K.tolist() == [50, 53, 57]
    with pytest.raises(sfc.InputError, match=r'"I", which has no figure for period 0.*line 2'):
        solved(table, "K = max(0, I[-1])")


@pytest.mark.parametrize(
    ("table", "model", "message"),
    [
        ("period,G\n3,5\n3,6\n", "Y = G", "period 3 more than once"),
        ("period,G\n0,5\n1,6\n1,7\n2,8\n", "Y = G", "period 1 follows period 1"),
        ("year,G\n1980,5\n1982,6\n1983,7\n", "Y = G", "1982 follows period 1980"),
        ("n,G\n1,5\n2,6\n3,7\n", "Y = G", 'head it "period"'),
        ("period,G\n2,5\n3,6\n", "Y = G", "begins with period 2"),
        ("period,G\n1,5\n2,6\n", "Y = d(G)", "begins with period 1"),
        ("year,G,Y\n2001,10,100\n2002,10,110\n2003,10,\n", "Y = G + 0.4 * Y[-2]", "--data"),
        ("year,G,y\n2001,10,100\n2002,10,110\n", "Y = G + 0.4 * Y[-1]", "--data"),
        ("year,G,Y\n2001,10,0\n2002,10,110\n2003,10,\n", "Y = G + 0.4 * Y[-1]", "--data"),
    ],
)
def test_rows_that_could_be_misread_are_refused(solved, table, model, message):
    with pytest.raises(sfc.InputError, match=message):
        solved(table, model)


def test_an_earlier_runs_series_may_be_given_again(solved):
    model = {"equations": "Y = G + 0.5 * Y[-1]", "initial": {"Y": 8}}
    first = solved("G\n1\n2\n3\n4\n", model).series
    pd.testing.assert_frame_equal(solved(first.to_csv(), model).series, first)


def test_a_variables_column_does_not_serve_a_parameter_in_another_case(solved):
    model = {"equations": "G = g * h", "parameters": {"g": 3}}
    assert solved("period,G,h\n0,50,1\n1,60,2\n", model).series.G[1] == 6


@pytest.mark.parametrize("first", [1982, "1982", 2])
def test_a_shock_is_dated_by_the_files_years(solved, first):
    assert solved(YEARS, shock={"from": first, "value": 15}).series.Y[1:].tolist() == [20, 30, 30]


@pytest.mark.parametrize(
    ("table", "first"), [(YEARS, 1970), ("G\n1\n2\n", 1982), ("G\n1\n2\n", "1982Q1"), (YEARS, "1982Q3")]
)
def test_a_date_that_cannot_be_placed_is_refused(solved, table, first):
    with pytest.raises(sfc.InputError, match=rf"scenarios.s.*{first}"):
        solved(table, shock={"from": first, "value": 15})


def test_a_shock_after_a_short_run_gets_a_note(solved):
    assert "comes after the last period" in str(solved(YEARS, shock={"from": 30, "value": 15}))


@pytest.mark.parametrize(
    "spelled", [str, lambda date: date.start_time.date(), lambda date: date.year + (date.quarter - 1) / 4]
)
def test_quarters_are_booked_as_quarters(solved, spelled):
    rows = "".join(f"{spelled(date)},20\n" for date in pd.period_range("2019Q4", "2021Q4", freq="Q"))
    books = solved(f"date,G\n{rows}", ACCOUNTS, {"from": 2021, "value": 30}, periods=8).books
    assert books.sql("select year, gdp from yearly_accounts order by year").to_numpy().tolist() == [
        [2020, 80],
        [2021, 120],
    ]


def test_a_model_without_dates_may_have_quarters():
    books = sfc.solve(ACCOUNTS | {"periods_per_year": 4}, periods=8, parameters={"G": 20}).books
    assert books.sql("select gdp from yearly_accounts").gdp.tolist() == [80, 80]


def test_with_a_start_the_rows_are_placed_by_their_dates(solved):
    table = "year,G\n1980,1\n1981,2\n1982,3\n1983,4\n"
    assert solved(table, "Y = G[-2]", periods=2, start=1982).series.Y[1:].tolist() == [1, 2]
    with pytest.raises(sfc.InputError, match="yearly"):
        solved(table, start="1981Q1")
    frame = pd.read_csv(io.StringIO(table), index_col="year")
    assert sfc.solve({"equations": "Y = G"}, start=1983, end=1984, exogenous=frame).series.Y[1:].tolist() == [4, 4]
