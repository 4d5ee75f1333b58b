"""Two countries with a floating exchange rate, on any number of MPI ranks. A period is a month.

Half of the South's firms borrow pesos at home, and half borrow dollars in the North, where interest is lower. While
dollars flow in, the peso holds. Then the North stops lending. The peso falls until trade pays for the interest, the
dollar debts grow in pesos, and the firms that owe them lose net worth and stop investing.
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

import sfc_ledger as sfc

FIRST_RATE, ADJUSTMENT = 10.0, 0.6  # pesos for a dollar, and how strongly an excess demand for dollars raises that
CAPITAL, DEBT, NEW_LOANS = 2000, 1000, 13  # of each firm, in pesos at the first rate; the last is a month's
INTEREST = {"peso": 0.01, "dollar": 0.005}
WAGES, IMPORT_SHARE, EXPORTS = 100, 0.2, 1.6  # pesos a firm; of spending; dollars a firm
INVESTMENT, LEAST_WORTH, DEPRECIATION = 0.05, 600, 0.005  # a firm invests this share of its net worth above the least
SUDDEN_STOP = 13  # the first month without new loans in dollars


class World:
    def __init__(self, ledger: sfc.Ledger, firms: int, seed: int) -> None:
        self.ledger, self.draws = ledger, sfc.Draws(seed)
        south, north = {"country": "South"}, {"country": "North"}
        borrows_in = np.resize(["peso", "dollar"], firms)
        self.all_firms = ledger.add_agents("firms", firms, attributes=south | {"borrows_in": borrows_in})
        self.all_workers = ledger.add_agents("households", firms, attributes=south)  # one for each firm
        ledger.add_agent("central_bank", attributes=south)
        ledger.add_agent("central_bank", attributes=north, currency="dollar")
        self.banks = {
            "peso": ledger.add_agent("banks", attributes=south),
            "dollar": ledger.add_agent("banks", attributes=north, currency="dollar"),
        }
        self.maker = ledger.add_agent("firms", attributes=north, currency="dollar")
        self.buyer = ledger.add_agent("households", attributes=north, currency="dollar")
        customers = np.concatenate([self.all_firms, self.all_workers, [self.maker, self.buyer]])
        for currency, bank in self.banks.items():
            ledger.set_bank("deposits", customers, bank, currency=currency)

        is_own = ledger.owns(self.all_firms)
        self.firms, self.staff = self.all_firms[is_own], self.all_workers[is_own]
        self.workers = ledger.local(self.all_workers)
        self.borrowers = {currency: self.firms[borrows_in[is_own] == currency] for currency in self.banks}
        self.bought: list[Any] = []  # the month's dollars, by exchange
        self.sold: list[Any] = []

    def open_books(self) -> None:
        ledger = self.ledger
        ledger.set_rates({"dollar": FIRST_RATE})
        ledger.post("opening_fixed_capital", self.firms, None, CAPITAL)
        for currency, firms in self.borrowers.items():
            ledger.post("opening_loans", firms, self.banks[currency], DEBT / ledger.rates[currency], currency=currency)

    def step(self) -> None:
        self.bought, self.sold = [], []
        self.invest()
        self.borrow_and_pay_interest()
        self.work_and_consume()
        self.export()

    def next_rate(self) -> float:
        """The dollar rises when more of it has been bought than sold."""
        bought, sold = (self.ledger.sum(np.concatenate(amounts)) for amounts in (self.bought, self.sold))
        return float(self.ledger.rates["dollar"] * (1 + ADJUSTMENT * (bought - sold) / (bought + sold)))

    def buy_dollars(self, agents: Any, dollars: Any) -> None:
        self.bought.append(self.ledger.exchange(agents, self.banks["peso"], sell="peso", buy=("dollar", dollars))[1])

    def sell_dollars(self, agents: Any, dollars: Any) -> Any:
        sold, pesos = self.ledger.exchange(agents, self.banks["peso"], sell=("dollar", dollars), buy="peso")
        self.sold.append(sold)
        return pesos

    def supplier(self, purpose: str, agents: Any) -> Any:
        return self.draws.choice(purpose, agents, self.ledger.period, options=self.all_firms)

    def invest(self) -> None:
        """`net_worth` values a debt in dollars at today's rate."""
        ledger, firms = self.ledger, self.firms
        spending = INVESTMENT * np.maximum(ledger.net_worth(firms) - LEAST_WORTH, 0)
        ledger.post("depreciation", firms, None, DEPRECIATION * ledger.balance(firms, "fixed_capital"))
        ledger.post("investment", firms, self.supplier("machines", firms), spending)

    def borrow_and_pay_interest(self) -> None:
        ledger = self.ledger
        for currency, bank in self.banks.items():
            loans = ledger.positions("loans", currency=currency)
            interest = INTEREST[currency] * loans.amount
            if currency == "dollar":
                self.buy_dollars(loans.agent, interest)
            ledger.post("loan_interest", loans.agent, bank, interest, currency=currency)
        ledger.post("loan", self.borrowers["peso"], self.banks["peso"], NEW_LOANS)
        if ledger.period < SUDDEN_STOP:
            dollars = NEW_LOANS / FIRST_RATE
            ledger.post("loan", self.borrowers["dollar"], self.banks["dollar"], dollars, currency="dollar")
            self.sell_dollars(self.borrowers["dollar"], dollars)

    def work_and_consume(self) -> None:
        ledger, workers = self.ledger, self.workers
        ledger.post("wages", self.firms, self.staff, WAGES)
        ledger.post("consumption", workers, self.supplier("goods", workers), (1 - IMPORT_SHARE) * WAGES)
        dollars = IMPORT_SHARE * WAGES / ledger.rates["dollar"]
        self.buy_dollars(workers, dollars)
        ledger.post("consumption", workers, self.maker, dollars, currency="dollar")

    def export(self) -> None:
        """The North spends the same in dollars each month, which buys more pesos as the peso falls."""
        ledger = self.ledger
        if ledger.owns(self.maker):
            ledger.post("wages", self.maker, self.buyer, EXPORTS * len(self.all_firms))
        sellers = self.all_firms if ledger.owns(self.buyer) else self.all_firms[:0]
        buyers = np.full(len(sellers), self.buyer)
        ledger.post("consumption", buyers, sellers, self.sell_dollars(buyers, EXPORTS), currency="peso")


NET_WORTH = """select b.period, 'borrowed in ' || a.borrows_in as firms,
       sum(b.balance) / count(distinct a.agent) as worth
from balance_sheet b join agents a using (agent)
where a.borrows_in is not null
group by all order by all"""


def run(
    folder: str | Path | None = None, *, comm: Any = None, firms: int = 1_000, months: int = 36, seed: int = 1
) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder, comm=comm, deferred=True, periods_per_year=12, warm_up=1) as ledger:
        ledger.add_view("mean_net_worth", NET_WORTH)
        title = "A firm's mean net worth, by the currency of its debt"
        ledger.add_figure(sfc.Figure(title=title, sql="from mean_net_worth", unit="currency units"))
        world = World(ledger, firms, seed)
        world.open_books()
        ledger.close_period()
        for _ in range(months):
            world.step()
            rate = world.next_rate()
            ledger.close_period()
            if ledger.period <= months:
                ledger.set_rates({"dollar": rate})
    return ledger.books()


def all_ranks() -> Any:
    """All the ranks that mpiexec started, or None where MPI is not installed."""
    try:
        from mpi4py import MPI
    except ImportError:
        return None
    return MPI.COMM_WORLD


SUMMARY = """select period as month, round(any_value(rate), 2) as pesos_a_dollar,
                    round(any_value(worth) filter (firms = 'borrowed in peso'))::integer as worth_of_peso_debtors,
                    round(any_value(worth) filter (firms = 'borrowed in dollar'))::integer as worth_of_dollar_debtors
             from mean_net_worth join currency_rates using (period)
             where currency = 'dollar' and period % 6 = 0 group by period order by period"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    for size, default in {"firms": 1_000, "months": 36, "seed": 1}.items():
        parser.add_argument(f"--{size}", type=int, default=default, help=f"default: {default}")
    arguments = parser.parse_args()
    if arguments.firms < 2:
        parser.error("there must be at least two firms, one for each currency.")
    comm = all_ranks()
    books = run(comm=comm, **vars(arguments))
    if comm is None or comm.rank == 0:
        print(books.sql(SUMMARY).to_string(index=False), end="\n\n")
        print(books.region(country="South").balance_of_payments(None), books.audit(), sep="\n\n")
        print("Digest:", books.digest())
