"""The order in which equations are solved. Names are sorted first, so the order of the file changes nothing."""

import heapq
from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from .._model.equations import Equation

Reads = Mapping[str, list[str]]  # the variables of the same period that each equation reads


class Block(NamedTuple):
    """Variables that depend on each other. Given the `guessed` ones, the `computed` ones follow in their order."""

    guessed: tuple[str, ...]
    computed: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return [*self.guessed, *self.computed]


def order_blocks(equations: Mapping[str, Equation]) -> list[Block]:
    reads = {
        name: sorted(read for read, lag in equations[name].formula.reads if not lag and read in equations)
        for name in sorted(equations)
    }
    blocks = []
    for names in map(sorted, _components(reads)):
        without_formula = [name for name in names if equations[name].explicit is None]
        if len(names) == 1 and not without_formula and names[0] not in reads[names[0]]:
            blocks.append(Block((), (names[0],)))
        else:
            blocks.append(_torn(_within(names, reads), without_formula))
    return blocks


def _within(names: list[str], reads: Reads) -> Reads:
    members = set(names)
    return {name: [read for read in reads[name] if read in members] for name in names}


def _readers(reads: Reads) -> Reads:
    readers: dict[str, list[str]] = {name: [] for name in reads}
    for name in reads:
        for read in reads[name]:
            readers[read].append(name)
    return readers


def _finished(start: str, edges: Reads, seen: set[str]) -> Iterator[str]:
    """A walk in depth from `start`, which gives each new name once all beyond it have been given."""
    path = [] if start in seen else [(start, iter(edges[start]))]
    seen.add(start)
    while path:
        name = next((name for name in path[-1][1] if name not in seen), None)
        if name is None:
            yield path.pop()[0]
        else:
            seen.add(name)
            path.append((name, iter(edges[name])))


def _components(reads: Reads) -> Iterator[list[str]]:
    """The strongly connected ones, each after those that it reads, by Kosaraju's two walks."""
    readers, seen, placed = _readers(reads), set[str](), set[str]()
    order = [name for start in reversed(list(reads)) for name in _finished(start, readers, seen)]
    return filter(None, (list(_finished(start, reads, placed)) for start in reversed(order)))


def _torn(reads: Reads, without_formula: list[str]) -> Block:
    """Guess those without a formula, then any that reads itself, then the best connected, until no loop is left."""
    loops = _Loops(reads)
    guessed = list(without_formula)
    for name in guessed:
        loops.remove(name)
    queue = sorted(loops.rank(name) for name in reads if name in loops)
    while queue:
        rank = heapq.heappop(queue)
        if rank.name not in loops:
            continue
        if rank == loops.rank(rank.name):
            guessed.append(rank.name)
            loops.remove(rank.name)
        else:  # it has lost neighbours since it was queued
            heapq.heappush(queue, loops.rank(rank.name))
    rest = _within(sorted(set(reads).difference(guessed)), reads)
    return Block(tuple(guessed), tuple(TopologicalSorter(rest).static_order()))


class _Rank(NamedTuple):
    """The lowest is guessed first."""

    does_not_read_itself: bool
    minus_connections: int
    name: str


class _Loops:
    """The variables that may still be part of a loop."""

    def __init__(self, reads: Reads) -> None:
        self._inputs = {name: set(names) for name, names in reads.items()}
        self._outputs = {name: set(names) for name, names in _readers(reads).items()}

    def __contains__(self, name: str) -> bool:
        return name in self._inputs

    def rank(self, name: str) -> _Rank:
        inputs, outputs = self._inputs[name], self._outputs[name]
        return _Rank(name not in inputs, -len(inputs) * len(outputs), name)

    def remove(self, first: str) -> None:
        """With it goes each variable that then reads none of the rest, or is read by none."""
        leaving = [first]
        while leaving:
            name = leaving.pop()
            if name not in self:
                continue
            for ours, theirs in ((self._inputs, self._outputs), (self._outputs, self._inputs)):
                for other in ours.pop(name) - {name}:
                    theirs[other].discard(name)
                    if not theirs[other]:
                        leaving.append(other)
