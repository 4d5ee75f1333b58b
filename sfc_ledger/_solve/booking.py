"""Posting a solved model as an ordinary run, with its series and a figure of them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._database.relations import quote_text
from .._ledger.ledger import Ledger
from .._run.figure import Figure
from .entries import Plan
from .rounding import rounded_periods

_CLEARING = """-- A sector's payments and receipts do not cancel.
select period, agent, account, 0 as expected, balance as found from balance_sheet where account = {} and balance <> 0"""
_SERIES = "select period, variable, value from {} order by variable <> {}, lower(variable), variable, period"


def book(
    plan: Plan, tables: dict[str, pd.DataFrame], path: Path | None, settings: dict[str, Any], first: str
) -> Ledger:
    """`tables` are "variables" and perhaps "baseline_variables". The report's menu of them begins with `first`."""
    with Ledger(plan.chart, path, settings=settings, warm_up=1) as ledger:
        agents: dict[str | None, int] = {name: ledger.add_agent(name, name=name) for name in plan.chart.sectors}
        ledger.add_audit("audit_clearing", _CLEARING.format(quote_text(plan.clearing)), by_period=True)
        queries = (_SERIES.format(name, quote_text(first)) for name in tables)
        words = {"title": "Variables", "caption": "Any variable or parameter, as it was solved.", "menu": True}
        ledger.add_figure(Figure.model_validate(words | dict(zip(("sql", "baseline"), queries, strict=False))))
        names, values = np.array(tables["variables"].columns, object), {n: one.to_numpy() for n, one in tables.items()}
        for period, units in enumerate(rounded_periods(plan, len(tables["variables"]) - 1)):
            for entry, amount in zip(plan.entries, units, strict=True):
                ledger.post(entry.kind, agents[entry.agent], agents.get(entry.counterparty), units=amount)
            for name, rows in values.items():
                ledger.record(name, {"variable": names, "value": rows[period]})
            ledger.close_period()
    return ledger
