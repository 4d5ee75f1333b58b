"""Posting on one rank: each post is checked, applied to the balances and entered in the open journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._errors import AgentError, InputError, UnsettledError, carrying
from .amounts import Integers, Measured, MinorUnits, extremes, given_units, peak, rounded, to_units, whole_numbers
from .balances import Balances, Change
from .claims.banks import Banks
from .claims.heirs import require_servicing
from .claims.register import Register, Undo, make, require_positions
from .claims.terms import given_terms
from .flows import flows_of
from .journal import Batch, Mark, OpenJournal
from .roster import Party, Roster
from .rules import KindRule, Rules, SideRule


class Bookkeeper:
    def __init__(self, rules: Rules, roster: Roster, deferred: bool) -> None:
        self.rules, self.roster, self.deferred = rules, roster, deferred
        self.balances = Balances(rules, roster)
        self.journal = OpenJournal(rules, roster)
        self.register = Register(rules, roster, deferred)
        self.banks = {
            account: Banks(rules.accounts[account], rule, roster) for account, rule in rules.clearings.items()
        }
        self.depth = 0  # of atomic groups
        self.undo_log: list[Undo] = []  # for what an atomic group has changed that its journal rows do not show
        self.amended = False  # whether the open period has such changes
        self.unsettled: dict[int, KindRule] = {}  # kinds posted since the last settlement, by code
        self._settled_batches = 0

    def post(
        self,
        rule: KindRule,
        agent: Any,
        other: Any,
        amount: Any,
        units: Any,
        quantity: Any,
        ref: Any,
        terms: Any = None,
        over_claims: bool = False,
    ) -> None:
        columns, lowest, highest = self._columns(rule, agent, other, amount, units, quantity, ref)
        given, types = ({}, {}) if terms is None else given_terms(terms)
        if given:
            require_positions(rule)
        parties = [self.roster.require_admitted(columns["agent"], rule.agent)]
        columns["slots"] = self.roster.own_slots(columns["agent"])
        if rule.counterparty:
            parties.append(self.roster.require_admitted(columns["counterparty"], rule.counterparty))
        every_row = _broadcast(columns, given)
        if any(party.has_heirs for party in parties) and (rule.positions or not over_claims):
            require_servicing(self.rules, self.roster, self.register.tables, rule, every_row)
        columns = _written_rows(every_row) if lowest <= 0 <= highest else every_row
        judged = every_row if given else columns  # a row of no amount may still bring terms
        moves = self.register.judge(rule, judged, given, types, self.balances.lenient) if rule.positions else ()
        if len(amounts := columns["amount"]):
            agents, others, largest = columns["agent"], columns.get("counterparty"), max(-lowest, highest)
            measured = Measured(amounts, lowest, highest)
            self.balances.apply(self._changes(rule, measured, columns["slots"], others, parties))
            batch = Batch(
                rule,
                agents.astype(np.int32),
                None if others is None else others.astype(np.int32),
                amounts,
                columns.get("quantity"),
                columns["ref"].copy() if "ref" in columns else None,
                largest,
                flows_of(self.roster, agents, others, amounts, largest, [party.sector for party in parties]),
            )
            self.journal.append(batch)
        for move in moves:
            make(move, self.undo_log if self.depth else None)
            self.amended |= bool(given and move.rows.size)
        if self.deferred and rule.counterparty:  # also after an empty post: other ranks' posts may not have been empty
            self.unsettled[rule.code] = rule

    def _columns(
        self, rule: KindRule, agent: Any, other: Any, amount: Any, units: Any, quantity: Any, ref: Any
    ) -> tuple[dict[str, Integers], int, int]:
        """With the least and the greatest amount."""
        if amount is None and units is None and not rule.counterparty and other is not None:
            raise InputError("this kind is internal, so None comes before the amount: post(kind, agent, None, amount).")
        if (amount is None) == (units is None):
            raise InputError("give either an amount or units=, as in post(kind, agent, counterparty, amount).")
        if rule.counterparty and other is None:
            raise AgentError("this kind needs a counterparty.")
        if not rule.counterparty and other is not None:
            raise AgentError("this kind is internal, so its counterparty must be None.")
        decimals = self.rules.decimals
        columns = {"agent": whole_numbers(agent, "agent")}
        if other is not None:
            columns["counterparty"] = whole_numbers(other, "counterparty")
        columns["amount"], lowest, highest = (
            rounded(amount, decimals) if units is None else given_units(units, decimals)
        )
        if isinstance(quantity, MinorUnits):
            columns["quantity"] = quantity.values.copy()
        elif quantity is not None:
            columns["quantity"] = to_units(quantity, decimals, "quantity")
        if ref is not None:
            columns["ref"] = whole_numbers(ref, "ref")
        return columns, lowest, highest

    def _changes(
        self, rule: KindRule, units: Measured, slots: Integers, counterparties: Integers | None, parties: list[Party]
    ) -> list[Change]:
        """The legs of a post that take effect at once. Without deferral there is one rank, so an id is a slot."""
        sides = [(rule.agent, slots, parties[0])]
        if rule.counterparty and counterparties is not None and not self.deferred:
            sides.append((rule.counterparty, counterparties, parties[1]))
        return [
            Change(account, party_slots, units, times, highest // self.roster.size + 1, sector)
            for side, party_slots, (highest, sector, _) in sides
            for account, times in side.effects
        ]

    @contextmanager
    def atomic(self) -> Iterator[None]:
        mark, unsettled, logged, amended = self.journal.mark(), dict(self.unsettled), len(self.undo_log), self.amended
        self.depth += 1
        try:
            yield
        except BaseException:
            self.take_back(mark)
            while len(self.undo_log) > logged:
                self.undo_log.pop()()
            self.unsettled, self.amended = unsettled, amended
            raise
        finally:
            self.depth -= 1
            if not self.depth:
                self.undo_log.clear()

    def take_back(self, mark: Mark) -> None:
        for batch in self.journal.cut(mark):
            slots = np.asarray(self.roster.slots(batch.agent))
            counterparties = None if batch.counterparty is None else batch.counterparty.astype(np.int64)
            units, parties = Measured(batch.units, -batch.peak, batch.peak), [Party(0, None)] * 2
            self.balances.add(self._changes(batch.rule, units, slots, counterparties, parties), sign=-1)
            self.register.undo(batch)

    def banks_of(self, account: Any) -> Banks:
        if (banks := self.banks.get(self.rules.account(account))) is None:
            raise InputError(
                f'"{account}" is not cleared between banks. In the chart, give it cleared_by, the kind that moves '
                "reserves, as Chart.banking() does for deposits."
            )
        return banks

    def set_bank(self, account: Any, agents: Any, banks: Any) -> None:
        self.amended |= self.banks_of(account).assign(agents, banks, self.undo_log if self.depth else None) > 0

    @contextmanager
    def judged_together(self) -> Iterator[None]:
        """For rows that have no order: an overdraft counts only if it still stands at the end. Nothing is undone."""
        self.balances.lenient = True
        try:
            yield
        finally:
            self.balances.lenient = False
        if found := [*self.register.overdrafts(), *self.balances.overdrafts()]:
            raise carrying(found[0], others=tuple(found[1:]))

    def take_unsettled(self) -> list[Batch]:
        """The batches whose counterparties wait for their legs. From now on they count as settled."""
        self.journal.batch_rows()
        batches = self.journal.batches[self._settled_batches :]
        self._settled_batches, self.unsettled = len(self.journal.batches), {}
        return batches

    def take_journal(self) -> list[Batch]:
        self._settled_batches, self.unsettled = 0, {}
        return self.journal.take_batches()

    def clear_journal(self) -> None:
        self.take_journal()
        self.journal.take_rows()
        self.journal.take_tally()

    def read(self, agents: Any, account: int) -> Integers:
        ids = whole_numbers(agents, "agent")
        slots = self.roster.own_slots_of(ids)
        if self.unsettled and self._unsettled_in(account):
            first, last = extremes(sectors := self.roster.sectors_of(ids.ravel()))
            self.require_settled(account, {first} if first == last and ids.size else set(np.unique(sectors).tolist()))
        return self.balances.read(account, slots)

    def read_units_sum(self, ids: Integers, signs: dict[int, int]) -> Any:
        """Some accounts' balances, each with its sign, added exactly."""
        terms = np.array([np.zeros_like(ids), *(sign * self.read(ids, account) for account, sign in signs.items())])
        return terms.sum(axis=0, dtype=object if peak(terms) * len(terms) >= 2**63 else np.int64)

    def read_sum(self, agents: Any, signs: dict[int, int]) -> Any:
        ids = whole_numbers(agents, "agent")
        sums = self.read_units_sum(ids, signs)
        return sums.astype(np.float64) if ids.ndim else float(sums)

    def _unsettled_in(self, account: int) -> list[tuple[str, SideRule]]:
        sides = ((rule.name, rule.counterparty) for rule in self.unsettled.values())
        return [(name, side) for name, side in sides if side and account in dict(side.effects)]

    def require_settled(self, account: int, sectors: set[int]) -> None:
        for kind, side in self._unsettled_in(account):
            if affected := sectors & {*side.sectors, *self.roster.heir_sectors(side)}:
                raise UnsettledError(
                    f'"{self.rules.accounts[account]}" of {self.rules.sectors[min(affected)]} may have been changed by '
                    f'an unsettled post of kind "{kind}". Call ledger.settle() first, on every rank.'
                )


def _broadcast(columns: dict[str, Integers], terms: dict[str, Any]) -> dict[str, Integers]:
    """Columns that are each one value for all rows, or one for each, as the amount then is. So become the terms."""
    lengths = {name: len(column) for name, column in columns.items() if column.ndim and len(column) != 1}
    for name, column in terms.items():
        if column.ndim and len(column) != 1:
            lengths[f'the term "{name}"'] = len(column)
        else:
            terms[name] = column.reshape(())
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items() if name != "slots")
        raise InputError(f"the arrays differ in length: {found}.")
    count = next(iter(lengths.values()), 1)
    columns = {
        name: column if name in lengths or not column.ndim else column.reshape(()) for name, column in columns.items()
    }
    if "amount" not in lengths:
        columns["amount"] = np.full(count, columns["amount"])
    return columns


def _written_rows(columns: dict[str, Integers]) -> dict[str, Integers]:
    """Without the rows whose amount and quantity are both zero."""
    written = columns["amount"] != 0
    if "quantity" in columns and not written.all():
        written |= columns["quantity"] != 0
    if written.all():
        return columns
    kept = written.nonzero()[0]
    return {name: column.take(kept) if column.ndim else column for name, column in columns.items()}
