"""Work on positions and banks. Each job prints seconds, or bytes.

Usage: python claims.py JOB COUNT
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

import sfc_ledger as sfc

BANKS, PER_FIRM, SINGLE_POSTS = 20, 10, 50_000
RANDOM = np.random.default_rng(0)


def economy(firms: int, chart: sfc.Chart | None = None) -> tuple[sfc.Ledger, Any, Any]:
    ledger = sfc.Ledger(chart or sfc.Chart.banking())
    ledger.add_agent("central_bank")
    banks, ids = ledger.add_agents("banks", BANKS), ledger.add_agents("firms", firms)
    if chart is None:
        ledger.set_bank("deposits", ids, RANDOM.choice(banks, firms))
    return ledger, banks, ids


def lend(ledger: sfc.Ledger, banks: Any, firms: Any, terms: Any) -> sfc.Ledger:
    for ref in range(PER_FIRM):
        ledger.post("loan", firms, RANDOM.choice(banks, len(firms)), 100, ref=ref, terms=terms)
    ledger.close_period()
    ledger.commit()
    return ledger


def with_loans(count: int) -> tuple[sfc.Ledger, Any, Any]:
    ledger, banks, firms = economy(count // PER_FIRM)
    return lend(ledger, banks, firms, {"rate": 0.01, "due": 12}), banks, firms


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interest(count: int) -> float:
    ledger = with_loans(count)[0]

    def work() -> None:
        loans = ledger.positions("loans")
        ledger.post("loan_interest", loans.agent, loans.counterparty, loans.amount * loans.terms["rate"], ref=loans.ref)

    return seconds(work)


def turnover(count: int) -> float:
    """A tenth as many new loans, and as many old ones repaid, both in random order."""
    ledger, banks, firms = with_loans(count)
    due = ledger.positions("loans")[RANDOM.permutation(count)[: count // 10]]
    borrowers, lenders = RANDOM.permutation(firms), RANDOM.choice(banks, len(firms))

    def work() -> None:
        ledger.post("loan", borrowers, lenders, 100, ref=PER_FIRM, terms={"rate": 0.02, "due": 24})
        ledger.post("loan_repayment", due.agent, due.counterparty, units=due.units, ref=due.ref)

    return seconds(work)


def memory(count: int) -> float:
    """Bytes a position, without terms, where a period can be undone. The same posts without positions are taken off."""
    used = []
    for chart in (None, sfc.Chart.standard()):
        ledger = sfc.Ledger(chart or sfc.Chart.banking(), deferred=True)
        bank, firms = ledger.add_agent("banks"), ledger.add_agents("firms", count // PER_FIRM)
        tracemalloc.start()
        for ref in range(PER_FIRM):
            ledger.post("opening_loans", firms, bank, 100, ref=ref)
        ledger.close_period()
        ledger.commit()
        used.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    return (used[0] - used[1]) / count


def singly(ledger: sfc.Ledger, rows: list[tuple[int, int, int]]) -> float:
    def work() -> None:
        for agent, bank, ref in rows:
            ledger.post("loan", agent, bank, 1.5, ref=ref)

    return seconds(work) / len(rows)


def single(count: int, chart: sfc.Chart | None = None, new: bool = False) -> float:
    """One post to a random one of so many loans."""
    ledger, banks, firms = economy(count // PER_FIRM, chart)
    lenders = banks[firms % BANKS]
    for ref in range(PER_FIRM):
        ledger.post("loan", firms, lenders, 100, ref=ref)
    ledger.close_period()
    ledger.commit()
    chosen = RANDOM.integers(0, len(firms), SINGLE_POSTS)
    refs = PER_FIRM + np.arange(SINGLE_POSTS) if new else RANDOM.integers(0, PER_FIRM, SINGLE_POSTS)
    return singly(ledger, list(zip(firms[chosen].tolist(), lenders[chosen].tolist(), refs.tolist(), strict=True)))


def single_new(count: int) -> float:
    return single(count, new=True)


def single_plain(count: int) -> float:
    return single(count, sfc.Chart.standard())


def clearing(count: int) -> float:
    """A settlement among so many customers, after a thousand payments."""
    ledger, banks, firms = economy(count)
    ledger.post("loan", firms, banks[0], 100)
    ledger.settle()
    ledger.post("intermediate_consumption", firms[:1000], firms[-1000:], 1)
    return seconds(ledger.settle)


if __name__ == "__main__":
    jobs = (interest, turnover, memory, single, single_new, single_plain, clearing)
    print({job.__name__: job for job in jobs}[sys.argv[1]](int(sys.argv[2])))
