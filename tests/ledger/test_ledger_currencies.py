"""A running ledger with currencies: rates, exchange, banks, real assets that come home, and what is refused."""

import copy
import json
import random
from fractions import Fraction

import numpy as np
import pytest
from two_currencies import CHART, start

import sfc_ledger as sfc


@pytest.fixture
def funded():
    """The mill has borrowed 300 pounds and 400 francs, and a franc is worth half a pound."""
    return fund(*start())


def fund(ledger, who):
    ledger.set_rates({"CHF": 0.5})
    ledger.post("loan", who.mill, [who.uk_bank, who.ch_bank], [300, 400], currency=["GBP", "CHF"])
    ledger.close_period()
    return ledger, who


def test_reading_speaks_of_one_currency_and_value_of_all(funded):
    ledger, who = funded
    for _ in range(2):  # the second time by the shortcuts
        assert ledger.balance(who.mill, "deposits") == ledger.available(who.mill, "deposits") == 300
        assert ledger.balance(who.mill, "deposits", currency="CHF") == 400
        assert ledger.available(who.mill, "deposits", currency="CHF") == 400
    assert ledger.balance([who.ch_bank, who.mill, who.uk_bank], "loans").tolist() == [400, -300, 300]
    assert ledger.units(who.mill, "loans", currency=["CHF", "GBP"]).tolist() == [-400_000_000, -300_000_000]
    assert ledger.value(who.mill, "deposits") == 500
    assert ledger.value([who.mill, who.ch_bank], "loans").tolist() == [-500, 400]
    assert ledger.value(who.mill, "deposits", "CHF") == 1000
    assert ledger.total("loans", "banks", currency="CHF") == 400
    assert ledger.positions("loans", currency="CHF").amount.tolist() == [400]
    assert ledger.bank_of("deposits", [who.ann, who.urs]).tolist() == [who.uk_bank, who.ch_bank]
    assert ledger.rates == {"GBP": 1, "CHF": 0.5}

    ledger.post("investment", who.mill, who.maker, 360, currency="CHF")
    ledger.post("wages", who.mill, who.urs, 10)
    assert (ledger.gdp(), ledger.gdp("CHF")) == (180, 360)
    assert (ledger.net_income(who.urs), ledger.net_worth(who.urs, currency="GBP")) == (20, 10)


def test_what_could_overlook_a_foreign_loan_needs_its_currency(funded):
    ledger, who = funded
    for call in (
        lambda: ledger.positions("loans"),
        lambda: ledger.total("loans"),
        lambda: ledger.total_units("loans"),
        lambda: ledger.distribute("loan_interest", who.mill, 5, over="loans"),
    ):
        with pytest.raises(sfc.InputError, match="Give currency=, one of GBP, CHF"):
            call()
    assert ledger.distribute("loan_default", who.mill, over="loans", currency="CHF") == 400
    assert ledger.value(who.mill, "loans") == -300


def test_limits_go_by_currency_and_a_mixed_post_is_refused_whole(funded):
    ledger, who = funded
    with pytest.raises(sfc.OverdraftError, match=r"has 400.00 in deposits \(CHF\)") as refused:
        ledger.post("wages", who.mill, who.ann, [1, 401], currency=["GBP", "CHF"])
    assert (refused.value.account, refused.value.currency) == ("deposits", "CHF")
    assert ledger.value(who.mill, "deposits") == 500
    currencies = np.array(["CHF", "GBP", "CHF", "GBP"])
    posted = ledger.try_post("wages", who.mill, who.ann, [350, 350, 60, 300], currency=currencies)
    assert posted.tolist() == [True, False, False, True]
    assert [ledger.try_post("wages", who.mill, who.ann, 30, currency="CHF") for _ in range(2)] == [True, False]
    assert ledger.try_post("wages", who.mill, who.ann, 1) is False


@pytest.mark.parametrize("currency", ["EUR", ["GBP", "EUR"], np.array(["GBP", "CHE"]), ["GBP", None], 1, ["GBP"] * 3])
def test_an_unknown_or_misshapen_currency_is_refused(funded, currency):
    ledger, who = funded
    with pytest.raises(sfc.InputError, match=r"currency"):
        ledger.post("wages", [who.mill] * 2, who.ann, 1, currency=currency)
    assert ledger.value(who.ann, "deposits") == 0


def test_a_chart_without_currencies_refuses_them_and_stores_none(tmp_path):
    with sfc.Ledger(sfc.Chart.banking(), tmp_path) as ledger:
        firm, bank = ledger.add_agent("firms", attributes={"own_currency": "x"}), ledger.add_agent("banks")
        ledger.set_bank("deposits", firm, bank)
        ledger.post("loan", firm, bank, 5, terms={"currency": "mine"})
        for call in (
            lambda: ledger.post("loan", firm, bank, 1, currency="GBP"),
            lambda: ledger.balance(firm, "loans", currency="GBP"),
            lambda: ledger.add_agent("firms", currency="GBP"),
            lambda: ledger.set_rates({"GBP": 1}),
            lambda: ledger.exchange(firm, bank, sell=("GBP", 1), buy="CHF"),
        ):
            with pytest.raises(sfc.InputError, match="the chart has no currencies"):
                call()
        assert (ledger.rates, ledger.value(firm, "loans")) == ({}, -5)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["format_version"] == 2
    assert "currencies" not in manifest["chart"]
    assert ledger.books().sql("select currency from stored_terms_loans").currency.tolist() == ["mine"]
    with pytest.raises(sfc.InputError, match="the chart has no currencies"):
        ledger.books().only("GBP")


def test_a_charts_currencies_are_proved():
    with pytest.raises(sfc.ChartError) as refused:
        sfc.Chart.standard().extend(currencies=["GBP", "GBP", " "], accounts={"convert:x": {"type": "income"}})
    assert len(refused.value.faults) == 3
    assert sfc.Chart.standard().extend(accounts={"convert:x": {"type": "income"}}).currencies == ()
    assert CHART.extend(currencies=["USD", "GBP"]).currencies == ("GBP", "CHF", "USD")


@pytest.mark.parametrize(
    "rates",
    [
        {"EUR": 1},
        {"CHF": 0.7, "GBP": 2},
        [0.5],
        *({"CHF": bad} for bad in (0, -1, 1e6, 4e-13, np.nan, "x", True, None)),
    ],
)
def test_an_impossible_rate_is_refused_and_changes_none(funded, rates):
    ledger, _ = funded
    with pytest.raises(sfc.LedgerError, match=r"period 1, set_rates"):
        ledger.set_rates(rates)
    assert ledger.rates == {"GBP": 1, "CHF": 0.5}


def test_posting_needs_a_rate_and_an_undone_period_takes_its_rates_back():
    ledger, who = start(deferred=True)
    ledger.close_period()
    ledger.set_rates({"CHF": 1 / 3})
    assert ledger.rates["CHF"] == 0.333333333333
    ledger.post("loan", who.maker, who.ch_bank, 5)
    with pytest.raises(sfc.OverdraftError):
        ledger.post("wages", who.mill, who.ann, 1)
    with pytest.raises(sfc.OverdraftError):
        ledger.settle()
    assert ledger.rates == {"GBP": 1}
    with pytest.raises(sfc.InputError, match='"CHF" has no rate yet'):
        ledger.post("loan", who.maker, who.ch_bank, 5)


def test_a_period_has_the_last_rate_that_was_set_unless_it_has_been_used(funded):
    ledger, who = funded
    ledger.set_rates({"CHF": 0.7})
    ledger.exchange(who.mill, who.uk_bank, sell=("GBP", 10), buy=("CHF", 12))  # at the model's price
    with pytest.raises(ZeroDivisionError), ledger.atomic():
        ledger.exchange(who.mill, who.uk_bank, sell=("GBP", 10), buy="CHF")
        raise ZeroDivisionError
    ledger.set_rates({"CHF": 0.8})
    assert ledger.net_income(who.uk_bank) == pytest.approx(10 - 12 * 0.8)
    assert ledger.exchange(who.mill, who.uk_bank, sell="GBP", buy=("CHF", 10)) == (8, 10)
    ledger.set_rates({"CHF": 0.8})
    with pytest.raises(sfc.UsageError, match=r"0\.8, has been used in an exchange or a conversion"):
        ledger.set_rates({"CHF": 0.9})
    ledger.close_period()
    ledger.post("investment", who.mill, who.maker, 10, currency="CHF")
    ledger.set_rates({"CHF": 0.9})
    ledger.settle()
    with pytest.raises(sfc.UsageError, match="has been used"):
        ledger.set_rates({"CHF": 1})
    ledger.close()
    assert ledger.books().sql("select rate from currency_rates where currency = 'CHF'").rate.tolist() == [0.5, 0.8, 0.9]


def test_an_exchange_posts_both_halves_or_neither(funded):
    ledger, who = funded
    with pytest.raises(sfc.OverdraftError):
        ledger.exchange(who.mill, who.maker, sell=("GBP", 10), buy="CHF")  # the maker has no francs to give
    for arguments, words in [
        ({"sell": "GBP", "buy": "CHF"}, "give the amounts"),
        ({"sell": ("GBP", 1), "buy": "GBP"}, "Name two currencies"),
        ({"sell": ("GBP", -1), "buy": "CHF"}, "below 0"),
        ({"sell": 5, "buy": "CHF"}, "a currency, or a pair"),
        ({"sell": ("GBP", [1, 2]), "buy": ("CHF", [1, 2, 3])}, "differ in length"),
        ({"sell": ("GBP", 1), "buy": "CHF", "account": "loans"}, "is not money"),
    ]:
        with pytest.raises(sfc.LedgerError, match=words):
            ledger.exchange(who.mill, who.uk_bank, **arguments)
    assert ledger.balance(who.mill, "deposits") == 300


def test_conversions_are_rounded_once_half_to_even():
    chance, chart = random.Random(1), CHART.extend(currencies=["USD"], decimals=0)
    ledger, who = start(chart=chart)
    for rates in [
        (5, 10),
        (1, 3),
        *((chance.randrange(1, 10**14), chance.randrange(10**13, 10**15)) for _ in range(20)),
    ]:
        ledger.set_rates({"CHF": Fraction(rates[0], 10**12), "USD": Fraction(rates[1], 10**12)})
        for most in (10, 10**13):
            sold = [chance.randrange(most) for _ in range(20)]
            with pytest.raises(ZeroDivisionError), ledger.atomic():
                _, bought = ledger.exchange(who.uk_bank, who.ch_bank, sell=("CHF", sold), buy="USD")
                assert bought.tolist() == [round(one * Fraction(*rates)) for one in sold]
                raise ZeroDivisionError
    ledger.set_rates({"CHF": 0.5})
    ledger.exchange(who.uk_bank, who.ch_bank, sell=("CHF", 10**17 + 3), buy="GBP")
    assert ledger.units(who.uk_bank, "deposits") == 5 * 10**16 + 2


def test_each_currency_clears_at_its_own_central_bank(funded):
    ledger, who = funded
    ledger.exchange(who.boe, who.ch_bank, sell=("GBP", 5), buy="CHF")
    ledger.settle()
    assert ledger.balance([who.boe, who.snb, who.ch_bank], "reserves", currency="CHF").tolist() == [10, 0, -10]
    assert ledger.balance([who.boe, who.ch_bank], "reserves", currency="GBP").tolist() == [-5, 5]
    with pytest.raises(sfc.AgentError, match="A bank needs no bank"):
        ledger.set_bank("deposits", who.uk_bank, who.ch_bank, currency="CHF")

    ledger, who = start(chart=CHART.extend(currencies=["USD"]))
    ledger.set_rates({"USD": 1})
    ledger.set_bank("deposits", who.mill, who.ch_bank)
    assert ledger.bank_of("deposits", who.mill, currency=["GBP", "CHF", "USD"]).tolist() == [who.ch_bank] * 3
    ledger.post("loan", who.mill, who.uk_bank, 1, currency="USD")
    with pytest.raises(sfc.AgentError, match="whose own currency is USD, and there is none"):
        ledger.settle()


def test_an_agent_that_is_named_as_a_bank_in_one_currency_is_one_in_all():
    open_to_all = {
        party: side | {"sector": None} for party, side in CHART.kinds["reserve_transfer"].model_dump().items()
    }
    ledger, who = start(chart=CHART.extend(kinds={"reserve_transfer": open_to_all}, currencies=["USD"]))
    assert ledger.bank_of("deposits", who.uk_bank, currency=["GBP", "CHF", "USD"]).tolist() == [who.uk_bank] * 3
    with pytest.raises(sfc.AgentError, match="A bank needs no bank"):
        ledger.set_bank("deposits", who.uk_bank, who.ch_bank, currency="USD")


def test_a_real_position_comes_home_with_its_ref_quantity_and_terms(tmp_path):
    ledger, who = fund(*start(tmp_path))
    ledger.post("investment", who.mill, who.maker, 10, ref=1, quantity=1, terms={"life": 5, "site": "Leeds"})
    terms = {"life": [6.5, 7]}
    ledger.post("investment", who.mill, who.maker, [100, 60], ref=[1, 2], quantity=[2, 3], terms=terms, currency="CHF")
    assert ledger.gdp() == 90
    ledger.close()
    with sfc.Ledger.reopen(tmp_path) as ledger:
        assert not len(ledger.positions("fixed_capital", currency="CHF"))
        found = [
            (one.ref, one.amount, one.quantity, one.terms) for one in ledger.positions("fixed_capital", currency="GBP")
        ]
        assert found == [(1, 60, 3, {"life": 6.5, "site": "Leeds"}), (2, 30, 3, {"life": 7, "site": None})]
        with pytest.raises(sfc.OverdraftError, match='must be posted in the seller\'s currency: give currency="GBP"'):
            ledger.post("depreciation", who.mill, None, 1, ref=1, currency="CHF")
    assert ledger.books().gdp().gdp.tolist() == [0, 90]
    assert ledger.books().audit().ok


def test_a_conversion_waits_for_the_owners_rate_and_nothing_is_lost():
    ledger, who = start(deferred=True)
    ledger.post("loan", who.maker, who.uk_bank, 10, currency="GBP")
    ledger.post("investment", who.maker, who.mill, 10, currency="GBP")
    with pytest.raises(sfc.InputError, match='"CHF" has no rate yet'):
        ledger.close_period()
    ledger.set_rates({"CHF": 0.5})
    ledger.close_period()
    assert ledger.balance(who.maker, "fixed_capital") == 20


def test_an_heir_gets_each_currency_as_it_is(funded):
    ledger, who = funded
    ledger.post("investment", who.mill, who.maker, 20)
    ledger.retire(who.mill, who.maker)
    assert ledger.balance(who.maker, "loans", currency=["GBP", "CHF"]).tolist() == [-300, -400]
    assert ledger.balance(who.maker, "fixed_capital", currency="GBP") == 20
    ledger.close()
    assert ledger.balance(who.maker, "fixed_capital", currency=["GBP", "CHF"]).tolist() == [0, 40]
    assert ledger.books().audit().ok


def test_revalue_and_reconcile_speak_of_one_currency(funded):
    ledger, who = funded
    firms, banks = [who.mill, who.maker], [who.uk_bank, who.ch_bank]
    ledger.post("loan", who.maker, who.ch_bank, 50)
    ledger.revalue("loan_default", firms, banks, by=[0.5, 0.1])
    assert ledger.balance(firms, "loans").tolist() == [-150, -5]
    ledger.revalue("loan_default", who.mill, who.ch_bank, to=100, currency="CHF")
    ledger.reconcile(firms, "loans", [-150, -5])
    ledger.reconcile(who.mill, "net_worth", 300, currency="CHF")
    with pytest.raises(sfc.ReconcileError, match=r"400.00 in deposits \(CHF\)"):
        ledger.reconcile(who.mill, "deposits", [300, 390], currency=["GBP", "CHF"])
    ledger.reconcile(who.mill, "deposits", [299, 390], post="wages", counterparty=who.ann, currency=["GBP", "CHF"])
    assert ledger.value(who.ann, "deposits") == 6


def test_a_post_in_the_agents_own_currencies_leaves_all_unsettled():
    """Another rank's agents may have other currencies, and an answer must not depend on who is where."""
    ledger, who = fund(*start(deferred=True))
    ledger.post("wages", who.mill, who.urs, 1)
    with pytest.raises(sfc.UnsettledError):
        ledger.balance(who.urs, "deposits")


def test_a_large_economy_stores_the_same_balances_and_totals():
    """Beyond 20,000 balances, a period is closed in another way."""
    ledger, who = fund(*start())
    people = ledger.add_agents("households", 5_000, currency=np.resize(["GBP", "CHF"], 5_000))
    ledger.set_bank("deposits", people, who.uk_bank)
    for _ in range(2):
        ledger.post("wages", who.mill, people, 0.02, currency=np.resize(["CHF", "CHF", "GBP", "CHF"], 5_000))
        assert ledger.total("wages", currency="CHF") == 75
        ledger.close_period()
    books = ledger.books()
    assert books.balance_sheet_matrix().loc["deposits", "households"] == 2 * (25 + 75 * 0.5)
    assert books.audit().ok


def test_a_copy_and_a_branch_have_the_rates(funded):
    ledger, who = funded
    ledger.set_rates({"CHF": 0.6})
    assert copy.deepcopy(ledger).value(who.mill, "deposits") == 540
    assert ledger.branch(history=False).value(who.mill, "deposits") == 500
