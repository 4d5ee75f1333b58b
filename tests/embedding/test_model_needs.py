"""Entry and exit, names and attributes, reconciling, revaluing, splitting, and who pays whom."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from commands import mpiexec

import sfc_ledger as sfc


def rows(ledger, query):
    ledger.close_period()
    return ledger.books().sql(query, exact=True).values.tolist()


def test_each_heir_gets_the_financial_and_real_balances_and_none_of_the_income(town):
    ledger, ids = town()
    shops = ledger.add_agents("firms", 2)
    ledger.post("loan", shops, ids.bank, [10, 20])
    ledger.post("inventory_change", shops, None, [3, 4])
    ledger.retire(shops, heir=[ids.ann, ids.bob])
    heirs = [ids.ann, ids.bob]
    held = [ledger.balance(heirs, account).tolist() for account in ("deposits", "loans", "inventories")]
    assert held == [[10, 20], [-10, -20], [3, 4]]
    assert ledger.net_income(heirs).tolist() == [0, 0]
    assert ledger.agents("firms").tolist() == [ids.firm]
    assert rows(ledger, "select inventory_change, gdp from gdp") == [[7, 7]]  # what they made before they left counts


def test_a_retired_agent_is_refused_in_every_part_and_its_id_is_not_used_again(town):
    ledger, ids = town()
    ledger.post("loan", ids.bob, ids.bank, 5)
    ledger.retire(ids.ann)
    for call in (
        lambda: ledger.post("loan", ids.ann, ids.bank, 1),
        lambda: ledger.post("transfer", ids.bob, [ids.firm, ids.ann], 1),
        lambda: ledger.retire(ids.ann),
        lambda: ledger.retire(ids.bob, heir=ids.ann),
    ):
        with pytest.raises(sfc.AgentError, match=r"0 \(households\) has retired"):
            call()
    assert ledger.balance(ids.bob, "deposits") == 5
    assert ledger.add_agent("households") == 4


def test_an_heir_who_may_not_owe_what_it_would_inherit_is_refused_and_nothing_moves(town):
    ledger, ids = town()
    ledger.post("loan", ids.firm, ids.bank, 5)
    with pytest.raises(sfc.OverdraftError):
        ledger.retire(ids.bank, heir=ids.ann)
    assert (ledger.balance(ids.bank, "loans"), ledger.balance(ids.ann, "loans")) == (5, 0)
    assert ids.bank in ledger.agents()


GENERATIONS = """
import sys
import numpy as np
import sfc_ledger as sfc
from mpi4py import MPI

with sfc.Ledger(sfc.Chart.standard(), sys.argv[1], comm=MPI.COMM_WORLD) as ledger:
    bank = ledger.add_agent("banks", name="bank")
    old = ledger.add_agents("households", 4, names=list("abcd"), attributes={"generation": 0})
    for generation in (1, 2):
        own = ledger.local(old)
        ledger.post("loan", own, bank, own)
        young = ledger.add_agents("households", 4, attributes={"generation": generation})
        ledger.post("transfer", own, young[0], 0.5)  # still unsettled when the payers retire
        if generation == 1:
            ledger.retire(old, heir=young)
        else:
            ledger.retire(own, heir=own + 4)  # each rank names its own
        assert np.array_equal(ledger.agents("households"), young)
        ledger.close_period()
        old = young
"""


def test_agents_enter_and_retire_under_mpi_with_heirs_on_other_ranks(tmp_path):
    done = mpiexec(3, "-c", GENERATIONS, tmp_path / "run")
    assert (done.returncode, done.stderr) == (0, "")
    books = sfc.open(tmp_path / "run")
    assert books.audit().ok
    last = books.sql("select * from balance_sheet where period = 1").pivot(index="agent", columns="account").balance
    assert last.loans.to_dict() == {0: 36, 9: -6, 10: -8, 11: -10, 12: -12}
    assert last.deposits.to_dict() == {0: -36, 9: 9, 10: 7, 11: 9, 12: 11}
    lives = books.sql("select * from agents join agent_lifetimes using (agent) order by agent").set_index("agent")
    assert lives.name[:5].tolist() == ["bank", *"abcd"]
    assert lives.generation[1:].tolist() == [0] * 4 + [1] * 4 + [2] * 4
    assert lives.heir.dropna().to_dict() == {agent: agent + 4 for agent in range(1, 9)}
    assert lives.retired.dropna().tolist() == [0] * 4 + [1] * 4


def test_names_stay_text_and_attributes_may_start_in_any_period(town):
    ledger, ids = town()
    ledger.close_period()
    names = ['L\'Œuf "frais"', "x'); drop view agents; --"]
    table = pd.DataFrame({"region": ["Nord", "Süd"], "staff": [3, 40], "listed": [False, True]}, index=[7, 3])
    shops = ledger.add_agents("firms", 2, names=names, attributes=table)
    ledger.post("inventory_change", [*shops, ids.firm], None, [1, 2, 4])
    assert rows(ledger, "select name, region, staff, listed from agents where staff > 0 order by agent") == [
        [names[0], "Nord", 3, False],
        [names[1], "Süd", 40, True],
    ]
    books = ledger.books()
    assert books.gdp_by("region").value_added.tolist() == [1, 2, 4, 7]  # the old firm has no region; then the total
    assert books.balance_sheet(agent=names[1]).amount["net worth", "Σ"] == 2


def test_names_of_the_wrong_number_add_nobody(town):
    ledger, _ = town()
    with pytest.raises(sfc.InputError, match=r"has 2 values\. Give 3"):
        ledger.add_agents("firms", 3, names=["a", "b"])
    assert len(ledger.agents()) == 4


def test_reconcile_rounds_as_post_does_and_names_the_agent_and_the_gap(town):
    ledger, ids = town(decimals=2)
    people = [ids.ann, ids.bob]
    ledger.post("loan", people, ids.bank, [0.1 + 0.2, 1 / 3])
    ledger.reconcile(people, "deposits", [0.3, 1 / 3])
    ledger.reconcile(people, "loans", [-0.3, -0.35], tolerance=0.02)
    with pytest.raises(sfc.ReconcileError) as refusal:
        ledger.reconcile(people, "loans", [-0.3, -0.35], tolerance=0.01)
    assert str(refusal.value) == (
        "period 0: agent 1 (households) has -0.33 in loans by the books and -0.35 by the model, a gap of -0.02."
    )
    with pytest.raises(sfc.AmountError, match="finite"):
        ledger.reconcile(people, "deposits", [0.3, np.nan])


def test_a_new_price_moves_holders_and_issuer_alike_and_no_income(town):
    ledger, ids = town(decimals=2)
    people = [ids.ann, ids.bob]
    ledger.post("opening_shares", people, ids.firm, [10, 0.05])
    ledger.revalue("share_revaluation", people, ids.firm, by=4 / 3)
    assert ledger.balance([*people, ids.firm], "shares").tolist() == [13.33, 0.07, -13.40]
    ledger.revalue("share_revaluation", people, ids.firm, to=[0, 1])
    assert ledger.balance([*people, ids.firm], "shares").tolist() == [0, 1, -1]
    assert ledger.balance(people, "holding_gains").tolist() == [-10, 0.95]
    assert rows(ledger, "select * from income_statement") == []


def test_a_debt_can_be_revalued_and_a_transaction_cannot_revalue(town):
    ledger, ids = town()
    ledger.post("loan", ids.firm, ids.bank, 100)
    ledger.revalue("loan_default", ids.firm, ids.bank, by=0.6)
    assert ledger.balance([ids.firm, ids.bank], "loans").tolist() == [-60, 60]
    with pytest.raises(sfc.InputError, match="revaluation account"):
        ledger.revalue("inventory_change", ids.firm, None, to=5)


@pytest.mark.parametrize(
    ("amount", "weights", "cents"),
    [
        (100, [1, 1, 1], [3334, 3333, 3333]),
        (-0.05, [0.2, 0, 0.6], [-1, 0, -4]),
        (Decimal("1000000000000000.01"), pd.Series([1, 1]), [5 * 10**16 + 1, 5 * 10**16]),
    ],
)
def test_the_parts_of_a_split_post_to_exactly_the_whole(town, amount, weights, cents):
    ledger, ids = town(decimals=2)
    holders = ledger.add_agents("banks", len(weights))
    ledger.post("dividends", ids.bank, holders, ledger.split(amount, weights))
    assert ledger.units(holders, "dividend_income").tolist() == cents
    assert ledger.units(ids.bank, "dividends") == ledger.to_units(amount)


def test_who_to_whom_follows_the_money_whichever_party_is_the_agent(town):
    ledger, ids = town()
    ledger.post("opening_deposits", ids.ann, ids.bank, 1000)  # no flow
    ledger.post("loan", ids.firm, ids.bank, 100)
    ledger.post("wages", ids.firm, [ids.ann, ids.bob], [30, 50])
    ledger.post("consumption", ids.ann, ids.firm, [25, -5])  # with a refund
    ledger.post("transfer", ids.bob, ids.ann, 7)
    ledger.post("deposit_interest", ids.ann, ids.bank, 2)
    ledger.post("capitalised_interest", ids.firm, ids.bank, 4)
    ledger.post("inventory_change", ids.firm, None, 9)  # nobody is paid
    assert rows(ledger, "select kind, account, payer, payee, amount, is_swap from who_to_whom order by all") == [
        ["capitalised_interest", "loans", "firms", "banks", 4, False],
        ["consumption", "deposits", "households", "firms", 20, False],
        ["deposit_interest", "deposits", "banks", "households", 2, False],
        ["loan", "deposits", "banks", "firms", 100, True],
        ["loan", "loans", "firms", "banks", 100, True],
        ["transfer", "deposits", "households", "households", 7, False],
        ["wages", "deposits", "firms", "households", 80, False],
    ]
    table = ledger.books().who_to_whom()
    for sector in ("households", "firms", "banks"):
        net_lending = ledger.books().stock_flow().transactions[sector].drop("inventories", errors="ignore").sum()
        assert table.loc["Σ", sector] - table.loc[sector, "Σ"] == net_lending
