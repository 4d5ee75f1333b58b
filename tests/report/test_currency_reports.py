"""The report of a run with currencies."""

import csv
import io
from decimal import Decimal

import pytest
import two_currencies

import sfc_ledger as sfc


def test_a_report_names_its_currency_and_shows_the_rates_and_valued_stocks(browser, tmp_path):
    sfc.report(two_currencies.run().region(country="UK"), tmp_path / "uk.html", audit=False)
    browser.open(tmp_path / "uk.html")
    assert "Amounts are in GBP" in browser.texts("#currency")[0]
    captions = " ".join(browser.texts("figcaption"))
    assert all(title in captions for title in ("Exchange rates", "Exchange-rate gains", "Net foreign position"))
    assert "currency units" not in browser.run("return document.querySelector('main').innerText")
    assert "GBP per period" in browser.texts("svg text")

    saved = csv.DictReader(io.StringIO(browser.save("#exposures", "csv").decode("utf-8-sig")))
    owed = next(row for row in saved if (row["account"], row["debtor"]) == ("loans", "firms"))
    assert (Decimal(owed["banks"]), Decimal(owed["rest_of_world"])) == (300, 250)


def test_unlike_currencies_are_not_drawn_on_one_axis(tmp_path):
    world = two_currencies.run()
    with pytest.raises(sfc.InputError, match="must be in one currency"):
        sfc.report(world, tmp_path / "both.html", baseline=world.valued_in("CHF"))
