"""What each piece of the formula language means."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc


def series(equations, periods=3, **tables):
    return sfc.solve({"equations": equations, "periods": periods, **tables}).series


@pytest.mark.parametrize("name", ["D", "d", "X", "debt.h"])
def test_a_lag_in_round_brackets(name):
    found = series(f"{name} = {name}(-1) + 5\npaid = 0.04 * {name}(-2)", initial={name: 100})
    assert found[name].tolist() == [100, 105, 110, 115]
    assert found.paid[1:].tolist() == pytest.approx([4, 4, 4.2])


def test_check_reads_a_lag_in_round_brackets_too():
    matrices = {"transactions": {"Saving": {"A": "S", "B": "-S"}, "Change": {"A": "D(-1) - D", "B": "D - D(-1)"}}}
    assert sfc.check(matrices, pd.DataFrame({"D": [100, 105, 111], "S": [0, 5, 6]})).ok


def test_a_variable_with_the_name_of_a_function():
    model = {"equations": "exp = 2\ny = exp(-1)", "periods": 2}
    with pytest.warns(UserWarning, match=r"exp\[-1\]"):
        assert sfc.solve(model).series.y[2] == np.exp(-1)
    with pytest.raises(sfc.InputError, match=r"exp\[-1\].*exp\(-1\.0\)"):
        sfc.solve(model, start=2000)
    with pytest.raises(sfc.InputError, match=r"sign\[-1\]"):
        series("sign = 2\ny = sign(-1)")
    assert series("y = sign(-1) + exp(-1)").y[1] == -1 + np.exp(-1)
    assert series("pct = 2\nseason = pct + 1\nsum = season[-1]")["sum"][2] == 3


@pytest.mark.parametrize("lead", ["x(1)", "x(+1)", "x[1]", "x[+2]", "D(1)"])
def test_a_lead_is_refused(lead):
    with pytest.raises(sfc.InputError, match="has a lead"):
        series(f"x = 1\ny = {lead}")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("d(x, 2)", 16 - 4),
        ("dlog(x)", np.log(2)),
        ("dlog(x, 3)", np.log(8)),
        ("pct(x)", 100),
        ("pct(x, 2)", 300),
        ("movavg(x + 1, 4)", 8.5),
        ("movsum(x[-1], 3)", 14),
        ("d(x * x)", 256 - 64),
        ("tanh(0.5) + sign(-x) + sign(0)", np.tanh(0.5) - 1),
        ("if (x > 20) {1} else if (x > 10) {2} else {3}", 2),
        ("1 + if (x < 10) 1 else 2 * x", 33),
    ],
)
def test_functions(formula, expected):
    assert series(f"x = 2 * x[-1]\ny = {formula}", 4, initial={"x": 1}).y[4] == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("d(x, 2) = 1", [11, 21, 12]),
        ("dlog(x, 2) = log(2)", [20, 40, 40]),
        ("pct(x) = 10", [22, 24.2, 26.62]),
        ("pct(x, 2) = 50", [15, 30, 22.5]),
        ("x: x^3 + x = 10 * period^3", [2, 4.231519, 6.411737]),
        ("x: 0 = 100 / x - period", [100, 50, 100 / 3]),
    ],
)
def test_left_sides_with_a_past_from_a_list(equation, expected):
    assert series(equation, initial={"x": [10, 20]}).x[1:].tolist() == pytest.approx(expected, rel=1e-6)


def test_a_lag_beyond_the_list_is_refused():
    with pytest.raises(sfc.SolveError, match=r'"x", which has no figure for period -2\. Lengthen'):
        series("x = x[-3]", initial={"x": [1, 2]})


def test_a_price_that_clears_a_market():
    equations = "demand = 100 - 2 * P\nsupply = 10 + P\n{}demand = supply"
    with pytest.raises(sfc.InputError, match="P: demand = supply"):
        series(equations.format(""))
    assert series(equations.format("P: ")).loc[1].tolist() == pytest.approx([40, 40, 30])
    with pytest.raises(sfc.SolveError, match="cannot be solved for P"):
        series("demand = 100 - 2 * P[-1]\nsupply = 10\nP: demand = supply")


def test_a_conditional_of_r():
    found = series("credit = if (debt[-1] < 10) {5}\nelse {0}\nd(debt) = credit")
    assert found.credit[1:].tolist() == [5, 5, 0]


def test_the_calendar_in_formulas():
    equations = 'a = during("2008Q4")\nb = during("2008Q4", "2009Q1")\nc = since(2009)\nq = season()\nt = period'
    found = sfc.solve({"equations": equations}, start="2008Q3", end="2009Q2").series
    assert found.index.equals(pd.period_range("2008Q2", "2009Q2", freq="Q")) and found.index.name == "date"
    assert found[1:].T.to_numpy().tolist() == [[0, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [3, 4, 1, 2], [1, 2, 3, 4]]
    with pytest.raises(sfc.InputError, match="needs dates"):
        series("q = season()")


def test_a_division_by_zero_that_nothing_reads_leaves_a_missing_value():
    model = {
        "equations": "Y = 25\ngrowth = NX / NX[-1] - 1\nlevel = 1 / NX\nNX = 0",
        "periods": 2,
        "initial": {"NX": 1},
    }
    solution = sfc.solve(model)
    assert solution.series.Y[2] == 25 and solution.series.growth[1] == -1
    assert solution.series.growth.isna().tolist() == [False, False, True] and solution.series.level[1:].isna().all()
    assert "growth in period 2, level in period 1 and 1 more" in str(solution)
    with pytest.raises(sfc.SolveError, match="divides by zero"):
        sfc.solve(model | {"hidden": ["growth = growth"]})


def test_the_opening_of_sfcr():
    model = {
        "equations": "jump = r - r[-1]\nshare = V[-1] / V[-1] * k[-1]\nd(V) = share",
        "parameters": {"r": 0.03, "k": 2},
    }
    with pytest.raises(sfc.SolveError, match='opening = "sfcr"'):
        sfc.solve(model)
    found = sfc.solve(model | {"opening": "sfcr", "initial": {"k": 5}}, periods=2).series
    assert found.loc[0].tolist() == [1e-15, 1e-15, 1e-15, 1e-15, 5]
    assert found.jump[1:].tolist() == [0.03 - 1e-15, 0] and found.share[1:].tolist() == [5, 2]


def test_a_shipped_model_has_no_leak_under_the_opening_of_sfcr(command):
    command("SIM --copy sim.toml")
    solution = sfc.solve(sfc.read_toml("sim.toml") | {"opening": "sfcr"}, steady_state=True)
    assert solution.series.Y[0] == pytest.approx(100)
    assert sfc.solve(sfc.read_toml("sim.toml") | {"opening": "sfcr"}).books.audit().ok
