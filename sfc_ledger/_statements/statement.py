"""A table of accounts that prints as an economist would set it."""

from decimal import Decimal
from typing import Any

import pandas as pd

from .. import _notebook
from .._inputs.dates import Calendar, read_date
from .._printing import printable
from . import latex, spreadsheet
from .labels import rewritten

TOTAL = "Σ"


class Statement(pd.DataFrame):
    """A DataFrame that shows its title, thousands separators and no exponents. Its values keep every digit.

    `attrs` holds the `title`, and the `decimals` shown. Anything computed from it is a plain DataFrame. A table by
    period of a run with a calendar also holds its `start`, and is printed and written with each period's date.
    """

    def __repr__(self) -> str:
        cells = as_text(self)
        fitted, _ = rewritten(cells, {}, printable)  # before the layout, so that the columns stay aligned
        if not (fitted.index.equals(cells.index) and fitted.columns.equals(cells.columns)):
            cells = fitted
        title = self.attrs.get("title", "")
        return printable(f"{title}\n{cells!r}" if len(self) > 60 else _under(title, cells))

    def _repr_html_(self) -> str:
        table = _notebook.table(as_text(self), max_rows=None if len(self) <= 60 else 20)
        return _notebook.output(_notebook.heading(self.attrs.get("title", "")), table)

    def to_csv(self, path_or_buf: Any = None, **options: Any) -> Any:
        """As in pandas. A name that a spreadsheet would run as a formula gets an apostrophe in front."""
        return spreadsheet.write_csv(_with_dates(self, options), path_or_buf, options)

    def to_excel(self, excel_writer: Any, **options: Any) -> None:  # type: ignore[misc]
        """As in pandas, with number formats and column widths. A name is always a text cell."""
        spreadsheet.write_sheet(_with_dates(self, options), excel_writer, options)

    def to_latex(self, buf: Any = None, **options: Any) -> Any:
        """A booktabs table of the figures as they print, with names escaped and the title as its caption.

        `caption`, `label`, `position` and `longtable` are as in pandas. Any other option hands the layout to pandas.
        """
        return latex.write_table(_with_dates(self, options), as_text(self), buf, options)


def titled(frame: pd.DataFrame, title: str, decimals: int, exact: bool, zeros: bool = False) -> Statement:
    """`frame` holds Decimals. Two decimals are shown, and more where all of the figures are small.

    Zeros are left blank, as in a matrix, unless `zeros`.
    """
    largest = max((abs(value) for value in frame.to_numpy().ravel() if isinstance(value, Decimal)), default=0)
    money = [place for place in range(frame.shape[1]) if frame.dtypes.iloc[place] == "object"]
    statement = Statement(frame.copy())
    for place in [] if exact else money:
        statement.isetitem(place, frame.iloc[:, place].to_numpy(float))
    shown = 2 - Decimal(largest).adjusted() if 0 < largest < 1 else 2
    statement.attrs = {
        "title": title,
        "decimals": min(decimals, shown),
        "zeros": zeros,
        "columns": tuple(frame.columns),
    }
    return statement


def _with_dates(statement: pd.DataFrame, options: dict[str, Any]) -> pd.DataFrame:
    """The date beside each period, unless the user has changed the index or gives it a heading of their own."""
    periods = statement.index
    is_by_period = periods.name == "period" and periods.dtype.kind == "i"
    if "start" not in statement.attrs or not is_by_period or "index_label" in options or "date" in statement.columns:
        return statement
    calendar = Calendar(read_date(statement.attrs["start"]))
    dated = statement.set_index(pd.Index([calendar.label(period) for period in periods], name="date"), append=True)
    dated.attrs = statement.attrs
    return dated


def as_text(statement: pd.DataFrame) -> pd.DataFrame:
    """Each cell as it is printed. A column that the user has added, such as a share, need not be money."""
    decimals, zeros = statement.attrs.get("decimals", 2), statement.attrs.get("zeros", False)
    money = set(statement.attrs.get("columns", statement.columns))

    def cell(value: Any, line: Any, column: Any) -> str:
        if not isinstance(value, float | Decimal):
            return str(value)
        if column not in money and -1_000 < value < 1_000:
            return f"{value:z.6g}"
        return f"{value:z,.{decimals}f}" if value else "0" * (zeros or _is_total(line) or _is_total(column))

    cells = [
        [cell(value, label, column) for value, column in zip(row, statement.columns, strict=True)]
        for label, *row in statement.itertuples(name=None)
    ]
    return pd.DataFrame(cells, _with_dates(statement, {}).index, statement.columns, dtype=object)


def to_text(statement: pd.DataFrame) -> str:
    """The whole statement under its title, for a terminal."""
    return _under(statement.attrs.get("title", ""), as_text(statement))


def _under(title: str, cells: pd.DataFrame) -> str:
    body = cells.to_string(justify="right") if len(cells) else "(nothing)"
    return "\n".join([title, *(line.rstrip() for line in body.splitlines())])


def _is_total(label: Any) -> bool:
    return TOTAL in label if isinstance(label, tuple) else bool(label == TOTAL)
