"""Several runs opened together."""

import pickle
from decimal import Decimal

import pandas as pd
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two runs in folders of one name, with other decimals, attributes, series and views."""
    fine, coarse = (tmp_path_factory.mktemp("runs") / parent / "seed-1" for parent in ("fine", "o'coarse"))
    with sfc.Ledger(shop.chart(9), fine) as ledger:
        firms, people, *_ = shop.populate(ledger)
        ledger.record("survey", {"run": 5, "mood": 1})
        ledger.add_view("firms", "select count(*) as firms from agents where sector = 'firms'")
        ledger.add_view("shaky", "select 1 as one")
        shop.month(ledger)
        ledger.post("purchase", people[0], firms[0], "0.123456789")
    with sfc.Ledger(shop.chart(1), coarse) as ledger:
        shop.populate(ledger)
        ledger.record("survey", {"mood": 0.5})
        ledger.add_view("firms", "select count(*) as firms from agents where sector = 'firms'")
        ledger.add_view("only_here", "select firms + 1 as more from firms")
        ledger.add_view("shaky", "select 1 as one")
        shop.month(ledger)
        ledger.add_agents("firms", 1, attributes={"age": 7})
        ledger.close_period()
    manifest = coarse / "manifest.json"
    manifest.write_text(manifest.read_text().replace("select 1 as one", "select one from nowhere"))
    return fine, coarse


@pytest.fixture(scope="module")
def runs(folders):
    return sfc.open(dict(zip(["fine", "o'coarse"], folders, strict=True)))


def rows(books, query, params=None):
    return [tuple(row.values()) for row in books.arrow(query, params).to_pylist()]


def test_a_view_holds_each_runs_rows_to_the_last_digit(runs):
    for name, books in runs.items():
        for view in ("journal", "balance_sheet", "transactions_flow_matrix", "stored_totals", "periods"):
            together = rows(runs, f"select * exclude (run) from {view} where run = ? order by all", [name])
            assert together == rows(books, f"from {view} order by all"), view
    totals = rows(runs, "select run, sum(gdp) from gdp group by run order by run")
    assert totals == [("fine", Decimal("70.123456789")), ("o'coarse", 70)]


def test_what_only_some_runs_have(runs):
    assert rows(runs, "from only_here") == [("o'coarse", 5)]
    assert rows(runs, "select run, count(age) from agents group by run order by run") == [("fine", 0), ("o'coarse", 1)]
    assert rows(runs, "select run, run_, mood from survey order by 1") == [("fine", 5, 1.0), ("o'coarse", None, 0.5)]
    listed = runs.views().set_index("view")["columns"]
    assert (listed["only_here"], listed["shaky"], listed["gdp"][:2]) == (["run", "more"], [], ["run", "period"])


def test_a_view_that_fails_in_one_run_does_not_answer_for_the_others(runs):
    with pytest.raises(sfc.QueryError, match="fails in the run o'coarse"):
        runs.sql("from shaky")
    assert rows(runs["fine"], "from shaky") == [(1,)]


def test_the_engine_and_the_guard_serve_several_runs(runs):
    assert pd.read_sql("firms", runs.engine).to_numpy().tolist() == [["fine", 3], ["o'coarse", 4]]
    with pytest.raises(sfc.QueryError, match="read-only"):
        runs.sql("drop view gdp")
    assert list(pickle.loads(pickle.dumps(runs))) == ["fine", "o'coarse"]


def test_folders_are_named_by_as_much_of_their_path_as_differs(folders, tmp_path):
    assert list(sfc.open(iter(folders))) == ["fine/seed-1", "o'coarse/seed-1"]
    assert list(sfc.open(folders[:1])) == ["seed-1"]
    (tmp_path / "latest").symlink_to(folders[0])
    assert list(sfc.open([tmp_path / "latest", sfc.open(folders[1])])) == ["latest", "seed-1"]


def test_runs_in_memory_open_by_name():
    runs = sfc.open({"main": shop.run(months=1), "MAIN": shop.run(months=2)})
    assert rows(runs, "select run, sum(gdp) from gdp group by run order by 2") == [("main", 70), ("MAIN", 140)]
    with pytest.raises(sfc.InputError, match="Give a dict"):
        sfc.open(runs.values())


def test_bad_lists_are_refused(folders):
    for given, words in [
        ([], "empty"),
        (folders * 2, "2 times"),
        ({1: folders[0]}, "text"),
        ([7], "path"),
        (7, "path"),
    ]:
        with pytest.raises(sfc.InputError, match=words):
            sfc.open(given)


def test_the_command_takes_one_folder_or_several(folders, capsys, tmp_path):
    def sql(*words):
        return main(["sql", *map(str, words)]), *capsys.readouterr()

    both = (0, "run,firms\nfine/seed-1,3\no'coarse/seed-1,4\n", "")
    (tmp_path / "q.sql").write_text("from firms")
    assert sql(*folders, "from firms", "--format", "csv") == both
    assert sql(folders[0], "--format", "csv", "-f", tmp_path / "q.sql") == (0, "firms\n3\n", "")
    assert "does not exist" in sql(folders[0], "runs/typo")[2]
    assert "in quotes" in sql(folders[0], "select", "*", "from", "gdp")[2]
    assert "not both" in sql(folders[0], "-f", "q.sql", "from firms")[2]
