"""Regions of random worlds, against a model in fractions that knows only the chart's debits and credits."""

import random
from collections import Counter, namedtuple
from fractions import Fraction

import pytest
from properties import every_role
from properties.effort import EFFORT
from shop import side

import sfc_ledger as sfc

COUNTRIES = ["DE", "FR", "O'Land", None]
PERIODS = 4
USES = {
    "consumption": "consumption",
    "government_consumption": "government_consumption",
    "fixed_capital": "investment",
    "depreciation": "investment",
    "inventories": "inventory_change",
}
Leg = namedtuple("Leg", "period kind agent account type role other_change amount")


def chart():
    """Every role, two foreign sectors, and kinds that a balance of payments could easily get wrong."""
    return every_role.chart().extend(
        sectors=["overseas"],
        foreign=["overseas"],
        kinds={
            "sell a used machine": {
                "agent": side("fixed_capital", "money"),
                "counterparty": side("money", "fixed_capital"),
            },
            "make for stock": {"agent": side("inventories", "output")},
            "pay in kind": {"agent": side("wages", "inventories"), "counterparty": side("consumption", "earnings")},
            "buy on credit": {"agent": side("consumption", "bonds"), "counterparty": side("bonds", "output")},
        },
    )


class World:
    """Posts at random, to a ledger and to its own list of legs."""

    def __init__(self, seed, path):
        self.draw, self.chart = random.Random(seed), chart()
        self.sector, self.country, self.living, self.legs = {}, {}, [], []
        with sfc.Ledger(self.chart, path) as self.ledger:
            for country in COUNTRIES:
                self.enter("firms", country)
            for self.period in range(PERIODS):
                for _ in range(self.draw.randint(0, 4)):
                    self.enter(self.draw.choice(self.chart.sectors), self.draw.choice(COUNTRIES))
                for _ in range(self.draw.choice([0, 40, 40, 40])):
                    self.post(self.draw.choice(list(self.chart.kinds)))
                if len(self.living) > 4 and self.draw.random() < 0.6:
                    self.retire(*self.draw.sample(self.living, 2))
                self.ledger.close_period()
        self.books = self.ledger.books()

    def enter(self, sector, country):
        agent = self.ledger.add_agent(sector, attributes={"country": country} if country else None)
        self.sector[agent], self.country[agent] = sector, country
        self.living.append(agent)

    def book(self, kind, agent, name, other_change, amount):
        account = self.chart.accounts[name]
        self.legs.append(Leg(self.period, kind, agent, name, account.type, account.role, other_change, amount))

    def post(self, name):
        kind, (agent, other) = self.chart.kinds[name], self.draw.choices(self.living, k=2)
        whole, millionths = self.draw.randint(-(10**8), 10**9), self.draw.randrange(10**6)
        text = f"{whole}.{millionths:06}"
        self.ledger.post(name, agent, other if kind.counterparty else None, text)
        for party, pair in [(agent, kind.agent), (other, kind.counterparty)]:
            if pair:
                other_change = bool({pair.debit, pair.credit} & {"gains", "endowment"})
                self.book(name, party, pair.debit, other_change, Fraction(text))
                self.book(name, party, pair.credit, other_change, -Fraction(text))

    def retire(self, agent, heir):
        self.ledger.retire(agent, heir)
        self.living.remove(agent)
        for account in ("money", "bonds", "fixed_capital", "inventories"):
            balance = sum(leg.amount for leg in self.legs if (leg.agent, leg.account) == (agent, account))
            self.book("bequest", agent, account, True, -balance)
            self.book("bequest", heir, account, True, balance)

    def residents(self, countries):
        at_home = [agent for agent, sector in self.sector.items() if sector not in self.chart.foreign]
        return {agent for agent in at_home if self.country[agent] in countries}

    def gdp(self, residents):
        """From the residents' own legs: net exports are what they make, less what they use."""
        items = Counter()
        for leg in self.legs:
            if leg.agent in residents and not leg.other_change:
                if leg.role in ("output", "intermediate"):
                    items[leg.period, "gdp"] -= leg.amount
                    items[leg.period, "net_exports"] -= leg.amount
                elif leg.role in USES:
                    items[leg.period, USES[leg.role]] += leg.amount
                    items[leg.period, "net_exports"] -= leg.amount
                elif leg.role in ("wages", "production_taxes"):
                    items[leg.period, leg.role] += leg.amount
        return without_zeros(items)

    def balance_of_payments(self, residents):
        """From the residents' own legs, where the view reads everyone else's."""
        lines = Counter()
        for leg in (leg for leg in self.legs if leg.agent in residents):
            if leg.type == "financial":
                lines[leg.period, "other_changes" if leg.other_change else "financial", leg.account] += leg.amount
                for period in range(leg.period, PERIODS):
                    lines[period, "position", leg.account] += leg.amount
            elif not leg.other_change:
                lines[leg.period, "current", leg.kind] -= leg.amount
        return without_zeros(lines)

    def sector_balances(self, residents):
        balances = Counter()
        for leg in (leg for leg in self.legs if leg.type in ("financial", "real")):
            sector = self.sector[leg.agent] if leg.agent in residents else "rest_of_world"
            for period in range(leg.period, PERIODS):
                balances[period, sector, leg.account] += leg.amount
        return without_zeros(balances)


def without_zeros(amounts):
    return {key: amount for key, amount in amounts.items() if amount}


def amounts_of(books, query):
    """The last column by the others."""
    rows = [tuple(row.values()) for row in books.arrow(query).to_pylist()]
    return {row[:-1]: Fraction(row[-1]) for row in rows}


def gdp_of(books):
    items = {*USES.values(), "net_exports", "gdp", "wages", "production_taxes"}
    rows = books.arrow("from national_accounts").to_pylist()
    return without_zeros({(row["period"], item): Fraction(row[item]) for row in rows for item in items})


def summed(parts):
    total = Counter()
    for key, amount in parts:
        total[key] += amount
    return without_zeros(total)


@pytest.fixture(scope="module", params=range(5 * EFFORT))
def world(request, tmp_path_factory):
    """Each has `regions`: the books and the residents of groups of countries that share out all of them."""
    seed = request.param
    world = World(seed, tmp_path_factory.mktemp("world") / "run" if seed % 2 else None)
    shuffled = world.draw.sample(COUNTRIES, 4)
    groups = [shuffled[:2], shuffled[2:3], shuffled[3:]]
    world.regions = [(world.books.region(country=group), world.residents(group)) for group in groups]
    world.whole = world.books, world.residents(COUNTRIES)
    return world


def test_each_regions_gdp_is_the_models_and_they_sum_to_the_worlds(world):
    found = [gdp_of(books) for books, _ in world.regions]
    assert found == [world.gdp(residents) for _, residents in world.regions]
    assert summed(item for gdp in found for item in gdp.items()) == gdp_of(world.books) != {}


def test_the_balance_of_payments_is_the_models_and_keeps_its_identities(world):
    for books, residents in [*world.regions, world.whole]:
        lines = amounts_of(books, "from balance_of_payments")
        assert lines == world.balance_of_payments(residents)

        def by_period(wanted, lines=lines):
            return summed((period, amount) for (period, account, _), amount in lines.items() if account == wanted)

        assert by_period("current") == by_period("financial")
        for period in range(PERIODS):
            for line in ("money", "bonds"):
                opening, closing = (lines.get((end, "position", line), 0) for end in (period - 1, period))
                changes = sum(lines.get((period, account, line), 0) for account in ("financial", "other_changes"))
                assert opening + changes == closing


def test_the_statement_sums_flows_and_takes_the_last_position(world):
    books, residents = world.regions[0]
    expected = summed(
        ((account, line), amount)
        for (period, account, line), amount in world.balance_of_payments(residents).items()
        if (period == 2 if account == "position" else period in (1, 2))
    )
    found = books.balance_of_payments((1, 2), exact=True)["amount"]
    assert {key: Fraction(amount) for key, amount in found.items()} == expected


def test_each_sectors_stocks_are_the_models_and_change_by_its_flows(world):
    for books, residents in world.regions:
        expected = world.sector_balances(residents)
        for closing in ("closing", "opening + transactions + other_changes"):
            found = amounts_of(books, f"select period, sector, account, {closing} from stock_flow")
            assert without_zeros(found) == expected
