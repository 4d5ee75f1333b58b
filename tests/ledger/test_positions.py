"""Positions: what is owed between named parties."""

import pickle

import lending
import pandas as pd
import pytest
from lending import FIRMS, rows

import sfc_ledger as sfc

forms = pytest.mark.parametrize("form", [int, lambda agent: pd.Series([agent])], ids=["single", "array"])


@pytest.fixture
def ledger():
    return lending.ledger()


def terms_of(ledger, account="loans"):
    return [one.terms for one in ledger.positions(account)]


@forms
def test_a_loan_cannot_be_repaid_to_another_bank(ledger, form):
    ledger.post("loan", form(4), 1, 100, ref=7)
    with pytest.raises(sfc.OverdraftError) as refusal:
        ledger.post("loan_repayment", form(4), 2, 60, ref=7)
    for fact in ("period 0", "agent 4 (firms) owes counterparty 2 (banks) 0.00", "ref 7", "60.00 was asked"):
        assert fact in str(refusal.value)
    assert "100.00 under ref 7 with counterparty 1" in str(refusal.value)
    assert (refusal.value.agents.tolist(), refusal.value.account) == ([4], "loans")
    assert rows(ledger, "loans") == [(4, 1, 7, 100)]
    assert ledger.balance([4, 2], "deposits").tolist() == [100, 0]


@forms
def test_no_more_is_written_off_than_is_owed(ledger, form):
    ledger.post("loan", form(4), 1, 100)
    with pytest.raises(sfc.OverdraftError, match=r"100\.00 in loans under ref 0, and 100\.01 was asked"):
        ledger.post("loan_default", form(4), 1, 100.01)
    ledger.post("loan_default", form(4), 1, 100)
    assert rows(ledger, "loans") == []


@forms
def test_a_post_that_the_balances_refuse_leaves_the_position(ledger, form):
    ledger.post("loan", 4, 1, 100, terms={"rate": 0.01})
    ledger.post("wages", 4, 8, 70)
    with pytest.raises(sfc.OverdraftError, match="in deposits"):
        ledger.post("loan_repayment", form(4), 1, 50, terms={"rate": 0.02})
    assert (rows(ledger, "loans"), terms_of(ledger)) == ([(4, 1, 0, 100)], [{"rate": 0.01}])


def test_a_kind_written_the_wrong_way_round_is_told_so():
    backwards = {
        "agent": {"debit": "loans", "credit": "deposits"},
        "counterparty": {"debit": "deposits", "credit": "loans"},
    }
    ledger = lending.ledger(chart=sfc.Chart.banking().extend(kinds={"lend": backwards}))
    with pytest.raises(sfc.OverdraftError, match=r"agent is the debtor.*wrong way round"):
        ledger.post("lend", 1, 4, 100)


def test_positions_are_sorted_by_key_and_sum_to_the_balance(ledger):
    ledger.post("loan", [5, 4, 4, 4, 4], [1, 2, 1, 1, 1], [1, 2, 3, 4, 5], ref=[0, 0, 9, -2, 9])
    ledger.post("loan", 5, 1, 10)
    assert rows(ledger, "loans") == [(4, 1, -2, 4), (4, 1, 9, 8), (4, 2, 0, 2), (5, 1, 0, 11)]
    assert ledger.balance([4, 5, 1, 2], "loans").tolist() == [-14, -11, 23, 2]
    assert ledger.positions("loans", [5]).units.tolist() == [1100]
    assert ledger.positions("loans").to_frame().amount.tolist() == [4, 8, 2, 11]


def test_a_model_reads_its_loans_charges_interest_and_repays_those_due(ledger):
    assert not len(ledger.positions("loans").terms["due"])
    ledger.post("loan", FIRMS, 1, 100, ref=0, terms={"rate": [0.01, 0.02, 0.03, 0.04], "due": [1, 2, 1, 2]})
    ledger.post("loan", FIRMS, 2, 10, ref=1, terms={"rate": 0, "due": 5})
    loans = ledger.positions("loans")
    ledger.post("loan_interest", loans.agent, loans.counterparty, loans.amount * loans.terms["rate"], ref=loans.ref)
    due = loans[loans.terms["due"] <= 1]
    ledger.post("loan_repayment", due.agent, due.counterparty, units=due.units, ref=due.ref)
    assert ledger.balance(FIRMS, "deposits").tolist() == [9, 108, 7, 106]
    assert (len(loans), len(ledger.positions("loans"))) == (8, 6)
    with pytest.raises(sfc.UnknownNameError, match='"rate"'):
        loans.terms["rates"]


@forms
def test_later_terms_replace_earlier_ones_and_end_with_their_position(ledger, form):
    ledger.post("loan", form(4), 1, 100, terms={"rate": 0.01, "grade": "A"})
    ledger.post("loan", form(4), 1, 0, terms={"rate": 0.02})
    ledger.post("loan_repayment", form(4), 1, 40)
    assert terms_of(ledger) == [{"rate": 0.02, "grade": "A"}]
    ledger.post("loan_repayment", form(4), 1, 60)
    ledger.post("loan", form(4), 1, 5, terms={"rate": 0.03})
    assert terms_of(ledger) == [{"rate": 0.03, "grade": None}]
    with pytest.raises(sfc.InputError, match="moves no account that has positions"):
        ledger.post("loan_interest", form(4), 1, 1, terms={"rate": 0.5})


@forms
def test_a_real_position_is_a_vintage_with_a_quantity(ledger, form):
    ledger.post("loan", 4, 1, 100)
    ledger.post("investment", form(4), 5, 60, quantity=3, ref=2020)
    ledger.post("investment", form(4), 6, 20, quantity=1, ref=2020)
    ledger.post("depreciation", form(4), None, 20, quantity=1, ref=2020)
    ledger.revalue("fixed_capital_revaluation", form(4), by=1.5, ref=2020)
    (vintage,) = ledger.positions("fixed_capital")
    assert vintage[:3] == (4, -1, 2020)
    assert vintage.amount / vintage.quantity == 30
    with pytest.raises(sfc.OverdraftError, match=r"a quantity of 4\.00 was asked"):
        ledger.post("depreciation", form(4), None, 1, quantity=4, ref=2020)


@forms
def test_atomic_restores_amounts_terms_and_banks(ledger, form):
    ledger.post("loan", 4, 1, 100, terms={"due": 3})
    with pytest.raises(sfc.OverdraftError), ledger.atomic():
        ledger.post("loan_repayment", form(4), 1, 100)
        ledger.post("loan", form(4), 1, 7, terms={"due": 4.5, "rate": 0.1})
        ledger.post("loan", form(5), 1, 7)
        ledger.set_bank("deposits", 4, 3)
        ledger.post("loan_repayment", form(6), 1, 1)
    assert (rows(ledger, "loans"), terms_of(ledger)) == ([(4, 1, 0, 100)], [{"due": 3}])
    assert ledger.bank_of("deposits", 4) == 2


def test_an_undone_period_restores_amounts_terms_and_banks():
    ledger = lending.ledger(deferred=True)
    ledger.post("loan", 4, 1, 100, terms={"due": 3})
    ledger.close_period()
    ledger.post("loan_repayment", 4, 1, 30, terms={"due": 9, "late": True})
    ledger.set_bank("deposits", 4, 3)
    ledger.settle()
    with pytest.raises(sfc.OverdraftError):
        ledger.post("loan_repayment", 5, 1, 1)
    with pytest.raises(sfc.OverdraftError, match="undone"):
        ledger.settle()
    assert (rows(ledger, "loans"), terms_of(ledger)) == ([(4, 1, 0, 100)], [{"due": 3}])
    assert ledger.bank_of("deposits", 4) == 2


@pytest.mark.parametrize("way", ["reopen", "branch", "pickle"])
def test_positions_terms_and_banks_outlive_the_ledger(tmp_path, way):
    ledger = lending.ledger(tmp_path / "run" if way == "reopen" else None)
    ledger.post("loan", FIRMS, 1, 100, terms={"due": FIRMS, "grade": "it's A", "secured": True})
    ledger.close_period()
    ledger.post("loan_repayment", [4, 5], 1, [100, 1])
    ledger.post("loan", 4, 1, 3, terms={"rate": 0.5})
    ledger.post("loan_default", 6, 1, 100)
    ledger.set_bank("deposits", 4, 3)
    ledger.close_period()
    before = ledger.positions("loans").to_frame()
    if way == "reopen":
        ledger.close()
    ways = {
        "reopen": lambda: sfc.Ledger.reopen(ledger.path),
        "branch": ledger.branch,
        "pickle": lambda: pickle.loads(pickle.dumps(ledger)),
    }
    with ways[way]() as again:
        assert again.positions("loans").to_frame().equals(before)
        assert again.bank_of("deposits", FIRMS).tolist() == [3, 3, 1, 2]
        again.post("loan_repayment", 5, 1, 99)
        assert rows(again, "loans") == [(4, 1, 0, 3), (7, 1, 0, 100)]


@pytest.mark.parametrize("party", [4, 1])
def test_a_party_to_a_position_needs_an_heir(ledger, party):
    ledger.post("loan", 4, 1, 100)
    with pytest.raises(sfc.AgentError, match=f"agent {party} .* is party to an open position"):
        ledger.retire(party)
    assert party in ledger.agents()


def test_an_heir_takes_over_each_debt_with_its_own_lender(ledger):
    ledger.post("loan", [4, 4, 5], [1, 2, 1], [100, 50, 7], terms={"due": [1, 2, 3]})
    ledger.retire(4, heir=5)
    assert rows(ledger, "loans") == [(5, 1, -1, 100), (5, 1, 0, 7), (5, 2, 0, 50)]
    assert terms_of(ledger) == [{"due": 1}, {"due": 3}, {"due": 2}]
    assert ledger.balance([1, 2], "loans").tolist() == [107, 50]


def test_a_claim_on_oneself_cancels(ledger):
    ledger.post("loan", 4, 1, 100)
    ledger.post("share_purchase", 4, [5, 6], [30, 20], quantity=[3, 2])
    ledger.retire(5, heir=4)
    assert rows(ledger, "shares") == [(4, 6, 0, 20)]
    assert ledger.balance([4, 5, 6], "shares").tolist() == [20, 0, -20]
    ledger.close()
    assert ledger.books().audit().ok


def test_an_account_without_positions_says_how_to_get_them(ledger):
    with pytest.raises(sfc.InputError, match='positions = "debtor"'):
        ledger.positions("reserves")


def test_a_branch_has_the_quantities_of_its_positions():
    ledger = sfc.Ledger(sfc.Chart.banking())
    ledger.post("opening_inventories", ledger.add_agent("firms"), None, 100, quantity=4)
    ledger.close_period()
    assert [(held.amount, held.quantity) for held in ledger.branch().positions("inventories")] == [(100, 4)]
