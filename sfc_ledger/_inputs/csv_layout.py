"""Finding a CSV file's delimiter, its header, and the place of each wanted column."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from .._errors import InputError
from .bad_rows import quoted
from .csv_text import ENCODING_HINT, CsvText
from .headings import CaseMatters, MissingColumnsError, locate_twins, match_headings
from .text_file import UNDECODED

MAX_HEADER_LINE = 100
MAX_COLUMNS = 100_000
ROW_NAMES = "(row names)"  # asked for as an optional column, it is the first one where that has no heading

DELIMITERS = "\t;|,"  # in order of preference: a comma comes last, since it may also be a decimal mark
_NUMBER = re.compile(r"[-+−(]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?[-)]?")
NO_HEADING = ("", "Unnamed: 0", "...1")  # pandas and readr give it the last two when they read such a file


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # the one after the header
    positions: dict[str, int]
    filled: int  # every row has this many cells,
    width: int  # and may have empty ones after them, up to this many in all
    ignored: tuple[str, ...] = ()
    twins: dict[int, str] = field(default_factory=dict)  # the places of further columns under a wanted heading
    shifted: bool = False  # by R's row names
    headings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Record:
    """The cells that start on one line, if the file is cut at one delimiter."""

    delimiter: str
    line: int
    next_line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return max((position + 1 for position, cell in enumerate(self.cells) if cell), default=0)

    @property
    def numbers(self) -> int:
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)


class Opening:
    """The first lines of a file, in which the header is sought."""

    def __init__(self, text: CsvText, delimiter: str | None) -> None:
        blocks = text.blocks()
        block, _ = next(blocks, ("", 0))
        blocks.close()
        if not block.strip():
            raise InputError(f"{text.path} is empty.")
        self._path = text.path
        self._lines = [line + "\n" for line in block.split("\n", 2 * MAX_HEADER_LINE)[:-1]]
        self._delimiter = delimiter
        self._pass_over_netlogo_preamble()

    def by_name(self, columns: Mapping[str, type], optional: Collection[str], case_matters: CaseMatters) -> Layout:
        header, found = self._header(columns, optional, case_matters)
        self._refuse_data_above(header, [places[0] for name, places in found.items() if columns[name] is not str])
        rows = self.rows_from(header.next_line, header.delimiter)
        shift = int(self._has_row_names(rows, header.filled, header.cells))
        positions = {name: places[0] + shift for name, places in found.items()}
        if ROW_NAMES in columns and (shift or (header.cells[0] in NO_HEADING and any(row.cells[0] for row in rows))):
            positions[ROW_NAMES] = 0
        used = {place: name for name, places in found.items() for place in places}
        last = used.get(header.filled - 1)
        return Layout(
            header.delimiter,
            header.next_line,
            positions,
            filled=header.filled + shift,
            width=_width(len(header.cells) + shift, rows, columns[last] if last and last not in optional else str),
            ignored=tuple(cell for position, cell in enumerate(header.cells) if cell and position not in used),
            twins={place + shift: name for name, places in found.items() for place in places[1:]},
            shifted=bool(shift),
            headings=tuple(header.cells),
        )

    def _header(
        self, names: Collection[str], optional: Collection[str], case_matters: CaseMatters
    ) -> tuple[Record, dict[str, list[int]]]:
        header, matches = self._likeliest_header(names, optional)
        if not matches:
            raise self._no_header([name for name in names if name not in optional], names)
        place = f"{self._path}, line {header.line}"
        try:
            return header, locate_twins(place, header.cells, names, optional, case_matters=case_matters)
        except InputError as error:
            if UNDECODED in "".join(header.cells):
                raise InputError(f"{error}\n  Some of them cannot be decoded. {ENCODING_HINT}") from None
            raise

    def by_position(self, columns: Mapping[str, type]) -> Layout:
        """The data start at the first line that is mostly numbers. Headings count only if all are the wanted ones."""
        if self._likeliest_header(columns, ())[1] == len(columns):
            return self.by_name(columns, (), case_matters=False)
        first = self._first_data(sum(kind is not str for kind in columns.values()))
        above = [record for record in self.rows_from(1, first.delimiter) if record.line < first.line]
        if not above:
            raise InputError(f"{self._path}, line {first.line} holds data. Put a line of column names above it.")
        rows = self.rows_from(first.line, first.delimiter)
        numbered = all(row.filled == len(columns) + 1 for row in rows) and not above[-1].cells[0]
        shift = int(numbered or self._has_row_names(rows, len(columns)))
        filled = len(columns) + shift
        positions = {name: position + shift for position, name in enumerate(columns)}
        return Layout(first.delimiter, first.line, positions, filled, _width(filled, rows, [*columns.values()][-1]))

    def all_columns(self, header: Record, first_line: int) -> Layout:
        """Every column under a header that the caller has chosen. Each is known by its position, as text."""
        rows = self.rows_from(first_line, header.delimiter)
        shifted = self._has_row_names(rows, header.filled)
        headings = ["", *header.cells] if shifted else header.cells
        filled = header.filled + shifted
        return Layout(
            header.delimiter,
            first_line,
            {str(position): position for position in range(filled)},
            filled,
            _width(len(headings), rows, float),
            shifted=shifted,
            headings=tuple(headings[:filled]),
        )

    def holds(self, character: str) -> bool:
        return any(character in line for line in self._lines)

    def _pass_over_netlogo_preamble(self) -> None:
        """BehaviorSpace puts the size of the world above its table, as a row of numbers that would pass for data."""
        lines = self._lines
        start = next((n for n, line in enumerate(lines) if re.match(r'[\s",;]*\[run number\]', line)), 0)
        if not any("BehaviorSpace results" in line or "min-pxcor" in line for line in lines[:start]):
            return
        if re.match(r'[\s",;]*\[run number\][\s",;]+\d+[\s",;]', lines[start]):
            raise InputError(
                f"{self._path} is BehaviorSpace's spreadsheet output, which has its runs side by side. "
                "Run the experiment with table output instead."
            )
        lines[:start] = ["\n"] * start

    def _likeliest_header(self, names: Collection[str], optional: Collection[str]) -> tuple[Record, int]:
        """The first record that has all the required names, or else the one that has most, and how many it has."""
        best, most = Record(",", 1, 2, []), 0
        for records in self._candidates():
            for record in records:
                found = match_headings(record.cells, names, case_matters=True)
                if found and all(name in found or name in optional for name in names):
                    return record, len(found)
                if len(found) > most:
                    best, most = record, len(found)
        return best, most

    def _first_data(self, numbers: int) -> Record:
        for count, records in enumerate(self._candidates()):
            likely = [record for record in records if 2 * record.numbers >= numbers]
            if likely and (numbers or count):
                return max(likely, key=lambda record: (record.numbers / len(record.cells), record.filled))
        raise InputError(
            f"{self._path} has no row of {numbers} numbers in its first {MAX_HEADER_LINE} lines. "
            "If an unusual character separates its cells, name it with --delimiter."
        )

    def _candidates(self) -> Iterator[list[Record]]:
        """For each line that is not blank, its record under each delimiter that it holds.

        Spaces are tried only after all else, since a title's words would pass for headings.
        """
        lines = [(line, text) for line, text in enumerate(self._lines[:MAX_HEADER_LINE], 1) if text.strip()]
        for delimiters in [self._delimiter] if self._delimiter else [DELIMITERS, " "]:
            for line, text in lines:
                held = [each for each in delimiters if each in text] or delimiters[-1]
                yield [self._record(line, each) for each in held]

    def _record(self, line: int, delimiter: str) -> Record:
        if self._lines[line - 1].count(delimiter) >= MAX_COLUMNS:
            raise InputError(f"{self._path}, line {line} has more than the limit of {MAX_COLUMNS:,} columns.")
        reader = csv.reader(self._lines[line - 1 :], delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error:  # a stray quote, as a title may have
            return Record(delimiter, line, line + 1, [cell.strip() for cell in self._lines[line - 1].split(delimiter)])
        return Record(delimiter, line, line + reader.line_num, [cell.strip() for cell in cells])

    def rows_from(self, line: int, delimiter: str) -> list[Record]:
        rows = []
        while line <= len(self._lines):
            rows.append(self._record(line, delimiter))
            line = rows[-1].next_line
        return [row for row in rows if row.filled]

    def _has_row_names(self, rows: list[Record], headings: int, names: Collection[str] = ()) -> bool:
        """R's write.table gives the first column no heading. It has quoted numbers or dates, or in a matrix `names`."""
        numbered = all(re.match(r'"\d[\w .:/-]*"', self._lines[row.line - 1]) or row.cells[0] in names for row in rows)
        distinct = len({row.cells[0] for row in rows}) == len(rows)
        return (
            numbered and distinct and max((row.filled for row in rows), default=0) == _usual_width(rows) == headings + 1
        )

    def _refuse_data_above(self, header: Record, numeric: list[int]) -> None:
        """Sorting a file can move its header down, and the rows above it must not pass for a title."""
        for line in range(1, header.line):
            row = self._record(line, header.delimiter)
            numbers = sum(bool(_NUMBER.fullmatch(row.cells[each])) for each in numeric if each < len(row.cells))
            if 2 * numbers > len(numeric) and len(row.cells) >= header.filled:
                raise InputError(
                    f"{self._path}, line {line} looks like data, but the column names are below it, on line "
                    f"{header.line}. Move them to the top, or delete line {line}."
                )

    def _no_header(self, required: list[str], names: Collection[str]) -> InputError:
        start = next(line.strip() for line in [*self._lines, "…"] if line.strip())
        wanted = quoted(", ".join(required or [name for name in names if name != ROW_NAMES]), 200)
        fault = f"{self._path} has no header with {'the' if required else 'any of the'} columns {wanted}"
        if other := self._other_header():
            message = f"{fault}. The columns on line {other.line} are {quoted(', '.join(other.cells), 300)}."
            return MissingColumnsError(message, f"{self._path}, line {other.line}", other.cells, required, other.cells)
        return InputError(
            f"{fault} in its first {MAX_HEADER_LINE} lines. It starts with {quoted(start, 100)}. "
            "If an unusual character separates its cells, name it with --delimiter."
        )

    def _other_header(self) -> Record | None:
        """The widest line of words that stands above a row as wide with a digit in it."""
        best = None
        for record in (record for records in self._candidates() for record in records):
            if not record.numbers and record.filled > (best.filled if best else 1):
                below = self.rows_from(record.next_line, record.delimiter)
                if below and len(below[0].cells) >= record.filled and any(map(str.isdigit, "".join(below[0].cells))):
                    best = record
        return best


def _width(headings: int, rows: list[Record], last: type) -> int:
    """How many cells a row may have, if those beyond the header are empty.

    Such a cell may be the last column's own, pushed out by a split such as 100,25. Only where that column must hold a
    number is it surely a mere delimiter at the end of the row.
    """
    return headings if last is str else max(headings, _usual_width(rows))


def _usual_width(rows: list[Record]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return min(widths, key=lambda width: (-widths[width], width), default=0)
