"""A model's equations: one for each variable, with both of its sides as they were written."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod

from .._errors import InputError
from .._formula.indices import Binding, for_members, free_indices
from .._formula.parser import Sides
from .._formula.tree import PERIOD, Formula, call, internal, is_internal, number, percentage_change, variable
from .._inputs.bad_rows import quoted
from .model_file import WrittenEquation
from .reader import Reader, about

MAX_EQUATIONS = 10_000
MAX_VARIABLES = 100_000  # once the indexed equations are written out


@dataclass(frozen=True, eq=False)
class Equation:
    """It is solved for the variable `name`. `place` names it in messages.

    `draws` says of each random series that it reads whether that is "normal" or "uniform". `binding` has the member
    for each index that its variable was written with.
    """

    name: str
    left: Formula
    right: Formula
    text: str
    line: int
    place: str
    draws: dict[str, str] = field(default_factory=dict)
    binding: Binding = field(default_factory=dict)

    def __str__(self) -> str:
        return self.place

    @cached_property
    def residual(self) -> Formula:
        return self.left - self.right

    @cached_property
    def explicit(self) -> Formula | None:
        """The formula of the variable itself, where the left side can be undone. Otherwise it must be searched for."""
        return _isolated(variable(self.name), self.left, self.right)

    @cached_property
    def formula(self) -> Formula:
        """What the solver works out: the variable, or else a gap that must come to 0."""
        return self.explicit or self.right - self.left

    def adding(self, term: Formula) -> "Equation":
        return replace(self, right=self.right + term)


def _isolated(now: Formula, left: Formula, right: Formula) -> Formula | None:
    if left == now:
        return right
    if left == call("log", now):
        return call("exp", right)
    if left == call("exp", now):
        return call("log", right)
    lag = left.reach
    before = now.lagged(lag)
    if not lag:
        return None
    if left == now.change(lag):
        return before + right
    if left == now / before:
        return before * right * _provided(number(1) / before)
    if left == percentage_change(now, lag):
        return before * (number(1) + right / number(100)) * _provided(number(1) / before)
    if left == call("log", now).change(lag):
        return before * call("exp", right) * _provided(call("log", before))
    return None


def _provided(part: Formula) -> Formula:
    """Exactly 1, if this part of a left side has a value. So a growth rate cannot quietly keep its variable at 0."""
    return call("^", part, number(0))


def read_equations(reader: Reader) -> dict[str, Equation]:
    written = reader.file.equations()
    if not written:
        reader.faults.append(
            'there are no equations. At the top of the file, write them between equations = """ and """.'
        )
    if len(written) > MAX_EQUATIONS:
        reader.faults.append(f"there are {len(written):,} equations, and the limit is {MAX_EQUATIONS:,}.")
        return {}
    equations: dict[str, Equation] = {}
    by_breadth: dict[tuple[str, int], Equation] = {}  # a variable's equations, by the number of their indices
    for one in written:
        with reader.at(_line_of(one)):
            for equation in _written_out(reader, one, MAX_VARIABLES - len(equations)):
                breadth = len(equation.binding)
                first = by_breadth.setdefault((equation.name, breadth), equation)
                if first is not equation:
                    reader.faults.append(_defined_twice(first, equation))
                    break
                if equation.name not in equations or breadth < len(equations[equation.name].binding):
                    equations[equation.name] = equation
    return equations


def _line_of(written: WrittenEquation) -> str:
    return f"{written.file}, line {written.line}" if written.file else f"line {written.line}"


def _defined_twice(first: Equation, second: Equation) -> str:
    return (
        f"{quoted(first.name)} is defined twice: on {first}, and on {second}. If one of them settles another variable, "
        f"such as a price P that clears a market, name that variable before it: P: {second.text[:120]}. "
        "If one follows from the other equations, list it under hidden, to be tested."
    )


def _written_out(reader: Reader, written: WrittenEquation, room: int) -> Iterator[Equation]:
    """The equation of each member. The model has `room` for so many more variables."""
    sides = reader.parser.equation(written.text)
    unknown = sides.unknown or _first_variable(sides.left)
    indices = free_indices(unknown)
    with about(written.text):
        bindings = reader.sets.bindings(indices, [sides.left, sides.right])
        if prod(len(reader.sets.members[index]) for index in indices) > room:
            raise InputError(f"takes the model past the limit of {MAX_VARIABLES:,} variables.")
        for binding in bindings:
            yield _equation(reader, written, sides, reader.sets.bind(unknown, binding).name, binding)


def _first_variable(left: Formula) -> Formula:
    return next((node for node in left.nodes() if node.action in ("variable", "indexed")), left)


def _equation(reader: Reader, written: WrittenEquation, sides: Sides, name: str, binding: Binding) -> Equation:
    if name == PERIOD:
        raise InputError('defines "period", which is the number of the period. Choose another name.')
    left, right = reader.sets.bind(sides.left, binding), reader.sets.bind(sides.right, binding)
    place = f"{_line_of(written)}, {quoted(written.text, 120)}{for_members(binding)}"
    draws: dict[str, str] = {}
    if "normal" in written.text or "uniform" in written.text:
        left, right = (_with_own_draws(side, name, draws) for side in (left, right))
    equation = Equation(name, left, right, written.text, written.line, place, draws, binding)
    has_usual_left = equation.explicit is not None and left.action != "exp"
    if is_internal(name) or not (has_usual_left or sides.unknown):
        raise InputError(
            "has a left side that does not say which variable it defines. The left side may be X, d(X), log(X), "
            "dlog(X), pct(X), X - X[-1] or X / X[-1]. Before any other, name the variable, as in P: demand = supply."
        )
    return equation


def _with_own_draws(side: Formula, name: str, draws: dict[str, str]) -> Formula:
    """Name each draw after its variable, so that moving the line changes none. Adds them to `draws`."""

    def renamed(read: Formula) -> Formula:
        if not read.name.startswith((internal("normal "), internal("uniform "))):
            return read
        distribution, count = read.name[1:].split(" ", 1)
        own_name = internal(f"draw {count} for {name}`")  # the seed's numbers depend on this spelling
        draws[own_name] = distribution
        return variable(own_name, read.lag)

    return side.replacing(renamed)
