"""SDMX-CSV, in which Eurostat, the OECD and the ECB give one figure a row, as a sheet with a column for each series."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.workbook import refuse_too_many_cells
from .sheet import Sheet, text_of

TIME, VALUE = "TIME_PERIOD", "OBS_VALUE"

# These stand before the dimensions. They name the table, or repeat the dimensions' codes.
_TABLE_COLUMNS = ("DATAFLOW", "STRUCTURE_ID")
_NO_DIMENSIONS = (
    *_TABLE_COLUMNS,
    *("", "LAST UPDATE", "STRUCTURE", "STRUCTURE_NAME", "ACTION", "KEY", "SERIES_KEY", "OBS_KEY"),
)
_DIGIT = re.compile(r"\d")
_CODE_AND_LABEL = re.compile(r"([\w@$-]+):.*", re.DOTALL)


def is_sdmx(headings: Sequence[str]) -> bool:
    return {TIME, VALUE} <= set(map(_component, headings))


def spread(sheet: Sheet) -> Sheet:
    """A row for each date, under the heading `TIME`, and a column for each series."""
    components = [_component(heading) for heading in sheet.headings]
    time, value = components.index(TIME), components.index(VALUE)
    if value < time:
        raise InputError(f"{sheet.name} has {VALUE} before {TIME}. SDMX-CSV has the dimensions, {TIME}, then {VALUE}.")
    labels, figures = sheet.text(time), sheet.text(value)
    rows = [row for row in range(len(sheet)) if _DIGIT.search(labels[row] + figures[row])]  # not a row of units
    if not rows:
        raise InputError(f"{sheet.name} has no rows of data.")
    _refuse_deletions(sheet, components, rows)
    names = _names(sheet, components, rows)
    notes = _note_on_units(sheet, components, names)
    column_of = {name: column for column, name in enumerate(dict.fromkeys(names.values()), 1)}
    row_of = {label: row for row, label in enumerate(dict.fromkeys(labels[row] for row in rows))}
    refuse_too_many_cells(sheet.name, len(row_of) * len(column_of))
    cells = np.full((len(row_of), 1 + len(column_of)), "", object)
    lines = np.full(cells.shape, -1)
    for row in rows:
        place = row_of[labels[row]], column_of[names[row]]
        if lines[place] >= 0 and text_of(cells[place]) != figures[row]:
            raise InputError(
                f"{sheet.place(row)}: the series {quoted(names[row])} has another figure for {labels[row]} on "
                f"{sheet.unit} {lines[place]}. The columns before {TIME} must tell all series apart."
            )
        cells[place], lines[place] = sheet.cells[row, value], sheet.lines[row, value]
    cells[:, 0] = list(row_of)
    lines[:, 0] = np.where(lines < 0, lines.max(), lines).min(axis=1)
    lines = np.where(lines < 0, lines[:, :1], lines)
    headings = [TIME, *column_of]
    return replace(sheet, headings=headings, cells=cells, lines=lines, several_frequencies=True, notes=notes)


def _names(sheet: Sheet, components: list[str], rows: list[int]) -> dict[int, str]:
    """For each row, the codes of the dimensions that vary, or of all if none does."""
    dimensions = [place for place in range(components.index(TIME)) if components[place] not in _NO_DIMENSIONS]
    if _has_label_columns(components):
        dimensions = dimensions[::2]
    codes = [_codes(sheet, place) for place in dimensions]
    varying = [column for column in codes if len({column[row] for row in rows}) > 1] or codes
    tables = [sheet.text(place) for place, component in enumerate(components) if component in _TABLE_COLUMNS]
    names: dict[int, str] = {}
    first_rows: dict[str, int] = {}
    for row in rows:
        names[row] = ".".join([column[row] for column in varying]) or VALUE
        first = first_rows.setdefault(names[row], row)
        if any(column[row] != column[first] for column in (*tables, *varying)):
            raise InputError(
                f"{sheet.place(row)}: this series and another, on {sheet.unit} {sheet.lines[first, 0]}, would both be "
                f"called {quoted(names[row])}. Change a code of one of them."
            )
    return names


def _has_label_columns(components: list[str]) -> bool:
    """Whether each column of codes is followed by one of their names, as in the OECD's downloads."""
    if "STRUCTURE_NAME" not in components:
        return False
    return components.index(VALUE) - components.index(TIME) == 2


def _codes(sheet: Sheet, column: int) -> list[str]:
    cells = sheet.text(column)
    codes = {cell: _code(cell) for cell in set(cells)}
    return [codes[cell] for cell in cells]


def _code(cell: str) -> str:
    """A download with labels has "DE: Germany" for DE."""
    return labelled[1] if (labelled := _CODE_AND_LABEL.fullmatch(cell)) else cell


def _component(heading: str) -> str:
    return _code(heading).partition("[")[0].upper()  # STRUCTURE[;] says what separates several values in one cell


def _refuse_deletions(sheet: Sheet, components: list[str], rows: list[int]) -> None:
    if "ACTION" in components and "STRUCTURE" in components:
        actions = _codes(sheet, components.index("ACTION"))
        for row in rows:
            if actions[row] == "D":
                raise InputError(f"{sheet.place(row)}: this row deletes figures. Download the table, not its updates.")


def _note_on_units(sheet: Sheet, components: list[str], names: dict[int, str]) -> tuple[str, ...]:
    """UNIT_MULT is the power of ten in which a figure is given. One series must keep to one."""
    if "UNIT_MULT" not in components:
        return sheet.notes
    powers = _codes(sheet, components.index("UNIT_MULT"))
    power_of: dict[str, str] = {}
    for row, name in names.items():
        if powers[row] and power_of.setdefault(name, powers[row]) != powers[row]:
            raise InputError(
                f"{sheet.place(row)}: UNIT_MULT of the series {quoted(name)} changes from {power_of[name]} to "
                f"{powers[row]}. Give all its figures in one unit."
            )
    examples = {power: name for name, power in power_of.items()}
    if len(examples) < 2:
        return sheet.notes
    listing = ", ".join(f"{power} for {quoted(name)}" for power, name in examples.items())
    return (*sheet.notes, f"{sheet.name}: figures are read as they stand, though UNIT_MULT is {listing}.")
