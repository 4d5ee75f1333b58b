"""Solutions against closed forms and an independent solver."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfc_ledger as sfc
from sfc_ledger._model.model_file import shipped_models


def series(equations, periods=3, **tables):
    return sfc.solve({"equations": equations, "periods": periods, **tables}).series


def shipped(name):
    return sfc.read_toml(shipped_models()[name])


@pytest.mark.parametrize("scenario", ["baseline", "shock"])
@pytest.mark.parametrize("name", [name for name in shipped_models() if name != "IO"])  # IO is our own
def test_the_shipped_models_match_the_reference(reference, name, scenario):
    expected = pd.read_csv(reference / "equations" / f"{name}-{scenario}.csv", index_col="period")
    solution = sfc.solve(name, scenario=scenario)
    assert solution.check.ok
    assert ((solution.series[expected.columns] - expected).abs() <= 1e-9 * expected.abs().max().clip(0.001)).all(
        axis=None
    )


@settings(max_examples=15)
@given(st.floats(0.1, 0.9), st.floats(0.05, 0.6), st.floats(0.05, 0.6), st.sampled_from([1e-6, 20, 1e12]))
def test_sim_follows_its_closed_form_at_any_scale(alpha1, alpha2, theta, spending):
    parameters = {"alpha1": alpha1, "alpha2": alpha2, "theta": theta, "Gd": spending}
    solution = sfc.solve("SIM", periods=20, parameters=parameters)
    multiplier = 1 / (1 - alpha1 * (1 - theta))
    cash = (
        spending
        * (1 - theta * multiplier)
        / (theta * alpha2 * multiplier)
        * (1 - (1 - theta * alpha2 * multiplier) ** np.arange(21))
    )
    assert solution.check.ok
    np.testing.assert_allclose(solution.series.Hh, cash, rtol=1e-12)
    np.testing.assert_allclose(solution.series.Y[1:], multiplier * (spending + alpha2 * cash[:-1]), rtol=1e-12)


def test_the_order_of_the_file_changes_no_digit():
    model = shipped("OPEN")
    lines = model["equations"].splitlines()
    random.Random(0).shuffle(lines)
    first, second = (
        sfc.solve(one, scenario="shock").series for one in (model, model | {"equations": "\n".join(lines)})
    )
    pd.testing.assert_frame_equal(first, second[first.columns], check_exact=True)


def test_every_left_side_and_function():
    equations = """d(a) = 2
        b - b[-1] = period
        log(c) = a
        e / e[-1] = (3 -  # it goes on
                     1)
        d(log(f)) = 1
        in = if(a > 3 and not b > 4, max(a, b, 1), min(sqrt(a), abs(-9))) + ifelse(lambda, 1 / 0, 0)
        g = a[-2] + a^2"""
    found = series(equations, initial={"e": 1, "f": 1, "a": 0}, parameters={"lambda": 0}).loc[1:]
    expected = {
        "a": [2, 4, 6],
        "b": [1, 3, 6],
        "c": np.exp([2, 4, 6]),
        "e": [2, 4, 8],
        "f": np.exp([1, 2, 3]),
        "in": [2**0.5, 4, 6**0.5],
        "g": [4, 16, 38],
        "lambda": [0, 0, 0],
    }
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected, found.index, dtype=float), check_index_type=False)


@pytest.mark.parametrize(
    ("equations", "initial", "expected"),
    [
        ("x = 3 * x - 8", {}, 4),  # iteration runs away from it
        ("x = exp(-x)", {}, 0.5671432904097838),
        ("x = 2 / x", {}, 2**0.5),  # the first guess divides by zero
        ("x = y * y - 2\ny = x", {"x": 3, "y": 3}, 2),
        ("x = if(x > 1, 0.5 * x + 3, x + 1)", {}, 6),  # Newton starts where the slope is 0
        ("x = 1e9 * r\nr = 0.03 + 1e-10 * x", {}, 1e9 * 0.03 / 0.9),
        ("x = log(x - y) + 99\ny = 0.5 * x + 40", {"x": 100}, None),
    ],
)
def test_awkward_blocks(equations, initial, expected):
    found = series(equations, initial=initial)
    if "log" in equations:
        expected = math.log(0.5 * found.x[3] - 40) + 99
    assert found.x[3] == pytest.approx(expected, rel=1e-13)


def test_a_thousand_equations_in_one_block():
    count = 500
    lines = [f"y{n} = 0.5 * c{(n + 1) % count} + 0.25 * c{n} + 1\nc{n} = y{n}" for n in range(count)]
    np.testing.assert_allclose(series("\n".join(lines), 2).loc[2], 4, rtol=1e-13)


def test_values_are_worked_out_in_order_of_dependence_and_shocks_read_the_baseline():
    model = {
        "equations": "x = g + r\ny = y[-1]",
        "periods": 5,
        "parameters": {"r": "2 * half", "half": 0.5, "g": [10, 20, 30]},
        "initial": {"y": "x + r", "x": "g"},
        "scenarios": {
            "dear": {"r": [{"from": 1, "value": "r + 1"}, {"from": 2, "to": 3, "value": "r * period"}]},
            "big": {"g": {"from": 0, "to": 1, "value": "2 * g"}},
            "cheap": {"r": {"from": 5, "value": 0}},
        },
    }
    found = sfc.solve(model, scenario=["dear", "big"], parameters={"half": 1}).series
    assert (found.r.tolist(), found.g.tolist(), found.y[5]) == ([2, 3, 4, 6, 3, 3], [20, 40, 30, 30, 30, 30], 22)
    with pytest.raises(sfc.InputError, match='"r" is also set by "dear" in period 5'):
        sfc.solve(model, scenario=["dear", "cheap"])
    assert "worked out once" in sfc.solve(model, parameters={"half": "g"}).check.notes[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"period,Gd\n0,10\n1,11\n2,12.5\n", [10, 11, 12.5, 12.5]),
        (b"period,Gd,Y\n2,30,1\n3,31,1\n", [20, 20, 30, 31]),
        ("year;Gd\r\n2021;11,5\r\n2020;10\r\n".encode("utf-16"), [10, 11.5, 11.5, 11.5]),
        (b"Gd\n5\n6\n", [5, 6, 6, 6]),
    ],
)
def test_exogenous_series_say_how_they_were_read(tmp_path, content, expected):
    (tmp_path / "g.csv").write_bytes(content)
    solution = sfc.solve("SIM", periods=3, exogenous=tmp_path / "g.csv")
    assert solution.series.Gs[1:].tolist() == expected[1:] and solution.series.Gd.tolist() == expected
    assert "gives Gd for periods" in solution.check.notes[0]
    assert ('ignored: "Y"' in str(solution)) == (b",Y" in content)


def test_draws_are_seeded_and_belong_to_their_equation():
    model = {"equations": "a = normal(10, 2)\nb = uniform(1, 3) + 0 * normal(0, 1)\nc = normal(10, 2)", "periods": 4000}
    first = sfc.solve(model, seed=1).series[1:]
    assert [first.a.mean(), first.a.std(), first.b.min(), first.b.max()] == pytest.approx([10, 2, 1, 3], abs=0.1)
    assert abs(first.a.corr(first.c)) < 0.05
    assert sfc.solve({"equations": "c = normal(10, 2)", "seed": 1}).series.c[1:].equals(first.c[:100])
    assert not sfc.solve(model, seed=2, periods=100).series.c[1:].equals(first.c[:100])


@pytest.mark.parametrize(
    ("name", "variable", "expected"),
    [("SIM", "Y", 100), ("SIM", "Hs", 80), ("BMW", "K", 200), ("PC", "Y", 20 + 80 / (1 - 4 * 0.025 * 0.75))],
)
def test_the_stationary_state_is_the_closed_form(name, variable, expected):
    solution = sfc.solve(name, steady_state=True)
    assert solution.check.ok
    np.testing.assert_allclose(solution.series[variable], expected, rtol=1e-13)


def test_a_stationary_state_keeps_what_the_model_conserves_and_may_be_slow_or_unstable():
    solution = sfc.solve("OPEN", steady_state=True, scenario="shock")
    assert solution.check.ok and solution.books.audit().ok
    np.testing.assert_allclose(solution.series.loc[15], solution.series.loc[0], rtol=1e-12)
    assert solution.series.ORN[0] + solution.series.ORS[0] == pytest.approx(20, rel=1e-10)
    for equation, expected in {"x = 0.99999 * x[-1] + 1": 1e5, "x = 3 * x[-1] - 4": 2}.items():
        assert sfc.solve({"equations": equation}, steady_state=True).series.x[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "model", ["GROWTH", {"equations": "d(x) = 1"}, {"equations": "x = 1.03 * x[-1]\ny = 2", "initial": {"x": 1}}]
)
def test_a_growing_model_has_no_stationary_state(model):
    with pytest.raises(sfc.SolveError, match=r"has no stationary state.*still changes \w+ by \+"):
        sfc.solve(model, steady_state=True)


def test_a_sweep_is_one_tidy_table():
    table = sfc.sweep("SIM", {"Gd": [20, 30], "theta": np.array([0.2, 0.5])}, periods=2, steady_state=True)
    assert list(table) == ["Gd", "theta", "period", "variable", "value", "consistent"]
    assert len(table) == 4 * 3 * 11 and table.consistent.all()
    assert table.query("variable == 'Y' and period == 2").value.tolist() == pytest.approx([100, 40, 150, 60])
    with pytest.warns(UserWarning, match=r"1 of the combinations .* with a = 0\.0"):
        assert set(sfc.sweep({"equations": "x = x[-1] + 1 / a"}, {"a": [0, 2]}).a) == {2}


def test_exogenous_series_that_name_no_parameter_are_refused_with_the_names(tmp_path):
    (tmp_path / "g.csv").write_text("period,spending\n1,20\n2,25\n")
    with pytest.raises(sfc.InputError, match=r'any of the columns ".*theta'):
        sfc.solve("SIM", periods=3, exogenous=tmp_path / "g.csv")
