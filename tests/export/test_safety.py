"""A run's stored SQL can only define a view, and a password is never printed."""

import json
import traceback

import duckdb
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main
from sfc_ledger._export import postgres_vetting

# With each view, some words of why it is left out
REFUSED = {
    "two": ("select 1 as a; drop table public.precious", "one SQL statement"),
    "writes": ("with d as (delete from periods returning 1) select * from d", "left out"),
    "duck_only": ("select * exclude (year) from periods", "syntax error"),
    "on_duck_only": ("select * from duck_only", "does not exist"),
    "by_zero": ("select 1.0 / (period - period) as a from periods", "division by zero"),
    "catalog": ("select relname from pg_catalog.pg_class", "reads pg_class"),
    "setting": ("select current_setting('search_path') as a", "calls current_setting()"),
}
# Text as only PostgreSQL might read it. These are offered to it as if DuckDB had seen nothing in them.
HIDDEN = {
    "second": ("select 1 as a; drop table public.precious", "multiple commands"),
    "commits": ("select 1 as a; commit; drop table public.precious", "multiple commands"),
    "reads": ("select * from public.precious", "reads public.precious"),
    "nested": ("select (select max(a) from (select * from public.precious) p) as a", "reads public.precious"),
    "file": ("select pg_read_file('PG_VERSION') as a", "calls pg_read_file()"),
    "by_name": ("select table_to_xml('public.precious', true, true, '') as a", "calls table_to_xml()"),
    "from_call": ("select * from set_config('work_mem', '1MB', false)", "calls set_config()"),
    "own_function": ("select public.spoil(1) as a", "calls spoil()"),
    "own_operator": ("select operator(public.!) 1 as a", "calls spoil()"),
    "own_domain": ("select period::public.checked as a from periods", "uses the type public.checked"),
    "locks": ("select * from periods for update", "locks rows"),
}


def run_with_views(folder, views):
    shop.run(folder, months=1)
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["views"] = {name: {"sql": sql} for name, sql in views.items()}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return sfc.open(folder)


@pytest.fixture
def precious(database):
    database.sql(
        """create table precious as select 7 as a;
           create function spoil(integer) returns integer immutable language sql as 'select 1';
           create operator ! (function = spoil, rightarg = integer);
           create domain checked as integer check (spoil(value) = 1)"""
    )
    yield
    assert database.sql("select a from precious") == [(7,)]


def views_in(database, schema):
    return {name for (name,) in database.sql(f"select viewname from pg_views where schemaname = '{schema}'")}


def test_views_that_postgresql_cannot_run_are_reported_and_the_rest_exported(database, precious, tmp_path, capsys):
    kept = {
        "fine": "select concat('p', period) || 1 as a from periods",
        "halves": "select period / 2 as a from periods",
    }
    run_with_views(tmp_path / "s", {name: sql for name, (sql, _) in REFUSED.items()} | kept)
    assert main(["export", str(tmp_path / "s"), database.url]) == 0
    lines = {line.split('"')[1]: line for line in capsys.readouterr().err.splitlines() if "stored view" in line}
    assert lines.keys() == {*REFUSED, "halves"}
    for name, (_, words) in REFUSED.items():
        assert words in lines[name]
    assert "drops the remainder" in lines["halves"]
    assert views_in(database, "s") & {*REFUSED, *kept} == set(kept)


def test_postgresql_judges_a_view_by_its_own_reading(database, precious, tmp_path):
    books = run_with_views(tmp_path / "s", {name: sql for name, (sql, _) in HIDDEN.items()})
    books._database.broken.clear()
    with pytest.warns(UserWarning, match="left out"):
        faults = sfc.export(books, database.url)
    for name, (_, words) in HIDDEN.items():
        assert words in faults[name]
    assert not views_in(database, "s") & HIDDEN.keys()


def test_a_backslash_ends_no_string_whatever_the_servers_setting(database, precious, tmp_path):
    database.sql(f"alter database {database.name} set standard_conforming_strings = off")
    books = run_with_views(tmp_path / "s", {"split": r"select 'a\' as a, '; drop table public.precious; --' as b"})
    assert sfc.export(books, database.url) == {}
    assert database.sql("select * from s.split") == [("a\\", "; drop table public.precious; --")]


def test_an_endless_view_does_not_hold_up_the_export(database, tmp_path, monkeypatch):
    monkeypatch.setattr(postgres_vetting, "TRIAL_SECONDS", 0.2)
    endless = "with recursive r (n) as (select 1 union all select n from r) select n from r"
    assert sfc.export(run_with_views(tmp_path / "s", {"endless": endless}), database.url) == {}
    assert database.sql("select n from s.endless limit 1") == [(1,)]


def test_a_duckdb_file_gets_no_view_that_reads_or_writes_files(tmp_path):
    (tmp_path / "private.csv").write_text("a\n1\n")
    views = {
        "by_call": f"from read_csv('{tmp_path}/private.csv')",
        "by_name": f"from '{tmp_path}/private.csv'",
        "second": f"select 1; copy (select 2) to '{tmp_path}/private.csv'",
    }
    books = run_with_views(tmp_path / "s", views | {"duck_only": REFUSED["duck_only"][0]})
    with pytest.warns(UserWarning, match="left out"):
        assert sfc.export(books, f"duckdb:///{tmp_path}/s.duckdb").keys() == views.keys()
    assert (tmp_path / "private.csv").read_text() == "a\n1\n"
    with duckdb.connect(tmp_path / "s.duckdb") as connection:
        assert connection.sql("from duck_only").fetchall() == [(0,)]


URLS = """
    postgresql://admin:SECRET@{at}/postgres       postgresql://admin:SECRET@SECRET@{at}/postgres
    postgresql://admin:SECRET/SECRET@{at}/x       postgresql://admin:SECRET?SECRET#SECRET@{at}/x
    postgresql://admin:a@{at}/SECRET@{at}/x       postgresql://admin:SECRET/postgres
    postgresql://admin;SECRET@{at}/postgres       postgresql://{at}/admin:SECRET
    postgresql://admin:{password}@{at}/SECRET     postgresql://admin@{at}/x?password=SECRET
    postgresql://admin@{at}/x?SECRET=SECRET       postgresql://admin@{at}/x?sslmode=SECRET
    postgresql://admin@{at}/x?port=SECRET         postgresql://admin@{at}/x?connect_timeout=SECRET
    postgresql://admin:SECRET%zz%00%ff@{at}/x     postgresql://admin:SECRET\udcff@{at}/x
    postgresql:/admin:SECRET@{at}/x               postgresql//admin:SECRET@{at}/x
    admin:SECRET@{at}/x                           SECRET://admin:SECRET@{at}/x
    password=SECRET                               postgresql+SECRET+x://admin:SECRET@{at}/x
    duckdb://admin:SECRET@{at}/x                  duckdb:///x?token=SECRET
    duckdb:///admin:SECRET@x
"""


def test_no_error_holds_a_password(database, tmp_path, capsys):
    books = shop.run(tmp_path / "s", months=1)
    for url in URLS.format(at=f"127.0.0.1:{database.port}", password=database.password).split():
        with pytest.raises(sfc.InputError) as raised:
            sfc.export(books, url)
        assert main(["export", str(books.path), url]) == 2
        assert main(["export", url, str(books.path)]) == 2
        assert main(["export", str(books.path), database.url, "--schema", url]) == 2
        printed = "".join([*traceback.format_exception(raised.value), *capsys.readouterr()])
        assert "SECRET" not in printed, url
        assert database.password not in printed, url


@pytest.mark.parametrize("words", [["SECRET@x"], ["--password=SECRET"], ["-pSECRET"], ["--replace=SECRET"]])
def test_stray_words_are_not_repeated(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["export", "run", "duckdb:///x", *words])
    assert "SECRET" not in capsys.readouterr().err


def test_a_failed_connection_says_why(database):
    books = shop.run(months=0)
    for url, words in [
        (database.url.replace(database.password, "wrong"), "does not accept this user and password"),
        (database.url + "x", "database does not exist"),
        (database.url + "?sslmode=require", "SSL"),
        (database.url + "?colour=red", "unknown option"),
    ]:
        with pytest.raises(sfc.InputError, match=words):
            sfc.export(books, url, schema="s")
