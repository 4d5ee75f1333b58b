"""What `sfc-sim run` prints at the end."""

import sys
from pathlib import Path

import sfc_ledger as sfc
from sfc_ledger.commands import command_line

from ..economies import model_of_run
from .text_table import text_table

_MOST_ROWS = 30


def print_summary(out: Path) -> None:
    books = sfc.open(out)
    model = model_of_run(books.settings)
    assert model, "the run has just been written"
    title, headings, rows, notes, next_query = model.summary(books)
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["..."] + [""] * (len(headings) - 1)]
    folder = command_line(out)
    advice = (
        f"The books of {books.periods:,} months are in {out}. Try next:\n"
        f'  sfc-ledger sql {folder} "{next_query}"\n'
        f"  sfc-ledger audit {folder}"
    )
    print(title, text_table(headings, rows), *notes, advice, sep="\n\n", flush=True)
    for warning in model.warnings(books):
        print(f"\nWarning: {warning}", file=sys.stderr)
