"""Reserves follow payments between the customers of different banks."""

import lending
import pytest
from lending import BANKS, CENTRE, STATE

import sfc_ledger as sfc


@pytest.fixture(params=[False, True], ids=["immediate", "deferred"])
def ledger(request):
    """Firm 4 has borrowed 100 from its own bank, 2."""
    made = lending.ledger(deferred=request.param)
    made.post("loan", 4, 2, 100)
    made.close_period()
    return made


def reserves(ledger):
    ledger.settle()
    return ledger.balance([CENTRE, *BANKS], "reserves").tolist()


def test_reserves_follow_a_payment(ledger):
    assert reserves(ledger) == [0, 0, 0, 0]
    ledger.post("wages", 4, [8, 9, 10], [30, 20, 5])
    assert reserves(ledger) == [0, 20, -50, 30]
    assert ledger.balance(BANKS, "deposits").tolist() == [-20, -50, -30]
    ledger.close()
    cleared = ledger.books().sql("select agent, counterparty, amount from journal where kind = 'reserve_transfer'")
    assert sorted(cleared.values.tolist()) == [[1, 0, -20], [2, 0, 50], [3, 0, -30]]


def test_reserves_follow_a_change_of_bank_and_a_loan_from_another(ledger):
    ledger.set_bank("deposits", 4, 3)
    assert reserves(ledger) == [0, 0, -100, 100]
    ledger.post("loan", 4, 1, 10)
    assert reserves(ledger) == [0, -10, -100, 110]


def test_taxes_drain_reserves(ledger):
    ledger.post("income_tax", 4, STATE, 40)
    assert reserves(ledger) == [40, 0, -40, 0]
    assert ledger.balance([CENTRE, STATE], "deposits").tolist() == [-40, 40]


def test_a_holder_without_a_bank_is_named_and_can_be_given_one(ledger):
    newcomer = ledger.add_agent("households")
    ledger.post("wages", 4, newcomer, 10)
    with pytest.raises(sfc.AgentError, match=r"period 1, clearing: agent 15 \(households\) has 10\.00 .* no bank"):
        ledger.settle()
    ledger.set_bank("deposits", newcomer, 1)
    assert reserves(ledger) == [0, 10, -10, 0]


def test_who_cannot_be_a_bank_or_a_customer(ledger):
    for agent, bank, words in ((8, 4, "cannot be a bank"), (1, 2, "also a customer")):
        with pytest.raises(sfc.AgentError, match=words):
            ledger.set_bank("deposits", agent, bank)
    assert ledger.bank_of("deposits", [8, 1]).tolist() == [3, 1]


def test_clearing_needs_one_central_bank(ledger):
    ledger.add_agent("central_bank")
    ledger.post("wages", 4, 8, 10)
    with pytest.raises(sfc.AgentError, match='"central_bank", and there are 2'):
        ledger.settle()


def test_a_bank_that_may_not_overdraw_its_reserves_gets_advice():
    chart = sfc.Chart.banking().extend(accounts={"reserves": {"type": "financial", "overdraft": ["central_bank"]}})
    ledger = lending.ledger(chart=chart)
    ledger.post("loan", 4, 1, 10)
    with pytest.raises(sfc.OverdraftError, match="let banks overdraw"):
        ledger.settle()
    ledger.post("advance", 1, CENTRE, 10)
    assert reserves(ledger) == [-10, 0, 10, 0]


def test_a_bank_leaves_its_customers_and_loans_to_another(ledger):
    ledger.retire(2, heir=3)
    assert ledger.bank_of("deposits", [4, 7, 5]).tolist() == [3, 3, 3]
    assert lending.rows(ledger, "loans") == [(4, 3, 0, 100)]
    assert reserves(ledger) == [0, 0, 0, 0]


def test_a_bank_with_customers_needs_a_bank_as_its_heir(ledger):
    with pytest.raises(sfc.AgentError, match=r"is the bank of agent 4 \(firms\)"):
        ledger.retire(2, heir=STATE)


def test_a_customer_that_retired_after_the_last_period_has_no_bank_when_the_run_goes_on(tmp_path):
    with lending.ledger(tmp_path / "run") as ledger:
        ledger.close_period()
        ledger.retire(8)
    with sfc.Ledger.reopen(tmp_path / "run") as ledger:
        assert ledger.bank_of("deposits", 8) == -1
        ledger.close_period()
    books = sfc.open(tmp_path / "run")
    assert books.sql("select period from stored_banks where agent = 8 and bank is null").period.tolist() == [1]
    assert books.audit().ok
