"""Model DIS (Godley and Lavoie, Monetary Economics, chapter 9): bank loans finance inventories, held at unit cost."""

from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path

import sfc_ledger as sfc

ALPHA0, ALPHA1, ALPHA2 = 15, 0.8, 0.1  # real consumption: autonomous, out of expected income, out of wealth
BETA, EPSILON = 0.75, 0.75  # weight of the latest sales, and of the latest income, in expectations
GAMMA, PHI = 0.25, 0.25  # speed at which inventories adjust, and the mark-up
LOAN_RATE, DEPOSIT_RATE = 0.04, 0.02
WAGE = 0.86  # a worker makes one unit, so the wage is also the unit cost

HOUSEHOLDS, FIRMS, BANKS = range(3)  # ids count from 0, in the order that agents are added


@dataclass
class Outlook:
    """What one period hands to the next: its prices, and expectations in real terms. The stocks are in the ledger."""

    unit_cost: float
    price: float
    sales: float
    income: float


def inventory_ratio(period: int) -> float:
    return 0.15 if period < 16 else 0.25


def marked_up(unit_cost: float, last_unit_cost: float, ratio: float) -> float:
    return (1 + PHI) * ((1 - ratio) * unit_cost + ratio * (1 + LOAN_RATE) * last_unit_cost)


def open_books(ledger: sfc.Ledger) -> Outlook:
    """Start in the steady state."""
    ratio = inventory_ratio(0)
    price = marked_up(WAGE, WAGE, ratio)
    sales = ALPHA0 / (1 - ALPHA1 - ALPHA2 * ratio * WAGE / price)
    value = WAGE * ratio * sales
    ledger.post("opening_inventories", FIRMS, None, value, quantity=ratio * sales)
    ledger.post("opening_loans", FIRMS, BANKS, value)
    ledger.post("opening_deposits", HOUSEHOLDS, BANKS, value)
    return Outlook(WAGE, price, sales, income=sales)


def step(ledger: sfc.Ledger, last: Outlook, unit_cost: float) -> Outlook:
    ratio = inventory_ratio(ledger.period)
    price = marked_up(unit_cost, last.unit_cost, ratio)
    stock = ledger.balance(FIRMS, "inventories") / last.unit_cost
    real_wealth = ledger.balance(HOUSEHOLDS, "deposits") / last.price
    output = last.sales + GAMMA * (ratio * last.sales - stock)
    sold = ALPHA0 + ALPHA1 * last.income + ALPHA2 * real_wealth

    ledger.post("loan_interest", FIRMS, BANKS, LOAN_RATE * -ledger.balance(FIRMS, "loans"))
    ledger.post("deposit_interest", BANKS, HOUSEHOLDS, DEPOSIT_RATE * ledger.balance(HOUSEHOLDS, "deposits"))
    ledger.revalue("inventory_revaluation", FIRMS, None, by=unit_cost / last.unit_cost)
    ledger.post("wages", FIRMS, HOUSEHOLDS, unit_cost * output, quantity=output)
    ledger.post("consumption", HOUSEHOLDS, FIRMS, price * sold, quantity=sold)
    ledger.post("inventory_change", FIRMS, None, unit_cost * (output - sold), quantity=output - sold)

    # Firms pay out their holding gain with their profit, and so keep no net worth.
    ledger.post("firm_profits", FIRMS, HOUSEHOLDS, ledger.net_income(FIRMS) + ledger.balance(FIRMS, "holding_gains"))
    ledger.post("bank_profits", BANKS, HOUSEHOLDS, ledger.net_income(BANKS))
    ledger.post("loan", FIRMS, BANKS, -ledger.balance(FIRMS, "deposits"))  # a negative loan is a repayment

    income = sold + ledger.balance(HOUSEHOLDS, "deposits") / price - real_wealth  # real, after Haig and Simons
    ledger.record("model", {"price": price, "expected_sales": last.sales, "expected_income": last.income})
    return Outlook(
        unit_cost,
        price,
        sales=BETA * sold + (1 - BETA) * last.sales,
        income=EPSILON * income + (1 - EPSILON) * last.income,
    )


def run(folder: str | Path | None = None, *, later_wage: float = 0.9) -> sfc.Books:
    """Firms aim for larger inventories from period 16, and pay `later_wage` from period 41."""
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder) as ledger:
        for sector in chart.sectors:
            ledger.add_agent(sector)
        outlook = open_books(ledger)
        ledger.close_period()
        for _ in range(100):
            outlook = step(ledger, outlook, WAGE if ledger.period < 41 else later_wage)
            ledger.close_period()
    return ledger.books()


SERIES = """
select period, price, consumption, inventory_change, gdp
from gdp join model using (period)
where period in (15, 16, 17, 40, 41, 42, 100) order by period
"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder)
    print("Firms build inventories from period 16. Wages rise in period 41: a holding gain, which is no part of GDP.")
    print(books.sql(SERIES).to_string(index=False), end="\n\n")
    print(books.revaluation_matrix(41), books.transactions_flow_matrix(41), books.audit(), sep="\n\n")
