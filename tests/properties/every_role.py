"""Random charts seldom bring a given role together with a foreign party, so one chart here has them all."""

import random

from properties.stories import tell
from shop import side

import sfc_ledger as sfc

ROLES = {
    "expense": ["intermediate", "consumption", "government_consumption", "depreciation", "wages", "production_taxes"],
    "real": ["fixed_capital", "inventories"],
    "income": ["output"],
}


def chart():
    accounts = {role: {"type": kind, "role": role, "overdraft": True} for kind in ROLES for role in ROLES[kind]}
    plain = {"money": "financial", "bonds": "financial", "earnings": "income", "gains": "revaluation"}
    accounts |= {name: {"type": kind} for name, kind in (plain | {"endowment": "net_worth"}).items()}
    sales = ["intermediate", "consumption", "government_consumption", "fixed_capital", "inventories"]
    kinds = {f"buy {use}": {"agent": side(use, "money"), "counterparty": side("money", "output")} for use in sales}
    kinds |= {
        f"pay {cost}": {"agent": side(cost, "money"), "counterparty": side("money", "earnings")}
        for cost in ("wages", "production_taxes")
    }
    kinds |= {f"revalue {asset}": {"agent": side(asset, "gains")} for asset in ROLES["real"]}
    kinds |= {
        "wear": {"agent": side("depreciation", "fixed_capital")},
        "the 'opening'": {"agent": side("money", "endowment"), "counterparty": side("endowment", "money")},
        "lend": {"agent": side("bonds", "money"), "counterparty": side("money", "bonds")},
        "default": {"agent": side("bonds", "gains"), "counterparty": side("gains", "bonds")},
    }
    return sfc.Chart(sectors=["homes", "firms", "abroad"], foreign=["abroad"], accounts=accounts, kinds=kinds)


def posts(chart, agents, draw):
    for name, kind in chart.kinds.items():
        others = agents if kind.counterparty else [None]
        rows = [(agent, other, draw.uniform(-1e6, 1e7), None, None) for agent in agents for other in others]
        yield "post", name, rows, "lists"


def story():
    economy, draw = chart(), random.Random(0)
    steps = [("add_agents", "homes", 2), ("add_agents", "firms", 1), ("add_agents", "abroad", 1)]
    steps += [*posts(economy, [0, 1, 2, 3], draw), ("close_period",), ("close_period",), ("add_agents", "firms", 1)]
    steps += [*posts(economy, [1, 3, 4], draw), ("retire", [1], 3), ("close_period",), *posts(economy, [0, 3], draw)]
    return tell(economy, steps)
