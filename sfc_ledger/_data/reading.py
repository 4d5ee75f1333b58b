"""Reading the files and DataFrames that hold a model's data."""

import os
from collections.abc import Sequence

import pandas as pd

from .._errors import InputError
from .._inputs.csv_format import CsvFormat
from .._inputs.dates import FREQUENCIES
from .data import Data
from .date_column import DateColumn
from .labels import in_words
from .opening import DataSource as DataSource
from .opening import open_sheet


def read_data(sources: Sequence[DataSource], *, per_year: int | None = None, format: CsvFormat | None = None) -> Data:
    """Join the series of all sources by date. Raises `InputError`.

    `per_year` is the model's frequency, where it has one. Otherwise the sources must share a frequency, and the longest
    period that they share is taken.
    """
    if not len(sources):
        raise InputError("the list of data is empty. Give a file or a DataFrame.")
    format = format or CsvFormat()
    columns = []
    for number, source in enumerate(sources, 1):
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise InputError(f"data must be the path of a file or a pandas DataFrame, not {type(source).__name__}.")
        frame_name = "the DataFrame" if len(sources) == 1 else f"the DataFrame in place {number} of the data"
        columns.append(DateColumn(open_sheet(source, format, frame_name), format.date_order, per_year))
    per_year = per_year or _shared_frequency(columns)
    return Data([column.at(per_year) for column in columns])


def _shared_frequency(columns: Sequence[DateColumn]) -> int:
    for per_year in FREQUENCIES:
        if all(per_year in column.frequencies for column in columns):
            return per_year
    listing = "; ".join(f"{column.name} is {in_words(column.frequencies)}" for column in columns)
    raise InputError(f"the data must have one frequency, but {listing}.")
