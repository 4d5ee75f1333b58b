"""One agent at a time: what it can spend now, and posts that pass over those who cannot pay."""

import lending
import numpy as np
import pandas as pd
import pytest
from lending import rows

import sfc_ledger as sfc

either_way = pytest.mark.parametrize("deferred", [False, True], ids=["immediate", "deferred"])
forms = pytest.mark.parametrize("form", [list, pd.Series], ids=["short", "general"])


def shoppers(deferred=False):
    """Households 8 and 9 have 10 each. Both kinds have been used, so short posts take their fast path."""
    ledger = lending.ledger(deferred=deferred)
    ledger.post("loan", 4, 1, 20)
    ledger.post("wages", 4, [8, 9], 10)
    ledger.post("consumption", 8, 4, 0)
    ledger.settle()
    return ledger


def journal(ledger, kind):
    ledger.close_period()
    return ledger.books().sql(f"select agent, amount::double as a from journal where kind = '{kind}' order by all")


@either_way
def test_a_shopper_is_passed_over_and_the_period_goes_on(deferred):
    ledger = shoppers(deferred)
    assert [ledger.try_post("consumption", 8, 5, price) for price in (6, 6, 4)] == [True, False, True]
    assert ledger.try_post("consumption", 8, 5, "0.01") is False
    assert (ledger.available(8, "deposits"), ledger.available_units(8, "consumption")) == (0, 1000)
    assert journal(ledger, "consumption").values.tolist() == [[8, 4], [8, 6]]
    assert ledger.books().audit().ok


@either_way
@forms
def test_rows_are_tried_in_order(deferred, form):
    ledger = shoppers(deferred)
    amounts = form([6, 11, 6, 4, 10])
    is_posted = ledger.try_post("consumption", form([8, 9, 8, 8, 9]), 5, amounts, quantity=1)
    assert is_posted.tolist() == [True, False, False, True, True]
    assert list(amounts) == [6, 11, 6, 4, 10]
    ledger.settle()
    assert ledger.balance([8, 9, 5], "deposits").tolist() == [0, 0, 20]
    assert journal(ledger, "consumption").values.tolist() == [[8, 4], [8, 6], [9, 10]]


@forms
def test_a_list_of_one_or_none_gives_an_array(form):
    ledger = shoppers()
    assert ledger.try_post("consumption", form([8]), 5, 11).tolist() == [False]
    assert ledger.try_post("consumption", np.array([], int), 5, 11).tolist() == []


@forms
@pytest.mark.parametrize(("deferred", "expected"), [(False, [False, True, True]), (True, [False, True, False])])
def test_a_receipt_can_be_spent_at_once_only_without_deferral(form, deferred, expected):
    ledger = shoppers(deferred)
    ledger.post("loan", 5, 1, 7)
    assert ledger.try_post("intermediate_consumption", form([6, 5, 6]), form([7, 6, 7]), 7).tolist() == expected


def test_available_leaves_out_what_is_on_its_way():
    ledger = shoppers(deferred=True)
    ledger.post("consumption", 8, 4, 3)
    with pytest.raises(sfc.UnsettledError):
        ledger.balance(4, "deposits")
    for _ in range(2):  # the second time by the fast path
        assert [ledger.available(agent, "deposits") for agent in (4, 8)] == [0, 7]
    ledger.settle()
    assert ledger.available([4, 8], "deposits").tolist() == [3, 7]


@forms
def test_a_row_that_is_passed_over_gives_no_terms(form):
    ledger = shoppers()
    ledger.post("loan", 5, 1, 10, terms={"rate": 0.01})
    terms = {"rate": form([0.5, 0.02])}
    assert ledger.try_post("loan_repayment", 5, 1, form([11, 1]), terms=terms).tolist() == [False, True]
    assert not ledger.try_post("loan_repayment", 5, 1, 10, terms={"rate": 0.9})
    assert not ledger.try_post("loan_repayment", 5, 1, 10, terms={"note": "late"})
    assert [one.terms for one in ledger.positions("loans", 5)] == [{"rate": 0.02}]
    with pytest.raises(sfc.InputError, match="two rows give different values"):
        ledger.try_post("loan_repayment", 5, 1, form([1, 1]), terms=terms)
    assert rows(ledger, "loans") == [(4, 1, 0, 20), (5, 1, 0, 9)]


@forms
@pytest.mark.parametrize(
    ("borrowers", "amounts", "error"),
    [([5, 99], [1, 1], sfc.AgentError), ([6, 5, 5, 5], [1, 9e15, 9e15, -9e15], sfc.AmountError)],
)
def test_any_other_fault_posts_no_row(form, borrowers, amounts, error):
    ledger = shoppers()
    with pytest.raises(error, match="Nothing was posted"):
        ledger.try_post("loan", form(borrowers), 1, form(amounts))
    assert rows(ledger, "loans") == [(4, 1, 0, 20)]
    assert ledger.balance([1, 5, 6], "loans").tolist() == [20, 0, 0]


def test_a_counterparty_that_pays_is_judged_when_the_ranks_settle():
    ledger = shoppers(deferred=True)
    assert ledger.try_post("consumption", 8, 5, -1)
    with pytest.raises(sfc.OverdraftError, match=r"agent 5 \(firms\)"):
        ledger.settle()
