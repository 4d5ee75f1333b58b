"""Journal rows of one kind, as arrays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._run.batches import RecordBatch
from ..amounts import Integers, extremes, peak
from ..rules import KindRule, Rules
from .row_buffer import read_tag


class JournalBatch(NamedTuple):
    """Every column but `units` may hold one value for all the rows."""

    rule: KindRule
    agent: NDArray[np.int32]
    counterparty: NDArray[np.int32] | None
    units: Integers
    quantity: Integers | None
    ref: Integers | None
    peak: int  # no amount is larger in size

    def to_record_batch(self, period: int | Integers) -> RecordBatch:
        columns = {
            "period": period,
            "kind": self.rule.name,
            "agent": self.agent,
            "counterparty": self.counterparty,
            "amount": self.units,
            "quantity": self.quantity,
            "ref": self.ref,
            "currency": self.rule.currency,
        }
        return RecordBatch(len(self.units), columns)


def batches_of(rules: Rules, table: Integers) -> Iterator[tuple[JournalBatch, Integers | slice]]:
    """A table from a `RowBuffer` as a batch for each tag, and the rows of the table that each was made of."""
    for rows in _rows_by_tag(np.ascontiguousarray(table[:, 0])):
        chosen = table[rows] if isinstance(rows, slice) else table.take(rows, axis=0)
        tags, agent, counterparty, units, quantity, ref = chosen.T
        code, has_quantity, has_ref = read_tag(int(tags[0]))
        rule, units = rules.by_code[code], units.copy()
        batch = JournalBatch(
            rule,
            agent.astype(np.int32),
            counterparty.astype(np.int32) if rule.counterparty else None,
            units,
            quantity.copy() if has_quantity else None,
            ref.copy() if has_ref else None,
            peak(units),
        )
        yield batch, rows


def _rows_by_tag(tags: Integers) -> list[Integers] | list[slice]:
    lowest, highest = extremes(tags)
    if lowest == highest:
        return [slice(None)] if tags.size else []
    order = np.argsort(tags.astype(np.min_scalar_type(highest)), kind="stable")  # short integers sort by radix
    return np.split(order, np.flatnonzero(np.diff(tags[order])) + 1)
