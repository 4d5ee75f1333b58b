"""Laying a translated model out as a TOML file, with the comments of the original."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

_WIDTH = 100


@dataclass(frozen=True)
class Comments:
    opening: list[str]
    by_line: dict[int, list[str]]  # those that belong to the equation of that line
    closing: list[str]


def model_as_toml(
    equations: list[tuple[int, str]], estimate: Mapping[str, Mapping[str, object]], comments: Comments
) -> str:
    parts = [_commented(comments.opening), ['equations = """', *_equation_lines(equations, comments), '"""']]
    for variable, table in estimate.items():
        parts.append([f"[estimate.{variable}]", *(_entry(key, value) for key, value in table.items())])
    parts.append(_commented(comments.closing))
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def _equation_lines(equations: list[tuple[int, str]], comments: Comments) -> list[str]:
    lines: list[str] = []
    for line, equation in equations:
        if lines and comments.by_line[line]:
            lines.append("")
        for comment in _commented(comments.by_line[line]):
            lines.append(comment.replace("\\", "\\\\").replace('"""', '""\\"'))
        lines += _wrapped(equation)
    return lines


def _wrapped(equation: str) -> list[str]:
    """A long right side goes in brackets, since an equation continues only while one is open."""
    if len(equation) <= _WIDTH:
        return [equation]
    left, _, right = equation.partition(" = ")
    return [f"{left} = (", *(f"    {line}" for line in _filled(right)), ")"]


def _filled(formula: str) -> list[str]:
    """Each line ends after a comma or before a + or a -, at the last such place within the fewest brackets."""
    lines = []
    while len(formula) > _WIDTH:
        breaks = [found.start() for found in re.finditer(r"(?<=,) | (?=[-+] )", formula)]
        fitting = [place for place in breaks if _WIDTH // 4 < place <= _WIDTH]
        if not fitting:
            fitting = [place for place in breaks if place > _WIDTH][:1]
        if not fitting:
            break
        depths = {place: formula.count("(", 0, place) - formula.count(")", 0, place) for place in reversed(fitting)}
        end = min(depths, key=depths.__getitem__)
        lines.append(formula[:end])
        formula = formula[end + 1 :]
    return [*lines, formula]


def _commented(comments: list[str]) -> list[str]:
    """TOML allows no control character in a comment, and some of them would end its line."""
    printable = ("".join(letter if letter.isprintable() else " " for letter in comment) for comment in comments)
    return [f"# {comment}".rstrip() for comment in printable]


def _entry(key: str, value: object) -> str:
    """Numbers, ASCII text and lists of these are written alike in JSON and in TOML."""
    entry = f"{key} = {json.dumps(value)}"
    return entry if len(entry) <= _WIDTH else f"{key} = {json.dumps(value, indent=4)}"
