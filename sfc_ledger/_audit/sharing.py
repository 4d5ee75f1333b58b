"""Sharing an audit among MPI ranks."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")

CALL = "audit"  # what the ranks name if they fall out of step


class Communicator(Protocol):
    rank: int
    size: int

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        """Every rank's result of `produce`. An error of the library's on any of them is raised on all."""


class OneRank:
    rank = 0
    size = 1

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        return [produce()]


def own_share(ranks: Communicator, tasks: Sequence[T], weight: Callable[[T], float]) -> list[T]:
    """The heaviest task goes first, to the rank that has least so far. Each keeps its own in their given order."""
    loads = [0.0] * ranks.size
    own_places = []
    for place in sorted(range(len(tasks)), key=lambda place: -weight(tasks[place])):
        taker = loads.index(min(loads))
        loads[taker] += weight(tasks[place])
        if taker == ranks.rank:
            own_places.append(place)
    return [tasks[place] for place in sorted(own_places)]
