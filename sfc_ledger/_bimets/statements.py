"""Cutting the text of a bimets file into its statements, and grouping these by the equation that they describe."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .._inputs.bad_rows import quoted

BEHAVIORAL = "BEHAVIORAL"
IDENTITY = "IDENTITY"
NAME = r"[A-Za-z_][A-Za-z0-9_]*"

_KEYWORDS_UNDER = {
    BEHAVIORAL: ("EQ", "COEFF", "RESTRICT", "PDL", "ERROR", "IV", "STORE"),
    IDENTITY: ("EQ", "IF", "STORE"),
}
_KEYWORDS = (BEHAVIORAL, "EQUATION", IDENTITY, *_KEYWORDS_UNDER[BEHAVIORAL], "IF")
_KEYWORD = re.compile(r"([A-Za-z]+)\s*>(.*)")
_COMMENT = re.compile(r"\s*(?:\$|COMMENT\s*>)(.*)", re.IGNORECASE)
_MODEL = re.compile(r"MODEL(?:$|\s+(?![\s=.]))", re.IGNORECASE)  # `model = ` and `model.name = ` are TOML


class LineError(Exception):
    """A fault at a line. Whoever opened the file adds its name."""

    def __init__(self, line: int, fault: str) -> None:
        super().__init__(fault)
        self.line = line


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Statement:
    """A keyword, and all that follows it up to the next one."""

    keyword: str
    lines: list[Line]

    @property
    def line(self) -> int:
        return self.lines[0].number

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines).strip()

    def entries(self, *, one_a_line: bool) -> list[list[Line]]:
        """The parts between semicolons, and with `one_a_line` between line ends too."""
        entries: list[list[Line]] = [[]]
        for number, text in self.lines:
            for place, part in enumerate(text.split(";")):
                if place > 0 or one_a_line:
                    entries.append([])
                if part.strip():
                    entries[-1].append(Line(number, part.strip()))
        if not any(entries):
            raise LineError(self.line, f"{self.keyword}> is empty.")
        return [entry for entry in entries if entry]


@dataclass
class Group:
    """A BEHAVIORAL> or an IDENTITY>, with the statements under it and the comments above and among them."""

    heading: Statement
    comments: list[str]
    statements: list[Statement] = field(default_factory=list)

    def every(self, keyword: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.keyword == keyword]

    def optional(self, keyword: str) -> Statement | None:
        found = self.every(keyword)
        if len(found) > 1:
            raise LineError(found[1].line, f"this equation has its {keyword}> already, at line {found[0].line}.")
        return found[0] if found else None

    def required(self, keyword: str) -> Statement:
        statement = self.optional(keyword)
        if statement is None:
            raise LineError(self.heading.line, f"this {self.heading.keyword}> has no {keyword}>.")
        return statement


@dataclass
class Outline:
    groups: list[Group]
    opening_comments: list[str]
    closing_comments: list[str]


def without_comments(text: str) -> str:
    return "\n".join("" if _COMMENT.match(line) else line for line in text.split("\n"))


def begins_with_model(text: str) -> bool:
    """R's comments are passed over too, so that a file with one is refused as a file of bimets, not as bad TOML."""
    for line in _lines(text):
        if not _COMMENT.match(line.text) and not line.text.startswith("#"):
            return _MODEL.match(line.text) is not None
    return False


def outline(text: str) -> Outline:
    lines = list(_lines(text))
    first, last = _model_and_end([line for line in lines if not _COMMENT.match(line.text)])
    result = Outline([], [], [])
    comments: list[str] = []
    statement = None
    for line in lines:
        if comment := _COMMENT.match(line.text):
            comments.append(comment[1].strip())
        elif line == first:
            result.opening_comments, comments = comments, []
        elif line != last:
            statement = _add(line, statement, result.groups)
            result.groups[-1].comments += comments
            comments = []
    if not result.groups:
        raise LineError(last.number, "the model has no equation.")
    result.closing_comments = comments
    return result


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            yield Line(number, line.strip())


def _model_and_end(code: list[Line]) -> tuple[Line, Line]:
    for line in code:
        if "$" in line.text or "#" in line.text:
            raise LineError(line.number, "a comment takes a whole line, and begins with $ or COMMENT>.")
    if not code or code[0].text.upper() != "MODEL":
        raise LineError(code[0].number if code else 1, "a model of bimets begins with MODEL, on a line of its own.")
    if code[-1].text.upper() != "END":
        ends = [place for place, line in enumerate(code) if line.text.upper() == "END"]
        if ends:
            raise LineError(code[ends[-1] + 1].number, "only comments may follow END.")
        raise LineError(code[-1].number, "the file stops without END, on a line of its own. Is it cut short?")
    return code[0], code[-1]


def _add(line: Line, current: Statement | None, groups: list[Group]) -> Statement:
    """Begin a statement with this line, or continue the current one. Returns the statement that the line is in."""
    found = _KEYWORD.match(line.text)
    if found is None or found[1].upper() not in _KEYWORDS:
        return _continued(current, line)
    keyword = found[1].upper().replace("EQUATION", BEHAVIORAL)
    statement = Statement(keyword, [Line(line.number, found[2].strip())])
    if keyword in _KEYWORDS_UNDER:
        groups.append(Group(statement, []))
        return statement
    if not groups:
        raise LineError(line.number, f"{keyword}> comes before any BEHAVIORAL> or IDENTITY>.")
    heading = groups[-1].heading
    if keyword not in _KEYWORDS_UNDER[heading.keyword]:
        raise LineError(
            line.number,
            f"{keyword}> cannot stand under the {heading.keyword}> of line {heading.line}. "
            "bimets passes over it there without a word, so remove it to get the same results.",
        )
    groups[-1].statements.append(statement)
    return statement


def _continued(statement: Statement | None, line: Line) -> Statement:
    # After an operator, `x > 0` goes on with a formula. After an operand, `x>` is meant as a keyword.
    if statement is None or re.match(r"[\w)]", statement.lines[-1].text[-1:]):
        if found := _KEYWORD.match(line.text):
            known = ", ".join(f"{keyword}>" for keyword in _KEYWORDS)
            raise LineError(line.number, f"{found[1]}> is not a keyword. The keywords are {known} and COMMENT>.")
        if line.text == "END":
            raise LineError(line.number, "only comments may follow END.")
    if statement is None or (statement.keyword == "STORE" and statement.text):
        raise LineError(line.number, f"{quoted(line.text)} does not begin with a keyword, such as IDENTITY>.")
    if statement.keyword != BEHAVIORAL and re.match(r"TSRANGE\s+[0-9]", line.text, re.IGNORECASE):
        raise LineError(line.number, "TSRANGE must come straight after BEHAVIORAL> and its name.")
    statement.lines.append(line)
    return statement
