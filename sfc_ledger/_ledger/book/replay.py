"""One account's open positions, rebuilt from the changes that a run has stored."""

from collections.abc import Mapping

from ..._run.manifest import ColumnTypes
from ..amounts import Array, Integers
from .columns import key_rows
from .position_table import ABSENT, PositionTable
from .records import PositionRows
from .undo import UndoLog


class PositionReplay:
    """Give it all of the amounts, and then all of the terms, each oldest first. The last row for a key stands."""

    def __init__(self, is_real: bool, types: ColumnTypes) -> None:
        self._table = PositionTable(is_real, status_count=0)
        self._table.terms.widen(types, UndoLog())

    def set_amounts(self, stored: PositionRows) -> None:
        self._table.put(stored)
        self._table.compact()

    def set_terms(self, agents: Integers, counterparties: Integers, refs: Integers, terms: Mapping[str, Array]) -> None:
        rows = self._table.find(key_rows(agents, counterparties, refs))
        found = rows != ABSENT
        self._table.terms.write(rows[found], {name: values[found] for name, values in terms.items()}, UndoLog())

    def open_positions(self) -> PositionRows:
        return self._table.read(self._table.open_rows())
