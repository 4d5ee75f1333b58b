"""A story is a chart and a list of steps with the reference's verdict on each. Any number of ranks can replay it.

mpiexec -n 3 python -m properties.stories FOLDER
"""

import os
import pickle
import sys
from collections import namedtuple
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from pathlib import Path

from commands import mpiexec
from properties.forms import post
from properties.reference import Refused
from properties.reference_claims import Reference

import sfc_ledger as sfc

Story = namedtuple("Story", "chart steps model naming", defaults=["all"])
Verdict = namedtuple("Verdict", "refused result settled")
CALENDAR = {"warm_up": 1, "periods_per_year": 2}
SETTLING = ("settle", "close_period", "distribute", "retire", "crash")  # after which every rank has heard of the banks
REFUSALS = (sfc.AgentError, sfc.AmountError, sfc.InputError, sfc.OverdraftError)


class ChangeOfMind(Exception):
    pass


def tell(chart, steps, naming="all"):
    """The story of these steps: ("post", kind, rows, form), ("undone", kind, rows, form), or another call.

    `naming` says which ranks name an agent's bank: "all", its "owner", or the "last".
    """
    model = Reference(chart, deferred=True)
    told = [(step, take(model, step)) for step in [*steps, ("settle",), ("close_period",)]]
    return Story(chart, told, model, naming)


def take(model, step):
    call, *arguments = step
    mark, refused, result = model.mark(), False, None
    try:
        result = model.post(*arguments[:2]) if call in ("post", "undone") else getattr(model, call)(*arguments)
    except Refused:
        refused = True
    if call == "undone":
        model.go_back(mark)
    balances = {key: int(balance * model.scale) for key, balance in model.balances.items() if balance}
    positions = {name: model.open_positions(name) for name in model.kept}
    banks = {name: [model.bank_of(name, agent) for agent in range(len(model.sectors))] for name in model.cleared}
    known = not model.unsettled and not model.doomed
    return Verdict(
        refused, result, (balances, positions, banks if call in SETTLING and not refused else {}) if known else None
    )


def replay(story, path, comm, chapter=None):
    """Each rank posts the rows of its own agents. Returns the closed ledger.

    A chapter is a stretch of the steps. One that ends with a "crash" leaves the run unfinished, for the next to reopen.
    """
    steps = story.steps[chapter or slice(None)]
    if chapter and chapter.start:
        ledger = sfc.Ledger.reopen(path, comm=comm, deferred=True)
    else:
        ledger = sfc.Ledger(story.chart, path, comm=comm, deferred=True, **CALENDAR)
    with suppress(ChangeOfMind), ExitStack() as ledgers:
        ledgers.enter_context(ledger)
        if chapter and chapter.start:
            check_own_part(ledger, story, *story.steps[chapter.start - 1][1].settled)
        for (call, *arguments), verdict in steps:
            if call == "crash" and chapter:
                raise ChangeOfMind
            if call == "crash":  # a branch is the same run without its open period
                ledger = ledgers.enter_context(branched(ledger))
            else:
                make_call(ledger, story, call, arguments, verdict)
            if verdict.settled is not None:
                check_own_part(ledger, story, *verdict.settled)
    return ledger


def branched(ledger):
    with suppress(*REFUSALS):  # one that is still to be raised
        ledger.commit()
    branch = ledger.branch()
    with suppress(ChangeOfMind), ledger:
        raise ChangeOfMind
    return branch


def make_call(ledger, story, call, arguments, verdict):
    if call in ("post", "undone"):
        post_own_rows(ledger, *arguments, undo=call == "undone")
    elif call == "set_bank":
        name_banks(ledger, story.naming, *arguments)
    else:
        method = partial(distribute_own, ledger, verdict.result) if call == "distribute" else getattr(ledger, call)
        assert is_refused(method, *arguments) == verdict.refused, (call, arguments)


def check_own_part(ledger, story, balances, positions, banks):
    def owns(agent):
        return agent % ledger.size == ledger.rank

    assert own_balances(ledger, [*story.model.accounts]) == {key: one for key, one in balances.items() if owns(key[0])}
    for account, rows in positions.items():
        assert position_rows(ledger.positions(account)) == [row for row in rows if owns(row[0])]
    for account, of_agent in banks.items():
        own = list(filter(owns, range(len(of_agent))))
        assert ledger.bank_of(account, own).tolist() == [of_agent[agent] for agent in own]


def position_rows(positions):
    """As the reference has them, without the missing terms."""
    return [
        (*one[:3], one.units, one.quantity, {n: v for n, v in one.terms.items() if v is not None and v == v})
        for one in positions
    ]


def name_banks(ledger, naming, account, agents, banks):
    def names(agent):
        return naming == "all" or ledger.rank == (agent if naming == "owner" else -1) % ledger.size

    rows = [row for row in zip(agents, banks, strict=True) if names(row[0])]
    with suppress(sfc.AgentError):
        ledger.set_bank(account, [agent for agent, _ in rows], [bank for _, bank in rows])


def distribute_own(ledger, expected, kind, issuers, amounts, over):
    own = [place for place, issuer in enumerate(issuers) if issuer % ledger.size == ledger.rank]
    paid = ledger.distribute(kind, [issuers[one] for one in own], amounts and [amounts[one] for one in own], over=over)
    assert paid.tolist() == [as_float(expected[one], ledger.chart) for one in own]


def as_float(amount, chart):
    return float(amount * 10**chart.decimals) / 10**chart.decimals


def post_own_rows(ledger, kind, rows, form, undo):
    own = [row for row in rows if row[0] % ledger.size == ledger.rank]
    with suppress(sfc.LedgerError, ChangeOfMind), ledger.atomic() if undo else nullcontext():
        post(ledger, kind, own, form)
        if undo:
            raise ChangeOfMind


def is_refused(call, *arguments):
    try:
        call(*arguments)
    except REFUSALS:
        return True
    return False


def own_balances(ledger, accounts):
    agents = range(ledger.rank, ledger._registry.count, ledger.size)  # the retired too
    return {
        (agent, account): units
        for account in accounts
        for agent, units in zip(agents, ledger.units(agents, account).tolist(), strict=True)
        if units
    }


def replay_under_mpiexec(stories, folder):
    """Each story's digest on three ranks."""
    (folder / "stories").write_bytes(pickle.dumps(stories))
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    done = mpiexec(3, "-P", "-m", "mpi4py", "-m", "properties.stories", folder, env=os.environ | {"PYTHONPATH": paths})
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


if __name__ == "__main__":
    from mpi4py import MPI

    for number, story in enumerate(pickle.loads(Path(sys.argv[1], "stories").read_bytes())):
        books = replay(story, Path(sys.argv[1], str(number)), MPI.COMM_WORLD).books()
        if MPI.COMM_WORLD.rank == 0:
            print(books.digest())
