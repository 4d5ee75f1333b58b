"""Estimates against statsmodels and SciPy, and what cannot be estimated."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.regression.linear_model import OLS
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.stats.stattools import durbin_watson

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

LINE = "y = a + b * x + c * z[-1]"


def sample(seed=0, rows=40, unit=1.0):
    draw = np.random.default_rng(seed)
    x, z, w = draw.normal(size=(3, rows))
    data = pd.DataFrame({"x": (x + w) * unit, "z": z, "w": w}, pd.period_range("1990Q1", periods=rows, freq="Q"))
    return data.assign(y=1 + 2 * data.x / unit - data.z.shift().fillna(0) + draw.normal(size=rows))


def model(equation=LINE, coefficients=("a", "b", "c"), **keys):
    return {"equations": equation, "estimate": {"y": {"coefficients": coefficients, **keys}}}


def assert_same(estimates, theirs):
    expected = np.column_stack([theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues])
    np.testing.assert_allclose(estimates.coefficients[["value", "se", "t", "p"]], expected, rtol=1e-8)
    np.testing.assert_allclose(estimates.residuals.y, theirs.resid, atol=1e-10)
    statistics = [theirs.nobs, theirs.rsquared, np.sqrt(theirs.ssr / theirs.df_resid), durbin_watson(theirs.resid)]
    np.testing.assert_allclose(
        estimates.statistics.loc[0, ["n", "r2", "ser", "dw"]].astype(float), statistics, rtol=1e-9
    )


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(12, 80), st.sampled_from([1e-2, 1.0, 1e3]))
def test_estimates_are_those_of_statsmodels(seed, rows, unit):
    data = sample(seed, rows, unit)
    columns = data.assign(one=1.0, before=data.z.shift(), earlier=data.w.shift())[1:]
    regressors = columns[["one", "x", "before"]]
    assert_same(sfc.estimate(model(), data), OLS(columns.y, regressors).fit())
    instrumented = IV2SLS(columns.y, regressors, columns[["one", "w", "earlier", "before"]]).fit()
    assert_same(sfc.estimate(model(instruments=["1", "w", "w[-1]", "z(-1)"]), data), instrumented)

    restricted = sfc.estimate(model(restrictions=["2 * b - 1 = -c"]), data).coefficients
    theirs = OLS(columns.y - columns.before, np.column_stack([columns.one, columns.x - 2 * columns.before])).fit()
    (a, b), (a_error, b_error) = theirs.params, theirs.bse
    np.testing.assert_allclose(
        restricted[["value", "se"]].T, [[a, b, 1 - 2 * b], [a_error, b_error, 2 * b_error]], rtol=1e-8
    )


def test_the_units_of_a_regressor_change_only_its_coefficient():
    plain, large = (sfc.estimate(model(), sample(unit=unit)).coefficients for unit in (1, 1e13))
    np.testing.assert_allclose(large.value * [1, 1e13, 1], plain.value, rtol=1e-11)
    np.testing.assert_allclose(large.t, plain.t, rtol=1e-11)


def test_an_error_correction_converges_without_first_guesses():
    draw = np.random.default_rng(1)
    income = 8 + np.cumsum(draw.normal(0.01, 0.02, 120))
    spent = [0.9 * income[0]]
    for level in income[:-1]:
        spent.append(spent[-1] - 0.3 * (spent[-1] - 0.9 * level) + draw.normal(0, 0.005))
    data = pd.DataFrame({"y": np.exp(spent), "Y": np.exp(income)}, pd.period_range("1990Q1", periods=120, freq="Q"))
    found = sfc.estimate(model("dlog(y) = a * (log(y[-1]) - b * log(Y[-1]))", ["a", "b"]), data).coefficients
    linear = OLS(np.diff(spent), np.column_stack([spent[:-1], income[:-1]])).fit()
    np.testing.assert_allclose(found.value, [linear.params[0], -linear.params[1] / linear.params[0]], rtol=1e-10)
    assert found.se[0] == pytest.approx(linear.bse[0], rel=1e-8)


def test_autoregressive_errors_are_those_of_least_innovations_and_go_on_in_a_solution():
    data = sample(rows=60)
    data["y"] += np.cumsum(data.w)

    def innovations(values):
        errors = (data.y - values[0] - values[1] * data.x).to_numpy()
        return errors[2:] - values[2] * errors[1:-1] - values[3] * errors[:-2]

    best = scipy.optimize.least_squares(innovations, [1, 2, 0.5, 0], "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15)
    errors = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)) * 2 * best.cost / (58 - 4))
    autoregressive = model("y = a + b * x", ["a", "b"], ar=2) | {"extend": {"x": "0"}}
    solution = sfc.solve(autoregressive, data=data, start="2005Q1", periods=2)
    found = solution.estimates.coefficients
    assert found.coefficient.tolist() == ["a", "b", "y.rho1", "y.rho2"]
    np.testing.assert_allclose(found[["value", "se"]].T, [best.x, errors], rtol=1e-5)
    a, b, first, second = found.value
    past = list((data.y - a - b * data.x)[-2:])
    for _ in range(2):
        past.append(first * past[-1] + second * past[-2])
    np.testing.assert_allclose(solution.series.y[1:], a + np.array(past[2:]), rtol=1e-12)


def test_the_default_span_is_the_last_without_a_hole():
    data = sample()
    data.loc["1992Q1", "z"] = data.loc["1999Q4", "x"] = np.nan
    estimates = sfc.estimate(model() | {"start": "1998Q1", "end": "1998Q2"}, data)
    assert estimates.statistics.loc[0, ["first", "last"]].astype(str).tolist() == ["1992Q3", "1999Q3"]
    assert "after a hole" in str(estimates)
    stated = sfc.estimate(model(**{"from": 1993, "to": 1995}), data).statistics
    assert stated.loc[0, ["first", "last", "n"]].astype(str).tolist() == ["1993Q1", "1995Q4", "12"]


def test_nothing_that_is_done_to_a_solution_changes_an_estimate():
    data = sample()
    data.loc["1999Q1":, "x"] = np.nan
    changed = model() | {"extend": {"x": "hold"}, "scenarios": {"s": {"z": {"from": 1995, "value": 0}}}}
    solution = sfc.solve(changed, data=data, start=1999, scenario="s", parameters={"b": 0})
    pd.testing.assert_frame_equal(solution.estimates.coefficients, sfc.estimate(model(), data).coefficients)
    np.testing.assert_allclose(solution.series.y[1:], solution.estimates.coefficients.value[0])


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (model("y = a + b * x + c * (2 * x + 1)"), "a, b, c cannot be told apart.*collinear"),
        (model("y = a + b * x + c * during(1980)"), '"c" cannot be estimated.*0 throughout'),
        (model(**{"from": "1999Q2"}), "too few rows"),
        (model(**{"from": 1990}), '"z" has no figure for 1989Q4, which is read for 1990Q1'),
        (model("y = a + b * x + c * holed", **{"from": 1991}), '"holed" has no figure for 1992Q2'),
        (model(coefficients=["a", "b", "c", "e"]), '"e" is not in'),
        (model(coefficients=["a", "b"]), '"c" has no equation.*list it under'),
        (model(ar=1, instruments=["1", "w", "z"]), "ar cannot be combined"),
        (model(instruments=["1", "w"]), "only 2 independent instruments"),
        (model(restrictions=["b * c = 1"]), "must be linear"),
        (model(restrictions=["b = 1", "b = 2"]), "cannot hold together"),
        (model("y = a + b * x + c * log(z)"), "has no value for 199"),
        (model(form=1990), 'mean "from"'),
        ({"equations": LINE}, "nothing to estimate"),
    ],
)
def test_what_cannot_be_estimated_is_refused_by_name(faulty, message):
    data = sample()
    with pytest.raises(sfc.InputError, match=message):
        sfc.estimate(faulty, data.assign(holed=data.w.drop(pd.Period("1992Q2"))))


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample().rename_axis("date").to_csv("data.csv")
    (tmp_path / "m.toml").write_text(
        f'data = "data.csv"\nequations = "{LINE}"\n[estimate.y]\ncoefficients = ["a", "b", "c"]'
    )


def test_the_command_prints_each_format(files, capsys):
    printed = {}
    for format in ("text", "csv", "latex"):
        assert main(["estimate", "m.toml", "--format", format]) == 0
        printed[format] = capsys.readouterr().out
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed["csv"])), sfc.estimate("m.toml").coefficients)
    assert "Least squares, 1990Q2 to 1999Q4, 39 observations" in printed["text"]
    assert r"\toprule" in printed["latex"]


def test_without_scipy_estimating_says_what_to_install_and_solving_works(files):
    program = """if True:
        import sys
        sys.modules["scipy"] = None
        import sfc_ledger as sfc
        model = {"equations": "y = 0.5 * y + x + normal(0, 1)"}
        print(sfc.solve(model, data="data.csv", start=1995, replications=3).check.ok)
        sfc.estimate("m.toml")"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "True\n" and "sfc-ledger[data]" in result.stderr


@pytest.mark.parametrize("seed", range(4))
def test_the_search_does_not_stop_on_the_far_side_of_a_pole(seed):
    data = sample(seed, rows=80)
    data["x"] = 1000 + 10 * data.x
    data["y"] = data.x / (1.25 + 0.02 * data.z) + data.w
    estimates = sfc.estimate(model("y = x / (a + b * z)", ["a", "b"]), data)
    np.testing.assert_allclose(estimates.coefficients.value, [1.25, 0.02], atol=0.002)
