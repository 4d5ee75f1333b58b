"""A formula as a tree. Lags stand on the variables alone, so `d(P * B)` is held as `P * B - P[-1] * B[-1]`."""

from dataclasses import dataclass, field

PERIOD = "period"  # the one name that every formula may read

Read = tuple[str, int]  # a variable, and how many periods back


@dataclass(slots=True)
class Formula:
    """`action` is "number", "variable", "sum", "negate", or an operator or a function that is applied to `parts`."""

    action: str
    parts: tuple["Formula", ...] = ()
    number: float = 0.0
    name: str = ""
    lag: int = 0
    reads: tuple[Read, ...] = field(init=False, compare=False)
    size: int = field(init=False, compare=False)
    depth: int = field(init=False, compare=False)

    def __post_init__(self) -> None:
        self.reads, self.size, self.depth = ((self.name, self.lag),) * (self.action == "variable"), 1, 1
        if parts := self.parts:
            self.reads = tuple(dict.fromkeys([read for part in parts for read in part.reads]))
            self.size, self.depth = 1 + sum([part.size for part in parts]), 1 + max([part.depth for part in parts])

    @property
    def reach(self) -> int:
        """How many periods it looks back."""
        return max((lag for _, lag in self.reads), default=0)

    def lagged(self, periods: int = 1) -> "Formula":
        if self.action == "variable":
            return variable(self.name, self.lag + periods)
        return Formula(self.action, tuple(part.lagged(periods) for part in self.parts), self.number)

    def change(self) -> "Formula":
        return self + -self.lagged()

    def __neg__(self) -> "Formula":
        return Formula("negate", (self,))

    def __add__(self, other: "Formula") -> "Formula":
        return Formula("sum", (self, other))

    def __mul__(self, other: "Formula") -> "Formula":
        return Formula("*", (self, other))


def number(value: float) -> Formula:
    return Formula("number", number=value)


def variable(name: str, lag: int = 0) -> Formula:
    return Formula("variable", name=name, lag=lag)


def spelled(read: Read) -> str:
    name, lag = read
    return f"{name}[-{lag}]" if lag else name
