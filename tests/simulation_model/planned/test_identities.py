"""What holds in every scenario, and what each setting does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfc_ledger as sfc
import simulation
from simulation.planned.policies import POLICIES

scenarios = st.fixed_dictionaries(
    {
        "firms": st.integers(8, 60),
        "months": st.integers(1, 40),
        "seed": st.integers(0, 2**63 - 1),
        "policy": st.sampled_from(list(POLICIES)),
        "tilt": st.floats(-0.95, 0.15),
        "duration_factor": st.integers(1, 3),
        "failure_rate": st.floats(0, 0.3) | st.just(1),
        "wage": st.floats(0, 5),
        "cost_of_capital": st.floats(0, 0.5),
        "periods_per_year": st.sampled_from([1, 4, 12, 52]),
        "tolerance": st.floats(0, 0.5),
        "capacity_margin": st.floats(-0.9, 1),
        "min_order_share": st.floats(0, 1),
        "min_share_sold": st.floats(0, 1),
        "capital_inflation": st.just(0) | st.floats(-0.1, 0.1),
    }
)
margins = st.just({}) | st.fixed_dictionaries({"markup": st.just(False), "price_coefficient": st.floats(0, 2)})
EVERY_MONTH = """
    select g.consumption + g.investment + g.inventory_change + g.net_exports as from_the_buyers,
           e.consumption + e.investment + e.inventory_change as in_the_economy_view,
           (select coalesce(sum(amount), 0) from income_statement i where i.period = g.period and sector = 'firms'
            and account in ('sales', 'inventory_change', 'failed_production')) as value_added,
           (select sum(value_added) from economy_by_class c where c.month = g.period) as by_class,
           (select coalesce(sum(balance), 0) from balance_sheet b where b.period = g.period
            and account = 'money') as money,
           e.investment - g.investment - g.net_exports as investment_gap,
           e.imports + g.net_exports as import_gap
    from gdp g join economy e on e.month = g.period
"""


@settings(max_examples=12)
@given(scenarios, margins)
def test_final_uses_equal_value_added_and_money_sums_to_zero(scenario, margin):
    books = simulation.run(**scenario, **margin)
    months = books.arrow(EVERY_MONTH).to_pylist()
    assert len(months) == scenario["months"]
    for month in months:
        assert month["from_the_buyers"] == month["value_added"] == month["in_the_economy_view"]
        assert month["money"] == month["investment_gap"] == month["import_gap"] == 0
        assert month["by_class"] == month["value_added"]
    assert books.sql("from audit_wages").empty and books.sql("from audit_orders_clear").empty
    assert books.sql("from audit_imports").empty


def test_the_recorded_series_agree_with_the_journal():
    books = simulation.run("regular-long", firms=200, months=50, warm_up=6, periods_per_year=4)
    journal = books.sql("select period, kind, sum(amount) amount, sum(quantity) quantity from journal group by all")
    journal = journal.pivot(index="period", columns="kind").astype(float).fillna(0)
    amount, quantity = journal["amount"], journal["quantity"]
    economy, planner = books.sql("from economy"), books.sql("from planner")
    for recorded, posted in [
        (economy["output_quantity"], quantity["production"]),
        (economy["lost_quantity"], quantity["inventory_revaluation"]),
        (economy["lost_value"], amount["inventory_revaluation"]),
        (economy["delivered"], amount["substitution"] + amount["increment"]),
        (economy["idle_labour"] + economy["active_labour"], quantity["wages"]),
        (planner["bought"], amount["investment_sale"]),
        (planner["delivered_quantity"], quantity["substitution"] + quantity["increment"]),
    ]:
        np.testing.assert_allclose(recorded, posted, rtol=0, atol=1e-7)
    by_class = "select class, count(*), sum(amount) from journal join agents using (agent) where kind = ? group by 1"
    failures = books.sql("select class, sum(failed_orders), sum(lost_value) from failures group by 1 order by 1")
    np.testing.assert_allclose(failures, books.sql(by_class + " order by 1", ["inventory_revaluation"]))
    years = books.sql("from economy_by_year")
    assert list(years["year"]) == list(range(1, 12))
    np.testing.assert_allclose(years["gdp"], economy["gdp"][6:50].to_numpy().reshape(11, 4).sum(axis=1))
    stocks = economy["finished_goods"] + economy["work_in_progress"]
    np.testing.assert_allclose(years["opening_inventories"], stocks[5:49:4])
    np.testing.assert_allclose(years.filter(like="_goods").sum(axis=1), stocks[9:50:4])


def test_without_markup_the_planner_pays_the_coefficient_times_cost():
    books = simulation.run(firms=50, months=6, markup=False, price_coefficient=1.5, failure_rate=0)
    total = books.sql("select kind, sum(amount) as amount from journal group by 1").set_index("kind")["amount"]
    assert total["consumption_sale"] + total["investment_sale"] == pytest.approx(1.5 * total["goods_released"])
    assert total["production"] == pytest.approx(books.sql("from economy")["cost_of_production"].sum())


def test_capital_rows_sum_to_its_quantity_and_new_goods_cost_the_months_price():
    seen = []

    def total(now):
        seen.append(now.firms.capital / now.price)
        return now.requests

    books = simulation.run(firms=40, months=60, capital_inflation=0.1, policy=total)
    rows = books.sql(
        "from journal where kind in ('opening_capital', 'wear', 'wear_reversal', 'substitution', 'increment')"
    )
    bought = rows["kind"].isin(["substitution", "increment"])
    before_last_delivery = rows[~(bought & (rows["period"] == 59))].groupby("agent")["quantity"].sum()
    np.testing.assert_allclose(before_last_delivery, seen[-1], rtol=0, atol=1e-7)
    opening = rows[rows["kind"] == "opening_capital"]
    price = opening["amount"].sum() / opening["quantity"].sum() * 1.1 ** (rows["period"][bought] / 12)
    np.testing.assert_allclose(rows["quantity"][bought], rows["amount"][bought] / price, rtol=1e-7, atol=1e-6)


def test_two_percent_of_capital_inflation_lowers_gdp_by_about_a_sixth():
    def mean_gdp(rate):
        return simulation.run("total", firms=1000, capital_inflation=rate).sql("from economy_by_year")["gdp"].mean()

    assert 1 - mean_gdp(0.02) / mean_gdp(0) == pytest.approx(1 / 6, abs=0.03)


def test_capital_that_just_suffices_for_an_order_does_so_in_quantity_too(tmp_path):
    firms = "".join(f"{firm},2,20,{50 * (firm + 1)},5\n" for firm in range(10))
    orders = "".join(f"0,{firm},{0.6 * (firm + 0.5)},1,0,1\n" for firm in range(10))
    (tmp_path / "firms").write_text("firm,class,labour,capital,review_interval\n" + firms)
    (tmp_path / "orders").write_text("month,firm,quantity,duration,fails_at,share_sold\n" + orders)
    files = {"firms_file": tmp_path / "firms", "orders_file": tmp_path / "orders"}
    books = simulation.run(months=1, capital_inflation=0.02, **files)
    assert books.sql("from economy")["active_labour"][0] == sum(range(1, 11))


def test_money_in_the_views_is_exact():
    books = simulation.run("total", firms=30, months=36)
    for view in ("economy", "economy_by_class", "economy_by_year", "planner"):
        floats = {field.name for field in books.arrow(f"from {view}").schema if field.type == "double"}
        assert floats <= {"usable_capital", "active_capital", "idle_capital", "tilt", "price"}
    posted = books.arrow("select sum(amount) as total from journal where kind in ('substitution', 'increment')")
    assert books.arrow("select sum(delivered) as total from planner").to_pylist() == posted.to_pylist()


def test_the_summary_says_when_investment_leaves_imports_out(sim):
    for name, imports in (("total", True), ("zero", False)):
        done = sim("run", name, "--out", name, "--firms", 200, "--months", 36)
        assert ("leaves out the planner's imports" in done.stdout) == imports
    ours, theirs = (sfc.open("total").arrow(f"from {v}").to_pylist()[0] for v in ("economy_by_year", "yearly_accounts"))
    assert ours["investment"] + ours["imports"] == theirs["investment"]
