"""The books of a solved model say what its matrices say."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._formula.series import Series
from sfc_ledger._model.model import read_model
from sfc_ledger._model.model_file import shipped_models

TRADE = {
    "periods": 12,
    "sum_together": ["Machines", "Net worth"],
    "equations": "I = 10 / 3 + period / 7\nd(K) = I - 0.1 * K[-1]\nd(L) = I\nd(A) = 0.6 * I\nd(B) = 0.4 * I",
    "balance_sheet": {
        "Machines": {"Buyer": "K"},
        "clearing": {"Buyer": "-L", "Home": "A", "Abroad": "B"},
        "Net worth": {"Buyer": "L - K", "Home": "-A", "Abroad": "-B"},
    },
    "transactions": {
        "Machines": {"Buyer capital": "-I", "Home": "0.6 * I", "Abroad": "0.4 * I"},
        "saving": {"Buyer current": "0.1 * K[-1]", "Buyer capital": "-0.1 * K[-1]"},
        "Wear": {"Buyer current": "-0.1 * K[-1]", "Buyer capital": "0.1 * K[-1]"},
        "It's paid": {"Buyer capital": "d(L)", "Home": "-d(A)", "Abroad": "-d(B)"},
    },
    "stocks": {"Machines": ["Machines", "Wear"]},
    "roles": {"Machines": "fixed_capital"},
}


def cells_by_sector(model, matrix, solution):
    values = {name: column.to_numpy() for name, column in solution.series.items()}
    values |= {
        name: np.full(len(solution.series), model.parameters.get(name).number)
        for name in model.reader.sets.matrix_entries
    }
    series = Series(values | {"period": solution.series.index.to_numpy(float)}, solution.series.index.to_numpy())
    for line, cells in matrix.items():
        summed = {}
        for column, cell in cells.items():
            sector = model.accounts.written.sector(column)
            summed[sector] = summed.get(sector, 0) + series.evaluate(cell).value
        yield from ((line, sector, values) for sector, values in summed.items())


@pytest.mark.parametrize("name", [*shipped_models(), "TRADE"])
def test_booked_stocks_and_flows_stay_within_a_few_units_of_the_solved_ones(name):
    source = TRADE if name == "TRADE" else name
    model, solution = read_model(source), sfc.solve(source, scenario=None if name == "TRADE" else "shock")
    books, accounts = solution.books, model.accounts
    assert books.audit().ok and "audit_clearing" in books.audit().counts
    unit = 10.0**-books.chart.decimals

    def booked(view):
        rows = books.sql(f"select period, line, sector, sum(amount) as amount from {view} group by all")
        return (
            rows.pivot(index="period", columns=["line", "sector"], values="amount")
            .reindex(solution.series.index)
            .fillna(0)
        )

    stocks, flows = booked("balance_sheet_matrix"), booked("transactions_flow_matrix")
    for line, sector, values in cells_by_sector(
        model, {s: accounts.balance_sheet[s] for s in accounts.stocks}, solution
    ):
        assert np.abs(stocks.get((line, sector), 0) - values).max() <= 2.01 * unit, (line, sector)
    for line, sector, values in cells_by_sector(model, accounts.transactions, solution):
        stock = accounts.changes.get(line)
        if name != "TRADE":
            row = stock if stock and not accounts.written.is_real(stock) else line
            assert np.abs((flows.get((row, sector), 0) - values)[1:]).max() <= 4.01 * unit, (line, sector)


@pytest.mark.parametrize(
    ("name", "output"),
    [("SIM", "Y"), ("BMW", "Y"), ("IO", "Y"), ("INSOUT", "Y"), ("GROWTH", "Y"), ("OPEN", "YN * XR + YS"), (TRADE, "I")],
)
def test_gdp_is_the_models_output(name, output):
    solution = sfc.solve(name, periods=45, scenario=None if name is TRADE else "shock")
    gap = solution.books.sql("select gdp from gdp").gdp - solution.series.eval(output)
    assert gap[1:].abs().max() <= 8 * 10.0**-solution.books.chart.decimals


def test_a_models_own_names_win_and_two_sellers_share_a_machine():
    books = sfc.solve(TRADE).books
    assert {"clearing", "clearing_", "Machines"} <= set(books.chart.accounts)
    assert {"Machines (flow)", "saving (flow)", "It's paid"} <= set(books.chart.kinds)
    made = books.gdp_by("sector", None).value_added
    assert made["Abroad"] / made["Home"] == pytest.approx(4 / 6)


def test_rounding_does_not_drift():
    solution = sfc.solve("SIM", periods=1000, parameters={"Gd": 20 / 3})
    cash = solution.books.sql("select balance from balance_sheet where sector = 'Households' order by period").balance
    assert np.abs(cash.to_numpy() - solution.series.Hh[1:]).max() <= 2e-6


def test_a_run_holds_every_digit_of_the_series_and_of_its_baseline(tmp_path):
    solution = sfc.solve("GROWTH", scenario="shock", periods=15, out=tmp_path / "run")
    books = sfc.open(tmp_path / "run")
    for view, expected in {"variables": solution, "baseline_variables": sfc.solve("GROWTH", periods=15)}.items():
        stored = books.sql(f"from {view}").pivot(index="period", columns="variable", values="value")
        pd.testing.assert_frame_equal(
            stored[expected.series.columns],
            expected.series,
            check_exact=True,
            check_names=False,
            check_index_type=False,
        )
    assert books.settings["scenario"] == "shock" and books.finished


def test_without_matrices_there_are_series_only(tmp_path):
    solution = sfc.solve({"equations": "d(x) = 1", "hidden": ["x = period"]}, out=tmp_path / "run")
    assert (solution.check.ok, solution.check.sums, solution.books, solution.series.x[100]) == (True, 1, None, 100)
    assert not (tmp_path / "run").exists()
