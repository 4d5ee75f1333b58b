"""Series against matrices."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import run

import sfc_ledger as sfc

MATRICES = Path(__file__).parents[2] / "examples" / "matrices"
MODELS = Path(sfc.__file__).with_name("_model") / "models"
SIM = MODELS / "SIM.toml"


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
    matrices = MATRICES / "dis.toml" if name.startswith("DIS") else MODELS / f"{name}.toml"
    result = sfc.check(matrices, reference / "godley-lavoie" / f"{name}.csv", tolerance=tolerance)
    assert result.ok, result
    assert result.periods == 101


def test_both_faults_of_the_inconsistent_opening_are_found(reference):
    result = sfc.check(MODELS / "LP.toml", reference / "godley-lavoie" / "LP_inconsistent_opening.csv")
    assert [
        (gap.line or gap.sector, gap.period, round(gap.gap, 6), len(gap.periods)) for gap in result.findings[:-1]
    ] == [
        ("Cash", 0, -20.125, 101),
        ("Households", 0, -20.124, 1),
        ("Government", 0, -0.001, 101),
        ("Change in cash", 1, -20.124, 1),
        ("Households", 1, -20.124, 1),
    ]
    assert result.findings[-1].line == "Hh = Hs"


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
        ("max(X, 3, 12) + min(X, 3) + abs(-X) + sqrt(4) + log(exp(1))", 28),
        ("(X > 9) + 2 * (X <= 9) + 4 * (X == 10) + 8 * (X != 10) + 16 * (X >= 10)", 21),
        ("if(X > 9 and not X > 11, 5, 1 / 0) + ifelse(X < 0 or x, 2, log(-1))", 7),
        ("period + X[-2]", 12),
        ("(or or not) + not + in", 10),
        ("+".join(["X"] * 3000), 30_000),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_arithmetic(cell, value):
    assert (
        value_of(cell, X=[10, 13, 20], x=1, **{"lambda": 1, "my var": 2, "H.h": 3, "or": 0, "not": 4, "in": 5}) == value
    )


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("open('file')", "the only functions are d"),
        ("X(2 * 3)", r"A lag is written X\[-1\]"),
        ("X[1]", "a lag such as"),
        ("2 X", "an operator"),
        ("0,5 * X", "an operator"),
        ("(X", "ends where"),
        ("(" * 99 + "X" + ")" * 99, "limit of 32"),
        ("-" * 99 + "X", "limit of 32"),
        ("X+" * 6000 + "X", "limit of 10,000"),
        ("d(" * 20 + "X" + ")" * 20, "limit of 20,000 terms"),
        ("X*" * 200 + "X", "150 operations"),
        ("0 < X < 1", "chains two comparisons"),
        ("if(X = 1, 2, 3)", "To compare, write =="),
        ("log(X, 2)", "wrong number of arguments"),
        ("normal(0, 1) * X", "only an equation"),
        ("X[-5]", "too few rows"),
        ("X + Z", 'no column "Z"'),
        ("X + x", 'no column "x"'),
        ("0", "nothing to test"),
        ([["X"]], "arithmetic in quotes"),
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


REAL = {
    "Deposits": {"Firms": "-L", "Households": "L"},
    "Capital": {"Firms": "K", "Σ": "K"},
    "Net worth": {"Firms": "L - K", "Households": "-L", "Σ": "-W"},
}


@pytest.mark.parametrize("together", [[], ["Capital", "Net worth"]])
def test_a_line_comes_to_its_cell_in_the_sum_column(together):
    matrices = {"sum_together": together, "balance_sheet": REAL}
    result = sfc.check(matrices, pd.DataFrame({"L": [2, 3], "K": [5, 6], "W": [5, 7]}))
    assert [(gap.line, gap.period, gap.gap) for gap in result.findings] == [("Net worth", 1, 1)]


def test_revaluations_cancel_on_financial_lines_and_against_net_worth():
    gains = {"Shares": {"Households": "gain", "Firms": "-loss"}, "Capital": {"Firms": "real"}}
    series = pd.DataFrame({"gain": [0, 3, 4], "loss": [0, 3, 6], "real": [0, 1, 2]})
    matrices = {"sum_together": ["Capital"], "revaluations": gains}
    assert places(sfc.check(matrices, series)) == {("revaluations", "Shares", 2)}
    gains["Net worth"] = {"Households": "-gain", "Firms": "loss"}
    assert places(sfc.check(matrices, series[:2])) == {
        ("revaluations", "Capital + Net worth", 1),
        ("revaluations", "Firms", 1),
    }


def test_hidden_equations_are_tested_where_the_series_have_their_variables():
    matrices = sfc.read_toml(SIM) | {"hidden": ["Hh = Hs", "Y = Cs + Gs", "Z = Hh"]}
    series = sim()
    result = sfc.check(matrices, series.assign(Y=series.Nd + (series.index == 7)))
    assert places(result) == {("hidden", "Y = Cs + Gs", 7)}
    assert '"Z = Hh" is not tested' in str(result)


def test_an_opening_row_has_no_flows_to_test():
    lines = {"Spending": {"Firms": "Gs", "Government": "-Gd"}, "Aid": {"Firms": "-Gs", "Government": "Gd"}}
    for blank in (np.nan, 1e-15):
        assert sfc.check({"transactions": lines}, pd.DataFrame({"Gs": [blank, 20], "Gd": 20})).ok
    assert sfc.check(SIM, sim().assign(Gd=20)).ok


def test_matrices_whose_hidden_equation_cannot_be_tested_are_refused():
    matrices = {"balance_sheet": {"Net worth": {"A": "V - V"}}, "hidden": ["Cash = Money"]}
    with pytest.raises(sfc.InputError, match=r'no column "Money", which the hidden .* Did you mean "Mony"'):
        sfc.check(matrices, pd.DataFrame({"V": [1, 2], "Cash": [1, 2], "Mony": [1, 5]}))
