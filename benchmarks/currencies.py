"""Make the same payments in one currency or in ten, or time a question to the run. Prints seconds.

Usage: python currencies.py write FOLDER CURRENCIES TRANSACTIONS [HOUSEHOLDS]
       python currencies.py QUESTION FOLDER
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from countries import seconds_for

import sfc_ledger as sfc

COUNTRIES = 10

QUESTIONS: dict[str, Callable[[sfc.Books], object]] = {
    "gdp": lambda books: books.gdp(),
    "gdp_in_another": lambda books: books.valued_in("C1").gdp(),
    "region_gdp": lambda books: books.region(country=1).gdp(),
}


def write(folder: str, currency_count: int, transactions: int, households: int = 100_000) -> float:
    """Every household is paid by a firm, and buys from one. Each pays in its own currency, and one in ten abroad.

    With no currencies, the chart has none.
    """
    random, names = np.random.default_rng(1), [f"C{number}" for number in range(currency_count)]
    chart = sfc.Chart.standard().extend(accounts={"deposits": {"type": "financial"}}, currencies=names)
    firms_a_country = households // 10 // COUNTRIES
    home = np.arange(households) * COUNTRIES // households

    def partners() -> np.ndarray:
        country = np.where(random.random(households) < 0.1, random.integers(COUNTRIES, size=households), home)
        return np.asarray(country * firms_a_country + random.integers(firms_a_country, size=households))

    employers, shops, amounts = partners(), partners(), random.uniform(1, 100, households)
    start = time.perf_counter()
    with sfc.Ledger(chart, folder) as ledger:
        for sector, country in (("firms", np.repeat(range(COUNTRIES), firms_a_country)), ("households", home)):
            own = np.array(names)[country % currency_count] if names else None
            people = ledger.add_agents(sector, len(country), attributes={"country": country}, currency=own)
        for _ in range(transactions // (2 * households)):
            if names:
                ledger.set_rates({name: random.uniform(0.5, 2) for name in names[1:]})
            ledger.post("wages", employers, people, amounts)
            ledger.post("consumption", people, shops, 0.9 * amounts)
            ledger.close_period()
    return time.perf_counter() - start


if __name__ == "__main__":
    if sys.argv[1] == "write":
        print(write(sys.argv[2], *map(int, sys.argv[3:])))
    else:
        print(seconds_for(QUESTIONS[sys.argv[1]], sys.argv[2]))
