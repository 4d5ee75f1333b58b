"""Who banks where in one cleared account. A rank knows its own agents' banks, and every agent that is a bank."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..amounts import Integers, more_rows, whole_numbers
from ..roster import Roster
from ..rules import ClearingRule
from .register import Undo

NO_BANK = -1


class Opening(NamedTuple):
    bank_of: Integers
    banks: Integers
    enrolled: int


class Banks:
    """A bank banks with itself. So its own balance and its customers' form one group, which clearing brings to 0."""

    def __init__(self, name: str, rule: ClearingRule, roster: Roster) -> None:
        self.name, self.rule, self.roster = name, rule, roster
        self._bank_of = np.zeros(0, np.int64)  # by slot
        self._banks = np.zeros(0, np.int64)  # in order
        self._enrolled = 0  # the agents so far whose sector has been looked at
        self.requests: list[Integers] = []  # rows of agent and bank, which the other ranks hear at the next settlement
        self._opening = Opening(self._bank_of, self._banks, 0)
        self._has_changed = False  # perhaps, since the opening

    def _enrol(self) -> None:
        """Give the agents that have been added a place, and make banks of those in a sector of banks."""
        roster, first = self.roster, self._enrolled
        if first < roster.count:
            if roster.slot_count > len(self._bank_of):
                room = max(roster.slot_count - len(self._bank_of), len(self._bank_of) // 8)
                self._bank_of = np.concatenate([self._bank_of, np.full(room, NO_BANK)])
            self._enrolled = roster.count
            self._found(first + np.flatnonzero(np.isin(roster.standings[first:], self.rule.bank_sectors)))

    def _found(self, banks: Integers) -> None:
        if banks.size:
            self._has_changed = True
            self._banks = np.union1d(self._banks, banks)
            own = banks[self.roster.owns(banks)]
            self._bank_of[self.roster.slots(own)] = own

    @property
    def bank_of(self) -> Integers:
        self._enrol()
        return self._bank_of[: self.roster.slot_count]

    @property
    def banks(self) -> Integers:
        self._enrol()
        return self._banks

    def assign(self, agents: Any, banks: Any, undo_log: list[Undo] | None) -> int:
        """Returns the number of agents. Those of other ranks wait for the next settlement."""
        roster = self.roster
        ids, named = np.atleast_1d(whole_numbers(agents, "agent")), np.atleast_1d(whole_numbers(banks, "bank"))
        if named.size not in (1, ids.size):
            raise InputError(f"there are {ids.size:,} agents and {named.size:,} banks. Give one bank, or one for each.")
        roster.require_living(ids)
        roster.require_living(named, "bank")
        rows, new = np.column_stack([ids, np.broadcast_to(named, ids.shape)]), np.setdiff1d(named, self.banks)
        new = new if ids.size else new[:0]
        self._require_one_bank_each(rows)
        self.require_able(new)
        self.require_no_bank_banks(rows, new)
        if undo_log is not None:
            touched = np.concatenate([ids, new])
            slots = roster.slots(touched[roster.owns(touched)])
            undo_log.append(partial(self._take_back, slots, self._bank_of[slots], self._banks, len(self.requests)))
        self.enter(rows, new)
        if roster.size > 1:
            self.requests.append(rows)
        return len(rows)

    def _require_one_bank_each(self, rows: Integers) -> None:
        agents, banks = rows[np.argsort(rows[:, 0], kind="stable")].T
        torn = np.flatnonzero((agents[1:] == agents[:-1]) & (banks[1:] != banks[:-1]))
        if torn.size:
            first = torn[0]
            raise AgentError(
                f'{self.roster.describe(agents[first])} was given two banks for "{self.name}" in one call: '
                f"{banks[first]} and {banks[first + 1]}. An agent has one bank."
            )

    def _take_back(self, slots: Integers, before: Integers, banks: Integers, requests: int) -> None:
        self._bank_of[slots], self._banks = before, banks
        del self.requests[requests:]

    def require_able(self, banks: Integers) -> None:
        side = self.rule.kind.agent
        if (unable := banks[~side.admits_array[self.roster.sectors_of(banks)]]).size:
            sectors = " or ".join(self.roster.sectors[sector] for sector in side.sectors)
            raise AgentError(
                f'{self.roster.describe(unable[0])} cannot be a bank for "{self.name}", since '
                f'"{self.rule.kind.name}", which clears it, is for {sectors}.'
            )

    def require_no_bank_banks(self, rows: Integers, new: Integers) -> None:
        """A bank's own balance is what it owes its customers, so it cannot be a customer too."""
        roster, own = self.roster, new[self.roster.owns(new)]
        known = np.column_stack([own, self.bank_of[roster.slots(own)]])
        both = np.concatenate([known[known[:, 1] != NO_BANK], rows[np.isin(rows[:, 0], np.union1d(self.banks, new))]])
        if (both := both[both[:, 0] != both[:, 1]]).size:
            raise AgentError(
                f'{roster.describe(both[0, 0])} would be a bank for "{self.name}", and also a customer of '
                f"{roster.describe(both[0, 1])}. A bank needs no bank: it clears at the central bank."
                f"{more_rows(len(both), max(len(rows), len(both)))}"
            )

    def enter(self, rows: Integers, new: Integers) -> None:
        own, self._has_changed = rows[self.roster.owns(rows[:, 0])], True
        self.bank_of[self.roster.slots(own[:, 0])] = own[:, 1]
        self._found(new)

    def replace(self, leaving: Integers, heirs: Integers) -> bool:
        """Retired agents have no bank, and a retired bank's customers go to its heir. Returns whether a bank left."""
        roster, gone, self._has_changed = self.roster, np.isin(leaving, self.banks), True
        self.bank_of[roster.slots(leaving[roster.owns(leaving)])] = NO_BANK
        if gone.any():
            customers = np.flatnonzero(np.isin(self.bank_of, leaving[gone]))
            self.bank_of[customers] = heirs[np.searchsorted(leaving, self.bank_of[customers])]
            self._banks = np.setdiff1d(self._banks, leaving)
        return bool(gone.any())

    def restore(self, own_banks: Integers, banks: Integers) -> None:
        self._bank_of, self._banks = own_banks, banks
        self._opening = Opening(own_banks.copy(), banks, 0)
        self._drop_retired()

    def _drop_retired(self) -> None:
        """Those that retired after a finished run's last period still have their banks on disk."""
        roster = self.roster
        gone = np.flatnonzero(roster.has_retired(roster.agents_in(np.arange(roster.slot_count))))
        self.bank_of[gone], self._has_changed = NO_BANK, True

    def close_period(self) -> Integers:
        """The slots whose bank the period has changed."""
        now, before = self.bank_of, self._opening.bank_of
        if not self._has_changed:
            return now[:0]
        self._has_changed = False
        added = len(before) + np.flatnonzero(now[len(before) :] != NO_BANK)
        changed = np.concatenate([np.flatnonzero(now[: len(before)] != before), added])
        kept = now.copy() if changed.size else before
        self._opening = Opening(kept, self._banks, self._enrolled)
        return changed

    def undo_period(self) -> None:
        self.bank_of[:] = NO_BANK
        self._bank_of[: len(self._opening.bank_of)] = self._opening.bank_of
        self._banks, self._enrolled, self.requests = self._opening.banks, self._opening.enrolled, []
        self._drop_retired()
