"""Time one question to a run that has just been opened, and has never been asked it. Prints seconds.

Usage: python reading.py QUESTION FOLDER
"""

import sys
import time
from collections.abc import Callable

import sfc_ledger as sfc

QUESTIONS: dict[str, Callable[[sfc.Books], object]] = {
    "gdp": lambda books: books.sql("select * from gdp"),
    "matrix": lambda books: books.transactions_flow_matrix(books.periods // 2),
    "who_to_whom": lambda books: books.who_to_whom(books.periods // 2),
    "firm": lambda books: (books.balance_sheet(agent=5231), books.income_statement(None, agent=5231)),
}

if __name__ == "__main__":
    opened = sfc.open(sys.argv[2])
    opened.sql("select 1")  # builds the views, and loads pandas
    start = time.perf_counter()
    QUESTIONS[sys.argv[1]](opened)
    print(time.perf_counter() - start)
