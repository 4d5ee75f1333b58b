"""A result that is returned solves every equation, in any units, and is the only one nearby."""

import importlib.util
import math
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfc_ledger as sfc

UNITS = (1e-6, 1.0, 1e9, 1e12, 1e15)
PERIODS = 4


def random_economy(seed):
    """Incomes that feed each other, with a debt, and a rate that depends on it. Some have no solution, or many."""
    draw = random.Random(seed)
    count = draw.randint(1, 4)

    def share(most):
        return round(draw.uniform(0.05, most), 3)

    equations = {
        f"Y{n}": f"{share(0.4)} * Y{draw.randrange(count)} + {share(0.4)} * min(Y{draw.randrange(count)}, 3 * G) "
        f"+ {share(0.2)} * B[-1] + G - {share(0.9)} * r * B"
        for n in range(count)
    }
    equations["B"] = f"B[-1] + r * B + G - {share(0.6)} * Y0"
    equations["r"] = draw.choice(
        [
            f"0.02 + {share(0.05)} * B / Y0",
            f"0.03 + {draw.choice([0.1, 500])} * (r * B / Y0)^2",
            "if(r * B > 0.02 * B, 0.04, 0.0205)",
            "if(r * B > 0.03 * B, 0.02, 0.04)",
            f"if(period < {draw.randint(2, 6)}, 0.02, paid / B)",
        ]
    )
    equations["paid"] = "r * B"
    return equations


def solved(equations, unit):
    """The series in units of 1, or None for a refusal."""
    model = {
        "equations": [f"{name} = {formula}" for name, formula in equations.items()],
        "parameters": {"G": [10 * unit, 10 * unit, 12 * unit]},
        "initial": {name: 0.02 if name == "r" else 20 * unit for name in equations},
    }
    try:
        series = sfc.solve(model, periods=PERIODS).series
    except sfc.SolveError:
        return None
    return series / [1 if name == "r" else unit for name in series]


def right_side(formula, series, period):
    """As Python works it out."""
    names = {**series.loc[period], "before": series.B[period - 1], "period": period}
    text = formula.replace("B[-1]", "before").replace("^", "**").replace("if(", "choose(")
    return eval(text, {"choose": lambda holds, yes, no: yes if holds else no}, names)


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_a_solution_is_one_in_any_units(seed):
    equations = random_economy(seed)
    solutions = [solved(equations, unit) for unit in UNITS]
    assert len({series is None for series in solutions}) == 1
    for series in solutions if solutions[0] is not None else ():
        pd.testing.assert_frame_equal(series, solutions[0], rtol=1e-8, atol=0)
        for period in range(1, PERIODS + 1):
            for name, formula in equations.items():
                assert series[name][period] == pytest.approx(right_side(formula, series, period), rel=1e-8, abs=0)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12, 2.7e13])
def test_a_rate_beside_large_figures(unit):
    def rate(equation):
        model = {"equations": equation, "parameters": {"Y": unit, "B": 1.2 * unit}, "initial": {"r": 0.02}}
        return sfc.solve(model, periods=3).series.r[3]

    with pytest.raises(sfc.SolveError, match="does not converge"):
        rate("r = 0.03 + 8 * (r * B / Y)^2")
    assert rate("r = if(r * Y > 0.02 * Y, 0.04, 0.0205)") == pytest.approx(0.04, rel=1e-14)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e15])
@pytest.mark.parametrize(
    "equations",
    [
        "Y = C + G\nC = if(period < 3, 0.6 * Y, Y - G)",
        "Y = C + G\nC = (1 - s) * Y - (1 - s / 0.4) * G\ns = 0.4 * (period < 3)",
        "Y = max(Y, G * (4 - period)) - 0.5 * Y * (period < 3)",
        "Y = 0.5 * Y + 0.1 * C + G\nC = 0.3 * C + 0.7 * if(period < 3, G, 5 * Y - 10 * G)",
        "Y: (period < 3) * (Y - G) = 0",
    ],
    ids=["a branch", "a share", "a kink", "two guesses", "no formula"],
)
def test_a_block_that_becomes_undetermined_is_refused(equations, unit):
    model = {"equations": equations, "parameters": {"G": 20 * unit}}
    assert len(sfc.solve(model, periods=2).series) == 3
    with pytest.raises(sfc.SolveError, match=r"period 3: .*(do not settle|cannot be solved for)"):
        sfc.solve(model, periods=5)


@pytest.mark.parametrize("equation", ["r = B - B + 0.03 + 12 * r^2", "P: 100 / P + 10 = 10", "x = x + 1 / (1 + x^2)"])
def test_what_only_comes_close_is_no_solution(equation):
    with pytest.raises(sfc.SolveError):
        sfc.solve({"equations": equation, "parameters": {"B": 1e11}})


def test_a_solution_far_from_its_first_guess_is_found():
    assert sfc.solve({"equations": "P: P + 10 = 1e15"}).series.P[1] == 1e15 - 10


@pytest.mark.parametrize("unit", [1e-6, 1, 1e15])
def test_a_solution_of_zero_is_found(unit):
    equations = "x = 0.3 * x + 0.1 * y + G * (period < 2)\ny = 0.2 * y + 0.7 * x\nz = 0.1 * z + 0.3 * x + G"
    found = sfc.solve({"equations": equations, "parameters": {"G": unit}}, periods=3).series
    assert found.x[1] > 0 and found.loc[2:, ["x", "y"]].eq(0).all(axis=None)


def test_a_small_difference_of_large_figures_is_solved_as_far_as_floats_go():
    equations = "gap = 0.7 * spent - 0.7 * B + 0.1\nspent = B + 0.3 * x\nx = gap"
    found = sfc.solve({"equations": equations, "parameters": {"B": 1e9}}, periods=2).series
    assert found.x[2] == pytest.approx(0.1 / 0.79, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e15])
def test_a_hidden_equation_is_judged_on_its_own_scale(unit):
    def leaks(*hidden):
        equations = "d(H) = G\nr = 0.02\nearned = r * H\nimplied = earned / H\nleft = H - 0.3 * H - 0.7 * H"
        cash = {"Cash": {"A": "H", "B": "-H"}, "Net worth": {"A": "-H", "B": "H"}}
        model = {"equations": equations, "parameters": {"G": 7 * unit}, "balance_sheet": cash, "hidden": hidden}
        return [gap.line for gap in sfc.solve(model, periods=9).check.findings]

    assert leaks("r = implied", "left = 0", "r = 0.021", "H = 1.00000001 * H") == ["r = 0.021", "H = 1.00000001 * H"]


def test_the_stationary_state_is_that_of_period_0():
    equations = "G = if(period >= 50, 25, 20)\nY = C + G\nC = 0.6 * 0.8 * Y + 0.4 * H[-1]\nd(H) = 0.8 * Y - C"
    found = sfc.solve({"equations": equations, "periods": 60}, steady_state=True).series
    np.testing.assert_allclose(found.Y[:50], 100, rtol=1e-12)
    assert found.Y[50] > 109


@pytest.mark.parametrize("unit", [1, 1e15])
@pytest.mark.parametrize("drift", ["d(p) = 0.001", "p = 1.03 * p[-1]"])
def test_a_drifting_price_beside_large_figures_is_no_stationary_state(drift, unit):
    model = {"equations": f"H = 0.5 * H[-1] + G\n{drift}", "parameters": {"G": unit}, "initial": {"p": 1}}
    with pytest.raises(sfc.SolveError, match="no stationary state"):
        sfc.solve(model, steady_state=True)


def ring(count, own, constant, bend=""):
    """Each equation reads its own variable, so all are guessed."""
    lines = [f"x{n} = {own} * x{n} + 0.5 * x{(n + 1) % count} + {constant}{bend.format(n)}" for n in range(count)]
    return {"equations": lines + [f"y{n} = x{n}" for n in range(3)], "periods": 2}


@pytest.fixture(params=["sparse", "dense"])
def algebra(request, monkeypatch):
    if request.param == "dense":
        find_spec = importlib.util.find_spec
        monkeypatch.setattr(
            "sfc_ledger._solve.jacobian.find_spec", lambda name: None if name == "scipy" else find_spec(name)
        )
    return request.param


def test_large_blocks(algebra):
    np.testing.assert_allclose(sfc.solve(ring(700, 0.25, 1)).series.loc[2], 4, rtol=1e-13)
    bent = sfc.solve(ring(250, 0.25, 1, " + 0.1 * tanh(x{})")).series.loc[2]
    np.testing.assert_allclose(bent, 4 + 0.4 * math.tanh(bent.iloc[0]), rtol=1e-13)
    with pytest.raises(sfc.SolveError, match="do not settle"):
        sfc.solve(ring(700, 0.5, 0))
    with pytest.raises(sfc.SolveError, match="written twice"):
        sfc.solve(ring(250, 0.5, 1))


def test_a_block_past_the_dense_limit_needs_scipy(algebra):
    if algebra == "sparse":
        np.testing.assert_allclose(sfc.solve(ring(1_500, 0.25, 1)).series.loc[2], 4, rtol=1e-13)
    else:
        with pytest.raises(sfc.InputError, match=r"sfc-ledger\[data\]"):
            sfc.solve(ring(1_500, 0.25, 1))


def test_the_series_of_a_failed_run_hold_the_periods_before(command):
    status, said = command("m.toml --series s.csv", 'equations = "x = x[-1] + 6 / (3 - period)"')
    assert status == 2 and "period 3" in said
    assert pd.read_csv("s.csv").x.tolist() == [0, 3, 9]
