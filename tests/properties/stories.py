"""A story is a chart and a list of steps with the reference's verdict on each. Any number of ranks can replay it.

mpiexec -n 3 python -m properties.stories STORIES.pickle FOLDER
"""

import pickle
import sys
from collections import namedtuple
from contextlib import nullcontext, suppress
from pathlib import Path

from properties.forms import post
from properties.reference import Reference, Refused

import sfc_ledger as sfc

Story = namedtuple("Story", "chart steps model")
Verdict = namedtuple("Verdict", "refused balances")
CALENDAR = {"warm_up": 1, "periods_per_year": 2}


def tell(chart, steps):
    """The story of these steps: ("post", kind, rows, form), ("undone", kind, rows, form), or a collective call."""
    model = Reference(chart, deferred=True)
    told = [(step, take(model, step)) for step in [*steps, ("settle",), ("close_period",)]]
    return Story(chart, told, model)


def take(model, step):
    call, *arguments = step
    mark, refused = model.mark(), False
    try:
        model.post(*arguments[:2]) if call in ("post", "undone") else getattr(model, call)(*arguments)
    except Refused:
        refused = True
    if call == "undone":
        model.go_back(mark)
    settled = {key: int(balance * model.scale) for key, balance in model.balances.items() if balance}
    return Verdict(refused, None if model.unsettled or model.doomed else settled)


def replay(story, path, comm):
    """Each rank posts the rows of its own agents. Returns the closed ledger."""
    with sfc.Ledger(story.chart, path, comm=comm, deferred=True, **CALENDAR) as ledger:
        for (call, *arguments), verdict in story.steps:
            if call in ("post", "undone"):
                post_own_rows(ledger, *arguments, undo=call == "undone")
            else:
                assert is_refused(getattr(ledger, call), *arguments) == verdict.refused, (call, arguments)
            if verdict.balances is not None:
                own = {key: units for key, units in verdict.balances.items() if key[0] % ledger.size == ledger.rank}
                assert own_balances(ledger, [*story.model.accounts]) == own
    return ledger


def post_own_rows(ledger, kind, rows, form, undo):
    own = [row for row in rows if row[0] % ledger.size == ledger.rank]
    with suppress(sfc.LedgerError, StopIteration), ledger.atomic() if undo else nullcontext():
        post(ledger, kind, own, form)
        if undo:
            raise StopIteration


def is_refused(call, *arguments):
    try:
        call(*arguments)
    except (sfc.AgentError, sfc.AmountError, sfc.OverdraftError):
        return True
    return False


def own_balances(ledger, accounts):
    agents = range(ledger.rank, ledger._roster.count, ledger.size)  # the retired too
    return {
        (agent, account): units
        for account in accounts
        for agent, units in zip(agents, ledger.units(agents, account).tolist(), strict=True)
        if units
    }


if __name__ == "__main__":
    from mpi4py import MPI

    for number, story in enumerate(pickle.loads(Path(sys.argv[1]).read_bytes())):
        replay(story, Path(sys.argv[2], str(number)), MPI.COMM_WORLD)
