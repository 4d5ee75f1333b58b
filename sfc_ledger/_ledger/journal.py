"""The open period's transactions on this rank."""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._run.columns import Piece
from .amounts import Integers, peak
from .rules import KindRule, Rules

ROW_WIDTH = 6
HAS_QUANTITY, HAS_REF, KIND_SHIFT = 1, 2, 2


class Batch(NamedTuple):
    """Rows of one kind. Every column but `units` may hold one value for all the rows."""

    rule: KindRule
    agent: NDArray[np.int32]
    counterparty: NDArray[np.int32] | None
    units: Integers
    quantity: Integers | None
    ref: Integers | None
    peak: int

    def piece(self, period: int) -> Piece:
        columns = {"period": period, "kind": self.rule.name, "agent": self.agent, "counterparty": self.counterparty}
        return Piece(len(self.units), columns | {"amount": self.units, "quantity": self.quantity, "ref": self.ref})


class Mark(NamedTuple):
    batches: int = 0
    numbers: int = 0


class OpenJournal:
    """Array posts are kept as they came. Single posts gather in `rows`, and become batches later.

    A row is six integers: a tag (the kind's code, shifted, and the two flags), agent, counterparty, units, quantity
    and ref.
    """

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.batches: list[Batch] = []
        self.rows = array("q")
        self.batched_rows = 0

    def append(self, batch: Batch) -> None:
        self.batches.append(batch)
        self.batched_rows += len(batch.units)

    def mark(self) -> Mark:
        return Mark(len(self.batches), len(self.rows))

    def cut(self, mark: Mark = Mark()) -> list[Batch]:  # noqa: B008 (a Mark is immutable)
        """Remove and return all that came after the mark."""
        removed = self.batches[mark.batches :]
        del self.batches[mark.batches :]
        self.batched_rows -= sum(len(batch.units) for batch in removed)
        return removed + self._cut_rows(mark.numbers)

    def batch_rows(self) -> None:
        for batch in self._cut_rows(0):
            self.append(batch)

    def _cut_rows(self, start: int) -> list[Batch]:
        if start == len(self.rows):
            return []
        table = np.frombuffer(self.rows[start:], np.int64).reshape(-1, ROW_WIDTH)
        del self.rows[start:]
        columns = table[np.argsort(table[:, 0], kind="stable")].T
        return [self._batch(part) for part in np.split(columns, np.flatnonzero(np.diff(columns[0])) + 1, axis=1)]

    def _batch(self, columns: Integers) -> Batch:
        tags, agent, counterparty, units, quantity, ref = columns
        tag = int(tags[0])
        rule = self._rules.by_code[tag >> KIND_SHIFT]
        return Batch(
            rule,
            agent.astype(np.int32),
            counterparty.astype(np.int32) if rule.counterparty else None,
            units.copy(),
            quantity.copy() if tag & HAS_QUANTITY else None,
            ref.copy() if tag & HAS_REF else None,
            peak(units),
        )
