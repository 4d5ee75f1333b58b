"""The functions that a formula may call, and the tree that each call stands for."""

from typing import NamedTuple

from .._errors import InputError
from .tree import Formula, call, is_internal, number, observed, percentage_change, total

MAX_LAG = 1_000


class Arity(NamedTuple):
    fewest: int
    most: int | None

    def allows(self, count: int) -> bool:
        return count >= self.fewest and (self.most is None or count <= self.most)

    def __str__(self) -> str:
        if self.most == self.fewest:
            return str(self.fewest)
        return f"{self.fewest} or {self.most or 'more'}"


FUNCTIONS = {
    **dict.fromkeys(["d", "dlog", "pct"], Arity(1, 2)),
    **dict.fromkeys(["exp", "log", "sqrt", "abs", "tanh", "sign", "observed"], Arity(1, 1)),
    **dict.fromkeys(["min", "max"], Arity(2, None)),
    **dict.fromkeys(["movavg", "movsum", "normal", "uniform", "sum"], Arity(2, 2)),
    "if": Arity(3, 3),
    "during": Arity(1, 2),
    "since": Arity(1, 1),
    "season": Arity(0, 0),
}
ALIASES = {"D": "d", "ifelse": "if"}


def applied(function: str, arguments: list[Formula]) -> Formula:
    """Any function of formulas but the draws. An `InputError` ends a sentence that begins with the whole formula."""
    first = arguments[0]
    match function:
        case "d":
            return first.change(_periods(function, arguments))
        case "dlog":
            return call("log", first).change(_periods(function, arguments))
        case "pct":
            return percentage_change(first, _periods(function, arguments))
        case "movsum":
            return total(first.lagged(lag) for lag in range(_periods(function, arguments)))
        case "movavg":
            count = number(_periods(function, arguments))
            return applied("movsum", arguments) / count
        case "observed":
            return _observed(first)
    return call(function, *arguments)


def drawn(distribution: str, arguments: list[Formula], standard_draw: Formula) -> Formula:
    if distribution == "normal":
        mean, sd = arguments
        return mean + sd * standard_draw
    low, high = arguments
    return low + (high - low) * standard_draw


def _periods(function: str, arguments: list[Formula]) -> int:
    count = arguments[1] if len(arguments) > 1 else number(1)
    if count.action != "number" or not 1 <= count.number <= MAX_LAG or count.number % 1:
        raise InputError(f"must give {function} its number of periods as a whole number from 1 to {MAX_LAG:,}.")
    return int(count.number)


def _observed(read: Formula) -> Formula:
    if read.action not in ("variable", "indexed") or is_internal(read.name):
        raise InputError("must give observed the name of one variable, as in observed(X).")
    return Formula(read.action, read.parts, name=observed(read.name), lag=read.lag)
