"""A run's own series, views and audits keep their names, and a built-in of the same name stands aside."""

import clashing
import credit
import pytest
import shop
import sqlalchemy as sa
from clashing import AUDITS, BUILTINS
from tampering import tamper

import sfc_ledger as sfc
from sfc_ledger._cli.main import main
from sfc_ledger._cli.statement import _OF_THE_ECONOMY
from sfc_ledger._run.schemas import RESERVED_NAMES

LATER = sorted(set(BUILTINS) - RESERVED_NAMES)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return shop.run(tmp_path_factory.mktemp("plain") / "run", months=2)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    return clashing.run(tmp_path_factory.mktemp("clashing") / "run")


def rows(books, query):
    return [tuple(row.values()) for row in books.arrow(query).to_pylist()]


def test_the_reserved_names_are_those_of_the_first_release():
    assert len(RESERVED_NAMES) == 44
    assert RESERVED_NAMES - {"audit_files"} <= set(BUILTINS)


@pytest.mark.parametrize("as_series", [False, True])
def test_a_program_may_use_the_name_of_any_later_builtin(plain, as_series):
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        for name in LATER:
            if as_series:
                ledger.record(name, {"mine": 7})
            else:
                (ledger.add_audit if name in AUDITS else ledger.add_view)(name, "select 7 as mine")
        shop.month(ledger)
        shop.month(ledger)
    books = ledger.books()
    assert books.national_accounts().equals(plain.national_accounts())
    assert LATER
    assert [rows(books, f"select mine from {name}") for name in LATER] == [[(7,)]] * len(LATER)


def test_each_name_means_the_runs_own_and_each_builtin_keeps_its_rows(books, plain):
    for name in BUILTINS:
        assert rows(books, f"select mine from {name}") == [(name,)]
        assert rows(books, f"from {name}_builtin order by all") == rows(plain, f"from {name} order by all"), name
    assert len(rows(books, "from on_own")) == 2


def test_both_are_listed(books, plain):
    listed, usual = books.views().set_index("view"), plain.views().set_index("view")
    assert listed.loc[[f"{name}_builtin" for name in usual.index]].to_numpy().tolist() == usual.to_numpy().tolist()
    assert {(name in AUDITS, listed.group[name]) for name in BUILTINS} == {(True, "audits"), (False, "model")}
    assert sa.inspect(books.engine).get_view_names() == sorted(listed.index)


def test_a_builtin_stands_further_aside_where_that_name_is_the_runs_too():
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        ledger.add_view("chart_gdp_items", "select count(*) > 0 as mine from chart_gdp_items_builtin_")
        ledger.record("chart_gdp_items_builtin", {"mine": 7})
        shop.month(ledger)
    query = "select a.mine as a, b.mine as b, gdp from chart_gdp_items a, chart_gdp_items_builtin b, gdp"
    assert rows(ledger.books(), query) == [(True, 7, 70)]


def test_statements_are_made_of_the_builtins(books, plain, capsys):
    tables = [word for name in _OF_THE_ECONOMY for word in ("--table", name)]
    for words in (tables, ["--agent", "Zoë"], ["--sector", "firms"]):
        printed = [(main(["statement", str(run.path), *words]), capsys.readouterr()) for run in (books, plain)]
        assert printed[0] == printed[1]
        assert printed[0][0] == 0
    for group in ("sector", "size"):
        assert books.gdp_by(group).equals(plain.gdp_by(group))


def test_who_owes_whom_is_read_beside_a_runs_own_positions():
    def own(ledger):
        ledger.record("positions", {"mine": 7})
        ledger.add_view("position_changes", "select 8 as mine")

    books, usual = credit.run(after_period=own), credit.run()
    assert rows(books, "select distinct mine from positions") == [(7,)]
    assert rows(books, "from positions_builtin where period < 4 order by all") == rows(
        usual, "from positions order by all"
    )
    assert books.exposures("loans").equals(usual.exposures("loans")) and books.audit().ok


def test_both_audits_run(books, plain, tmp_path):
    own = dict.fromkeys(AUDITS, 1)
    builtin = {f"{name}_builtin": 0 for name in plain.audit().counts if name != "audit_files"}
    assert books.audit().counts == {"audit_files": 0, **builtin, **own}
    folder = clashing.run(tmp_path / "run").path
    tamper(folder, "journal", "update t set amount = amount + 1 where kind = 'wear' and agent = 1 and period = 1")
    found = [one for one in sfc.open(folder).audit().findings if one.audit.startswith("audit_balances")]
    assert {(one.audit, one.period, one.agent) for one in found} == {
        ("audit_balances_builtin", 1, 1),
        ("audit_balances", None, None),
    }


def test_among_several_runs_a_name_never_mixes_two_meanings(books, plain):
    runs = sfc.open({"plain": plain, "own": books})
    for name in BUILTINS:
        assert rows(runs, f"select run, mine from {name}") == [("own", name)]
    assert rows(runs, "select run, sum(gdp) from gdp_builtin group by 1 order by 1") == [("own", 140), ("plain", 140)]


def test_among_several_runs_a_stored_view_reads_what_it_read_in_its_own(books):
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        ledger.add_view("doubled", "select 2 * gdp as twice from gdp")
        shop.month(ledger)
    assert rows(sfc.open({"own": books, "other": ledger.books()}), "from doubled") == [("other", 140)]
