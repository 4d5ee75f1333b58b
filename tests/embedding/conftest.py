from types import SimpleNamespace

import pytest

import sfc_ledger as sfc

STOCK_SALE = {
    "agent": {"pairs": [{"debit": "deposits", "credit": "sales"}, {"debit": "stockbuilding", "credit": "inventories"}]},
    "counterparty": {"debit": "consumption", "credit": "deposits"},
}


@pytest.fixture
def town():
    """Make a ledger in memory on the standard chart, with two households, a firm and a bank."""

    def make(decimals=6):
        ledger = sfc.Ledger(sfc.Chart.standard().extend(decimals=decimals, kinds={"stock_sale": STOCK_SALE}))
        sectors = {"ann": "households", "bob": "households", "firm": "firms", "bank": "banks"}
        return ledger, SimpleNamespace(
            **{name: ledger.add_agent(sector, name=name) for name, sector in sectors.items()}
        )

    return make
