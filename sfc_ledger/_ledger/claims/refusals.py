"""The words in which a change to a position is refused."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import AmountError, LedgerError, OverdraftError, carrying
from ..amounts import LIMIT, Integers, largest_gap, more_rows, range_rule, show
from ..roster import Roster
from ..rules import Rules
from . import keys
from .table import PositionTable


@dataclass
class Wording:
    rules: Rules
    roster: Roster
    account: int
    table: PositionTable

    def _show(self, units: int) -> str:
        return show(units, self.rules.decimals)

    def _parties(self, row: int) -> tuple[int, int]:
        agents, counterparties = keys.parties_of(self.table.pairs[row : row + 1])
        return int(agents[0]), int(counterparties[0])

    def name(self, row: int) -> str:
        agent, other = self._parties(row)
        other_party = "" if other == keys.NOBODY else f" with {self.roster.describe(other, 'counterparty')}"
        return f"{self.roster.describe(agent)}{other_party} under ref {self.table.refs[row]}"

    def holding(self, row: int) -> str:
        """Such as: agent 4 (firms) owes counterparty 1 (banks) 100.00 in loans under ref 3."""
        (agent, other), table = self._parties(row), self.table
        what = f"{self._show(table.units[row])} in {self.rules.accounts[self.account]}"
        if self.rules.position_signs[self.account] < 0:
            verb = f"owes {self.roster.describe(other, 'counterparty')} {what}"
        else:
            issuer = "" if other == keys.NOBODY else f" issued by {self.roster.describe(other, 'counterparty')}"
            verb = f"holds {what}{issuer}"
        quantity = f", a quantity of {self._show(table.quantities[row])}" if table.quantities[row] else ""
        return f"{self.roster.describe(agent)} {verb} under ref {table.refs[row]}{quantity}"

    def refusal(self, rows: Integers, units: NDArray[Any], quantities: NDArray[Any], lenient: bool) -> LedgerError:
        """`units` and `quantities` are what the post would leave in these rows."""
        below = np.flatnonzero(((units < 0) | (quantities < 0)) & (not lenient))
        if not below.size:
            row = rows[np.argmax(np.maximum(np.abs(units), np.abs(quantities)))]
            return AmountError(f"{self.holding(row)}, and the post is too large: {range_rule(self.rules.decimals)}")
        first, row = below[0], rows[below[0]]
        if units[first] < 0:
            asked = self._show(self.table.units[row] - units[first])
        else:
            asked = f"a quantity of {self._show(self.table.quantities[row] - quantities[first])}"
        message = f"{self.holding(row)}, and {asked} was asked. A position cannot go below 0.{self._hint(row)}"
        return self._overdraft(message + more_rows(len(below), len(rows), "positions"), rows[below], units[below])

    def standing_overdraft(self, rows: Integers) -> OverdraftError:
        message = f"{self.holding(rows[0])}. A position cannot go below 0."
        return self._overdraft(message, rows, self.table.units[rows])

    def _overdraft(self, message: str, rows: Integers, left: NDArray[Any]) -> OverdraftError:
        left = np.clip(left, -LIMIT, LIMIT).astype(np.int64)
        if left.min() < min(left[0], 0):
            message += largest_gap(np.minimum(left, 0), self.rules.decimals, lambda place: self.name(rows[place]))
        agents, starts = np.unique(keys.parties_of(self.table.pairs[rows])[0], return_index=True)
        data = {"account": self.rules.accounts[self.account], "agents": agents}
        return carrying(OverdraftError(message), **data, balances=np.minimum.reduceat(left, starts))

    def _hint(self, row: int) -> str:
        """Where nothing is open under a key, the ref, the counterparty or the kind's direction is likely at fault."""
        table, agent = self.table, self._parties(row)[0]
        if table.units[row] or table.quantities[row]:
            return ""
        agents, others = keys.parties_of(table.pairs[: table.count])
        own = np.flatnonzero((agents == agent) & table.is_open(slice(table.count)))
        own = own[np.lexsort((table.refs[own], others[own], table.pairs[own] != table.pairs[row]))]
        hint = ""
        if own.size:
            listed = "; ".join(
                f"{self._show(table.units[one])} under ref {table.refs[one]}"
                + ("" if others[one] == keys.NOBODY else f" with counterparty {others[one]}")
                for one in own[:3]
            )
            hint = f"\nIts open positions: {listed}{f'; and {len(own) - 3:,} more' if len(own) > 3 else ''}."
        role = "debtor" if self.rules.position_signs[self.account] < 0 else "holder"
        return (
            f'{hint}\nIn "{self.rules.accounts[self.account]}" a kind\'s agent is the {role}. If this post was meant '
            "to open a position, then its parties, or the kind's debits and credits, are the wrong way round."
        )
