"""A query's rows on standard output, with every digit of their money."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from types import SimpleNamespace
from typing import Any

from .._statements.spreadsheet import as_spreadsheet_text

Rows = Iterable[Sequence[Any]]
MOST_IN_A_TABLE = 10_000


def write_table(columns: Sequence[str], rows: Rows) -> None:
    shown = list(islice(rows, MOST_IN_A_TABLE + 1))
    body = shown[:MOST_IN_A_TABLE]
    padded = [_aligned(name, [row[place] for row in body]) for place, name in enumerate(columns)]
    for line in zip(*padded, strict=True):
        print("  ".join(line).rstrip())
    if len(shown) > len(body):
        print(f"Only the first {len(body):,} rows are shown. --format csv gives them all.", file=sys.stderr)
    elif not body:
        print("(no rows)", file=sys.stderr)


def _aligned(name: str, values: list[Any]) -> list[str]:
    texts = [_printable(name), *(_printable(_text(value, "NULL")) for value in values)]
    width = max(map(len, texts))
    numeric = any(isinstance(value, int | float | Decimal) for value in values)
    cells = [text.rjust(width) if numeric else text.ljust(width) for text in texts]
    return [cells[0], "-" * width, *cells[1:]]


def _printable(text: str) -> str:
    """A run's text must not move the cursor or recolour the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _text(value: Any, null: str) -> str:
    return null if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def write_csv(columns: Sequence[str], rows: Rows) -> None:
    # csv quotes a carriage return only while it is part of the line ending, so that is shortened afterwards
    writer = csv.writer(SimpleNamespace(write=lambda line: sys.stdout.write(line[:-2] + "\n")))
    for row in chain([columns], _started(rows)):
        writer.writerow([as_spreadsheet_text(value) if isinstance(value, str) else _text(value, "") for value in row])


def write_json(columns: Sequence[str], rows: Rows) -> None:
    keys, separator = [json.dumps(name) for name in _distinct(columns)], "["
    for row in rows:
        fields = ", ".join(f"{key}: {_json(value)}" for key, value in zip(keys, row, strict=True))
        print(f"{separator}\n{{{fields}}}", end="")
        separator = ","
    print("[]" if separator == "[" else "\n]")


def _distinct(names: Sequence[str]) -> list[str]:
    """A JSON reader would keep only the last of two equal keys."""
    keys: list[str] = []
    for name in names:
        while name in keys:
            name += "_"
        keys.append(name)
    return keys


def _json(value: Any) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(str(value))
    return f"{value:f}" if isinstance(value, Decimal) else json.dumps(value, default=str)


def _started(rows: Rows) -> Iterator[Sequence[Any]]:
    """Fetch the first row now, so that a query that fails prints no header."""
    remaining = iter(rows)
    return chain(list(islice(remaining, 1)), remaining)


WRITERS = {"table": write_table, "csv": write_csv, "json": write_json}
