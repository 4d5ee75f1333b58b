"""Retiring agents: who may, and the posts that pass their balances on."""

from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..agents.registry import NO_HEIR, AgentRegistry
from ..amounts import Ids, Integers, among, more_rows, show, whole_numbers
from ..book.book import Book
from .inheriting import Succession
from .settling import Settler

CALL = "retire"


class Retirements(NamedTuple):
    agents: Integers
    heirs: Integers  # one for each, which may be NO_HEIR


def retire(settler: Settler, agents: Ids, heir: Ids | None) -> Retirements:
    """Collective. Pass on all that the agents have. Returns those that any rank named."""
    book, communicator = settler.book, settler.communicator
    requests = communicator.each(CALL, lambda: _request(book.registry, agents, heir))
    leaving, heirs = retirements = _agreed(book.registry, requests)
    settler.deliver(CALL)

    succession = Succession(book, leaving, heirs)
    has_claims = bool(book.rules.position_signs or book.rules.clearings)
    offers = settler.each(CALL, succession.prepare, "retiring") if has_claims and leaving.size else []
    is_own, has_heir = book.registry.owns(leaving), heirs != NO_HEIR
    communicator.each(CALL, lambda: _require_nothing_left(book, leaving[is_own & ~has_heir]))

    def pass_on() -> None:
        _bequeath_balances(book, leaving[is_own & has_heir], heirs[is_own & has_heir])
        succession.pass_on(offers)

    settler.jointly(CALL, "passing balances to an heir", pass_on)
    book.retire(leaving, heirs)
    return retirements


def _request(registry: AgentRegistry, agents: Ids, heir: Ids | None) -> Retirements:
    ids = np.atleast_1d(whole_numbers(agents, "agent"))
    registry.require_living(ids)
    if heir is None:
        return Retirements(ids, np.full(ids.shape, NO_HEIR))
    heirs = whole_numbers(heir, "heir")
    registry.require_living(heirs, "heir")
    if heirs.size not in (1, ids.size):
        raise InputError(f"there are {ids.size:,} agents and {heirs.size:,} heirs. Give one heir, or one for each.")
    return Retirements(ids, np.full(ids.shape, heirs))


def _agreed(registry: AgentRegistry, requests: list[Retirements]) -> Retirements:
    """The agents that any rank named, in order. Ranks may name the same ones, or each its own."""
    agents = np.concatenate([request.agents for request in requests])
    heirs = np.concatenate([request.heirs for request in requests])
    if len(agents) > 1:
        agents, heirs = np.unique(np.column_stack([agents, heirs]), axis=0).T
        repeated = agents[1:][agents[1:] == agents[:-1]]
        if repeated.size:
            raise AgentError(f"{registry.describe(repeated[0])} was given two different heirs.")
    retiring_heirs = heirs[among(heirs, agents)]
    if retiring_heirs.size:
        raise AgentError(
            f"{registry.describe(retiring_heirs[0], 'heir')} is retiring too. Name an heir who is not retiring."
        )
    return Retirements(agents, heirs)


def _require_nothing_left(book: Book, agents: Integers) -> None:
    """Refuse agents without an heir who still own or owe something."""
    stocks = book.stocks_of(agents)
    if stocks:
        has_balance = np.array(list(stocks.values())) != 0  # by account and agent
        row, place = np.argwhere(has_balance.T)[0]
        account = list(stocks)[place]
        raise AgentError(
            f"{book.registry.describe(agents[row])} still has {show(stocks[account][row], book.rules.decimals)} in "
            f"{book.rules.accounts[account]}. Name an heir, or clear its balances first."
            f"{more_rows(has_balance.any(axis=0).sum(), len(agents), 'agents')}"
        )


def _bequeath_balances(book: Book, agents: Integers, heirs: Integers) -> None:
    for account, units in book.stocks_of(agents).items():
        if account not in book.rules.position_signs:
            book.post(book.rules.bequests[account], agents, heirs, units=units)
