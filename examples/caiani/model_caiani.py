"""The accounts of Caiani et al. (2016): many banks, amortising loans, vintages of capital, and bankruptcies.

The behaviour is simpler than theirs, and the results do not replicate their paper. A period is a quarter. The
transactions are the same on any number of MPI ranks.
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import sfc_ledger as sfc

if TYPE_CHECKING:
    from mpi4py.MPI import Comm

Ids = NDArray[np.int64]
Floats = NDArray[np.float64]

HOUSEHOLDS, CIVIL_SERVANTS, CONSUMPTION_FIRMS, CAPITAL_FIRMS, BANKS = 8_000, 1_360, 100, 20, 10
LIFE = 20  # quarters, of a loan and of a machine
WAGE, BENEFIT, TAX = 5, 2, 0.18
ALPHA1, ALPHA2 = 0.385, 0.25  # the shares of income and of deposits that households spend
LOAN_RATE, DEPOSIT_RATE, BILL_RATE, ADVANCE_RATE = 0.0075, 0.002, 0.0025, 0.005
CAPITAL_RATIO, RESERVE_RATIO = 0.08, 0.08  # that banks aim for, as shares of their loans and of their deposits
PAYOUT, FIRE_SALE_PRICE = 0.9, 0.5  # as shares of profit after tax, and of the book value of capital


class Economy:
    """A rank's arrays have a value for each of its own agents. Those named `all_` have everyone's."""

    def __init__(self, ledger: sfc.Ledger, seed: int) -> None:
        self.ledger, self.draws = ledger, sfc.Draws(seed)
        self.central_bank, self.government = ledger.add_agent("central_bank"), ledger.add_agent("government")
        self.all_banks = ledger.add_agents("banks", BANKS)
        makers = ledger.add_agents("capital_firms", CAPITAL_FIRMS)
        self.firms = ledger.local(np.concatenate([makers, ledger.add_agents("consumption_firms", CONSUMPTION_FIRMS)]))
        self.all_households = ledger.add_agents("households", HOUSEHOLDS)
        self.fund = ledger.add_agent("households", name="the households' fund")  # through which they own all firms
        self.banks, self.households = ledger.local(self.all_banks), ledger.local(self.all_households)
        self.customers = np.concatenate([self.firms, self.households])

        self.makes_machines = ledger.sector_of(self.firms) == "capital_firms"
        self.productivity = np.where(self.makes_machines, 2, 6.4)
        self.price = np.where(self.makes_machines, 1.075, 1.32) * WAGE / self.productivity
        self.expected_sales = np.where(self.makes_machines, 100.0, 320.0)

    def open_books(self) -> None:
        """Each firm has a loan, and each consumption firm 20 machines, from each of the last 20 quarters."""
        ledger, firms, users = self.ledger, self.firms, self.firms[~self.makes_machines]
        ledger.set_bank("deposits", self.customers, self.draws.choice("bank", self.customers, options=self.all_banks))
        ledger.set_bank("deposits", [self.fund, self.government], [self.all_banks[0], self.central_bank])
        for holders, deposits in ((firms, 250), (self.households, 10)):
            ledger.post("opening_deposits", holders, ledger.bank_of("deposits", holders), deposits)
        for age in range(LIFE):
            left, lenders = 1 - age / LIFE, self.draws.choice("first lender", firms, age, options=self.all_banks)
            owed, terms = left * np.where(self.makes_machines, 6, 50), {"due": LIFE - age}
            ledger.post("opening_loans", firms, lenders, owed, ref=-age, terms=terms | {"rate": LOAN_RATE})
            ledger.post("opening_fixed_capital", users, None, left * 54, quantity=20, ref=-age, terms=terms)
        ledger.settle()
        equity = CAPITAL_RATIO * ledger.balance(self.banks, "loans")
        ledger.post("opening_bills", self.banks, self.government, equity - ledger.net_worth(self.banks))

    def step(self) -> None:
        machines = self.ledger.positions("fixed_capital")
        old_loans = self.ledger.positions("loans")
        workers, investment = self.plan(machines)
        self.borrow(workers * WAGE + investment + old_loans.sum_by_agent(self.firms, self.instalments(old_loans)))
        unemployment = self.hire(workers)
        self.produce(machines)
        self.trade(investment)
        defaulters = self.service_debts(old_loans)
        self.pay_interest()
        self.pay_taxes_and_dividends(defaulters)
        failures = {"firm_failures": self.wind_up_firms(defaulters), "bank_failures": self.bail_in_banks()}
        self.balance_accounts()
        self.ledger.record("economy", {"unemployment": unemployment, **failures})

    def instalments(self, positions: sfc.Positions) -> Floats:
        """Loans are repaid, and machines written off, in equal parts until they are due."""
        return np.asarray(positions.amount / (positions.terms["due"] - self.ledger.period + 1))

    def in_stock(self) -> Floats:
        goods = self.ledger.positions("inventories")
        return goods.sum_by_agent(self.firms, goods.quantity)

    def plan(self, machines: sfc.Positions) -> tuple[Ids, Floats]:
        """The workers that each firm wants, and what it wants to spend on machines, to use them at 80%."""
        wanted = (1.1 * self.expected_sales - self.in_stock()).clip(0)
        capacity = machines.sum_by_agent(self.firms, machines.quantity)
        output = np.where(self.makes_machines, wanted, np.minimum(wanted, capacity))
        new_machines = (capacity / LIFE + 0.05 * (self.expected_sales / 0.8 - capacity)).clip(0)
        workers = np.ceil(output / self.productivity).astype(np.int64)
        return workers, np.where(self.makes_machines, 0, 2.7 * new_machines)

    def borrow(self, spending: Floats) -> None:
        """A bank quotes the mean rate of its loan book, or more if it lacks capital. A firm asks two banks."""
        ledger, firms, banks, period = self.ledger, self.firms, self.banks, self.ledger.period
        book = ledger.positions("loans", counterparties=banks)
        lent = book.sum_by_counterparty(banks, book.amount)
        earned = book.sum_by_counterparty(banks, book.amount * book.terms["rate"])
        mean_rate = np.divide(earned, lent, out=np.full(len(banks), LOAN_RATE), where=lent > 0)
        lacks_capital = ledger.net_worth(banks) < CAPITAL_RATIO * lent
        rates = ledger.gather(banks, {"rate": mean_rate * np.where(lacks_capital, 1.1, 0.95)})["rate"]

        lender = self.cheaper_of_two("lender", firms, rates)
        shortfall = (spending - ledger.balance(firms, "deposits")).clip(0)
        debt = -ledger.balance(firms, "loans")
        leverage = debt / np.maximum(debt + ledger.net_worth(firms), 1)
        granted = np.where(self.draws.uniform("credit", firms, period) > 0.3 * leverage, shortfall, 0)
        terms = {"rate": rates[lender], "due": period + LIFE}
        ledger.post("loan", firms, self.all_banks[lender], granted, ref=period, terms=terms)

    def cheaper_of_two(self, purpose: str, buyers: Ids, prices: Floats) -> Ids:
        """Each buyer's choice, as a place in `prices`."""
        first, second = (
            self.draws.integers(f"{purpose} {look}", buyers, self.ledger.period, high=len(prices)) for look in "AB"
        )
        return np.asarray(np.where(prices[first] <= prices[second], first, second))

    def hire(self, workers: Ids) -> float:
        """Households queue for jobs. Returns the share that finds none."""
        ledger = self.ledger
        affordable = ledger.available_units(self.firms, "deposits") // ledger.to_units(WAGE)
        vacancies = ledger.gather(self.firms, {"count": np.minimum(workers, affordable)})
        employers = np.append([self.government] * CIVIL_SERVANTS, np.repeat(vacancies["agent"], vacancies["count"]))
        employers = employers[:HOUSEHOLDS]
        queue = self.all_households[np.argsort(self.draws.uniform("queue", self.all_households, ledger.period // 8))]
        hired, jobless = np.split(queue, [len(employers)])
        is_own = ledger.owns(employers)
        ledger.post("wages", employers[is_own], hired[is_own], WAGE)
        ledger.post("unemployment_benefit", ledger.local(jobless), self.government, BENEFIT)
        ledger.post("public_services", ledger.local([self.government]), None, CIVIL_SERVANTS * WAGE)
        ledger.settle()
        return len(jobless) / HOUSEHOLDS

    def produce(self, machines: sfc.Positions) -> None:
        """Goods enter the inventories at the cost of their labour. A machine is scrapped when it is due."""
        ledger, wages = self.ledger, self.ledger.balance(self.firms, "wages")
        ledger.post("inventory_change", self.firms, None, wages, quantity=wages / WAGE * self.productivity)
        scrapped = machines.quantity * (machines.terms["due"] == ledger.period)
        ledger.post(
            "depreciation", machines.agent, None, self.instalments(machines), quantity=scrapped, ref=machines.ref
        )

    def trade(self, investment: Floats) -> None:
        """Firms buy this quarter's vintage of machines, and households shop. Sellers then book the cost of sales."""
        ledger, firms, households, is_maker = self.ledger, self.firms, self.households, self.makes_machines
        demand = np.zeros(len(firms))
        budgets = np.minimum(investment, ledger.balance(firms, "deposits"))[~is_maker]
        vintage = {"due": ledger.period + LIFE}
        demand[is_maker] = self.sell("investment", is_maker, firms[~is_maker], budgets, vintage)
        budgets = ALPHA1 * (1 - TAX) * ledger.net_income(households)
        budgets += ALPHA2 * (ledger.balance(households, "deposits") - TAX * ledger.net_income(households))
        demand[~is_maker] = self.sell("consumption", ~is_maker, households, budgets)

        share_sold = np.minimum(demand / np.maximum(self.in_stock(), 1e-6), 1)
        cost = ledger.balance(firms, "inventories")
        ledger.post("inventory_change", firms, None, -share_sold * cost, quantity=-share_sold * self.in_stock())
        self.expected_sales += 0.25 * (demand - self.expected_sales)
        change = 0.01 * self.draws.uniform("price", firms, ledger.period) * np.where(share_sold > 0.9, 1, -1)
        self.price = np.maximum(self.price * (1 + change), WAGE / self.productivity)

    def sell(
        self, kind: str, sells: NDArray[np.bool_], buyers: Ids, budgets: Floats, terms: dict[str, int] | None = None
    ) -> Floats:
        """A seller that runs short serves all of its buyers in proportion. Returns what this rank's were asked for."""
        ledger = self.ledger
        offers = ledger.gather(self.firms[sells], {"price": self.price[sells], "stock": self.in_stock()[sells]})
        chosen = self.cheaper_of_two(kind, buyers, offers["price"])
        prices = offers["price"][chosen]
        demand = ledger.sum(budgets / prices, by=chosen, groups=len(offers["agent"]))
        spent = budgets * np.minimum(offers["stock"] / np.maximum(demand, 1e-6), 1)[chosen]
        ledger.post(
            kind, buyers, offers["agent"][chosen], spent, quantity=spent / prices, ref=ledger.period, terms=terms
        )
        ledger.settle()
        return np.asarray(demand[ledger.owns(offers["agent"])])

    def service_debts(self, loans: sfc.Positions) -> Ids:
        """Returns the firms that have missed a payment."""
        debtors, lenders, interest = loans.agent, loans.counterparty, loans.amount * loans.terms["rate"]
        has_paid = self.ledger.try_post("loan_interest", debtors, lenders, interest, ref=loans.ref)
        has_paid &= self.ledger.try_post("loan_repayment", debtors, lenders, self.instalments(loans), ref=loans.ref)
        return np.unique(debtors[~has_paid])

    def pay_interest(self) -> None:
        """Bills and advances last for one quarter."""
        ledger, customers = self.ledger, self.customers
        interest = DEPOSIT_RATE * ledger.available(customers, "deposits")
        ledger.post("deposit_interest", customers, ledger.bank_of("deposits", customers), interest)
        bills, advances = ledger.positions("bills"), ledger.positions("advances")
        ledger.post("bill_interest", bills.agent, self.government, BILL_RATE * bills.amount)
        ledger.post("bill_purchase", bills.agent, self.government, units=-bills.units)
        ledger.post("advance_interest", advances.agent, self.central_bank, ADVANCE_RATE * advances.amount)
        ledger.post("advance_repayment", advances.agent, self.central_bank, units=advances.units)
        ledger.settle()

    def pay_taxes_and_dividends(self, defaulters: Ids) -> None:
        """A firm that lacks the money pays neither. Households share all dividends in proportion to their deposits."""
        ledger, households = self.ledger, self.households
        payers = np.concatenate([self.banks, np.setdiff1d(self.firms, defaulters)])
        profits, wealth = ledger.net_income(payers).clip(0), ledger.units(households, "deposits")
        central_bank = ledger.local([self.central_bank])
        ledger.post("transfer", central_bank, self.government, ledger.net_income(central_bank))
        ledger.try_post("income_tax", payers, self.government, TAX * profits)
        ledger.try_post("dividends", payers, self.fund, PAYOUT * (1 - TAX) * profits)
        shares = ledger.apportion_units(ledger.total_units("dividends"), households, wealth)
        ledger.post("dividend_share", households, self.fund, units=shares)
        ledger.settle()
        incomes = sum(
            ledger.balance(households, name) for name in ("wage_income", "dividend_income", "interest_income")
        )
        ledger.post("income_tax", households, self.government, TAX * incomes)
        ledger.settle()

    def wind_up_firms(self, defaulters: Ids) -> int:
        """A failed firm's lenders share its deposits and what households pay for its capital, and lose the rest."""
        ledger, households = self.ledger, self.households
        failed = np.union1d(defaulters, self.firms[ledger.net_worth(self.firms) < 0])
        owed = -ledger.balance(failed, "loans") - ledger.balance(failed, "deposits")
        sales = ledger.gather(
            failed, {"price": np.minimum(FIRE_SALE_PRICE * ledger.balance(failed, "fixed_capital"), owed)}
        )
        for firm, price in zip(sales["agent"], sales["price"].clip(0), strict=True):
            parts = ledger.apportion(price, households, ledger.available_units(households, "deposits"))
            ledger.post("fire_sale", households, firm, parts)
        ledger.settle()
        ledger.distribute("loan_repayment", failed, units=ledger.units(failed, "deposits"), over="loans")
        ledger.distribute("loan_default", failed, over="loans")
        return len(sales["agent"])

    def bail_in_banks(self) -> int:
        """An insolvent bank's depositors lose what it takes to restore its capital."""
        ledger = self.ledger
        failed = self.banks[ledger.net_worth(self.banks) < 0]
        loss = CAPITAL_RATIO * ledger.balance(failed, "loans") - ledger.net_worth(failed)
        ledger.distribute("bail_in", failed, loss, over="deposits")
        return int(ledger.sum(len(failed)))

    def balance_accounts(self) -> None:
        """Some customers change banks. Banks buy bills with their spare reserves, and the central bank the rest."""
        ledger, banks, period = self.ledger, self.banks, self.ledger.period
        leaving = self.customers[self.draws.uniform("switch", self.customers, period) < 0.05]
        ledger.set_bank("deposits", leaving, self.draws.choice("bank", leaving, period, options=self.all_banks))
        ledger.settle()
        spare = ledger.to_units(ledger.balance(banks, "reserves") + RESERVE_RATIO * ledger.balance(banks, "deposits"))
        issue = max(-ledger.total_units("deposits", "government"), 0)
        bought = min(issue, ledger.sum(spare.clip(0)))
        parts = ledger.apportion_units(bought, banks, spare.clip(0)) if bought else 0
        ledger.post("bill_purchase", banks, self.government, units=parts)
        ledger.post("bill_purchase", ledger.local([self.central_bank]), self.government, units=issue - bought)
        ledger.post("advance", banks, self.central_bank, units=(-spare).clip(0))


def run(
    folder: str | Path | None = None, *, comm: "Comm | None" = None, quarters: int = 40, seed: int = 1
) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder, comm=comm, deferred=True, periods_per_year=4, warm_up=1) as ledger:
        economy = Economy(ledger, seed)
        economy.open_books()
        ledger.close_period()
        for _ in range(quarters):
            economy.step()
            ledger.close_period()
    return ledger.books()


YEARS = """
select (period + 3) // 4 as year, round(sum(gdp))::bigint as gdp, round(100 * avg(unemployment), 1) as unemployment,
       sum(firm_failures)::integer as firm_failures, sum(bank_failures)::integer as bank_failures
from gdp join economy using (period)
group by year order by year
"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    parser.add_argument("--quarters", type=int, default=40, help="default: 40")
    parser.add_argument("--mpi", action="store_true", help="share the run among the ranks that mpiexec has started")
    arguments, world = parser.parse_args(), None
    if arguments.mpi:
        from mpi4py import MPI

        world = MPI.COMM_WORLD
    books = run(arguments.folder, comm=world, quarters=arguments.quarters)
    if world is None or world.rank == 0:
        print(books.sql(YEARS).to_string(index=False), end="\n\n")
        print(books.balance_sheet_matrix(), books.audit(), sep="\n\n")
        print("Digest:", books.digest())
