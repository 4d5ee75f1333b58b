"""Klein's model I, written in bimets' language, against the results of bimets itself."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

INSTRUMENTS = "IV> 1; g; t; w2; time; TSLAG(p); TSLAG(k); TSLAG(y + t - w2)"


def klein(span, *, consumption="", investment="", wages="", capital="EQ> TSDELTA(k) = i"):
    return f"""MODEL
$ What is spent
EQUATION> cn TSRANGE {span}
EQ> cn = a1 + a2 * p + a3 * TSLAG(p) + a4 * (w1 + w2)
COEFF> a1 a2 a3 a4
{consumption}
EQUATION> i TSRANGE {span}
EQ> i = b1 + b2 * p + b3 * TSLAG(p) + b4 * TSLAG(k)
COEFF> b1 b2 b3 b4
{investment}
IDENTITY> y
EQ> y = cn + i + g - t
$ Who earns it
EQUATION> w1 TSRANGE {span}
EQ> w1 = c1 + c2 * (y + t - w2) + c3 * TSLAG(y + t - w2) + c4 * time
COEFF> c1 c2 c3 c4
{wages}
IDENTITY> p
EQ> p = y - w1 - w2
$ What is left of it
IDENTITY> k
{capital}
END
"""


PLAIN = klein("1921 1 1941 1")
INSTRUMENTED = klein("1921 1 1941 1", consumption=INSTRUMENTS, investment=INSTRUMENTS, wages=INSTRUMENTS)
ADVANCED = klein(
    "1923 1 1940 1",
    consumption="ERROR> AUTO(2)",
    investment="RESTRICT> b2 + b3 = 1",
    wages="PDL> c3 1 2",
    capital="IF> i > 0\nEQ> TSDELTA(k) = i\nIDENTITY> k\nIF> i <= 0\nEQ> TSDELTA(k) = 0",
)
MODELS = {"ols": PLAIN, "iv": INSTRUMENTED, "advanced": ADVANCED}


@pytest.fixture
def results(reference):
    return reference / "klein"


@pytest.fixture
def saved(tmp_path):
    def save(model, name="klein.mdl"):
        (tmp_path / name).write_text(model)
        return tmp_path / name

    return save


def assert_matches(series, file):
    expected = pd.read_csv(file, index_col="date")
    found = series.set_axis(series.index.year).loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_estimates(results, saved, name):
    estimates = sfc.estimate(saved(MODELS[name]), results / "data.csv")

    expected = pd.read_csv(results / f"{name}_coefficients.csv", index_col="coefficient")
    found = estimates.coefficients.set_index("coefficient")
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found.value, expected.value, rtol=0, atol=1e-8)
    comparable = ~((name == "advanced") & (expected.equation == "cn"))  # bimets takes the rhos as known
    np.testing.assert_allclose(found.se[comparable], expected.se[comparable], rtol=0, atol=1e-8)

    statistics = ["n", "r2", "ser", "dw"]
    expected = pd.read_csv(results / f"{name}_statistics.csv")
    np.testing.assert_allclose(estimates.statistics[statistics], expected[statistics], rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "start", "static", "file"),
    [
        ("ols", 1921, False, "dynamic"),
        ("ols", 1921, True, "static"),
        ("advanced", 1925, False, "advanced_dynamic"),
        ("advanced", 1925, True, "advanced_static"),
    ],
)
def test_solutions(results, saved, name, start, static, file):
    solution = sfc.solve(saved(MODELS[name]), data=results / "data.csv", start=start, end=1941, static=static)
    assert_matches(solution.series, results / f"{file}.csv")


def test_tracking(results, saved):
    solution = sfc.solve(saved(PLAIN), data=results / "data.csv", start=1921, end=1941, track=True)
    assert_matches(solution.add_factors, results / "add_factors.csv")


@pytest.mark.parametrize(
    ("change", "file"),
    [
        ('{ from = 1928, to = 1930, value = "cn" }', "advanced_exogenize"),
        ("{ from = 1930, to = 1930, add = 1 }", "advanced_innovation"),
    ],
)
def test_a_toml_file_adds_scenarios_to_the_file_of_bimets(results, saved, change, file):
    saved(ADVANCED)
    toml = f'start = 1925\nend = 1941\nequations = {{ file = "klein.mdl" }}\n[scenarios.shock]\ncn = {change}'
    solution = sfc.solve(saved(toml, "klein.toml"), data=results / "data.csv", scenario="shock")
    assert_matches(solution.series, results / f"{file}.csv")


@pytest.mark.parametrize("name", MODELS)
def test_the_copy_in_toml_gives_the_same_results(results, saved, tmp_path, name):
    original, copy = saved(MODELS[name]), tmp_path / "copy.toml"
    assert main(["solve", str(original), "--copy", str(copy)]) == 0
    assert "# Who earns it\nw1 = " in copy.read_text()
    options = {"data": results / "data.csv", "start": 1925, "end": 1941}
    pd.testing.assert_frame_equal(
        sfc.solve(copy, **options).series, sfc.solve(original, **options).series, check_exact=True
    )
