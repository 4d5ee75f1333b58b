"""Those who share an audit: one process, or some MPI ranks."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Crew(Protocol):
    rank: int
    size: int

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        """Everyone's result of `produce`. An error of the library's on any of them is raised on all."""


class Alone:
    rank, size = 0, 1

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        return [produce()]


def own_share(crew: Crew, tasks: Sequence[T], weight: Callable[[T], float]) -> list[T]:
    """The heaviest task goes first, to whoever has least so far. Each keeps its own in their given order."""
    loads, own = [0.0] * crew.size, set()
    for place in sorted(range(len(tasks)), key=lambda place: -weight(tasks[place])):
        taker = loads.index(min(loads))
        loads[taker] += weight(tasks[place])
        own |= {place} if taker == crew.rank else set()
    return [task for place, task in enumerate(tasks) if place in own]
