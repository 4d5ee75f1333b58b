"""Reading a TOML file: a chart, a set of matrices or a scenario."""

import os
import re
import tomllib
from typing import Any

from .._errors import InputError
from .text_file import read_text

MAX_NESTING = 32

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^\\]|\\.)*?(?:"{3,5}|\\?\Z)' r"|'''.*?(?:'{3,5}|\Z)" r'|"(?:[^"\\\n]|\\.)*+"?' r"|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
_HINTS = {
    "[“”„‘’]": 'Use straight quotes ("), not typographic ones.',
    "[\u00a0\u202f\u200b\ufeff]": "The line holds a no-break or invisible space; type it again.",
    r"=\s*[-+]?\d+,\d+\s*(#|$)": "Write numbers with a decimal point and no thousands separators.",
    r"=\s*(True|TRUE|False|FALSE)\b": "Write true and false in lower case.",
    r'"[^"]*\\[^"]*"': "Put text that holds a backslash in 'single quotes'.",
    r"(^|[{,])\s*[\w-]+( +[\w-]+)+\s*=|(^|[{,])\s*[^\s\"'=]*[^\x00-\x7f][^\s\"'=]*\s*=": (
        'Put a name that holds spaces or accents in "quotes".'
    ),
    r"=\s*-?(?!true\b|false\b)[^\W\d]": 'Put text in "quotes".',
}


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a TOML file in UTF-8 or UTF-16, with or without a byte-order mark.

    Raises `InputError` if the file is empty, malformed, larger than 4 MiB or nested more than 32 deep.
    """
    text = read_text(path, essence=_without_comments)
    if not text.strip():  # as a failed save leaves it; it must not pass for a file that asks for every default
        raise InputError(f"{path} is empty.")
    if _nesting(text) > MAX_NESTING:
        raise InputError(f"{path} nests its tables, lists or dotted keys deeper than the limit of {MAX_NESTING}.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text, str(error))) from None
    except ValueError:  # Python refuses to parse an integer of thousands of digits
        raise InputError(f"{path} holds a number with too many digits.") from None


def _without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda found: "" if found[0].startswith("#") else found[0], text)


def _nesting(text: str) -> int:
    """Measured before parsing, since the parser recurses on brackets and takes quadratic time on dotted keys."""
    depth = dots = deepest = 0
    for mark in re.findall(r"[][{}.,=\n]", _STRING_OR_COMMENT.sub("", text)):
        depth = max(0, depth + (mark in "[{") - (mark in "]}"))
        dots = dots + 1 if mark == "." else 0
        deepest = max(deepest, depth, dots)
    return deepest


def _explain(path: str | os.PathLike[str], text: str, message: str) -> str:
    place = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if place is None:
        return f"{path} is not valid TOML: {message}."
    line = text.split("\n")[int(place[2]) - 1].strip()[:200]
    hint = next((f"\n{hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    return f"{path}, line {place[2]}, column {place[3]}: not valid TOML: {place[1]}.\n    {line}{hint}"
