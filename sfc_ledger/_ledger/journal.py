"""The open period's transactions on this rank."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._run.batches import RecordBatch
from .amounts import Integers, extremes, peak
from .flows import Flows, Tally, flows_of
from .roster import Roster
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
    flows: Flows

    def piece(self, period: Any) -> RecordBatch:
        columns = {"period": period, "kind": self.rule.name, "agent": self.agent, "counterparty": self.counterparty}
        return RecordBatch(
            len(self.units), columns | {"amount": self.units, "quantity": self.quantity, "ref": self.ref}
        )


class Mark(NamedTuple):
    batches: int
    numbers: int


class OpenJournal:
    """Array posts are kept as they came. Single posts gather in `rows`, and become batches later.

    A row is six integers: a tag (the kind's code, shifted, and the two flags), agent, counterparty, units, quantity
    and ref.
    """

    def __init__(self, rules: Rules, roster: Roster) -> None:
        self._rules, self._roster = rules, roster
        self.batches: list[Batch] = []
        self.rows = array("q")
        self.batched_rows = 0
        self.tally = Tally()  # of the period's batches, with those that have been taken

    def append(self, batch: Batch) -> None:
        self.batches.append(batch)
        self.batched_rows += len(batch.units)
        self.tally.add(batch.rule.code, batch.flows)

    def mark(self) -> Mark:
        return Mark(len(self.batches), len(self.rows))

    def cut(self, mark: Mark) -> list[Batch]:
        """Remove and return all that came after the mark."""
        removed = self.batches[mark.batches :]
        del self.batches[mark.batches :]
        for batch in removed:
            self.batched_rows -= len(batch.units)
            self.tally.add(batch.rule.code, batch.flows, -1)
        return removed + self.as_batches(self.take_rows(mark.numbers))

    def take_batches(self) -> list[Batch]:
        batches, self.batches, self.batched_rows = self.batches, [], 0
        return batches

    def take_tally(self) -> Tally:
        tally, self.tally = self.tally, Tally()
        return tally

    def take_rows(self, start: int = 0) -> "array[int]":
        rows = self.rows[start:]
        del self.rows[start:]
        return rows

    def batch_rows(self) -> None:
        for batch in self.as_batches(self.take_rows()) if self.rows else ():
            self.append(batch)

    def as_batches(self, rows: "array[int]") -> list[Batch]:
        return [
            batch._replace(flows=flows_of(self._roster, batch.agent, batch.counterparty, batch.units, batch.peak))
            for batch, _ in sorted_rows(self._rules, rows)
        ]


def sorted_rows(rules: Rules, rows: Any) -> Iterator[tuple[Batch, Integers | slice]]:
    """Single rows as a batch for each tag, without its flows, and their places among the rows."""
    table = np.frombuffer(rows, np.int64).reshape(-1, ROW_WIDTH)
    tags = np.ascontiguousarray(table[:, 0])
    lowest, highest = extremes(tags)
    groups: Sequence[Integers | slice] = [slice(None)] * bool(len(table))
    if lowest < highest:
        order = np.argsort(tags.astype(np.min_scalar_type(highest)), kind="stable")  # short integers sort by radix
        groups = np.split(order, np.flatnonzero(np.diff(tags[order])) + 1)
    for places in groups:
        own_tags, agent, counterparty, units, quantity, ref = table[places].T
        tag = int(own_tags[0])
        rule, units = rules.by_code[tag >> KIND_SHIFT], units.copy()
        parties = agent.astype(np.int32), counterparty.astype(np.int32) if rule.counterparty else None
        given = quantity.copy() if tag & HAS_QUANTITY else None, ref.copy() if tag & HAS_REF else None
        yield Batch(rule, *parties, units, *given, peak(units), {}), places
