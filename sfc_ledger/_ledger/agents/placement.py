"""Where agents live, once a host framework has had its say. Until then they are dealt in turn, and this is not used."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..amounts import AnyIntegers, Integers


class SlotChanges(NamedTuple):
    """How a move has rearranged this rank's slots. The last agents fill the gaps that are left, so none remains."""

    vacated: Integers  # by those who left
    shifted_from: Integers
    shifted_to: Integers

    def apply(self, by_slot: Integers, blank: int) -> None:
        """Rearrange an array. The slots of those who have arrived are then blank."""
        shifted = by_slot[self.shifted_from]
        by_slot[self.vacated] = blank
        by_slot[self.shifted_from] = blank
        by_slot[self.shifted_to] = shifted


class Placement:
    """`places` has, for each agent, its slot if it lives on this rank, and otherwise −1 − its rank."""

    def __init__(self, rank: int) -> None:
        self._rank = rank
        self.places = np.zeros(0, np.int32)
        self.slot_count = 0
        self._agents = np.zeros(0, np.int32)  # by slot
        self._is_lent = False  # whether someone holds a view of `_agents`, which must then stay as it is

    def ranks_of(self, agents: AnyIntegers) -> Integers:
        places = self.places.take(agents)
        return np.where(places >= 0, np.int64(self._rank), -1 - places)

    def agents_in(self, slots: Integers) -> Integers:
        return self._agents.take(slots).astype(np.int64)

    def own_agents(self) -> NDArray[np.int32]:
        """By slot. Later moves leave the result alone."""
        self._is_lent = True
        return self._agents[: self.slot_count]

    def add(self, first: int, ranks: Integers) -> None:
        """Place new agents, whose ids count from `first`."""
        self.places = _with_room(self.places, first + len(ranks))
        self.places[first : first + len(ranks)] = -1 - ranks
        own = first + np.flatnonzero(ranks == self._rank)
        slots = np.arange(self.slot_count, self.slot_count + len(own))
        self.slot_count += len(own)
        self._seat(own, slots)

    def move(self, agents: Integers, ranks: Integers) -> SlotChanges:
        """Each of the agents goes to a rank other than its present one."""
        places = self.places[agents]
        vacated = np.sort(places[places >= 0]).astype(np.int64)
        arriving = agents[ranks == self._rank]
        before, after = self.slot_count, self.slot_count - len(vacated) + len(arriving)
        free = np.concatenate([vacated[vacated < after], np.arange(before, after)])
        beyond_the_end = np.setdiff1d(np.arange(after, before), vacated, assume_unique=True)

        if self._is_lent:
            self._agents, self._is_lent = self._agents.copy(), False
        self.places[agents] = -1 - ranks
        self.slot_count = after
        self._seat(np.concatenate([self.agents_in(beyond_the_end), arriving]), free)
        return SlotChanges(vacated, beyond_the_end, free[: len(beyond_the_end)])

    def _seat(self, agents: Integers, slots: Integers) -> None:
        self._agents = _with_room(self._agents, self.slot_count)
        self._agents[slots] = agents
        self.places[agents] = slots


def _with_room(array: NDArray[np.int32], length: int) -> NDArray[np.int32]:
    """Pages of memory that are never written take up none."""
    if length <= len(array):
        return array
    grown = np.zeros(length + length // 2, np.int32)
    grown[: len(array)] = array
    return grown
