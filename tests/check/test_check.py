"""Series against matrices."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import run

import sfc_ledger as sfc

MATRICES = Path(__file__).parents[2] / "examples" / "matrices"
SIM = MATRICES / "sim.toml"


def sim(spending=20.0, periods=30):
    """Model SIM, solved in closed form."""
    rows, cash = [dict.fromkeys(["Cd", "Gd", "Nd", "Td", "Hh"], 0.0)], 0.0
    for _ in range(periods):
        output = (spending + 0.4 * cash) / (1 - 0.6 * 0.8)
        cash += spending - 0.2 * output
        rows.append({"Cd": output - spending, "Gd": spending, "Nd": output, "Td": 0.2 * output, "Hh": cash})
    frame = pd.DataFrame(rows)
    return frame.assign(Cs=frame.Cd, Gs=frame.Gd, Ns=frame.Nd, Ts=frame.Td, Hs=frame.Hh, W=1.0)


def places(result):
    return {(gap.matrix, gap.line or gap.sector, gap.period) for gap in result.findings}


def value_of(cell, **series):
    """A cell's value in the first period that it reaches."""
    return sfc.check({"balance_sheet": {"line": {"sector": cell}}}, pd.DataFrame(series)).findings[0].gap


@pytest.mark.parametrize("tolerance", [None, 1e-6])
@pytest.mark.parametrize("name", ["SIM", "PC", "LP", "BMW", "DIS", "DIS_wage_shock"])
def test_the_consistent_reference_series_pass(reference, name, tolerance):
    matrices = MATRICES / f"{name.split('_')[0].lower()}.toml"
    result = sfc.check(matrices, reference / "godley-lavoie" / f"{name}.csv", tolerance=tolerance)
    assert result.ok, result
    assert result.periods == 101


def test_both_faults_of_the_inconsistent_opening_are_found(reference):
    result = sfc.check(MATRICES / "lp.toml", reference / "godley-lavoie" / "LP_inconsistent_opening.csv")
    assert [(gap.line or gap.sector, gap.period, round(gap.gap, 6), len(gap.periods)) for gap in result.findings] == [
        ("Cash", 0, -20.125, 101),
        ("Households", 0, -20.124, 1),
        ("Government", 0, -0.001, 101),
        ("Change in cash", 1, -20.124, 1),
        ("Households", 1, -20.124, 1),
    ]


ROUNDINGS = {
    "none": lambda frame: frame,
    "2 decimals": lambda frame: frame.round(2),
    "6 digits": lambda frame: frame.map(lambda value: float(f"{value:.6g}")),
    "10 digits": lambda frame: frame.map(lambda value: float(f"{value:.10g}")),
    "float32": lambda frame: frame.astype("float32"),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("spending", [20, 2e5, 2.1e9])
def test_rounding_raises_no_alarm_at_any_scale(rounding, spending):
    assert sfc.check(SIM, ROUNDINGS[rounding](sim(spending))).ok


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_leak_of_40_in_a_million_is_caught(rounding):
    series = sim(2.5e5)
    series.loc[25:, "Hh"] -= 40
    result = sfc.check(SIM, ROUNDINGS[rounding](series))
    assert places(result) >= {("balance_sheet", "Cash", 25), ("transactions", "Households", 25)}
    assert not result


def test_a_large_line_does_not_hide_a_leak_in_a_small_one():
    lines = {"Bonds": {"A": "B", "B": "-B"}, "Cash": {"A": "Hh", "B": "-Hs"}}
    series = pd.DataFrame({"B": [1e10], "Hh": [1_000_040], "Hs": [1_000_000]})
    assert ("balance_sheet", "Cash", 0) in places(sfc.check({"balance_sheet": lines}, series))


def test_a_tolerance_is_absolute():
    series = sim()
    series.loc[3, "Cs"] += 0.01
    assert sfc.check(SIM, series, tolerance=0.011).ok
    assert places(sfc.check(SIM, series, tolerance=0.009)) == {
        ("transactions", name, 3) for name in ("Consumption", "Firms")
    }
    for tolerance in (-1, math.nan, math.inf):
        with pytest.raises(sfc.InputError, match="tolerance"):
            sfc.check(SIM, series, tolerance=tolerance)


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "-Inf", "#DIV/0!"])
def test_a_missing_value_is_a_fault_unless_no_sum_uses_it(tmp_path, gap):
    series = sim()
    series.loc[[0, 4], "Cs"] = np.nan
    series.to_csv(tmp_path / "series.csv", na_rep=gap)
    for source in (series, series.astype("Float64"), tmp_path / "series.csv"):
        result = sfc.check(SIM, source, tolerance=1e9)
        assert [(found.period, found.missing) for found in result.findings] == [(4, ("Cs",))] * 2


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("X - 2 - 1 + 12 / 2 / 3 * X", 10 - 3 + 20),
        ("-X^2 + 2**3**2", 412),
        ("−ΔX × 2", -6),
        ("d(X * X[-1])", 20 * 13 - 13 * 10),
        ("(X + 1)[-2]", 11),
        ("lambda + `my var` + H.h", 6),
        ("X - x", 9),
        ("+".join(["X"] * 3000), 30_000),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_arithmetic(cell, value):
    assert value_of(cell, X=[10, 13, 20], x=1, **{"lambda": 1, "my var": 2, "H.h": 3}) == value


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("open('file')", "the only function is d"),
        ("X(-1)", r"A lag is written X\[-1\]"),
        ("X[1]", "a lag such as"),
        ("2 X", "an operator"),
        ("0,5 * X", "an operator"),
        ("(X", "ends where"),
        ("(" * 99 + "X" + ")" * 99, "limit of 32"),
        ("-" * 99 + "X", "limit of 32"),
        ("X+" * 6000 + "X", "limit of 10,000"),
        ("X[-5]", "too few rows"),
        ("X + Z", 'no column "Z"'),
        ("X + x", 'no column "x"'),
        ("0", "nothing to test"),
        (["X"], "arithmetic in quotes"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_cell_is_refused(cell, message):
    with pytest.raises(sfc.InputError, match=message):
        value_of(cell, X=[1, 2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transaction": {}}, 'Did you mean "transactions"'),
        ({"sum_together": ["Cash", "Net wort"]}, 'Did you mean "Net worth"'),
        ({"transactions": {"sum_together": []}}, "top of the file"),
    ],
)
def test_bad_matrices_are_refused(change, message):
    with pytest.raises(sfc.InputError, match=message):
        sfc.check(sfc.read_toml(SIM) | change, sim())


def test_periods_must_run_forwards():
    with pytest.raises(sfc.InputError, match="period 29 follows period 30"):
        sfc.check(SIM, sim().rename_axis("period")[::-1])


def test_the_command_names_the_period_the_line_and_the_gap(tmp_path):
    series = sim().assign(Year=range(1990, 2021))
    series.to_csv(tmp_path / "good.csv", sep=";", decimal=",", encoding="utf-16")
    series.loc[5:, "Hs"] += 0.5
    series.to_csv(tmp_path / "bad.csv")
    good, bad, absent = (run("sfc-ledger", "check", SIM, tmp_path / f"{name}.csv") for name in ("good", "bad", "no"))
    assert (good.returncode, bad.returncode, absent.returncode) == (0, 1, 2)
    assert 'period 1995, balance sheet, line "Cash" sums to -0.5' in bad.stdout


def test_a_line_that_only_sum_together_names_is_passed_over():
    lines = {"Cash": {"Households": "Hh", "Government": "-Hs"}, "Net worth": {"Households": "-Hh", "Government": "Hs"}}
    matrices = {"sum_together": ["Fixed capital", "Net worth"], "balance_sheet": lines}
    with pytest.warns(UserWarning, match="Fixed capital.*passed over"):
        assert sfc.check(matrices, pd.DataFrame({"Hh": [1, 2], "Hs": [1, 2]})).ok
        assert not sfc.check(matrices, pd.DataFrame({"Hh": [1, 2], "Hs": [1, 3]})).ok
