"""Who banks where in one cleared account. A rank knows its own agents' banks, and every agent that is a bank."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..amounts import Ids, Integers, among, more_rows, whole_numbers
from ..rules import ClearingRule
from .placement import SlotChanges
from .registry import AgentRegistry

NO_BANK = -1
AGENT, BANK = range(2)  # the columns of a table of choices: who is to bank where


class _Snapshot(NamedTuple):
    bank_of: Integers
    banks: Integers
    enrolled: int


class BankRegister:
    """A bank banks with itself. So its own balance and its customers' form one group, which clearing brings to 0."""

    def __init__(self, name: str, rule: ClearingRule, registry: AgentRegistry) -> None:
        self.name = name
        self.rule = rule
        self._registry = registry
        self._bank_of = np.zeros(0, np.int64)  # by slot
        self._banks = np.zeros(0, np.int64)  # in order
        self._enrolled = 0  # the agents so far whose sector has been looked at
        self._unshared_choices: list[Integers] = []  # which the other ranks hear at the next settlement
        self._opening = _Snapshot(self._bank_of, self._banks, 0)
        self._may_have_changed = False  # since the opening

    @property
    def bank_of(self) -> Integers:
        """By slot."""
        self._enrol()
        return self._bank_of[: self._registry.slot_count]

    @property
    def banks(self) -> Integers:
        self._enrol()
        return self._banks

    def _enrol(self) -> None:
        """Give the agents that have been added a place, and make banks of those in a sector of banks."""
        registry, first = self._registry, self._enrolled
        if first == registry.count:
            return
        self._make_room()
        self._enrolled = registry.count
        self._make_banks(first + np.flatnonzero(among(registry.statuses[first:], np.array(self.rule.bank_sectors))))

    def _make_room(self) -> None:
        if self._registry.slot_count > len(self._bank_of):
            self._bank_of = _padded(self._bank_of, max(self._registry.slot_count, len(self._bank_of) * 9 // 8))

    def _make_banks(self, agents: Integers) -> None:
        if agents.size:
            self._may_have_changed = True
            self._banks = np.union1d(self._banks, agents)
            own = agents[self._registry.owns(agents)]
            self._bank_of[self._registry.slots(own)] = own

    # Choosing a bank

    def assign(self, agents: Ids, banks: Ids) -> Callable[[], None] | None:
        """Returns a call that takes it back, if any agent was named. Other ranks' agents wait for a settlement."""
        registry = self._registry
        ids, named = np.atleast_1d(whole_numbers(agents, "agent")), np.atleast_1d(whole_numbers(banks, "bank"))
        if named.size not in (1, ids.size):
            raise InputError(f"there are {ids.size:,} agents and {named.size:,} banks. Give one bank, or one for each.")
        registry.require_living(ids)
        registry.require_living(named, "bank")
        if not ids.size:
            return None
        choices = np.empty((ids.size, 2), np.int64)
        choices[:, AGENT], choices[:, BANK] = ids, named
        new_banks = self._not_yet_banks(named)
        if named.size > 1:
            self._require_one_bank_each(choices)
        self._require_able(new_banks)
        self._require_no_bank_as_customer(choices, new_banks)

        touched = np.concatenate([ids, new_banks])
        slots = registry.slots(touched[registry.owns(touched)])
        undo = partial(self._take_back, slots, self._bank_of[slots], self._banks, len(self._unshared_choices))
        self._enter(choices, new_banks)
        if registry.size > 1:
            self._unshared_choices.append(choices)
        return undo

    def _not_yet_banks(self, named: Integers) -> Integers:
        others = named[~among(named, self.banks)]
        return np.unique(others) if others.size else others

    def _enter(self, choices: Integers, new_banks: Integers) -> None:
        own = choices[self._registry.owns(choices[:, AGENT])]
        self.bank_of[self._registry.slots(own[:, AGENT])] = own[:, BANK]
        self._may_have_changed = True
        self._make_banks(new_banks)

    def _take_back(self, slots: Integers, before: Integers, banks: Integers, unshared_count: int) -> None:
        self._bank_of[slots] = before
        self._banks = banks
        del self._unshared_choices[unshared_count:]

    def _require_one_bank_each(self, choices: Integers) -> None:
        agents, banks = choices[np.argsort(choices[:, AGENT], kind="stable")].T
        contradictions = np.flatnonzero((agents[1:] == agents[:-1]) & (banks[1:] != banks[:-1]))
        if contradictions.size:
            first = contradictions[0]
            raise AgentError(
                f'{self._registry.describe(agents[first])} was given two banks for "{self.name}" in one call: '
                f"{banks[first]} and {banks[first + 1]}. An agent has one bank."
            )

    def _require_able(self, new_banks: Integers) -> None:
        registry, side = self._registry, self.rule.kind.agent
        unable = new_banks[~side.admits_array[registry.sectors_of(new_banks)]]
        if unable.size:
            sectors = " or ".join(registry.sectors[sector] for sector in side.sectors)
            raise AgentError(
                f'{registry.describe(unable[0])} cannot be a bank for "{self.name}", since '
                f'"{self.rule.kind.name}", which clears it, is for {sectors}.'
            )

    def _require_no_bank_as_customer(self, choices: Integers, new_banks: Integers) -> None:
        """A bank's own balance is what it owes its customers, so it cannot be a customer too."""
        registry = self._registry
        of_banks = choices[among(choices[:, AGENT], np.concatenate([self.banks, new_banks]))]
        if new_banks.size:
            own = new_banks[registry.owns(new_banks)]
            earlier = np.column_stack([own, self.bank_of[registry.slots(own)]])
            of_banks = np.concatenate([earlier[earlier[:, BANK] != NO_BANK], of_banks])
        faulty = of_banks[of_banks[:, AGENT] != of_banks[:, BANK]]
        if faulty.size:
            raise AgentError(
                f'{registry.describe(faulty[0, AGENT])} would be a bank for "{self.name}", and also a customer of '
                f"{registry.describe(faulty[0, BANK])}. A bank needs no bank: it clears at the central bank."
                f"{more_rows(len(faulty), max(len(choices), len(faulty)))}"
            )

    # Sharing choices between ranks

    def newly_named_banks(self) -> Integers | None:
        """The banks that `assign` has named since the last settlement, if the other ranks have not heard of it."""
        if not self._unshared_choices:
            return None
        return np.unique(np.concatenate([choices[:, BANK] for choices in self._unshared_choices]))

    def take_unshared_choices(self) -> tuple[Integers, Integers]:
        """Every choice that was made here for this rank's agents, and the last for each of the others."""
        choices = np.concatenate([np.empty((0, 2), np.int64), *self._unshared_choices])
        self._unshared_choices = []
        is_own = self._registry.owns(choices[:, AGENT])
        others_last_first = choices[~is_own][::-1]
        _, latest = np.unique(others_last_first[:, AGENT], return_index=True)
        return choices[is_own], others_last_first[latest]

    def accept_choices(self, made_here: Integers, received: Integers, named_anywhere: Integers) -> None:
        """Nothing orders two ranks' calls, so they may repeat each other's word on an agent, but not contradict it."""
        made_here = made_here[np.isin(made_here[:, AGENT], received[:, AGENT])]
        heard, first_rows = np.unique(_as_numbers(received), return_index=True)
        news = received[first_rows[~np.isin(heard, _as_numbers(made_here))]]
        agents = news[:, AGENT]
        named_twice = agents[1:][agents[1:] == agents[:-1]]
        contradicted = np.concatenate([named_twice, agents[np.isin(agents, made_here[:, AGENT])]])
        if contradicted.size:
            raise AgentError(
                f'{self._registry.describe(contradicted[0])} was given different banks for "{self.name}" on different '
                "ranks. Let one rank name an agent's bank, or all ranks the same."
            )
        new_banks = self._not_yet_banks(named_anywhere)
        self._require_no_bank_as_customer(news, new_banks)
        self._enter(news, new_banks)

    # Retiring

    def successors(self, heirs: Integers) -> Integers:
        """For each retiring agent's heir, where any customers go: to the heir if it is a bank."""
        return np.where(among(heirs, self.banks), heirs, NO_BANK)

    def retire(self, leaving: Integers, heirs: Integers) -> bool:
        """Retired agents have no bank, and a retired bank's customers go to its heir. Returns whether a bank left."""
        registry, leaving_banks = self._registry, leaving[among(leaving, self.banks)]
        self.bank_of[registry.slots(leaving[registry.owns(leaving)])] = NO_BANK
        self._may_have_changed = True
        if leaving_banks.size:
            customers = np.flatnonzero(among(self.bank_of, leaving_banks))
            self.bank_of[customers] = self.successors(heirs)[np.searchsorted(leaving, self.bank_of[customers])]
            self._banks = np.setdiff1d(self._banks, leaving_banks)
        return bool(leaving_banks.size)

    # Moving between ranks

    def banks_to_carry(self, slots: Integers) -> Integers:
        """Two rows: these agents' banks now, and at the opening, by which the period's changes are known."""
        before = np.full(len(slots), NO_BANK)
        was_there = slots < len(self._opening.bank_of)
        before[was_there] = self._opening.bank_of[slots[was_there]]
        return np.array([self.bank_of[slots], before])

    def prepare_to_move(self) -> None:
        """New agents are enrolled in the slots that they have before the move."""
        self._enrol()
        self._opening = self._opening._replace(bank_of=_padded(self._opening.bank_of, self._registry.slot_count))

    def rearrange(self, changes: SlotChanges) -> None:
        self._make_room()
        before = _padded(self._opening.bank_of, self._registry.slot_count)
        changes.apply(self._bank_of, NO_BANK)
        changes.apply(before, NO_BANK)
        self._opening = self._opening._replace(bank_of=before[: self._registry.slot_count])

    def take_in(self, slots: Integers, carried: Integers) -> None:
        self._bank_of[slots], self._opening.bank_of[slots] = carried
        self._may_have_changed = True

    # Periods

    def restore(self, bank_of: Integers, banks: Integers) -> None:
        self._bank_of, self._banks = bank_of, banks
        self._opening = _Snapshot(bank_of.copy(), banks, 0)
        self._drop_retired()

    def _drop_retired(self) -> None:
        """Those that retired after a finished run's last period still have their banks on disk."""
        registry = self._registry
        self.bank_of[registry.has_retired(registry.agents_in(np.arange(registry.slot_count)))] = NO_BANK
        self._may_have_changed = True

    def close_period(self) -> Integers:
        """The slots whose bank the period has changed."""
        now, before = self.bank_of, self._opening.bank_of
        if not self._may_have_changed:
            return now[:0]
        self._may_have_changed = False
        moved = np.flatnonzero(now[: len(before)] != before)
        added = len(before) + np.flatnonzero(now[len(before) :] != NO_BANK)
        changed = np.concatenate([moved, added])
        self._opening = _Snapshot(now.copy() if changed.size else before, self._banks, self._enrolled)
        return changed

    def undo_period(self) -> None:
        self.bank_of[:] = NO_BANK
        self._bank_of[: len(self._opening.bank_of)] = self._opening.bank_of
        self._banks, self._enrolled = self._opening.banks, self._opening.enrolled
        self._unshared_choices = []
        self._drop_retired()


def _padded(bank_of: Integers, length: int) -> Integers:
    missing = length - len(bank_of)
    return np.concatenate([bank_of, np.full(missing, NO_BANK)]) if missing > 0 else bank_of


def _as_numbers(choices: Integers) -> Integers:
    """One integer for each choice, which sorts by agent."""
    return (choices[:, AGENT] << 32) + choices[:, BANK]
