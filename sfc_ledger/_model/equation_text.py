"""Cutting the text of a model's equations into single equations, each with its line."""

import re
from collections.abc import Iterator, Sequence

_QUOTED = r"""`[^`]*`|"[^"]*"|'[^']*'"""
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^#])*")
_KEY = re.compile(r"""\s*["']?equations["']?\s*=""")
_SEARCHED_LINES = 200


def split_equations(written: str, file_lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """An equation goes on while a bracket is open, or where the next line begins with R's `else`."""
    first, parts, open_brackets = 0, list[str](), 0
    for number, text in _numbered(written, file_lines):
        if parts and open_brackets <= 0 and not re.match(r"else\s*(\{|if\b)", text):
            yield first, " ".join(parts)
            parts, open_brackets = [], 0
        if not parts:
            first = number
        parts.append(text)
        bare = re.sub(_QUOTED, "", text)
        open_brackets += sum(map(bare.count, "([{")) - sum(map(bare.count, ")]}"))
    if parts:
        yield first, " ".join(parts)


def _numbered(written: str, file_lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each line without its comment. TOML does not say where a text stood, so each is sought again in the file."""
    place = next((number for number, line in enumerate(file_lines) if _KEY.match(line)), 0)
    for number, line in enumerate(written.split("\n"), 1):
        if "#" in line and (code := _BEFORE_COMMENT.match(line)):
            line = code[0]
        text = line.strip()
        if not text:
            continue
        if file_lines:
            nearby = range(place, min(place + _SEARCHED_LINES, len(file_lines)))
            found = next((candidate for candidate in nearby if text in file_lines[candidate]), None)
            if found is not None:
                place = found + 1
            number = place if found is not None else place + 1
        yield number, re.sub(rf"({_QUOTED})|\s+", lambda match: match[1] or " ", text)
