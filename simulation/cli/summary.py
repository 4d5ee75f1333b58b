"""What `sfc-sim run` prints at the end."""

import shlex
from pathlib import Path

from ..running.out_folder import open_run
from .text_table import text_table

_MOST_ROWS = 30


def summary(out: Path) -> str:
    model, books = open_run(out)
    title, headings, rows, notes, next_query = model.summary(books)
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["..."] + [""] * (len(headings) - 1)]
    folder = shlex.quote(str(out))
    advice = (
        f"The books of {books.periods:,} months are in {out}. Try next:\n"
        f'  sfc-ledger sql {folder} "{next_query}"\n'
        f"  sfc-ledger audit {folder}"
    )
    return "\n\n".join([title, text_table(headings, rows), *notes, advice])
