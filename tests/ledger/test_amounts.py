import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import shop
from hypothesis import given
from hypothesis import strategies as st

import sfc_ledger as sfc


def new_ledger(decimals=2):
    ledger = sfc.Ledger(shop.chart(decimals))
    ledger.add_agents("firms", 3)
    return ledger


LEDGER = new_ledger()


@pytest.mark.parametrize(
    ("amount", "units"),
    [
        (0.125, 12),
        (0.375, 38),
        (1.005, 100),
        (np.float32(0.5), 50),
        ("0.125", 12),
        ("1.015", 102),
        ("0.12500000000000000000000000000000000000000000000000000000000000000001", 13),
        ("1e-999999", 0),
        (Decimal("0.135"), 14),
        (Decimal("9999999999999999.99"), 10**18 - 1),
        (Fraction(1, 8), 12),
        (10**16 - 1, 10**18 - 100),
        (np.int8(127), 12_700),
        (np.uint64(3), 300),
    ],
)
@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [x], lambda x: np.array([x]), lambda x: pd.Series([x], [7])])
def test_an_amount_is_rounded_once_and_alike_in_every_container(amount, units, wrap):
    ledger = new_ledger()
    ledger.post("opening", 0, None, wrap(amount))
    assert ledger.units(0, "machines") == units


def test_an_integer_beside_a_float_in_a_list_stays_exact():
    assert LEDGER.to_units([10**15 + 1, 0.01]).tolist() == [10**17 + 100, 1]


@given(st.floats(0, 9e8), st.integers(0, 9))
def test_scalar_and_array_posts_round_alike(amount, decimals):
    ledger = new_ledger(decimals)
    ledger.post("opening", 0, None, amount)
    ledger.post("opening", [1], None, pd.Series([amount]))  # which numpy rounds, unlike a short array
    assert ledger.units([0, 1], "machines").tolist() == [int(np.rint(amount * 10**decimals))] * 2
    assert ledger.balance(0, "machines") == ledger.balance([1], "machines")[0]


BAD = [math.nan, math.inf, -math.inf, 1e16, -1e16, 1e308, 10**16, -(10**16), 10**400, 2**63, "1e16", "NaN", "1,5", ""]


@pytest.mark.parametrize(
    "amount", [*BAD, "1e999999999", Decimal("9999999999999999.995"), True, 1j, b"1", pd.NA], ids=repr
)
@pytest.mark.parametrize("in_list", [False, True])
@pytest.mark.parametrize("column", ["amount", "quantity"])
def test_what_is_not_an_amount_is_refused(amount, in_list, column):
    ledger = new_ledger()
    with pytest.raises(sfc.AmountError, match=f"period 0, kind .opening.: the {column}{' in row 1' * in_list} is"):
        ledger.post("opening", 0, None, **{"amount": 1, column: [1.0, amount] if in_list else amount})
    assert ledger.units(0, "machines") == 0


@pytest.mark.parametrize("units", [10**18, -(10**18), [10**18], np.array([-(2**63)]), 1.0, [1.5], 2**70])
def test_units_must_be_integers_of_18_digits(units):
    with pytest.raises((sfc.AmountError, sfc.InputError), match="units"):
        new_ledger().post("opening", 0, None, units=units)


@pytest.mark.parametrize("rows", [1, 2, 19, 37])
def test_a_balance_never_wraps(rows):
    """19 of these rows pass 2**64, and would wrap to a small, plausible balance."""
    ledger = new_ledger()
    ledger.post("opening", 0, None, units=10**17)
    for agents in (0, [0] * rows):
        with pytest.raises(sfc.AmountError, match="18 digits"):
            ledger.post("opening", agents, None, units=[2**64 // 19 + 1] * rows)
    with pytest.raises(sfc.AmountError):
        ledger.post("opening", 0, None, units=9 * 10**17)
    assert ledger.units(0, "machines") == 10**17


def test_huge_rows_that_cancel_are_accepted():
    ledger = new_ledger()
    ledger.post("opening", 0, None, units=[10**18 - 1] * 20 + [1 - 10**18] * 20 + [5])
    assert ledger.units(0, "machines") == 5


@given(st.lists(st.floats(-1e300, 1e300), min_size=1))
def test_a_sum_of_floats_is_correctly_rounded(values):
    assert LEDGER.sum(np.array(values)) == math.fsum(values)


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), st.integers(0, 2)), min_size=1))
def test_sums_of_integers_are_exact_in_each_group(rows):
    values, labels = zip(*rows, strict=True)
    assert LEDGER.sum(values) == sum(values)
    expected = [sum(value for value, label in rows if label == group) for group in range(3)]
    assert LEDGER.sum(values, by=labels, groups=3).tolist() == expected


def test_floats_are_summed_by_group():
    assert LEDGER.sum([1e100, 0.5, 1.0, -1e100], by=[0, 2, 0, 0], groups=3).tolist() == [1.0, 0.0, 0.5]
    assert LEDGER.sums({"a": [True, True], "b": [0.25], "c": []}) == {"a": 2, "b": 0.25, "c": 0}
    with pytest.raises(sfc.AmountError, match="NaN"):
        LEDGER.sum([math.nan])
    with pytest.raises(sfc.InputError, match="labels must be from 0 to 1"):
        LEDGER.sum([1], by=[-1], groups=2)


WEIGHTS = st.one_of(st.lists(st.integers(0, 2**62)), st.lists(st.floats(0, 1e300))).filter(any)


@given(st.integers(1 - 10**18, 10**18 - 1), WEIGHTS)
def test_the_parts_of_a_split_sum_exactly_and_are_within_a_unit_of_their_shares(units, weights):
    parts = LEDGER.split_units(units, weights).tolist()
    assert sum(parts) == units
    whole = sum(map(Fraction, weights))
    assert all(abs(part - units * Fraction(weight) / whole) < 1 for part, weight in zip(parts, weights, strict=True))
    assert LEDGER.to_units(LEDGER.split(Decimal(units).scaleb(-2), weights)).tolist() == parts
