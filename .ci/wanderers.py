"""The soak's second model, in which agents move between ranks: mpiexec -n N python wanderers.py FOLDER PEOPLE MONTHS

People borrow, repay, change banks, are born and die. What they pay depends on their loans' terms, their banks and saved
state, so the digest changes if a move or a restart loses any of those. It continues a run that the folder holds.
"""

import sys
from pathlib import Path

import numpy as np
from mpi4py import MPI

import sfc_ledger as sfc

DRAWS = sfc.Draws(seed=1)


def chosen(ledger: sfc.Ledger, purpose: str, agents: np.ndarray, share: float) -> np.ndarray:
    return agents[DRAWS.uniform(purpose, agents, ledger.period) < share]


def found(ledger: sfc.Ledger, count: int) -> None:
    ledger.add_agent("central_bank")
    banks, people = ledger.add_agents("banks", 3), ledger.local(ledger.add_agents("households", count))
    ledger.set_bank("deposits", people, banks[people % 3])
    ledger.post("opening_deposits", people, banks[people % 3], 100)
    ledger.close_period(state={"prices": {"level": [1.0]}})


def move(ledger: sfc.Ledger) -> None:
    """A third of all agents, banks among them, each go to a random rank."""
    movers = chosen(ledger, "move", ledger.agents(), 1 / 3)
    ledger.adopt(movers[DRAWS.integers("rank", movers, ledger.period, high=ledger.size) == ledger.rank])


def borrow_and_repay(ledger: sfc.Ledger, price_level: float) -> None:
    loans = ledger.positions("loans")
    ledger.try_post("loan_interest", loans.agent, loans.counterparty, loans.amount * loans.terms["rate"], ref=loans.ref)
    due = loans[DRAWS.uniform("repay", loans.agent, ledger.period) < 0.3]
    ledger.try_post("loan_repayment", due.agent, due.counterparty, units=due.units, ref=due.ref)
    borrowers = chosen(ledger, "borrow", ledger.local(ledger.agents("households")), 0.3)
    terms = {"rate": 0.02 * DRAWS.uniform("rate", borrowers, ledger.period)}
    ledger.post(
        "loan", borrowers, ledger.bank_of("deposits", borrowers), price_level, ref=ledger.period % 3, terms=terms
    )


def live_and_die(ledger: sfc.Ledger) -> None:
    everyone, banks = ledger.agents("households"), ledger.agents("banks")
    people = ledger.local(everyone)
    ledger.try_post("consumption", people, DRAWS.choice("shop", people, ledger.period, options=everyone), 40)
    parents = chosen(ledger, "birth", people, 0.02)
    choosers = np.append(chosen(ledger, "switch", people, 0.1), ledger.add_local_agents("households", parents))
    ledger.set_bank("deposits", choosers, DRAWS.choice("bank", choosers, ledger.period, options=banks))
    ledger.retire(chosen(ledger, "death", people[people != everyone[0]], 0.02), heir=everyone[0])


def run(folder: Path, count: int, months: int) -> None:
    comm = MPI.COMM_WORLD
    is_begun = comm.bcast((folder / "manifest.json").exists())
    with (
        sfc.Ledger.reopen(folder, comm=comm)
        if is_begun
        else sfc.Ledger(sfc.Chart.banking(), folder, comm=comm) as ledger
    ):
        price_level = float(ledger.state("prices")["level"][0]) if ledger.period else 1.0
        if not ledger.period:
            found(ledger, count)
        while ledger.period <= months:
            price_level *= 1.01
            borrow_and_repay(ledger, price_level)
            move(ledger)
            live_and_die(ledger)
            ledger.close_period(state={"prices": {"level": [price_level]}})
            if (
                ledger.period % 6 == 0
            ):  # so that each file has several periods, and an agent's rows lie in several files
                ledger.commit()


if __name__ == "__main__":
    try:
        run(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
    except sfc.LedgerError as error:
        sys.exit(str(error))
