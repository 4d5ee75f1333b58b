"""The five textbook models, read through the views, against series that were solved without a ledger."""

import re

import pandas as pd
import pytest
from embedding.example_runs import EXAMPLES, load, run_script, script

import sfc_ledger as sfc

TOLERANCE = 1e-6
H, F, G, CB, B = "households", "firms", "government", "central_bank", "banks"
CURRENT, CAPITAL = "current", "capital"


class Views:
    """A run's series by period. An absent row is a zero."""

    def __init__(self, books):
        self.books = books

    def series(self, query, *parameters):
        frame = self.books.sql(query, parameters)
        return frame.set_index("period").iloc[:, 0].reindex(range(101), fill_value=0)

    def column(self, view, column):
        return self.series(f"select period, {column} from {view}")

    def stock(self, sector, account="%"):
        query = "select period, sum(balance) from balance_sheet where sector = ? and account like ? group by 1"
        return self.series(query, sector, account)

    def flow(self, sector, account="%"):
        query = "select period, sum(amount) from income_statement where sector = ? and account like ? group by 1"
        return self.series(query, sector, account)

    def posted(self, kinds, column="amount"):
        return self.series(f"select period, sum({column}) from journal where kind like ? group by 1", kinds)

    def disposable_income(self):
        return self.flow(H) - self.flow(H, "consumption")


def sim_series(v):
    wages, taxes, consumption = v.flow(H, "wage_income"), v.flow(G, "tax_revenue"), v.column("gdp", "consumption")
    return {
        "Y": v.column("gdp", "gdp"),
        "YD": v.disposable_income(),
        "Cd": consumption,
        "Cs": v.posted("consumption"),
        "Gd": v.column("gdp", "government_consumption"),
        "Gs": v.flow(F, "sales") - consumption,
        "Td": taxes,
        "Ts": -v.flow(H, "taxes"),
        "Ns": wages,
        "Nd": -v.flow(F, "wages"),
        "Hh": v.stock(H, "cash"),
        "Hs": -v.stock(G, "cash"),
    }


def bills_series(v):
    """What PC and LP share."""
    return {
        "Y": v.column("gdp", "gdp"),
        "C": v.column("gdp", "consumption"),
        "G": v.column("gdp", "government_consumption"),
        "T": v.flow(G, "tax_revenue"),
        "V": v.stock(H),
        "Bh": v.stock(H, "bills"),
        "Bcb": v.stock(CB, "bills"),
        "Bs": -v.stock(G, "bills"),
        "Hh": v.stock(H, "cash"),
        "Hs": -v.stock(CB, "cash"),
    }


def pc_series(v):
    return bills_series(v) | {"YD": v.disposable_income(), "R": v.column("model", "bill_rate")}


def lp_series(v):
    price = v.column("model", "bond_price")
    return bills_series(v) | {
        "YDr": v.disposable_income(),
        "Pbl": price,
        "Ve": v.column("model", "expected_wealth"),
        "BLh": v.posted("%bond%", "quantity").cumsum(),
        "BLs": -v.stock(G, "bonds") / price,
        "CG": v.posted("bond_revaluation"),
    }


def loans_series(v):
    """What BMW and DIS share."""
    return {
        "YD": v.disposable_income(),
        "Ld": -v.stock(F, "loans"),
        "Ls": v.stock(B, "loans"),
        "Mh": v.stock(H, "deposits"),
        "Ms": -v.stock(B, "deposits"),
    }


def bmw_series(v):
    return loans_series(v) | {
        "Y": v.column("gdp", "gdp"),
        "Cd": v.column("gdp", "consumption"),
        "Id": v.column("gdp", "investment"),
        "K": v.stock(F, "fixed_capital"),
        "DA": v.column("national_accounts", "depreciation"),
        "WBd": v.column("national_accounts", "wages"),
        "WBs": v.flow(H, "wage_income"),
    }


def dis_series(v):
    volume = v.posted("%inventor%", "quantity").cumsum()
    return loans_series(v) | {
        "C": v.column("gdp", "consumption"),
        "S": v.flow(F, "sales"),
        "Ck": v.posted("consumption", "quantity"),
        "Yk": v.posted("wages", "quantity"),
        "WB": v.flow(H, "wage_income"),
        "F": -v.flow(F, "profit_paid"),
        "Fb": -v.flow(B, "profit_paid"),
        "IN": v.stock(F, "inventories"),
        "INk": volume,
        "UC": v.stock(F, "inventories") / volume,
        "P": v.column("model", "price"),
        "Ske": v.column("model", "expected_sales"),
        "YDkhse": v.column("model", "expected_income"),
    }


# The book's matrices, from the reference series r and their lags. The book leaves out the line for saving.


def paid(line, payer, payee, amount):
    return {(line, payer, CURRENT): -amount, (line, payee, CURRENT): amount}


def saved(sector, amount):
    return {("saving", sector, CURRENT): -amount, ("saving", sector, CAPITAL): amount}


def acquired(line, **amounts):
    return {(line, sector, CAPITAL): -amount for sector, amount in amounts.items()}


def held(line, **amounts):
    return {(line, sector): amount for sector, amount in amounts.items()}


def sim_matrices(r, lag):
    stocks = held("cash", households=r.Hh, government=-r.Hs) | held("net_worth", households=-r.Hh, government=r.Hs)
    flows = paid("consumption", H, F, r.Cd) | paid("government_purchases", G, F, r.Gd)
    flows |= paid("wages", F, H, r.W * r.Ns) | paid("taxes", H, G, r.Ts)
    flows |= saved(H, r.YD - r.Cd) | saved(G, r.Td - r.Gd)
    return stocks, flows | acquired("cash", households=r.Hh.diff(), government=-r.Hs.diff()), {}


def bills_matrices(r, lag, rate, saving):
    stocks = held("cash", households=r.Hh, central_bank=-r.Hs) | held("net_worth", households=-r.V, government=r.V)
    stocks |= held("bills", households=r.Bh, government=-r.Bs, central_bank=r.Bcb)
    flows = paid("consumption", H, F, r.C) | paid("government_purchases", G, F, r.G) | paid("wages", F, H, r.Y)
    flows |= {("bill_interest", s, CURRENT): rate * bills for s, bills in ((H, lag.Bh), (G, -lag.Bs), (CB, lag.Bcb))}
    flows |= paid("central_bank_profit", CB, G, rate * lag.Bcb) | paid("taxes", H, G, r["T"])
    flows |= saved(H, saving) | saved(G, -saving) | acquired("cash", households=r.Hh.diff(), central_bank=-r.Hs.diff())
    return stocks, flows | acquired("bills", households=r.Bh.diff(), government=-r.Bs.diff(), central_bank=r.Bcb.diff())


def pc_matrices(r, lag):
    return *bills_matrices(r, lag, lag.R, r.YD - r.C), {}


def lp_matrices(r, lag):
    stocks, flows = bills_matrices(r, lag, lag.Rb, r.YDr - r.C)
    stocks |= held("bonds", households=r.Pbl * r.BLh, government=-r.Pbl * r.BLs)
    flows |= paid("bond_coupons", G, H, lag.BLh)
    flows |= acquired("bonds", households=r.Pbl * r.BLh.diff(), government=-r.Pbl * r.BLs.diff())
    return stocks, flows, held("bonds", households=r.Pbl.diff() * lag.BLh, government=-r.Pbl.diff() * lag.BLs)


def loans_matrices(r, lag, consumption, wages):
    stocks = held("deposits", households=r.Mh, banks=-r.Ms) | held("loans", firms=-r.Ld, banks=r.Ls)
    flows = paid("consumption", H, F, consumption) | paid("wages", F, H, wages) | saved(H, r.YD - consumption)
    flows |= paid("loan_interest", F, B, lag.Rl * lag.Ld) | paid("deposit_interest", B, H, lag.Rm * lag.Mh)
    flows |= acquired("loans", firms=-r.Ld.diff(), banks=r.Ls.diff())
    flows |= acquired("deposits", households=r.Mh.diff(), banks=-r.Ms.diff())
    return stocks | held("net_worth", households=-r.Mh), flows


def bmw_matrices(r, lag):
    stocks, flows = loans_matrices(r, lag, r.Cd, r.WBs)
    flows |= {("investment", F, CURRENT): r.Is, ("investment", F, CAPITAL): -r.Id}
    flows |= {("depreciation", F, CURRENT): -r.AF, ("depreciation", F, CAPITAL): r.AF}
    return stocks | held("fixed_capital", firms=r.K), flows, {}


def dis_matrices(r, lag):
    """The holding gain is a revaluation here, and firms dissave it by paying it out."""
    stocks, flows = loans_matrices(r, lag, r.C, r.WB)
    stocked, gain = r.UC * r.INk.diff(), r.UC.diff() * lag.INk
    flows |= {("inventory_change", F, CURRENT): stocked, ("inventory_change", F, CAPITAL): -stocked}
    flows |= paid("firm_profits", F, H, r.F) | paid("bank_profits", B, H, r.Fb) | saved(F, -gain)
    return stocks | held("inventories", firms=r.IN), flows, held("inventories", firms=gain)


def assert_close(found, expected, first_period):
    """Every cell of either side is compared, so a line that only one of them has is a difference."""
    cells = [*expected, *(cell for cell in found if cell not in expected)]
    zeros = pd.Series(0.0, range(101))
    gaps = {cell: (found.get(cell, zeros) - expected.get(cell, zeros))[first_period:].abs() for cell in cells}
    assert {cell: (gap.idxmax(), gap.max()) for cell, gap in gaps.items() if not (gap <= TOLERANCE).all()} == {}


def cells_of(books, view, keys):
    frame = books.sql(f"select period, {', '.join(keys)}, sum(amount) as amount from {view} group by all")
    groups = frame.set_index("period").groupby(keys).amount
    return {cell: amounts.reindex(range(101), fill_value=0) for cell, amounts in groups}


def assert_matches(books, path, series, matrices):
    solved = pd.read_csv(path, index_col="period")
    found = series(Views(books))
    assert books.periods == len(solved) == 101
    assert_close(found, {name: solved[name] for name in found}, 1)
    stocks, flows, gains = matrices(solved, solved.shift())
    assert_close(cells_of(books, "balance_sheet_matrix", ["line", "sector"]), stocks, 0)
    assert_close(cells_of(books, "transactions_flow_matrix", ["line", "sector", "side"]), flows, 1)
    assert_close(cells_of(books, "revaluation_matrix", ["line", "sector"]), gains, 1)


@pytest.mark.parametrize(
    ("name", "file", "series", "matrices", "printed"),
    [
        ("sim", "SIM.csv", sim_series, sim_matrices, "99.999996"),
        ("pc", "PC.csv", pc_series, pc_matrices, "110.079256"),
        ("lp", "LP.csv", lp_series, lp_matrices, "-9.45"),
        ("bmw", "BMW.csv", bmw_series, bmw_matrices, "212.0"),
        ("dis", "DIS_wage_shock.csv", dis_series, dis_matrices, "0.830"),
    ],
    ids=["sim", "pc", "lp", "bmw", "dis"],
)
def test_the_example_runs_and_its_series_and_matrices_are_the_books(
    request, tmp_path, name, file, series, matrices, printed
):
    output = run_script(name, tmp_path / "run")
    assert printed in output
    assert "OK: " in output
    folder = request.getfixturevalue("reference") / "godley-lavoie"  # only now, so that the example runs without it
    assert_matches(sfc.open(tmp_path / "run"), folder / file, series, matrices)


def test_dis_without_the_wage_shock_has_no_holding_gain(reference):
    books = load("dis").run(later_wage=0.86)
    assert_matches(books, reference / "godley-lavoie" / "DIS.csv", dis_series, dis_matrices)
    assert books.sql("select * from revaluation_matrix where period > 0").empty


def test_the_comparison_notices_a_tax_rate_that_is_off_in_the_sixth_decimal(reference):
    sim = load("sim")
    sim.THETA += 1e-6
    with pytest.raises(AssertionError):
        assert_matches(sim.run(), reference / "godley-lavoie" / "SIM.csv", sim_series, sim_matrices)


def test_sim_fits_on_one_screen():
    assert len(script("sim").read_text().splitlines()) <= 40


def test_the_tutorial_opens_with_the_same_sim(tmp_path, monkeypatch):
    page = (EXAMPLES.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
    chart, model = re.findall(r"```(?:toml|python).*?\n(.*?)```", page, re.DOTALL)[:2]
    assert chart == script("sim").with_name("chart.toml").read_text()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chart.toml").write_text(chart)
    exec(model, {})
    assert sfc.open("runs/sim").digest() == load("sim").run().digest()
