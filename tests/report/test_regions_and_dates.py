"""The report of a region, and the picker in a run with dates."""

import csv
import io
from decimal import Decimal

import pytest
import union
from selenium.webdriver.support.select import Select

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

PAYMENTS, POSITION = "#balance_of_payments", "#net_foreign_position"


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """From 2005Q3 to 2006Q4."""
    return union.run(tmp_path_factory.mktemp("regions") / "union", periods=6, start="2005Q3")


@pytest.fixture(scope="module")
def german_page(world):
    page = world.path.with_suffix(".html")
    assert main(["report", str(world.path), "--region", "country=DE", "--out", str(page)]) == 0
    return page


def choose(browser, menu, text):
    Select(browser.find(menu)).select_by_visible_text(text)
    browser.settle()


def saved(browser, figure):
    return list(csv.DictReader(io.StringIO(browser.save(figure, "csv").decode("utf-8-sig"))))


def test_a_regions_report_shows_its_balance_of_payments_and_its_position(browser, german_page):
    browser.open(german_page)
    assert browser.texts("h1") == ["union (country=DE)"]
    assert "The audit found no fault" in browser.find("#verdict").text  # though one holds GDP to the world's
    assert browser.texts(".facts dd") == ["6", "2005Q3 to 2006Q4", "3", "73", "95.00"]
    assert len(browser.texts(".card .plot > svg")) == 7
    assert not browser.texts(".warning")

    current, financial, position = (saved(browser, f"[data-card='{place}']")[1] for place in (4, 5, 6))
    assert current == {
        "period": "1",
        "date": "2005Q4",
        "current balance": "27",
        "consumption": "-5",
        "investment": "30",
        "loan_interest": "2",
    }
    when = {"period": "1", "date": "2005Q4"}
    assert financial == when | {"net lending abroad": "27", "deposits": "5", "loans": "90", "reserves": "-68"}
    assert position["net foreign position"] == "47"  # twice 27, less the loan of 7 that was written off

    choose(browser, "#date", "2005Q4")
    assert browser.texts(f"{PAYMENTS} thead th") == ["current", "financial", "other changes"]
    assert browser.table(PAYMENTS)["Σ"] == ["27.00", "27.00", "−7.00"]
    assert browser.table(POSITION)["Σ"] == ["47.00"]


def test_the_tables_queries_give_what_they_save(browser, german_page, world):
    browser.open(german_page)
    choose(browser, "#span", "Whole run")
    for figure in (PAYMENTS, POSITION):
        browser.click(f"{figure} .show-sql")
        queried = world.region(country="DE").sql(browser.find(f"{figure} .sql").text, exact=True)
        cells = {
            (row["line"], account): Decimal(amount)
            for row in saved(browser, figure)[:-1]
            for account, amount in row.items()
            if account != "line" and Decimal(amount)
        }
        assert cells == {(line, account): amount for line, account, amount in queried.to_numpy()} != {}


def test_the_picker_offers_labels_and_the_calendars_years(browser, german_page):
    browser.open(german_page)
    assert not browser.find("#place").is_displayed()
    assert browser.texts("#date option") == ["2005Q3", "2005Q4", "2006Q1", "2006Q2", "2006Q3", "2006Q4"]
    browser.click("#earlier")
    assert Select(browser.find("#date")).first_selected_option.text == "2006Q3"
    assert browser.texts(f"{POSITION} .when") == ["end of 2006Q3 (period 4)"]

    choose(browser, "#span", "Year")
    assert browser.texts("#date option") == ["2005", "2006"]
    assert browser.find("#chosen").text == "2006Q1 to 2006Q4 (periods 2 to 5)"
    choose(browser, "#date", "2005")
    assert browser.table(PAYMENTS)["investment"][0] == "60.00"  # the year has only two quarters


def test_regions_of_one_run_can_be_compared(browser, world, tmp_path):
    regions = [world.region(country="DE"), world.region(country="FR"), world]
    sfc.report(regions, tmp_path / "page.html", audit=False)
    browser.open(tmp_path / "page.html")
    assert browser.table(".table") == {
        "union (country=DE)": ["country=DE", "6", "2005Q3 to 2006Q4", "95.0"],
        "union (country=FR)": ["country=FR", "6", "2005Q3 to 2006Q4", "70.0"],
        "union": ["", "6", "2005Q3 to 2006Q4", "165.0"],
    }
    assert list(saved(browser, "[data-card='4']")[0].values()) == ["0", "2005Q3", "27", "-22", "5"]
    with pytest.raises(sfc.InputError, match="given twice"):
        sfc.report([regions[0], world.region(country="DE")], tmp_path / "twice.html")


def test_a_foreign_sector_without_agents_adds_nothing(tmp_path):
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        ledger.post("loan", ledger.add_agent("firms"), ledger.add_agent("banks"), 10)
    sfc.report(ledger.books(), tmp_path / "page.html", audit=False)
    assert "Net lending" in (tmp_path / "page.html").read_text()
    assert "Net foreign position" not in (tmp_path / "page.html").read_text()


def test_a_regions_name_stays_text(browser, tmp_path):
    country = "<img src=x.png onerror='window.broken = 1'>"
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        ledger.add_agents("firms", 2, attributes={"country": [country, "FR"]})
        ledger.close_period()
    sfc.report(ledger.books().region(country=country), tmp_path / "page.html", audit=False)
    browser.open(tmp_path / "page.html")
    assert browser.texts("#region b") == [f"country={country}"]
    assert browser.run("return [window.broken, document.images.length]") == [None, 0]
