"""`books.engine`, and the forms in which `books` gives a query's result."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shop
import sqlalchemy as sa
from tampering import files_of

import sfc_ledger as sfc

LARGE = Decimal("123456789012.345678")  # more digits than a float holds
ENDLESS = "select i from range(1000000000000) t (i)"


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    with sfc.Ledger(shop.chart(), tmp_path_factory.mktemp("engine") / "run") as ledger:
        firms, *_ = shop.populate(ledger)
        ledger.post("opening", firms[0], None, LARGE, ref=2**62 + 1)
        for _ in range(3):
            ledger.record("notes", {"pivot": 1.5, "window": "wide", "open": True})
            shop.month(ledger)
    return ledger.books()


def reflected(books, name):
    return sa.Table(name, sa.MetaData(), autoload_with=books.engine)


def rows(books, statement, parameters=None):
    with books.engine.connect() as connection:
        return connection.execute(statement, parameters).all()


def test_every_view_is_reflected_with_its_columns(books):
    metadata = sa.MetaData()
    metadata.reflect(books.engine, views=True)
    listed = books.views()
    assert {name: table.c.keys() for name, table in metadata.tables.items()} == dict(
        zip(listed["view"], listed["columns"], strict=True)
    )
    types = [str(column.type) for column in metadata.tables["journal"].c]
    assert types == ["INTEGER", "TEXT", "INTEGER", "INTEGER", "NUMERIC(18, 6)", "NUMERIC(18, 6)", "BIGINT"]
    with pytest.raises(sa.exc.NoSuchTableError):
        reflected(books, "jurnal")


def test_a_run_in_memory_shows_none_of_its_workings():
    books = shop.run()
    assert sa.inspect(books.engine).get_view_names() == sorted(books.views()["view"])


def test_core_selects_join_group_and_page(books):
    journal, agents = reflected(books, "journal"), reflected(books, "agents")
    paid = (
        sa.select(agents.c.name, sa.func.sum(journal.c.amount))
        .join_from(journal, agents, journal.c.agent == agents.c.agent)
        .where(journal.c.kind.in_(["wages", "wear"]), agents.c.name.ilike("%o%"))
        .group_by(agents.c.name)
        .order_by(agents.c.name)
    )
    assert rows(books, paid.offset(1)) == [("O'Brien", 66), ("Zoë", 66)]
    assert rows(books, paid.limit(1)) == [("Ada & Co", 66)]
    assert rows(books, paid.where(journal.c.agent.in_([]))) == []
    half = (journal.c.period // 2).label("half")
    assert rows(books, sa.select(half).group_by(half).order_by(half)) == [(0,), (1,)]


def test_columns_may_be_named_by_keywords(books):
    notes = reflected(books, "notes")
    assert rows(books, sa.select(notes).where(notes.c.open, notes.c.period == 2)) == [(2, 1.5, "wide", True)]


def test_money_is_exact_both_ways_and_through_casts(books):
    journal = reflected(books, "journal")
    amount = journal.c.amount
    query = sa.select(amount, sa.cast(amount, sa.Numeric), sa.cast(amount, sa.Float)).where(amount == LARGE)
    assert rows(books, query) == [(LARGE, LARGE, float(LARGE))]
    assert rows(books, sa.select(amount).where(amount == LARGE + Decimal("0.000001"))) == []
    assert rows(books, sa.select(sa.literal(1) / sa.literal(4))) == [(0.25,)]


def test_parameters_are_values_and_never_sql(books):
    query = sa.text("select agent from agents where name = :name and name not like '%?$1'")
    assert rows(books, query, {"name": "O'Brien"}) == [(1,)]
    assert rows(books, query, {"name": "' or true --"}) == []
    assert books.sql("select name from agents where agent = ?", [np.int64(1)])["name"].tolist() == ["O'Brien"]
    assert books.sql("select agent from agents where name = $n", {"n": "O'Brien"})["agent"].tolist() == [1]
    assert len(books.sql("from agents where agent in ?", [np.arange(4)])) == 4
    with pytest.raises(sfc.QueryError, match="list or a dict"):
        books.sql("from agents where name = ?", "O'Brien")


def test_pandas_reads_queries_tables_and_chunks(books):
    gdp = reflected(books, "gdp")
    for source in ("gdp", "select * from gdp", sa.select(gdp)):
        assert pd.read_sql(source, books.engine)["gdp"].tolist() == [70.0] * 3
    for query, params in [("?", (1,)), ("$p", {"p": 1})]:
        assert pd.read_sql(f"from gdp where period > {query}", books.engine, params=params)["period"].tolist() == [2]
    assert pd.read_sql("select max(amount) from journal", books.engine, coerce_float=False).iloc[0, 0] == LARGE
    assert [len(part) for part in pd.read_sql_table("agents", books.engine, chunksize=5)] == [5, 5, 1]


def test_a_result_larger_than_any_memory_streams(books):
    with books.engine.connect() as connection:
        first, second = connection.exec_driver_sql(ENDLESS), connection.exec_driver_sql("select 7")
        assert (first.fetchmany(2), second.scalar(), first.fetchone()) == ([(0,), (1,)], 7, (2,))
    assert len(next(pd.read_sql(ENDLESS, books.engine, chunksize=5000))) == 5000
    assert next(books.batches(ENDLESS, rows=3))["i"].to_pylist() == [0, 1, 2]


def test_exact_arrow_and_batches_keep_every_digit(books):
    query = "select amount, ref from journal where kind = ? order by amount desc"
    assert books.sql(query, ["opening"])["amount"].dtype == "float64"
    exact = books.sql(query, ["opening"], exact=True)
    assert (exact["amount"][0], exact["ref"][0], exact["ref"].isna().sum()) == (LARGE, 2**62 + 1, 3)
    table = books.arrow(query, ["opening"])
    assert table["amount"].to_pylist() == [LARGE, 100, 100, 100]
    assert pa.Table.from_batches(books.batches(query, ["opening"], rows=3)) == table


def test_threads_share_an_engine(books):
    def count(period):
        return rows(books, sa.text("select count(*) from periods where period < :p"), {"p": period})[0][0]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(count, [0, 1, 2, 3] * 3)) == [0, 1, 2, 3] * 3


@pytest.mark.parametrize(
    "statement",
    [
        "copy (select 1) to '{file}' (use_tmp_file false)",
        "select 1; drop view gdp",
        "from query('select 1')",
        "from read_text('{file}')",
    ],
)
def test_the_engine_only_reads_the_views(books, statement):
    file = files_of(books.path, "journal")[0]
    before = file.read_bytes()
    with pytest.raises(sfc.QueryError), books.engine.connect() as connection:
        connection.exec_driver_sql(statement.format(file=file))
    assert file.read_bytes() == before


def test_writing_through_core_or_pandas_is_refused(books):
    with pytest.raises(sfc.QueryError, match="read-only"):
        rows(books, sa.insert(reflected(books, "periods")), [{"period": 7}, {"period": 8}])
    with pytest.raises(sfc.QueryError, match="read-only"):
        pd.DataFrame({"a": [1]}).to_sql("mine", books.engine)


def test_a_fault_late_in_a_stream_is_a_query_error(books):
    with pytest.raises(sfc.QueryError, match="too far"):
        rows(books, sa.text("select if(i < 300000, i, error('too far')) from range(400000) t (i)"))
