"""The many ways of handing the same rows to a ledger."""

from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np

FORMS = ("lists", "arrays", "scalars", "units", "series")


def post(ledger, kind, rows, form):
    """One call of `ledger.post`, with the columns in the given form."""
    columns = [list(column) for column in zip(*rows, strict=True)] or [[], [], [], [None], [None]]
    columns = [None if column == [None] * len(column) and column else column for column in columns]
    if ledger.chart.kinds[kind].counterparty is None:
        columns[1] = None
    agent, counterparty, amount, quantity, ref = (column and shaped(column, form) for column in columns)
    if form == "scalars" and len(rows) > 1 and np.ndim(agent) == 0:
        agent = columns[0]  # one column has to say how many rows there are
    if form == "units" and all(type(one) is int and abs(one) < 100 for one in columns[2]):
        units = [one * 10**ledger.chart.decimals for one in columns[2]]
        ledger.post(kind, agent, counterparty, units=units and shaped(units, form), quantity=quantity, ref=ref)
    else:
        ledger.post(kind, agent, counterparty, amount, quantity=quantity, ref=ref)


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
    """Make a few rows do what millions do: turn single posts into arrays, spill, and commit in the background."""
    limits = {"ledger.SPILL_ROWS": rows, "session.SPILL_ROWS": rows, "committer.SEGMENT_ROWS": 4 * rows}
    with ExitStack() as patches:
        for name, value in (limits | {"ledger._MOST_SINGLE_NUMBERS": 12}).items():
            patches.enter_context(mock.patch(f"sfc_ledger._ledger.{name}", value))
        yield
