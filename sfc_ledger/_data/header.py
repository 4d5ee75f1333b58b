"""Finding the header of a table of dated series, whose names need not be known beforehand."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile

from .._inputs.headings import fold, match_headings
from .labels import is_date_heading, is_year, looks_like_date
from .sdmx import is_sdmx

ONS, SDMX, FED = "ONS", "SDMX", "Fed"

_FIGURE = re.compile(r"[-+−(]?[.,]?\d[\d.,'’ ]*([eE][-+]?\d+)?[-)]?")

Row = Sequence[str]


def is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell))


def is_dated(row: Row) -> bool:
    return len(row) > 1 and any(map(looks_like_date, row))


@dataclass(frozen=True)
class Header:
    """Which row names the series, and which is the first to be read after it."""

    row: int
    first_row: int
    office: str | None = None  # the layout, where it is one of ONS, SDMX and FED


def find_header(rows: Sequence[Row], names: Collection[str] = ()) -> Header | None:
    """The header among a table's first rows. None if the figures start at once. `names` may be in it."""
    if header := find_office_header(rows):
        return header
    above = [number for number, row in enumerate(takewhile(lambda row: not _holds_data(row), rows)) if any(row)]
    if not above:
        return None
    matches = {number: len(match_headings(rows[number], names, case_matters=True)) if names else 0 for number in above}
    row = _likeliest(rows, [number for number in above if matches[number] == max(matches.values())])
    return Header(row, row + 1)


def find_office_header(rows: Sequence[Row]) -> Header | None:
    """The header, if the layout is one that a statistical office has of its own."""
    first_dated = next((number for number, row in enumerate(rows) if looks_like_date(row[0])), len(rows))
    for number, row in enumerate(rows[:first_dated]):
        if is_sdmx(row):
            return Header(number, number + 1, SDMX)
        if fold(row[0]) == "cdid":  # rows of metadata follow it
            return Header(number, first_dated, ONS)
        if fold(row[0]) == "timeperiod" and any(fold(above[0]) == "multiplier:" for above in rows[:number]):
            return Header(number, number + 1, FED)
        if _holds_data(row) and is_figure(row[0]):
            break
    return None


def _likeliest(rows: Sequence[Row], candidates: list[int]) -> int:
    """The fullest row. One that names a column of dates comes first, so descriptions and units are passed over."""
    filled = {number: sum(map(bool, rows[number])) for number in candidates}
    half = max(filled.values()) / 2
    if naming := [number for number in candidates if filled[number] > half and _names_dates(rows[number])]:
        return max(reversed(naming), key=filled.__getitem__)
    undated = [number for number in candidates if not is_dated(rows[number])] or candidates
    most = max(filled[number] for number in undated)
    fullest = [number for number in undated if filled[number] == most]
    return fullest[-1] if rows[fullest[-1]][0] else fullest[0]


def _holds_data(row: Row) -> bool:
    if _names_dates(row):
        return False
    date = next((place for place, cell in enumerate(row) if looks_like_date(cell)), None)
    figures = sum(is_figure(cell) for place, cell in enumerate(row) if place != date)
    return figures >= (1 if date is not None else 2)


def _names_dates(row: Row) -> bool:
    """Not so "Date, 2024-05-01", which says when the file was made."""
    if not any(map(is_date_heading, row[:20])):
        return False
    others = [cell for cell in row if cell and not is_date_heading(cell)]
    if any(looks_like_date(cell) and not is_year(cell) for cell in others):
        return False
    return is_date_heading(row[0]) or not any(map(is_figure, others))
