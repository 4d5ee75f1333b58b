"""An economy of households, firms, banks, a government and a central bank, on any number of MPI ranks.

Every rank knows who works and banks where, and makes the same random draws. It reads and posts for its own agents only.
So the transactions, and their digest, do not depend on the number of ranks. A period is a month.
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sfc_ledger as sfc

Ids = NDArray[np.int64]

WAGE, BENEFIT = 2000, 800  # a month; the wage is the median
WAGE_SHARE, MATERIALS = 0.72, 0.4  # what firms plan to spend on each, as shares of last month's value added
CAPITAL_RATIO, DEPRECIATION = 6, 0.01  # capital is worth this many months of a firm's full payroll
EQUITY_RATIO, BANK_EQUITY_RATIO = 0.15, 0.08  # of capital, and of loans; what is earned beyond them is paid out
ALPHA1, ALPHA2 = 0.75, 0.04  # propensities to consume out of income and out of deposits
PUBLIC_SPENDING = 0.3  # as a share of the full payroll
INCOME_TAX, PRODUCTION_TAX = 0.2, 0.05
LOAN_RATE, POLICY_RATE, DEPOSIT_RATE = 0.008, 0.002, 0.001  # a month


class Payments:
    """Payments between customers of different banks, and the reserves that settle them at the end of the month."""

    def __init__(self, ledger: sfc.Ledger, banks: Ids, central_bank: int) -> None:
        self.ledger, self.central_bank = ledger, central_bank
        self.banks = np.append(banks, central_bank)
        self.bank_of = np.arange(len(self.banks))  # by agent id, a place in `banks`; a bank is its own bank
        self.due = np.zeros((len(self.banks),) * 2, np.int64)  # this rank's payments from bank to bank, in cents

    def open_accounts(self, places: Any) -> None:
        """Give the agents that were added last their banks."""
        self.bank_of = np.append(self.bank_of, places)

    def bank(self, customers: Any) -> Any:
        return self.banks[self.bank_of[customers]]

    def pay(self, kind: str, agents: Any, counterparties: Any, amounts: Any, *, agent_pays: bool = True) -> None:
        cents = self.ledger.to_units(amounts)
        self.ledger.post(kind, agents, counterparties, units=cents)
        payers, payees, cents = np.broadcast_arrays(self.bank_of[agents], self.bank_of[counterparties], cents)
        np.add.at(self.due, (payers, payees) if agent_pays else (payees, payers), cents)

    def clear(self) -> None:
        """Each bank pays each other bank its net debt. The central bank lends the reserves that it lacks."""
        ledger, cells = self.ledger, self.due.size
        due = ledger.sum(self.due.ravel(), by=np.arange(cells), groups=cells).reshape(self.due.shape)
        owed, self.due[:] = np.maximum(due - due.T, 0), 0
        borrowers = ledger.local(self.banks[:-1])
        interest = ledger.to_units(POLICY_RATE * -ledger.balance(borrowers, "advances"))
        shortfall = owed.sum(axis=1)[self.bank_of[borrowers]] + interest - ledger.units(borrowers, "reserves")
        ledger.post("advance", borrowers, self.central_bank, units=np.maximum(shortfall, 0))
        ledger.post("advance_interest", borrowers, self.central_bank, units=interest)
        for bank in ledger.local(self.banks):
            ledger.post("reserve_transfer", bank, self.banks, units=owed[self.bank_of[bank]])
        ledger.settle()
        spare = np.minimum(ledger.units(borrowers, "reserves"), -ledger.units(borrowers, "advances"))
        ledger.post("advance_repayment", borrowers, self.central_bank, units=spare)
        ledger.settle()

    def reconcile(self) -> None:
        """Each bank must owe exactly what its customers hold. A payment that missed the clearing would show here."""
        ledger, own = self.ledger, self.ledger.owns(self.banks)
        customers = ledger.local(np.setdiff1d(ledger.agents(), self.banks))
        for account in ("deposits", "loans"):
            held = ledger.sum(ledger.balance(customers, account), by=self.bank_of[customers], groups=len(self.banks))
            ledger.reconcile(self.banks[own], account, -held[own])


class Economy:
    def __init__(self, ledger: sfc.Ledger, households: int, firms: int, banks: int, seed: int) -> None:
        self.ledger, self.random = ledger, np.random.default_rng(seed)
        self.banks = ledger.add_agents("banks", banks, names=[f"bank {number + 1}" for number in range(banks)])
        self.central_bank = ledger.add_agent("central_bank", name="central bank")
        self.government = ledger.add_agent("government", name="government")
        self.households = ledger.add_agents("households", households)
        self.firms = ledger.add_agents("firms", firms)  # a failed firm's successor takes its place in this array
        self.payments = Payments(ledger, self.banks, self.central_bank)
        self.payments.open_accounts(banks)  # the government banks with the central bank
        self.payments.open_accounts(self.random.integers(banks, size=households))
        self.payments.open_accounts(self.random.integers(banks, size=(2, firms)).min(axis=0))  # the first lend most

        self.employer = np.arange(households) % firms  # a place in `firms`
        self.seniority = np.arange(households) / households  # the highest is laid off first
        self.wage = np.round(WAGE * self.random.lognormal(0, 0.3, households), 2)
        self.payroll = np.bincount(self.employer, self.wage)  # with everyone at work
        self.value_added = 1.2 * self.payroll  # of the month before
        self.appeal = np.ones(firms)  # to buyers
        self.shareholders = self.households[: max(households // 100, 1)]
        self.own_households = ledger.owns(self.households)

    def open_books(self) -> None:
        ledger, bank = self.ledger, self.payments.bank
        households, own = self.households[self.own_households], ledger.owns(self.firms)
        firms, capital = self.firms[own], CAPITAL_RATIO * self.payroll[own]
        ledger.post("opening_deposits", households, bank(households), 5 * self.wage[self.own_households])
        ledger.post("opening_fixed_capital", firms, None, capital)
        ledger.post("opening_loans", firms, bank(firms), (1 - EQUITY_RATIO) * capital)
        ledger.settle()
        banks = ledger.local(self.banks)
        gap = BANK_EQUITY_RATIO * ledger.balance(banks, "loans") - ledger.net_worth(banks)
        ledger.post("opening_reserves", banks, self.central_bank, gap.clip(0))
        ledger.post("opening_advances", banks, self.central_bank, (-gap).clip(0))
        ledger.settle()
        central_bank = ledger.local([self.central_bank])
        ledger.post("opening_bills", central_bank, self.government, (-ledger.net_worth(central_bank)).clip(0))

    def step(self) -> None:
        self.appeal = self.appeal**0.95 * self.random.lognormal(0, 0.1, len(self.firms))
        employed = self.seniority < np.maximum(WAGE_SHARE * self.value_added / self.payroll, 0.8)[self.employer]
        self.spend_public_money(employed)
        self.produce(employed)
        self.consume()
        self.close_firms_accounts()
        failures = self.replace_failed_firms()
        self.pay_out_bank_profits()
        self.payments.clear()
        self.payments.reconcile()
        self.ledger.record("economy", {"unemployment": 1 - employed.mean(), "failures": failures})

    def sellers(self, count: int) -> Ids:
        weights = self.appeal * self.payroll
        return self.firms[self.random.choice(len(self.firms), count, p=weights / weights.sum())]

    def borrow_for(self, firms: Ids, spending: Any) -> None:
        shortfall = self.ledger.to_units(spending) - self.ledger.units(firms, "deposits")
        self.ledger.post("loan", firms, self.payments.bank(firms), units=np.maximum(shortfall, 0))

    def spend_public_money(self, employed: NDArray[np.bool_]) -> None:
        """The government pays from its deposits at the central bank, which buys the bills that refill them."""
        ledger, government, pay = self.ledger, self.government, self.payments.pay
        purchases = round(PUBLIC_SPENDING * self.payroll.sum())
        shortfall = max(purchases + BENEFIT * (~employed).sum() - ledger.total("deposits", "government"), 0)
        ledger.post("bill_purchase", ledger.local([self.central_bank]), government, shortfall)
        ledger.settle()
        if ledger.owns(government):
            pay("government_consumption", government, self.firms, ledger.split(purchases, self.appeal * self.payroll))
        unemployed = self.households[self.own_households & ~employed]
        pay("unemployment_benefit", unemployed, government, BENEFIT, agent_pays=False)
        ledger.settle()

    def produce(self, employed: NDArray[np.bool_]) -> None:
        """Firms borrow what they lack for the month's wages, materials and the capital that wears out."""
        ledger, pay, own = self.ledger, self.payments.pay, self.ledger.owns(self.firms)
        firms, workers = self.firms[own], employed & own[self.employer]
        wage_bill = np.bincount(self.employer, self.wage * employed)[own]
        materials = np.round(MATERIALS * self.value_added[own].clip(0), 2)
        worn = np.round(DEPRECIATION * ledger.balance(firms, "fixed_capital"), 2)
        self.borrow_for(firms, wage_bill + materials + worn)
        pay("wages", self.firms[self.employer[workers]], self.households[workers], self.wage[workers])
        pay("intermediate_consumption", firms, np.roll(self.firms, 1)[own], materials)  # each has one supplier
        pay("investment", firms, self.sellers(len(self.firms))[own], worn)
        ledger.post("depreciation", firms, None, worn)
        ledger.settle()

    def consume(self) -> None:
        ledger, pay, households = self.ledger, self.payments.pay, self.households[self.own_households]
        deposits, wages = ledger.balance(households, "deposits"), ledger.balance(households, "wage_income")
        ledger.post("deposit_interest", households, self.payments.bank(households), DEPOSIT_RATE * deposits)
        pay("income_tax", households, self.government, INCOME_TAX * wages)
        ledger.settle()
        budget = ALPHA1 * ledger.net_income(households) + ALPHA2 * ledger.balance(households, "deposits")
        pay("consumption", households, self.sellers(len(self.households))[self.own_households], budget)
        ledger.settle()

    def close_firms_accounts(self) -> None:
        """Firms pay tax, interest and dividends, and repay loans with all that is left."""
        ledger, pay, own = self.ledger, self.payments.pay, self.ledger.owns(self.firms)
        firms, banks = self.firms[own], self.payments.bank(self.firms[own])
        value_added = ledger.balance(firms, "sales") - ledger.balance(firms, "intermediate_consumption")
        tax = np.round(PRODUCTION_TAX * value_added.clip(0), 2)
        interest = np.round(LOAN_RATE * -ledger.balance(firms, "loans"), 2)
        surplus = ledger.net_worth(firms) - tax - interest - EQUITY_RATIO * ledger.balance(firms, "fixed_capital")
        dividends = np.round(surplus.clip(0), 2)
        self.borrow_for(firms, tax + interest + dividends)
        ledger.post("loan_interest", firms, banks, interest)
        pay("production_tax", firms, self.government, tax)
        pay("dividends", firms, self.shareholders[np.flatnonzero(own) % len(self.shareholders)], dividends)
        ledger.settle()
        repaid = np.minimum(ledger.units(firms, "deposits"), -ledger.units(firms, "loans"))
        ledger.post("loan_repayment", firms, banks, units=repaid)
        ledger.settle()
        self.value_added = ledger.sum(value_added, by=np.flatnonzero(own), groups=len(own))  # now known on all ranks

    def replace_failed_firms(self) -> int:
        """A bank writes off enough of an insolvent firm's debt for a new firm to take over its capital and the rest."""
        ledger, firms = self.ledger, self.ledger.local(self.firms)
        failed = firms[ledger.net_worth(firms) < 0]
        loss = EQUITY_RATIO * ledger.balance(failed, "fixed_capital") - ledger.net_worth(failed)
        ledger.post("loan_default", failed, self.payments.bank(failed), loss)
        is_failed = np.isin(self.firms, failed)
        places = np.flatnonzero(ledger.sum(is_failed, by=np.arange(len(is_failed)), groups=len(is_failed)))
        successors = ledger.add_agents("firms", len(places))
        self.payments.open_accounts(self.payments.bank_of[self.firms[places]])
        ledger.retire(self.firms[places], heir=successors)
        self.firms[places], self.appeal[places] = successors, 1
        return len(places)

    def pay_out_bank_profits(self) -> None:
        ledger, banks = self.ledger, self.ledger.local(self.banks)
        surplus = ledger.net_worth(banks) - BANK_EQUITY_RATIO * ledger.balance(banks, "loans")
        remitted = ledger.net_worth(ledger.local([self.central_bank]))
        for bank, dividends in zip(banks, surplus.clip(0), strict=True):
            shares = ledger.split(dividends, np.ones(len(self.shareholders)))
            self.payments.pay("dividends", bank, self.shareholders, shares)
        ledger.post("dividends", ledger.local([self.central_bank]), self.government, remitted)
        ledger.settle()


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


SERIES = """
select period as month, round(gdp)::bigint as gdp, round(100 * unemployment, 1) as unemployment, failures
from gdp join economy using (period)
order by period
"""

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
