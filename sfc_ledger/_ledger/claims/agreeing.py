"""What ranks tell each other about claims when they settle: new columns of terms, new banks, and changes of bank."""

from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..._run.manifest import ColumnTypes
from ..amounts import Integers
from ..bookkeeper import Bookkeeper
from ..own_tables import merged_types
from . import keys
from .banks import Banks


class News(NamedTuple):
    """One rank's, by account."""

    terms: dict[int, ColumnTypes]
    banks: dict[int, Integers]  # that `set_bank` has named


def news_of(keeper: Bookkeeper) -> News | None:
    agreed, tables = keeper.register.agreed, keeper.register.tables
    terms = {account: table.types for account, table in tables.items() if table.types != agreed[account]}
    banks = {
        account: np.unique(np.concatenate([rows[:, 1] for rows in register.requests]))
        for account, register in keeper.banks.items()
        if register.requests
    }
    return News(terms, banks) if terms or banks else None


def agree_on_terms(keeper: Bookkeeper, news: list[News]) -> None:
    agreed = keeper.register.agreed
    for account in sorted({account for one in news for account in one.terms}):
        types = agreed[account]
        for one in news:
            try:
                types = merged_types(types, one.terms.get(account, {}))
            except InputError as error:
                name = keeper.rules.accounts[account]
                raise InputError(f'the ranks disagree about the terms of "{name}": {error}') from None
        keeper.register.tables[account].require_exact(types)
        agreed[account] = types
        keeper.register.tables[account].retype(types)


def take_requests(register: Banks) -> tuple[Integers, Integers]:
    """What `set_bank` has been told here: every row for this rank's agents, and the last for each of the others."""
    rows = np.concatenate([np.empty((0, 2), np.int64), *register.requests])
    register.requests = []
    own = register.roster.owns(rows[:, 0])
    others = rows[~own][::-1]
    return rows[own], others[np.unique(others[:, 0], return_index=True)[1]]


def accept_requests(register: Banks, own: Integers, received: Integers, named: Integers) -> None:
    """Nothing orders two ranks' calls, so they may repeat each other's word on an agent, but not contradict it."""
    own = own[np.isin(own[:, 0], received[:, 0])]
    told, heard = np.unique(keys.pairs_of(*own.T)), np.unique(keys.pairs_of(*received.T))
    rows = np.column_stack(keys.parties_of(np.setdiff1d(heard, told, assume_unique=True)))
    agents = rows[:, 0]
    if (torn := np.concatenate([agents[1:][agents[1:] == agents[:-1]], agents[np.isin(agents, own[:, 0])]])).size:
        raise AgentError(
            f'{register.roster.describe(torn[0])} was given different banks for "{register.name}" on different ranks. '
            "Let one rank name an agent's bank, or all ranks the same."
        )
    new = np.setdiff1d(named, register.banks)
    register.require_no_bank_banks(rows, new)
    register.enter(rows, new)
