"""An economy of households, firms, banks, a government and a central bank, on any number of MPI ranks.

A rank keeps arrays for its own agents only. Each draw depends on the agent and the month, and not on who makes it, so
the transactions and their digest are the same on any number of ranks. A period is a month.
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

import sfc_ledger as sfc

WAGE, BENEFIT, PURCHASES = 2000, 800, 600  # a month, for each household
WAGE_SHARE, MATERIALS = 0.72, 0.4  # what firms plan to spend on each, as shares of last month's value added
CAPITAL_RATIO, DEPRECIATION = 6, 0.01  # capital is worth this many months of a firm's full payroll
EQUITY_RATIO, BANK_EQUITY_RATIO = 0.15, 0.08  # of capital, and of loans; what is earned beyond them is paid out
ALPHA1, ALPHA2, INCOME_TAX = 0.75, 0.04, 0.2  # the shares of income and of deposits that are consumed
LOAN_RATE, POLICY_RATE = 0.008, 0.002  # a month


class Economy:
    def __init__(self, ledger: sfc.Ledger, households: int, firms: int, banks: int, seed: int) -> None:
        self.ledger, self.draws = ledger, sfc.Draws(seed)
        self.all_firms = range(firms)  # they are added first
        self.firms = ledger.local(ledger.add_agents("firms", firms))
        self.all_banks = ledger.add_agents("banks", banks, names=[f"bank {number + 1}" for number in range(banks)])
        self.central_bank, self.government = ledger.add_agent("central_bank"), ledger.add_agent("government")
        everyone = ledger.add_agents("households", households)
        self.banks, self.households = ledger.local(self.all_banks), ledger.local(everyone)
        self.population = households
        self.staff = everyone[ledger.owns(everyone % firms)]  # of this rank's firms
        self.employer = np.searchsorted(self.firms, self.staff % firms)
        self.wage = np.round(WAGE * np.exp(0.3 * self.draws.normal("wage", self.staff)), 2)
        self.payroll = np.bincount(self.employer, self.wage, len(self.firms))  # with everyone at work
        self.value_added = 1.2 * self.payroll  # of the month before

    def pick(self, purpose: str, agents: Any, options: Any) -> Any:
        return self.draws.choice(purpose, agents, self.ledger.period, options=options)

    def open_books(self) -> None:
        """A firm owes its own bank and perhaps another, and each household owns a share in a firm and in a bank."""
        ledger, firms, households, banks = self.ledger, self.firms, self.households, self.all_banks
        for customers in (firms, households):
            ledger.set_bank("deposits", customers, self.pick("bank", customers, banks))
        ledger.set_bank("deposits", self.government, self.central_bank)
        ledger.post("opening_deposits", households, ledger.bank_of("deposits", households), 5 * WAGE)
        ledger.post("opening_shares", households, self.pick("firm's share", households, self.all_firms), 1)
        ledger.post("opening_shares", households, self.pick("bank's share", households, banks), 1)
        ledger.post("opening_fixed_capital", firms, None, capital := CAPITAL_RATIO * self.payroll)
        for lenders in (ledger.bank_of("deposits", firms), self.pick("second lender", firms, banks)):
            ledger.post("opening_loans", firms, lenders, (1 - EQUITY_RATIO) * capital / 2)
        ledger.settle()
        ledger.post("opening_reserves", self.banks, self.central_bank, -self.spare_equity(self.banks))

    def step(self) -> None:
        self.produce()
        self.consume()
        self.pay_owners_and_lenders()
        failures = self.write_down_debts()
        self.balance_accounts()
        unemployment = self.ledger.total("benefits") / BENEFIT / self.population
        self.ledger.record("economy", {"unemployment": unemployment, "failures": failures})

    def spare_equity(self, banks: Any) -> Any:
        return self.ledger.net_worth(banks) - BANK_EQUITY_RATIO * self.ledger.balance(banks, "loans")

    def borrow_for(self, spending: Any) -> None:
        shortfall = self.ledger.to_units(spending) - self.ledger.units(self.firms, "deposits")
        self.ledger.post("loan", self.firms, self.ledger.bank_of("deposits", self.firms), units=shortfall.clip(0))

    def produce(self) -> None:
        """Firms borrow what they lack for the month's wages, materials and the capital that wears out."""
        ledger, firms = self.ledger, self.firms
        jobs = np.maximum(WAGE_SHARE * self.value_added / self.payroll, 0.8)  # as a share of the staff
        wages = self.wage * (self.draws.uniform("seniority", self.staff) < jobs[self.employer])
        materials = np.round(MATERIALS * self.value_added.clip(0), 2)
        worn = np.round(DEPRECIATION * ledger.balance(firms, "fixed_capital"), 2)
        self.borrow_for(np.bincount(self.employer, wages, len(firms)) + materials + worn)
        ledger.post("wages", firms[self.employer], self.staff, wages)
        ledger.post("intermediate_consumption", firms, self.pick("supplier", firms, self.all_firms), materials)
        ledger.post("investment", firms, self.pick("builder", firms, self.all_firms), worn)
        ledger.post("depreciation", firms, None, worn)
        if ledger.owns(self.government):
            order = PURCHASES * self.population / len(self.all_firms)
            ledger.post("government_consumption", self.government, self.all_firms, order)
        ledger.settle()

    def consume(self) -> None:
        ledger, households = self.ledger, self.households
        wages = ledger.balance(households, "wage_income")
        ledger.post("unemployment_benefit", households[wages == 0], self.government, BENEFIT)
        ledger.post("income_tax", households, self.government, INCOME_TAX * wages)
        budget = ALPHA1 * ledger.net_income(households) + ALPHA2 * ledger.balance(households, "deposits")
        ledger.post("consumption", households, self.pick("shop", households, self.all_firms), budget)
        ledger.settle()

    def pay_owners_and_lenders(self) -> None:
        """After interest and dividends, all that a firm has left goes to its lenders."""
        ledger, firms, loans = self.ledger, self.firms, self.ledger.positions("loans")
        self.value_added = ledger.balance(firms, "sales") - ledger.balance(firms, "intermediate_consumption")
        interest = np.round(LOAN_RATE * loans.amount, 2)
        due = np.bincount(np.searchsorted(firms, loans.agent), interest, len(firms))
        surplus = ledger.net_worth(firms) - due - EQUITY_RATIO * ledger.balance(firms, "fixed_capital")
        self.borrow_for(due + (dividends := np.round(surplus.clip(0), 2)))
        ledger.post("loan_interest", loans.agent, loans.counterparty, interest)
        ledger.distribute("dividends", firms, dividends, over="shares")
        ledger.distribute("loan_repayment", firms, units=ledger.units(firms, "deposits"), over="loans")

    def write_down_debts(self) -> int:
        """An insolvent firm's lenders share a loss that restores its equity."""
        ledger = self.ledger
        failed = self.firms[ledger.net_worth(self.firms) < 0]
        loss = EQUITY_RATIO * ledger.balance(failed, "fixed_capital") - ledger.net_worth(failed)
        ledger.distribute("loan_default", failed, loss, over="loans")
        return int(ledger.sum(len(failed)))

    def balance_accounts(self) -> None:
        """Banks pay out their profits, and borrow the reserves that they lack. The central bank buys the deficit."""
        ledger, banks, central_bank = self.ledger, self.banks, self.central_bank
        ledger.distribute("dividends", banks, self.spare_equity(banks).clip(0), over="shares")
        ledger.post("advance_interest", banks, central_bank, POLICY_RATE * -ledger.balance(banks, "advances"))
        lacking = np.maximum(-ledger.units(banks, "reserves"), ledger.units(banks, "advances"))  # negative repays
        ledger.post("advance", banks, central_bank, units=lacking)
        deficit = max(-ledger.total_units("deposits", "government"), 0)
        ledger.post("bill_purchase", ledger.local([central_bank]), self.government, units=deficit)


def run(
    folder: str | Path | None = None,
    *,
    comm: Any = None,
    households: int = 100_000,
    firms: int = 1_000,
    banks: int = 5,
    months: int = 12,
    seed: int = 1,
) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder, comm=comm, deferred=True, periods_per_year=12, warm_up=1) as ledger:
        economy = Economy(ledger, households, firms, banks, seed)
        economy.open_books()
        ledger.close_period()
        for _ in range(months):
            economy.step()
            ledger.close_period()
    return ledger.books()


def world() -> Any:
    """All the ranks that mpiexec started, or None where MPI is not installed."""
    try:
        from mpi4py import MPI
    except ImportError:
        return None
    return MPI.COMM_WORLD


SERIES = """select period as month, round(gdp)::bigint as gdp, round(100 * unemployment, 1) as unemployment, failures
            from gdp join economy using (period) order by period"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    for size, default in {"households": 100_000, "firms": 1_000, "banks": 5, "months": 12, "seed": 1}.items():
        parser.add_argument(f"--{size}", type=int, default=default, help=f"default: {default}")
    arguments = parser.parse_args()
    if not arguments.households >= arguments.firms >= arguments.banks >= 1:
        parser.error("there must be a bank, at least as many firms as banks, and at least as many households as firms.")
    comm = world()
    books = run(comm=comm, **vars(arguments))
    if comm is None or comm.rank == 0:
        print(books.sql(SERIES).to_string(index=False), end="\n\n")
        print(books.who_to_whom(), books.balance_sheet_matrix(), books.audit(), sep="\n\n")
        print("Digest:", books.digest())
