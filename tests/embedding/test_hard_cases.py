"""Cases that models with float stocks get wrong."""

from decimal import Decimal

import pytest

import sfc_ledger as sfc


def closed(ledger):
    ledger.close_period()
    books = ledger.books()
    assert books.audit().ok
    return books


def rows(books, query):
    return books.sql(query, exact=True).values.tolist()


def net_worths(books, period):
    return dict(rows(books, f"select agent, sum(balance) from balance_sheet where period = {period} group by 1"))


@pytest.mark.parametrize("payments", [[0.1, 0.2], [[0.1, 0.2]], [0.1 + 0.2]], ids=["in turn", "array", "float sum"])
def test_a_tenth_and_two_tenths_paid_against_three_tenths_leave_exactly_zero(town, payments):
    ledger, ids = town()
    ledger.post("opening_deposits", ids.ann, ids.bank, 0.3)
    for amount in payments:
        ledger.post("consumption", ids.ann, ids.firm, amount)
    assert ledger.balance(ids.ann, "deposits") == 0
    with pytest.raises(sfc.OverdraftError):
        ledger.post("consumption", ids.ann, ids.firm, units=1)


@pytest.mark.parametrize("value", [100, 200, 0.01])  # a third rounds down, up, and to nothing
def test_a_stock_sold_in_three_thirds_ends_at_exactly_zero(town, value):
    ledger, ids = town(decimals=2)
    ledger.post("opening_deposits", ids.ann, ids.bank, 200)
    ledger.post("opening_inventories", ids.firm, None, value)
    for third in ledger.split(value, [1, 1, 1]):
        assert abs(third - value / 3) < 0.01
        ledger.post("stock_sale", ids.firm, ids.ann, third)
    assert ledger.units(ids.firm, "inventories") == 0
    assert ledger.balance(ids.firm, "sales") == value


def test_a_house_that_gains_value_raises_net_worth_and_leaves_gdp_alone(town):
    ledger, ids = town()
    ledger.post("loan", ids.ann, ids.bank, 200_000)
    ledger.post("investment", ids.ann, ids.firm, 200_000)
    ledger.close_period()
    ledger.revalue("fixed_capital_revaluation", ids.ann, None, by=1.15)
    assert (ledger.net_worth(ids.ann), ledger.net_income(ids.ann)) == (30_000, 0)
    books = closed(ledger)
    assert (net_worths(books, 0)[ids.ann], net_worths(books, 1)[ids.ann]) == (0, 30_000)
    assert rows(books, "select investment, gdp, gdp_production, gdp_income from gdp") == [[200_000] * 4, [0] * 4]
    assert rows(books, "select period, line, amount from revaluation_matrix") == [[1, "fixed_capital", 30_000]]
    assert rows(books, "select * from transactions_flow_matrix where period = 1") == []


def test_interest_added_to_a_loan_is_income_with_no_cash(town):
    ledger, ids = town()
    ledger.post("loan", ids.firm, ids.bank, 1000)
    ledger.close_period()
    ledger.post("capitalised_interest", ids.firm, ids.bank, 50)
    books = closed(ledger)
    incomes = rows(books, "select agent, account, amount from income_statement order by agent")
    assert incomes == [[ids.firm, "interest", -50], [ids.bank, "interest_income", 50]]
    moves = "select account, transactions, other_changes, closing from stock_flow where period = 1 and sector = 'banks'"
    assert sorted(rows(books, moves)) == [["deposits", 0, 0, -1000], ["loans", 50, 0, 1050]]


def test_a_default_moves_both_balance_sheets_and_no_ones_income(town):
    ledger, ids = town()
    ledger.post("loan", ids.firm, ids.bank, 1000)
    ledger.close_period()
    ledger.post("loan_default", ids.firm, ids.bank, 400)
    books = closed(ledger)
    assert net_worths(books, 0) == {ids.firm: 0, ids.bank: 0}
    assert net_worths(books, 1) == {ids.firm: 400, ids.bank: -400}
    assert rows(books, "select * from income_statement") == []
    assert rows(books, "select * from transactions_flow_matrix where period = 1") == []
    changes = rows(books, "select sector, line, amount from revaluation_matrix order by sector")
    assert changes == [["banks", "loans", -400], ["firms", "loans", 400]]


@pytest.mark.parametrize(
    ("heir", "worths"), [("bob", {"bob": -70, "firm": 70, "bank": 0}), ("bank", {"firm": 70, "bank": -70})]
)
def test_an_agent_who_dies_with_debts_leaves_no_hole(town, heir, worths):
    ledger, ids = town()
    ledger.post("loan", ids.ann, ids.bank, 100)
    ledger.post("consumption", ids.ann, ids.firm, 70)
    ledger.close_period()
    with pytest.raises(sfc.AgentError, match="Name an heir"):
        ledger.retire(ids.ann)
    ledger.retire(ids.ann, heir=getattr(ids, heir))
    books = closed(ledger)
    assert net_worths(books, 1) == {getattr(ids, name): worth for name, worth in worths.items()}
    assert rows(books, "select account from balance_sheet group by period, account having sum(balance) <> 0") == []
    assert rows(books, "select * from income_statement where period = 1") == []


def test_a_cent_beside_1e15_is_not_lost(town):
    ledger, ids = town(decimals=2)
    ledger.post("opening_deposits", [ids.ann, ids.bob], ids.bank, [1e15, 0.01])
    ledger.post("transfer", ids.bob, ids.ann, 0.01)
    assert ledger.units(ids.ann, "deposits") == ledger.total_units("deposits", "households") == 10**17 + 1
    ledger.close_period()
    ledger.post("consumption", ids.ann, ids.firm, 1e15)
    assert ledger.balance(ids.ann, "deposits") == 0.01
    held = rows(closed(ledger), f"select balance from balance_sheet where agent = {ids.ann} order by period")
    assert held == [[Decimal("1000000000000000.01")], [Decimal("0.01")]]


@pytest.mark.parametrize(
    "units",
    [10**18 - 1, [6 * 10**17] * 2, [2**59] * 32, [2**59] * 31],  # in int64 the last two sum to 0, and to below 0
    ids=["one more", "two rows", "wraps to zero", "wraps to negative"],
)
def test_a_sum_that_would_overflow_is_refused_and_never_wrapped(town, units):
    ledger, ids = town(decimals=2)
    ledger.post("loan", ids.firm, ids.bank, units=1)
    with pytest.raises(sfc.AmountError, match="18 digits"):
        ledger.post("loan", ids.firm, ids.bank, units=units)
    assert (ledger.units(ids.firm, "deposits"), ledger.units(ids.bank, "loans")) == (1, 1)


def test_a_total_beyond_64_bits_is_exact(town):
    ledger, _ = town(decimals=2)
    ledger.post("opening_fixed_capital", ledger.add_agents("firms", 20), None, units=10**18 - 1)
    assert ledger.total_units("fixed_capital") == 20 * (10**18 - 1)
    total = rows(closed(ledger), "select amount from balance_sheet_matrix where line = 'fixed_capital'")
    assert total == [[Decimal("199999999999999999.80")]]
