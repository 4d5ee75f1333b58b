"""Finding the header of a table of dated series, none of whose names are known beforehand."""

import re
from collections.abc import Sequence

from .._inputs.headings import fold
from .labels import is_date_heading, is_year, looks_like_date

_FIGURE = re.compile(r"[-+−(]?[.,]?\d[\d.,'’ ]*([eE][-+]?\d+)?[-)]?")

Row = Sequence[str]


def is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell))


def is_dated(row: Row) -> bool:
    return len(row) > 1 and any(map(looks_like_date, row))


def find_header(rows: Sequence[Row]) -> int | None:
    """Which of a table's first rows names the series. None if the figures start at once.

    It is the fullest row above the figures. One that names a column of dates comes before any other, so a title, a row
    of descriptions and a row of units are all passed over.
    """
    above = []
    for number, row in enumerate(rows):
        if _holds_data(row):
            break
        if any(row):
            above.append(number)
    if not above:
        return None
    filled = {number: sum(map(bool, rows[number])) for number in above}
    fullest = max(filled.values())
    if naming := [number for number in above if 2 * filled[number] > fullest and _names_dates(rows[number])]:
        return max(reversed(naming), key=filled.__getitem__)
    widest = [number for number in above if filled[number] == fullest]
    return widest[-1] if rows[widest[-1]][0] else widest[0]


def find_ons_header(rows: Sequence[Row]) -> tuple[int, int] | None:
    """In a file of the ONS, the row of the series' codes, and the first row after all its metadata."""
    header = None
    for number, row in enumerate(rows):
        if row and looks_like_date(row[0]):
            return None if header is None else (header, number)
        if row and fold(row[0]) == "cdid":
            header = number
    return None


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
