"""What an heir may post on a side that the chart keeps for other sectors: it may service and close its positions."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..._errors import AgentError
from ..amounts import Integers, more_rows
from ..roster import Roster
from ..rules import KindRule, Rules
from . import keys
from .table import ABSENT, PositionTable


def require_servicing(
    rules: Rules, roster: Roster, tables: Mapping[int, PositionTable], rule: KindRule, columns: Mapping[str, Integers]
) -> None:
    count = len(columns["amount"])
    for side in filter(None, (rule.agent, rule.counterparty)):
        parties = np.broadcast_to(columns[side.party], count)
        outside = ~side.admits_array[roster.sectors_of(parties)]
        if outside.any() and (bad := outside & ~_services(rules, tables, rule, columns)).any():
            sectors = " or ".join(rules.sectors[sector] for sector in side.sectors)
            raise AgentError(
                f"{roster.describe(parties[bad][0], side.party)} cannot take this side, which is for {sectors}. "
                "An heir of another sector may only service or close an open position."
                f"{more_rows(bad.sum(), count)}"
            )


def _services(
    rules: Rules, tables: Mapping[int, PositionTable], rule: KindRule, columns: Mapping[str, Integers]
) -> NDArray[np.bool_]:
    amounts = columns["amount"]

    def pairs_in(account: int) -> Integers:
        others = keys.NOBODY if rules.is_real(account) else columns["counterparty"]
        return np.broadcast_to(keys.pairs_of(columns["agent"], others), amounts.shape)

    if not rule.positions:
        found = np.zeros(len(amounts), bool)
        for account, table in tables.items():
            if not rules.is_real(account):
                rows = table.open_rows()
                found |= np.isin(pairs_in(account), table.pairs[rows])
        return found
    found = np.ones(len(amounts), bool)
    for account, direction in rule.positions:
        table = tables[account]
        rows = table.find(pairs_in(account), np.broadcast_to(columns.get("ref", 0), amounts.shape))
        found &= rows != ABSENT
        found[found] = table.is_open(rows[found])
        if not rule.accrues:
            found &= amounts * direction <= 0
    return found
