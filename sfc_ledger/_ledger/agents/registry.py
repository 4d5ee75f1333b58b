"""Who exists, in which sector, and on which rank. Compiled with `registry.pxd`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import AgentError, InputError
from ..amounts import AnyIntegers, Ids, Integers, Mask, extremes, more_rows, whole_numbers
from ..rules import SideRule
from .placement import Placement, SlotChanges

MOST_AGENTS = 2**31 - 1  # ids are stored in 32 bits
NO_HEIR = -1
_VACANT = -1  # the status of an id that nobody has yet


class ActiveAgents(NamedTuple):
    """This rank's agents, less most of those that retired in earlier periods."""

    slots: Integers | None  # None for all
    agents: NDArray[np.int32]
    starts: Integers  # where each stretch of one sector begins among them
    sectors: NDArray[np.int16]  # of the stretches

    def slots_below(self, end: int) -> Integers | slice:
        if self.slots is None:
            return slice(min(end, len(self.agents)))
        return self.slots[: np.searchsorted(self.slots, end)]


class Admitted(NamedTuple):
    """What is known about the agents on one side of a post."""

    sector: int | None  # None if they may be of several
    has_heirs: bool = False  # of a sector that the side is not for


class AgentRegistry:
    """Every rank knows each agent's status, in two bytes, so that it can check any counterparty by itself.

    A status is the index of the agent's sector, plus the number of sectors once it has retired. A slot is an agent's
    place in the arrays of the rank that owns it.
    """

    def __init__(self, sectors: tuple[str, ...], rank: int, size: int) -> None:
        self.sectors = sectors
        self.rank = rank
        self.size = size
        self.count = 0
        self._hold_statuses(np.full(64, _VACANT, np.int16))
        self._placement = Placement(rank)
        self._is_placed = False  # whether `_placement` is in use
        self.has_moves_in_period = False
        self._active: ActiveAgents | None = None
        self._successions: frozenset[tuple[int, int]] = frozenset()  # the sectors of a retired agent and its heir

        self._compacted_below = 0  # the number of agents at the last compaction
        self._survivors = np.empty(0, np.int64)  # those that were living then
        self._retired_since_compaction = 0

        self._retired_in_period: list[AnyIntegers] = []
        self._opening_successions = self._successions

    def _hold_statuses(self, statuses: NDArray[np.int16]) -> None:
        self._statuses = statuses
        self.status_of = statuses.data  # reads one item several times as fast as numpy does

    def __reduce__(self) -> tuple[object, ...]:
        state = vars(self) | {"count": self.count}
        state.pop("status_of", None)  # a memoryview cannot be pickled
        return AgentRegistry, (self.sectors, self.rank, self.size), state

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self._hold_statuses(self._statuses)

    # Placement. Agents are dealt to the ranks in turn until a host places one. Nothing outside this section knows how.

    @property
    def slot_count(self) -> int:
        return self._placement.slot_count if self._is_placed else len(range(self.rank, self.count, self.size))

    def own_slot(self, agent: int) -> int:
        """The slot of one agent, or a negative number if it does not exist or belongs to another rank."""
        if not 0 <= agent < self.count:
            return -1
        if self.size == 1:
            return agent
        if self._is_placed:
            return self._place_of[agent]
        return agent // self.size if agent % self.size == self.rank else -1

    def ranks_of(self, agents: AnyIntegers) -> Integers:
        if self._is_placed:
            return self._placement.ranks_of(agents)
        return np.asarray(agents - agents // self.size * self.size)  # numpy divides faster than it takes remainders

    def owns(self, agents: AnyIntegers) -> Mask:
        if self.size == 1:
            return np.ones(agents.shape, bool)
        if self._is_placed:
            return np.asarray(self._placement.places.take(agents) >= 0)
        return np.asarray(self.ranks_of(agents) == self.rank)

    def slots(self, agents: AnyIntegers) -> Integers:
        """The slots of agents that this rank owns."""
        if self._is_placed:
            return np.asarray(self._placement.places.take(agents), np.int64)
        return np.asarray(agents if self.size == 1 else agents // self.size)

    def agents_in(self, slots: Integers) -> Integers:
        if self._is_placed:
            return self._placement.agents_in(slots)
        return slots if self.size == 1 else slots * self.size + self.rank

    def _own_agents_from(self, first: int) -> AnyIntegers:
        """All of them come in the order of their slots."""
        if not self._is_placed:
            return np.arange(first + (self.rank - first) % self.size, self.count, self.size)
        if not first:
            return self._placement.own_agents()
        return first + np.flatnonzero(self._placement.places[first : self.count] >= 0)

    def chosen_ranks(self) -> Integers | None:
        """Every agent's rank, unless they are still dealt in turn."""
        return self.ranks_of(np.arange(self.count)) if self._is_placed else None

    def _place(self, count: int, ranks: Integers | None) -> None:
        """Of agents that are about to be added. Without `ranks` they are dealt in turn."""
        if self.size == 1 or not count:
            return
        if ranks is not None:
            self._begin_placing()
        if self._is_placed:
            in_turn = np.arange(self.count, self.count + count) % self.size
            self._placement.add(self.count, in_turn if ranks is None else ranks)
            self._place_of = self._placement.places.data

    def _begin_placing(self) -> None:
        if not self._is_placed:
            self._placement.add(0, np.arange(self.count) % self.size)
            self._place_of = self._placement.places.data
            self._is_placed = True

    def move(self, agents: Integers, ranks: Integers) -> SlotChanges:
        """Every rank hears of every move."""
        self._begin_placing()
        self.has_moves_in_period = True
        self._active = None
        return self._placement.move(agents, ranks)

    # Coming and going

    def add(self, sectors: int | NDArray[np.int16], count: int, ranks: Integers | None = None) -> Integers:
        first, end = self.count, self.count + count
        if end > MOST_AGENTS:
            raise InputError(f"a ledger holds at most {MOST_AGENTS:,} agents; this would make {end:,}.")
        if end > len(self._statuses):
            headroom = np.full(max(count, first // 2), _VACANT, np.int16)
            self._hold_statuses(np.concatenate([self.statuses, headroom]))
        self._statuses[first:end] = sectors
        self._place(count, ranks)
        self.count = end
        self._active = None
        return np.arange(first, end, dtype=np.int64)

    def retire(self, agents: AnyIntegers, heirs: AnyIntegers) -> None:
        has_heir = heirs != NO_HEIR
        sectors, heirs_sectors = self.sectors_of(agents[has_heir]), self.sectors_of(heirs[has_heir])
        self._successions |= set(zip(sectors.tolist(), heirs_sectors.tolist(), strict=True))
        self._statuses[agents] += len(self.sectors)
        self._retired_since_compaction += len(agents)
        self._retired_in_period.append(agents)

    def open_period(self) -> None:
        """Once many have retired, pass them over from now on, so that they cost no more time."""
        self.has_moves_in_period = False
        self._retired_in_period = []
        self._opening_successions = self._successions
        listed = len(self._survivors) + self.count - self._compacted_below
        if 3 * self._retired_since_compaction > listed:
            self._survivors = self.living(None)
            self._compacted_below = self.count
            self._retired_since_compaction = 0
            self._active = None

    def undo_period(self) -> None:
        """Bring back those that have retired. Agents that were added stay, since the model holds their ids."""
        for agents in self._retired_in_period:
            self._statuses[agents] -= len(self.sectors)
            self._retired_since_compaction -= len(agents)
        self._retired_in_period = []
        self._successions = self._opening_successions
        self.has_moves_in_period = False  # they stay where they are, and the opening has followed them

    # Looking up

    @property
    def statuses(self) -> NDArray[np.int16]:
        return self._statuses[: self.count]

    def living(self, sector: int | None) -> Integers:
        later = np.flatnonzero(self._are_living(self.statuses[self._compacted_below :], sector))
        if not self._compacted_below:
            return later
        earlier = self._survivors[self._are_living(self._statuses[self._survivors], sector)]
        return np.concatenate([earlier, later + self._compacted_below])

    def _are_living(self, statuses: NDArray[np.int16], sector: int | None) -> Mask:
        return np.asarray(statuses < len(self.sectors) if sector is None else statuses == sector)

    @property
    def active(self) -> ActiveAgents:
        if self._active is None:
            agents, slots = self._own_agents_from(self._compacted_below), None
            if self._compacted_below:
                agents = np.concatenate([self._survivors[self.owns(self._survivors)], agents])
                slots = np.sort(self.slots(agents), kind="stable")  # one pass, unless agents have moved
                agents = self.agents_in(slots)
            sectors = self.sectors_of(agents)
            starts = np.flatnonzero(np.diff(sectors, prepend=np.int16(_VACANT)))
            self._active = ActiveAgents(slots, agents.astype(np.int32, copy=False), starts, sectors[starts])
        return self._active

    def sectors_of(self, agents: AnyIntegers) -> NDArray[np.int16]:
        statuses = self._statuses.take(agents)
        any_retired = self._compacted_below or self._retired_since_compaction
        return statuses % len(self.sectors) if any_retired else statuses

    def has_retired(self, agents: AnyIntegers) -> Mask:
        return np.asarray(self._statuses[agents] >= len(self.sectors))

    def heir_sectors(self, side: SideRule) -> set[int]:
        """The other sectors that have inherited from those of this side, at first or second hand."""
        if not side.open_to_heirs:
            return set()
        reached = set(side.sectors)
        while further := {heir for retired, heir in self._successions if retired in reached} - reached:
            reached |= further
        return reached - set(side.sectors)

    def describe(self, agent: int, party: str = "agent") -> str:
        return f"{party} {agent} ({self.sectors[self._statuses[agent] % len(self.sectors)]})"

    # Refusing

    def require_known(self, agents: Integers, party: str = "agent") -> None:
        lowest, highest = extremes(agents)
        if agents.size and (lowest < 0 or highest >= self.count):
            unknown = (agents < 0) | (agents >= self.count)
            ids = f"ids run from 0 to {self.count - 1}" if self.count else "no agent has been added"
            others = more_rows(unknown.sum(), agents.size)
            raise AgentError(f"{party} {agents[unknown][0]} does not exist: {ids}.{others}")

    def require_living(self, agents: Integers, party: str = "agent") -> None:
        self.require_known(agents, party)
        retired = self.has_retired(agents)
        if retired.any():
            others = more_rows(retired.sum(), agents.size)
            raise AgentError(f"{self.describe(agents[retired][0], party)} has retired.{others}")

    def require_admitted(self, agents: Integers, side: SideRule) -> Admitted:
        """Refuse agents that do not exist, have retired, or are of a sector that may not take this side."""
        if not agents.size:
            return Admitted(None)
        lowest, highest = extremes(agents)
        if lowest < 0 or highest >= self.count:
            self.require_known(agents, side.party)

        if highest < lowest + 16 * agents.size:  # looking at their whole block is quicker than picking each from it
            first, last = extremes(self._statuses[lowest : highest + 1])
            if all(side.admits[first : last + 1]):
                return Admitted(first if first == last else None)

        statuses = self._statuses.take(agents)
        first, last = extremes(statuses)
        if all(side.admits[first : last + 1]) or side.admits_array.take(statuses).all():
            return Admitted(first if first == last else None)

        self.require_living(agents, side.party)
        barred = ~np.isin(statuses, [*side.sectors, *self.heir_sectors(side)])
        if barred.any():
            sectors = " or ".join([self.sectors[sector] for sector in side.sectors])
            raise AgentError(
                f"{self.describe(agents[barred][0], side.party)} cannot take this side, which is for {sectors}."
                f"{more_rows(barred.sum(), agents.size)}"
            )
        return Admitted(None, has_heirs=True)

    def require_own(self, agents: Integers) -> None:
        if self.size == 1:
            return
        foreign = ~self.owns(agents)
        if foreign.any():
            first = agents[foreign][:1]
            raise AgentError(
                f"{self.describe(first[0])} belongs to rank {self.ranks_of(first)[0]}, and this is rank {self.rank}. "
                f"ledger.local(ids) keeps a rank's own agents.{more_rows(foreign.sum(), agents.size)}"
            )

    def own_ids(self, agents: Ids) -> Integers:
        """The ids that a caller gave, which must exist and belong to this rank."""
        ids = whole_numbers(agents, "agent")
        self.require_known(ids)
        self.require_own(ids)
        return ids
