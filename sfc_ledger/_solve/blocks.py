"""The order in which equations are solved. Names are sorted first, so the order of the file changes nothing."""

from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from .equations import Equation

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
    return [_torn(_within(sorted(names), reads)) for names in _components(reads)]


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
        if (name := next((name for name in path[-1][1] if name not in seen), None)) is None:
            yield path.pop()[0]
        else:
            seen.add(name)
            path.append((name, iter(edges[name])))


def _components(reads: Reads) -> Iterator[list[str]]:
    """The strongly connected ones, each after those that it reads, by Kosaraju's two walks."""
    readers, seen, placed = _readers(reads), set[str](), set[str]()
    order = [name for start in reversed(list(reads)) for name in _finished(start, readers, seen)]
    return filter(None, (list(_finished(start, reads, placed)) for start in reversed(order)))


def _torn(reads: Reads) -> Block:
    """Guess a variable that reads itself, or else the best connected one, until no loop is left."""
    inputs, outputs = ({name: set(edges[name]) for name in reads} for edges in (reads, _readers(reads)))
    guessed = []

    def remove(names: list[str]) -> None:
        while names:
            if (name := names.pop()) in inputs:
                for ours, theirs in ((inputs, outputs), (outputs, inputs)):
                    for other in ours.pop(name) - {name}:
                        theirs[other].discard(name)
                        names += [other] * (not theirs[other])  # which is then in no loop

    remove([name for name in reads if not reads[name]])
    while inputs:
        guessed.append(max(inputs, key=lambda name: (name in inputs[name], len(inputs[name]) * len(outputs[name]))))
        remove(guessed[-1:])
    rest = _within(sorted(set(reads).difference(guessed)), reads)
    return Block(tuple(guessed), tuple(TopologicalSorter(rest).static_order()))
