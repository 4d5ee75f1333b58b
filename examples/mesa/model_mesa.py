"""A Mesa model: villagers buy from each other, borrow, have children and die. A period is a year."""

from argparse import ArgumentParser
from pathlib import Path

import mesa

import sfc_ledger as sfc

PURCHASES = 6  # by each villager in a year
LOAN_RATE, CREDIT_LIMIT = 0.05, 150
BIRTH_RATE = 0.055  # a year, from the age of 20 to 39


class Villager(mesa.Agent):  # type: ignore[misc]  # Mesa ships no types
    """Holds no money of its own: `account` is its id in the ledger."""

    def __init__(self, model: "Village", age: int, family: int | None = None) -> None:
        super().__init__(model)
        self.ledger: sfc.Ledger = model.ledger
        self.bank: int = model.bank
        self.age = age
        self.family: int = self.unique_id if family is None else family
        self.account = self.ledger.add_agent(
            "households",
            name=f"villager {self.unique_id}",
            attributes={"family": self.family, "born": self.ledger.period - age},
        )

    @property
    def deposits(self) -> float:
        return float(self.ledger.balance(self.account, "deposits"))

    @property
    def debt(self) -> float:
        return float(-self.ledger.balance(self.account, "loans"))

    def shop(self) -> None:
        seller = self.random.choice(self.model.sellers)
        price = round(self.random.uniform(5, 25) + 0.05 * self.deposits, 2)
        if seller is self or self.ledger.try_post("purchase", self.account, seller.account, price):
            return
        shortfall = price - self.deposits
        if self.debt + shortfall <= CREDIT_LIMIT:
            with self.ledger.atomic():  # no loan without the purchase
                self.ledger.post("loan", self.account, self.bank, shortfall)
                self.ledger.post("purchase", self.account, seller.account, price)

    def service_debt(self) -> None:
        self.ledger.post("capitalised_interest", self.account, self.bank, LOAN_RATE * self.debt)
        self.ledger.post("loan_repayment", self.account, self.bank, min(self.debt, self.deposits))

    def grow_older(self) -> None:
        self.age += 1
        if 20 <= self.age < 40 and self.random.random() < BIRTH_RATE:
            child = Villager(self.model, age=0, family=self.family)
            self.ledger.post("gift", self.account, child.account, 0.25 * self.deposits)
        if self.random.random() < 0.25 * (self.age / 100) ** 5:
            self.die()

    def die(self) -> None:
        """The bank takes what it is owed and loses the rest. What is left goes to a relative, or else to the bank."""
        self.remove()
        self.ledger.post("loan_repayment", self.account, self.bank, min(self.debt, self.deposits))
        self.ledger.post("loan_default", self.account, self.bank, self.debt)
        relatives = (other.account for other in self.model.agents if other.family == self.family)
        self.ledger.retire(self.account, heir=next(relatives, self.bank))


class Village(mesa.Model):  # type: ignore[misc]
    def __init__(self, ledger: sfc.Ledger, villagers: int, seed: int) -> None:
        super().__init__(rng=seed)
        self.ledger = ledger
        self.bank = ledger.add_agent("banks", name="the bank")
        for _ in range(villagers):
            villager = Villager(self, age=self.random.randrange(70))
            ledger.post("opening_deposits", villager.account, self.bank, 100)
        ledger.close_period()

    def step(self) -> None:
        self.sellers = list(self.agents)
        for _ in range(PURCHASES):
            self.agents.shuffle_do("shop")
        self.agents.do("service_debt")
        self.agents.shuffle_do("grow_older")
        self.ledger.record("village", {"population": len(self.agents)})
        self.ledger.close_period()


def run(folder: str | Path | None = None, *, villagers: int = 200, years: int = 50, seed: int = 1) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        village = Village(ledger, villagers, seed)
        for _ in range(years):
            village.step()
    return ledger.books()


DECADES = """
select (period + 9) // 10 as decade, round(avg(population))::integer as population,
       sum((select count(*) from agent_lifetimes where entered = period))::integer as births,
       sum((select count(*) from agent_lifetimes where retired = period))::integer as deaths,
       sum(gdp) as gdp
from gdp join village using (period)
group by decade order by decade
"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print(books.sql(DECADES).to_string(index=False), end="\n\n")
    print(books.revaluation_matrix((1, -1)), books.balance_sheet_matrix(), books.audit(), sep="\n\n")
