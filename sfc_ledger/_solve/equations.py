"""The text of a model's equations, read into one formula for each variable."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._errors import InputError
from .._formula.parser import parse_equation
from .._formula.tree import PERIOD, Formula, variable
from .._inputs.bad_rows import quoted

MAX_EQUATIONS = 10_000


@dataclass(frozen=True)
class Equation:
    name: str
    formula: Formula  # of the variable itself, whatever the left side was
    text: str
    line: int
    draws: dict[str, str]  # "normal" or "uniform", by the name under which the formula reads the draw

    def __str__(self) -> str:
        return f"line {self.line}, {quoted(self.text, 120)}"


def read_equations(written: object, file_lines: Sequence[str], faults: list[str]) -> dict[str, Equation]:
    """Lines are those of the file, where there is one. Adds to `faults` whatever is wrong."""
    if isinstance(written, list | tuple) and all(isinstance(one, str) for one in written):
        written = "\n".join(written)
    if not isinstance(written, str) or not (texts := list(_split(written, file_lines))):
        faults.append('there are no equations. At the top of the file, write them between equations = """ and """.')
        return {}
    if len(texts) > MAX_EQUATIONS:
        faults.append(f"there are {len(texts):,} equations, and the limit is {MAX_EQUATIONS:,}.")
        return {}
    equations: dict[str, Equation] = {}
    for line, text in texts:
        try:
            equation = _equation(text, line)
        except InputError as error:
            faults.append(f"line {line}: {error}")
            continue
        if (first := equations.setdefault(equation.name, equation)) is not equation:
            faults.append(
                f"{quoted(equation.name)} is defined twice: on {first}, and on {equation}. "
                "If one follows from the other equations, list it under hidden, to be tested."
            )
    return equations


def _split(written: str, file_lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """An equation goes on while a bracket is open."""
    place = next((n for n, line in enumerate(file_lines) if re.match(r"""\s*["']?equations["']?\s*=""", line)), 0)
    parts: list[str] = []
    first = depth = 0
    for number, line in enumerate(written.split("\n"), 1):
        if not (text := line.partition("#")[0].strip()):
            continue
        if file_lines:
            found = next((n for n in range(place, min(place + 200, len(file_lines))) if text in file_lines[n]), None)
            number, place = (place + 1, place) if found is None else (found + 1, found + 1)
        first = first if parts else number
        parts.append(text)
        depth += text.count("(") + text.count("[") - text.count(")") - text.count("]")
        if depth <= 0:
            yield first, " ".join(" ".join(parts).split())
            parts, depth = [], 0
    if parts:
        yield first, " ".join(parts)


def _equation(text: str, line: int) -> Equation:
    draws: dict[str, str] = {}
    name = ""

    def draw(distribution: str) -> Formula:
        draws[key := f"`draw {len(draws) + 1} for {name}`"] = distribution  # no variable's name has a backquote
        return variable(key)

    left, right = parse_equation(text, draw)
    name = left.reads[0][0] if left.reads else ""
    if draws:  # again, now that they can be named after their variable, so that moving the line changes none
        draws.clear()
        left, right = parse_equation(text, draw)
    if name == PERIOD:
        raise InputError(f'{quoted(text)} defines "period", which is the number of the period. Choose another name.')
    return Equation(name, _isolated(variable(name), left, right, text), text, line, draws)


def _isolated(now: Formula, left: Formula, right: Formula, text: str) -> Formula:
    if left == now:
        return right
    if left == now.change():
        return now.lagged() + right
    if left == Formula("/", (now, now.lagged())):
        return now.lagged() * right
    if left == Formula("log", (now,)):
        return Formula("exp", (right,))
    if left == Formula("log", (now,)).change():
        return now.lagged() * Formula("exp", (right,))
    raise InputError(f"the left side of {quoted(text)} must be X, d(X), log(X), d(log(X)), X - X[-1] or X / X[-1].")
