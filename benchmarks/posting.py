"""What agent-based models do most, on the banking chart. Prints the CPU seconds of the work, with its saving.

Usage: python posting.py JOB FOLDER
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import sfc_ledger as sfc

BANKS, FIRMS, WORKERS_PER_FIRM = 10, 500, 20
RANDOM = np.random.default_rng(0)

Work = Callable[[], None]


class Economy:
    def __init__(self, folder: Path) -> None:
        self.ledger = sfc.Ledger(sfc.Chart.banking(), folder / "run")
        self.ledger.add_agent("central_bank")
        self.banks = self.ledger.add_agents("banks", BANKS)
        self.firms = self.ledger.add_agents("firms", FIRMS)
        self.households = self.ledger.add_agents("households", FIRMS * WORKERS_PER_FIRM)
        for agents in (self.firms, self.households):
            self.ledger.set_bank("deposits", agents, self.banks[agents % BANKS])
            self.ledger.post("opening_deposits", agents, self.banks[agents % BANKS], 1_000_000)
        self.ledger.close_period()
        self.ledger.commit()


def payments(economy: Economy) -> Work:
    """500,000 purchases in 10 periods, each after the buyer's balance is read."""
    ledger, count = economy.ledger, 50_000
    buyers, sellers = RANDOM.choice(economy.households, count).tolist(), RANDOM.choice(economy.firms, count).tolist()
    purchases = list(zip(buyers, sellers, RANDOM.uniform(1, 100, count).tolist(), strict=True))

    def work() -> None:
        for _ in range(10):
            for buyer, seller, amount in purchases:
                if ledger.balance(buyer, "deposits") >= amount:
                    ledger.post("consumption", buyer, seller, amount)
            ledger.close_period()

    return work


def payroll(economy: Economy) -> Work:
    """For 40 periods, each firm pays its workers in one call."""
    ledger, staff = economy.ledger, RANDOM.permutation(economy.households).reshape(FIRMS, WORKERS_PER_FIRM)
    payrolls = list(zip(economy.firms.tolist(), staff, RANDOM.uniform(1, 100, staff.shape), strict=True))

    def work() -> None:
        for _ in range(40):
            for firm, workers, wages in payrolls:
                ledger.post("wages", firm, workers, wages)
            ledger.close_period()

    return work


def credit(economy: Economy) -> Work:
    """For 12 periods, each firm in turn borrows, and services its loans. One in 100 defaults, and is replaced."""
    ledger, firms, banks = economy.ledger, economy.firms.tolist(), economy.banks.tolist()
    defaults = (RANDOM.random((12, FIRMS)) < 0.01).tolist()

    def replace(firm: int, bank: int) -> int:
        ledger.distribute("loan_default", firm, over="loans")
        ledger.retire(firm, heir=bank)
        entrant = ledger.add_agent("firms")
        ledger.set_bank("deposits", entrant, bank)
        return entrant

    def work() -> None:
        for period in range(12):
            for place, firm in enumerate(firms):
                bank = banks[place % BANKS]
                ledger.post("loan", firm, bank, 100.0, ref=period, terms={"rate": 0.01})
                loans = ledger.positions("loans", firm)
                ledger.post(
                    "loan_interest", firm, loans.counterparty, loans.amount * loans.terms["rate"], ref=loans.ref
                )
                ledger.post("loan_repayment", firm, loans.counterparty, np.minimum(loans.amount, 12.5), ref=loans.ref)
                if defaults[period][place]:
                    firms[place] = replace(firm, bank)
            ledger.close_period()

    return work


if __name__ == "__main__":
    economy = Economy(Path(sys.argv[2]))
    timed = {job.__name__: job for job in (payments, payroll, credit)}[sys.argv[1]](economy)
    start = time.process_time()
    timed()
    economy.ledger.close()
    print(time.process_time() - start)
