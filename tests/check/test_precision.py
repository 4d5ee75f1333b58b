"""Both directions: rounding raises no alarm, and a leak that rounding cannot explain is found."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc

MATRICES = {
    "balance_sheet": {
        "Bills": {"Households": "Bh", "Government": "-Bs"},
        "Bonds": {"Households": "P * BL", "Government": "-P * BL"},
        "Net worth": {"Households": "-V", "Government": "V"},
    },
    "transactions": {
        "Spending": {"Households": "W * N", "Government": "-G"},
        "Interest": {"Households": "R[-1] * Bh[-1]", "Government": "-R[-1] * Bs[-1]"},
        "Taxes": {"Households": "-T", "Government": "T"},
        "Change in bills": {"Households": "-d(Bh)", "Government": "d(Bs)"},
        "Bond purchases": {"Households": "-P * d(BL)", "Government": "P * d(BL)"},
    },
}
PERIODS = 24
RATES = {
    "fixed": lambda period: 0.03,
    "fixed at three decimals": lambda period: 0.025,
    "shocked": lambda period: 0.025 if period < 8 else 0.035,
    "drifting": lambda period: 0.025 + 0.00011 * period,
}


def economy(scale=1.0, rate=RATES["fixed"]):
    rows = [dict.fromkeys(["G", "T", "Bh", "BL", "V"], 0.0) | {"P": 1.7, "R": rate(0)}]
    for period in range(1, PERIODS):
        last, spending, price = rows[-1], 20 * scale * 1.0123**period, 1.7 + np.sin(period) / 7
        income = spending + last["R"] * last["Bh"]
        taxes, bonds = (income + last["V"]) / 7, 0.3 * last["V"] / price
        bills = last["Bh"] + income - taxes - price * (bonds - last["BL"])
        stocks = {"Bh": bills, "BL": bonds, "V": bills + price * bonds}
        rows.append({"G": spending, "T": taxes, "P": price, "R": rate(period), **stocks})
    frame = pd.DataFrame(rows)
    return frame.assign(Bs=frame.Bh, W=1.0, N=frame.G)


def digits(count):
    return lambda table: table.map(lambda value: float(f"{value:.{count}g}"))


def money_at(decimals):
    return lambda table: table.round(dict.fromkeys(table.columns.drop(["P", "R"]), decimals))


ROUNDINGS = {
    "none": lambda table: table,
    **{f"{count} decimals": lambda table, count=count: table.round(count) for count in (1, 2, 4, 8)},
    **{f"{count} digits": digits(count) for count in (5, 6, 8, 10)},
    "money at 1 decimal": money_at(1),
    "money at 2, rates at 3": lambda table: money_at(2)(table).round(3),
    "each column its own": lambda table: table.assign(
        T=table["T"].round(1), Bh=digits(5)(table.Bh), P=table.P.round(3)
    ),
    "float32": lambda table: table.astype("float32"),
    "2 decimals, through float32": lambda table: digits(8)(table.round(2).astype("float32")),
    "1e-15 for no value yet": lambda table: digits(15)(table).mask(np.outer(table.index == 0, table.any()), 1e-15),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("rate", RATES)
def test_rounding_raises_no_alarm_at_any_scale(rounding, rate):
    for scale in (1, 317, 2.1e9):
        result = sfc.check(MATRICES, ROUNDINGS[rounding](economy(scale, RATES[rate])))
        assert result.ok, (scale, result)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("scale", [1, 317, 2.1e9])
def test_a_leak_of_a_few_last_digits_is_found_in_its_period(rounding, scale):
    series = economy(scale)
    rounded = ROUNDINGS[rounding](series)
    leak = 8 * abs(rounded - series)[["Bh", "Bs"]].max().sum() + 1e-6 * series.Bh.max()
    series.loc[15:, "Bh"] -= leak
    result = sfc.check(MATRICES, ROUNDINGS[rounding](series))
    assert (result.findings[0].line, result.findings[0].period) == ("Bills", 15)
    assert result.findings[0].gap == pytest.approx(-leak, rel=0.2)


@pytest.mark.parametrize("rounding", ["none", "5 digits", "float32"])
def test_small_units_hide_no_leak(rounding):
    series = economy(1e-9)
    assert sfc.check(MATRICES, ROUNDINGS[rounding](series)).ok
    series.loc[9, "T"] *= 1.01
    assert {gap.periods for gap in sfc.check(MATRICES, ROUNDINGS[rounding](series)).findings} == {(9,)}


@pytest.mark.parametrize("rate", ["fixed", "fixed at three decimals", "shocked"])
def test_a_short_rate_on_a_large_debt_hides_no_leak(rate):
    series = economy(1e4, RATES[rate])
    series.loc[15, "T"] += 2
    result = sfc.check({"transactions": MATRICES["transactions"]}, money_at(2)(series))
    assert [(gap.sector, gap.periods) for gap in result.findings] == [("Households", (15,)), ("Government", (15,))]


def test_a_note_tells_of_a_rate_that_must_have_been_rounded():
    series = money_at(2)(economy(100, RATES["fixed at three decimals"]))
    assert sfc.check(MATRICES, series).notes == ()
    result = sfc.check(MATRICES, series.assign(R=0.02))
    assert result.ok
    assert "has changed R." in result.notes[0]
    assert not sfc.check(MATRICES, series.assign(R=0.01)).ok


def test_a_figure_that_cancels_excuses_nothing():
    lines = {"Bonds": {"A": "P * B + X", "B": "-P * B"}}
    series = pd.DataFrame({"P": [1.1, 1.4], "B": [1e6, 2e6], "X": [0, 3]})
    assert [gap.gap for gap in sfc.check({"balance_sheet": lines}, series).findings if gap.line] == [3]


def test_stocks_at_rest_are_judged_by_their_own_digits():
    lines = {"Money": {"A": "H + B", "B": "-V"}, "Net worth": {"A": "-V", "B": "P * V / P"}}
    series = pd.DataFrame({"H": 21.6, "B": 64.8, "V": 86.5, "P": np.sqrt([2, 3, 5])})
    assert sfc.check({"balance_sheet": lines}, series).ok
    assert not sfc.check({"balance_sheet": lines}, series.assign(V=86.6)).ok


def test_rounding_may_have_decided_a_condition():
    lines = {"Aid": {"A": "if(X > 1.5, 10, 0)", "B": "-Y"}, "Net worth": {"A": "-Y", "B": "Y"}}
    assert sfc.check({"balance_sheet": lines}, pd.DataFrame({"X": [1.2, 1.5, 1.8], "Y": [0, 10, 10]})).ok
    assert not sfc.check({"balance_sheet": lines}, pd.DataFrame({"X": [1.2, 1.4, 1.8], "Y": [0, 10, 10]})).ok


LOANS = {"hidden": ["a + b = c"]}


def published(unit, rows=8):
    """Figures that add up, each rounded by itself. `b` is small, and shows little of its own rounding."""
    a, b = unit * 1467.37 * 1.0213 ** np.arange(rows), unit * 2.41 * 1.07 ** np.arange(rows)
    return (pd.DataFrame({"a": a, "b": b, "c": a + b}) / unit).round() * unit


@pytest.mark.parametrize("unit", [10, 100, 1000, 10**6])
@pytest.mark.parametrize("rows", [3, 8])
def test_figures_may_be_rounded_to_tens_or_thousands(unit, rows):
    series = published(unit, rows)
    assert (series.a + series.b != series.c).any()
    result = sfc.check(LOANS, series)
    assert result.ok
    assert f"rounded to the nearest {unit:,} (a, b, c)" in result.precision
    series.loc[1, "c"] += 3 * unit
    assert [gap.periods for gap in sfc.check(LOANS, series).findings] == [(1,)]


@pytest.mark.parametrize(
    "a",
    [
        [20_000, 30_000, 50_000, 90_000, 70_000, 10_000],
        [101_000, 102_000, 103_000, 104_000, 105_000, 106_000],
        [125_000] * 6,
        [1230, 2410, 3770, 4190, 5550, 8120],
    ],
    ids=["short", "evenly spaced", "constant", "small"],
)
def test_round_figures_that_a_person_chose_are_exact(a):
    series = pd.DataFrame({"a": a, "b": 0})
    last_digit = np.gcd(np.gcd.reduce(a), 1000)
    assert not sfc.check(LOANS, series.assign(c=series.a + last_digit)).ok
