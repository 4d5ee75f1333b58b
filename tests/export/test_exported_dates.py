"""A run's calendar is in both exports."""

from datetime import date

import duckdb
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

QUERY = "select period, date, label, year, gdp from {0} join periods using (period) join gdp using (period) order by 1"
ROWS = [(0, date(2019, 10, 1), "2019Q4", None, 70), (1, date(2020, 1, 1), "2020Q1", 2020, 70)]


@pytest.mark.parametrize("name", ["dates", "dates_builtin"])
def test_both_databases_have_the_dates_and_the_calendar_years(tmp_path, database, name):
    with sfc.Ledger(shop.chart(), tmp_path / "run", start="2019Q4", warm_up=1) as ledger:
        shop.populate(ledger)
        if name == "dates_builtin":
            ledger.record("dates", {"mine": 7})
        shop.month(ledger)
        shop.month(ledger)
    assert main(["export", str(ledger.path), database.url, "--schema", "books"]) == 0
    assert main(["export", str(ledger.path), f"duckdb:///{tmp_path / 'books.duckdb'}"]) == 0
    database.sql(f"alter database {database.name} set search_path = books")
    with duckdb.connect(tmp_path / "books.duckdb") as file:
        for ask in (database.sql, lambda sql: file.execute(sql).fetchall()):
            assert ask(QUERY.format(name)) == ROWS
            assert ask("select year, periods, gdp from yearly_accounts") == [(2020, 1, 70)]
            if name == "dates_builtin":
                assert ask("select mine from dates") == [(7,)]
