"""Who exists, in which sector, and on which rank."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import AgentError, InputError
from .amounts import Integers, extremes, more_rows, whole_numbers
from .rules import SideRule

MOST_AGENTS = 2**31 - 1  # ids are stored in 32 bits

VACANT = -1  # the standing of an id that nobody has yet


class Active(NamedTuple):
    """This rank's agents, less most of those that retired in earlier periods."""

    slots: Integers | None  # None for all
    agents: NDArray[np.int32]
    starts: Integers  # where each stretch of one sector begins among them
    sectors: NDArray[np.int16]  # of the stretches

    def below(self, end: int) -> Integers | slice:
        """Their slots, up to this one."""
        if self.slots is None:
            return slice(min(end, len(self.agents)))
        return self.slots[: np.searchsorted(self.slots, end)]


class Party(NamedTuple):
    """What is known about the agents on one side of a post, once they have been admitted."""

    highest: int
    sector: int | None  # None if they may be of several
    has_heirs: bool = False  # of a sector that the side is not for


class Roster:
    """Every rank knows each agent's standing, in two bytes, so that it can check any counterparty by itself.

    A standing is the sector's index, plus the number of sectors once the agent has retired. Agents are dealt to ranks
    in turn: agent a is in slot a // size of rank a % size.
    """

    def __init__(self, sectors: tuple[str, ...], rank: int, size: int) -> None:
        self.sectors, self.rank, self.size = sectors, rank, size
        self.count = 0
        self._standings = np.full(64, VACANT, np.int16)
        self.standing_of = self._standings.data  # reads one item several times as fast as numpy does
        self._sifted, self._survivors = 0, np.empty(0, np.int64)  # the ids below this one that were living then
        self._retired_since = 0
        self._active: Active | None = None
        self.successions: frozenset[tuple[int, int]] = frozenset()  # the sectors of a retired agent and its heir

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"standing_of": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, standing_of=state["_standings"].data)

    @property
    def standings(self) -> NDArray[np.int16]:
        return self._standings[: self.count]

    @property
    def slot_count(self) -> int:
        return len(range(self.rank, self.count, self.size))

    def add(self, sectors: int | NDArray[Any], count: int) -> Integers:
        first, end = self.count, self.count + count
        if end > MOST_AGENTS:
            raise InputError(f"a ledger holds at most {MOST_AGENTS:,} agents; this would make {end:,}.")
        if end > len(self._standings):
            self._standings = np.concatenate([self.standings, np.full(max(count, first // 2), VACANT, np.int16)])
            self.standing_of = self._standings.data
        self._standings[first:end] = sectors
        self.count, self._active = end, None
        return np.arange(first, end, dtype=np.int64)

    def heir_sectors(self, side: SideRule) -> set[int]:
        """The other sectors that have inherited from those of this side, at first or second hand."""
        reached = set(side.sectors)
        while side.open_to_heirs and (more := {to for of, to in self.successions if of in reached} - reached):
            reached |= more
        return reached - set(side.sectors)

    def retire(self, agents: NDArray[Any], heirs: NDArray[Any]) -> None:
        """An heir is negative where there is none."""
        sectors = (self.sectors_of(party[heirs >= 0]).tolist() for party in (agents, heirs))
        self.successions |= set(zip(*sectors, strict=True))
        self._standings[agents] += len(self.sectors)
        self._retired_since += len(agents)

    def reinstate(self, agents: NDArray[Any]) -> None:
        self._standings[agents] -= len(self.sectors)
        self._retired_since -= len(agents)

    def living(self, sector: int | None) -> Integers:
        def chosen(standings: NDArray[np.int16]) -> NDArray[np.bool_]:
            return np.asarray(standings < len(self.sectors) if sector is None else standings == sector)

        later = np.flatnonzero(chosen(self.standings[self._sifted :]))
        if not self._sifted:
            return later
        return np.concatenate([self._survivors[chosen(self._standings[self._survivors])], later + self._sifted])

    def sift(self) -> None:
        """Between periods. Once many have retired, pass them over from now on, so that they cost no more time."""
        if 3 * self._retired_since > len(self._survivors) + self.count - self._sifted:
            self._survivors, self._sifted = self.living(None), self.count
            self._retired_since, self._active = 0, None

    @property
    def active(self) -> Active:
        if self._active is None:
            agents = np.arange(self._sifted + (self.rank - self._sifted) % self.size, self.count, self.size)
            if self._sifted:
                agents = np.concatenate([self._survivors[self.owns(self._survivors)], agents])
            sectors = self.sectors_of(agents)
            starts = np.flatnonzero(np.append(len(agents) > 0, sectors[1:] != sectors[:-1]))
            slots = self.slots(agents) if self._sifted else None
            self._active = Active(slots, agents.astype(np.int32), starts, sectors[starts])
        return self._active

    def sectors_of(self, agents: NDArray[Any]) -> NDArray[np.int16]:
        standings = self._standings.take(agents)
        return standings % len(self.sectors) if self._sifted or self._retired_since else standings

    def has_retired(self, agents: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(self._standings[agents] >= len(self.sectors))

    def owns(self, agents: Integers) -> NDArray[np.bool_]:
        return np.asarray(
            self.agents_in(self.slots(agents)) == agents
        )  # numpy divides much faster than it takes remainders

    def slots(self, agents: NDArray[Any]) -> Integers:
        return agents if self.size == 1 else agents // self.size

    def agents_in(self, slots: Integers) -> Integers:
        return slots if self.size == 1 else slots * self.size + self.rank

    def describe(self, agent: int, party: str = "agent") -> str:
        return f"{party} {agent} ({self.sectors[self.standing_of[agent] % len(self.sectors)]})"

    def require_known(self, agents: Integers, party: str = "agent") -> None:
        # A negative id is huge when read as unsigned, so one pass finds both faults.
        if agents.size and np.maximum.reduce(agents.view(np.uint64), None) >= self.count:
            bad = (agents < 0) | (agents >= self.count)
            ids = f"ids run from 0 to {self.count - 1}" if self.count else "no agent has been added"
            raise AgentError(f"{party} {agents[bad][0]} does not exist: {ids}.{more_rows(bad.sum(), agents.size)}")

    def require_living(self, agents: Integers, party: str = "agent") -> None:
        self.require_known(agents, party)
        bad = self.has_retired(agents)
        if bad.any():
            raise AgentError(f"{self.describe(agents[bad][0], party)} has retired.{more_rows(bad.sum(), agents.size)}")

    def require_admitted(self, agents: Integers, side: SideRule) -> Party:
        lowest, highest = extremes(agents)
        if not agents.size:
            return Party(0, None)
        if lowest < 0 or highest >= self.count:
            self.require_known(agents, side.party)
        if lowest == highest:
            first = last = self.standing_of[lowest]
        elif highest < lowest + 16 * agents.size:  # looking at their block is quicker than picking each from it
            first, last = extremes(self._standings[lowest : highest + 1])
        else:
            first, last = 0, len(side.admits) - 1
        if not all(side.admits[first : last + 1]):
            first, last = extremes(standings := self._standings.take(agents))
            if not all(side.admits[first : last + 1]) and (bad := ~side.admits_array.take(standings)).any():
                self.require_living(agents, side.party)
                bad &= ~np.isin(standings, list(self.heir_sectors(side)))
                if not bad.any():
                    return Party(highest, None, has_heirs=True)
                sectors = " or ".join(self.sectors[sector] for sector in side.sectors)
                raise AgentError(
                    f"{self.describe(agents[bad][0], side.party)} cannot take this side, which is for {sectors}."
                    f"{more_rows(bad.sum(), agents.size)}"
                )
        return Party(highest, first if first == last else None)

    def own_slots_of(self, agents: Any) -> Integers:
        """The slots of agents as a caller gave them, who must exist and belong to this rank."""
        ids = whole_numbers(agents, "agent")
        self.require_known(ids)
        return self.own_slots(ids)

    def own_slots(self, agents: Integers) -> Integers:
        """The slots of known agents, all of which this rank must own."""
        if self.size == 1:
            return np.asarray(agents)
        slots = agents - self.rank
        total = int(slots.sum())
        slots //= self.size
        if total != self.size * int(slots.sum()):  # some remainder is not 0, and none is negative
            agent = agents[bad := ~self.owns(agents)][0]
            raise AgentError(
                f"{self.describe(agent)} belongs to rank {agent % self.size}, and this is rank {self.rank}. "
                f"ledger.local(ids) keeps a rank's own agents.{more_rows(bad.sum(), agents.size)}"
            )
        return np.asarray(slots)
