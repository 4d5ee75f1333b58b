"""Views, statements and commands of a run with dates."""

import warnings
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main


def spending(periods, path=None, before=lambda ledger: None, **calendar):
    """A run whose GDP in period p is 2 to the power of p, so that a sum tells which periods are in it."""
    with sfc.Ledger(sfc.Chart.banking(), path, **calendar) as ledger:
        _, bank, firm, ann = map(ledger.add_agent, ("central_bank", "banks", "firms", "households"))
        ledger.set_bank("deposits", [firm, ann], bank)
        before(ledger)
        for period in range(periods):
            ledger.post("loan", ann, bank, 2**period)
            ledger.post("consumption", ann, firm, 2**period)
            ledger.close_period()
    return ledger.books()


def rows(books, query):
    return [tuple(row.values()) for row in books.arrow(query).to_pylist()]


@pytest.fixture(scope="module")
def quarterly(tmp_path_factory):
    return spending(8, tmp_path_factory.mktemp("quarterly") / "run", start="2006Q2")


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    return spending(15, tmp_path_factory.mktemp("monthly") / "run", start="2023-11")


@pytest.fixture(scope="module")
def undated(tmp_path_factory):
    return spending(2, tmp_path_factory.mktemp("undated") / "run")


@pytest.mark.parametrize(("start", "frequency"), [("1921", "Y"), ("2006Q2", "Q"), ("2023-11", "M")])
def test_dates_and_years_are_those_of_pandas(start, frequency):
    books, expected = spending(7, start=start), pd.period_range(start, periods=7, freq=frequency)
    assert books.arrow("from dates").column_names == ["period", "date", "label"]
    assert rows(books, "from dates join periods using (period) order by period") == [
        (period, one.start_time.date(), str(one), one.year) for period, one in enumerate(expected)
    ]


@pytest.mark.parametrize(
    ("calendar", "years"),
    [
        ({"start": "2019Q4"}, [(2020, 4, 30), (2021, 4, 480)]),
        ({"start": "2006Q2"}, [(2006, 2, 6), (2007, 4, 120), (2008, 2, 384)]),
        ({"periods_per_year": 4}, [(1, 4, 30), (2, 4, 480)]),
    ],
)
def test_an_opening_period_is_in_no_year(calendar, years):
    books = spending(9, warm_up=1, **calendar)
    assert list(books.yearly_accounts()[["periods", "gdp"]].itertuples(name=None)) == years


def test_a_run_with_no_closed_period_has_no_rows_of_dates():
    assert rows(sfc.Ledger(shop.chart(), start=2006).books(), "from dates") == []


def test_dates_go_on_after_the_year_9999():
    books = spending(2, start=9999)
    assert rows(books, "select label, year(date) from dates") == [("9999", 9999), ("10000", 10000)]
    assert books.stock_flow().attrs["title"].endswith("10000 (period 1)")


def test_a_run_without_dates_says_how_to_get_them(undated):
    with pytest.raises(sfc.QueryError, match="only a ledger with start="):
        undated.sql("from dates")
    with pytest.raises(sfc.InputError, match=r"no dates.*start="):
        undated.gdp("2006Q2")


@pytest.mark.parametrize(
    "own",
    [
        lambda ledger: ledger.record("dates", {"mine": 7}),
        lambda ledger: ledger.add_view("dates", "select 7 as mine from dates_builtin where label = '2006Q3'"),
    ],
)
def test_a_runs_own_dates_keep_their_name(own, quarterly):
    books = spending(2, before=own, start="2006Q2")
    assert rows(books, "select mine from dates") == [(7,)]
    assert books.gdp("2006Q3").gdp.tolist() == [2]
    runs = sfc.open({"own": books, "other": quarterly})
    assert rows(runs, "select run, mine from dates") == [("own", 7)]
    assert rows(runs, "select run from dates_builtin where label = '2006Q3' order by 1") == [("other",), ("own",)]


def test_each_of_several_runs_has_its_own_dates(quarterly, monthly, undated):
    runs = sfc.open({"q": quarterly, "m": monthly, "none": undated})
    query = "select run, label, date, gdp from gdp join dates using (run, period) where period = 1 order by run"
    assert rows(runs, query) == [("m", "2023-12", date(2023, 12, 1), 2), ("q", "2006Q3", date(2006, 7, 1), 2)]


@pytest.mark.parametrize(
    ("given", "periods"),
    [
        ("2006Q2", [0]),
        ("2007:Q1", [3]),
        (("2006Q4", "2007Q2"), [2, 3, 4]),
        ("2007", [3, 4, 5, 6]),
        (("2006Q4", "2007"), [2, 3, 4, 5, 6]),
        (("2007", "2007Q2"), [3, 4]),
        (("2007Q4", -1), [6, 7]),
        ((np.int64(1), "2006Q4"), [1, 2]),
        ("2007-05-17", [4]),
        (date(2007, 6, 30), [4]),
        (pd.Timestamp("2007-07-01"), [5]),
        (pd.Period("2007Q1"), [3]),
        (3, [3]),
    ],
)
def test_a_date_means_its_periods(quarterly, given, periods):
    assert quarterly.gdp(given).gdp.to_dict() == {period: 2**period for period in periods}


def test_a_quarter_of_a_monthly_run_means_its_months(monthly):
    assert monthly.gdp("2024Q2").index.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("2008Q2", "no period 2008Q2: its periods are 2006Q2 to 2008Q1"),
        ("2006Q1", "no period 2006Q1"),
        ("2006", 'no period 2006Q1, which is part of "2006"'),
        (2007, "no period 2007.*A number is always a period"),
        (-9, "no period -9"),
        ("2007-01", "is a month, but a period of this run is a quarter"),
        (("2007Q2", "2007Q1"), "the first period, 2007Q2, comes after the last, 2007Q1"),
        ("3", "is no date"),
        ("01/02/2007", "day-first or month-first"),
        (pd.Period("2007Q1", "Q-MAR"), "fiscal year"),
        (["2007Q1", "2007Q3"], "a pair of labels"),
    ],
)
def test_a_date_that_does_not_fit_is_refused(quarterly, given, message):
    with pytest.raises(sfc.InputError, match=message):
        quarterly.gdp(given)


@pytest.mark.parametrize(
    ("method", "options", "title"),
    [
        ("balance_sheet_matrix", {}, "end of 2007Q1 (period 3)"),
        ("balance_sheet", {"sector": "firms"}, "end of 2007Q1 (period 3)"),
        ("exposures", {"account": "loans"}, "end of 2007Q1 (period 3)"),
        ("transactions_flow_matrix", {}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("revaluation_matrix", {}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("stock_flow", {}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("who_to_whom", {}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("input_output", {}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("income_statement", {"agent": 2}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("gdp_by", {"group": "sector"}, "2006Q3 to 2007Q1 (periods 1 to 3)"),
        ("national_accounts", {}, "by period"),
    ],
)
def test_every_statement_takes_labels(quarterly, method, options, title):
    statement = getattr(quarterly, method)(period=("2006Q3", "2007Q1"), **options)
    assert statement.equals(getattr(quarterly, method)(period=(1, 3), **options))
    assert statement.attrs["title"].endswith(title)


def test_a_table_by_period_is_printed_and_written_with_its_dates(quarterly, tmp_path):
    table = quarterly.gdp("2007Q1")
    for text in (repr(table), table._repr_html_(), table.to_latex()):
        assert "2007Q1" in text
    assert table.to_csv().splitlines()[1].startswith("3,2007Q1,8.0,")
    assert table.to_csv(index_label="t").startswith("t,consumption,")
    table.to_excel(tmp_path / "gdp.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "gdp.xlsx").active[2][:3]] == [3, "2007Q1", 8]


def test_a_finding_gives_its_date(quarterly, tmp_path):
    (tmp_path / "rule.sql").write_text("select period, 'too much' as detail from gdp where gdp = 8")
    assert list(map(str, quarterly.audit(tmp_path / "rule.sql").findings)) == ["period 3, date 2007Q1, too much"]


def statement(books, period, capsys):
    status = main(["statement", str(books.path), "--table", "stock_flow", f"--period={period}"])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("period", "span"),
    [
        ("2024-01..2024-06", "2024-01 to 2024-06 (periods 2 to 7)"),
        ("2024-01", "2024-01 (period 2)"),
        ("2024:01", "2024-01 (period 2)"),
        ("Jan 2024", "2024-01 (period 2)"),
        ("2024-01-31", "2024-01 (period 2)"),
        ("2024", "2024-01 to 2024-12 (periods 2 to 13)"),
        ("2024-2024", "2024-01 to 2024-12 (periods 2 to 13)"),
        ("2024-12..-1", "2024-12 to 2025-01 (periods 13 to 14)"),
        ("0-11", "2023-11 to 2024-10 (periods 0 to 11)"),
        ("-2:-1", "2024-12 to 2025-01 (periods 13 to 14)"),
    ],
)
def test_the_command_takes_dates_and_numbers(monthly, capsys, period, span):
    status, printed, notes = statement(monthly, period, capsys)
    assert (status, printed.splitlines()[0], notes) == (0, f"Stocks and flows, {span}", "")


@pytest.mark.parametrize(
    ("period", "message"),
    [
        ("2024-01-2024-06", "two dots"),
        ("2024-13", "is no date"),
        ("2024-01..", "is no date"),
        ("15", "no period 15: its periods are 0 to 14, or 2023-11 to 2025-01"),
    ],
)
def test_the_command_refuses_what_is_neither(monthly, capsys, period, message):
    status, _, error = statement(monthly, period, capsys)
    assert status == 2
    assert message in error


def test_the_command_says_how_it_took_a_number_that_is_a_period_and_a_year(tmp_path, capsys):
    with sfc.Ledger(shop.chart(), tmp_path, start=1000) as ledger:
        for _ in range(1002):
            ledger.close_period()
    _, printed, note = statement(ledger.books(), "1001", capsys)
    assert "2001 (period 1001)" in printed
    assert "1001-01-01..1001-12-31" in note
    assert "1001 (period 1)" in statement(ledger.books(), "1001-01-01..1001-12-31", capsys)[1]


def imported(folder, labels):
    """A log with a sale in each of these periods."""
    pair = {"debit": "consumption", "credit": "sales"}
    accounts = {"consumption": {"type": "expense"}, "sales": {"type": "income"}}
    chart = sfc.Chart(sectors=["farms"], accounts=accounts, kinds={"own_use": {"agent": pair}})
    (folder / "log.csv").write_text("period,agent,amount\n" + "".join(f"{label},Ann,1\n" for label in labels))
    with warnings.catch_warnings(action="ignore"):  # on the spacing of the dates
        return sfc.import_run(chart, folder / "log.csv", folder / "run")


@pytest.mark.parametrize(
    ("labels", "second", "years", "date_given", "its_periods"),
    [
        (["2020Q4", "2021Q2"], (date(2021, 1, 1), "2021Q1"), [1, 2, 2], "2021H1", [1, 2]),
        (["2020-01-31", "2020-02-29"], (date(2020, 2, 1), "2020-02"), [1, 1], "2020-02", [1]),
        (["2020-12-31", "2021-12-31"], (date(2021, 1, 1), "2021"), [1, 2], "2021", [1]),
        (["2020H2", "2021H2"], (date(2021, 1, 1), "2021H1"), [1, 2, 2], "2021", [1, 2]),
        (["2020-W53", "2021-W04"], (date(2021, 1, 7), "2021-01-07"), [1, 2, 2, 2, 2], "2021-01", [1, 2, 3, 4]),
        (["2020-W53", "2021-W02"], (date(2021, 1, 7), "2021-01-07"), [1, 2, 2], "2021-W01", [1]),
        (
            ["2020-12-30", "2021-01-01", "2021-01-10"],
            (date(2020, 12, 31), "2020-12-31"),
            [1, 1] + [2] * 10,
            "2021-W01",
            [*range(5, 12)],
        ),
    ],
)
def test_an_imported_log_has_dates_and_keeps_its_years(tmp_path, labels, second, years, date_given, its_periods):
    books = imported(tmp_path, labels)
    assert rows(books, "select date, label from dates where period = 1") == [second]
    assert books.sql("from periods order by period").year.tolist() == years
    assert books.gdp(date_given).index.tolist() == its_periods
    assert books.gdp().to_csv().startswith("period,consumption,")
    for period, label in rows(books, "select period, label from dates limit 3"):
        assert books.gdp(label).index.tolist() == [period]


def test_a_day_between_the_dates_of_two_weeks_is_refused(tmp_path):
    with pytest.raises(sfc.InputError, match="nearest are 2024-01-08 and 2024-01-15"):
        imported(tmp_path, ["2024-01-08", "2024-01-15"]).gdp("2024-01-12")


def test_an_imported_log_of_numbers_has_no_dates(tmp_path):
    assert "dates" not in set(imported(tmp_path, [0, 1]).views().view)
