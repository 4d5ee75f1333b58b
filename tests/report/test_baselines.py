"""Menus of series, and runs drawn against a baseline."""

import pytest
import shop
from selenium.webdriver.support.select import Select

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

CARD = "[data-card='7']"
SERIES = "select period, {} * (period + 1) as r_b, -8 as debt from periods where period < 2"


def saved(browser, card=CARD, **choices):
    for menu, text in choices.items():
        Select(browser.find(f"{card} .{menu}")).select_by_visible_text(text)
    return browser.save(card, "csv").decode().splitlines()


def test_a_menu_offers_each_series_and_only_the_first_is_saved_as_an_image(browser, shop_folder, tmp_path):
    figure = sfc.Figure(title="Any", sql=SERIES.format(3), menu=True)
    sfc.report(shop_folder, tmp_path / "page.html", figures=[figure], images=tmp_path, formats="svg", audit=False)
    browser.open(tmp_path / "page.html")
    assert saved(browser) == ["period,r_b", "0,3", "1,6"]
    assert saved(browser, measure="debt") == ["period,debt", "0,-8", "1,-8"]
    assert [file.name for file in tmp_path.glob("any*")] == ["any-r-b.svg"]


def test_a_figure_may_bring_its_own_baseline(browser, shop_folder, tmp_path):
    figure = sfc.Figure(title="Any", sql=SERIES.format(3), baseline=SERIES.format(2).replace("8", "10"), menu=True)
    sfc.report(shop_folder, tmp_path / "page.html", figures=[figure], audit=False)
    browser.open(tmp_path / "page.html")
    assert saved(browser) == ["period,shop,baseline", "0,3,2", "1,6,4"]
    assert saved(browser, relation="less the baseline")[1:] == ["0,1,0", "1,2,0"]
    assert saved(browser, relation="in per cent above the baseline")[1:] == ["0,50,0", "1,50,0"]
    assert saved(browser, measure="debt")[1:] == ["0,20,0", "1,20,0"]


def test_a_run_against_a_baseline_keeps_its_matrices(browser, shop_folder, tmp_path):
    shop.run(tmp_path / "calm", months=2)
    command = ["report", str(shop_folder), "--baseline", str(tmp_path / "calm"), "--out", str(tmp_path / "page.html")]
    assert main(command) == 0
    browser.open(tmp_path / "page.html")
    assert browser.table("#balance_sheet_matrix")["machines"][1] == "331.50"
    assert saved(browser, "[data-card='0']")[:4] == ["period,shop,baseline", "0,70,70", "1,70,70", "2,70,"]
    assert saved(browser, "[data-card='0']", relation="less the baseline")[2:4] == ["1,0,0", "2,,"]


def test_a_run_cannot_take_the_baselines_name(shop_folder, tmp_path):
    with pytest.raises(sfc.InputError, match="rename it"):
        sfc.report({"baseline": shop_folder}, tmp_path / "page.html", baseline=shop_folder)
