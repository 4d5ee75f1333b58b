"""The steps of .ci/readers. `write` makes a run here, and each other step reads it without the library."""

import json
import sys
from decimal import Decimal
from pathlib import Path

RUN, EXPORT = Path("runs/tiny"), "export.duckdb"
TABLES = {  # and the query that gives each one's rows
    "journal": "from stored_journal",
    "balances": "from stored_balances",
    "totals": "from stored_totals",
    "flows": "from stored_flows",
    "agents": "select period, a.* from stored_agents a join stored_entries using (agent)",
    "retirements": "from stored_retirements",
    "positions": "from stored_positions",
    "banks": "from stored_banks",
    "series/survey": "from survey",
}


def write():
    """A run with NULLs, every type of column, and refs that leap by more than 32 bits."""
    import numpy as np

    import sfc_ledger as sfc

    random = np.random.default_rng(1)
    with sfc.Ledger(sfc.Chart.banking(), RUN) as ledger:
        bank = ledger.add_agent("banks", attributes={"size": 0.25})
        firm = ledger.add_agents("firms", 1, names=["Śląsk"])[0]
        people = ledger.add_agents("households", 3_000, attributes={"size": random.random(3_000)})
        ledger.add_agent("central_bank")
        ledger.set_bank("deposits", [firm, *people], bank)
        for period in range(3):
            ledger.post("loan", firm, bank, "123456789.012345")
            ledger.post("wages", firm, people, random.random(3_000) * 90, ref=random.integers(-(2**52), 2**52, 3_000))
            ledger.post("consumption", people, firm, ledger.balance(people, "deposits") / 2, quantity=1.5)
            others = random.integers(2, 3_000, 500)
            ledger.post("transfer", people[others], people[others[::-1]], 0.000001)
            ledger.record("survey", {"count": [2**40, -period], "open": [True, False], "mood": ["high", None]})
            if period == 2:
                ledger.retire(people[:2], people[2])
            ledger.close_period()
            ledger.commit()
    books = ledger.books()
    sfc.export(books, f"duckdb:///{EXPORT}")
    tables = {table: books.arrow(query).to_pylist() for table, query in TABLES.items()}
    views = {view: books.arrow(f"from {view}").to_pylist() for view in books.views().view}
    Path("expected.json").write_text(json.dumps(tables, default=str))
    Path("views.json").write_text(json.dumps(views, default=str))


def files_of(table):
    listed = json.loads((RUN / "manifest.json").read_text())["files"]
    return [str(RUN / file["path"]) for file in listed if file["path"].startswith(table + "/")]


def fetch(connection, query):
    names = [column[0] for column in connection.execute(query).description]
    return [dict(zip(names, row, strict=True)) for row in connection.fetchall()]


def by_duckdb(table):
    import duckdb

    return fetch(duckdb.connect(), f"from read_parquet({files_of(table)})")


def by_pyarrow(table):
    import pyarrow.parquet as pq

    return [row for file in files_of(table) for row in pq.read_table(file).to_pylist()]


def by_fastparquet(table):
    import pandas as pd

    frame = pd.concat(pd.read_parquet(file, "fastparquet") for file in files_of(table))
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def by_r(table):
    return json.loads(Path(f"r-{Path(table).name}.json").read_text())


def plain(column, value, floats):
    """A value as text. Where a reader gives money as floats, they must round to the very amounts."""
    if floats and value is not None and column in ("amount", "quantity", "balance", "total"):
        return str(Decimal(value).quantize(Decimal("0.000001")) + 0)
    is_whole = isinstance(value, bool) or (
        isinstance(value, float) and value.is_integer()
    )  # pandas makes floats of both
    return str(int(value) if is_whole else value)


def compare(place, found, expected, floats=False):
    def texts(rows):
        return sorted(sorted((name, plain(name, value, floats)) for name, value in row.items()) for row in rows)

    if len(found) != len(expected):
        sys.exit(f"{place}: {len(found):,} rows, and not {len(expected):,}")
    for one, other in zip(texts(found), texts(expected), strict=True):
        if one != other:
            sys.exit(f"{place}: read {dict(one)}, and not {dict(other)}")


def check_export():
    import duckdb

    connection = duckdb.connect(EXPORT, read_only=True)
    for view, rows in json.loads(Path("views.json").read_text()).items():
        compare(f"the export's {view}", fetch(connection, f"from {view}"), rows)


def check_folder(reader):
    read = {"duckdb": by_duckdb, "pyarrow": by_pyarrow, "fastparquet": by_fastparquet, "r": by_r}[reader]
    for table, rows in json.loads(Path("expected.json").read_text()).items():
        assert rows, table
        compare(f"{table}, by {reader}", read(table), rows, floats=reader in ("fastparquet", "r"))


for step in sys.argv[1:]:
    if step in ("write", "export"):
        write() if step == "write" else check_export()
    else:
        check_folder(step)
    print(f"{step}: right")
