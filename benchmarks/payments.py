"""The same random payments in this ledger and in its peers. Prints payments a second.

Usage: python payments.py CONTENDER FOLDER. Each contender's set-up is left out of its time, and its saving is not.
Imports are local, since the peers live in an environment of their own.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

AGENTS = 100_000
PER_PERIOD = 100_000
OPENING = 1_000_000
FEW_AGENTS, SINGLE_PAYMENTS = 1_000, 200_000

Work = Callable[[], int]  # does the timed part, and returns the number of payments


def draw(count: int, agents: int, seed: int = 0) -> tuple[Any, Any, Any]:
    random = np.random.default_rng(seed)
    payers = random.integers(0, agents, count)
    return payers, (payers + random.integers(1, agents, count)) % agents, random.uniform(0, 100, count)


def single_payments() -> list[tuple[int, int, float]]:
    return list(zip(*(column.tolist() for column in draw(SINGLE_PAYMENTS, FEW_AGENTS)), strict=True))


def funded_ledger(folder: Path, agents: int, comm: Any = None) -> Any:
    import sfc_ledger as sfc

    ledger = sfc.Ledger(sfc.Chart.from_toml(Path(__file__).with_suffix(".toml")), folder / "run", comm=comm)
    households = ledger.add_agents("households", agents)
    ledger.post("payment", ledger.local(households), ledger.add_agent("bank"), -OPENING)
    ledger.close_period()
    ledger.commit()
    return ledger


def ledger_arrays(folder: Path) -> Work:
    ledger, periods = funded_ledger(folder, AGENTS), [draw(PER_PERIOD, AGENTS, seed) for seed in range(100)]

    def work() -> int:
        with ledger:
            for payers, payees, amounts in periods:
                ledger.post("payment", payers, payees, amounts)
                ledger.close_period()
        return len(periods) * PER_PERIOD

    return work


def sqlite(folder: Path) -> Work:
    """Integers only, no index, a write-ahead log, and one transaction for each period. It checks nothing."""
    import sqlite3

    database = sqlite3.connect(folder / "postings.db")
    database.executescript(
        "pragma journal_mode = wal; pragma synchronous = normal;"
        "create table postings (period integer, agent integer, account integer, amount integer)"
    )
    periods = [draw(PER_PERIOD, AGENTS, seed) for seed in range(5)]

    def postings(period: int, payers: Any, payees: Any, amounts: Any) -> Iterator[Iterator[tuple[int, ...]]]:
        units = np.rint(amounts * 1e6).astype(np.int64)
        for agents, account, signed in (
            (payers, 1, units),
            (payers, 0, -units),
            (payees, 0, units),
            (payees, 2, -units),
        ):
            yield zip([period] * len(units), agents.tolist(), [account] * len(units), signed.tolist(), strict=True)

    def work() -> int:
        for period, payments in enumerate(periods):
            with database:
                for rows in postings(period, *payments):
                    database.executemany("insert into postings values (?, ?, ?, ?)", rows)
        database.close()
        return len(periods) * PER_PERIOD

    return work


def ledger_single(folder: Path) -> Work:
    ledger, payments = funded_ledger(folder, FEW_AGENTS), single_payments()

    def work() -> int:
        with ledger:
            for payer, payee, amount in payments:
                if ledger.balance(payer, "money") >= amount:
                    ledger.post("payment", payer, payee, amount)
        return len(payments)

    return work


def abcfinance(_folder: Path) -> Work:
    """One ledger for each agent, in memory, with money as an asset account so that overdrafts are checked."""
    from abcFinance import Ledger

    books, payments = [Ledger() for _ in range(FEW_AGENTS)], single_payments()
    for book in books:
        book.make_asset_accounts(["money"])
        book.make_flow_accounts(["spending", "receipts"])
        book.book(debit=[("money", OPENING)], credit=[("equity", OPENING)])

    def work() -> int:
        for payer, payee, amount in payments:
            if books[payer]["money"].get_balance()[1] >= amount:
                books[payer].book(debit=[("spending", amount)], credit=[("money", amount)])
                books[payee].book(debit=[("money", amount)], credit=[("receipts", amount)])
        return len(payments)

    return work


def sfctools(_folder: Path) -> Work:
    """Balance sheets alone, in memory: no income statements and no flow matrix, which would slow it."""
    from sfctools import AST, EQT, Agent

    sheets, payments = [Agent(bal_items=["money", "worth"]).balance_sheet for _ in range(FEW_AGENTS)], single_payments()

    def change(sheet: Any, amount: float) -> None:
        with sheet.modify:
            sheet.change_item("money", AST, amount)
            sheet.change_item("worth", EQT, amount)

    for sheet in sheets:
        change(sheet, OPENING)

    def work() -> int:
        for payer, payee, amount in payments:
            if sheets[payer].get_balance("money", AST) >= amount:
                change(sheets[payer], -amount)
                change(sheets[payee], amount)
        return len(payments)

    return work


if __name__ == "__main__":
    contenders = (ledger_arrays, sqlite, ledger_single, abcfinance, sfctools)
    timed = {contender.__name__: contender for contender in contenders}[sys.argv[1]](Path(sys.argv[2]))
    start = time.perf_counter()
    print(timed() / (time.perf_counter() - start))
