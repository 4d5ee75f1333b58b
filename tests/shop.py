"""A small economy with every type of account, for tests to share."""

import numpy as np

import sfc_ledger as sfc


def side(debit, credit, sector=None):
    return {"debit": debit, "credit": credit, "sector": sector}


def chart(decimals=6):
    return sfc.Chart(
        decimals=decimals,
        sectors=["households", "firms", "bank", "abroad"],
        foreign=["abroad"],
        accounts={
            "money": {"type": "financial", "overdraft": ["bank", "abroad"]},
            "loans": {"type": "financial"},
            "goods": {"type": "real", "role": "inventories"},
            "machines": {"type": "real", "role": "fixed_capital"},
            "sales": {"type": "income", "role": "output"},
            "stock_change": {"type": "income", "role": "output"},
            "wage_income": {"type": "income"},
            "consumption": {"type": "expense", "role": "consumption"},
            "wages": {"type": "expense", "role": "wages"},
            "depreciation": {"type": "expense", "role": "depreciation"},
            "gains": {"type": "revaluation"},
            "opening_worth": {"type": "net_worth"},
        },
        kinds={
            "opening": {"agent": side("machines", "opening_worth")},
            "loan": {
                "agent": side("money", "loans"),
                "counterparty": side("loans", "money", "bank"),
            },
            "wages": {
                "agent": side("wages", "money", "firms"),
                "counterparty": side("money", "wage_income", "households"),
            },
            "production": {"agent": side("goods", "stock_change", "firms")},
            "release": {"agent": side("stock_change", "goods", "firms")},
            "purchase": {
                "agent": side("consumption", "money"),
                "counterparty": side("money", "sales", ["firms", "abroad"]),
            },
            "investment": {"agent": side("machines", "money"), "counterparty": side("money", "sales")},
            "wear": {"agent": side("depreciation", "machines")},
            "price_rise": {"agent": side("machines", "gains")},
        },
    )


def populate(ledger):
    """Firms 0 to 2, households 3 to 8, the bank 9 and the rest of the world 10."""
    firms = ledger.add_agents(
        "firms", 3, names=["Ada & Co", "O'Brien", "Zoë"], attributes={"size": ["big", "small", "small"]}
    )
    people = ledger.add_agents("households", 6)
    return firms, people, ledger.add_agent("bank"), ledger.add_agent("abroad")


def month(ledger):
    """Wages 60; consumption 48, of which 6 is imported; investment 9; inventories +15; exports 4: GDP 70."""
    firms, people = ledger.agents("firms"), ledger.agents("households")
    (bank,), (abroad,) = ledger.agents("bank"), ledger.agents("abroad")
    own_firms, own_people = ledger.local(firms), ledger.local(people)
    if ledger.period == 0:
        ledger.post("opening", own_firms, None, 100, quantity=10)
    ledger.post("loan", own_firms, bank, 25)
    ledger.settle()
    paid_here = people[ledger.owns(firms[people % 3])]
    ledger.post("wages", firms[paid_here % 3], paid_here, 10, ref=paid_here)
    ledger.post("production", own_firms, None, 20)
    ledger.post("release", own_firms, None, 15)
    ledger.settle()
    ledger.post("purchase", own_people, firms[(own_people + 1) % 3], 7)
    ledger.post("purchase", own_people, abroad, 1)
    ledger.post("purchase", ledger.local(np.array([abroad])), firms[0], 4)
    ledger.post("investment", own_firms, firms[(own_firms + 1) % 3], 3)
    ledger.post("wear", own_firms, None, 2)
    ledger.post("price_rise", own_firms, None, 0.5)
    ledger.close_period()


def run(path=None, months=3, **options):
    with sfc.Ledger(chart(), path, **options) as ledger:
        populate(ledger)
        for _ in range(months):
            month(ledger)
    return ledger.books()
