"""Four periods of a small economy with banks, industries and a trader, for the tests of reading to share."""

from shop import side

import sfc_ledger as sfc

CENTRE, NORTH, SOUTH, FARM, MILL, OLD_MILL, TRADER, ANN, BOB, STATE, ABROAD = range(11)


def chart():
    return sfc.Chart.banking().extend(
        accounts={"traded": {"type": "real", "role": "inventories"}},
        kinds={
            "wholesale": {"agent": side("traded", "deposits"), "counterparty": side("deposits", "sales")},
            "retail": {"agent": side("consumption", "deposits"), "counterparty": side("deposits", "traded")},
            "refund": {"agent": side("sales", "deposits"), "counterparty": side("deposits", "consumption")},
        },
    )


def populate(ledger):
    ledger.add_agent("central_bank")
    ledger.add_agents("banks", 2, names=["North", "South"])
    ledger.add_agents("firms", 4, attributes={"industry": ["farming", "milling", "milling", "milling"]})
    for sector, count in {"households": 2, "government": 1, "rest_of_world": 1}.items():
        ledger.add_agents(sector, count)
    ledger.set_bank("deposits", [FARM, TRADER, ANN, ABROAD], NORTH)
    ledger.set_bank("deposits", [MILL, OLD_MILL, BOB], SOUTH)
    ledger.set_bank("deposits", STATE, CENTRE)


def lend(ledger):
    ledger.post(
        "loan", [FARM, MILL, MILL, OLD_MILL], [NORTH, NORTH, SOUTH, SOUTH], [100, 200, 50, 40], terms={"due": 9}
    )
    ledger.post("loan", TRADER, SOUTH, 80, ref=7, terms={"rate": 0.5})
    ledger.post("opening_deposits", [ANN, BOB, STATE], [NORTH, SOUTH, CENTRE], 100)
    ledger.post("share_purchase", [ANN, BOB], [MILL, OLD_MILL], [10, 6], quantity=[5, 2])
    ledger.post("opening_fixed_capital", OLD_MILL, None, 30, quantity=3, ref=1999)


def trade(ledger):
    """Farming makes 49 and milling 81."""
    ledger.post("intermediate_consumption", [MILL, MILL, FARM], [FARM, ABROAD, OLD_MILL], [30, 4, 2])
    ledger.post("wholesale", TRADER, MILL, 60)
    ledger.post("retail", [ANN, BOB], TRADER, 25)
    ledger.post("consumption", [ANN, ABROAD, BOB], [FARM, FARM, ABROAD], [8, 9, 3])
    ledger.post("refund", FARM, ANN, 3)
    ledger.post("government_consumption", STATE, MILL, 7)
    ledger.post("investment", FARM, MILL, 12, quantity=1, ref=1)
    ledger.post("inventory_change", FARM, None, 5)
    ledger.post("depreciation", OLD_MILL, None, 1, ref=1999)
    ledger.post("wages", [FARM, MILL], [ANN, BOB], [20, 30])
    ledger.post("production_tax", MILL, STATE, 6)


def repay(ledger):
    ledger.post("loan_repayment", [FARM, MILL], NORTH, [100, 20])
    ledger.set_bank("deposits", ANN, SOUTH)


def merge(ledger):
    ledger.post("loan", FARM, NORTH, 15)
    ledger.retire(OLD_MILL, heir=MILL)


def run(path=None, after_period=lambda ledger: None):
    with sfc.Ledger(chart(), path) as ledger:
        populate(ledger)
        for step in (lend, trade, repay, merge):
            step(ledger)
            ledger.close_period()
            ledger.commit()
            after_period(ledger)
    return ledger.books()
