"""Reads the commonest arguments without numpy: plain numbers, and short lists or arrays of them.

Compiled with `plain_calls.pxd`. It can only accept. Whatever is unusual or refused changes nothing here, and is left to
`Book.post`, which reads any form and words every refusal. Both hand their rows to the same posting loop.
"""

import numpy as np

from ..agents.registry import AgentRegistry
from ..amounts import INTEGER_TYPES, LIMIT, Mask
from .columns import Column, LimitedColumn, Rows, zeros
from .journal import OpenJournal
from .posting import IS_COMPILED, Kind, Poster
from .row_buffer import RowBuffer
from .undo import UndoLog

_MOST_ROWS = 128 if IS_COMPILED else 8  # beyond which numpy reads them faster
_NOT_PLAIN = LIMIT  # stands for a value that is left to `Book.post`
_LOWEST_WHOLE, _HIGHEST_WHOLE = 1 - LIMIT, LIMIT - 1
_FLOAT64, _NDARRAY = np.float64, np.ndarray
_BOOL, _frombuffer = np.dtype(bool), np.frombuffer


class PlainCalls:
    """`kinds` and `accounts` hold, by name, those that the book has used so far."""

    def __init__(
        self,
        registry: AgentRegistry,
        poster: Poster,
        journal: OpenJournal,
        undo_log: UndoLog,
        decimals: int,
        is_deferred: bool,
    ) -> None:
        self.kinds: dict[str, Kind] = {}
        self.accounts: dict[str, LimitedColumn] = {}
        self._registry = registry
        self._poster = poster
        self._journal = journal
        self._buffer: RowBuffer = journal.buffer
        self._unsettled = journal.unsettled_kinds
        self._undo_log = undo_log
        self._is_deferred = is_deferred
        self._scale = 10**decimals
        self._float_scale = float(self._scale)
        self._rows = Rows(*[zeros(_MOST_ROWS) for _ in range(6)])
        self._count = 1  # of the rows that are being read
        self._has_lists = False  # whether any of their arguments is more than a scalar
        self._is_posted = bytearray(_MOST_ROWS)

    # Reading balances

    def units(self, agent: object, account: object) -> int | None:
        """One agent's balance in minor units, or None where that is left to `Book.units`."""
        units = _NOT_PLAIN if self._unsettled else self._units(agent, account)
        if units == _NOT_PLAIN:
            return None
        return units

    def balance(self, agent: object, account: object) -> float | None:
        """The same in currency units."""
        units = _NOT_PLAIN if self._unsettled else self._units(agent, account)
        if units == _NOT_PLAIN:
            return None
        return units / self._float_scale

    def available_units(self, agent: object, account: object) -> int | None:
        """As `units`, without what unsettled posts will bring."""
        units = self._units(agent, account)
        if units == _NOT_PLAIN:
            return None
        return units

    def _units(self, agent: object, account: object) -> int:
        if type(account) is not str:
            return _NOT_PLAIN
        balances = self.accounts.get(account)
        slot = self._registry.own_slot(_whole_number(agent))
        if balances is None or slot < 0:
            return _NOT_PLAIN
        return balances.at[slot]

    # Posting

    def post(
        self,
        name: object,
        agent: object,
        counterparty: object,
        amount: object,
        units: object,
        quantity: object,
        ref: object,
        terms: object,
    ) -> bool:
        """Whether the rows have been posted."""
        kind = self._read_post(name, agent, counterparty, amount, units, quantity, ref, terms)
        if kind is None or self._poster.post(kind, self._rows, 0, self._count) is not None:
            return False
        self._record(kind, ref is not None, terms)
        return True

    def try_post(
        self,
        name: object,
        agent: object,
        counterparty: object,
        amount: object,
        units: object,
        quantity: object,
        ref: object,
        terms: object,
    ) -> bool | Mask | None:
        """Whether each row has been posted, or None where that is left to `Book.try_post`."""
        kind = self._read_post(name, agent, counterparty, amount, units, quantity, ref, terms)
        if kind is None or (terms is not None and self._count > 1):
            return None
        if self._poster.post_each(kind, self._rows, self._count, self._is_posted) is not None:
            return None
        self._record(kind, ref is not None, terms if self._is_posted[0] else None)
        if self._has_lists:
            return _frombuffer(self._is_posted[: self._count], _BOOL)
        return self._is_posted[0] == 1

    def _record(self, kind: Kind, has_ref: bool, terms: object) -> None:
        """Give the rows that have just been posted their terms, and their place in the journal."""
        for leg in kind.position_legs:
            leg.table.describe(0, self._count, terms, self._undo_log)  # type: ignore[arg-type]  # checked above
        if terms:
            self._journal.is_amended = True
        self._buffer.append(kind.code, self._rows, self._count, has_ref)
        if self._is_deferred and not kind.is_internal:
            self._unsettled[kind.code] = kind.rule

    def _read_post(
        self,
        name: object,
        agent: object,
        counterparty: object,
        amount: object,
        units: object,
        quantity: object,
        ref: object,
        terms: object,
    ) -> Kind | None:
        """Fill the rows. Returns their kind, if all is plain and the parties are admitted."""
        kind = self.kinds.get(name) if type(name) is str else None
        if kind is None or (self._buffer.is_full() and not self._undo_log.is_recording):
            return None
        if (amount is None) == (units is None) or (counterparty is None) != kind.is_internal:
            return None
        rows = self._rows
        rows.has_quantity = quantity is not None
        self._count = 1
        self._has_lists = False
        is_plain = (
            self._read(agent, rows.agent, False)
            and (counterparty is None or self._read(counterparty, rows.counterparty, False))
            and self._read(amount if units is None else units, rows.units, units is None)
            and (quantity is None or self._read(quantity, rows.quantity, True))
            and self._read(ref if ref is not None else 0, rows.ref, False)
            and self._admit_parties(kind)
            and (terms is None or self._are_plain_terms(kind, terms))
        )
        return kind if is_plain else None

    def _read(self, given: object, column: Column, is_currency: bool) -> bool:
        """Fill a column from one value for all rows, or from one for each."""
        if type(given) is _NDARRAY:
            if given.ndim != 1 or len(given) > _MOST_ROWS or given.dtype.kind not in "iuf":
                return False
            given = given.tolist()
        if type(given) is list:
            self._has_lists = True
            if len(given) != 1:
                return self._read_each(given, column, is_currency)
            given = given[0]
        number = _minor_units(given, self._scale) if is_currency else _whole_number(given)
        for row in range(self._count):
            column.at[row] = number
        return number != _NOT_PLAIN

    def _read_each(self, values: list[object], column: Column, is_currency: bool) -> bool:
        count = len(values)
        if self._count == 1 and 1 < count <= _MOST_ROWS:
            self._repeat_first_row(count)
        if count != self._count:
            return False
        for row in range(count):
            number = _minor_units(values[row], self._scale) if is_currency else _whole_number(values[row])
            if number == _NOT_PLAIN:
                return False
            column.at[row] = number
        return True

    def _repeat_first_row(self, count: int) -> None:
        rows = self._rows
        for column in (rows.agent, rows.counterparty, rows.units, rows.quantity):
            for row in range(1, count):
                column.at[row] = column.at[0]
        self._count = count

    def _admit_parties(self, kind: Kind) -> bool:
        """Whether all may take their sides. Finds the agents' slots on the way."""
        rows, registry = self._rows, self._registry
        for row in range(self._count):
            agent = rows.agent.at[row]
            slot = registry.own_slot(agent)
            if slot < 0 or not kind.admits_agent[registry.status_of[agent]]:
                return False
            rows.slot.at[row] = slot
            if not kind.is_internal:
                counterparty = rows.counterparty.at[row]
                exists = 0 <= counterparty < registry.count
                if not exists or not kind.admits_counterparty[registry.status_of[counterparty]]:
                    return False
        return True

    def _are_plain_terms(self, kind: Kind, terms: object) -> bool:
        return len(kind.position_legs) == 1 and kind.position_legs[0].table.terms.can_take_unchanged(terms)


def _whole_number(value: object) -> int:
    if type(value) is not int:
        if type(value) not in INTEGER_TYPES:
            return _NOT_PLAIN
        value = int(value)  # type: ignore[call-overload]
    return value if _LOWEST_WHOLE <= value <= _HIGHEST_WHOLE else _NOT_PLAIN


def _minor_units(value: object, scale: int) -> int:
    if type(value) is float or type(value) is _FLOAT64:
        scaled = float(value) * scale
        return _rounded(scaled) if -1e18 < scaled < 1e18 else _NOT_PLAIN
    whole = _whole_number(value)
    most = LIMIT // scale
    return whole * scale if -most < whole < most else _NOT_PLAIN


def _rounded(number: float) -> int:
    """Half to even, as `round` and numpy's `rint` do it, but with no call into Python when compiled."""
    size = abs(number)
    whole = int(size)
    fraction = size - whole
    if fraction > 0.5 or (fraction == 0.5 and whole % 2 == 1):
        whole += 1
    return whole if number >= 0 else -whole
