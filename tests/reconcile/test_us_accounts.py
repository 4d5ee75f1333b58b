"""The Federal Reserve's integrated accounts, against the figures of an independent trial."""

import re
import shutil

import pandas as pd
import pytest
from test_docs import BLOCK, ROOT, run_block

import sfc_ledger as sfc


@pytest.fixture(scope="module")
def folder(reference):
    return reference / "us-accounts"


@pytest.fixture(scope="module")
def by_default(folder):
    return sfc.reconcile(folder / "matrices.toml")


def with_reliability(folder, reliability):
    return sfc.reconcile(sfc.read_toml(folder / "matrices.toml") | {"reliability": reliability}, folder / "csv")


def test_the_default_reliabilities_give_the_trials_figures(folder, by_default):
    last, moves = by_default.series.loc["2015"], by_default.adjustments
    expected = {"hh_worth": 82_330_811, "hh_cons": 12_192_286, "nf_oth_a": 5_122_088, "fg_sec_l": 15_153_222}
    assert last[list(expected)].round().to_dict() == expected
    spending = last.filter(regex="_(cons|inv)$").sum() + last.rw_exports - last.rw_imports
    assert round(spending) == 18_219_383
    assert round((moves.sds**2).sum()) == 1_160_533
    assert (moves.variable[0], str(moves.date[0]), round(moves.sds[0], 3)) == ("nf_oth_l_ov", "1984", 142.675)
    assert sfc.check(folder / "matrices.toml", by_default.series).ok


def test_the_summary_tells_what_the_default_does_to_households_wealth(by_default):
    printed = str(by_default)
    assert re.search(r"Households +87,287,094 +82,330,811 +-5\.68%", printed)
    assert "3,011 by over 3 sds" in printed
    assert "not to be believed" in printed


def test_with_remainders_and_net_worth_free_wealth_hardly_moves(folder):
    series = with_reliability(folder, {"*_ov": "free", "*_worth": "free"}).series
    assert round(series.hh_worth["2015"]) == 87_339_326


def test_the_federal_figures_contradict_each_other(folder):
    with pytest.raises(sfc.InputError, match=r'these 78 sums:\n  2009, transactions, sector "Federal capital"'):
        with_reliability(folder, {"fg_*": "fixed"})


def test_the_shipped_matrices_give_credible_books(folder):
    result = sfc.reconcile("US", folder / "csv")
    assert result.adjustments.sds.abs().max() < 3
    assert result.series.hh_worth["2015"] == pytest.approx(87_287_094, rel=1e-3)
    assert result.books.audit().ok


def test_kept_as_published_the_books_have_the_feds_gdp(folder):
    books = sfc.reconcile("US", folder / "csv", keep_published=True).books
    gdp = books.sql("select * from gdp where period = 55").astype(float).iloc[0]
    assert gdp.gdp == gdp.gdp_income == 18_036_650
    held = books.sql("select account, balance from sector_balances where sector = 'Discrepancy' and period = 55")
    held = held.set_index("account").balance.astype(float)
    assert held[["Other accounts", "Deposits", "Loans"]].tolist() == [-9_603_537, 431_130, 335_837]
    assert books.audit().ok


def test_the_tutorial_works_on_the_us_accounts(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "published").mkdir()
    for table in range(3, 10):
        shutil.copy(folder / "csv" / f"s{table}a.csv", "published")
    page, printed = (ROOT / "docs" / "forecasting-from-statistics.md").read_text(encoding="utf-8"), ""
    for language, title, code, _ in BLOCK.findall(page):
        if title:
            (tmp_path / title).write_text(code, encoding="utf-8")
        elif language == "sh" and not re.search(r"office\.py|sfc-ledger report", code):
            printed += run_block(language, code, {})
    assert printed.count("not to be believed") == 1
    assert "Consistent: all 22 lines and sectors sum to zero over 17 periods." in printed
    solved = sfc.open("runs/forecast").sql("select value from variables where variable = 'gdp' order by period").value
    assert solved[:12].tolist() == pytest.approx(pd.read_csv("reconciled.csv").gdp[-12:].tolist(), rel=1e-9)
