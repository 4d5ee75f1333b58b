"""Exports hold the same rows as the run, in every view, on PostgreSQL and in a DuckDB file."""

import json
import math
import shutil
from decimal import Decimal
from functools import cache

import clashing
import credit
import duckdb
import psycopg
import pytest
import shop
import sqlalchemy as sa
from commands import run
from tampering import files_of, tamper

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

OF_CLAIMS = {"audit_banks", "audit_positions", "audit_position_balances"}
TEXTS = ["", None, "\\.", 'a,"b"\r\n\\.\n', "\\N", "'); drop table periods; --", "50% Σ"]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("databases") / "Shop 1"
    with sfc.Ledger(shop.chart(), folder, periods_per_year=2, warm_up=1) as ledger:
        firms, people, *_ = shop.populate(ledger)
        ledger.add_view("twice", "-- Twice O'Brien's 100%.\nselect 2 * gdp as twice from once; -- the end")
        ledger.add_view("once", "select gdp from gdp where 'a%s' like 'a%'")
        ledger.add_audit("audit_small", "select period from gdp where gdp < 70")
        ledger.post("opening", firms[0], None, "123456789012.345678", ref=2**62 + 1)
        ledger.record("pg_class", {'A "b" %s': TEXTS, "x": 1})
        shop.month(ledger)
        ledger.commit()
        ledger.record("pg_class", {"x": [0.1, 1e-300, math.inf, math.nan], "late": True})
        shop.month(ledger)
        ledger.post("purchase", people[0], firms[0], "-0.000001")
        ledger.retire(people[1], heir=people[0])
        ledger.close_period()
        ledger.close_period()
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / original.name)


def in_order(rows):
    return sorted(rows, key=lambda row: [(value is not None, value) for value in row])


@cache
def views_of(folder):
    books = sfc.open(folder)
    return {view: books.arrow(f"from {view}") for view in sa.inspect(books.engine).get_view_names()}


def assert_same_views(folder, connection, schema):
    """Returns the audits that have rows."""
    listed = connection.execute(f"select table_name from information_schema.tables where table_schema = '{schema}'")
    views, failed = views_of(folder), set()
    assert sorted(name for (name,) in listed.fetchall()) == sorted(views)
    for view, expected in views.items():
        found = connection.execute(f"select * from {schema}.{view}")
        assert [column[0] for column in found.description] == expected.column_names, view
        rows = in_order(tuple(row.values()) for row in expected.to_pylist())
        assert in_order(found.fetchall()) == rows, view
        failed |= {view} if rows and view.startswith("audit_") else set()
    return failed


def test_every_view_on_postgresql_has_duckdbs_rows(original, database, capsys):
    assert main(["export", str(original), database.url]) == 0
    assert capsys.readouterr().out == 'Exported 4 periods to the schema "shop_1".\n'
    with psycopg.connect(database.url) as connection:
        assert assert_same_views(original, connection, "shop_1") == {"audit_small"}
    assert database.sql("select max(amount) from shop_1.journal") == [(Decimal("123456789012.345678"),)]
    assert database.sql("select obj_description('shop_1.twice'::regclass)")[0][0].startswith("Twice O'Brien's 100%.")


def test_the_audits_find_the_same_faults_on_postgresql(folder, database):
    tamper(folder, "journal", "update t set amount = amount + 0.000001 where kind = 'purchase' and agent = 4")
    tamper(folder, "journal", "update t set counterparty = 99 where kind = 'wages' and counterparty = 5")
    tamper(folder, "journal", "update t set kind = 'theft', amount = null where kind = 'wear' and agent = 0")
    tamper(folder, "balances", "update t set balance = -1 where account = 'goods' and agent = 1")
    tamper(folder, "balances", "delete from t where account = 'money' and agent = 2")
    tamper(folder, "retirements", "update t set heir = 99")
    sfc.export(folder, database.url, schema="forged")
    with psycopg.connect(database.url) as connection:
        failed = assert_same_views(folder, connection, "forged")
    assert failed == {view for view in views_of(folder) if view.startswith("audit_")} - OF_CLAIMS


def test_positions_banks_and_their_faults_are_in_both_exports(database, tmp_path):
    folder = credit.run(tmp_path / "credit").path
    tamper(folder, "positions", "update t set amount = 1 where period = 2 and amount = 180")
    tamper(folder, "banks", f"update t set bank = null where agent = {credit.BOB}")
    assert sfc.export(folder, database.url) == sfc.export(folder, f"duckdb:///{tmp_path}/file.duckdb") == {}
    with psycopg.connect(database.url) as server, duckdb.connect(tmp_path / "file.duckdb") as file:
        assert assert_same_views(folder, server, "credit") == assert_same_views(folder, file, "main") == OF_CLAIMS
    assert database.sql("select amount from credit.positions where period = 3 and ref = 7") == [(80,)]
    assert database.sql("select max(rate) from credit.stored_terms_loans") == [(0.5,)]


def test_a_simulation_exports_with_its_own_views(database, tmp_path):
    done = run("sfc-sim", "run", "pro-industry-risky", "--out", tmp_path / "sim", "--firms", 24, "--months", 36)
    assert done.returncode == 0, done.stderr
    assert sfc.export(tmp_path / "sim", database.url) == {}
    with psycopg.connect(database.url) as connection:
        assert assert_same_views(tmp_path / "sim", connection, "sim") == set()
    assert database.sql("select count(*) from sim.economy") == [(36,)]


def test_a_duckdb_file_has_every_view_and_needs_no_folder(original, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["export", folder.name, "duckdb:///new/journal.duckdb"]) == 0
    shutil.rmtree(folder)
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["journal.duckdb"]
    with duckdb.connect(shutil.move("new/journal.duckdb", "moved.duckdb"), read_only=True) as connection:
        assert_same_views(original, connection, "main")


def test_a_run_in_memory_and_an_empty_one_export(database, tmp_path):
    books = shop.run(months=0)
    with pytest.raises(sfc.InputError, match="Give schema"):
        sfc.export(books, database.url)
    sfc.export(books, database.url.replace("postgresql", "postgresql+psycopg2"), schema="No-rows")
    assert database.sql('select count(*) from "No-rows".gdp') == [(0,)]


def test_a_changed_file_stops_the_export_and_the_earlier_one_stays(database, tmp_path, capsys):
    folder = shop.run(tmp_path / "Shop 1").path
    urls = [database.url, f"duckdb:///{tmp_path}/shop.duckdb"]
    for url in urls:
        sfc.export(folder, url)
    before = (tmp_path / "shop.duckdb").read_bytes(), database.sql("select count(*) from shop_1.journal")
    manifest = json.loads((folder / "manifest.json").read_text())
    [entry for entry in manifest["files"] if entry["path"].startswith("balances/")][-1]["sha256"] = "0" * 64
    (folder / "manifest.json").write_text(json.dumps(manifest))
    for url in urls:
        assert main(["export", str(folder), url, "--replace"]) == 1
        assert f"{files_of(folder, 'balances')[-1].name} has changed" in capsys.readouterr().err
    assert main(["export", str(folder), database.url, "--schema", "other"]) == 1
    assert database.sql("select 1 from pg_namespace where nspname = 'other'") == []
    assert ((tmp_path / "shop.duckdb").read_bytes(), database.sql("select count(*) from shop_1.journal")) == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Shop 1", "shop.duckdb"]


def test_a_schema_is_replaced_only_when_asked_and_keeps_what_is_the_users(original, database):
    sfc.export(original, database.url, schema="s")
    database.sql(
        f"""create table s.notes as select 'mine' as note; alter view s.twice rename to kept;
            create or replace view s.kept as select 1.0 as twice;
            create role {database.name}; grant select on s.gdp, s.once to {database.name}"""
    )
    shorter = shop.run(months=1)
    with pytest.raises(sfc.InputError, match="already exists"):
        sfc.export(shorter, database.url, schema="s")
    sfc.export(shorter, database.url, schema="s", replace=True)
    assert database.sql("select gdp, note, twice, to_regclass('s.once') from s.gdp, s.notes, s.kept") == [
        (70, "mine", 1, None)
    ]
    assert database.sql(f"select has_table_privilege('{database.name}', 's.gdp', 'select')") == [(True,)]


def test_replacing_never_destroys_what_stands_on_an_export(database):
    books = shop.run(months=1)
    sfc.export(books, database.url, schema="s")
    for make, undo in [
        ("create view public.mine as select * from s.gdp", "drop view public.mine"),
        ("create index mine on s.stored_journal (ref)", "drop index s.mine"),
        ("alter table s.stored_agents add mine text", "alter table s.stored_agents drop mine"),
        ("create policy mine on s.periods using (true)", "drop policy mine on s.periods"),
    ]:
        database.sql(make)
        with pytest.raises(sfc.InputError, match=r"(?s)would destroy.*mine"):
            sfc.export(books, database.url, schema="s", replace=True)
        database.sql(undo)
    database.sql("create table public.journal as select 7")
    with pytest.raises(sfc.StorageError, match='"journal" already exists'):
        sfc.export(books, database.url, schema="public", replace=True)
    assert database.sql("select * from public.journal") == [(7,)]


def test_a_duckdb_file_is_replaced_only_when_asked_and_all_an_exports(tmp_path):
    books, file = shop.run(months=1), tmp_path / "shop.duckdb"
    sfc.export(books, f"duckdb:///{file}")
    with pytest.raises(sfc.InputError, match="already exists"):
        sfc.export(books, f"duckdb:///{file}")
    sfc.export(books, f"duckdb:///{file}", replace=True)
    with duckdb.connect(file) as connection:
        connection.execute("create table mine as select 1")
        with pytest.raises(sfc.InputError, match="open"):
            sfc.export(books, f"duckdb:///{file}", replace=True)
    with pytest.raises(sfc.InputError, match="such as mine"):
        sfc.export(books, f"duckdb:///{file}", replace=True)
    for name in ("thesis.txt", "data.csv"):
        (tmp_path / name).write_text("my,own\n1,2\n")
        with pytest.raises(sfc.InputError):
            sfc.export(books, f"duckdb:///{tmp_path / name}", replace=True)
        assert (tmp_path / name).read_text() == "my,own\n1,2\n"


def test_a_runs_own_names_win_in_both_exports(database, tmp_path):
    folder = clashing.run(tmp_path / "own").path
    assert sfc.export(folder, database.url) == sfc.export(folder, f"duckdb:///{tmp_path}/file.duckdb") == {}
    with psycopg.connect(database.url) as server, duckdb.connect(tmp_path / "file.duckdb") as file:
        assert assert_same_views(folder, server, "own") == assert_same_views(folder, file, "main") == {*clashing.AUDITS}
    assert database.sql("select mine, gdp from own.gdp, own.gdp_builtin where gdp_builtin.period = 0") == [("gdp", 70)]
