"""Count what a rank sends in a period. Prints collective calls and bytes, for the rank that sends the most.

Usage: mpiexec -n N python traffic.py FOLDER economy FIRMS
       mpiexec -n N python traffic.py FOLDER payments AGENTS PAYMENTS

It reads the ledger's private counters. A run of one year is taken from a run of two, which leaves the start out.
"""

import sys
from pathlib import Path
from typing import Any

from mpi4py import MPI
from payments import draw, funded_ledger

import simulation
from sfc_ledger._ledger.mpi.ranks import MpiRanks

YEAR = 12


def economy(folder: Path, periods: int, firms: int) -> None:
    simulation.run("pro-industry", out=folder, comm=MPI.COMM_WORLD, firms=firms, months=periods)


def payments(folder: Path, periods: int, agents: int, count: int) -> None:
    with funded_ledger(folder, agents, MPI.COMM_WORLD) as ledger:
        for period in range(periods):
            payers, payees, amounts = draw(count, agents, period)
            own = ledger.owns(payers)
            ledger.post("payment", payers[own], payees[own], amounts[own])
            ledger.close_period()


def main() -> None:
    released: list[Any] = []
    MpiRanks.release = lambda self: released.append(self)  # type: ignore[method-assign]
    model: Any = {"economy": economy, "payments": payments}[sys.argv[2]]
    for periods in (YEAR, 2 * YEAR):
        model(Path(sys.argv[1], str(periods)), periods, *map(int, sys.argv[3:]))
    short, long = released
    sent = MPI.COMM_WORLD.allreduce(long.bytes_sent - short.bytes_sent, MPI.MAX)
    if MPI.COMM_WORLD.rank == 0:
        print((long.calls - short.calls) / YEAR, sent / YEAR)


if __name__ == "__main__":
    main()
