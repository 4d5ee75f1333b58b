"""Model LP (Godley and Lavoie, Monetary Economics, chapter 5): perpetual bonds, whose price brings capital gains."""

from argparse import ArgumentParser
from pathlib import Path

import sfc_ledger as sfc

ALPHA1, ALPHA2 = 0.8, 0.2  # propensities to consume out of expected income and out of wealth
THETA, G = 0.1938, 20  # tax rate and government purchases
LAMBDA20, LAMBDA22, LAMBDA23, LAMBDA24 = 0.44196, 1.1, 1, 0.03  # demand for bills
LAMBDA30, LAMBDA32, LAMBDA33, LAMBDA34 = 0.3997, 1, 1.1, 0.03  # demand for bonds

HOUSEHOLDS, FIRMS, GOVERNMENT, CENTRAL_BANK = range(4)  # ids count from 0, in the order that agents are added


def bill_rate(period: int) -> float:
    return 0.03 if period < 16 else 0.04


def bond_price(period: int) -> float:
    return 20 if period < 16 else 15


def open_books(ledger: sfc.Ledger) -> None:
    ledger.post("opening_cash", HOUSEHOLDS, CENTRAL_BANK, 20.124)
    ledger.post("opening_bills", [HOUSEHOLDS, CENTRAL_BANK], GOVERNMENT, [37.839, 20.124])
    ledger.post("opening_bonds", HOUSEHOLDS, GOVERNMENT, 1.892 * bond_price(0), quantity=1.892)


def step(ledger: sfc.Ledger, expected_income: float) -> float:
    """Post one period. Returns its disposable income, which households expect again in the next."""
    now, before = ledger.period, ledger.period - 1
    consumption = ALPHA1 * expected_income + ALPHA2 * ledger.net_worth(HOUSEHOLDS)
    bonds_held = ledger.balance(HOUSEHOLDS, "bonds") / bond_price(before)
    ledger.revalue("bond_revaluation", HOUSEHOLDS, GOVERNMENT, by=bond_price(now) / bond_price(before))
    expected_wealth = ledger.net_worth(HOUSEHOLDS) + expected_income - consumption

    holders = [HOUSEHOLDS, CENTRAL_BANK]
    ledger.post("bill_interest", GOVERNMENT, holders, bill_rate(before) * ledger.balance(holders, "bills"))
    ledger.post("bond_coupons", GOVERNMENT, HOUSEHOLDS, bonds_held)  # a bond pays 1 in each period
    ledger.post("central_bank_profit", CENTRAL_BANK, GOVERNMENT, ledger.net_income(CENTRAL_BANK))
    ledger.post("government_purchases", GOVERNMENT, FIRMS, G)
    ledger.post("wages", FIRMS, HOUSEHOLDS, G + consumption)
    ledger.post("taxes", HOUSEHOLDS, GOVERNMENT, THETA * ledger.net_income(HOUSEHOLDS))
    disposable_income = ledger.net_income(HOUSEHOLDS)
    ledger.post("consumption", HOUSEHOLDS, FIRMS, consumption)

    choose_portfolio(ledger, expected_wealth, expected_income)
    ledger.record("model", {"bond_price": bond_price(now), "expected_wealth": expected_wealth})
    return float(disposable_income)


def choose_portfolio(ledger: sfc.Ledger, wealth: float, income: float) -> None:
    """Households buy bills and bonds on their expectations, and cash takes up the errors."""
    rate, price = bill_rate(ledger.period), bond_price(ledger.period)
    bond_return = 1 / price  # they expect the price to stay
    bills = (LAMBDA20 + LAMBDA22 * rate - LAMBDA23 * bond_return) * wealth - LAMBDA24 * income
    bonds = (LAMBDA30 - LAMBDA32 * rate + LAMBDA33 * bond_return) * wealth - LAMBDA34 * income
    bought = bonds - ledger.balance(HOUSEHOLDS, "bonds")
    ledger.post("bond_purchase", HOUSEHOLDS, GOVERNMENT, bought, quantity=bought / price)
    ledger.post("bill_purchase", HOUSEHOLDS, GOVERNMENT, bills - ledger.balance(HOUSEHOLDS, "bills"))
    ledger.post("bill_purchase", CENTRAL_BANK, GOVERNMENT, -ledger.balance(GOVERNMENT, "cash"))  # it takes the rest


def run(folder: str | Path | None = None) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        for sector in chart.sectors:
            ledger.add_agent(sector)
        open_books(ledger)
        ledger.close_period()
        income = 95.803
        for _ in range(100):
            income = step(ledger, income)
            ledger.close_period()
    return ledger.books()


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print("The bond price falls from 20 to 15 in period 16. The loss is no transaction, but consumption feels it.")
    series = "select period, consumption, gdp from gdp where period in (15, 16, 17, 20, 30, 100)"
    print(books.sql(series).to_string(index=False), end="\n\n")
    print(books.revaluation_matrix(16), books.stock_flow(16), books.audit(), sep="\n\n")
