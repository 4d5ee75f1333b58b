"""This rank's positions in every account that has them, and the judgement of every change to one."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._run.manifest import ColumnTypes
from ..amounts import LIMIT, Integers, extremes
from ..journal import Batch
from ..own_tables import merged_types
from ..roster import Roster
from ..rules import KindRule, Rules
from ..splitting import sums_by
from . import keys, refusals, terms
from .table import DESCRIBED, MOVED, PositionTable

Undo = Callable[[], None]


class Move(NamedTuple):
    """What an accepted post will do to one account's positions."""

    table: PositionTable
    rows: Integers
    labels: Integers  # for each row of the post, its place among `rows`
    units: Integers
    quantities: Integers
    types: ColumnTypes
    terms: Mapping[str, NDArray[Any]]


class Register:
    def __init__(self, rules: Rules, roster: Roster, deferred: bool) -> None:
        self._rules, self._roster = rules, roster
        self.tables = {account: PositionTable() for account in rules.position_signs}
        self.agreed: dict[int, ColumnTypes] = {account: {} for account in self.tables}  # terms that all ranks know
        self._opening = {account: PositionTable() for account in self.tables} if deferred else {}

    def table_of(self, name: Any) -> PositionTable:
        if (table := self.tables.get(self._rules.account(name))) is None:
            raise InputError(
                f'"{name}" is not kept by position. In the chart, give it positions = "debtor" or "holder", as '
                "Chart.banking() does for loans, securities and real assets."
            )
        return table

    def close_period(self, account: int, changed: bool) -> None:
        table = self.tables[account]
        self.agreed[account] = table.types
        if changed:
            table.tidy()
        if self._opening and (changed or table.types != self._opening[account].types):
            self._opening[account].become(table)

    def undo_period(self) -> None:
        for account, table in self.tables.items():
            table.become(self._opening[account])
            self.agreed[account] = table.types

    def _keys(self, account: int, count: int, agents: Any, counterparties: Any, refs: Any) -> tuple[Integers, Integers]:
        pairs = keys.pairs_of(agents, keys.NOBODY if self._rules.is_real(account) else counterparties)
        return np.broadcast_to(pairs, count), np.broadcast_to(np.int64(0) if refs is None else refs, count)

    def judge(
        self,
        rule: KindRule,
        columns: Mapping[str, Integers],
        given_terms: Mapping[str, NDArray[Any]],
        types: ColumnTypes,
        lenient: bool,
    ) -> list[Move]:
        """The moves of a post, which nobody can see until they are made. Raises if a position would pass its bounds."""
        moves, amounts = [], columns["amount"]
        for account, direction in rule.positions:
            table = self.tables[account]
            given = columns["agent"], columns.get("counterparty"), columns.get("ref")
            rows, labels = table.rows_for(*self._keys(account, len(amounts), *given))
            units, quantities = table.units[rows], table.quantities[rows]
            units = units + direction * sums_by(amounts, labels, len(rows))
            if "quantity" in columns:
                given_quantities = np.broadcast_to(columns["quantity"], len(amounts))
                quantities = quantities + direction * sums_by(given_quantities, labels, len(rows))
            for after in (units, quantities) if len(rows) else ():
                lowest, highest = extremes(after)
                if highest >= LIMIT or lowest <= (-LIMIT if lenient else -1):
                    wording = refusals.Wording(self._rules, self._roster, account, table)
                    raise wording.refusal(rows, units, quantities, lenient)
            own_terms, own_types = dict(given_terms), dict(types)
            for name, values in given_terms.items():
                if (table.types.get(name), types[name]) == ("integer", "float") and np.isnan(
                    values.astype(float)
                ).all():
                    own_terms[name], own_types[name] = np.array(None), "null"  # NaN stands for a missing value
            merged = merged_types(table.types, own_types)
            table.require_exact(merged)
            move = Move(table, rows, labels, units.astype(np.int64), quantities.astype(np.int64), merged, own_terms)
            self._require_sound_terms(account, move, own_types)
            moves.append(move)
        return moves

    def _require_sound_terms(self, account: int, move: Move, types: ColumnTypes) -> None:
        is_open = ((move.units | move.quantities) != 0)[move.labels]
        for name, values in move.terms.items():
            if (types[name], move.types[name]) == ("integer", "float"):
                terms.require_exact_as_floats(name, terms.large_numbers(terms.kept(values, "integer")))
            if values.ndim and types[name] != "null":
                values = terms.kept(values, move.types[name])
                last = np.empty(len(move.rows), values.dtype)
                last[move.labels] = values
                if (torn := np.flatnonzero(is_open & ~terms.are_equal(values, last[move.labels]))).size:
                    wording = refusals.Wording(self._rules, self._roster, account, move.table)
                    raise InputError(
                        f'two rows give different values of the term "{name}" to the position of '
                        f"{wording.name(move.rows[move.labels[torn[0]]])}. Give each contract a ref of its own."
                    )

    def undo(self, batch: Batch) -> None:
        for account, direction in batch.rule.positions:
            table, count = self.tables[account], len(batch.units)
            rows, labels = table.rows_for(*self._keys(account, count, batch.agent, batch.counterparty, batch.ref))
            np.subtract.at(table.units, rows[labels], direction * batch.units)
            if batch.quantity is not None:
                np.subtract.at(table.quantities, rows[labels], direction * batch.quantity)

    def overdrafts(self) -> Iterator[Any]:
        """The positions that stand below 0, by account."""
        for account, table in self.tables.items():
            rows = table.open_rows()
            if (rows := rows[(table.units[rows] < 0) | (table.quantities[rows] < 0)]).size:
                yield refusals.Wording(self._rules, self._roster, account, table).standing_overdraft(rows)


def require_positions(rule: KindRule) -> None:
    if not rule.positions:
        raise InputError(
            "terms are kept with a position, and this kind moves no account that has positions. "
            'In the chart, such an account has positions = "debtor" or "holder".'
        )


def make(move: Move, undo_log: list[Undo] | None) -> None:
    """A position that opens begins without terms. One that is open before or after the post takes the given ones."""
    table, rows, given = move.table, move.rows, move.terms
    was_open, is_open = table.is_open(rows), (move.units | move.quantities) != 0
    table.marks[rows[(table.units[rows] != move.units) | (table.quantities[rows] != move.quantities)]] |= MOVED
    table.units[rows], table.quantities[rows] = move.units, move.quantities
    if not move.types:
        return
    described = rows[is_open if given else is_open & ~was_open]
    if undo_log is not None:
        undo_log.append(terms_restorer(table, described))
    table.retype(move.types)
    table.clear_terms(rows[is_open & ~was_open])
    table.marks[described] |= DESCRIBED
    taking = is_open[move.labels]
    targets = rows[move.labels[taking]]
    for name, values in given.items():
        if name in table.terms:
            table.terms[name][targets] = terms.kept(values[taking] if values.ndim else values, table.types[name])


def terms_restorer(table: PositionTable, rows: Any) -> Undo:
    before = {name: column[rows] for name, column in table.terms.items()}
    return partial(_restore_terms, table, table.types, table.pairs[rows], table.refs[rows], before)


def _restore_terms(
    table: PositionTable, types: ColumnTypes, pairs: Integers, refs: Integers, before: dict[str, NDArray[Any]]
) -> None:
    table.retype(types)
    rows = table.find(pairs, refs)
    for name, values in before.items():
        table.terms[name][rows] = values
