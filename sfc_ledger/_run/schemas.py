"""The library's SQL: one file for each view or audit, in `schemas/`."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from graphlib import TopologicalSorter
from pathlib import Path

# What the views stand on. A database supplies these from the run's files and its chart.
BASE_RELATIONS = {
    "stored_journal": "The journal's files.",
    "stored_balances": "Closing balances as each rank stored them.",
    "stored_totals": "Each rank's closing total of every account by sector, flows included.",
    "stored_flows": "Each rank's transactions, summed by kind and by the sectors of the two parties.",
    "stored_agents": "The agents as they were saved. For analysis, use the view agents.",
    "stored_entries": "The period in which each agent was added.",
    "stored_retirements": "The period in which an agent retired, and its heir.",
    "stored_positions": "Each position as the ledger stored it, in the periods that changed it.",
    "stored_banks": "Each agent's bank, from the period in which it changed.",
    "periods": "The closed periods, and the year of each: 1 and up, or NULL in the warm-up.",
    "chart_sectors": "The chart's sectors, in its order.",
    "chart_accounts": "The chart's accounts. `sign` is +1 where a debit raises the balance, and -1 otherwise.",
    "chart_kinds": "The kinds of transaction, in the order of the chart of accounts.",
    "chart_legs": "The accounts that each kind of transaction debits (+1) and credits (-1), for each party.",
    "chart_sides": "The sectors that may be the agent or the counterparty in each kind of transaction.",
    "chart_overdrafts": "The sectors that may take each account below 0.",
    "chart_claims": "The accounts that record who owes whom, and the accounts that are held at banks.",
}

CURRENCY_RELATIONS = {  # only in a run with currencies
    "stored_rates": "The worth of one unit of each currency in the base, as each period stored it.",
    "chart_currencies": "The chart's currencies, in its order. The first is the base.",
}

# The names that a model's own series, views and audits may not have. The list never grows, since a program may already
# use any other: a built-in that is not here stands aside for a run's own of its name.
_RESERVED = """
    agent_lifetimes agents audit_agents audit_balances audit_files audit_financial_sums audit_gdp audit_kinds
    audit_overdrafts audit_stock_flow audit_totals balance_sheet balance_sheet_matrix chart_accounts
    chart_gdp_weights chart_kinds chart_legs chart_overdrafts chart_sectors chart_sides gdp gdp_amounts gdp_by_agent
    gdp_by_sector income_statement journal journal_legs national_accounts periods postings revaluation_matrix
    sector_balances sector_flows sector_legs stock_flow stored_agents stored_balances stored_entries stored_journal
    stored_retirements stored_totals transactions_flow_matrix who_to_whom yearly_accounts
"""
RESERVED_NAMES = frozenset(_RESERVED.split())
_COMMENTS_AND_QUOTED = r"""--.*|"[^"]*"|'[^']*'"""


@cache
def library_views(has_flows: bool = False) -> dict[str, str]:
    """Each view's SELECT by its name, after those that it reads.

    Where a run has stored its flows, the views of `stored/` take the place of their namesakes. An audit must not trust
    stored sums, so one that would be led to them gets its own copies of the views that read the journal.
    """
    from_journal = _views_in(".")
    from_stored_sums = _views_in("stored") if has_flows else {}
    trusting = _with_their_readers(set(from_stored_sums))
    audits = {
        name: with_stand_ins(sql, _read_by(sql, among=trusting))
        for name, sql in from_journal.items()
        if name.startswith("audit_") and name in trusting
    }
    return sources_first(from_journal | audits | from_stored_sums)


@cache
def currency_views(has_flows: bool) -> dict[str, str]:
    """Those of `currencies/`, which a run with currencies has in the place of their namesakes, or as well.

    They are not yet SQL: `valued(x)` stands for an amount at the rate `v.rate`. `_database/valuation.py` writes it out.
    """
    return _views_in("currencies") | (_views_in("currencies/stored") if has_flows else {})


@cache
def _views_in(subfolder: str) -> dict[str, str]:
    package = Path(__file__).parents[1]
    folder = package / "schemas"
    if not folder.is_dir():
        folder = package.parent / "schemas"  # in a checkout
    files = sorted((folder / subfolder).glob("*.sql"))
    return sources_first({file.stem: file.read_text(encoding="utf-8") for file in files})


def sources_first(views: dict[str, str]) -> dict[str, str]:
    order = TopologicalSorter({name: sources_of(sql) for name, sql in views.items()}).static_order()
    return {name: views[name] for name in order if name in views}


def _with_their_readers(names: set[str]) -> set[str]:
    """These views, and all that read one of them, directly or through others."""
    found = set(names)
    for name, sql in _views_in(".").items():
        if found.intersection(sources_of(sql)):
            found.add(name)
    return found


def _read_by(sql: str, among: set[str]) -> dict[str, str]:
    """Those of some views that a query reads, directly or through each other. Each comes after its sources."""
    views = _views_in(".")
    found: dict[str, str] = {}
    for name in sources_of(sql):
        if name in among:
            found |= _read_by(views[name], among)
            found[name] = views[name]
    return found


def with_stand_ins(sql: str, stand_ins: Mapping[str, str]) -> str:
    """A query in which each of these names means its SELECT. The text is wrapped, since to edit it takes a parser."""
    if not stand_ins:
        return sql
    clauses = ", ".join(f'"{name}" as not materialized (\n{select}\n)' for name, select in stand_ins.items())
    description = description_of(sql)
    comment = f"-- {description}\n" if description else ""
    return f"{comment}with {clauses}\nselect * from (\n{sql}\n) as wrapped"


@lru_cache(1024)
def sources_of(sql: str) -> list[str]:
    """The relations that one of the library's own queries reads. Each follows a `from` or a `join`, never a comma."""
    return re.findall(r"\b(?:from|join)\s+(\w+)", re.sub(_COMMENTS_AND_QUOTED, ",", sql))


@lru_cache(1024)
def description_of(sql: str) -> str:
    """The first line of a query's leading comment."""
    comment = re.match(r"\s*--+\s*(.*)", sql)
    return comment[1].strip() if comment else ""
