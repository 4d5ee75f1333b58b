"""Each recipe of docs/chart.md and docs/national-accounts.md, on the standard chart and on the banking chart."""

from types import SimpleNamespace

import pytest
from embedding.manual import blocks

import sfc_ledger as sfc

SECTORS = {
    "ann": "households",
    "firm": "firms",
    "bank": "banks",
    "state": "government",
    "centre": "central_bank",
    "abroad": "rest_of_world",
}
OLD_ASSET = {
    "agent": {"debit": "fixed_capital", "credit": "deposits"},
    "counterparty": {"debit": "deposits", "credit": "fixed_capital"},
}


@pytest.fixture(params=["standard", "banking"])
def base(request):
    return request.param


def economy(chart):
    """In period 1. Ann, the firm and the state have deposits of 1,000, and Ann and the firm capital of 500."""
    ledger = sfc.Ledger(chart)
    agents = SimpleNamespace(**{name: ledger.add_agent(sector) for name, sector in SECTORS.items()})
    if chart.accounts["deposits"].cleared_by:
        ledger.set_bank("deposits", [agents.ann, agents.firm, agents.state, agents.abroad], agents.bank)
    ledger.post("opening_deposits", [agents.ann, agents.firm, agents.state], agents.bank, 1000)
    ledger.post("opening_fixed_capital", [agents.ann, agents.firm], None, 500)
    ledger.close_period()
    return ledger, agents


def stocks(ledger, agents):
    accounts = ["deposits", "loans", "fixed_capital", "inventories"]
    return {(name, account): ledger.balance(id, account) for name, id in vars(agents).items() for account in accounts}


def changes(ledger, agents, before):
    return {key: now - before[key] for key, now in stocks(ledger, agents).items() if now != before[key]}


def accounts_of(books, period=-1):
    row = books.national_accounts(period).iloc[0]
    return row[row != 0].drop(["output", "intermediate", "value_added"], errors="ignore").to_dict()


# The posts; the stocks that they change; and the national accounts as the SNA has them.
RECIPES = {
    "a service": (
        [("consumption", "ann", "firm", 30)],
        {("ann", "deposits"): -30, ("firm", "deposits"): 30},
        {"consumption": 30, "gdp": 30, "operating_surplus": 30},
    ),
    "a new machine": (
        [("investment", "state", "firm", 30)],
        {("state", "deposits"): -30, ("state", "fixed_capital"): 30, ("firm", "deposits"): 30},
        {"investment": 30, "gdp": 30, "operating_surplus": 30},
    ),
    "its own machine": (
        [("investment", "firm", "firm", 30)],
        {("firm", "fixed_capital"): 30},
        {"investment": 30, "gdp": 30, "operating_surplus": 30},
    ),
    "wear": ([("depreciation", "firm", None, 30)], {("firm", "fixed_capital"): -30}, {"depreciation": 30}),
    "a loan, with interest added, repaid in part and defaulted on in part": (
        [
            ("loan", "firm", "bank", 100),
            ("capitalised_interest", "firm", "bank", 5),
            ("loan", "firm", "bank", -30),
            ("loan_default", "firm", "bank", 15),
        ],
        {("firm", "deposits"): 70, ("firm", "loans"): -60, ("bank", "deposits"): -70, ("bank", "loans"): 60},
        {},
    ),
    "an import": (
        [("consumption", "ann", "abroad", 30)],
        {("ann", "deposits"): -30, ("abroad", "deposits"): 30},
        {"consumption": 30, "net_exports": -30},
    ),
    "an old machine that is exported": (
        [("investment", "abroad", "firm", 30), ("investment", "firm", "firm", -30)],
        {
            ("firm", "deposits"): 30,
            ("firm", "fixed_capital"): -30,
            ("abroad", "deposits"): -30,
            ("abroad", "fixed_capital"): 30,
        },
        {"investment": -30, "net_exports": 30},
    ),
    "duty on an imported machine": (
        [
            ("investment", "firm", "abroad", 100),
            ("investment", "firm", "state", 20),
            ("production_tax", "state", "state", 20),
        ],
        {("firm", "deposits"): -120, ("firm", "fixed_capital"): 120, ("abroad", "deposits"): 100}
        | {("state", "deposits"): 20},
        {"investment": 120, "net_exports": -100, "gdp": 20, "production_taxes": 20},
    ),
    "duty on goods that a firm sells on": (
        [
            ("intermediate_consumption", "firm", "abroad", 100),
            ("production_tax", "firm", "state", 20),
            ("consumption", "ann", "firm", 120),
        ],
        {("ann", "deposits"): -120, ("abroad", "deposits"): 100, ("state", "deposits"): 20},
        {"consumption": 120, "net_exports": -100, "gdp": 20, "production_taxes": 20},
    ),
    "VAT": (
        [("consumption", "ann", "firm", 120), ("production_tax", "firm", "state", 20)],
        {("ann", "deposits"): -120, ("firm", "deposits"): 100, ("state", "deposits"): 20},
        {"consumption": 120, "gdp": 120, "production_taxes": 20, "operating_surplus": 100},
    ),
    "a subsidy": (
        [("consumption", "ann", "firm", 80), ("production_tax", "firm", "state", -20)],
        {("ann", "deposits"): -80, ("firm", "deposits"): 100, ("state", "deposits"): -20},
        {"consumption": 80, "gdp": 80, "production_taxes": -20, "operating_surplus": 100},
    ),
    "a bank's services to a firm": (
        [("loan_interest", "firm", "bank", 30), ("intermediate_consumption", "firm", "bank", 20)],
        {("firm", "deposits"): -50, ("bank", "deposits"): 50},
        {},
    ),
}


@pytest.mark.parametrize(("posts", "changed", "accounts"), RECIPES.values(), ids=RECIPES)
def test_a_recipe_moves_its_stocks_and_counts_as_in_the_sna(base, posts, changed, accounts):
    ledger, agents = economy(getattr(sfc.Chart, base)())
    before = stocks(ledger, agents)
    for kind, agent, counterparty, amount in posts:
        ledger.post(kind, getattr(agents, agent), counterparty and getattr(agents, counterparty), amount)
    ledger.close_period()
    assert changes(ledger, agents, before) == changed
    assert accounts_of(ledger.books()) == accounts


def test_the_manuals_sale_from_stock(base, tmp_path):
    (text,) = [block for block in blocks("chart.md", "toml") if "sale_from_stock" in block]
    (tmp_path / "shop.toml").write_text(text.replace('"standard"', f'"{base}"'))
    ledger, agents = economy(sfc.Chart.from_toml(tmp_path / "shop.toml"))
    before = stocks(ledger, agents)
    ledger.post("inventory_change", agents.firm, None, 80)
    ledger.post("sale_from_stock", agents.firm, agents.ann, 50)
    ledger.close_period()
    changed = {("firm", "inventories"): 30, ("firm", "deposits"): 50, ("ann", "deposits"): -50}
    assert changes(ledger, agents, before) == changed
    assert accounts_of(ledger.books()) == {
        "consumption": 50,
        "inventory_change": 30,
        "gdp": 80,
        "operating_surplus": 80,
    }


def test_one_kind_sells_an_existing_asset_only_where_it_has_no_positions():
    ledger, agents = economy(sfc.Chart.standard().extend(kinds={"old_asset": OLD_ASSET}))
    ledger.post("old_asset", agents.firm, agents.ann, 200)
    ledger.close_period()
    assert ledger.balance([agents.ann, agents.firm], "fixed_capital").tolist() == [300, 700]
    assert accounts_of(ledger.books()) == {}
    with pytest.raises(sfc.ChartError, match="a kind of its own"):
        sfc.Chart.banking().extend(kinds={"old_asset": OLD_ASSET})


def test_a_gain_a_sale_at_the_new_price_and_an_inheritance_add_nothing_to_gdp(base):
    ledger, agents = economy(getattr(sfc.Chart, base)())
    ledger.revalue("fixed_capital_revaluation", agents.ann, None, by=1.2)
    ledger.post("investment", agents.firm, agents.ann, 600, ref=7, quantity=1)
    ledger.post("investment", agents.ann, agents.ann, -600)
    ledger.retire(agents.ann, heir=agents.state)
    ledger.close_period()
    assert ledger.net_worth([agents.firm, agents.state]).tolist() == [1500, 2600]
    assert accounts_of(ledger.books()) == {}


def test_the_page_on_national_accounts_gives_the_snas_figures(base):
    names = {}
    for block in blocks("national-accounts.md", "python"):
        exec(block.replace("Chart.standard()", f"Chart.{base}()"), names)
    books = names["ledger"].books()
    assert books.chart == getattr(sfc.Chart, base)()
    assert [accounts_of(books, period) for period in range(1, books.periods)] == [
        {"government_consumption": 50, "gdp": 50, "wages": 40, "operating_surplus": 10},
        {"consumption": 120, "net_exports": -100, "gdp": 20, "production_taxes": 20},
        {"consumption": 40, "gdp": 40, "wages": 25, "operating_surplus": 15},
        {},
        {"consumption": 12, "gdp": 12, "operating_surplus": 12},
    ]
    government = books.gdp_by("sector", 1).loc["government"]
    assert (government.value_added, government.operating_surplus) == (40, 0)
    assert books.gdp_by("sector", 4).investment[["households", "firms"]].tolist() == [-200, 200]
    assert books.audit().ok
