"""A run with currencies as it was posted, which is how audits and rules read it: each currency has books of its own.

A view of amounts then has the rows of each currency's books, with the further column `currency`.
"""

from .._run.manifest import Manifest
from .._run.schemas import currency_views, description_of, library_views, sources_of
from .relations import quote_text
from .valuation import Only

# The stored relations whose rows are each in one currency:
BY_CURRENCY = ("stored_journal", "stored_balances", "stored_totals", "stored_flows", "stored_positions", "stored_banks")
CURRENCY_AUDIT = "audit_currencies"  # the one audit that looks at all currencies together

# Those that have the column `currency` in every reading, and those that only mean something in a valued one:
_WITH_CURRENCY = (
    "journal",
    "journal_legs",
    "postings",
    "balance_sheet",
    "bank_balances",
    "position_changes",
    "positions",
)
_OF_ALL_CURRENCIES = (*_WITH_CURRENCY, "currency_rates", "currency_flows", "currency_balances", "exchange_rate_gains")
_UNVALUED = """\
-- As it was posted, each currency counts at its face value.
select p.period, c.currency, 1 as rate from periods p cross join chart_currencies c"""


def posted_views(manifest: Manifest) -> dict[str, str]:
    unvalued = Only(manifest.chart.currencies[0]).views(manifest)
    of_all = {name: unvalued[name] for name in _OF_ALL_CURRENCIES} | {"valuation_rates": _UNVALUED}
    return _in_each_currency(manifest) | of_all | audit_views(manifest)


def audit_views(manifest: Manifest) -> dict[str, str]:
    """They read no view that a lens changes, so they are the same in a valued reading, and can be exported with it."""
    audits = {name: sql for name, sql in _in_each_currency(manifest).items() if name.startswith("audit_")}
    return audits | {CURRENCY_AUDIT: currency_views(manifest.has_flows)[CURRENCY_AUDIT]}


def _in_each_currency(manifest: Manifest) -> dict[str, str]:
    """Each of the library's views of amounts, as a union of what it is in each currency's own books."""
    views = library_views(manifest.has_flows)
    needs: dict[str, list[str]] = {name: [name] for name in BY_CURRENCY}  # with all of these that it reads, in order
    for name, sql in views.items():
        if read := [one for source in sources_of(sql) for one in needs.get(source, ())]:
            needs[name] = [*dict.fromkeys(read), name]

    def in_one(name: str, currency: str) -> str:
        text = quote_text(currency)
        selects = {one: views.get(one, f"select * from {one} where currency = {text}") for one in needs[name]}
        clauses = ", ".join(f'"{one}" as not materialized (\n{select}\n)' for one, select in selects.items())
        return f'(with {clauses}\nselect *, cast({text} as text) as currency from "{name}")'

    return {
        name: f"-- {description_of(views[name])}\n"
        + "\nunion all\n".join(in_one(name, currency) for currency in manifest.chart.currencies)
        for name in views
        if name in needs
    }
