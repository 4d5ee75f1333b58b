"""Who owes whom, and who sells to whom. The figures are those of `credit.run`, worked out on paper."""

from pathlib import Path

import credit
import openpyxl
import pytest
import shop
from credit import FARM, MILL, NORTH, SOUTH

import sfc_ledger as sfc
import simulation
from sfc_ledger._cli.main import main
from sfc_ledger._statements import between_agents


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    return credit.run(tmp_path_factory.mktemp("credit") / "run")


def cells(table):
    """Without the totals and the zeros."""
    body = table.iloc[:-1, :-1]
    return {(line, column): value for line, row in body.iterrows() for column, value in row.items() if value}


def test_the_view_holds_the_ledgers_positions_at_the_end_of_every_period():
    held = []

    def note(ledger):
        for account, debtor_is_agent in {"loans": True, "shares": False, "fixed_capital": False}.items():
            for one in ledger.positions(account):
                other = None if account == "fixed_capital" else one.counterparty
                parties = (one.agent, other) if debtor_is_agent else (other, one.agent)
                held.append((ledger.period - 1, account, *parties, one.ref, one.amount, one.quantity))

    found = credit.run(after_period=note).arrow("from positions where account <> 'inventories'")
    assert found.column_names == ["period", "account", "debtor", "creditor", "ref", "amount", "quantity"]
    assert {tuple(row.values()) for row in found.to_pylist()} == set(held)
    assert len(found) == len(held) == 33


def test_terms_and_banks_can_be_queried(books):
    terms = books.sql("select agent, ref, rate from stored_terms_loans where rate is not null")
    assert terms.to_numpy().tolist() == [[credit.TRADER, 7, 0.5]]
    moved = books.sql("select bank from bank_balances where agent = ? order by period", [credit.ANN])
    assert moved.bank.tolist() == [NORTH, NORTH, SOUTH, SOUTH]


def test_exposures_go_by_any_attribute_or_else_by_sector(books):
    assert cells(books.exposures("loans", 0)) == {("firms", "banks"): 470}
    assert cells(books.exposures("loans", 2, by="name")) == {("firms", "North"): 180, ("firms", "South"): 170}
    assert cells(books.exposures("loans", by="industry")) == {("farming", "banks"): 15, ("milling", "banks"): 350}
    assert cells(books.exposures("shares", by="industry")) == {("milling", "households"): 16}
    by_agent = books.exposures("loans", by="agent")
    assert (by_agent.loc[MILL, SOUTH], by_agent.loc[FARM, NORTH], by_agent.loc["Σ", "Σ"]) == (90, 15, 365)


def test_a_bank_owes_its_depositors_and_is_owed_an_overdraft(books):
    assert cells(books.exposures("deposits", 1, by="name")) == {
        ("North", "households"): 80,
        ("North", "firms"): 180,
        ("South", "households"): 96,
        ("South", "firms"): 317,
        ("central_bank", "government"): 99,
        ("rest_of_world", "North"): 2,
    }


def test_the_input_output_table_follows_goods_through_a_trader_and_across_the_border(books):
    farming, milling = ("sellers", "farming"), ("sellers", "milling")
    to_farming, to_milling = ("intermediate", "farming"), ("intermediate", "milling")
    table = books.input_output(1, by="industry")
    assert cells(table) == {
        (farming, to_milling): 30,
        (farming, ("final_uses", "consumption")): 5,
        (farming, ("final_uses", "inventory_change")): 5,
        (farming, ("final_uses", "exports")): 9,
        (milling, to_farming): 2,
        (milling, ("final_uses", "consumption")): 50,
        (milling, ("final_uses", "government_consumption")): 7,
        (milling, ("final_uses", "investment")): 12,
        (milling, ("final_uses", "inventory_change")): 10,
        (("imports", "rest_of_world"), to_milling): 4,
        (("imports", "rest_of_world"), ("final_uses", "consumption")): 3,
        (("value_added", "wages"), to_farming): 20,
        (("value_added", "wages"), to_milling): 30,
        (("value_added", "production_taxes"), to_milling): 6,
        (("value_added", "operating_surplus"), to_farming): 27,
        (("value_added", "operating_surplus"), to_milling): 11,
    }
    assert table.loc["sellers", "Σ"].tolist() == table.loc["Σ", "intermediate"].iloc[0].tolist() == [49, 81]


@pytest.mark.parametrize("by", ["sector", "agent"])
def test_each_groups_sales_and_costs_both_sum_to_its_output_in_any_run(books, by):
    old = sfc.open(Path(__file__).parents[1] / "format_1")
    for run in (books, shop.run(), old, simulation.run("total", firms=16, months=30)):
        table, output = run.input_output(None, by, exact=True), run.gdp_by(by, None, exact=True).output
        sold = {group: total for (part, group), total in table.iloc[:, -1].items() if part == "sellers" and total}
        spent = {group: total for (part, group), total in table.iloc[-1].items() if part == "intermediate" and total}
        assert sold == spent == {group: total for group, total in output.iloc[:-1].items() if total} != {}


def test_what_cannot_be_tabled_is_refused_with_advice(books, monkeypatch):
    with pytest.raises(sfc.UnknownNameError, match=r'no account "loan".*"loans"'):
        books.exposures("loan")
    with pytest.raises(sfc.InputError, match=r'"fixed_capital" does not record who owes whom.*These do: deposits'):
        books.exposures("fixed_capital")
    with pytest.raises(sfc.InputError, match=r"Chart\.banking"):
        shop.run().exposures("loans")
    with pytest.raises(sfc.UnknownNameError, match='no attribute "industy"'):
        books.input_output(by="industy")
    monkeypatch.setattr(between_agents, "MOST_CELLS", 5)
    for table in (lambda: books.exposures("loans", by="agent"), lambda: books.input_output(1, "agent")):
        with pytest.raises(sfc.InputError, match="more than 5 cells"):
            table()


def test_the_command_prints_and_saves_both(books, capsys, tmp_path):
    words = ["statement", str(books.path), "--table", "exposures", "--table", "input_output", "--period", "1"]
    assert main([*words, "--by", "industry", "--account", "loans"]) == 0
    tables = books.exposures("loans", 1, "industry"), books.input_output(1, "industry")
    assert capsys.readouterr().out == "\n\n".join(map(repr, tables)) + "\n"
    assert main([*words, "--out", str(tmp_path / "all.xlsx")]) == main([*words, "--out", str(tmp_path / "a.tex")]) == 0
    sheets = ["exposures_deposits", "exposures_loans", "exposures_shares", "input_output"]
    assert openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames == sheets
    assert main(["statement", str(books.path), "--by", "industry"]) == 2
    assert "--by goes with" in capsys.readouterr().err
