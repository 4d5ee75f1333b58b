"""The calls for host frameworks on one process. `crashes/host_rules.py` has them on several ranks."""

import lending
import numpy as np
import pytest
from lending import PEOPLE

import sfc_ledger as sfc


@pytest.fixture
def ledger():
    made = lending.ledger()
    made.post("loan", [4, 4, 5], [1, 2, 1], [10, 20, 40], terms={"rate": [0.5, 0.25, 0.5]})
    return made


def test_one_id_gives_one_answer(ledger):
    ledger.retire(13)
    assert (ledger.sector_of(13), ledger.rank_of(13)) == ("households", 0)
    assert (ledger.sector_of([]).tolist(), ledger.rank_of([1, 2]).tolist()) == ([], [0, 0])
    for ask in (ledger.sector_of, ledger.rank_of):
        with pytest.raises(sfc.AgentError, match="agent -1 does not exist"):
            ask(-1)


def test_adopting_clears_the_banks_even_if_nobody_moves(ledger):
    ledger.adopt([])
    assert ledger.balance([1, 2, 3], "reserves").tolist() == [-50, 10, 40]


def test_a_bank_finds_its_loans_as_their_counterparty(ledger):
    assert len(ledger.positions("loans", 1)) == len(ledger.positions("loans", counterparties=[])) == 0
    assert ledger.positions("loans", counterparties=1).amount.tolist() == [10, 40]


def test_positions_are_summed_for_any_agents_in_their_order(ledger):
    loans = ledger.positions("loans")
    assert loans.sum_by_agent([5, 6, 4, 5], loans.amount * loans.terms["rate"]).tolist() == [20, 0, 10, 20]
    assert loans.sum_by_counterparty([1, 2], np.full(3, 2**62)).tolist() == [2**63, 2**62]
    assert loans[:0].sum_by_agent([4], loans[:0].terms["rate"]).tolist() == [0]
    with pytest.raises(sfc.InputError, match="3 positions and 2 values"):
        loans.sum_by_agent([4, 5], [1, 2])


def test_a_tie_goes_to_the_lower_id_whatever_the_order(ledger):
    assert ledger.apportion_units(8, PEOPLE[::-1], 1).tolist() == [1, 1, 1, 1, 2, 2]
    assert ledger.apportion(-0.01, [9, 8], [0.5, 0.5]).tolist() == [0, -0.01]
