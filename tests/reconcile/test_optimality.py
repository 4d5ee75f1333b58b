"""Small random accounts, held to a dense solution of the optimality conditions that knows nothing of the library."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space

import sfc_ledger as sfc


class RandomAccounts:
    """Sectors pay each other and hold financial stocks. Every cell is a series of its own, times a number."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.sectors = [f"s{number}" for number in range(random.integers(2, 5))]
        payments = [f"pay{number}" for number in range(random.integers(1, 4))]
        stocks = [f"stock{number}" for number in range(random.integers(1, 3))]
        self.dates, self.names, self.sums = int(random.integers(2, 6)), [], []
        sheet = {stock: self._line(stock) for stock in stocks}
        gains = {stock: self._line(f"{stock}_gain") for stock in stocks if random.random() < 0.5}
        flows = {line: self._line(line) for line in [*payments, *(f"{stock}_flow" for stock in stocks)]}
        sheet["Net worth"] = self._line("worth")
        tables = {"balance_sheet": sheet, "transactions": flows, "revaluations": gains}
        for name, matrix in tables.items():
            first = 0 if name == "balance_sheet" else 1
            self.sums += [(first, [(*cell, 0) for cell in line.values()]) for line in matrix.values()]
            if name != "revaluations":
                self.sums += [(first, [(*line[sector], 0) for line in matrix.values()]) for sector in self.sectors]
        for stock in stocks:
            for sector in self.sectors:
                factor, name = sheet[stock][sector]
                terms = [(factor, name, 0), (-factor, name, 1), (*flows[f"{stock}_flow"][sector], 0)]
                if stock in gains:
                    terms.append((-gains[stock][sector][0], gains[stock][sector][1], 0))
                self.sums.append((1, terms))
        self.matrices = {
            name: {line: {to: f"{x} * {y}" for to, (x, y) in cells.items()} for line, cells in matrix.items()}
            for name, matrix in tables.items()
        } | {"stocks": {stock: [f"{stock}_flow"] for stock in stocks}}
        self.constraints = self._constraints()
        basis = null_space(self.constraints)
        self.truth = basis @ random.normal(0, 100, basis.shape[1])

    def _line(self, line):
        cells = {sector: (float(self.random.choice([1, -1, 2, -0.5])), f"{line}_{sector}") for sector in self.sectors}
        self.names += [name for _, name in cells.values()]
        return cells

    def _constraints(self):
        rows = []
        for first, terms in self.sums:
            for date in range(first, self.dates):
                rows.append(np.zeros((self.dates, len(self.names))))
                for factor, name, lag in terms:
                    rows[-1][date - lag, self.names.index(name)] += factor
        return np.array(rows).reshape(len(rows), -1)

    def frame(self, figures):
        index = pd.period_range("2000", periods=self.dates, freq="Y", name="date")
        return pd.DataFrame(figures.reshape(self.dates, -1), index, self.names)

    def published(self, kinds):
        """The figures, their reliabilities and their sds. A fixed series is true, so that there is a solution."""
        written = {name: kinds[self.random.integers(len(kinds))] for name in self.names}
        each = [written[name] for _ in range(self.dates) for name in self.names]
        figures = self.truth + self.random.normal(0, 5, len(each)) * np.array([one != "fixed" for one in each])
        sds = [
            {"fixed": 0, "free": np.inf, "1%": 0.01 * abs(figure), "20%": 0.2 * abs(figure)}.get(one, one)
            for one, figure in zip(each, figures, strict=True)
        ]
        return figures, written, np.array(sds, float)


def dense_solution(constraints, figures, sds):
    """Weight × move + constraints' × multipliers = 0, and the sums hold. Also, the figures that this leaves open."""
    is_read = constraints.any(axis=0)
    sds = np.where(np.isnan(figures), np.inf, sds)
    moves = is_read & (sds > 0)
    start, units = np.nan_to_num(figures), np.where(np.isinf(sds), 1, sds)[moves]
    scaled = constraints[:, moves] * units
    system = np.block([[np.diag(np.isfinite(sds[moves]) * 1.0), scaled.T], [scaled, np.zeros((len(scaled),) * 2)]])
    solution = np.linalg.lstsq(system, np.append(np.zeros(moves.sum()), -constraints @ start), rcond=1e-13)[0]
    result, is_open = figures.copy(), np.zeros(len(figures), bool)
    result[moves] = start[moves] + units * solution[: moves.sum()]
    if (free := moves & np.isinf(sds)).any():
        is_open[free] = (abs(null_space(constraints[:, free])) > 1e-9).any(axis=1)
    return result, is_open


@pytest.mark.parametrize("seed", range(20))
def test_the_result_meets_the_optimality_conditions_and_passes_check(seed):
    accounts = RandomAccounts(seed)
    figures, written, sds = accounts.published(["1%", "20%", 0.5, 10, "fixed"])
    matrices = accounts.matrices | {"reliability": written}
    result = sfc.reconcile(matrices, accounts.frame(figures))
    expected, _ = dense_solution(accounts.constraints, figures, sds)
    np.testing.assert_allclose(result.series[accounts.names], accounts.frame(expected), rtol=0, atol=1e-6)
    assert result.check.ok
    assert sfc.check(matrices, result.series).ok
    if seed < 3:
        assert result.books.audit().ok


def test_missing_figures_are_filled_in_exactly_where_the_conditions_determine_them():
    refused = 0
    for seed in range(100, 130):
        accounts = RandomAccounts(seed)
        figures, written, sds = accounts.published(["1%", "1%", "20%", 0.5, 10, 10, "fixed", "free"])
        figures[accounts.random.random(len(figures)) < accounts.random.uniform(0.1, 0.5)] = np.nan
        matrices, data = accounts.matrices | {"reliability": written}, accounts.frame(figures)
        expected, is_open = dense_solution(accounts.constraints, figures, sds)
        if (holes := np.flatnonzero(is_open & np.isnan(figures))).size:
            date, place = divmod(holes[0], len(accounts.names))
            with pytest.raises(sfc.InputError, match=rf'"\w+" has no figure for {2000 + date}') as refusal:
                sfc.reconcile(matrices, data)
            assert accounts.names[place] in str(refusal.value)
            refused += 1
            continue
        series = sfc.reconcile(matrices, data).series
        found = series[accounts.names].to_numpy().ravel()
        np.testing.assert_allclose(found[~is_open], expected[~is_open], rtol=0, atol=1e-6)
        assert sfc.check(matrices, series).ok
    assert 5 <= refused <= 25  # both outcomes were tried


@pytest.mark.parametrize("seed", range(200, 206))
def test_consistent_data_come_back_unchanged(seed):
    accounts = RandomAccounts(seed)
    data = accounts.frame(accounts.truth)
    result = sfc.reconcile(accounts.matrices, data)
    assert result.series[accounts.names].equals(data)
    assert result.adjustments.empty


@pytest.mark.parametrize("seed", range(300, 310))
def test_sds_that_differ_ten_millionfold_are_no_contradiction(seed):
    accounts = RandomAccounts(seed)
    figures, written, _ = accounts.published([1e-3, 1, 1e4, "free"])
    matrices = accounts.matrices | {"reliability": written}
    assert sfc.check(matrices, sfc.reconcile(matrices, accounts.frame(figures)).series).ok


@pytest.mark.parametrize("seed", range(400, 404))
def test_any_figures_can_be_booked_as_published(seed):
    accounts = RandomAccounts(seed)
    data = accounts.frame(accounts.published([1])[0])
    result = sfc.reconcile(accounts.matrices, data, keep_published=True)
    assert result.series[accounts.names].equals(data)
    assert result.check.ok
    assert result.books.audit().ok
    held = result.books.sql("select * from sector_balances where sector = 's0' and account = 'stock0' order by period")
    factor = float(accounts.matrices["balance_sheet"]["stock0"]["s0"].split()[0])
    np.testing.assert_allclose(held.balance.astype(float), factor * data.stock0_s0, atol=1e-4)
