"""Agents that a host moves between ranks take along their balances, positions and banks in every currency."""

import sys

import numpy as np

import sfc_ledger as sfc

CURRENCIES = ["GBP", "CHF"]


def run(folder, comm=None):
    rank, size = (comm.rank, comm.size) if comm else (0, 1)
    ledger = sfc.Ledger(sfc.Chart.banking().extend(currencies=CURRENCIES), folder, comm=comm, deferred=True)
    pairs = {"central_bank": 1, "banks": 1, "firms": 2, "households": 3}
    _, banks, firms, people = (ledger.add_agents(name, 2 * n, currency=CURRENCIES * n) for name, n in pairs.items())
    everyone = np.concatenate([banks, firms, people])
    for bank, currency in zip(banks, CURRENCIES, strict=True):
        ledger.set_bank("deposits", ledger.local(everyone[2:]), bank, currency=currency)
    for period in range(6):
        ledger.set_rates({"CHF": 0.5 + period / 20})
        for bank, currency in zip(banks, CURRENCIES, strict=True):
            ledger.post("loan", ledger.local(firms), bank, 100, currency=currency, ref=period, terms={"rate": 0.01})
        ledger.adopt(everyone[(everyone + period * (everyone // 3)) % size == rank])
        own_firms, own_people = ledger.local(firms), ledger.local(people)
        ledger.post("investment", own_firms, firms[(own_firms + 1) % 4], 10, currency="CHF")
        ledger.post("wages", own_firms, people[own_firms % 6], 20, currency="GBP")
        ledger.settle()
        ledger.try_post("consumption", own_people, firms[0], 15, currency="GBP")
        ledger.exchange(own_firms, banks[0], sell=("GBP", 5), buy="CHF")
        born = ledger.add_local_agents("households", own_people[own_people == people[period]], currency="CHF")
        ledger.set_bank("deposits", born, banks[0])
        in_francs = ledger.positions("loans", counterparties=banks, currency="CHF")
        assert in_francs.amount.sum() == 400 * (period + 1)
        ledger.close_period()
        if period == 3:
            ledger.close()
            ledger = sfc.Ledger.reopen(folder, comm=comm, deferred=True)
    ledger.close()


def test_three_real_ranks_give_the_books_of_one(tmp_path):
    from commands import mpiexec

    run(tmp_path / "one")
    done = mpiexec(3, __file__, tmp_path / "three")
    assert done.returncode == 0, done.stderr
    one, three = sfc.open(tmp_path / "one"), sfc.open(tmp_path / "three")
    assert three.digest() == one.digest() and three.audit().ok


if __name__ == "__main__":
    from mpi4py import MPI

    run(sys.argv[1], MPI.COMM_WORLD)
