"""The method of docs/contagion.md ends on any network, at Eisenberg and Noe's clearing."""

import ast

import numpy as np
import pytest
from embedding.manual import blocks

import sfc_ledger as sfc

DEPOSITS = 1_000


@pytest.fixture(scope="module")
def resolve():
    (code,) = [block for block in blocks("contagion.md", "python") if "def resolve" in block]
    definitions = [node for node in ast.parse(code).body if isinstance(node, ast.Import | ast.FunctionDef)]
    names = {}
    exec(compile(ast.Module(definitions, []), "contagion.md", "exec"), names)
    return names["resolve"]


def network(owes, net_worth, decimals=6):
    """Row i of `owes` has bank i's debts to each bank, and in a last column any to a lender abroad."""
    owes = np.asarray(owes, float)
    ledger = sfc.Ledger(sfc.Chart.banking().extend(decimals=decimals))
    centre = ledger.add_agent("central_bank")
    banks = ledger.add_agents("banks", len(owes))
    lenders = np.append(banks, ledger.add_agent("rest_of_world"))
    savers = ledger.add_agents("households", len(banks))
    ledger.set_bank("deposits", savers, banks)
    ledger.post("opening_deposits", savers, banks, DEPOSITS)
    debtor, creditor = np.nonzero(owes)
    for ref in (0, 1):  # two loans between each pair
        ledger.post("opening_loans", banks[debtor], lenders[creditor], owes[debtor, creditor] / 2, ref=ref)
    ledger.post("opening_reserves", banks, centre, net_worth - ledger.net_worth(banks))
    return ledger, banks, savers


def still_owed(ledger, banks):
    loans = ledger.positions("loans")
    return np.array([loans.amount[loans.agent == bank].sum() for bank in banks])


def clearing_payments(owes, net_worth):
    """Eisenberg and Noe's map, repeated from full payment until it stands still. Also each bank's net worth then."""
    debts = owes.sum(axis=1)
    received = (owes[:, : len(owes)] / np.maximum(debts, 1)[:, None]).T
    outside_assets = net_worth + debts - received @ debts
    payments, before = debts, np.inf
    while np.abs(payments - before).max() > 1e-12:
        payments, before = np.clip(outside_assets + received @ payments, 0, debts), payments
    return payments, outside_assets + received @ payments - payments


@pytest.mark.parametrize("decimals", [2, 6])
def test_failed_banks_that_owe_each_other_keep_the_debts_that_they_can_pay(resolve, decimals):
    ledger, banks, savers = network([[0, 30, 10], [20, 0, 5], [0, 0, 0]], [-4, 1, 20], decimals)
    resolve(ledger, banks)
    loans = ledger.positions("loans").to_frame().groupby(["agent", "counterparty"]).amount.sum()
    assert loans.tolist() == [24, 8, 16, 4]
    assert ledger.net_worth(banks).tolist() == [0, 0, 17]
    assert ledger.balance(savers, "deposits").tolist() == [DEPOSITS] * 3


@pytest.mark.parametrize(
    ("owes", "net_worth", "owed", "depositors_lose"),
    [
        ([[0, 500], [300, 0]], [-0.000001, 0], [199.999999, 0], [0, 0.000001]),  # the least hole, which has no way out
        ([[0, 500], [300, 0]], [-7, 7], [493, 300], [0, 0]),  # the second bank just survives
        ([[0, 500], [300, 0]], [-7, -1], [193, 0], [0, 8]),
        ([[0, 0], [0, 0]], [-7, 1], [0, 0], [7, 0]),
        ([[0, 0], [0, 0]], [-DEPOSITS - 5, 1], [0, 0], [DEPOSITS, 0]),  # more than anyone can bear
    ],
)
def test_two_banks_at_the_edges(resolve, owes, net_worth, owed, depositors_lose):
    ledger, banks, _ = network(owes, net_worth)
    _, from_depositors = resolve(ledger, banks)
    assert still_owed(ledger, banks).tolist() == pytest.approx(owed, abs=1e-9)
    assert from_depositors.tolist() == depositors_lose


@pytest.mark.parametrize("decimals", [2, 6])
def test_random_networks_end_at_the_clearing_vector(resolve, decimals):
    draw, losses_came_back = np.random.default_rng(decimals), 0
    for _ in range(30):
        count = draw.integers(2, 9)
        owes = draw.integers(1, 60, (count, count + 1)) * (draw.random((count, count + 1)) < draw.uniform(0.2, 0.9))
        owes[:, count] *= draw.integers(2)
        np.fill_diagonal(owes, 0)
        net_worth = draw.integers(-30, 25, count)
        ledger, banks, savers = network(owes, net_worth, decimals)
        resolve(ledger, banks)

        payments, worth_after = clearing_payments(owes, net_worth)
        unit = 10.0**-decimals
        shares_rounded = (2 * count + 1) * unit  # one for each loan that a bank has made, and one for its own loss
        assert still_owed(ledger, banks) == pytest.approx(payments, abs=0.51 * unit)
        assert ledger.net_worth(banks) == pytest.approx(worth_after.clip(0), abs=shares_rounded)
        assert ledger.net_worth(banks).min() >= 0
        kept = DEPOSITS + worth_after.clip(max=0)
        assert ledger.balance(savers, "deposits") == pytest.approx(kept, abs=shares_rounded)
        failed = payments < owes.sum(axis=1)
        among_failed = owes[:, :count][np.ix_(failed, failed)]
        losses_came_back += (among_failed * among_failed.T).any()
    assert losses_came_back >= 10
