"""Writing the CSV file of --series."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from .._errors import InputError
from .._statements.spreadsheet import as_spreadsheet_text


def write_series(table: pd.DataFrame, file: str, inputs: Iterable[object], replace: bool) -> None:
    """A file with the same header is the last try's, and is replaced. None of the command's `inputs` ever is."""
    table, path = table.rename(columns=as_spreadsheet_text), Path(file)
    if "variable" in table and table.variable.dtype.kind != "f":
        table["variable"] = table.variable.map(as_spreadsheet_text)
    if path.is_file() and path.stat().st_size:
        files = [Path(one) for one in inputs if isinstance(one, str | os.PathLike)]
        if any(one.exists() and path.samefile(one) for one in files):
            raise InputError(f"{path} would overwrite an input. Choose another name.")
        with path.open(encoding="utf-8", errors="replace") as old:
            if old.readline().rstrip() != table[:0].to_csv(index=False).rstrip() and not replace:
                raise InputError(f"{path} exists, and has other columns. Choose another name, or add --replace.")
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False, lineterminator=os.linesep)
