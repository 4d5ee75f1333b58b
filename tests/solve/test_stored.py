"""The tables that the run of a model on data holds beside its postings."""

import json

import numpy as np
import pandas as pd
import pytest
import spending

import sfc_ledger as sfc


@pytest.fixture(scope="module")
def solution(tmp_path_factory):
    out = tmp_path_factory.mktemp("stored") / "run"
    return sfc.solve(spending.model(), data=spending.data(), scenario="more", track=True, replications=50, out=out)


def wide(books, query):
    """From rows of date, name and value."""
    rows = books.sql(query)
    return rows.pivot(index=rows.columns[0], columns=rows.columns[1], values="value")


def assert_same(stored, expected):
    assert list(stored.index) == list(expected.index.astype(str))
    assert set(stored) == set(expected)
    np.testing.assert_array_equal(stored[expected.columns], expected)


def test_the_series_are_the_solutions_and_the_baselines(solution):
    baseline = sfc.solve(spending.model(), data=spending.data(), track=True)
    for table, expected in {"variables": solution, "baseline_variables": baseline}.items():
        query = f"select label, variable, value from {table} join dates using (period)"
        assert_same(wide(solution.books, query), expected.series)


def test_history_and_observed_variables_are_the_data_with_no_date_twice(solution):
    query = """select label, variable, value from history union all
               select label, variable, value from observed_variables join dates using (period)"""
    assert_same(wide(solution.books, query), spending.data().drop(columns="G"))
    ends = solution.books.sql("select min(at_period), max(at_period), max(label) from history")
    assert ends.to_numpy().tolist() == [[-35, -1, "2008Q3"]]


def test_add_factors_of_0_are_left_out(solution):
    stored = wide(solution.books, "select label, equation, value from add_factors join dates using (period)")
    assert_same(stored[["C"]], solution.add_factors.loc["2009Q1":"2009Q4", ["C"]])


def test_the_bands_are_the_solutions(solution):
    stored = solution.books.sql("select label as date, b.* exclude (period) from bands b join dates using (period)")
    both = [table.astype({"date": str}).set_index(["date", "variable"]) for table in (stored, solution.bands)]
    pd.testing.assert_frame_equal(both[0].sort_index(), both[1].sort_index(), check_exact=True, check_index_type=False)


def test_the_estimates_have_dates_of_their_own(solution):
    books, estimates = solution.books, solution.estimates
    stored = books.sql("select * exclude (period) from estimates")
    assert stored.to_dict("records") == estimates.coefficients.to_dict("records")
    (statistics,) = books.sql("from estimate_statistics").to_dict("records")
    assert [statistics[key] for key in ("first", "last", "n", "r2")] == [
        "2000Q2",
        "2009Q4",
        39,
        estimates.statistics.r2[0],
    ]
    assert statistics["formula"] == "C = a * (Y - T) + b * H[-1]"
    assert_same(wide(books, "select label, equation, value from residuals"), estimates.residuals)
    within = books.sql("select r.label, d.label from residuals r join dates d on d.period = r.at_period")
    assert sorted(within.to_numpy().tolist()) == [[str(date)] * 2 for date in spending.data().index[-5:]]


def test_the_manifest_keeps_the_test_for_leaks(solution):
    stored = json.loads((solution.books.path / "manifest.json").read_text())["leak_test"]
    assert stored["sums"] == solution.check.sums > 0
    assert stored["notes"] == list(solution.check.notes) != []


@pytest.mark.parametrize("stocks", [{}, {"balance_sheet": spending.MATRICES["balance_sheet"]}])
def test_a_model_without_transactions_gets_a_run_of_series_and_no_books(tmp_path, stocks):
    books = sfc.solve(spending.model(matrices=False, **stocks), data=spending.data(), out=tmp_path / "run").books
    assert books.audit().ok
    assert books.sql("from journal").empty
    assert len(books.sql("from observed_variables")) == 4 * 5


def test_a_model_without_dates_stores_its_bands_by_period(tmp_path):
    solution = sfc.solve({"equations": "X = X[-1] + normal(0, 1)"}, periods=3, replications=20, out=tmp_path / "run")
    stored = solution.books.sql("from bands order by period")
    assert stored.to_dict("records") == solution.bands.to_dict("records")
