"""What keeps large, sparse and long runs cheap changes no figure."""

import json
import shutil
from pathlib import Path

import credit
import numpy as np
import pytest
import shop
from properties.threads import on_threads

import sfc_ledger as sfc
from sfc_ledger._ledger.lifecycle import closing
from sfc_ledger._run import listing

FORMAT_1 = Path(__file__).parents[1] / "format_1"
SUMMED = ("sector_flows", "journal_flows"), ("sector_balances", "summed_balances")


def rows(books, view):
    return books.arrow(f"from {view} order by all").to_pylist()


def test_the_open_periods_gdp_counts_trade_single_posts_and_nothing_that_was_undone():
    with sfc.Ledger(shop.chart()) as ledger:
        firms, people, bank, abroad = shop.populate(ledger)
        ledger.post("loan", people, bank, 100)
        ledger.post("purchase", people, [*firms, *firms[:2], abroad], 7, ref=1)
        ledger.post("purchase", abroad, 0, 4.5)
        ledger.post("price_rise", firms, None, 99)
        with pytest.raises(ZeroDivisionError), ledger.atomic():
            ledger.post("production", firms, None, 10, ref=1)
            ledger.post("production", 0, None, 0.25)
            assert ledger.gdp() == 69.75
            raise ZeroDivisionError
        assert ledger.gdp() == 39.5
        ledger.close_period()
        assert ledger.gdp() == 0
    assert ledger.books().gdp().gdp.tolist() == [39.5]
    assert "production" not in set(ledger.books().sql("from sector_flows").kind)


def test_it_is_the_views_on_any_ranks():
    def program(comm):
        with sfc.Ledger(shop.chart(), comm=comm) as ledger:
            shop.populate(ledger)
            close, seen = ledger.close_period, []
            ledger.close_period = lambda: (seen.append(ledger.gdp()), close())
            shop.month(ledger)
            return seen

    assert on_threads(3, program) == [[70]] * 3


@pytest.mark.parametrize(("few", "many"), [(10**6, 10**6), (0, 10**6), (0, 0)], ids=["noted", "stacked", "singly"])
@pytest.mark.parametrize("size", [1, 2])
def test_turnover_gives_the_same_books_however_periods_are_closed(monkeypatch, few, many, size):
    monkeypatch.setattr(closing, "_FEW_BALANCES", few)
    monkeypatch.setattr(closing, "_MANY_BALANCES", many)

    def program(comm):
        with sfc.Ledger(shop.chart(), comm=comm, deferred=True) as ledger:
            bank, firm = ledger.add_agent("bank"), ledger.add_agent("firms")
            for month in range(9):
                ledger.add_agents("households", 4)
                people = ledger.agents("households")
                ledger.post("loan", ledger.local(people), bank, 9 * 10**9 + month)
                ledger.post("purchase", ledger.local(people), firm, 0.5)
                ledger.retire(people[1:-1], heir=people[-1])
                ledger.close_period()
                ledger.post("wear", ledger.local([firm]), None, 0)
                if ledger.rank == 0:
                    with pytest.raises(sfc.AgentError, match="has retired"):
                        ledger.post("loan", people[1], bank, 1)
                with pytest.raises(sfc.AgentError, match="undone"):
                    ledger.settle()
            assert ledger.agents().tolist() == [0, 1, 2, 37]
            assert ledger.total("money", "firms") == 26
        return ledger.books()

    books = on_threads(size, program)[0]
    assert books.audit().ok
    for stored, summed in SUMMED:
        assert rows(books, stored) == rows(books, summed) != []


def test_a_sectors_claims_that_cancel_still_show_and_totals_may_pass_64_bits():
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        banks = ledger.add_agents("banks", 40)
        ledger.post("loan", banks[0], banks[1], 5)
        ledger.post("opening_fixed_capital", banks, None, units=np.full(40, 10**18 - 1))
    for stored, summed in SUMMED:
        assert rows(ledger.books(), stored) == rows(ledger.books(), summed)
    assert "loans" in ledger.books().balance_sheet_matrix().index


def test_the_statements_read_neither_the_journal_nor_the_balances(tmp_path):
    expected = credit.run(tmp_path / "run")
    views = ("gdp", "balance_sheet_matrix", "transactions_flow_matrix", "revaluation_matrix", "who_to_whom")
    before = [rows(expected, view) for view in views]
    for file in [*tmp_path.glob("run/journal/*"), *tmp_path.glob("run/balances/*")]:
        data = file.read_bytes()
        footer = data[-8 - int.from_bytes(data[-8:-4], "little") :]  # beside DuckDB 1, it is read for its encodings
        file.write_bytes(footer.rjust(len(data), b"\0"))
    with pytest.raises(sfc.QueryError):
        rows(sfc.open(tmp_path / "run"), "journal")
    assert [rows(sfc.open(tmp_path / "run"), view) for view in views] == before


def test_a_run_of_format_1_goes_on_without_flows(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "run")
    before = rows(sfc.open(folder), "sector_flows")
    with sfc.Ledger.reopen(folder) as ledger:
        ledger.close_period()
    assert rows(ledger.books(), "sector_flows") == before != []
    assert ledger.books().audit().ok and not (folder / "flows").exists()


def test_a_long_list_of_files_is_kept_in_parts_until_the_run_is_finished(tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "MOST_LISTED", 6)
    with pytest.raises(ZeroDivisionError), sfc.Ledger(shop.chart(), tmp_path) as ledger:
        shop.populate(ledger)
        for _ in range(9):
            shop.month(ledger)
            ledger.commit()
            assert len(json.loads((tmp_path / "manifest.json").read_text())["files"]) <= 6
        raise ZeroDivisionError
    assert sfc.open(tmp_path).audit().ok and sfc.open(tmp_path).digest() == shop.run(months=9).digest()
    part = next(tmp_path.glob("listings/*"))
    part.write_bytes((content := part.read_bytes()) + b" ")
    with pytest.raises(sfc.DamagedRunError, match="has changed"):
        sfc.open(tmp_path)
    part.write_bytes(content)
    with sfc.Ledger.reopen(tmp_path) as ledger:
        shop.month(ledger)
        ledger.commit()
    listed = {file["path"] for file in json.loads((tmp_path / "manifest.json").read_text())["files"]}
    assert listed == {file.relative_to(tmp_path).as_posix() for file in tmp_path.glob("*/*")}
    assert sfc.open(tmp_path).digest() == shop.run(months=10).digest()


def test_a_branch_without_history_has_the_state_and_keeps_nothing(tmp_path):
    with sfc.Ledger(credit.chart(), tmp_path) as ledger:
        credit.populate(ledger)
        credit.lend(ledger)
        ledger.close_period({"plans": {"size": [3]}})
        with ledger.branch(history=False) as branch:
            assert branch.state("plans")["size"].tolist() == [3] and len(branch.positions("loans")) == 5
            credit.trade(branch)
            gdp = branch.gdp()
            branch.close_period()
            assert (branch.period, branch.gdp(), branch.total("sales")) == (2, 0, 0)
            with pytest.raises(sfc.UsageError, match="without history"):
                branch.books()
        assert ledger.total("sales") == 0
    assert gdp == credit.run().gdp(1).gdp.item() and sfc.open(tmp_path).periods == 1
