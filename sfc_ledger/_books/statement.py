"""A table of accounts that prints as an economist would set it."""

from decimal import Decimal
from html import escape
from typing import Any

import pandas as pd

TOTAL = "Σ"


class Statement(pd.DataFrame):
    """A DataFrame that shows its title, thousands separators and no exponents. Its values keep every digit.

    `attrs` holds the `title`, and the `decimals` shown. Anything computed from it is a plain DataFrame.
    """

    def __repr__(self) -> str:
        body = repr(as_text(self)) if len(self) else "(nothing)"
        return f"{self.attrs.get('title', '')}\n{body}" if len(self) > 60 else to_text(self)

    def _repr_html_(self) -> str:
        table = as_text(self).to_html(max_rows=None if len(self) <= 60 else 20, justify="right")
        return f'<div style="text-align: right"><p style="text-align: left"><b>{escape(self.attrs.get("title", ""))}</b></p>{table}</div>'


def titled(frame: pd.DataFrame, title: str, decimals: int, exact: bool) -> Statement:
    """`frame` holds Decimals. Two decimals are shown, and more where all of the figures are small."""
    largest = max((abs(value) for value in frame.to_numpy().ravel() if isinstance(value, Decimal)), default=0)
    money = [place for place in range(frame.shape[1]) if frame.dtypes.iloc[place] == object]  # noqa: E721
    statement = Statement(frame.copy())
    for place in [] if exact else money:
        statement.isetitem(place, frame.iloc[:, place].to_numpy(float))
    shown = 2 - Decimal(largest).adjusted() if 0 < largest < 1 else 2
    statement.attrs = {"title": title, "decimals": min(decimals, shown)}
    return statement


def as_text(statement: pd.DataFrame) -> pd.DataFrame:
    """Each cell as it is printed. A zero is left blank, except in a total."""
    decimals = statement.attrs.get("decimals", 2)

    def cell(value: Any, is_total: bool) -> str:
        if not isinstance(value, float | Decimal):
            return str(value)
        return f"{value:,.{decimals}f}" if value else "0" * is_total

    totals = [_is_total(label) for label in statement.columns]
    cells = [
        [cell(value, _is_total(label) or in_total) for value, in_total in zip(row, totals, strict=True)]
        for label, *row in statement.itertuples(name=None)
    ]
    return pd.DataFrame(cells, statement.index, statement.columns, dtype=object)


def to_text(statement: pd.DataFrame) -> str:
    """The whole statement under its title, for a terminal."""
    body = as_text(statement).to_string(justify="right") if len(statement) else "(nothing)"
    return "\n".join([statement.attrs.get("title", ""), *(line.rstrip() for line in body.splitlines())])


def _is_total(label: Any) -> bool:
    return TOTAL in label if isinstance(label, tuple) else bool(label == TOTAL)
