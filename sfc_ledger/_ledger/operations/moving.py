"""Agents live where a host framework says: they are born on one rank, and move with all that they have."""

from collections.abc import Sequence

import numpy as np

from ..._errors import AgentError, InputError
from ..agents.registry import AgentRegistry
from ..amounts import Ids, Integers, among, more_rows, whole_numbers
from ..book.book import Book
from ..book.records import Belongings
from ..mpi.communicator import Communicator
from .settling import Settler

CALL = "adopt"


def adopt(settler: Settler, agents: Ids) -> None:
    """Collective. Every check comes before the first change, so a refusal moves nothing."""
    book, registry = settler.book, settler.book.registry
    settler.settle(CALL)
    staying: list[Integers] = []
    parcels: dict[int, Belongings] = {}

    def name_newcomers() -> Integers:
        ids = np.atleast_1d(whole_numbers(agents, "agent"))
        registry.require_living(ids)
        is_own = registry.owns(ids)
        staying.append(ids[is_own])
        return np.unique(ids[~is_own])

    newcomers = settler.each(CALL, name_newcomers, "adopting")
    movers, ranks = _with_ranks(newcomers)
    if not movers.size:
        return

    def pack() -> None:
        _require_named_once(registry, movers, ranks, staying[0])
        for rank, wanted in enumerate(newcomers):
            leaving = wanted[registry.owns(wanted)]
            if leaving.size:
                parcels[rank] = book.belongings(leaving)

    settler.each(CALL, pack, "adopting")
    book.move(movers, ranks, settler.communicator.send_parcels(parcels))


def _with_ranks(values_by_rank: Sequence[Integers]) -> tuple[Integers, Integers]:
    """All ranks' values, and the rank that gave each."""
    ranks = np.repeat(np.arange(len(values_by_rank)), [len(values) for values in values_by_rank])
    return np.concatenate(values_by_rank), ranks


def _require_named_once(registry: AgentRegistry, movers: Integers, ranks: Integers, staying: Integers) -> None:
    """Only its owner knows that it has named an agent too."""
    ordered = np.sort(movers)
    contested = np.union1d(ordered[1:][ordered[1:] == ordered[:-1]], staying[among(staying, movers)])
    if contested.size:
        claimants = ranks[movers == contested[0]].tolist()
        if contested[0] in staying:
            claimants = sorted([*claimants, registry.rank])
        raise AgentError(
            f"{registry.describe(contested[0])} was named by ranks {claimants[0]} and {claimants[1]}. An agent lives "
            "on one rank, so leave out ghosts and other copies. Nobody has moved."
            f"{more_rows(len(contested), len(np.unique(movers)), 'agents')}"
        )


def undo_period(book: Book, communicator: Communicator) -> None:
    """Collective. What agents had at the opening has stayed where they were then, and follows them only now."""
    if book.registry.has_moves_in_period:
        book.undo_period(communicator.send_parcels(book.openings_by_rank()))
    else:
        book.undo_period()


def birth_ranks(keys_by_rank: Sequence[Integers]) -> tuple[Integers, list[Integers]]:
    """In the order of all keys, the rank of each new agent; and for each rank, its own keys' places in that order."""
    keys, ranks = _with_ranks(keys_by_rank)
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    if repeats.size:
        first, second = order[repeats[0]], order[repeats[0] + 1]
        where = "" if ranks[first] == ranks[second] else f", on ranks {ranks[first]} and {ranks[second]}"
        raise InputError(
            f"add_local_agents() got the key {keys[first]} twice{where}. Keys decide the new agents' ids, so each "
            "needs its own: for twins, say, twice the parent's id and that plus 1. No agent was added."
        )
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return ranks[order], np.split(places, np.cumsum([len(own) for own in keys_by_rank])[:-1])
