"""What an heir may post on a side that the chart keeps for other sectors: it may service and close its positions."""

from collections.abc import Mapping

import numpy as np

from ..._errors import AgentError
from ..agents.registry import AgentRegistry
from ..amounts import Mask, more_rows
from ..rules import KindRule
from . import keys
from .columns import Rows
from .position_table import ABSENT, PositionTable


def require_servicing(registry: AgentRegistry, tables: Mapping[int, PositionTable], rule: KindRule, rows: Rows) -> None:
    for side, parties in ((rule.agent, rows.agent.array), (rule.counterparty, rows.counterparty.array)):
        if side is None:
            continue
        barred = ~side.admits_array[registry.sectors_of(parties)]
        if barred.any():
            barred &= ~(_service_positions(tables, rule, rows) if rule.positions else _share_a_position(tables, rows))
        if barred.any():
            sectors = " or ".join(registry.sectors[sector] for sector in side.sectors)
            raise AgentError(
                f"{registry.describe(parties[barred][0], side.party)} cannot take this side, which is for {sectors}. "
                "An heir of another sector may only service or close an open position."
                f"{more_rows(barred.sum(), len(parties))}"
            )


def _share_a_position(tables: Mapping[int, PositionTable], rows: Rows) -> Mask:
    """For a kind that could be interest: whether each row's parties have an open position with each other."""
    pairs = keys.pairs_of(rows.agent.array, rows.counterparty.array)
    found = np.zeros(len(pairs), bool)
    for table in tables.values():
        if not table.is_real:
            found |= np.isin(pairs, table.read(table.open_rows(rows.agent.array)).pairs)
    return found


def _service_positions(tables: Mapping[int, PositionTable], rule: KindRule, rows: Rows) -> Mask:
    """Whether each row names an open position, and lends nothing more on it."""
    services = np.ones(len(rows.units.array), bool)
    for account, direction in rule.positions:
        found = tables[account].find(rows)
        services &= (found != ABSENT) & tables[account].are_open(found)
        if not rule.accrues:
            services &= rows.units.array * direction <= 0
    return services
