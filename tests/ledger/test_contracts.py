"""A contract keeps its terms and can be served to its end, and input that says two things is refused."""

from contextlib import suppress

import lending
import numpy as np
import pytest
from lending import CENTRE, STATE, rows
from properties.threads import on_threads

import sfc_ledger as sfc

LONG_ID = 1234567890123456789


@pytest.fixture
def ledger():
    return lending.ledger()


def contracts(ledger, account="loans"):
    return [(*one[:4], *one.terms.values()) for one in ledger.positions(account)]


def test_the_loans_of_merging_banks_keep_their_terms(ledger):
    ledger.post("loan", 4, [1, 2], [100, 900], ref=2024, terms={"rate": [0.01, 0.10], "due": [4, 20]})
    ledger.retire(2, heir=1)
    assert contracts(ledger) == [(4, 1, -1, 900, 0.10, 20), (4, 1, 2024, 100, 0.01, 4)]
    ledger.close()
    assert ledger.books().audit().ok


def test_vintages_keep_their_terms_and_merge_only_with_their_like(ledger):
    ledger.post("opening_fixed_capital", [4, 5, 6, 7], None, [1, 2, 4, 8], ref=9, terms={"life": [5, 8, 5, 8]})
    ledger.post("opening_fixed_capital", 4, None, 16, ref=-1)
    ledger.retire([5, 6, 7], heir=4)
    assert contracts(ledger, "fixed_capital")[::2] == [(4, -1, -2, 10, 8), (4, -1, 9, 5, 5)]


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_free_refs_do_not_depend_on_the_ranks(size):
    def program(comm):
        with lending.ledger(comm=comm) as ledger:
            for firm, bank, rate in ((4, 1, 0.1), (5, 1, 0.2), (6, 2, 0.3), (4, 2, 0.4)):
                ledger.post("loan", ledger.local([firm]), bank, 10 * rate, terms={"rate": rate})
            ledger.retire([5, 6, 2], heir=[4, 4, 1])
            return contracts(ledger)

    found = [one for own in on_threads(size, program) for one in own]
    assert found == [(4, 1, -3, 3, 0.3), (4, 1, -2, 2, 0.2), (4, 1, -1, 4, 0.4), (4, 1, 0, 1, 0.1)]


@pytest.mark.parametrize("values", [[0.1, 0.01], [1, None], ["A", "B"], [True, False], [0.1, np.nan]])
def test_two_rows_may_not_give_one_position_different_terms(ledger, values):
    with pytest.raises(sfc.InputError, match=r'different values of the term "x" .* agent 4 .* under ref 0'):
        ledger.post("loan", 4, 1, [900, 100], terms={"x": values})
    assert (rows(ledger, "loans"), ledger.balance(4, "deposits")) == ([], 0)
    ledger.post("loan", 4, 1, [900, 100], terms={"x": [values[0]] * 2, "y": [np.nan] * 2})
    assert contracts(ledger)[0][:5] == (4, 1, 0, 1000, values[0])


def test_two_rows_may_not_give_one_agent_different_banks(ledger):
    with pytest.raises(sfc.AgentError, match=r"agent 4 \(firms\) was given two banks .* 1 and 3"):
        ledger.set_bank("deposits", [4, 5, 4], [1, 1, 3])
    assert ledger.bank_of("deposits", [4, 5]).tolist() == [2, 3]
    ledger.set_bank("deposits", [4, 4], [1, 1])
    assert ledger.bank_of("deposits", 4) == 1


@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize("how", [{"by": 0.5}, {"by": 2}, {"to": 500}])
def test_a_revaluation_is_refused_beyond_what_the_counterparty_has_issued(how, deferred):
    ledger = sfc.Ledger(sfc.Chart.standard(), deferred=deferred)
    (home, abroad), bank = ledger.add_agents("government", 2), ledger.add_agent("banks")
    ledger.post("opening_bonds", bank, [home, abroad], [100, 900])
    ledger.close_period()
    with pytest.raises(sfc.InputError, match=r"counterparty 0 \(government\) owes 100.00 in bonds.*several issuers"):
        ledger.revalue("bond_revaluation", bank, home, **how)
    assert ledger.balance([bank, home, abroad], "bonds").tolist() == [1000, -100, -900]
    with suppress(sfc.InputError):  # under deferral, the refusal undoes the period here
        ledger.settle()
    ledger.revalue("bond_revaluation", bank, home, to=950)
    ledger.settle()
    assert ledger.balance(bank, "bonds") == 950


@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize("heirs", [[CENTRE], [8, STATE]], ids=["at first hand", "at second hand"])
def test_an_heir_of_another_sector_collects_but_does_not_lend(heirs, deferred):
    ledger = lending.ledger(deferred=deferred)
    ledger.set_bank("deposits", [6, 9, 12], 2)
    ledger.post("loan", 4, [1, 2], 100)
    ledger.retire(1, heir=heirs[0]) if len(heirs) == 1 else inherit_twice(ledger, *heirs)
    ledger.close_period()
    ledger, heir = ledger.branch(), heirs[-1]
    for kind, amount in (("loan_interest", 1), ("capitalised_interest", 20), ("loan_repayment", 10)):
        ledger.post(kind, 4, heir, amount)
    if deferred:
        with pytest.raises(sfc.UnsettledError):
            ledger.balance(heir, "loans")
    assert ledger.distribute("loan_interest", 4, 21, over="loans") == 21
    for kind, firm, amount in (("loan", 4, 1), ("loan_repayment", 4, -1), ("loan_interest", 5, 0)):
        with pytest.raises(sfc.AgentError, match="may only service or close"):
            ledger.branch().post(kind, firm, heir, amount)
    assert ledger.distribute("loan_default", 4, over="loans") == 210
    assert ledger.balance(heir, "interest_income") == 32
    ledger.close()
    assert ledger.books().audit().ok


def inherit_twice(ledger, first, second):
    ledger.post("opening_deposits", first, 3, 100)  # to cover the deposits that the bank owes
    ledger.post("opening_reserves", 1, CENTRE, 100)
    ledger.settle()
    ledger.retire(1, heir=first)
    ledger.retire(first, heir=second)


def test_a_post_that_is_rolled_back_leaves_a_long_whole_number_alone(ledger):
    ledger.post("loan", 4, 1, 5, terms={"contract": LONG_ID})
    with pytest.raises(KeyError), ledger.atomic():
        ledger.post("loan", 5, 1, 5, terms={"contract": float("nan")})
        assert ledger.positions("loans").terms["contract"].tolist() == [LONG_ID, None]
        raise KeyError
    ledger.close_period()
    assert ledger.positions("loans").terms["contract"].tolist() == [LONG_ID]
    assert ledger.books().sql("select contract from stored_terms_loans").contract.tolist() == [LONG_ID]


@pytest.mark.parametrize("posts", [(LONG_ID, 0.5), (0.5, LONG_ID), (0.5, 2**53 + 1), (None, [LONG_ID, 0.5])])
def test_a_term_is_not_made_a_float_that_would_round_it(ledger, posts):
    ledger.post("loan", 4, 1, 5, terms={"contract": posts[0]})
    with pytest.raises(sfc.InputError, match="cannot keep exactly"):
        ledger.post("loan", [5, 6] if isinstance(posts[1], list) else 5, 1, 5, terms={"contract": posts[1]})
    assert len(ledger.positions("loans")) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda ledger: ledger.post("loan", 4, 1, 5, terms={"text": "a\0"}),
        lambda ledger: ledger.record("notes", {"text": "a\0"}),
        lambda ledger: ledger.add_agent("firms", name="a\0"),
    ],
)
def test_one_text_with_a_final_nul_is_refused_as_a_list_of_them_is(ledger, call):
    with pytest.raises(sfc.InputError, match="NUL"):
        call(ledger)


@pytest.mark.parametrize("span", [np.timedelta64(1, "s"), np.timedelta64(1, "ns"), np.array([1], "m8[ns]")])
@pytest.mark.parametrize(
    "call",
    [
        lambda ledger, span: ledger.post("loan", 4, 1, span),
        lambda ledger, span: ledger.post("loan", 4, span, 1),
        lambda ledger, span: ledger.post("loan", 4, 1, units=span),
        lambda ledger, span: ledger.post("loan", 4, 1, 1, quantity=span),
        lambda ledger, span: ledger.post("loan", 4, 1, 1, ref=span),
        lambda ledger, span: ledger.revalue("bond_revaluation", 4, STATE, by=span),
        lambda ledger, span: ledger.split(1, span),
        lambda ledger, span: ledger.sum(span),
        lambda ledger, span: ledger.add_agents("firms", span),
    ],
)
def test_a_span_of_time_is_no_number(ledger, call, span):
    with pytest.raises((sfc.InputError, sfc.AmountError)):
        call(ledger, span)
