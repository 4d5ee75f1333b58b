"""Reserves follow payments: each bank's own balance is brought to minus its customers', against the central bank."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, AmountError
from ..amounts import LIMIT, Integers, more_rows, peak, range_rule, show
from ..bookkeeper import Bookkeeper
from ..splitting import Exact, sums_by
from .banks import NO_BANK


class Gaps(NamedTuple):
    """Banks whose own balance and customers' do not sum to 0, and those sums."""

    banks: Integers
    units: Exact


def own_gaps(keeper: Bookkeeper, account: int) -> Gaps:
    """This rank's part of the sums, in one pass over its agents."""
    register, roster = keeper.banks[account], keeper.roster
    slots, banks = roster.active.below(roster.count), register.banks
    bank_of, balances = register.bank_of[slots], keeper.balances.of_all(account)[slots]
    if (unbanked := np.flatnonzero(bank_of == NO_BANK)).size and (unbanked := unbanked[balances[unbanked] != 0]).size:
        first, amount = roster.active.agents[unbanked[0]], show(balances[unbanked[0]], keeper.rules.decimals)
        raise AgentError(
            f"{roster.describe(first)} has {amount} "
            f'in {register.name}, and no bank. Give it one with ledger.set_bank("{register.name}", agents, banks).'
            f"{more_rows(len(unbanked), roster.slot_count, 'agents')}"
        )
    sums = sums_by(balances, bank_of, banks.max(initial=0) + 2)[banks]  # NO_BANK counts from the end
    return Gaps(banks[sums != 0], sums[sums != 0])


def joined(parts: Sequence[Gaps]) -> Gaps:
    if len(parts) == 1:
        return parts[0]
    banks, labels = np.unique(np.concatenate([part.banks for part in parts]), return_inverse=True)
    sums = sums_by(np.concatenate([part.units for part in parts]), labels, len(banks))
    return Gaps(banks[sums != 0], sums[sums != 0])


def central_bank(keeper: Bookkeeper, account: int) -> int:
    register, roster = keeper.banks[account], keeper.roster
    found = register.banks[roster.sectors_of(register.banks) == register.rule.centre]
    if len(found) != 1:
        raise AgentError(
            f'banks clear "{register.name}" at the one agent of the sector "{roster.sectors[register.rule.centre]}", '
            + (f"and there are {len(found):,}." if found.size else "and there is none. Add one.")
        )
    return int(found[0])


def post_gaps(keeper: Bookkeeper, account: int, gaps: Gaps, centre: int) -> None:
    """A row for each of this rank's banks. The central bank's own gap is the sum of theirs, so it closes too."""
    rule = keeper.banks[account].rule.kind
    own = keeper.roster.owns(gaps.banks) & (gaps.banks != centre)
    if peak(gaps.units[own]) >= LIMIT:
        raise AmountError(f"a bank's payments are too large to clear: {range_rule(keeper.rules.decimals)}")
    units = gaps.units[own].astype(np.int64) * -dict(rule.agent.effects)[account]
    keeper.post(rule, gaps.banks[own], centre, None, units, None, None)
