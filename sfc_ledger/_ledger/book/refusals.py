"""The words in which a change to a balance or a position is refused. Whether it is, the posting loop decides."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._errors import AmountError, InputError, LedgerError, OverdraftError, carrying
from ..agents.registry import AgentRegistry
from ..amounts import LIMIT, Integers, largest_gap, more_rows, range_rule, show
from ..rules import Rules
from ..splitting import sums_by
from .keys import NOBODY
from .position_table import PositionTable
from .posting import Breach
from .records import PositionRows


@dataclass
class Wording:
    """For one account."""

    rules: Rules
    registry: AgentRegistry
    account: int

    @property
    def _name(self) -> str:
        return self.rules.accounts[self.account]

    def _show(self, units: int) -> str:
        return show(units, self.rules.decimals)

    # Balances

    def balance_refusal(self, breaches: Sequence[Breach], agent_count: int) -> LedgerError:
        """For a post that has been undone, and that named this many agents in the account."""
        breaches = sorted(breaches, key=lambda breach: breach.item)
        agents = self.registry.agents_in(np.array([breach.item for breach in breaches]))
        first = breaches[0]
        before = int(first.column.array[first.item])
        change = first.after - before
        verb = "debited" if (change > 0) == self.rules.raised_by_debit(self.account) else "credited"
        facts = f"{self._has(agents[0], before)}, {self._show(abs(change))} was {verb}"
        others = more_rows(len(breaches), agent_count, "agents")
        if not first.is_overdraft:
            return AmountError(f"{facts}; {range_rule(self.rules.decimals)}{others}")
        message = f"{facts}. That would leave {self._show(first.after)}, and the chart allows it no overdraft.{others}"
        is_overdraft = np.array([breach.is_overdraft for breach in breaches])
        left = _clipped([breach.after for breach in breaches])
        return self._balance_overdraft(message, agents[is_overdraft], left[is_overdraft])

    def standing_balance_overdraft(self, agents: Integers, balances: Integers) -> OverdraftError:
        message = f"{self._has(agents[0], balances[0])}, and the chart allows it no overdraft."
        return self._balance_overdraft(message, agents, balances)

    def _has(self, agent: int, units: int) -> str:
        return f"{self.registry.describe(agent)} has {self._show(units)} in {self._name}"

    def _balance_overdraft(self, message: str, agents: Integers, left: Integers) -> OverdraftError:
        if left.min() < left[0]:
            message += largest_gap(left, self.rules.decimals, lambda row: self.registry.describe(agents[row]))
        return self._overdraft(message, agents, left)

    def _overdraft(self, message: str, agents: Integers, left: Integers) -> OverdraftError:
        account, currency = self.rules.account_names[self.account], self.rules.currency_name(self.account)
        return carrying(OverdraftError(message), account=account, currency=currency, agents=agents, balances=left)

    # Positions

    def key(self, positions: PositionRows, row: int) -> str:
        """Such as: agent 4 (firms) with counterparty 1 (banks) under ref 3."""
        counterparty = positions.counterparty[row]
        other_party = "" if counterparty == NOBODY else f" with {self.registry.describe(counterparty, 'counterparty')}"
        return f"{self.registry.describe(positions.agent[row])}{other_party} under ref {positions.ref[row]}"

    def holding(self, positions: PositionRows, row: int) -> str:
        """Such as: agent 4 (firms) owes counterparty 1 (banks) 100.00 in loans under ref 3."""
        counterparty, quantity = positions.counterparty[row], positions.quantity[row]
        amount = f"{self._show(positions.units[row])} in {self._name}"
        if counterparty == NOBODY:
            claim = f"holds {amount}"
        elif self.rules.position_signs[self.account] < 0:
            claim = f"owes {self.registry.describe(counterparty, 'counterparty')} {amount}"
        else:
            claim = f"holds {amount} issued by {self.registry.describe(counterparty, 'counterparty')}"
        text = f"{self.registry.describe(positions.agent[row])} {claim} under ref {positions.ref[row]}"
        return f"{text}, a quantity of {self._show(quantity)}" if quantity else text

    def position_refusal(
        self, table: PositionTable, breaches: Sequence[Breach], named: Integers, changes: Integers
    ) -> LedgerError:
        """For a post that has been undone. Each of its rows `named` a row of the table, and would have changed it."""
        overdrawn = {breach.item for breach in breaches if breach.is_overdraft}
        if not overdrawn:
            largest = max(breaches, key=lambda breach: abs(breach.after))
            holding = self.holding(table.read(np.array([largest.item])), 0)
            return AmountError(f"{holding}, and the post is too large: {range_rule(self.rules.decimals)}")

        rows = table.in_key_order(np.array(sorted(overdrawn)))
        positions, first = table.read(rows), int(rows[0])
        left = positions.units.astype(object) + sums_by(changes, named, table.count)[rows]
        if left[0] < 0:
            asked = self._show(int(positions.units[0]) - left[0])
        else:
            after = next(one.after for one in breaches if one.item == first and one.column is table.quantities)
            asked = f"a quantity of {self._show(int(positions.quantity[0]) - after)}"
        message = (
            f"{self.holding(positions, 0)}, and {asked} was asked. A position cannot go below 0."
            f"{self._hint(table, positions)}{more_rows(len(rows), len(np.unique(named)), 'positions')}"
        )
        return self._position_overdraft(message, positions, _clipped(left.tolist()))

    def standing_position_overdraft(self, positions: PositionRows) -> OverdraftError:
        message = f"{self.holding(positions, 0)}. A position cannot go below 0."
        return self._position_overdraft(message, positions, positions.units)

    def _position_overdraft(self, message: str, positions: PositionRows, left: Integers) -> OverdraftError:
        if left.min() < min(left[0], 0):
            message += largest_gap(np.minimum(left, 0), self.rules.decimals, lambda row: self.key(positions, row))
        agents, starts = np.unique(positions.agent, return_index=True)
        lowest_of_each = np.minimum.reduceat(left, starts)
        return self._overdraft(message, agents, lowest_of_each)

    def _hint(self, table: PositionTable, refused: PositionRows) -> str:
        """Where nothing is open under a key, the ref, the counterparty or the kind's direction is likely at fault."""
        if refused.units[0] or refused.quantity[0]:
            return ""
        own = table.read(table.open_rows(refused.agent[:1]))
        same_counterparty_first = np.argsort(own.counterparty != refused.counterparty[0], kind="stable")
        listed = []
        for row in same_counterparty_first[:3]:
            other_party = "" if own.counterparty[row] == NOBODY else f" with counterparty {own.counterparty[row]}"
            listed.append(f"{self._show(own.units[row])} under ref {own.ref[row]}{other_party}")
        if own.size > 3:
            listed.append(f"and {own.size - 3:,} more")
        open_positions = f"\nIts open positions: {'; '.join(listed)}." if listed else ""
        role = "debtor" if self.rules.position_signs[self.account] < 0 else "holder"
        return (
            f'{open_positions}\nIn "{self._name}" a kind\'s agent is the {role}. If this post was meant '
            "to open a position, then its parties, or the kind's debits and credits, are the wrong way round."
        )

    def two_terms_refusal(self, term: str, position: PositionRows) -> InputError:
        return InputError(
            f'two rows give different values of the term "{term}" to the position of {self.key(position, 0)}. '
            "Give each contract a ref of its own."
        )


def _clipped(units: Sequence[int]) -> Integers:
    return np.array([min(max(one, -LIMIT), LIMIT) for one in units], np.int64)
