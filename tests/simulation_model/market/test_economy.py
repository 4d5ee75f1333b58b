"""The market economy: its opening, its books, and its behaviour. `.ci/market.py` tries more seeds and firms."""

import shutil

import numpy as np
import pytest
from commands import run
from tampering import tamper

import sfc_ledger as sfc
import simulation
from simulation.market.economy import MarketEconomy
from simulation.market.industries import DEFAULT
from simulation.market.opening import compute_opening
from simulation.settings.inputs import Inputs
from simulation.settings.market import MarketScenario

SMALL = {"firms": 60, "months": 40, "max_leverage": 0.36, "target_capital": 0.03, "shock_month": 30}


def rows(books, view):
    return books.arrow(f"from {view} order by all").to_pylist()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """With a shock, and with firms and banks that fail easily."""
    return simulation.run("market-rate-rise", tmp_path_factory.mktemp("market") / "run", **SMALL)


def test_the_opening_is_the_steady_state_of_its_design():
    opening = compute_opening(scenario := MarketScenario(), Inputs(scenario))
    assert opening.households == 16_942
    assert (opening.demand / opening.normal_output).round(3).tolist() == [0.885, 1.008, 1.215, 0.911]
    assert (round(opening.tax_rate, 2), round(opening.spend_wealth, 4)) == (0.29, 0.0094)


def test_four_years_stay_in_range_and_give_back_the_input_output_table():
    books = simulation.run("market", months=72)
    years = books.sql("from market_by_year")
    assert len(years) == 4 and years.unemployment.between(0.046, 0.103).all()
    assert years.debt_to_gdp.between(0.49, 0.73).all() and years.loans_to_gdp.between(1.19, 1.59).all()
    table = books.input_output((24, 71), by="industry")
    observed = table.loc["sellers", "intermediate"] / table.loc["Σ", "intermediate"].iloc[0]
    np.testing.assert_allclose(observed.loc[DEFAULT.names, DEFAULT.names], DEFAULT.inputs, rtol=0.05)


def test_every_kind_is_posted_and_the_books_are_sound(small):
    assert small.audit().ok
    assert set(small.sql("select distinct kind from journal").kind) == set(small.chart.kinds)
    series = small.sql("from market")
    assert series.bankruptcies.sum() == len(small.sql("from journal where kind = 'write_off'")) > 0
    assert series.rescues.sum() == len(small.sql("from journal where kind = 'rescue'")) > 0
    by_bank = small.sql("select loans, equity, reserves from market_by_bank where month = 39")
    assert by_bank.loans.tolist() == small.exposures("loans", by="name").iloc[0, :-1].tolist()
    sheet = small.balance_sheet_matrix().banks
    assert [by_bank.equity.sum(), by_bank.reserves.sum()] == pytest.approx([-sheet.net_worth, sheet.reserves])


def test_a_firms_workers_are_those_that_it_pays(small):
    seated = sfc.Ledger.reopen(shutil.copytree(small.path, small.path.with_name("copy")))
    with seated:
        firms, households = seated.state("firms"), seated.state("households")
    working = households["employer"] >= 0
    staff = np.bincount(households["employer"][working], minlength=60)
    assert np.array_equal(staff * ~firms["has_failed"], firms["workers"])
    assert len(set(zip(households["employer"][working], households["seat"][working], strict=True))) == working.sum()


@pytest.mark.parametrize(
    ("table", "change", "audit"),
    [
        ("journal", "delete from t where kind = 'wages' and period = 5 and agent % 100 = 0", "audit_employment"),
        ("journal", "update t set kind = 'payout' where kind = 'benefit' and period = 5", "audit_employment"),
        ("series/market_months", "update t set wage = wage + 0.000001 where period = 5", "audit_employment"),
        ("series/market_months", "update t set loans = loans + 0.000001 where period = 5", "audit_market_series"),
        ("balances", "update t set balance = -balance where account = 'reserves' and period = 5", "audit_month_end"),
    ],
)
def test_its_own_audits_find_a_fault(small, tmp_path, table, change, audit):
    tamper(folder := shutil.copytree(small.path, tmp_path / "run"), table, change)
    assert set(sfc.open(folder).sql(f"from {audit}").period) == {5}


@pytest.mark.parametrize("shock_month", [0, 30])
def test_the_baseline_is_the_same_seed_without_the_shock(small, shock_month):
    shocked = small if shock_month else simulation.run("market-spending-cut", **SMALL | {"shock_month": 0})
    assert rows(shocked, "baseline") == rows(simulation.run("market", **SMALL), "market")
    assert rows(shocked, "baseline")[:shock_month] == rows(shocked, "market")[:shock_month]
    assert rows(shocked, "baseline")[shock_month] != rows(shocked, "market")[shock_month]


def test_three_ranks_resume_a_broken_run_to_the_same_digest_and_series(small, tmp_path, monkeypatch):
    run_month = MarketEconomy.run_month
    monkeypatch.setattr(MarketEconomy, "run_month", lambda self, month: 1 / (month - 23) and run_month(self, month))
    with pytest.raises(ZeroDivisionError):
        simulation.run("market-rate-rise", tmp_path / "run", **SMALL)
    done = run("sfc-sim", "run", "--out", tmp_path / "run", "--resume", "--ranks", 3)
    assert done.returncode == 0 and "the shock changes real GDP" in done.stdout, done.stderr
    books = sfc.open(tmp_path / "run")
    assert books.digest() == small.digest()
    for view in ("market", "baseline", "market_by_bank", "market_by_industry"):
        assert rows(books, view) == rows(small, view)


def test_the_report_draws_every_figure(small, tmp_path):
    sfc.report(small, tmp_path / "market.html", audit=False)
    page = (tmp_path / "market.html").read_text("utf-8")
    assert "cannot be drawn" not in page and "nothing to draw" not in page
    assert all(words in page for words in ("The response to the shock", "Input-output table", "Who owes whom"))
