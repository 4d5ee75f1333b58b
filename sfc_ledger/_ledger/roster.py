"""Who exists, in which sector, and on which rank."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import AgentError, InputError
from .amounts import Integers, extremes, more_rows, whole_numbers
from .rules import SideRule

MOST_AGENTS = 2**31 - 1  # ids are stored in 32 bits


class Roster:
    """Every rank knows each agent's standing, in two bytes, so that it can check any counterparty by itself.

    A standing is the sector's index, plus the number of sectors once the agent has retired. Agents are dealt to ranks
    in turn: agent a is in slot a // size of rank a % size.
    """

    def __init__(self, sectors: tuple[str, ...], rank: int, size: int) -> None:
        self.sectors, self.rank, self.size = sectors, rank, size
        self.count = 0
        self._standings = np.zeros(64, np.int16)
        self.standing_of = self._standings.data  # reads one item several times as fast as numpy does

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
            self._standings = np.concatenate([self.standings, np.zeros(max(count, first // 2), np.int16)])
            self.standing_of = self._standings.data
        self._standings[first:end] = sectors
        self.count = end
        return np.arange(first, end, dtype=np.int64)

    def retire(self, agents: NDArray[Any]) -> None:
        self._standings[agents] += len(self.sectors)

    def reinstate(self, agents: NDArray[Any]) -> None:
        self._standings[agents] -= len(self.sectors)

    def living(self, sector: int | None) -> Integers:
        return np.flatnonzero(self.standings < len(self.sectors) if sector is None else self.standings == sector)

    def sectors_of(self, agents: Integers) -> NDArray[np.int16]:
        return self._standings[agents] % len(self.sectors)

    def slot_sectors(self) -> NDArray[np.int16]:
        standings, count = self.standings[self.rank :: self.size], len(self.sectors)
        return np.where(standings < count, standings, standings - count)

    def owns(self, agents: Integers) -> NDArray[np.bool_]:
        return np.asarray(agents % self.size == self.rank)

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
        bad = self._standings[agents] >= len(self.sectors)
        if bad.any():
            raise AgentError(f"{self.describe(agents[bad][0], party)} has retired.{more_rows(bad.sum(), agents.size)}")

    def require_admitted(self, agents: Integers, side: SideRule) -> None:
        if not agents.size or self._admits_their_block(agents, side):
            return
        self.require_known(agents, side.party)
        bad = ~side.admits_array.take(self._standings.take(agents))
        if bad.any():
            self.require_living(agents, side.party)
            sectors = " or ".join(self.sectors[sector] for sector in side.sectors)
            raise AgentError(
                f"{self.describe(agents[bad][0], side.party)} cannot take this side, which is for {sectors}."
                f"{more_rows(bad.sum(), agents.size)}"
            )

    def _admits_their_block(self, agents: Integers, side: SideRule) -> bool:
        """Most posts are for one block of ids. Looking at the block is quicker than picking each agent from it."""
        lowest, highest = extremes(agents)
        if not 0 <= lowest <= highest < min(self.count, lowest + 16 * agents.size):
            return False
        first, last = extremes(self._standings[lowest : highest + 1])
        return all(side.admits[first : last + 1])

    def own_slots_of(self, agents: Any) -> Integers:
        """The slots of agents as a caller gave them, who must exist and belong to this rank."""
        ids = whole_numbers(agents, "agent")
        self.require_known(ids)
        return self.own_slots(ids)

    def own_slots(self, agents: Integers) -> Integers:
        """The slots of known agents, all of which this rank must own."""
        slots = self.slots(agents)
        if self.size > 1 and (bad := self.agents_in(slots) != agents).any():
            agent = agents[bad][0]
            raise AgentError(
                f"{self.describe(agent)} belongs to rank {agent % self.size}, and this is rank {self.rank}. "
                f"ledger.local(ids) keeps a rank's own agents.{more_rows(bad.sum(), agents.size)}"
            )
        return np.asarray(slots)
