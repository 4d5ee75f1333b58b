"""The posting loop, through which every change to a balance or a position goes. Compiled with `posting.pxd`.

A post is judged by its net effect. So the loop adds every row, and notes each item that passes a limit on the way.
If one still stands beyond its limit at the end, the same loop runs with the other sign, which undoes the post.
`post_each` does that for one row at a time.

C integers wrap where Python's do not. Every amount and every stored item is below 10^18 in size, so the sum of two
fits 64 bits. What would take an item beyond that is carried in a Python integer until the post ends.
"""

from operator import attrgetter
from typing import NamedTuple

from ..agents.registry import AgentRegistry
from ..amounts import LIMIT
from ..rules import KindRule
from . import bulk
from .columns import Column, LimitedColumn, Rows
from .position_table import PositionTable

_IS_INTERPRETED = __file__.endswith(".py")
IS_COMPILED = not _IS_INTERPRETED
_SLOW_UNCOMPILED = 24  # rows, from which numpy is quicker than Python's own loop


class Breach(NamedTuple):
    """An item that a post would leave beyond its limits."""

    column: LimitedColumn
    item: int
    after: int
    is_overdraft: bool  # otherwise it is too large


class Leg:
    """Adds `sign` × the amount to one party's balance in one account."""

    def __init__(self, balances: LimitedColumn, sign: int, is_counterpartys: bool) -> None:
        self.balances = balances
        self.sign = sign
        self.is_counterpartys = is_counterpartys


class PositionLeg:
    """Adds `sign` × the amount and the quantity to a position."""

    def __init__(self, table: PositionTable, sign: int) -> None:
        self.table = table
        self.sign = sign


_NO_POSITIONS: list[PositionLeg] = []


class Kind:
    """A kind of transaction, bound to the columns that it changes at once. Deferred legs are not among them."""

    def __init__(self, rule: KindRule, legs: list[Leg], position_legs: list[PositionLeg]) -> None:
        self.rule = rule
        self.legs = legs
        self.position_legs = position_legs
        falling_first = sorted(legs, key=attrgetter("sign"))
        self.limited_legs = [leg for leg in falling_first if not all(leg.balances.may_be_negative)]
        self.unlimited_legs = [leg for leg in legs if all(leg.balances.may_be_negative)]
        self.is_payment = not position_legs and len(self.limited_legs) in (1, 2)  # as nearly all kinds are
        self.code = rule.code
        self.is_internal = rule.counterparty is None
        self.admits_agent = bytes(rule.agent.admits)
        self.admits_counterparty = bytes(rule.counterparty.admits) if rule.counterparty else b""


class _Doubt:
    """An item that has passed a limit during a post. Its exact value is the stored one plus `carried`."""

    def __init__(self, may_be_negative: bool) -> None:
        self.may_be_negative = may_be_negative
        self.carried = 0


class Poster:
    def __init__(self, registry: AgentRegistry) -> None:
        self._registry = registry
        self._doubts: dict[tuple[LimitedColumn, int], _Doubt] = {}
        self._overdraft_is_final = False  # no later leg can make it good, so it needs no note
        self._is_overdrawn = False  # whether the row that is being tried has met one
        self.allows_overdrafts = False

    def post(self, kind: Kind, rows: Rows, start: int, end: int) -> list[Breach] | None:
        """Post the rows from `start` up to `end`, or change nothing and return the breaches that forbid it."""
        for leg in kind.position_legs:
            leg.table.locate(rows, start, end)
        self._move(kind.position_legs, kind.legs, rows, start, end, 1)
        return self._judge(kind, rows, start, end)

    def post_each(self, kind: Kind, rows: Rows, count: int, is_posted: bytearray) -> list[Breach] | None:
        """As `post`, but in order, passing over each row that would overdraw. Its amount and quantity become 0."""
        for leg in kind.position_legs:
            leg.table.locate(rows, 0, count)
        are_payments = count > 1 and kind.is_payment and not self.allows_overdrafts
        row = 0
        while row < count:
            has_failed = bool(self._doubts)  # since an item is too large
            if are_payments and not has_failed:
                row = self._try_payments(kind.limited_legs, rows, row, count, is_posted)
                if row == count:
                    break
            is_posted[row] = not has_failed and self._try_row(kind, rows, row)
            if not is_posted[row]:
                rows.units.at[row] = 0
            row += 1
        if rows.has_quantity:
            for row in range(count):
                rows.quantity.at[row] *= is_posted[row]
        self._move(_NO_POSITIONS, kind.unlimited_legs, rows, 0, count, 1)
        return self._judge(kind, rows, 0, count)

    def _try_payments(self, legs: list[Leg], rows: Rows, start: int, end: int, is_posted: bytearray) -> int:
        """`_try_row` at speed, for one or two legs. Stops at a payment to oneself or an overflow, and returns its row.

        No branch depends on whether the payer can pay: a processor that guesses wrong loses more time than a row takes.
        """
        payer, payee, has_payee = legs[0], legs[len(legs) - 1], len(legs) == 2
        payer_sign, payee_sign, limit = payer.sign, payee.sign, LIMIT
        payer_balances, payee_balances = payer.balances.at, payee.balances.at
        payer_may_overdraw, payee_may_overdraw = payer.balances.may_be_negative, payee.balances.may_be_negative
        payers = rows.counterparty.at if payer.is_counterpartys else rows.agent.at
        payees = rows.counterparty.at if payee.is_counterpartys else rows.agent.at
        payer_slots = rows.counterparty.at if payer.is_counterpartys else rows.slot.at
        payee_slots = rows.counterparty.at if payee.is_counterpartys else rows.slot.at
        amounts, status_of, is_one_account = rows.units.at, self._registry.status_of, payer.balances is payee.balances

        row, highest_payer, highest_payee = start, -1, -1
        while row < end:
            amount, payer_slot = amounts[row], payer_slots[row]
            payer_after = payer_balances[payer_slot] + payer_sign * amount
            if abs(payer_after) >= limit:
                break
            fits = (payer_after >= 0) | payer_may_overdraw[status_of[payers[row]]]
            if has_payee:
                payee_slot = payee_slots[row]
                payee_after = payee_balances[payee_slot] + payee_sign * amount
                if abs(payee_after) >= limit or (payee_slot == payer_slot and is_one_account):
                    break
                if payee_after < 0:
                    fits &= payee_may_overdraw[status_of[payees[row]]]
                payee_balances[payee_slot] += payee_sign * amount * fits
                highest_payee = max(highest_payee, payee_slot)
            payer_balances[payer_slot] += payer_sign * amount * fits
            highest_payer = max(highest_payer, payer_slot)
            amounts[row], is_posted[row] = amount * fits, fits
            row += 1
        payer.balances.end = max(payer.balances.end, highest_payer + 1)
        payee.balances.end = max(payee.balances.end, highest_payee + 1)
        return row

    def _try_row(self, kind: Kind, rows: Rows, row: int) -> bool:
        """Add those legs of a row that have a sign limit, unless they overdraw."""
        self._overdraft_is_final = rows.agent.at[row] != rows.counterparty.at[row]
        self._is_overdrawn = False
        self._move(kind.position_legs, kind.limited_legs, rows, row, row + 1, 1)
        fits = not self._is_overdrawn
        if self._doubts:
            for breach in self._resolve_doubts():
                fits = fits and not breach.is_overdraft
        if not fits:
            self._move(kind.position_legs, kind.limited_legs, rows, row, row + 1, -1)
            if self._doubts:
                self._resolve_doubts()
        self._overdraft_is_final = False
        return fits

    def _judge(self, kind: Kind, rows: Rows, start: int, end: int) -> list[Breach] | None:
        """Let rows that have been added stand, or take them back."""
        if self._doubts:
            breaches = self._resolve_doubts()
            if breaches:
                self.undo(kind, rows, start, end)
                return breaches
        for leg in kind.position_legs:
            leg.table.mark_moved(rows, start, end)
        return None

    def undo(self, kind: Kind, rows: Rows, start: int, end: int) -> None:
        """Take back rows that were posted. Several posts may be taken back in any order."""
        for leg in kind.position_legs:
            leg.table.locate(rows, start, end)
        self._move(kind.position_legs, kind.legs, rows, start, end, -1)
        self._resolve_doubts()

    def post_legs(self, legs: list[tuple[Leg, Rows]]) -> list[Breach] | None:
        """As `post`, for counterparties' legs that were deferred. Here each is the agent of its row."""
        self._add_legs(legs, 1)
        breaches = self._resolve_doubts()
        if breaches:
            self._add_legs(legs, -1)
            self._resolve_doubts()
        return breaches or None

    def _add_legs(self, legs: list[tuple[Leg, Rows]], sign: int) -> None:
        for leg, rows in legs:
            self._add(leg.balances, rows.slot, rows.agent, rows.units, sign * leg.sign, 0, len(rows.units.array))

    def _move(
        self, position_legs: list[PositionLeg], legs: list[Leg], rows: Rows, start: int, end: int, sign: int
    ) -> None:
        """The rows' positions have been located."""
        for position_leg in position_legs:
            table = position_leg.table
            direction = sign * position_leg.sign
            self._add(table.units, table.found, rows.agent, rows.units, direction, start, end)
            if rows.has_quantity:
                self._add(table.quantities, table.found, rows.agent, rows.quantity, direction, start, end)
        for leg in legs:
            if leg.is_counterpartys:  # which is not deferred, so there is one rank, and an id is a slot
                self._add(leg.balances, rows.counterparty, rows.counterparty, rows.units, sign * leg.sign, start, end)
            else:
                self._add(leg.balances, rows.slot, rows.agent, rows.units, sign * leg.sign, start, end)

    def _add(
        self, column: LimitedColumn, items: Column, owners: Column, amounts: Column, sign: int, start: int, end: int
    ) -> None:
        """Row by row, add `sign` × the amount to an item of the column. `owners` are the agents that hold the items."""
        if _IS_INTERPRETED and end - start >= _SLOW_UNCOMPILED:
            arrays = items.array[start:end], owners.array[start:end], amounts.array[start:end]
            if bulk.add_within_limits(column, *arrays, sign, self._registry):
                return

        registry = self._registry
        highest_item = column.end - 1
        for row in range(start, end):
            item = items.at[row]
            after = column.at[item] + sign * amounts.at[row]
            is_too_large = after >= LIMIT or after <= -LIMIT
            if is_too_large or after < 0:
                may_be_negative = column.may_be_negative[registry.status_of[owners.at[row]]] == 1
                is_overdraft = after < 0 and not (may_be_negative or self.allows_overdrafts)
                if is_overdraft and self._overdraft_is_final and not is_too_large:
                    self._is_overdrawn = True
                elif is_overdraft or is_too_large:
                    after = self._note_doubt(column, item, after, may_be_negative)
            column.at[item] = after
            if item > highest_item:
                highest_item = item
        column.end = highest_item + 1

    def _note_doubt(self, column: LimitedColumn, item: int, after: int, may_be_negative: bool) -> int:
        """Returns the value to store for now."""
        doubt = self._doubts.get((column, item))
        if doubt is None:
            doubt = self._doubts[column, item] = _Doubt(may_be_negative or self.allows_overdrafts)
        if -LIMIT < after < LIMIT:
            return after
        doubt.carried += after
        return 0

    def _resolve_doubts(self) -> list[Breach]:
        """Give each item in doubt its exact value. One that is too large stays in doubt, until it has been undone."""
        breaches = []
        for (column, item), doubt in list(self._doubts.items()):
            exact = doubt.carried + column.at[item]
            is_too_large = abs(exact) >= LIMIT
            is_overdraft = exact < 0 and not doubt.may_be_negative
            if is_too_large or is_overdraft:
                breaches.append(Breach(column, item, exact, is_overdraft))
            if not is_too_large:
                column.at[item] = exact
                del self._doubts[column, item]
        return breaches
