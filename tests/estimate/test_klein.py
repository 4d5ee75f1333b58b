"""Klein's model I in our own language, against the results of bimets."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc

KLEIN = {
    "equations": """
        cn = a1 + a2 * p + a3 * p[-1] + a4 * (w1 + w2)
        i = b1 + b2 * p + b3 * p(-1) + b4 * k(-1)
        w1 = c1 + c2 * (y + t - w2) + c3 * (y + t - w2)[-1] + c4 * time
        y = cn + i + g - t
        p = y - w1 - w2
        d(k) = i""",
    "estimate": {
        name: {"coefficients": [f"{one}{n}" for n in (1, 2, 3, 4)]}
        for name, one in [("cn", "a"), ("i", "b"), ("w1", "c")]
    },
    "extend": {"time": "time[-1] + 1", "*": "hold"},
    "scenarios": {
        "addfactor": {"cn": {"from": 1923, "to": 1924, "add": [1, -1]}},
        "exogenize": {
            "cn": {"from": 1923, "to": 1925, "value": "cn"},
            "i": {"from": 1923, "value": "i"},
            "y": {"from": 1926, "to": 1928, "add": [0.1, -0.1, -0.5]},
        },
        "targets": {
            "cn": {"from": 1940, "value": [66, 78], "by": "w2"},
            "y": {"from": 1940, "value": [77, 98], "by": "g"},
        },
    },
}


@pytest.fixture
def results(reference):
    return reference / "klein"


def assert_matches(series, file):
    expected = pd.read_csv(file, index_col="date")
    found = series.set_axis(series.index.year).loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_residuals(results):
    assert_matches(sfc.estimate(KLEIN, results / "data.csv").residuals, results / "ols_residuals.csv")


@pytest.mark.parametrize(
    ("file", "start", "end", "scenario"),
    [
        ("dynamic", 1921, 1941, None),
        ("addfactor", 1921, 1941, "addfactor"),
        ("exogenize_addfactor", 1923, 1941, ["exogenize", "addfactor"]),
        ("targets", 1940, 1941, "targets"),
        ("forecast", 1941, 1944, None),
    ],
)
def test_solutions(results, file, start, end, scenario):
    solution = sfc.solve(KLEIN, data=results / "data.csv", start=start, end=end, scenario=scenario)
    assert_matches(solution.series, results / f"{file}.csv")


def test_replications(results):
    """Each side has a sampling error of sd ÷ √1000 in a mean, and about 2.2% in an sd."""
    bands = sfc.solve(KLEIN, data=results / "data.csv", start=1921, replications=1_000).bands
    expected = pd.read_csv(results / "replications.csv")
    assert len(bands) == 6 * len(expected)
    for name, ours in bands.groupby("variable"):
        mean, sd = expected[f"{name}.mean"].to_numpy(), expected[f"{name}.sd"].to_numpy()
        assert (abs(ours["mean"] - mean) < 4 * sd * (2 / 1_000) ** 0.5).all()
        assert (abs(ours.sd / sd - 1) < 4 * 0.022 * 2**0.5).all()
