"""The standard chart's names and entries are a promise. This spells them out a second time, as their effects."""

import re
from pathlib import Path

import pytest

import sfc_ledger as sfc

H, F, B, G, CB, W = SECTORS = ("households", "firms", "banks", "government", "central_bank", "rest_of_world")

# For a post of 1: the agent's sector and the changes in its balances, then the counterparty's, and the change in GDP.
EFFECTS = {
    "consumption": (H, "+consumption -deposits", F, "+deposits +sales", 1),
    "government_consumption": (G, "+government_consumption -deposits", F, "+deposits +sales", 1),
    "intermediate_consumption": (F, "+intermediate_consumption -deposits", F, "+deposits +sales", 0),
    "investment": (F, "+fixed_capital -deposits", F, "+deposits +sales", 1),
    "inventory_change": (F, "+inventories +stockbuilding", None, "", 1),
    "depreciation": (F, "+depreciation -fixed_capital", None, "", 0),
    "wages": (F, "+wages -deposits", H, "+deposits +wage_income", 0),
    "dividends": (F, "+dividends -deposits", H, "+deposits +dividend_income", 0),
    "transfer": (G, "+transfers -deposits", H, "+deposits +transfer_income", 0),
    "income_tax": (H, "+income_taxes -deposits", G, "+deposits +tax_revenue", 0),
    "production_tax": (F, "+production_taxes -deposits", G, "+deposits +tax_revenue", 0),
    "loan": (F, "+deposits -loans", B, "+loans -deposits", 0),
    "loan_repayment": (F, "+loans -deposits", B, "+deposits -loans", 0),
    "loan_interest": (F, "+interest -deposits", B, "+deposits +interest_income", 0),
    "capitalised_interest": (F, "+interest -loans", B, "+loans +interest_income", 0),
    "loan_default": (F, "+loans +write_offs", B, "-loans -write_offs", 0),
    "deposit_interest": (H, "+deposits +interest_income", B, "+interest -deposits", 0),
    "reserve_transfer": (B, "+deposits -reserves", B, "+reserves -deposits", 0),
    "reserve_interest": (B, "+reserves +interest_income", CB, "+interest -reserves", 0),
    "advance": (B, "+reserves -advances", CB, "+advances -reserves", 0),
    "advance_repayment": (B, "+advances -reserves", CB, "+reserves -advances", 0),
    "advance_interest": (B, "+interest -reserves", CB, "+reserves +interest_income", 0),
    "bill_purchase": (H, "+bills -deposits", G, "+deposits -bills", 0),
    "bill_interest": (H, "+deposits +interest_income", G, "+interest -deposits", 0),
    "bond_purchase": (H, "+bonds -deposits", G, "+deposits -bonds", 0),
    "bond_interest": (H, "+deposits +interest_income", G, "+interest -deposits", 0),
    "share_purchase": (H, "+shares -deposits", F, "+deposits -shares", 0),
    "bond_revaluation": (H, "+bonds +holding_gains", G, "-bonds -holding_gains", 0),
    "share_revaluation": (H, "+shares +holding_gains", F, "-shares -holding_gains", 0),
    "fixed_capital_revaluation": (F, "+fixed_capital +holding_gains", None, "", 0),
    "inventory_revaluation": (F, "+inventories +holding_gains", None, "", 0),
    "opening_deposits": (H, "+deposits +opening_net_worth", B, "-deposits -opening_net_worth", 0),
    "opening_reserves": (B, "+reserves +opening_net_worth", CB, "-reserves -opening_net_worth", 0),
    "opening_loans": (F, "-loans -opening_net_worth", B, "+loans +opening_net_worth", 0),
    "opening_advances": (B, "-advances -opening_net_worth", CB, "+advances +opening_net_worth", 0),
    "opening_bills": (H, "+bills +opening_net_worth", G, "-bills -opening_net_worth", 0),
    "opening_bonds": (H, "+bonds +opening_net_worth", G, "-bonds -opening_net_worth", 0),
    "opening_shares": (H, "+shares +opening_net_worth", F, "-shares -opening_net_worth", 0),
    "opening_fixed_capital": (F, "+fixed_capital +opening_net_worth", None, "", 0),
    "opening_inventories": (F, "+inventories +opening_net_worth", None, "", 0),
}


def funded(chart):
    """A ledger with two agents of each sector, all of whom can pay, and their ids by sector."""
    ledger = sfc.Ledger(chart)
    ids = {sector: ledger.add_agents(sector, 2) for sector in chart.sectors}
    customers = [agent for sector in ids if sector not in (B, CB) for agent in ids[sector]]
    ledger.post("opening_deposits", customers, ids[B][0], 100)
    ledger.post("opening_fixed_capital", ids[F], None, 100)
    ledger.post("advance", ids[B], ids[CB], 100)
    ledger.close_period()
    return ledger, ids


def changes(ledger, agent, before):
    moves = {account: ledger.balance(agent, account) - before.get(account, 0) for account in ledger.chart.accounts}
    return {account: move for account, move in moves.items() if move}


def test_every_kind_has_its_promised_effects():
    chart = sfc.Chart.standard()
    assert (chart.sectors, chart.foreign, list(chart.kinds)) == (SECTORS, (W,), list(EFFECTS))
    ledger, ids = funded(chart)
    for kind, (sector, effects, other_sector, other_effects, _) in EFFECTS.items():
        parties = {ids[sector][0]: effects} | ({ids[other_sector][1]: other_effects} if other_sector else {})
        before = {party: changes(ledger, party, {}) for party in parties}
        ledger.post(kind, ids[sector][0], ids[other_sector][1] if other_sector else None, 1)
        for party, words in parties.items():
            assert changes(ledger, party, before[party]) == {w[1:]: int(f"{w[0]}1") for w in words.split()}, kind
        ledger.close_period()
    gdp = ledger.books().sql("select gdp from gdp where period > 0").gdp
    assert dict(zip(EFFECTS, gdp, strict=True)) == {kind: row[-1] for kind, row in EFFECTS.items()}


def test_trade_with_the_rest_of_the_world_is_net_exports():
    ledger, ids = funded(sfc.Chart.standard())
    ledger.post("consumption", ids[W][0], ids[F][0], 150)  # more than it holds: foreign banks issue deposits too
    ledger.post("consumption", ids[H][0], ids[W][0], 30)
    ledger.post("intermediate_consumption", ids[F][0], ids[W][0], 20)
    ledger.close_period()
    row = ledger.books().sql("select consumption, net_exports, gdp, gdp_production from gdp where period = 1")
    assert row.values.tolist() == [[30, 100, 130, 130]]


def test_a_loan_with_its_parties_swapped_is_refused():
    ledger, ids = funded(sfc.Chart.standard())
    with pytest.raises(sfc.AgentError, match=r"counterparty \d+ \(firms\) cannot take this side"):
        ledger.post("loan", ids[B][0], ids[F][0], 10)


def test_a_users_own_sector_can_use_the_standard_kinds_and_toml_extends_as_python_does(tmp_path):
    (tmp_path / "chart.toml").write_text(
        """extends = "standard"
           sectors = ["landlords"]
           accounts.rent = { type = "expense", role = "consumption" }
           kinds.rent.agent = { debit = "rent", credit = "deposits" }
           kinds.rent.counterparty = { debit = "deposits", credit = "sales", sector = "landlords" }"""
    )
    rent = sfc.Kind(
        agent=sfc.Side(debit="rent", credit="deposits"),
        counterparty=sfc.Side(debit="deposits", credit="sales", sector="landlords"),
    )
    accounts = {"rent": sfc.Account(type="expense", role="consumption")}
    chart = sfc.Chart.standard().extend(sectors=["landlords"], accounts=accounts, kinds={"rent": rent})
    assert chart == sfc.Chart.from_toml(tmp_path / "chart.toml")

    ledger, ids = funded(chart)
    landlord = ids["landlords"][0]
    ledger.post("rent", ids[H][0], landlord, 40)
    ledger.post("loan", landlord, ids[B][0], 500)
    ledger.post("investment", landlord, ids[F][0], 600)
    ledger.post("income_tax", landlord, ids[G][0], 10)
    assert (ledger.balance(landlord, "deposits"), ledger.net_income(landlord)) == (30, 30)


def test_the_manual_names_every_sector_account_and_kind():
    chart = sfc.Chart.standard()
    page = (Path(__file__).parents[2] / "docs" / "chart.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+)`", page.partition("## The standard chart")[2]))
    assert {*chart.sectors, *chart.accounts, *chart.kinds} - named == set()
