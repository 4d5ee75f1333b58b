"""The export of a run with currencies has its valued views and its audits, on PostgreSQL and in a DuckDB file."""

import duckdb
import psycopg
import two_currencies
from export.test_exported_region import in_order

import sfc_ledger as sfc


def test_every_view_is_the_same_in_both_exports(database, tmp_path):
    world = two_currencies.run(tmp_path / "world")
    readings = {
        "world": world,
        "world_country_uk_in_chf": world.valued_in("CHF").region(country="UK"),
        "world_only_chf": world.only("CHF"),
    }
    for schema, books in readings.items():
        assert sfc.export(books, database.url) == sfc.export(books, f"duckdb:///{tmp_path}/{schema}.duckdb") == {}
        listed = books.views()
        views = listed["view"] if books is world else listed[listed["group"] != "audits"]["view"]
        with psycopg.connect(database.url) as server, duckdb.connect(tmp_path / f"{schema}.duckdb") as file:
            for view in views:
                expected = in_order(tuple(row.values()) for row in books.arrow(f"from {view}").to_pylist())
                assert in_order(server.execute(f"select * from {schema}.{view}").fetchall()) == expected, view
                assert in_order(file.execute(f"from {view}").fetchall()) == expected, view
    assert database.sql("select gdp from world.gdp") == [(344,), (30,)]

    database.sql("update world.stored_journal set currency = 'GBP' where kind = 'loan_interest'")
    assert database.sql("select distinct currency from world.audit_balances order by 1") == [("CHF",), ("GBP",)]
