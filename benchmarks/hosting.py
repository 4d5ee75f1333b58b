"""What a model inside another framework does.

Usage: python hosting.py try_post KIND FORM
       mpiexec -n 2 python hosting.py adopt AGENTS MOVERS
       mpiexec -n 2 python hosting.py periods dealt|placed
"""

import sys
import time
from collections.abc import Callable

import numpy as np

import sfc_ledger as sfc

BANKS, FIRMS, HOUSEHOLDS, PURCHASES = 10, 1_000, 100_000, 100_000
RANDOM = np.random.default_rng(0)


def lenders(ledger: sfc.Ledger, households: np.ndarray) -> np.ndarray:
    return np.asarray(ledger.agents("banks")[(households + 1) % BANKS])


def economy(ledger: sfc.Ledger, count: int) -> tuple[sfc.Ledger, np.ndarray, np.ndarray]:
    """Each household has deposits at one bank, and a loan with terms from another."""
    ledger.add_agent("central_bank")
    banks, firms = ledger.add_agents("banks", BANKS), ledger.add_agents("firms", FIRMS)
    households = ledger.add_agents("households", count)
    customers, own = ledger.local(np.concatenate([firms, households])), ledger.local(households)
    ledger.set_bank("deposits", customers, banks[customers % BANKS])
    ledger.post("loan", own, lenders(ledger, own), 1_000_000, terms={"rate": 0.01})
    ledger.close_period()
    ledger.commit()
    return ledger, firms, households


def try_post(kind: str, form: str) -> None:
    """Prints CPU time as a ratio to `post`, if all rows fit and if a random half ask for more than anyone has."""
    ledger, firms, households = economy(sfc.Ledger(sfc.Chart.banking()), HOUSEHOLDS)
    payers = RANDOM.choice(households, PURCHASES)
    payees = RANDOM.choice(firms, PURCHASES) if kind == "consumption" else lenders(ledger, payers)
    prices = RANDOM.uniform(1, 100, PURCHASES)
    half_too_dear = np.where(RANDOM.random(PURCHASES) < 0.5, prices, 1e7)

    def seconds(post: Callable[..., object], amounts: np.ndarray) -> float:
        payments = list(zip(payers.tolist(), payees.tolist(), amounts.tolist(), strict=True))
        start = time.thread_time()
        if form == "single":
            for payer, payee, amount in payments:
                post(kind, payer, payee, amount)
        else:
            for _ in range(5):
                post(kind, payers, payees, amounts)
        elapsed = time.thread_time() - start
        ledger.close_period()
        ledger.commit()
        return elapsed

    contenders = [(ledger.post, prices), (ledger.try_post, prices), (ledger.try_post, half_too_dear)]
    times = np.array([[seconds(*contender) for contender in contenders] for _ in range(7)])
    print(*np.median(times[:, 1:] / times[:, :1], axis=0))


def adopt(count: int, movers: int) -> None:
    """Prints the seconds of a call, of the settlement that it includes, and of the first call."""
    from mpi4py import MPI

    def seconds(call: Callable[..., None], *arguments: object) -> float:
        start = time.perf_counter()
        call(*arguments)
        return float(max(MPI.COMM_WORLD.allgather(time.perf_counter() - start)))

    ledger, firms, households = economy(sfc.Ledger(sfc.Chart.banking(), comm=MPI.COMM_WORLD), count)
    settling, adopting = [], []
    with ledger:
        for _ in range(7):
            chosen = RANDOM.choice(households, movers, replace=False)
            ledger.post("consumption", ledger.local(chosen), firms[0], 1)
            ledger.settle()
            settling.append(seconds(ledger.settle))
            adopting.append(seconds(ledger.adopt, chosen[~ledger.owns(chosen)]))
            ledger.close_period()
            ledger.commit()
    if ledger.rank == 0:
        print(np.median(adopting), np.median(settling), adopting[0])


def periods(placement: str) -> None:
    """Prints the CPU seconds of both ranks together, with their saving."""
    from mpi4py import MPI

    ledger, firms, households = economy(sfc.Ledger(sfc.Chart.banking(), comm=MPI.COMM_WORLD), HOUSEHOLDS)
    if placement == "placed":
        ledger.adopt(households[RANDOM.integers(2, size=HOUSEHOLDS) == ledger.rank])
    buyers = ledger.local(households)
    sellers, start = RANDOM.choice(firms, len(buyers)), time.process_time()
    with ledger:
        for _ in range(20):
            ledger.post("consumption", buyers, sellers, 1)
            ledger.close_period()
    seconds = MPI.COMM_WORLD.allreduce(time.process_time() - start)
    if ledger.rank == 0:
        print(seconds)


if __name__ == "__main__":
    job, *given = sys.argv[1:]
    if job == "adopt":
        adopt(*map(int, given))
    elif job == "periods":
        periods(*given)
    else:
        try_post(*given)
