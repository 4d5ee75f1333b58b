"""Model PC (Godley and Lavoie, Monetary Economics, chapter 4): households choose between cash and bills."""

from argparse import ArgumentParser
from pathlib import Path

import sfc_ledger as sfc

ALPHA1, ALPHA2 = 0.6, 0.4  # propensities to consume out of income and out of wealth
THETA, G = 0.2, 20  # tax rate and government purchases
LAMBDA0, LAMBDA1, LAMBDA2 = 0.635, 5, 0.01  # demand for bills: its base, and its response to the rate and to income

HOUSEHOLDS, FIRMS, GOVERNMENT, CENTRAL_BANK = range(4)  # ids count from 0, in the order that agents are added


def bill_rate(period: int) -> float:
    return 0.025 if period < 61 else 0.035


def step(ledger: sfc.Ledger) -> None:
    wealth = ledger.net_worth(HOUSEHOLDS)
    holders = [HOUSEHOLDS, CENTRAL_BANK]
    ledger.post("bill_interest", GOVERNMENT, holders, bill_rate(ledger.period - 1) * ledger.balance(holders, "bills"))
    ledger.post("central_bank_profit", CENTRAL_BANK, GOVERNMENT, ledger.net_income(CENTRAL_BANK))

    # Consumption depends on income, and income on consumption. This solves the two together.
    spent = ALPHA1 * (1 - THETA)
    consumption = (spent * (G + ledger.balance(HOUSEHOLDS, "interest_income")) + ALPHA2 * wealth) / (1 - spent)
    ledger.post("government_purchases", GOVERNMENT, FIRMS, G)
    ledger.post("wages", FIRMS, HOUSEHOLDS, G + consumption)
    ledger.post("taxes", HOUSEHOLDS, GOVERNMENT, THETA * ledger.net_income(HOUSEHOLDS))
    disposable_income = ledger.net_income(HOUSEHOLDS)
    ledger.post("consumption", HOUSEHOLDS, FIRMS, consumption)

    wanted = (LAMBDA0 + LAMBDA1 * bill_rate(ledger.period)) * ledger.net_worth(HOUSEHOLDS) - LAMBDA2 * disposable_income
    ledger.post("bill_purchase", HOUSEHOLDS, GOVERNMENT, wanted - ledger.balance(HOUSEHOLDS, "bills"))
    ledger.post("bill_purchase", CENTRAL_BANK, GOVERNMENT, -ledger.balance(GOVERNMENT, "cash"))  # it takes the rest
    ledger.record("model", {"bill_rate": bill_rate(ledger.period)})


def run(folder: str | Path | None = None) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        for sector in chart.sectors:
            ledger.add_agent(sector)
        ledger.close_period()  # period 0 is the opening state: nobody has anything
        for _ in range(100):
            step(ledger)
            ledger.close_period()
    return ledger.books()


PORTFOLIO = """
select period, bill_rate, gdp, sum(balance) filter (where account = 'bills') / sum(balance) as share_in_bills
from balance_sheet join gdp using (period) join model using (period)
where sector = 'households' and period in (60, 61, 62, 70, 100)
group by all order by period
"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print("The bill rate rises in period 61: households move into bills, and the interest raises income.")
    print(books.sql(PORTFOLIO).to_string(index=False), end="\n\n")
    print(books.transactions_flow_matrix(61), books.balance_sheet_matrix(61), books.audit(), sep="\n\n")
