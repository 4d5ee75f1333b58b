"""The figures are those of `shop.month`, worked out on paper."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
import shop

import sfc_ledger as sfc


@pytest.fixture(scope="module")
def books():
    return shop.run(months=5, periods_per_year=3, warm_up=1)


def test_gdp_counts_each_use_and_leaves_out_holding_gains(books):
    uses = {"consumption": 48, "government_consumption": 0, "investment": 9, "inventory_change": 15, "net_exports": -2}
    totals = {"gdp": 70, "gdp_production": 70, "gdp_income": 70}
    assert books.sql("select * from gdp").to_dict("records") == [{"period": t, **uses, **totals} for t in range(5)]
    incomes = books.national_accounts(0).loc[0, ["output", "wages", "operating_surplus", "depreciation"]]
    assert incomes.tolist() == [70, 60, 10, 6]


def test_years_start_after_the_warm_up_and_show_when_they_are_not_whole(books):
    assert books.yearly_accounts()[["periods", "gdp"]].to_dict("index") == {
        1: {"periods": 3, "gdp": 210},
        2: {"periods": 1, "gdp": 70},
    }


def test_gdp_by_sector_and_by_attribute_add_up_to_gdp(books):
    by_sector, by_size = books.gdp_by("sector", (1, 2)), books.gdp_by("size", range(1, 3))
    assert by_sector.final_uses.to_dict() == {"households": 96, "firms": 48, "abroad": -4, "Σ": 140}
    assert by_size.value_added.to_dict() == {"big": 52, "small": 88, None: 0, "Σ": 140}


def test_the_fixed_views_have_their_columns(books):
    fixed = {
        "agents": "agent sector name size",
        "journal": "period kind agent counterparty amount quantity ref",
        "postings": "period kind agent sector account debit credit",
        "balance_sheet": "period agent sector account balance",
        "income_statement": "period agent sector account amount",
        "balance_sheet_matrix": "period line sector amount",
        "transactions_flow_matrix": "period line sector side amount",
        "revaluation_matrix": "period line sector kind amount",
        "stock_flow": "period sector account opening transactions other_changes closing",
    }
    listed = books.views().set_index("view")
    assert {view: " ".join(listed.loc[view, "columns"]) for view in fixed} == fixed
    assert listed.description.str.len().min() > 10


@pytest.mark.parametrize("decimals", [0, 9])
def test_money_is_decimal_in_every_view(decimals):
    with sfc.Ledger(shop.chart(decimals)) as ledger:
        shop.populate(ledger)
        ledger.post("opening", [0, 1], None, units=10**18 - 1)
    books = ledger.books()
    for view in books.views().view:
        for field in books.arrow(f"from {view} limit 0").schema:
            assert not pa.types.is_floating(field.type), (view, field)
    worth = books.balance_sheet(sector="firms", exact=True).amount["net worth", "Σ"]
    assert worth == Decimal(2 * 10**18 - 2).scaleb(-decimals)
    assert books.audit().ok


def test_the_balance_sheet_matrix(books):
    matrix = books.balance_sheet_matrix(1)
    assert matrix.firms.to_dict() == {
        "money": 122,
        "loans": -150,
        "goods": 30,
        "machines": 309,
        "net_worth": -311,
        "Σ": 0,
    }
    assert matrix["Σ"].tolist() == [0, 0, 30, 309, -339, 0]
    assert list(matrix) == ["households", "firms", "bank", "abroad", "Σ"]


def test_the_transactions_flow_matrix_over_a_range(books):
    matrix = books.transactions_flow_matrix((0, 1))
    current = {
        "wages": -120,
        "production": 120,
        "release": -90,
        "purchase": 92,
        "investment": 18,
        "wear": -12,
        "saving": -8,
    }
    capital = {
        "production": -120,
        "release": 90,
        "investment": -18,
        "wear": 12,
        "saving": 8,
        "money": -122,
        "loans": 150,
    }
    for side, cells in (("current", current), ("capital", capital)):
        assert {line: amount for line, amount in matrix["firms", side].items() if amount} == cells
    assert not matrix["Σ"].any() and not matrix.loc["Σ"].any()


def test_other_changes_bridge_the_stocks(books):
    assert books.revaluation_matrix((0, 1)).firms.machines.to_dict() == {"opening": 300, "price_rise": 3}
    assert books.stock_flow((1, 2)).loc["firms", "machines"].tolist() == [304.5, 6, 3, 313.5]


def test_payments_between_sectors_leave_loans_out(books):
    flows = books.who_to_whom().stack()
    assert {pair: amount for pair, amount in flows.items() if amount and "Σ" not in pair} == {
        ("households", "firms"): 42,
        ("households", "abroad"): 6,
        ("firms", "households"): 60,
        ("firms", "firms"): 9,
        ("abroad", "firms"): 4,
    }


def test_an_agents_statements_by_name_or_id(books):
    income = books.income_statement((0, 1), agent="Ada & Co").amount
    assert income.tolist() == [42, 10, 52, -40, -4, -44, 8]
    sheet = books.balance_sheet(1, agent=0).amount
    assert sheet["liabilities"].to_dict() == {"loans": -50, "Σ": -50}
    assert sheet["net worth", "Σ"] == 100 + 8 + 1  # opening worth, profit and holding gains
    assert books.income_statement(sector="households").amount["profit or saving", "Σ"] == 12


def test_idle_periods_have_their_rows():
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        ledger.close_period()
        ledger.post("opening", 0, None, 5)
        ledger.close_period()
        ledger.close_period()
    books = ledger.books()
    assert books.gdp().gdp.tolist() == [0, 0, 0]
    assert books.sql("select period, balance from balance_sheet order by 1").to_numpy().tolist() == [[1, 5], [2, 5]]
    for method in (
        "balance_sheet_matrix",
        "transactions_flow_matrix",
        "revaluation_matrix",
        "who_to_whom",
        "stock_flow",
    ):
        assert not getattr(books, method)(0).to_numpy().any()
        assert "period 0" in repr(getattr(books, method)(0))


def test_a_series_prints_its_zeros_and_an_added_column_its_digits(books):
    gdp = books.gdp(0)
    gdp["share"] = 0.004
    assert repr(gdp).split()[-10:] == ["0", "48.00", "0", "9.00", "15.00", "-2.00", "70.00", "70.00", "70.00", "0.004"]


def test_a_statement_shows_large_figures_in_full_and_names_as_text():
    with sfc.Ledger(shop.chart()) as ledger:
        ledger.post("opening", ledger.add_agent("firms", name="<b>x"), None, 123_456_789_012.5)
    statement = ledger.books().balance_sheet(agent=0)
    assert "123,456,789,012.50" in repr(statement)
    assert "123,456,789,012.50" in statement._repr_html_() and "<b>x" not in statement._repr_html_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda books: books.stock_flow(5), "no period 5: its periods are 0 to 4"),
        (lambda books: books.stock_flow((3, 1)), "comes after the last"),
        (lambda books: books.stock_flow(range(0, 4, 2)), "a period is a whole number"),
        (lambda books: books.stock_flow("1"), "a period is a whole number"),
        (lambda books: books.balance_sheet(), "either an agent or a sector"),
        (lambda books: books.balance_sheet(agent=np.arange(2)), "of one agent"),
        (lambda books: books.balance_sheet(agent=11), "ids run from 0 to 10"),
        (lambda books: books.balance_sheet(agent="Zoe"), 'Did you mean "Zoë"'),
        (lambda books: books.balance_sheet(sector="firm"), 'Did you mean "firms"'),
        (lambda books: books.gdp_by("sise"), 'Did you mean "size"'),
    ],
)
def test_a_bad_choice_is_explained(books, call, words):
    with pytest.raises(sfc.InputError, match=words):
        call(books)
