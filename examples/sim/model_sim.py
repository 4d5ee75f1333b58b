"""Model SIM (Godley and Lavoie, Monetary Economics, chapter 3): government money is the only asset."""

from argparse import ArgumentParser
from pathlib import Path

import sfc_ledger as sfc

ALPHA1, ALPHA2 = 0.6, 0.4  # propensities to consume out of income and out of wealth
THETA, G = 0.2, 20  # tax rate and government purchases


def run(folder: str | Path | None = None) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        households, firms, government = map(ledger.add_agent, chart.sectors)
        ledger.close_period()  # period 0 is the opening state: nobody has anything
        for _ in range(100):
            wealth = ledger.balance(households, "cash")
            output = (G + ALPHA2 * wealth) / (1 - ALPHA1 * (1 - THETA))  # solves Y = C + G
            ledger.post("government_purchases", government, firms, G)
            ledger.post("consumption", households, firms, ALPHA1 * (1 - THETA) * output + ALPHA2 * wealth)
            ledger.post("wages", firms, households, ledger.balance(firms, "sales"))
            ledger.post("taxes", households, government, THETA * ledger.balance(households, "wage_income"))
            ledger.close_period()
    return ledger.books()


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print(books.sql("select period, consumption, gdp from gdp where period in (1, 2, 5, 10, 100)"), end="\n\n")
    print(books.transactions_flow_matrix(2), books.balance_sheet_matrix(2), books.audit(), sep="\n\n")
