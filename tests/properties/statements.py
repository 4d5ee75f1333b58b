"""What each view must hold, worked out from the reference's journal, and the identities among the views."""

from collections import Counter, defaultdict
from fractions import Fraction

from properties.reference import STOCKS

from sfc_ledger.testing import assert_consistent

USES = ("consumption", "government_consumption", "investment", "inventory_change", "net_exports")
ITEMS = (*USES, "output", "intermediate", "value_added", "wages", "production_taxes", "operating_surplus")
ITEM_OF_ROLE = {"fixed_capital": "investment", "depreciation": "investment", "inventories": "inventory_change"}

# Each view's keys and its amounts. A view with several amounts gets the column's name as a last key.
VIEWS = {
    "postings": ("period kind agent sector account", "debit credit"),
    "balance_sheet": ("period agent sector account", "balance"),
    "income_statement": ("period agent sector account", "amount"),
    "balance_sheet_matrix": ("period line sector", "amount"),
    "transactions_flow_matrix": ("period line sector side", "amount"),
    "revaluation_matrix": ("period line sector kind", "amount"),
    "stock_flow": ("period sector account", "opening transactions other_changes closing"),
    "gdp": ("period", " ".join([*USES, "gdp gdp_production gdp_income"])),
    "national_accounts": ("period", " ".join([*ITEMS, "depreciation gdp"])),
    "yearly_accounts": ("year", " ".join([*ITEMS, "depreciation gdp"])),
    "gdp_by_sector": ("period sector", " ".join([*ITEMS, "depreciation final_uses"])),
    "gdp_by_agent": ("period agent sector", " ".join([*ITEMS, "depreciation final_uses"])),
}


def national_items(role, debit, foreign):
    if role is None or (foreign and role in ("wages", "production_taxes")):
        return {}
    if foreign:
        return {"net_exports": debit}
    items = Counter({ITEM_OF_ROLE.get(role, role): -debit if role == "output" else debit})
    items["depreciation"] = debit * (role == "depreciation")
    items["value_added"] = items["output"] - items["intermediate"]
    items["operating_surplus"] = items["value_added"] - items["wages"] - items["production_taxes"]
    return items


def expected_views(model):
    views = defaultdict(Counter)
    for row in model.journal:
        for agent, account, debit, other_change in model.legs(row):
            period, kind, sector, declared = row.period, row.kind, model.sectors[agent], model.accounts[account]
            views["postings"][period, kind, agent, sector, account, "debit" if debit > 0 else "credit"] += abs(debit)
            if declared["type"] in STOCKS:
                views["stock_flow"][period, sector, account, "other_changes" if other_change else "transactions"] += (
                    debit
                )
                views["revaluation_matrix"][period, account, sector, kind] += debit * other_change
                add_stock(views, range(period, model.period), agent, sector, account, debit)
            if not other_change:
                add_transaction(views, row, agent, sector, account, declared["type"], debit)
                add_national(
                    views, period, agent, sector, national_items(declared["role"], debit, sector in model.foreign)
                )
    return views


def add_stock(views, periods, agent, sector, account, debit):
    for period in periods:
        views["balance_sheet"][period, agent, sector, account] += debit
        views["balance_sheet_matrix"][period, account, sector] += debit
        views["balance_sheet_matrix"][period, "net_worth", sector] -= debit
        views["stock_flow"][period, sector, account, "closing"] += debit
        views["stock_flow"][period, sector, account, "opening"] += debit * (period > periods[0])


def add_transaction(views, row, agent, sector, account, account_type, debit):
    matrix = views["transactions_flow_matrix"]
    if account_type in STOCKS:
        matrix[row.period, account if account_type == "financial" else row.kind, sector, "capital"] -= debit
    else:
        views["income_statement"][row.period, agent, sector, account] -= debit
        matrix[row.period, row.kind, sector, "current"] -= debit
        matrix[row.period, "saving", sector, "current"] += debit
        matrix[row.period, "saving", sector, "capital"] -= debit


def add_national(views, period, agent, sector, items):
    uses, value_added = sum(items.get(use, 0) for use in USES), items.get("value_added", 0)
    totals = {"gdp": uses, "final_uses": uses, "gdp_production": value_added, "gdp_income": value_added}
    places = {"gdp": [period], "national_accounts": [period], "gdp_by_sector": [period, sector]}
    places |= {"gdp_by_agent": [period, agent, sector]} | ({"yearly_accounts": [(period + 1) // 2]} if period else {})
    for view, place in places.items():
        for item, amount in {**items, **totals}.items():
            if item in VIEWS[view][1].split():
                views[view][*place, item] += amount


def rows_of(books, view):
    return books.arrow(f"select * from {view}").to_pylist()


def found_view(books, view):
    (keys, columns), cells = map(str.split, VIEWS[view]), Counter()
    rows = rows_of(books, view)
    for row in rows:
        for column in columns:
            cells[*(row[key] for key in keys), *[column] * (len(columns) > 1)] += Fraction(row[column])
    if view == "postings":
        assert all(row["debit"] >= 0 and row["credit"] >= 0 for row in rows)
    else:
        assert len({tuple(row[key] for key in keys) for row in rows}) == len(rows), f"{view} repeats a cell"
    if view == "gdp":
        assert [row["period"] for row in rows] == list(range(books.periods))
    return nonzero(cells)


def nonzero(cells):
    return {key: amount for key, amount in cells.items() if amount}


def sums(cells, *places):
    totals = Counter()
    for key, amount in cells.items():
        totals[tuple(key[place] for place in places)] += amount
    return nonzero(totals)


def check_identities(model, views):
    """These need no reference: they hold of the views alone, for any chart that passes the proof."""
    assert not sums(views["transactions_flow_matrix"], 0, 1), "a line of the flow matrix does not sum to 0"
    assert not sums(views["transactions_flow_matrix"], 0, 2, 3), "a sector's side does not sum to 0"
    assert not sums(views["balance_sheet_matrix"], 0, 2), "a sector's balance sheet does not sum to 0"
    for view in ("balance_sheet_matrix", "revaluation_matrix"):
        lines = {line for _, line in sums(views[view], 0, 1)} - {"net_worth"}
        assert all(model.accounts[line]["type"] == "real" for line in lines), f"a financial line of {view} is not 0"
    for period in range(model.period):
        assert len({views["gdp"].get((period, way), 0) for way in ("gdp", "gdp_production", "gdp_income")}) == 1
    gains = Counter(sums(views["income_statement"], 0, 2))
    gains.update(sums(views["revaluation_matrix"], 0, 2))
    worth = Counter(sums(views["balance_sheet"], 0, 2))
    for period in range(model.period):
        for sector in set(model.sectors):
            assert worth[period, sector] - worth[period - 1, sector] == gains[period, sector]


def check_payments(books, model):
    """Who pays whom nets, for each sector, to its transactions in the account with the other sectors."""
    expected, found = Counter(), Counter()
    for row in model.journal:
        for agent, account, debit, other_change in model.legs(row):
            if model.accounts[account]["type"] == "financial" and not other_change:
                expected[row.period, row.kind, account, model.sectors[agent]] += debit
    for row in rows_of(books, "who_to_whom"):
        assert row["amount"] > 0
        for party, sign in (("payee", 1), ("payer", -1)):
            found[row["period"], row["kind"], row["account"], row[party]] += sign * Fraction(row["amount"])
    assert nonzero(found) == nonzero(expected)


def check_journal(books, model):
    assert books.periods == model.period
    found = Counter(tuple(row.values()) for row in rows_of(books, "journal"))
    assert found == Counter(map(tuple, model.journal))


def check_books(books, model):
    check_journal(books, model)
    assert {row["agent"]: row["sector"] for row in rows_of(books, "agents")} == dict(enumerate(model.sectors))
    assert {row["agent"] for row in rows_of(books, "agent_lifetimes") if row["retired"] is not None} == model.retired
    expected, found = expected_views(model), {view: found_view(books, view) for view in VIEWS}
    for view in VIEWS:
        assert found[view] == nonzero(expected[view]), view
    check_identities(model, found)
    check_payments(books, model)
    if model.period:
        assert_consistent(books)
