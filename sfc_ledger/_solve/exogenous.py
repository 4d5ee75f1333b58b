"""Parameters' series from a CSV file or a DataFrame."""

from dataclasses import dataclass

import numpy as np

from .._check.clocks import is_time_name
from .._check.variables import read_variables
from .._errors import InputError
from .._formula.series import Floats
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .model import Model

_FIRST_YEAR = 1_000  # a smaller label is the number of a period


@dataclass(frozen=True)
class Exogenous:
    first: int  # the period of the first row
    series: dict[str, Floats]
    notes: tuple[str, ...]


def read_exogenous(table: object, model: Model, format: CsvFormat | None) -> Exogenous:
    names = model.given_names()
    found = read_variables(table, names, optional=names, format=format)
    source, timeline = found.source, found.timeline
    if not found.values:
        raise InputError(f"{source.name} has no column for a parameter. Those are {quoted(', '.join(names), 300)}.")
    if len(timeline.runs) > 1:
        raise InputError(f"{source.name} holds {len(timeline.runs):,} runs. Give the rows of one.")
    if timeline.jumps:
        raise InputError(f"{found.jump(timeline.jumps[0])} Give one row for each period.")
    for name, values in found.values.items():
        if (gaps := np.flatnonzero(np.isnan(values))).size:
            raise InputError(f"{source.place(timeline.order[gaps[0]])}: {quoted(name)} has no value.")
    label = timeline.periods[0]
    first = label if timeline.dated and isinstance(label, int) and 0 <= label < _FIRST_YEAR else 0
    notes = [
        f"{source.name} gives {', '.join(found.values)} for periods {first} to {first + len(timeline.periods) - 1}, "
        f"and the last value holds." + f" Period 0 is its first row, {label}." * (label != first),
        *found.notes,
    ]
    used = {name.casefold() for name in found.values}
    if unused := [name for name in source.headings if name and name.casefold() not in used and not is_time_name(name)]:
        notes.append(f"These of its columns are no parameters, and are ignored: {quoted(', '.join(unused), 200)}.")
    return Exogenous(first, found.values, tuple(notes))
