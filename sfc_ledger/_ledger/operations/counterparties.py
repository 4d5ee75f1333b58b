"""Positions as their counterparties see them, such as a bank's loan book. They lie on the ranks of their agents."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, UsageError
from ..._run.manifest import ColumnTypes
from ..amounts import Ids, Integers, among, whole_numbers
from ..book import terms
from ..book.book import Book
from ..book.records import PositionRows
from ..mpi.communicator import Communicator
from ..own_tables import merged_types
from .by_currency import named_currency

CALL = "positions"


class _Request(NamedTuple):
    account: int
    counterparties: Integers
    agents: Integers | None
    term_types: ColumnTypes  # as this rank knows them, since the call does not settle


def positions_of_counterparties(
    book: Book, communicator: Communicator, account: str, counterparties: Ids, agents: Ids | None, currency: str | None
) -> tuple[PositionRows, ColumnTypes]:
    """Collective. The rows that this rank has asked for, in the order of their keys, and the types of their terms."""
    requests = communicator.each(CALL, lambda: _request(book, account, counterparties, agents, currency))
    index = requests[0].account
    for rank, request in enumerate(requests):
        if request.account != index:
            first, second = book.rules.accounts[index], book.rules.accounts[request.account]
            raise UsageError(f'positions() got "{first}" on rank 0 and "{second}" on rank {rank}. Give the same.')
    try:
        types = reduce(merged_types, [request.term_types for request in requests])
    except InputError as error:
        raise InputError(f'the ranks disagree about the terms of "{book.rules.accounts[index]}": {error}') from None
    parcels: dict[int, PositionRows] = {}

    def pack() -> None:
        found = book.positions_with(index, np.concatenate([request.counterparties for request in requests]))
        found = found._replace(terms=terms.widened(found.terms, book.term_types(index), types, found.size))
        for rank, request in enumerate(requests):
            is_wanted = among(found.counterparty, request.counterparties)
            if request.agents is not None:
                is_wanted &= among(found.agent, request.agents)
            if is_wanted.any() or rank == communicator.rank:
                parcels[rank] = found.take(is_wanted)

    communicator.each(CALL, pack)
    return PositionRows.joined(communicator.send_parcels(parcels)).in_key_order(), types


def _request(book: Book, account: str, counterparties: Ids, agents: Ids | None, currency: str | None) -> _Request:
    def known(given: Ids, party: str) -> Integers:
        ids = np.atleast_1d(whole_numbers(given, party))
        book.registry.require_known(ids, party)
        return np.unique(ids)

    index = book.rules.account(account, named_currency(book.rules, currency, CALL))
    types = book.term_types(index)
    if book.rules.is_real(index):
        raise InputError(f'"{account}" is a real account, so its positions have no counterparty. Ask with agents=.')
    return _Request(
        index, known(counterparties, "counterparty"), None if agents is None else known(agents, "agent"), types
    )
