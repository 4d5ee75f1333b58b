"""Columns that DuckDB takes as they come, and PostgreSQL does not."""

import pytest
import shop

import sfc_ledger as sfc

SYSTEM = ["xmin", "xmax", "cmin", "cmax", "ctid", "tableoid"]


def books_with(series, views=None, attributes=None):
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        ledger.add_agents("firms", 1, attributes=attributes)
        for name, sql in (views or {}).items():
            ledger.add_view(name, sql)
        for _ in range(2):
            for name, columns in series.items():
                ledger.record(name, columns)
            ledger.close_period()
            ledger.commit()
    return ledger.books()


def assert_same(books, database, *views):
    for view in views:
        expected = books.arrow(f"from {view}")
        names = database.sql(
            "select column_name from information_schema.columns "
            f"where table_schema = 's' and table_name = '{view}' order by ordinal_position"
        )
        assert [name for (name,) in names] == expected.column_names, view
        rows = [tuple(row.values()) for row in expected.to_pylist()]
        assert sorted(database.sql(f"select * from s.{view}"), key=str) == sorted(rows, key=str) != [], view


def test_columns_may_have_the_names_of_system_columns(database):
    columns = {name: [place, 10 + place] for place, name in enumerate([*SYSTEM, "xmin_", "row"])}
    long_names = ["a" * 62 + ending for ending in "12"]
    views = {"spread": "select period, xmax - xmin as spread from bounds"}
    books = books_with(dict.fromkeys(["bounds", *long_names], columns), views, {"cmin": 0.5})
    for replace in (False, True):
        assert sfc.export(books, database.url, schema="s", replace=replace) == {}
    assert_same(books, database, "bounds", "spread", "agents", *long_names)


def test_a_series_may_be_wider_than_a_row(database):
    numbers = {f"x{number}": [number + 0.5, -number - 0.5] for number in range(1_200)}
    words = {f"w{number}": f"{number:023}" for number in range(400)}
    books = books_with({"numbers": numbers, "words": words}, {"ends": "select x0, x1199 from numbers"})
    assert sfc.export(books, database.url, schema="s") == {}
    assert_same(books, database, "numbers", "words", "ends")


def test_beyond_the_most_columns_of_a_view_the_export_says_where_the_rest_are(database):
    books = books_with({"wide": {f"x{number}": number for number in range(2_000)}})
    with pytest.warns(UserWarning, match='first 1,600 of its 2,001 columns.*"wide part 1" to "wide part 3"'):
        assert list(sfc.export(books, database.url, schema="s")) == ["wide"]
    assert database.sql("select x1598 from s.wide") == [(1_598,)] * 2
    assert database.sql('select x1999 from s."wide part 3"') == [(1_999,)] * 2


def test_the_case_of_a_name_matters_as_little_as_on_duckdb(database):
    views = {
        "bare": "-- Saving.\nSELECT period, Y, Y - C AS S FROM Macro; -- the end",
        "lower": """select y, "c", 'Y; "Y"' as "Text", $$"Y"$$ as dollars from "MACRO" /* it's "Y" */""",
        "chained": "with macro as (select s + 1 as Z from bare) select z from macro",
        "inner_first": "select y, (select Y from macro m where m.period = r.period) as nominal from real_terms r",
        "own_alias": 'select A from (select 1 as "A") t',
        "attribute": "select agent, region from agents where REGION is not null",
        "starred": "select * from macro where y > 0",
    }
    books = books_with({"macro": {"Y": 100, "C": 80}, "real_terms": {"y": 7}}, views, {"Region": "North"})
    assert sfc.export(books, database.url, schema="s") == {}
    assert_same(books, database, "macro", *views)
    assert database.sql("select nominal from s.inner_first") == [(100,)] * 2
    assert database.sql("select obj_description('s.bare'::regclass)")[0][0].startswith("Saving.")
