"""An issuer's amount is shared exactly over the claims on it."""

from unittest import mock

import lending
import numpy as np
import pytest
from lending import BANKS, PEOPLE, rows
from properties.threads import on_threads

import sfc_ledger as sfc


@pytest.fixture(params=[False, True], ids=["immediate", "deferred"])
def ledger(request):
    """Firm 4 owes 100 to each bank, and has paid 200 of it to the six households."""
    made = lending.ledger(deferred=request.param)
    made.post("loan", 4, BANKS, 100, ref=BANKS)
    made.post("wages", 4, PEOPLE, [10, 20, 30, 40, 50, 50])
    made.close_period()
    return made


def test_recovery_and_write_off(ledger):
    assert ledger.distribute("loan_repayment", [4], ledger.balance([4], "deposits"), over="loans").tolist() == [100]
    assert rows(ledger, "loans") == [(4, 1, 1, 66.66), (4, 2, 2, 66.67), (4, 3, 3, 66.67)]
    assert ledger.distribute("loan_default", 4, over="loans") == 200
    assert rows(ledger, "loans") == []
    assert ledger.net_worth(BANKS).tolist() == [-66.66, -66.67, -66.67]


def test_a_kind_that_lowers_claims_is_capped_at_what_is_owed(ledger):
    assert ledger.distribute("loan_default", [5, 4], [1, 1000], over="loans").tolist() == [0, 300]


def test_dividends_follow_the_shares_and_move_reserves(ledger):
    ledger.post("share_purchase", [8, 9, 9], 4, [1, 1, 2], ref=[0, 0, 1])
    ledger.settle()
    before = ledger.balance(BANKS, "reserves")
    assert ledger.distribute("dividends", [4, 5], 10, over="shares").tolist() == [10, 0]
    assert ledger.balance([8, 9], "dividend_income").tolist() == [2.5, 7.5]
    assert (ledger.balance(BANKS, "reserves") - before).tolist() == [7.5, -10, 2.5]


def test_the_issuer_pays_though_the_holder_is_the_kinds_agent(ledger):
    ledger.post("bond_purchase", [8, 9], 4, [5, 15], quantity=[1, 3])
    ledger.distribute("bond_interest", 4, 2, over="bonds")
    assert ledger.balance([8, 9], "interest_income").tolist() == [0.5, 1.5]
    ledger.distribute("bond_default", 4, over="bonds")
    assert not len(ledger.positions("bonds"))


def test_a_bail_in_cuts_the_banks_own_depositors(ledger):
    assert ledger.distribute("bail_in", 3, 25, over="deposits") == 25
    assert ledger.balance([8, 11, 9], "deposits").tolist() == [5, 20, 20]
    assert ledger.net_worth(3) == 25


def test_an_issuer_that_cannot_pay_changes_nothing(ledger):
    with pytest.raises(sfc.OverdraftError, match='period 1, distributing kind "loan_repayment"'):
        ledger.distribute("loan_repayment", 4, 150, over="loans")
    assert (ledger.balance(4, "deposits"), ledger.balance(4, "loans")) == (100, -300)


def test_a_share_for_a_holder_without_a_bank_changes_nothing(ledger):
    newcomer = ledger.add_agent("households")
    ledger.post("opening_shares", newcomer, 4, 1)
    ledger.close_period()
    with pytest.raises(sfc.AgentError, match="no bank"):
        ledger.distribute("dividends", 4, 10, over="shares")
    assert ledger.balance([4, newcomer], "deposits").tolist() == [100, 0]
    ledger.close_period()


@pytest.mark.parametrize(
    ("kind", "issuers", "amounts", "over", "words"),
    [
        ("dividends", 4, None, "shares", "needs amounts"),
        ("dividends", [4, 4], 1, "shares", "named twice"),
        ("dividends", [4, 5], [1, 2, 3], "shares", "2 issuers and 3 amounts"),
        ("dividends", 4, 1, "fixed_capital", "holds no claims"),
        ("depreciation", 4, 1, "loans", "is internal"),
        ("bail_in", 4, 1, "deposits", "not a bank"),
    ],
)
def test_a_call_that_makes_no_sense_is_refused(ledger, kind, issuers, amounts, over, words):
    with pytest.raises(sfc.LedgerError, match=words):
        ledger.distribute(kind, issuers, amounts, over=over)


def crisis(comm):
    with lending.ledger(comm=comm) as ledger:
        lending.post(ledger, "loan", [4, 4, 5, 5], [1, 2, 2, 3], [100, 33, 70, 70], ref=[0, 1, 2, 3])
        lending.post(ledger, "wages", 4 + PEOPLE % 2, PEOPLE, 20)
        ledger.settle()
        lending.post(ledger, "bond_purchase", np.repeat(PEOPLE, 2), 5, [3, 3, 1] * 4, ref=[0, 1] * 6, quantity=1)
        for kind, issuer, amount, over in (
            ("bond_interest", 5, 0.23, "bonds"),
            ("bond_default", 5, 0.07, "bonds"),
            ("dividends", 5, 1.01, "bonds"),
            ("loan_repayment", 4, 50.05, "loans"),
            ("bail_in", 3, 0.05, "deposits"),
            ("bond_default", 5, None, "bonds"),
        ):
            ledger.distribute(kind, ledger.local([issuer]), amount, over=over)
    return ledger.books().digest()


@pytest.mark.parametrize("many", [1, 1000], ids=["bisected", "gathered"])
@pytest.mark.parametrize("size", [2, 3])
def test_the_shares_do_not_depend_on_the_ranks(size, many):
    with mock.patch("sfc_ledger._ledger.operations.distributing.MANY_CLAIMS", many):
        assert set(on_threads(size, crisis)) == {crisis(None)}


def test_writing_off_exactly_what_is_owed_closes_the_quantity_too():
    ledger = sfc.Ledger(sfc.Chart.banking())
    bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
    ledger.post("opening_loans", firm, bank, 100, quantity=4)
    assert ledger.distribute("loan_default", firm, 100, over="loans") == 100
    assert len(ledger.positions("loans")) == 0
