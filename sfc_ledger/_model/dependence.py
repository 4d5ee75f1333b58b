"""The order in which to work out values that are defined by each other."""

from collections.abc import Callable, Iterable, Iterator


class CircleError(Exception):
    """`circle` begins and ends with the same name."""

    def __init__(self, circle: list[str]) -> None:
        self.circle = circle

    def __str__(self) -> str:
        return f"depends on itself: {' reads '.join(self.circle)}."


def in_order(names: Iterable[str], reads: Callable[[str], Iterable[str]]) -> Iterator[str]:
    """These names and all that they read, each after what it reads. `reads` is asked once for each name."""
    done = set[str]()
    for start in names:
        if start in done:
            continue
        path = {start: iter(reads(start))}
        while path:
            name = next(reversed(path))
            for read in path[name]:
                if read in path:
                    circle = list(path)
                    raise CircleError([*circle[circle.index(read) :], read])
                if read not in done:
                    path[read] = iter(reads(read))
                    break
            else:
                path.popitem()
                done.add(name)
                yield name
