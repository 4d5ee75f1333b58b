"""A story is a chart and a list of steps with the reference's verdict on each. Any number of ranks can replay it.

mpiexec -n 3 python -m properties.stories FOLDER [CHAPTER]
"""

import os
import pickle
import sys
from collections import namedtuple
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from pathlib import Path

from commands import mpiexec
from properties.forms import post, try_post
from properties.reference import Refused
from properties.reference_claims import Reference

import sfc_ledger as sfc

Story = namedtuple("Story", "chart steps model naming", defaults=["all"])
Verdict = namedtuple("Verdict", "refused result settled")
CALENDAR = {"warm_up": 1, "periods_per_year": 2}
SETTLING = (
    "settle",
    "close_period",
    "distribute",
    "retire",
    "adopt",
    "crash",
)  # after which every rank has heard of the banks
POSTING = ("post", "undone", "try_post")
REFUSALS = (sfc.AgentError, sfc.AmountError, sfc.InputError, sfc.OverdraftError)


class ChangeOfMind(Exception):
    pass


class Homes(dict):
    """The rank of each agent that a story has placed. The others are dealt in turn."""

    def __init__(self, ledger):
        self.rank, self.size = ledger.rank, ledger.size

    def __missing__(self, agent):
        return agent % self.size

    def owns(self, agent):
        return self[agent] == self.rank

    def place(self, hosts):
        self.update({agent: host % self.size for agent, host in hosts.items()})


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
        if call in POSTING:
            result = (model.try_post if call == "try_post" else model.post)(*arguments[:2])
        else:
            result = getattr(model, call)(*arguments)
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
        homes = Homes(ledger)
        if chapter and chapter.start:
            check_own_part(ledger, homes, story, *story.steps[chapter.start - 1][1].settled)
        for (call, *arguments), verdict in steps:
            if call == "crash" and chapter:
                raise ChangeOfMind
            if call == "crash":  # a branch is the same run without its open period
                ledger = ledgers.enter_context(branched(ledger))
                for unborn in [agent for agent in homes if agent >= ledger._registry.count]:
                    del homes[unborn]
            else:
                make_call(ledger, homes, story, call, arguments, verdict)
            if verdict.settled is not None:
                check_own_part(ledger, homes, story, *verdict.settled)
    return ledger


def branched(ledger):
    with suppress(*REFUSALS):  # one that is still to be raised
        ledger.commit()
    branch = ledger.branch()
    with suppress(ChangeOfMind), ledger:
        raise ChangeOfMind
    return branch


def make_call(ledger, homes, story, call, arguments, verdict):
    if call in ("post", "undone"):
        post_own_rows(ledger, homes, *arguments, undo=call == "undone")
    elif call == "try_post":
        try_own_rows(ledger, homes, verdict.result, *arguments)
    elif call == "set_bank":
        name_banks(ledger, homes, story.naming, *arguments)
    else:
        method = partial(OWN_PARTS[call], ledger, homes, verdict.result) if call in OWN_PARTS else getattr(ledger, call)
        assert is_refused(method, *arguments) == verdict.refused, (call, arguments)


def check_own_part(ledger, homes, story, balances, positions, banks):
    everyone = range(ledger._registry.count)  # the retired too
    assert ledger.rank_of(everyone).tolist() == [homes[agent] for agent in everyone]
    own = list(filter(homes.owns, everyone))
    assert own_balances(ledger, own, story.model.accounts) == {
        key: one for key, one in balances.items() if key[0] in own
    }
    for account, rows in positions.items():
        assert position_rows(ledger.positions(account)) == [row for row in rows if row[0] in own]
    for account, of_agent in banks.items():
        assert ledger.bank_of(account, own).tolist() == [of_agent[agent] for agent in own]


def position_rows(positions):
    """As the reference has them, without the missing terms."""
    return [
        (*one[:3], one.units, one.quantity, {n: v for n, v in one.terms.items() if v is not None and v == v})
        for one in positions
    ]


def name_banks(ledger, homes, naming, account, agents, banks):
    def names(agent):
        return naming == "all" or (homes.owns(agent) if naming == "owner" else ledger.rank == ledger.size - 1)

    rows = [row for row in zip(agents, banks, strict=True) if names(row[0])]
    with suppress(sfc.AgentError):
        ledger.set_bank(account, [agent for agent, _ in rows], [bank for _, bank in rows])


def distribute_own(ledger, homes, expected, kind, issuers, amounts, over):
    own = [place for place, issuer in enumerate(issuers) if homes.owns(issuer)]
    paid = ledger.distribute(kind, [issuers[one] for one in own], amounts and [amounts[one] for one in own], over=over)
    assert paid.tolist() == [as_float(expected[one], ledger.chart) for one in own]


def add_own(ledger, homes, expected, sector, keys, hosts):
    own = [place for place, host in enumerate(hosts) if host % ledger.size == ledger.rank]
    assert ledger.add_local_agents(sector, [keys[one] for one in own]).tolist() == [expected[one] for one in own]
    homes.place(dict(zip(expected, hosts, strict=True)))


def adopt_own(ledger, homes, _expected, hosts, names_all):
    coming = [agent for agent, host in hosts.items() if host % ledger.size == ledger.rank]
    staying = [agent for agent in ledger.agents().tolist() if homes.owns(agent) and agent not in hosts]
    ledger.adopt(coming + staying if names_all else coming)
    homes.place(hosts)


def look_at_counterparties(ledger, _homes, expected, account, counterparties):
    """Rank 0 asks about all of them, and each later rank about fewer."""
    asked = counterparties[ledger.rank :]
    assert position_rows(ledger.positions(account, counterparties=asked)) == [
        row for row in expected if row[1] in asked
    ]


def apportion_own(ledger, homes, expected, units, weights):
    own = list(filter(homes.owns, weights))
    assert ledger.apportion_units(units, own, [weights[one] for one in own]).tolist() == [expected[one] for one in own]


OWN_PARTS = {
    "distribute": distribute_own,
    "add_local_agents": add_own,
    "adopt": adopt_own,
    "positions_with": look_at_counterparties,
    "apportion": apportion_own,
}


def as_float(amount, chart):
    return float(amount * 10**chart.decimals) / 10**chart.decimals


def try_own_rows(ledger, homes, expected, kind, rows, form):
    own = [place for place, row in enumerate(rows) if homes.owns(row[0])]
    if expected is None:  # refused, on some rank
        is_refused(try_post, ledger, kind, [rows[one] for one in own], form)
    else:
        assert try_post(ledger, kind, [rows[one] for one in own], form) == [expected[one] for one in own]


def post_own_rows(ledger, homes, kind, rows, form, undo):
    own = [row for row in rows if homes.owns(row[0])]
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


def own_balances(ledger, agents, accounts):
    return {
        (agent, account): units
        for account in accounts
        for agent, units in zip(agents, ledger.units(agents, account).tolist(), strict=True)
        if units
    }


def chapters(story):
    ends = [place + 1 for place, (step, _) in enumerate(story.steps) if step == ("crash",)]
    return [slice(start, end) for start, end in zip([0, *ends], [*ends, None], strict=True)]


def replay_under_mpiexec(stories, folder, ranks=3, chapter=None):
    """Each story's digest. With a chapter's number, just that one is added to each run, and nothing is returned."""
    (folder / "stories").write_bytes(pickle.dumps(stories))
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    arguments = [folder] if chapter is None else [folder, chapter]
    program = ["-P", "-m", "mpi4py", "-m", "properties.stories", *arguments]
    done = mpiexec(ranks, *program, env=os.environ | {"PYTHONPATH": paths})
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


if __name__ == "__main__":
    from mpi4py import MPI

    for number, story in enumerate(pickle.loads(Path(sys.argv[1], "stories").read_bytes())):
        path = Path(sys.argv[1], str(number))
        if sys.argv[2:]:
            for chapter in chapters(story)[int(sys.argv[2]) :][:1]:
                replay(story, path, MPI.COMM_WORLD, chapter)
        else:
            books = replay(story, path, MPI.COMM_WORLD).books()
            if MPI.COMM_WORLD.rank == 0:
                print(books.digest())
