"""Finding the dates among the columns of a sheet, and giving each row its date."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.dates import Date
from .._inputs.headings import fold
from .._inputs.period_labels import LabelError
from .header import is_figure
from .labels import (
    DATE_HEADINGS,
    DOUBTFUL_DATE_HEADINGS,
    frequency_note,
    frequency_written,
    in_words,
    is_year,
    looks_like_date,
    read_labels,
)
from .sheet import Sheet, text_of

_LONGEST_GAP = 500  # years
_PARTS_OF_YEAR = {"month": "M", "quarter": "Q", "qtr": "Q"}


@dataclass(frozen=True)
class DatedSheet:
    """The series of a sheet at one frequency. `numbers` has the `Date.number` of each row."""

    series: Sheet
    per_year: int
    numbers: NDArray[np.int64]
    date_headings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Candidate:
    """A label for each row, from one column, or from a year and its quarter or month."""

    columns: list[int]
    labels: list[str]

    @property
    def holds_dates(self) -> bool:
        if "0" in self.labels or "1" in self.labels:  # it counts rows, and may go on past 1000
            return False
        with_digits = [label for label in self.labels if any(map(str.isdigit, label))]
        return 2 * sum(map(looks_like_date, with_digits)) >= len(with_digits) > 0

    @property
    def repeats(self) -> bool:
        dates = list(filter(looks_like_date, self.labels))
        return len(set(dates)) < len(dates)

    @property
    def could_be_figures(self) -> bool:
        """Figures of four digits look like years, but do not mostly go up by one or less."""
        dates = list(filter(looks_like_date, self.labels))
        if not all(re.fullmatch(r"\d+([.,]\d+)?", label) for label in dates):
            return False
        steps = np.diff(sorted(float(label.replace(",", ".")) for label in dates))
        return bool(2 * np.sum((steps > 0) & (steps <= 1)) < len(steps))


class DateColumn:
    """The dates of a sheet. Raises `InputError` if it has none."""

    def __init__(self, sheet: Sheet, date_order: str | None, per_year: int | None) -> None:
        self.name = sheet.name
        self._sheet = sheet
        found = _find(sheet)
        self._columns, self._labels = found.columns, found.labels
        self._dates: dict[int, dict[int, Date]] = {}  # by frequency, and then by row
        self._assumed: list[str] = []
        for rows in self._groups():
            try:
                labels = read_labels([self._labels[row] for row in rows], per_year, date_order)
            except LabelError as error:
                raise InputError(f"{self._place(self._labels.index(error.label))}: {error}") from None
            dates = {row: labels.dates[self._labels[row]] for row in rows}
            self._dates[dates[rows[0]].per_year] = dates
            self._assumed += labels.assumed

    @property
    def frequencies(self) -> list[int]:
        return sorted(self._dates)

    def at(self, per_year: int) -> DatedSheet:
        """The rows of one frequency, and the columns that have a name and are not the dates."""
        if per_year not in self._dates:
            raise InputError(
                f"{self.name} has {in_words(self.frequencies)} figures, but the model has {per_year} "
                f"{'period' if per_year == 1 else 'periods'} a year. Give data of the model's frequency, or a `start` "
                f'of theirs, such as "{min(self._dates[self.frequencies[0]].values()).shifted(1)}".'
            )
        sheet, dates = self._sheet, self._dates[per_year]
        self._refuse_repeats(dates)
        self._refuse_strays(dates)
        columns = [place for place, heading in enumerate(sheet.headings) if heading and place not in self._columns]
        notes = [*sheet.notes, *(f"{sheet.name}: {sentence}" for sentence in self._assumed)]
        if len(self._dates) > 1:
            notes.append(frequency_note(sheet.name, self.frequencies, per_year))
        series = sheet.part(np.array(list(dates)), columns)
        numbers = np.array([date.number for date in dates.values()])
        date_headings = tuple(sheet.headings[place] for place in self._columns)
        return DatedSheet(series, per_year, numbers, date_headings, tuple(notes))

    def _groups(self) -> list[list[int]]:
        """The rows that have dates: all together, or by frequency in a layout that has several."""
        dated = [row for row, label in enumerate(self._labels) if looks_like_date(label)]
        for row in sorted(set(range(len(self._labels))) - set(dated)):
            self._refuse_unless_remark(row, is_among_dates=dated[0] < row < dated[-1])
        if not self._sheet.several_frequencies:
            return [dated]
        groups = defaultdict(list)
        for row in dated:
            groups[frequency_written(self._labels[row])].append(row)
        return [rows for frequency, rows in groups.items() if frequency] or [dated]

    def _refuse_unless_remark(self, row: int, *, is_among_dates: bool) -> None:
        """A row of units or a footnote is passed over. The header of a second table is not, unless it is the same."""
        sheet, label = self._sheet, self._labels[row]
        cells = [text_of(cell) for cell in sheet.cells[row]]
        others = [
            cell for place, cell in enumerate(cells) if cell and sheet.headings[place] and place not in self._columns
        ]
        if cells == sheet.headings or not (any(map(is_figure, others)) or (is_among_dates and label and others)):
            return
        if not label:
            raise InputError(f"{self._place(row)}: this row has figures, but no date. Give it one, or delete it.")
        raise InputError(
            f"{self._place(row)}: {quoted(label)} is no year, quarter or month, such as 2006, 2006Q3 or 2024-01. "
            "Mend it, or delete the row."
        )

    def _refuse_repeats(self, dates: dict[int, Date]) -> None:
        first_rows: dict[Date, int] = {}
        for row, date in dates.items():
            first = first_rows.setdefault(date, row)
            if first != row:
                earlier = f"{self._sheet.unit} {self._sheet.lines[first, self._columns[0]]}"
                raise InputError(
                    f"{self._place(row)}: the date {date} comes again, after {earlier}. "
                    "Give one row for each date, and a column for each series."
                )

    def _refuse_strays(self, dates: dict[int, Date]) -> None:
        """A row of totals may have the sum of the years for its date."""
        for earlier, later in pairwise(sorted(dates, key=lambda row: dates[row].number)):
            if dates[later].year - dates[earlier].year > _LONGEST_GAP:
                raise InputError(
                    f"{self._place(later)}: {dates[later]} is centuries after {dates[earlier]}, the date before it. "
                    "Mend one of them, or delete its row."
                )

    def _place(self, row: int) -> str:
        return self._sheet.place(row, self._columns[0])


def _find(sheet: Sheet) -> _Candidate:
    """A column that is headed as dates are. Failing that: row names, `time` or `t`, or else the first column."""
    if len(sheet.headings) < 2:
        raise InputError(f"{sheet.name} has one column. It needs a column of dates, and one for each series.")
    if not len(sheet):
        raise InputError(f"{sheet.name} has no rows of data.")
    folded = [fold(heading) for heading in sheet.headings]

    def headed(*names: str) -> list[int]:
        return [place for name in names for place, heading in enumerate(folded) if heading == name]

    named = [_with_part_of_year(sheet, place, folded) for place in headed(*DATE_HEADINGS)]
    if named := [candidate for candidate in named if candidate.holds_dates]:
        return next((candidate for candidate in named if not candidate.repeats), named[0])
    unheaded = [place for place in headed("") if not any(folded[:place])]
    first_headed = [place for place, heading in enumerate(folded) if heading][:1]
    for place in [*unheaded, *headed(*DOUBTFUL_DATE_HEADINGS), *first_headed]:
        candidate = _Candidate([place], sheet.text(place))
        if candidate.holds_dates and (folded[place] in ("", "time") or not candidate.could_be_figures):
            return candidate
    for place in headed(*DATE_HEADINGS):
        if re.fullmatch(r"\d{5}", label := sheet.text(place)[-1]):
            raise InputError(
                f"{sheet.place(len(sheet) - 1, place)}: {label} is no date. It may be a spreadsheet's count of days: "
                f"format the column {quoted(sheet.headings[place])} as dates, and save the file again."
            )
    raise InputError(
        f'{sheet.name} has no column of dates. Give it one called "date", with years, quarters or months such as 2006, '
        f"2006Q3 or 2024-01. Its columns are {quoted(', '.join(filter(None, sheet.headings)), 300)}."
    )


def _with_part_of_year(sheet: Sheet, place: int, folded: list[str]) -> _Candidate:
    labels = sheet.text(place)
    if folded[place] in ("year", "years"):
        for heading, letter in _PARTS_OF_YEAR.items():
            if heading not in folded:
                continue
            parts = sheet.text(folded.index(heading))
            if any(parts) and not any(map(looks_like_date, parts)):
                joined = [_join(year, part, letter) for year, part in zip(labels, parts, strict=True)]
                return _Candidate([place, folded.index(heading)], joined)
    return _Candidate([place], labels)


def _join(year: str, part: str, letter: str) -> str:
    """2006 and 3, 3.0 or Q3 make "2006 Q3"; 2024 and "Jan" make "2024 Jan"."""
    if not is_year(year):
        return year
    part = part.removesuffix(".0")
    return f"{year[:4]} {letter}{part}" if part.isdecimal() or not part else f"{year[:4]} {part}"
