"""Telling whether a column that an import would ignore holds something that it needs."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from .._data.labels import is_date_heading, looks_like_date
from .._inputs.headings import fold

_TIME_WORD = re.compile(r"\b(period|date|time|timestamp|year|quarter|month|week|day|step|tick|round|iteration)s?\b")
_OTHER_SPELLINGS = {"qty": "quantity", "quantities": "quantity", "refs": "ref"}
# Columns whose rows must not be added up if they differ, by the name under which --column dismisses them.
NOT_TO_BE_MIXED = {
    "currency": ("currency", "ccy", "currencycode"),
    "run": ("run", "runid", "runnumber", "[runnumber]", "replication", "scenario"),
}
_OPPOSITES = [
    {"in", "out"},
    {"inflow", "outflow"},
    {"moneyin", "moneyout"},
    {"paidin", "paidout"},
    {"debit", "credit"},
    {"deposit", "withdrawal"},
    {"deposits", "withdrawals"},
    {"receipts", "payments"},
]


def is_named_as_time(heading: str) -> bool:
    is_misspelt = SequenceMatcher(None, fold(heading), "period").ratio() >= 0.8
    return is_date_heading(heading) or is_misspelt or bool(_TIME_WORD.search(heading.lower().replace("_", " ")))


def could_be_periods(distinct: Sequence[str]) -> bool:
    """Whether a column's cells differ, and are mostly whole numbers, dates, or months or quarters without a year."""
    likely = sum(map(_could_be_period, distinct))
    return likely > 1 and 2 * likely > len(distinct)


def _could_be_period(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d+([.,]0+)?", cell)) or looks_like_date(cell) or looks_like_date(f"2000 {cell}")


def meant_as(heading: str, amount_heading: str) -> str | None:
    """Which optional column a heading surely stands for, if any."""
    folded = fold(heading)
    if {folded, fold(amount_heading)} in _OPPOSITES:
        return "negative"
    if SequenceMatcher(None, folded, "quantity").ratio() >= 0.85:
        return "quantity"
    return _OTHER_SPELLINGS.get(folded)
