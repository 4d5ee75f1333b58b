"""Write the run of a monetary union, or time one question to one of its countries. Prints seconds.

Usage: python countries.py write FOLDER TRANSACTIONS
       python countries.py QUESTION FOLDER
"""

import sys
import time
from collections.abc import Callable

import numpy as np

import sfc_ledger as sfc

COUNTRIES = np.array(["DE", "ES", "FR", "IT", "NL"])
HOUSEHOLDS, FIRMS = 100_000, 10_000

QUESTIONS: dict[str, Callable[[sfc.Books], object]] = {
    "gdp": lambda books: books.region(country="DE").gdp(),
    "balance_of_payments": lambda books: books.region(country="DE").balance_of_payments(None),
    "world_gdp": lambda books: books.gdp(),
}


def write(folder: str, transactions: int) -> None:
    """In each period every household is paid by a firm, and buys from one. Both may be in any country."""
    random = np.random.default_rng(1)
    chart = sfc.Chart.standard().extend(accounts={"deposits": {"type": "financial"}})
    with sfc.Ledger(chart, folder) as ledger:
        people, firms = (
            ledger.add_agents(sector, count, attributes={"country": random.choice(COUNTRIES, count)})
            for sector, count in (("households", HOUSEHOLDS), ("firms", FIRMS))
        )
        for _ in range(transactions // (2 * HOUSEHOLDS)):
            ledger.post("wages", random.choice(firms, HOUSEHOLDS), people, random.uniform(1, 100, HOUSEHOLDS))
            ledger.post("consumption", people, random.choice(firms, HOUSEHOLDS), random.uniform(1, 100, HOUSEHOLDS))
            ledger.close_period()


def seconds_for(question: Callable[[sfc.Books], object], folder: str) -> float:
    books = sfc.open(folder)
    books.sql("select 1")  # loads pandas
    start = time.perf_counter()
    question(books)
    return time.perf_counter() - start


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(sys.argv[2], int(sys.argv[3]))
    else:
        print(seconds_for(QUESTIONS[sys.argv[1]], sys.argv[2]))
