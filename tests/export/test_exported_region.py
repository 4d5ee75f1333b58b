"""The export of a region's books has that region's views, on PostgreSQL and in a DuckDB file."""

import duckdb
import psycopg
import union

import sfc_ledger as sfc


def in_order(rows):
    return sorted(rows, key=lambda row: [(value is not None, value) for value in row])


def test_every_view_but_the_audits_is_the_regions_in_both_exports(database, tmp_path):
    world = union.run(tmp_path / "union", start=2020)
    germany = world.region(country="DE")
    assert sfc.export(world, database.url) == sfc.export(germany, database.url) == {}
    assert sfc.export(germany, f"duckdb:///{tmp_path}/germany.duckdb") == {}

    listed = germany.views()
    views = sorted(listed[listed["group"] != "audits"]["view"])
    with psycopg.connect(database.url) as server, duckdb.connect(tmp_path / "germany.duckdb") as file:
        for connection, schema in ((server, "union_country_de"), (file, "main")):
            names = f"select table_name from information_schema.tables where table_schema = '{schema}'"
            assert sorted(name for (name,) in connection.execute(names).fetchall()) == views
            for view in views:
                expected = [tuple(row.values()) for row in germany.arrow(f"from {view}").to_pylist()]
                found = connection.execute(f"select * from {schema}.{view}").fetchall()
                assert in_order(found) == in_order(expected), view
    assert database.sql("select distinct gdp from union_country_de.gdp") == [(95,)]
    assert database.sql('select distinct gdp from "union".gdp') == [(165,)]
