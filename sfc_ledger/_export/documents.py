"""Several statements as the content of one file."""

import csv
import io
from collections.abc import Mapping

import pandas as pd

from .._errors import require
from .._statements.spreadsheet import as_cell
from .._statements.statement import to_text

Statements = Mapping[str, pd.DataFrame]


def as_plain_text(statements: Statements) -> str:
    return "\n\n".join(map(to_text, statements.values())) + "\n"


def as_latex(statements: Statements) -> str:
    return "\n".join(statement.to_latex() for statement in statements.values())


def as_csv(statements: Statements) -> str:
    """One statement is a plain table. Of several, each has its title above it and a blank line between."""
    parts = []
    for statement in statements.values():
        part = io.StringIO()
        if len(statements) > 1:
            csv.writer(part, lineterminator="\n").writerow([as_cell(statement.attrs["title"])])
        statement.to_csv(part, lineterminator="\n")
        parts.append(part.getvalue())
    return "\n".join(parts)


def as_workbook(statements: Statements) -> bytes:
    """A sheet for each statement, with its title in the first cell."""
    require("openpyxl", "excel")
    from openpyxl.styles import Font

    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, statement in statements.items():
            statement.to_excel(writer, sheet_name=name, startrow=2)
            writer.sheets[name].cell(1, 1, as_cell(statement.attrs["title"])).font = Font(bold=True)
    return content.getvalue()
