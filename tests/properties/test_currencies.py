"""Random worlds of up to four currencies, held to an independent model in fractions."""

from collections import Counter
from fractions import Fraction

import pytest
from commands import mpiexec
from properties import worlds
from properties.effort import EFFORT
from properties.threads import on_threads
from properties.worlds import PERIODS, Reference, World

import sfc_ledger as sfc

SEEDS = [0, 2, 3, 5, *range(6, 2 + 4 * EFFORT)]


def sums(books, query):
    """The last column as fractions, summed by the others, without zeros."""
    totals = Counter()
    for *key, amount in zip(*books.arrow(query).to_pydict().values(), strict=True):
        totals[tuple(key)] += Fraction(amount)
    return without_zeros(totals)


def without_zeros(totals):
    return {key: amount for key, amount in totals.items() if amount}


@pytest.fixture(scope="module", params=SEEDS)
def played(request):
    world = World(request.param)
    with world.play(world.start()) as ledger:
        pass
    with ledger.books() as books:
        yield world, Reference(world), books, ledger


def test_each_currency_has_exact_books_of_its_own(played):
    world, reference, books, _ = played
    expected = {
        (period, *key): amount for period, held in enumerate(reference.balances) for key, amount in held.items()
    }
    assert sums(books, "select period, agent, account, currency, original from balance_sheet") == expected
    last = world.currencies[-1]
    alone = books.only(last)
    own = {key[:-1]: amount for key, amount in expected.items() if key[-1] == last}
    assert sums(alone, "select period, agent, account, balance from balance_sheet") == own
    assert not sums(alone, "select period, line, amount from transactions_flow_matrix")
    assert not sums(
        alone, "select period, sector, account, opening + transactions + other_changes - closing from stock_flow"
    )
    assert books.audit().ok


def test_valued_books_keep_every_identity_and_derive_the_gains(played):
    world, reference, books, _ = played
    for unit in {world.currencies[0], world.currencies[-1]}:
        valued, stocks, gains = books.valued_in(unit), Counter(), Counter()
        for period, held in enumerate(reference.balances):
            for (agent, account, currency), amount in held.items():
                sector, rate = world.agents[agent][0], reference.cross_rate(period, currency, unit)
                stocks[period, sector, account] += amount * rate
                if period + 1 < PERIODS:
                    gains[period + 1, sector, account] += amount * (
                        reference.cross_rate(period + 1, currency, unit) - rate
                    )
        assert sums(valued, "select period, sector, account, closing from stock_flow") == without_zeros(stocks)
        derived = "select period, sector, line, amount from revaluation_matrix where kind = 'exchange_rate:' || line"
        assert sums(valued, derived) == without_zeros(gains)
        loans = {(period, "loans"): amount for (period, *key), amount in stocks.items() if key == ["banks", "loans"]}
        assert sums(valued, "select period, account, amount from positions where account = 'loans'") == loans
        for identity in (
            "period, sector, account, opening + transactions + other_changes - closing from stock_flow",
            "period, line, amount from transactions_flow_matrix",
            "period, sector, side, amount from transactions_flow_matrix",
            "period, sector, amount from sector_legs",
            "period, line, amount from balance_sheet_matrix where line in ('deposits', 'loans', 'reserves')",
            "period, gdp - gdp_production from gdp",
        ):
            assert not sums(valued, f"select {identity}"), identity


def test_countries_share_out_the_worlds_gdp_and_their_payments_balance(played):
    world, reference, books, _ = played
    unit, total = world.currencies[-1], Counter()
    for country in world.currencies:
        region, sales = books.region(country=country).valued_in(unit), Counter()
        for period, sold in enumerate(reference.sales):
            for (seller, currency), amount in sold.items():
                sales[period,] += amount * reference.cross_rate(period, currency, unit) * (seller == country)
        gdp = sums(region, "select period, gdp from gdp")
        assert gdp == without_zeros(sales)
        total.update(gdp)

        payments = Counter(sums(region, "select period, account, line, amount from balance_of_payments"))
        for period, held in enumerate(reference.balances):
            current, financial = (
                sum(amount for key, amount in payments.items() if key[:2] == (period, account))
                for account in ("current", "financial")
            )
            assert current == financial
            for line in ("deposits", "loans", "reserves"):
                position = sum(
                    amount * reference.cross_rate(period, currency, unit)
                    for (agent, account, currency), amount in held.items()
                    if account == line and world.agents[agent][1] == country
                )
                change = payments[period, "financial", line] + payments[period, "other_changes", line]
                assert position == payments[period, "position", line] == payments[period - 1, "position", line] + change
    assert dict(total) == sums(books.valued_in(unit), "select period, gdp from gdp")


def test_the_ledger_values_as_the_reference_does(played):
    world, reference, _, ledger = played
    rates, worth = reference.rates[-1], [0] * len(world.agents)
    for (agent, _, currency), amount in reference.balances[-1].items():
        worth[agent] += amount * rates[currency] / rates[world.agents[agent][1]]
    largest = max(map(abs, reference.balances[-1].values()))  # floats are summed, so their error goes by the terms
    assert ledger.net_worth(range(len(worth))) == pytest.approx(list(map(float, worth)), abs=float(largest) * 1e-13)


def test_one_digest_on_any_number_of_ranks_and_on_a_branch(played):
    world, _, books, _ = played

    def digest(comm):
        with world.play(world.start(comm=comm), until=2) as ledger, world.play(ledger.branch()) as branch:
            return branch.books().digest()

    assert {one for ranks in (1, 2, 3) for one in on_threads(ranks, digest)} == {books.digest()}


def test_ranks_must_agree_on_a_rate_and_all_learn_that_one_has_used_it():
    world = World(1)

    def program(comm):
        with world.start(comm=comm) as ledger:
            with pytest.raises(sfc.UsageError, match="different rates on different ranks"):
                ledger.set_rates({"CHF": 1 + ledger.rank})
            ledger.set_rates({"CHF": 2})
            ledger.exchange(ledger.local([2]), 1, sell=("GBP", 10), buy="CHF")
            with pytest.raises(sfc.UsageError, match="has been used"):
                ledger.set_rates({"CHF": 3})
            ledger.settle()
            return ledger.rates["CHF"], ledger.total("deposits", "firms", currency="CHF")

    assert on_threads(2, program) == [(2, 5), (2, 5)]


def test_one_digest_after_a_kill_and_a_resume_on_other_ranks(tmp_path):
    world, folder = World(3), tmp_path / "run"
    assert mpiexec(2, worlds.__file__, 3, folder, 2).returncode != 0
    assert sfc.open(folder).periods == 2
    resumed = mpiexec(3, worlds.__file__, 3, folder)
    assert resumed.returncode == 0, resumed.stderr
    with world.play(world.start()) as ledger:
        assert sfc.open(folder).digest() == ledger.books().digest()
    assert sfc.open(folder).audit().ok
