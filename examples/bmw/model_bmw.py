"""Model BMW (Godley and Lavoie, Monetary Economics, chapter 7): bank loans finance fixed capital."""

from argparse import ArgumentParser
from pathlib import Path

import sfc_ledger as sfc

ALPHA1, ALPHA2 = 0.75, 0.1  # propensities to consume out of income and out of wealth
DELTA, GAMMA, KAPPA = 0.1, 0.15, 1  # depreciation rate, speed of adjustment, target ratio of capital to output
RATE = 0.04  # on loans and on deposits

HOUSEHOLDS, FIRMS, BANKS = range(3)  # ids count from 0, in the order that agents are added


def autonomous_consumption(period: int) -> float:
    return 25 if period < 16 else 28


def open_books(ledger: sfc.Ledger) -> None:
    ledger.post("opening_capital", FIRMS, None, 200)
    ledger.post("opening_loans", FIRMS, BANKS, 200)
    ledger.post("opening_deposits", HOUSEHOLDS, BANKS, 200)


def step(ledger: sfc.Ledger, last_output: float) -> float:
    """Post one period. Returns its output, on which firms base the next period's target for capital."""
    capital, wealth = ledger.balance(FIRMS, "fixed_capital"), ledger.balance(HOUSEHOLDS, "deposits")
    ledger.post("loan_interest", FIRMS, BANKS, RATE * -ledger.balance(FIRMS, "loans"))
    ledger.post("deposit_interest", BANKS, HOUSEHOLDS, RATE * wealth)
    ledger.post("depreciation", FIRMS, None, DELTA * capital)
    ledger.post("investment", FIRMS, FIRMS, DELTA * capital + GAMMA * (KAPPA * last_output - capital))

    # Firms pay out as wages whatever they earn, so all that households spend comes back to them as income.
    other_income = ledger.net_income(FIRMS) + ledger.net_income(HOUSEHOLDS)
    consumption = (autonomous_consumption(ledger.period) + ALPHA1 * other_income + ALPHA2 * wealth) / (1 - ALPHA1)
    ledger.post("consumption", HOUSEHOLDS, FIRMS, consumption)
    ledger.post("wages", FIRMS, HOUSEHOLDS, ledger.net_income(FIRMS))
    ledger.post("loan", FIRMS, BANKS, -ledger.balance(FIRMS, "deposits"))  # a negative loan is a repayment
    return float(ledger.balance(FIRMS, "sales"))


def run(folder: str | Path | None = None) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        for sector in chart.sectors:
            ledger.add_agent(sector)
        open_books(ledger)
        ledger.close_period()
        output = 200.0
        for _ in range(100):
            output = step(ledger, output)
            ledger.close_period()
    return ledger.books()


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print("Households spend 3 more from period 16. Firms borrow to invest, and the loans create the deposits.")
    series = "select period, consumption, investment, gdp from gdp where period in (15, 16, 17, 20, 30, 100)"
    print(books.sql(series).to_string(index=False), end="\n\n")
    print(books.transactions_flow_matrix(17), books.balance_sheet_matrix(17), books.audit(), sep="\n\n")
