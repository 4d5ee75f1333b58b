"""A formula as a tree. Lags stand on the variables alone, so `d(P * B)` is held as `P * B - P[-1] * B[-1]`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

PERIOD = "period"  # the one name that every formula may read
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

Read = tuple[str, int]  # a variable, and how many periods back

_INTERNAL = "`"  # starts the names that we make up. A user's name cannot hold this character
_OBSERVED = f"{_INTERNAL}observed("


@dataclass(slots=True)
class Formula:
    """A node of the tree. Treat it as immutable. `action` says which of these it is:

    - "number", with its `number`;
    - "variable", with its `name` and `lag`;
    - "sum", "negate", an operator or a function, which is applied to the `parts`.

    Three more stand in the tree only until `indices.bind` replaces them: "indexed" is a variable whose `parts` are its
    subscripts, each an "index" or a "member" with a `name`, and "sum over" adds up its one part over the index `name`.
    """

    action: str
    parts: tuple["Formula", ...] = ()
    number: float = 0.0
    name: str = ""
    lag: int = 0
    _reads: tuple[Read, ...] | None = field(default=None, compare=False, repr=False)
    _extent: tuple[int, int] | None = field(default=None, compare=False, repr=False)

    @property
    def reads(self) -> tuple[Read, ...]:
        """Each variable that it reads, once for each lag, from left to right."""
        if self._reads is None:
            found: dict[Read, None] = {}
            _collect_reads(self, found)
            self._reads = tuple(found)
        return self._reads

    @property
    def reach(self) -> int:
        """How many periods it looks back."""
        return max((lag for _, lag in self.reads), default=0)

    def reads_name(self, name: str) -> bool:
        """At any lag."""
        return any(read == name for read, _ in self.reads)

    def extent(self) -> tuple[int, int]:
        """The number of its nodes, and the number of its levels."""
        if self._extent is None:
            size, depth = 1, 0
            for part in self.parts:
                part_size, part_depth = part.extent() if part.parts else (1, 1)
                size += part_size
                depth = max(depth, part_depth)
            self._extent = size, depth + 1
        return self._extent

    def nodes(self) -> Iterator["Formula"]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            waiting += reversed(node.parts)
            yield node

    def terms(self) -> Iterator[tuple[int, "Formula"]]:
        """What it adds up, each with its sign: `a - (b - c)` has the terms +a, −b and +c."""
        if self.action == "sum":
            for part in self.parts:
                yield from part.terms()
        elif self.action == "negate":
            for sign, term in self.parts[0].terms():
                yield -sign, term
        else:
            yield 1, self

    def replacing(self, replace: Callable[["Formula"], "Formula"]) -> "Formula":
        """The same formula, with `replace(variable)` in the place of each variable."""
        if self.action in ("variable", "indexed"):
            return replace(self)
        if not self.parts:
            return self
        return Formula(self.action, tuple([part.replacing(replace) for part in self.parts]), name=self.name)

    def lagged(self, periods: int = 1) -> "Formula":
        return self.replacing(lambda read: Formula(read.action, read.parts, name=read.name, lag=read.lag + periods))

    def change(self, periods: int = 1) -> "Formula":
        return self - self.lagged(periods)

    def __neg__(self) -> "Formula":
        return Formula("negate", (self,))

    def __add__(self, other: "Formula") -> "Formula":
        return Formula("sum", (self, other))

    def __sub__(self, other: "Formula") -> "Formula":
        return self + -other

    def __mul__(self, other: "Formula") -> "Formula":
        return Formula("*", (self, other))

    def __truediv__(self, other: "Formula") -> "Formula":
        return Formula("/", (self, other))


def _collect_reads(formula: Formula, found: dict[Read, None]) -> None:
    if formula.action == "variable":
        found[formula.name, formula.lag] = None
    for part in formula.parts:
        _collect_reads(part, found)


def number(value: float) -> Formula:
    return Formula("number", number=value)


def variable(name: str, lag: int = 0) -> Formula:
    return Formula("variable", (), 0.0, name, lag)


def call(action: str, *parts: Formula) -> Formula:
    return Formula(action, parts)


def total(terms: Iterable[Formula]) -> Formula:
    parts = tuple(terms)
    return parts[0] if len(parts) == 1 else Formula("sum", parts)


def percentage_change(formula: Formula, periods: int) -> Formula:
    return number(100) * (formula / formula.lagged(periods) - number(1))


def internal(name: str) -> str:
    """A name for a series of our own making, such as an add-factor, that cannot be one of the user's."""
    return _INTERNAL + name


def is_internal(name: str) -> bool:
    return name.startswith(_INTERNAL)


def observed(name: str) -> str:
    """The name under which a formula reads `observed(name)`."""
    return f"{_OBSERVED}{name})"


def observed_variable(name: str) -> str | None:
    """The X of a name that stands for `observed(X)`."""
    return name[len(_OBSERVED) : -1] if name.startswith(_OBSERVED) else None


def spelled(read: Read) -> str:
    """As a message shows it."""
    name, lag = read
    name = name.strip(_INTERNAL)
    return f"{name}[-{lag}]" if lag else name
