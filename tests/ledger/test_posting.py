from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import shop

import sfc_ledger as sfc

BANK, ABROAD = 9, 10


def funded(**options):
    ledger = sfc.Ledger(shop.chart(), **options)
    shop.populate(ledger)
    ledger.post("loan", [0, 1, 2], BANK, 10)
    ledger.close_period()
    return ledger


@pytest.fixture
def ledger():
    return funded()


def everything(ledger):
    return {account: ledger.units(ledger.agents(), account).tolist() for account in ledger.chart.accounts}


def journal(ledger):
    ledger.close_period()
    rows = ledger.books().arrow("select * exclude (period) from journal where period = 1 order by all")
    return [tuple(row.values()) for row in rows.to_pylist()]


@pytest.fixture(params=["scalars", "arrays"])
def post(request, ledger):
    """A short list is read item by item, as a scalar is. A Series always goes through numpy."""

    def series(value):
        return None if value is None else pd.Series([value])

    def in_arrays(kind, *values, **named):
        return ledger.post(kind, *map(series, values), **{name: series(value) for name, value in named.items()})

    return ledger.post if request.param == "scalars" else in_arrays


def test_balances_are_signed_as_a_modeller_expects_and_flows_restart(ledger, post):
    post("wages", 0, 3, 4)
    post("price_rise", 0, None, 2)
    seen = [(0, "money"), (0, "loans"), (0, "wages"), (3, "wage_income"), (0, "gains"), (0, "machines")]
    assert [ledger.balance(*cell) for cell in seen] == [6, -10, 4, 4, 2, 2]
    ledger.close_period()
    assert [ledger.balance(*cell) for cell in seen] == [6, -10, 0, 0, 0, 2]


def test_the_journal_keeps_quantity_and_ref_and_drops_empty_rows(ledger, post):
    post("production", 0, None, 0)
    post("production", 0, None, 0, quantity=0.0, ref=4)
    post("production", 1, None, 0, quantity=-1.5)
    post("wages", 0, 3, 1, ref=0)
    post("wages", 1, 3, 1, ref=2**63 - 1, quantity=0)
    assert journal(ledger) == [
        ("production", 1, None, 0, Decimal("-1.5"), None),
        ("wages", 0, 3, 1, None, 0),
        ("wages", 1, 3, 1, 0, 2**63 - 1),
    ]


def test_a_negative_amount_swaps_debit_and_credit(ledger, post):
    post("loan", 0, BANK, -4)
    ledger.close_period()
    rows = ledger.books().sql("select agent, account, debit, credit from postings where period = 1 order by all")
    assert rows.to_numpy().tolist() == [[0, "loans", 4, 0], [0, "money", 0, 4], [9, "loans", 0, 4], [9, "money", 4, 0]]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("wages", 0, 3, 10.5), sfc.OverdraftError, r"agent 0 \(firms\) has 10.00 in money, 10.50 was credited"),
        (("wages", 0, 3, -0.000001), sfc.OverdraftError, r"agent 3 \(households\) has 0.00 in money, 0.000001 was"),
        (("wear", 0, None, 1), sfc.OverdraftError, "in machines"),
        (("wage", 0, 3, 1), sfc.UnknownNameError, 'Did you mean "wages"'),
        (("retire:money", 0, 3, 1), sfc.UnknownNameError, "no kind"),
        (("wages", 3, 4, 0), sfc.AgentError, r"agent 3 \(households\) cannot take this side, which is for firms"),
        (("wages", 0, 1, 1), sfc.AgentError, r"counterparty 1 \(firms\) cannot take this side"),
        (("wages", -1, 3, 1), sfc.AgentError, "agent -1 does not exist: ids run from 0 to 10"),
        (("wages", 0, 11, 1), sfc.AgentError, "counterparty 11 does not exist"),
        (("wages", 0, 2**32 + 3, 1), sfc.AgentError, "does not exist"),
        (("wages", 0, None, 1), sfc.AgentError, "needs a counterparty"),
        (("production", 0, 1, 1), sfc.AgentError, "is internal"),
        (("wages", 0.0, 3, 1), sfc.InputError, "must be a 64-bit integer"),
        (("wages", True, 3, 1), sfc.InputError, "For a mask"),
        (("production", 0, 1.5), sfc.InputError, "None comes before the amount"),
        (("wages", "firms", 3, 1), sfc.InputError, "ids that add_agent"),
        (("wages", 0, 3, None), sfc.InputError, "either an amount or units"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(ledger, post, arguments, error, words):
    before = everything(ledger)
    with pytest.raises(error, match=f"(?s)^period 1, kind .*{words}.*Nothing was posted"):
        post(*arguments)
    assert everything(ledger) == before
    assert journal(ledger) == []


def test_a_refusal_counts_the_other_rows_that_fail(ledger):
    with pytest.raises(sfc.AgentError, match="1 more of the 3 rows fails too"):
        ledger.post("wages", [98, 0, 99], 3, 1)


def test_single_posts_follow_the_balances_when_agents_are_added(ledger):
    for count in range(1, 200):
        newcomer = ledger.add_agent("households")
        ledger.post("wages", 0, newcomer, 0.01)
        assert ledger.balance(newcomer, "money") == 0.01 and ledger.units([0], "wages")[0] == count * 10_000


def test_a_post_is_judged_by_its_net_effect(ledger):
    ledger.post("investment", [0, 1], [1, 0], 500)
    ledger.post("investment", 2, 2, 500)
    assert ledger.balance([0, 1, 2], "money").tolist() == [10, 10, 10]
    with pytest.raises(sfc.OverdraftError, match=r"12.00 was credited.*\n1 more of the \d agents fails too"):
        ledger.post("wages", [0, 0, 1, 1], 3, 6)


def test_a_few_rows_among_many_agents_are_judged_too(ledger):
    many = ledger.add_agents("households", 500)
    with pytest.raises(sfc.OverdraftError, match=f"agent {many[-1]}"):
        ledger.post("purchase", [0, many[-1]], 1, 1)
    assert ledger.balance(0, "money") == 10


def test_arrays_are_taken_by_position_and_copied(ledger):
    agents, amounts, refs = np.array([0, 1]), np.array([1, 2]), np.array([5, 6])
    ledger.post("wages", agents, pd.Series([3, 4], index=[1, 0]), units=amounts, ref=refs)
    for array in (agents, amounts, refs):
        array[:] = 2
    assert journal(ledger) == [
        ("wages", 0, 3, Decimal("0.000001"), None, 5),
        ("wages", 1, 4, Decimal("0.000002"), None, 6),
    ]


def test_shapes_that_do_not_match_are_refused(ledger):
    with pytest.raises(sfc.InputError, match="agent has 2, counterparty has 3"):
        ledger.post("wages", [0, 1], [3, 4, 5], 1)
    with pytest.raises(sfc.InputError, match="one dimension"):
        ledger.post("wages", [0, 1], 3, np.ones((2, 1)))
    with pytest.raises(sfc.InputError, match="masked"):
        ledger.post("wages", [0, 1], 3, np.ma.array([1.0, 2.0], mask=[0, 1]))
    ledger.post("wages", [], 3, 1)
    assert journal(ledger) == []


def test_an_exception_undoes_its_atomic_group_and_no_more(ledger, post):
    with ledger.atomic():
        post("wages", 0, 3, 1)
        kept = everything(ledger)
        with pytest.raises(ZeroDivisionError), ledger.atomic():
            post("wages", 1, 4, 2)
            post("purchase", 4, 0, 2)
            1 / 0  # noqa: B018
    assert everything(ledger) == kept
    assert journal(ledger) == [("wages", 0, 3, 1, None, None)]


@pytest.mark.parametrize(
    "call",
    [
        lambda ledger: ledger.settle(),
        lambda ledger: ledger.close_period(),
        lambda ledger: ledger.add_agent("firms"),
        lambda ledger: ledger.retire(3),
        lambda ledger: ledger.record("x", {"y": 1}),
        lambda ledger: ledger.close(),
    ],
)
def test_what_cannot_be_undone_is_refused_inside_atomic(ledger, call):
    with pytest.raises(sfc.UsageError, match="inside atomic"), ledger.atomic():
        call(ledger)
    assert ledger.period == 1


def test_many_single_posts_all_reach_the_journal(ledger):
    for _ in range(70_000):
        ledger.post("production", 0, None, units=1)
    assert len(journal(ledger)) == ledger.units(0, "goods") == 70_000


def test_deferred_counterparties_wait_for_settle():
    ledger = funded(deferred=True)
    ledger.post("wages", 0, 3, 4)
    assert ledger.balance(0, "money") == 6  # the counterparty side is for households alone
    for read in (
        lambda: ledger.balance(4, "money"),
        lambda: ledger.units([3], "wage_income"),
        lambda: ledger.total("money"),
    ):
        with pytest.raises(sfc.UnsettledError, match=r"Call ledger.settle\(\)"):
            read()
    ledger.settle()
    assert (ledger.balance(3, "money"), ledger.total("money", "households"), ledger.total("money")) == (4, 4, 0)


def test_a_refused_post_leaves_nothing_unsettled():
    ledger = funded(deferred=True)
    with pytest.raises(sfc.OverdraftError):
        ledger.post("wages", 0, 3, 11)
    assert ledger.balance(3, "money") == 0


def test_a_deferred_refusal_fails_the_next_collective_call_and_undoes_the_period():
    ledger = funded(deferred=True)
    before = everything(ledger)
    ledger.post("wages", 0, 3, 4)
    ledger.settle()
    with pytest.raises(sfc.OverdraftError):
        ledger.post("wages", 0, 3, 7)
    with pytest.raises(sfc.OverdraftError, match="whole open period has been undone"):
        ledger.close_period()
    assert everything(ledger) == before
    assert journal(ledger) == []


def test_leaving_normally_closes_a_period_only_if_it_has_postings(tmp_path):
    with funded(path=tmp_path / "idle") as idle:
        idle.add_agent("firms")
    with funded(path=tmp_path / "busy") as busy:
        busy.post("wages", 0, 3, 1)
    assert [(b.periods, b.finished) for b in (sfc.open(tmp_path / "idle"), busy.books())] == [(1, True), (2, True)]
    assert len(idle.books().sql("select * from agents")) == 12
    with pytest.raises(sfc.UsageError, match="closed"):
        busy.post("wages", 0, 3, 1)


def test_an_exception_keeps_the_closed_periods(tmp_path):
    with pytest.raises(KeyError), funded(path=tmp_path) as ledger:
        ledger.post("wages", 0, 3, 1)
        raise KeyError
    books = sfc.open(tmp_path)
    assert (books.periods, books.finished, books.audit().ok) == (1, False, True)
    assert books.sql("select distinct kind from journal").kind.tolist() == ["loan"]


def test_net_worth_and_net_income_sum_their_accounts(ledger):
    ledger.post("wages", 0, 3, 4)
    ledger.post("production", 0, None, 5)
    ledger.post("price_rise", 0, None, 2)
    assert ledger.net_income([0, 3, 4]).tolist() == [1, 4, 0]
    assert (ledger.net_worth(0), ledger.net_worth([3]).tolist()) == (3, [4])


def test_a_few_rows_of_which_the_last_is_refused_leave_nothing_unsettled():
    ledger = sfc.Ledger(sfc.Chart.standard(), deferred=True)
    bank, firm, person = (ledger.add_agent(sector) for sector in ("banks", "firms", "households"))
    ledger.post("loan", firm, bank, 3)
    ledger.settle()
    with pytest.raises(sfc.OverdraftError):
        ledger.post("wages", firm, [person, person], 2)
    assert ledger.balance(person, "deposits") == 0
