"""Bands against closed forms, and against replications that are solved one by one."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc

COLUMNS = ["variable", "mean", "sd", "q05", "q25", "q50", "q75", "q95"]


def bands(model, count=2_000, **options):
    table = sfc.solve(model, replications=count, **options).bands
    return table.set_index(["variable", table.columns[0]]).sort_index()


@pytest.fixture(scope="module")
def twins():
    """Two estimated equations whose residuals are equal at every date that they share."""
    errors = np.random.default_rng(0).normal(size=40)
    data = pd.DataFrame({"a": 5 + errors, "b": 9 + errors}, pd.period_range("1981", periods=40, freq="Y"))
    data.loc[:"1990", "b"] = np.nan
    estimate = {"a": {"coefficients": ["ca"]}, "b": {"coefficients": ["cb"]}}
    model = {"equations": "a = ca\nb = cb\ngap = b - a", "estimate": estimate, "start": 2021, "end": 2023}
    return model, data


def test_residuals_of_one_shared_date_are_drawn_less_their_mean(twins):
    model, data = twins
    solution = sfc.solve(model, data=data, replications=4_000)
    assert list(solution.bands) == ["date", *COLUMNS] and len(solution.bands) == 9
    pd.testing.assert_frame_equal(solution.series, sfc.solve(model, data=data).series)
    found = solution.bands.query("date == date.max()").set_index("variable")
    assert found.sd["gap"] < 1e-12 and found["mean"]["gap"] == pytest.approx(solution.series.gap.iloc[-1])
    spread = data.b.std(ddof=0)
    assert found.sd["a"] == pytest.approx(spread, rel=0.05)
    assert found["mean"]["a"] == pytest.approx(data.a.mean(), abs=4 * spread / 4_000**0.5)


def test_the_result_depends_on_the_seed_alone(twins):
    model, data = twins
    first = bands(model, 50, data=data, seed=1)
    reordered = model | {"equations": "gap = b - a\nb = cb\na = ca"}
    pd.testing.assert_frame_equal(first, bands(reordered, 50, data=data, seed=1), check_exact=True)
    assert not first.equals(bands(model, 50, data=data, seed=2))


def test_draws_pass_through_lags_and_the_multiplier():
    found = bands({"equations": "Y = C + G\nC = 0.5 * Y\nG = normal(10, 1)\nH = H[-1] + Y\nback = H[-2]"}, periods=4)
    assert found.sd["H"].tolist() == pytest.approx(2 * np.sqrt([1, 2, 3, 4]), rel=0.06)
    assert found.loc["back"].loc[4].tolist() == found.loc["H"].loc[2].tolist()
    assert found.q95["Y", 1] == pytest.approx(20 + 2 * 1.645, abs=0.3)


@pytest.mark.parametrize(
    ("equations", "solution"),
    [
        ("x = y + u\ny = 0.1 * x^2", lambda u: 5 - np.sqrt(25 - 10 * u)),
        ("x: 0 = excess\nexcess = u / x - x^4", lambda u: u**0.2),
        ("x = if(u > 1, 0.9 * x + u, u - 0.5 * x)", lambda u: np.where(u > 1, 10 * u, u / 1.5)),
        ("x = 0.2 * x + 0.1 * y^2 - 0.1 * x^2 + u\ny = 0.5 * y + 0.5 * x", lambda u: u / 0.8),
    ],
)
def test_each_replication_is_solved(equations, solution):
    """Of 21 values the quantiles are five of them, and x rises with u."""
    found = bands({"equations": f"{equations}\nu = uniform(0.01, 2)", "initial": {"x": 1}}, 21, periods=3)[COLUMNS[3:]]
    np.testing.assert_allclose(found.loc["x"], solution(found.loc["u"].to_numpy()), rtol=1e-9)


@pytest.mark.parametrize(
    "equation",
    ["x = log(0.9 - u)", "x = u - 0.65 + x^2", "x = if(u < 0.9, 0.5 * x + 1, x)"],
    ids=["no value", "none", "many"],
)
def test_replications_that_fail_are_counted_and_left_out(equation):
    solution = sfc.solve({"equations": f"u = uniform(0, 1)\n{equation}\ny = x"}, periods=1, replications=200)
    draws = sfc.Draws(0).uniform("`draw 1 for u`", np.arange(1, 201), 1)
    assert f"{(draws > 0.9).sum()} of the 200 replications failed, the first in period 1" in str(solution)
    assert solution.bands["mean"][0] == pytest.approx(draws[draws <= 0.9].mean())


def test_a_target_holds_in_every_replication():
    model = {
        "equations": "Y = C + G\nC = 0.5 * Y + normal(0, 1)",
        "parameters": {"G": 10},
        "scenarios": {"s": {"Y": {"from": 2, "value": 30, "by": "G"}}},
    }
    found = bands(model, scenario="s", periods=2).sd
    assert found["Y", 2] < 1e-9 and found["G", 1] == 0 and found["G", 2] == pytest.approx(1, rel=0.06)


def test_the_command_writes_the_bands(command):
    status, said = command("SIM --periods 2 --replications 5 --bands b.csv")
    assert status == 0 and "all the same" in said
    assert list(pd.read_csv("b.csv")) == ["period", *COLUMNS]
    assert command("SIM --bands b.csv")[0] == command("SIM --replications -1")[0] == 2
