"""What a rank stores of its balances when a period closes."""

from collections.abc import Iterator

import numpy as np

from .._run.columns import Piece
from .bookkeeper import Bookkeeper
from .totals import integer_sums


def closing_balances(keeper: Bookkeeper, period: int) -> Iterator[Piece]:
    """Each agent's financial and real balances, without the zeros."""
    rules = keeper.rules
    for account, balances in zip(rules.accounts[: rules.stock_count], keeper.balances.table, strict=False):
        slots = np.flatnonzero(balances != 0)
        agents = keeper.roster.agents_in(slots).astype(np.int32)
        yield Piece(len(slots), {"period": period, "agent": agents, "account": account, "balance": balances[slots]})


def closing_totals(keeper: Bookkeeper, period: int) -> Piece:
    """Each sector's total in every account, the period's flows included, for audits to compare with the journal."""
    rules, sectors = keeper.rules, keeper.roster.slot_sectors().astype(np.intp)
    rows = [
        (sector, rules.accounts[account], total)
        for account in np.flatnonzero(keeper.balances.table.any(axis=1))
        for sector, total in zip(
            rules.sectors, integer_sums(keeper.balances.table[account], sectors, len(rules.sectors)), strict=True
        )
        if total
    ]
    columns = dict(zip(("sector", "account", "total"), np.array(rows, object).reshape(-1, 3).T, strict=True))
    return Piece(len(rows), {"period": period, "rank": keeper.roster.rank, **columns})
