"""Alter a run's files as a faulty disk, a bug or a forger would. Only the documented format is relied on."""

import hashlib
import json
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow.parquet as pq

MILLIONTH = Decimal("0.000001")


def files_of(folder, table):
    manifest = json.loads(Path(folder, "manifest.json").read_text())
    return [Path(folder, file["path"]) for file in manifest["files"] if file["path"].rpartition("/")[0] == table]


def tamper(folder, table, statement, *, period=None, rehash=True):
    """Run an UPDATE, DELETE or INSERT on each file of a table ("journal", "balances", "series/NAME"…), named `t`.

    With `period`, only the files that cover it are opened. Returns the number of rows that were changed.
    """
    manifest_file = Path(folder, "manifest.json")
    manifest, changed = json.loads(manifest_file.read_text()), 0
    for entry in manifest["files"]:
        covers = period is None or entry["first_period"] <= period <= entry["last_period"]
        if entry["path"].rpartition("/")[0] == table and covers:
            path = Path(folder, entry["path"])
            with duckdb.connect() as database:
                database.register("original", pq.ParquetFile(path).read())
                database.execute("create table t as from original")
                ((count,),) = database.execute(statement).fetchall()
                rows = database.sql("from t").to_arrow_table()
            if count:
                pq.write_table(rows, path, store_decimal_as_integer=True)
                data = path.read_bytes()
                entry |= {"rows": rows.num_rows, "bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
            changed += count
    assert changed, f"nothing was changed by: {statement}"
    if rehash:
        manifest_file.write_text(json.dumps(manifest))
    return changed
