"""The many ways of handing the same rows to a ledger."""

from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np

FORMS = ("lists", "arrays", "scalars", "units", "series")


def post(ledger, kind, rows, form, method="post"):
    """One call of `ledger.post` or `try_post`, with the columns in the given form."""
    names = rows[0][5] if rows and rows[0][5:] else {}
    terms = {name: shaped([row[5][name] for row in rows], form) for name in names} or None
    columns = [list(column) for column in zip(*(row[:5] for row in rows), strict=True)] or [[], [], [], [None], [None]]
    columns = [None if column == [None] * len(column) and column else column for column in columns]
    if ledger.chart.kinds[kind].counterparty is None:
        columns[1] = None
    agent, counterparty, amount, quantity, ref = (column and shaped(column, form) for column in columns)
    more = {"quantity": quantity, "ref": ref, "terms": terms}
    if form == "scalars" and len(rows) > 1 and np.ndim(agent) == 0:
        agent = columns[0]  # one column has to say how many rows there are
    if form == "units" and all(type(one) is int and abs(one) < 100 for one in columns[2]):
        units = [one * 10**ledger.chart.decimals for one in columns[2]]
        return getattr(ledger, method)(kind, agent, counterparty, units=units and shaped(units, form), **more)
    return getattr(ledger, method)(kind, agent, counterparty, amount, **more)


def try_post(ledger, kind, rows, form):
    """For each row, whether it was posted."""
    return np.atleast_1d(post(ledger, kind, rows, form, "try_post")).tolist()


def shaped(column, form):
    one_type = len(set(map(type, column))) == 1
    if form == "lists":
        return column
    if (form == "scalars" and one_type and len(set(column)) == 1) or (form == "units" and len(column) == 1):
        return column[0]
    array = np.array(column, None if one_type else object)
    if form == "series":
        import pandas as pd  # slow to import on every rank

        return pd.Series(array, index=range(len(array), 0, -1))
    return array


@contextmanager
def small_buffers(rows):
    """Make a few rows do what millions do: turn single posts into batches, spill, commit in the background, grow and
    compact the tables of positions, and leave an issuer's claims on their ranks."""
    limits = {
        "book.book.SPILL_ROWS": rows,
        "book.row_buffer.FULL_AT": 2,
        "book.position_table.SMALLEST_CAPACITY": 2,
        "lifecycle.committer.SEGMENT_ROWS": 4 * rows,
        "operations.distributing.MANY_CLAIMS": rows // 3,
    }
    with ExitStack() as patches:
        for name, value in limits.items():
            patches.enter_context(mock.patch(f"sfc_ledger._ledger.{name}", value))
        yield
