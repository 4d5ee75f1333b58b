"""What a rank stores of its balances when a period closes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._run.columns import Piece
from .amounts import peak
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
    rules, totals = keeper.rules, _sector_totals(keeper)
    rows = [
        (rules.sectors[sector], rules.accounts[account], totals[account, sector])
        for account, sector in np.argwhere(totals).tolist()
    ]
    columns = dict(zip(("sector", "account", "total"), np.array(rows, object).reshape(-1, 3).T, strict=True))
    return Piece(len(rows), {"period": period, "rank": keeper.roster.rank, **columns})


def _sector_totals(keeper: Bookkeeper) -> NDArray[np.object_]:
    """Python integers by account and sector."""
    table, sectors, count = keeper.balances.table, keeper.roster.slot_sectors(), len(keeper.rules.sectors)
    if peak(table) * len(sectors) >= 2**63:
        return np.array([integer_sums(balances, sectors, count) for balances in table], object)
    totals = np.zeros((count, len(table)), np.int64)
    if len(sectors):  # agents of one sector mostly come in long stretches, which add up fast
        starts = np.append(0, np.flatnonzero(sectors[1:] != sectors[:-1]) + 1)
        np.add.at(totals, sectors[starts], np.add.reduceat(table, starts, axis=1).T)
    return totals.T.astype(object)
