"""Reserves follow payments. After clearing, a bank's deposit liability equals the sum of its customers' deposits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, AmountError
from ..agents.banks import NO_BANK
from ..amounts import LIMIT, Integers, more_rows, peak, range_rule, show
from ..book.book import Book
from ..splitting import Exact, sums_by


class Gaps(NamedTuple):
    """Banks whose own balance and customers' do not sum to 0, and those sums."""

    banks: Integers
    units: Exact


def own_gaps(book: Book, account: int) -> Gaps:
    """This rank's part of the sums, in one pass over its agents."""
    register, registry = book.bank_register(account), book.registry
    if account not in book.accounts_in_use():
        return Gaps(np.zeros(0, np.int64), np.zeros(0, np.int64))
    slots, banks = registry.active.slots_below(registry.count), register.banks
    bank_of, balances = register.bank_of[slots], book.units_by_slot(account)[slots]
    without_bank = (bank_of == NO_BANK).nonzero()[0]
    unbanked = without_bank[balances[without_bank] != 0]
    if unbanked.size:
        agent, amount = registry.active.agents[unbanked[0]], show(balances[unbanked[0]], book.rules.decimals)
        name = book.rules.account_names[account]
        raise AgentError(
            f"{registry.describe(agent)} has {amount} in {register.name}, and no bank. "
            f'Give it one with ledger.set_bank("{name}", agents, banks).'
            f"{more_rows(len(unbanked), registry.slot_count, 'agents')}"
        )
    highest_bank = int(banks[-1]) if banks.size else 0
    sums = sums_by(balances, bank_of, highest_bank + 2)[banks]  # NO_BANK counts from the end
    return _nonzero(banks, sums)


def joined(parts: Sequence[Gaps]) -> Gaps:
    if len(parts) == 1:
        return parts[0]
    banks, labels = np.unique(np.concatenate([part.banks for part in parts]), return_inverse=True)
    return _nonzero(banks, sums_by(np.concatenate([part.units for part in parts]), labels, len(banks)))


def _nonzero(banks: Integers, sums: Exact) -> Gaps:
    is_uneven = sums != 0
    return Gaps(banks[is_uneven], sums[is_uneven])


def central_bank(book: Book, account: int) -> int:
    register, registry = book.bank_register(account), book.registry
    found = register.banks[registry.sectors_of(register.banks) == register.rule.centre]
    currency, whose = register.rule.kind.currency, ""
    if currency is not None:
        found = found[book.own_currencies.of(found) == book.rules.currency_of(account)]
        whose = f" whose own currency is {currency}"
    if len(found) != 1:
        sector = registry.sectors[register.rule.centre]
        fault = f"there are {len(found):,}." if found.size else "there is none. Add one."
        raise AgentError(f'banks clear "{register.name}" at the one agent of the sector "{sector}"{whose}, and {fault}')
    return int(found[0])


def post_gaps(book: Book, account: int, gaps: Gaps, centre: int) -> None:
    """A row for each of this rank's banks. The central bank's own gap is the sum of theirs, so it closes too."""
    rule = book.rules.clearings[account].kind
    own = book.registry.owns(gaps.banks) & (gaps.banks != centre)
    if peak(gaps.units[own]) >= LIMIT:
        raise AmountError(f"a bank's payments are too large to clear: {range_rule(book.rules.decimals)}")
    units = gaps.units[own].astype(np.int64) * -rule.agent.times(account)
    book.post(rule, gaps.banks[own], centre, units=units)
