"""The edges of the posting loop, where C integers would wrap and Python's would not. Both must give these results."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfc_ledger as sfc

MOST = 10**18 - 1
PAY = {"debit": "spending", "credit": "money"}
RECEIVE = {"debit": "money", "credit": "receipts"}
CHART = sfc.Chart.model_validate(
    {
        "decimals": 0,
        "sectors": ["people"],
        "accounts": {
            "money": {"type": "financial"},
            "loans": {"type": "financial", "positions": "debtor"},
            "spending": {"type": "expense"},
            "receipts": {"type": "income"},
        },
        "kinds": {
            "pay": {"agent": PAY, "counterparty": RECEIVE},
            "pay_twelvefold": {"agent": {"pairs": [PAY] * 12}, "counterparty": {"pairs": [RECEIVE] * 12}},
            "borrow": {
                "agent": {"debit": "money", "credit": "loans"},
                "counterparty": {"debit": "loans", "credit": "money"},
            },
        },
    }
)


@pytest.fixture(params=[False, True], ids=["at_once", "deferred"])
def ledger(request):
    ledger = sfc.Ledger(CHART, deferred=request.param)
    ledger.add_agents("people", 3)
    for kind in CHART.kinds:  # a kind's first post never takes the shortcut for plain arguments
        ledger.post(kind, 0, 1, 0)
    ledger.close_period()
    return ledger


def money(ledger):
    ledger.settle()
    return ledger.units([0, 1, 2], "money").tolist()


@pytest.mark.parametrize("kind", ["pay", "borrow"])
@pytest.mark.parametrize("rows", [1, 3, 20, 500])
def test_a_sum_may_pass_64_bits_on_the_way_if_its_net_effect_fits(ledger, kind, rows):
    ledger.post(kind, 0, 1, units=[MOST] * (rows + 1) + [-MOST] * rows)
    gain = MOST if kind == "borrow" else -MOST
    assert money(ledger) == [gain, -gain, 0]
    assert ledger.positions("loans").units.tolist() == ([MOST] if kind == "borrow" else [])


@pytest.mark.parametrize("kind", ["pay", "borrow"])
@pytest.mark.parametrize(
    "units",
    [[MOST, 1], [10**16] * 100, [2**59] * 32, [2**56] * 256 + [5]],
    ids=["limit", "limit_in_many_rows", "2^64", "2^64+5"],
)
def test_a_sum_that_reaches_the_limit_is_refused_even_if_it_would_wrap_to_a_small_one(ledger, kind, units):
    with pytest.raises(sfc.AmountError, match="18 digits"):
        ledger.post(kind, 0, 1, units=units)
    assert ledger.units(0, "money") == ledger.units(0, "spending") == len(ledger.positions("loans")) == 0


def test_a_leg_that_counts_many_times_cannot_wrap(ledger):
    with pytest.raises(sfc.AmountError, match=f"{12 * MOST:,} was debited"):
        ledger.post("pay_twelvefold", 0, 1, units=MOST)
    assert ledger.units(0, "money") == 0


def test_a_group_is_undone_exactly_though_its_rows_are_taken_back_in_another_order(ledger):
    with pytest.raises(KeyError), ledger.atomic():
        for _ in range(12):
            ledger.post("borrow", 0, 1, units=MOST)  # waits in the buffer
            ledger.post("borrow", 0, 1, units=np.array([-MOST] + [0] * 200))  # is a batch at once
        raise KeyError
    assert money(ledger) == [0, 0, 0]
    assert len(ledger.positions("loans")) == 0


@pytest.mark.parametrize("ref", [-(2**63), -(10**18), -1, 2**31, MOST, 10**18, 2**63 - 1])
def test_any_ref_finds_its_position_again(ledger, ref):
    ledger.post("borrow", 0, 1, 5, ref=ref)
    ledger.post("borrow", 0, 1, 1, ref=7)
    ledger.post("borrow", 0, 1, 2, ref=ref)
    assert {one.ref: one.units for one in ledger.positions("loans", 0)} == {ref: 7, 7: 1}


@pytest.mark.parametrize("agent", [-1, -64, 3, 2**31, 2**63 - 1, -(2**63)])
def test_no_id_reaches_past_the_arrays(ledger, agent):
    ledger.balance(0, "money")
    for call in (
        lambda: ledger.balance(agent, "money"),
        lambda: ledger.post("pay", agent, 1, 1),
        lambda: ledger.post("pay", [0, 0], [1, agent], 1),
    ):
        with pytest.raises(sfc.AgentError, match="does not exist"):
            call()


def test_a_single_float_is_rounded_as_an_array_is():
    ledger = sfc.Ledger(CHART)
    ledger.add_agents("people", 2)
    sizes = [0.49999999999999994, 0.5, 1.5, 2.5, 2.5000000000000004, 2.0**51 + 0.5, 2.0**52 + 1, 9.999999999999999e17]
    for amount in [0.0, *sizes, *(-size for size in sizes)]:
        ledger.post("pay", 0, 1, amount)
        assert ledger.units(1, "money") == int(np.rint(amount))
        ledger.post("pay", 0, 1, -amount)


def test_columns_that_are_read_only_or_unaligned_are_posted(ledger):
    records = np.zeros(200, [("flag", "i1"), ("payee", "i8"), ("units", "i8")])
    records["payee"], records["units"] = 1, 2
    ledger.post("pay", np.broadcast_to(0, 200), records["payee"], units=records["units"])
    assert money(ledger) == [-400, 400, 0]


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda ledger: pickle.loads(pickle.dumps(ledger))])
def test_a_copy_has_columns_of_its_own(ledger, copied):
    ledger.post("borrow", 0, 1, 5, ref=3, terms={"rate": 0.5})
    twin = copied(ledger)
    twin.post("borrow", 0, 1, 2, ref=3, terms={"rate": 0.25})
    for one, owed, rate in ((ledger, 5, 0.5), (twin, 7, 0.25)):
        assert money(one) == [owed, -owed, 0]
        assert [(loan.units, loan.terms["rate"]) for loan in one.positions("loans")] == [(owed, rate)]


@given(st.lists(st.floats(-1e300, 1e300), min_size=1))
def test_a_sum_of_floats_is_exact_over_their_whole_range(values):
    assert sfc.Ledger(CHART).sum(values) == float(sum(map(Fraction, values)))
