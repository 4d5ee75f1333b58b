"""Reconciling small accounts whose answers can be worked out by hand, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

MATRICES = """\
[balance_sheet]
Cash = { Households = "held", Government = "-issued" }
"Net worth" = { Households = "-hh_worth", Government = "gov_worth" }
[transactions]
Spending = { Households = "income", Government = "-spending" }
Taxes = { Households = "-taxes", Government = "taxes" }
"Change in cash" = { Households = "-d(held)", Government = "d(issued)" }
[reliability]
"*_worth" = "free"
"""
DATA = "year,held,issued,income,spending,taxes\n2000,100,100,,,\n2001,110,110,50,50,40\n2002,125,120,60,60,50\n"
RENT = {
    "transactions": {
        "Rent": {"Tenants": "-paid", "Owners": "received"},
        "Wages": {"Tenants": "wages", "Owners": "-wages"},
    },
    "stocks": {},
}


def dated(**columns):
    return pd.DataFrame(
        columns, pd.period_range("2000", periods=len(next(iter(columns.values()))), freq="Y"), dtype=float
    )


def rent(reliability=None, data=None, **options):
    data = dated(paid=[9, 10], received=[9, 13], wages=[9, 13]) if data is None else data
    return sfc.reconcile(RENT | {"reliability": reliability or {}}, data, **options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(MATRICES)
    (tmp_path / "d.csv").write_text(DATA)
    return tmp_path


@pytest.mark.parametrize(
    ("reliability", "expected"),
    [
        ({"*": 1}, 12),
        ({}, (1 / 10 + 2 / 13) / (1 / 100 + 2 / 169)),
        ({"*": 1, "paid": "fixed"}, 10),
        ({"paid": "fixed", "*": 1}, 12),
        ({"p*d": "free"}, 13),
        ({"*": "10%", "paid": 1.3}, 12),
    ],
)
def test_measurements_of_one_amount_meet_at_their_weighted_mean(reliability, expected):
    assert rent(reliability).series.loc["2001"].tolist() == pytest.approx([expected] * 3)


def test_adjustments_go_by_sds_and_end_with_what_was_filled_in():
    data = dated(paid=[9, 10, np.nan], received=[9, 14, 20], wages=[9, 15, 20])
    table = rent({"*": 2}, data).adjustments
    assert list(table) == ["date", "variable", "published", "reconciled", "change", "sds"]
    assert table.variable.tolist() == ["paid", "wages", "received", "paid"]
    assert table.date.astype(str).tolist() == ["2001", "2001", "2001", "2002"]
    np.testing.assert_allclose(table.sds, [1.5, -1, -0.5, np.nan])
    assert table.reconciled.tolist() == pytest.approx([13, 13, 13, 20])


def test_a_zero_drags_its_counterparts_to_zero_and_the_summary_says_so():
    result = rent(data=dated(paid=[9, 0], received=[9, 13], wages=[9, 13]))
    assert result.series.loc["2001"].tolist() == [0, 0, 0]
    assert "2 by over 3 sds, 0 changed sign and 2 became 0" in str(result)
    assert "not to be believed" in str(result)
    assert "not to be believed" not in str(rent({"*": 2}))


def test_the_opening_flows_are_left_alone_unless_check_would_test_them():
    data = dated(paid=[7, 10], received=[10, 13], wages=[10, 13])
    assert rent({"*": 1}, data).series.paid.tolist() == pytest.approx([7, 12])
    flows_alone = {"transactions": RENT["transactions"]}
    assert sfc.check(flows_alone, sfc.reconcile(flows_alone, data).series).ok


def test_a_stock_is_held_to_its_flows_without_a_table_of_stocks():
    matrices = {
        "balance_sheet": {"Loans": {"A": "loans", "B": "-loans"}, "Net worth": {"A": "-loans", "B": "loans"}},
        "transactions": {"Gifts": {"A": "gifts", "B": "-gifts"}, "Lending": {"A": "-d(loans)", "B": "d(loans)"}},
        "revaluations": {"Loans": {"A": "-lost", "B": "lost"}},
        "reliability": {"lost": 1},
    }
    assert sfc.reconcile(matrices, dated(loans=[5, 8], gifts=[0, 3], lost=[0, 1])).series.lost.tolist() == [0, 0]


def test_hidden_equations_bind_and_parameters_stay():
    matrices = RENT | {"hidden": ["paid = share * total"], "parameters": {"share": 0.5}}
    result = sfc.reconcile(
        matrices | {"reliability": {"total": "fixed"}}, dated(paid=[1, 9], received=[1, 9], wages=[1, 9], total=[2, 20])
    )
    assert result.series.loc["2001"].to_dict() == pytest.approx({"paid": 10, "received": 10, "wages": 10, "total": 20})


def test_a_derived_series_moves_as_one_figure_and_a_column_of_its_name_comes_first():
    matrices = RENT | {"series": {"paid": "a * b"}, "reliability": {"*": 1}}
    result = sfc.reconcile(matrices, dated(a=[3, 2], b=[3, 5], received=[9, 13], wages=[9, 13]))
    assert result.series.paid.tolist() == pytest.approx([9, 12])
    assert sfc.reconcile(matrices, result.series).adjustments.empty


def test_a_cell_must_be_linear_in_what_may_move():
    matrices = {
        "transactions": {"Interest": {"A": "-r[-1] * debt[-1]", "B": "got"}, "Gifts": {"A": "got", "B": "-got"}}
    }
    data = dated(r=[0.1, 0.2, 0.3], debt=[100, 100, 100], got=[np.nan, 11, 22])
    with pytest.raises(sfc.InputError, match='line "Interest", sector "A" is not linear in "r", "debt"'):
        sfc.reconcile(matrices, data)
    matrices["reliability"] = {"r": "fixed", "got": "fixed"}
    assert sfc.reconcile(matrices, data).series.debt.tolist() == pytest.approx([110, 110, 100])
    with pytest.raises(sfc.InputError, match='"r" has no figure for 2001'):
        sfc.reconcile(matrices, data.assign(r=[0.1, np.nan, 0.3]))


@pytest.mark.parametrize("cell", ["max(paid, 0)", "if(paid > 0, 1, 2)", "1 / paid", "paid^2", "sign(paid)"])
def test_no_kink_or_step_passes_for_linear(cell):
    with pytest.raises(sfc.InputError, match="not linear"):
        sfc.reconcile(RENT | {"hidden": [f"wages = {cell}"]}, dated(paid=[1, 1], received=[1, 1], wages=[1, 1]))


def test_a_fixed_series_with_a_hole_is_filled_in():
    data = dated(paid=[9, np.nan], received=[9, 13], wages=[9, 13])
    assert rent({"*": "fixed"}, data).series.paid.tolist() == pytest.approx([9, 13])


def test_fixed_figures_that_contradict_each_other_are_refused_with_the_sum_and_the_date():
    with pytest.raises(sfc.InputError, match=r'this sum:\n  2001, transactions, line "Rent" is out by 3\.'):
        rent({"paid": "fixed", "received": "fixed"})
    chain = RENT | {"hidden": ["wages = a", "wages = b"], "reliability": {"a": "fixed", "b": "fixed"}}
    with pytest.raises(sfc.InputError, match=r'(?s)cannot all hold at once.*2001, hidden equation "wages = [ab]"'):
        sfc.reconcile(chain, dated(paid=[9, 9], received=[9, 9], wages=[9, 9], a=[9, 9], b=[9, 10]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reliability": {"payed": "2%"}}, 'no series in the matrices has such a name. Did you mean "paid"'),
        ({"reliability": {"paid": "2"}}, "write a percentage"),
        ({"reliability": {"paid": -1}}, "cannot be negative"),
        ({"reliability": {"paid": True}}, "not a finite number"),
        ({"data": dated(payed=[1, 1], received=[1, 1], wages=[1, 1])}, 'no series "paid". Did you mean "payed"'),
        ({"data": dated(paid=[1], received=[1], wages=[1])}, "two are needed"),
        ({"end": 2002}, '"paid" has no figure for 2002. Its last figure is for 2001'),
        ({"data": dated(paid=[1, np.nan], received=[1, 1], wages=[1, 1]), "keep_published": True}, "fills nothing in"),
    ],
)
def test_bad_input_is_refused_by_name(options, message):
    with pytest.raises(sfc.InputError, match=message):
        rent(**options)


def test_a_lag_before_the_opening_asks_for_a_later_start():
    matrices, data = RENT | {"hidden": ["paid = wages[-2]"]}, dated(paid=[1, 2, 3], received=[1, 2, 3], wages=[5, 2, 3])
    with pytest.raises(sfc.InputError, match=r'(?s)"wages" has no figure for 1999.*--start 2002'):
        sfc.reconcile(matrices, data)
    assert sfc.reconcile(matrices, data, start=2002).series.paid.tolist() == pytest.approx([2, 5])


def test_members_of_a_set_share_their_familys_reliability():
    matrices = {
        "sets": {"i": ["a", "b"]},
        "transactions": {"Sales": {"{i}": "X[i]", "Buyers": "-Y"}, "Wages": {"{i}": "-X[i]", "Buyers": "Y"}},
        "reliability": {"X": "fixed", "X[b]": "free", "Y": "fixed"},
    }
    series = sfc.reconcile(matrices, dated(**{"X[a]": [1, 2], "X[b]": [1, 2], "Y": [2, 7]})).series
    assert series.loc["2001"].to_dict() == pytest.approx({"X[a]": 2, "X[b]": 5, "Y": 7})


def test_kept_as_published_the_gaps_are_booked_as_discrepancies(folder):
    data = pd.read_csv("d.csv").assign(hh_worth=[100, 110, 125], gov_worth=[100, 110, 121], income=[0, 52, 60])
    result = sfc.reconcile("m.toml", data, keep_published=True)
    assert result.adjustments.empty
    assert result.check.ok
    assert not sfc.check("m.toml", result.series).ok
    assert 'balance sheet, sector "Government"  2002   1' in str(result).partition("not booked")[2]
    held = result.books.sql("select period, balance from sector_balances where sector = 'Discrepancy' and balance <> 0")
    assert held.astype(float).to_numpy().tolist() == [[2, -5]]
    paid = result.books.sql("""
        select period, sum(amount) from sector_legs
        where kind = 'Discrepancy' and sector = 'Households' and type = 'financial' group by 1 order by 1""")
    assert paid.astype(float).to_numpy().tolist() == [[1, -2], [2, 5]]
    assert result.books.audit().ok


def test_depreciation_that_is_published_twice_can_be_kept():
    matrices = {
        "sum_together": ["Capital", "Net worth"],
        "balance_sheet": {"Capital": {"Firms": "K"}, "Net worth": {"Firms": "-K"}},
        "transactions": {
            "Investment": {"Firms current": "I", "Firms capital": "-I"},
            "Wear": {"Firms current": "-charged", "Firms capital": "worn"},
        },
        "stocks": {"Capital": ["Investment", "Wear"]},
        "roles": {"Capital": "fixed_capital", "Wear": "depreciation"},
    }
    data = dated(K=[100, 104], I=[0, 10], charged=[0, 8], worn=[0, 7])
    books = sfc.reconcile(matrices, data, keep_published=True).books
    assert books.audit().ok
    assert float(books.sql("select sum(depreciation) as d from gdp_by_sector").d[0]) == 7
    assert float(books.sql("select max(balance) as k from sector_balances where account = 'Capital'").k[0]) == 104


def test_the_result_is_data_for_a_model_with_the_same_matrices(folder):
    model = sfc.read_toml("m.toml") | {
        "end": 2005,
        "series": {"spending": "outlays + taxes", "rate": "percent / 100"},
        "extend": {"taxes": "hold", "rate": "hold"},
        "equations": """
            spending = taxes * (1 + rate)
            income = spending
            held = held[-1] + income - taxes
            issued = issued[-1] + spending - taxes
            hh_worth = held
            gov_worth = issued""",
    }
    published = pd.read_csv("d.csv").drop(columns="spending").assign(outlays=10, percent=20)
    series = sfc.reconcile(model, published).series
    assert str(series.index[-1]) == "2002"
    solution = sfc.solve(model, data=series, start=2001, track=True)
    assert solution.check.ok
    assert solution.series.held[:3].tolist() == pytest.approx(series.held.tolist())
    assert solution.series.held.iloc[-1] == pytest.approx(series.held.iloc[-1] + 3 * 0.2 * series.taxes.iloc[-1])


def test_the_command_writes_series_and_a_run_with_a_report(folder, capsys):
    assert main(["reconcile", "m.toml", "--data", "d.csv", "--series", "s.csv", "--out", "run"]) == 0
    assert 'balance sheet, line "Cash"' in capsys.readouterr().out
    assert main(["check", "m.toml", "s.csv"]) == 0
    books = sfc.open("run")
    assert books.audit().ok
    rows = books.sql("""
        select label, p.value as published, v.value - p.value as moved, change
        from variables v join published_variables p using (period, variable) join adjustments using (period, variable)
        join dates using (period) where variable = 'held' order by period desc""")
    assert (rows.label[0], rows.published[0]) == ("2002", 125)
    assert rows.moved.tolist() == pytest.approx(rows.change.tolist())
    assert main(["report", "run", "--out", "r.html"]) == 0
    assert "The largest moves, in sds" in (folder / "r.html").read_text(encoding="utf-8")
    assert "cannot be drawn" not in capsys.readouterr().err


def test_the_command_overwrites_no_input(folder, capsys):
    (folder / "in").mkdir()
    (folder / "d.csv").rename("in/d.csv")
    assert main(["reconcile", "m.toml", "--data", "in", "--series", "in/d.csv", "--replace"]) == 2
    assert "would overwrite an input" in capsys.readouterr().err
    assert (folder / "in/d.csv").read_text() == DATA


def test_the_shipped_matrices_ask_for_their_data_and_can_be_copied(folder, capsys):
    assert main(["reconcile", "US"]) == 2
    assert "Download s3a.csv" in capsys.readouterr().err
    assert main(["reconcile", "US", "--copy", "us.toml"]) == 0
    assert sfc.read_toml("us.toml")["foreign"] == ["World"]
    assert main(["reconcile", "US", "--copy", "m.toml"]) == 2
