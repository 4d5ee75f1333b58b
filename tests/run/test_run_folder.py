import json
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shop
from tampering import files_of, tamper

import sfc_ledger as sfc

FORMAT_1, FORMAT_2 = (Path(__file__).parents[1] / f"format_{version}" for version in (1, 2))


@pytest.fixture
def run(tmp_path):
    shop.run(tmp_path / "run")
    return tmp_path / "run"


def test_a_run_of_format_1_opens_whole_and_continues(tmp_path):
    """The folder was written by version 0.1.0 on two ranks. It must never be written again."""
    books = sfc.open(FORMAT_1)
    assert books.audit().ok and books.finished and books.settings == {"model": "shop"}
    assert books.digest() == "d1593e423f3d17b20f1363db00cd7e270c665f04868ae5ec1d2b9718b941fc7e"
    assert books.yearly_accounts().gdp.tolist() == [140]
    assert books.sql("select name, size from agents where agent = 2").to_numpy().tolist() == [["Zoë", "small"]]
    assert books.sql("select * from dearest").price.tolist() == [3.5]
    assert books.sql("select retired, heir from agent_lifetimes where agent = 11").to_numpy().tolist() == [[1, 3]]
    with sfc.Ledger.reopen(shutil.copytree(FORMAT_1, tmp_path / "run")) as ledger:
        assert ledger.state("plans")["target"].tolist() == [2, 3, 4]
        shop.month(ledger)
    assert ledger.books().audit().ok and ledger.books().gdp(3).gdp[3] == 70


def test_a_run_of_format_2_opens_whole_and_continues(tmp_path):
    """The folder was written by version 0.2.0 on two ranks. It must never be written again."""
    books = sfc.open(FORMAT_2)
    assert books.audit().ok and books.finished and books.gdp().gdp.tolist() == [0, 25]
    assert books.digest() == "b81d048dd8a8fc75f290a8787bec71859c412892bc17190bbb0bf53dbecee751"
    assert books.arrow("from notes").to_pylist() == [{"period": 0, "level": 1.5, "later": None}]
    with sfc.Ledger.reopen(shutil.copytree(FORMAT_2, tmp_path / "run")) as ledger:
        loans = ledger.positions("loans")
        assert (loans.amount.tolist(), loans.terms["rate"].tolist()) == ([100, 20, 30], [0.02, 0.05, 0.03])
        assert ledger.bank_of("deposits", [8, 10]).tolist() == [3, 1]
        assert ledger.state("plans")["target"].tolist() == [8, 10, 12, 14]
        ledger.post("consumption", 10, 4, 5)
    assert ledger.books().audit().ok and ledger.books().gdp(2).gdp[2] == 5


def test_other_parquet_readers_get_the_right_amounts(run):
    (file,) = files_of(run, "journal")
    amount = pq.ParquetFile(file).schema.column(4)
    assert (amount.physical_type, amount.precision, amount.scale) == ("INT64", 18, 6)
    assert set(pd.read_parquet(file).query("kind == 'price_rise'").amount) == {Decimal("0.5")}


@pytest.mark.parametrize("name", ["it's here", "runs[1]", "a*", "period=7", 'café "x"', "q?"])
def test_a_moved_run_reads_its_own_files(run, tmp_path, name, monkeypatch):
    for decoy in ("runs1", "ab", "qq"):
        tamper(shutil.copytree(run, tmp_path / decoy), "journal", "update t set amount = 0")
    run.rename(tmp_path / name)
    monkeypatch.chdir(tmp_path)
    books = sfc.open(name)
    monkeypatch.chdir(tmp_path / "ab")
    assert books.sql("select period, gdp from gdp").to_numpy().tolist() == [[0, 70], [1, 70], [2, 70]]


@pytest.mark.parametrize(
    "query",
    [
        "copy (select 1) to '{file}'",
        "with x as (copy (select 1) to '{file}' (use_tmp_file false)) select * from x",
        "select * from query($$with x as (copy (select 1) to '{file}' (use_tmp_file false)) from x$$)",
        "select 1; copy (select 1) to '{file}'",
        "explain analyze copy (select 1) to '{file}'",
        "with x as (delete from periods returning *) select * from x",
        "from enable_profiling(save_location := '{file}')",
        "drop view gdp",
        "set enable_external_access = true",
        "from read_text('{secret}')",
        "from '{secret}'",
        "",
    ],
)
def test_neither_a_query_nor_a_stored_view_can_write_or_read_outside(run, tmp_path, query):
    secret = tmp_path / "secret.csv"
    secret.write_text("a\n1\n")
    query = query.format(file=files_of(run, "journal")[0], secret=secret)
    with sfc.Ledger.reopen(run) as ledger:
        ledger.add_view("planted", query)
    books = sfc.open(run)
    for attempt in (query, "select * from planted"):
        with pytest.raises(sfc.QueryError):
            books.sql(attempt)
    assert books.audit().ok and len(books.gdp()) == 3


def test_books_whose_run_was_replaced_say_so(run):
    books = sfc.open(run)
    books.gdp()
    shutil.rmtree(run)
    shop.run(run)
    with pytest.raises(sfc.RunError, match="deleted or replaced"):
        books.gdp()


def test_querying_an_unfinished_run_warns(tmp_path):
    with sfc.Ledger(shop.chart(), tmp_path), pytest.warns(UserWarning, match="unfinished, and holds 0 periods"):
        sfc.open(tmp_path).sql("select * from journal")


def test_a_manifest_cannot_point_outside_its_folder(run, tmp_path):
    (file,) = files_of(run, "journal")
    file.symlink_to(file.rename(tmp_path / "elsewhere.parquet"))
    with pytest.raises(sfc.DamagedRunError, match="leads out of the folder"):
        sfc.open(run).gdp()
    manifest = json.loads((run / "manifest.json").read_text())
    manifest["files"][0]["path"] = "../elsewhere.parquet"
    (run / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(sfc.DamagedRunError, match=r"files\.0\.path"):
        sfc.open(run)


@pytest.mark.parametrize(("text", "words"), [("", "is damaged"), ("[]", "is damaged"), ("{}", "no format_version")])
def test_a_broken_manifest_is_explained(run, text, words):
    (run / "manifest.json").write_text(text)
    with pytest.raises(sfc.RunError, match=words):
        sfc.open(run)


def test_what_is_not_a_run_is_explained_and_never_overwritten(run):
    for path, words in (
        (run / "no", "does not exist"),
        (run / "manifest.json", "is a file"),
        (run.parent, "are runs: run"),
    ):
        with pytest.raises(sfc.RunError, match=words):
            sfc.open(path)
    before = sorted(run.parent.rglob("*"))
    for path in (run, run.parent, run / "manifest.json"):
        with pytest.raises(sfc.RunError, match="new"):
            sfc.Ledger(shop.chart(), path)
    assert sorted(run.parent.rglob("*")) == before


@pytest.mark.parametrize(
    "change",
    [
        "period = 1",
        "kind = 'purchase'",
        "agent = counterparty, counterparty = agent",
        "counterparty = null",
        "amount = amount + 0.000001",
        "quantity = 0",
        "ref = -4",
    ],
)
def test_the_digest_sees_every_column(run, change):
    before = sfc.open(run).digest()
    tamper(run, "journal", f"update t set {change} where period = 0 and ref = 4")
    assert sfc.open(run).digest() != before


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_models_own_series_views_and_attributes_may_grow(tmp_path, in_memory):
    with sfc.Ledger(shop.chart(), None if in_memory else tmp_path) as ledger:
        ledger.add_agents("firms", 2, attributes={"age": [1, 2], 'it\'s "x"': True})
        ledger.record("prices", {"price": 1})
        ledger.add_view("doubled", "-- Twice the price.\nselect 2 * price as price from priced order by 1")
        ledger.add_view("priced", "select price from prices where price is not null;")
        ledger.close_period()
        ledger.commit()
        ledger.add_agents("firms", 1, attributes=pd.DataFrame({"age": [0.5], "town": ["Århus"]}))
        ledger.record("prices", {"price": [1.5, np.nan], "good": ["tea", None]})
        with pytest.raises(sfc.InputError, match="has held float values"):
            ledger.record("prices", {"price": "dear"})
    books = ledger.books()
    assert books.arrow("from agents order by agent").select([3, 4, 5]).to_pydict() == {
        "age": [1, 2, 0.5],
        'it\'s "x"': [True, True, None],
        "town": [None, None, "Århus"],
    }
    rows = books.arrow("from prices order by all").to_pydict()
    assert rows == {"period": [0, 1, 1], "price": [1, 1.5, None], "good": [None, "tea", None]}
    assert books.sql("from doubled").price.tolist() == [2, 3]
    assert books.views().set_index("view").description["doubled"] == "Twice the price."


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda ledger: ledger.record("gdp", {"x": 1}), "has a view of that name"),
        (lambda ledger: ledger.record("a; drop", {"x": 1}), "lower-case letters"),
        (lambda ledger: ledger.record("a", {"Period": 1}), "the library writes period"),
        (lambda ledger: ledger.record("a", {"x": [1], "y": [1, 2]}), '"y" has 2 values'),
        (lambda ledger: ledger.record("a", {"x": 1, "X": 2}), "differ only in case"),
        (lambda ledger: ledger.record("a", {"x": [1, "b"]}), "only numbers"),
        (lambda ledger: ledger.add_view("audit_x", "select 1"), "audits, and only they"),
        (lambda ledger: ledger.add_audit("audit_gdp", "select 1"), "has a view of that name"),
        (lambda ledger: ledger.add_agents("firms", 2, names=["a"]), '"name" has 1 values'),
        (lambda ledger: ledger.add_agents("firms", 1, attributes={"sector": "x"}), "the library writes"),
        (lambda ledger: ledger.add_agents("firms", 1.5), "a whole number"),
    ],
)
def test_bad_names_and_columns_are_refused(call, words):
    with pytest.raises(sfc.InputError, match=words):
        call(sfc.Ledger(shop.chart()))


def test_heavy_libraries_load_only_when_needed(tmp_path):
    program = f"""
import sys
import sfc_ledger
assert not {{"numpy", "pydantic", "pyarrow"}} & set(sys.modules)
import shop
shop.run({str(tmp_path)!r}).digest
print(sorted({{"pandas", "mpi4py", "sqlalchemy", "simulation"}} & set(sys.modules)))
"""
    result = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(shop.__file__).parent, capture_output=True, text=True
    )
    assert result.stdout == "[]\n", result.stderr
