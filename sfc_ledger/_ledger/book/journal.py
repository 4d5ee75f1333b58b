"""The open period's transactions on this rank."""

from typing import NamedTuple

from ..agents.registry import AgentRegistry
from ..amounts import Integers
from ..rules import KindRule, Rules
from .batches import JournalBatch, batches_of
from .deferred_legs import net_legs
from .flows import FlowsByKind, add_flows, flows_of, sectors_of_party
from .row_buffer import RowBuffer


class Savepoint(NamedTuple):
    batch_count: int
    buffered_rows: int
    flows: FlowsByKind
    unsettled_kinds: dict[int, KindRule]
    is_amended: bool


class Unsettled(NamedTuple):
    """The posts whose counterparties wait for their legs."""

    batches: list[JournalBatch]
    spilled_legs: list[Integers]  # tables from `net_legs`, of the rows that have gone to disk


class ClosedJournal(NamedTuple):
    batches: list[JournalBatch]
    flows: FlowsByKind  # of the batches, with those that were spilled
    buffered: Integers  # the other rows, as a `RowBuffer` has them


class OpenJournal:
    """Long posts are kept as batches, as they came. Short ones gather in a buffer, and become batches later."""

    def __init__(self, rules: Rules, registry: AgentRegistry) -> None:
        self._rules = rules
        self._registry = registry
        self._batches: list[JournalBatch] = []
        self._flows: FlowsByKind = {}
        self._settled_batches = 0  # how many of them have had their counterparties' legs taken
        self._spilled_legs: list[Integers] = []  # unsettled legs whose rows have gone to disk
        self.buffer = RowBuffer()
        self.batched_rows = 0
        self.unsettled_kinds: dict[int, KindRule] = {}  # posted under deferral since the last settlement, by code
        self.is_amended = False  # whether the period has changed terms or banks, which no row shows

    @property
    def is_empty(self) -> bool:
        return not (self._batches or self.buffer.count or self.is_amended)

    def append(self, batch: JournalBatch, sector: int | None = None, counterparty_sector: int | None = None) -> None:
        """A party's sector is given where all of its agents are known to share it."""
        self._batches.append(batch)
        self.batched_rows += len(batch.units)
        self._add_flows(self._flows, batch, sector, counterparty_sector)

    def _add_flows(
        self, total: FlowsByKind, batch: JournalBatch, sector: int | None = None, counterparty_sector: int | None = None
    ) -> None:
        registry = self._registry
        own = sectors_of_party(registry, batch.agent) if sector is None else sector
        other = sectors_of_party(registry, batch.counterparty) if counterparty_sector is None else counterparty_sector
        add_flows(total, batch.rule.code, flows_of(len(registry.sectors), own, other, batch.units, batch.peak))

    def flush_buffer(self) -> None:
        if self.buffer.count:
            for batch, _ in batches_of(self._rules, self.buffer.take()):
                self.append(batch)

    def flows(self) -> FlowsByKind:
        """Of the whole period so far."""
        total = dict(self._flows)
        if self.buffer.count:
            for batch, _ in batches_of(self._rules, self.buffer.read()):
                self._add_flows(total, batch)
        return total

    # Atomic groups

    def savepoint(self) -> Savepoint:
        """It holds as long as the buffer is not flushed and nothing is taken."""
        return Savepoint(
            len(self._batches), self.buffer.count, dict(self._flows), dict(self.unsettled_kinds), self.is_amended
        )

    def roll_back(self, savepoint: Savepoint) -> list[JournalBatch]:
        """Remove and return all that came after the savepoint."""
        removed = self._batches[savepoint.batch_count :]
        del self._batches[savepoint.batch_count :]
        self.batched_rows -= sum(len(batch.units) for batch in removed)
        self._flows = savepoint.flows
        self.unsettled_kinds.clear()
        self.unsettled_kinds.update(savepoint.unsettled_kinds)
        self.is_amended = savepoint.is_amended
        return removed + [batch for batch, _ in batches_of(self._rules, self.buffer.take(savepoint.buffered_rows))]

    # Handing over

    def take_unsettled(self) -> Unsettled:
        """From now on they count as settled."""
        self.flush_buffer()
        unsettled = Unsettled(self._batches[self._settled_batches :], self._spilled_legs)
        self._settled_batches, self._spilled_legs = len(self._batches), []
        self.unsettled_kinds.clear()
        return unsettled

    def spill(self) -> list[JournalBatch]:
        """Give up the batches, for writing before the period ends. Their sums and unsettled legs stay."""
        if self.unsettled_kinds:
            self._spilled_legs.append(net_legs(self._batches[self._settled_batches :]))
        return self._take_batches()

    def _take_batches(self) -> list[JournalBatch]:
        batches = self._batches
        self._batches, self.batched_rows, self._settled_batches = [], 0, 0
        return batches

    def close(self) -> ClosedJournal:
        """Give up everything, and be empty."""
        closed = ClosedJournal(self._take_batches(), self._flows, self.buffer.take().copy())
        self._flows, self._spilled_legs, self.is_amended = {}, [], False
        self.unsettled_kinds.clear()
        return closed
