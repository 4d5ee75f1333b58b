"""Who pays whom in the books of a solved model."""

import numpy as np
import pytest

import sfc_ledger as sfc


def economy(lines=None, roles=None, **tables):
    """Model SIM with a tax on output, which turns into a subsidy in period 3."""
    return {
        "periods": 10,
        "equations": [
            "Y = C + G",
            "IT = tau * Y",
            "W = Y - IT",
            "C = 0.5 * W + 0.4 * H[-1]",
            "d(H) = W - C",
            "S = -IT",
            "minusC = -C",
        ],
        "parameters": {"G": 20, "tau": [0.1, 0.1, 0.1, -0.1]},
        "balance_sheet": {
            "Cash": {"Households": "H", "Government": "-H"},
            "Net worth": {"Households": "-H", "Government": "H"},
        },
        "transactions": {
            "Consumption": {"Households": "-C", "Firms": "C"},
            "Purchases": {"Government": "-G", "Firms": "G"},
            "Levy": {"Firms": "-IT", "Government": "IT"},
            "Wages": {"Households": "W", "Firms": "-W"},
            "Change in cash": {"Households": "-d(H)", "Government": "d(H)"},
        }
        | (lines or {}),
        "roles": {
            "Consumption": "consumption",
            "Purchases": "government_consumption",
            "Wages": "wages",
            "Levy": "production_taxes",
        }
        | (roles or {}),
        **tables,
    }


def flows(lines, roles, **tables):
    """One period of payments in numbers, which cash makes up for."""
    sectors = dict.fromkeys(sector for cells in lines.values() for sector in cells)
    own = {one: [cell for cells in lines.values() for cell in np.ravel(cells.get(one, "0"))] for one in sectors}
    return {
        "periods": 1,
        "equations": [f"d(H{one}) = {' + '.join(cells)}" for one, cells in own.items()],
        "balance_sheet": {"Cash": {one: f"H{one}" for one in own}, "Net worth": {one: f"-H{one}" for one in own}},
        "transactions": lines | {"Change in cash": {one: f"-d(H{one})" for one in own}},
        "roles": roles,
        **tables,
    }


def national_accounts(solution):
    assert solution.books.audit().ok
    return solution.books.sql("select * from national_accounts where period > 0 order by period").set_index("period")


def payments(solution, line):
    names = solution.books.sql("select agent, sector from agents").set_index("agent").sector
    rows = solution.books.sql("select * from journal where period = 1").query("kind == @line")
    return {(names[row.agent], names[row.counterparty]): row.amount for row in rows.itertuples()}


def agree(booked, solved):
    return np.allclose(booked, solved[1:], rtol=0, atol=4e-6)


@pytest.mark.parametrize("periods", [1, 3, 10])
@pytest.mark.parametrize("cells", [{"Firms": "-IT", "Government": "IT"}, {"Firms": "S", "Government": "-S"}])
def test_a_subsidy_is_a_negative_tax_however_it_is_written_and_however_long_the_run(cells, periods):
    solution = sfc.solve(economy({"Levy": cells}), periods=periods)
    accounts = national_accounts(solution)
    assert agree(accounts.production_taxes, solution.series.IT) and agree(accounts.gdp, solution.series.Y)
    assert accounts.operating_surplus.abs().max() <= 4e-6
    assert not solution.check.notes


def test_a_negative_gdp_is_booked_as_negative_with_a_note():
    solution = sfc.solve("SIM", periods=12, parameters={"Gd": -20})
    assert solution.series.Y[12] < -80 and agree(national_accounts(solution).gdp, solution.series.Y)
    assert '"Consumption" is booked as paid by Households, as its minus signs' in solution.check.notes[0]


def test_a_variable_that_holds_a_payment_as_a_negative_number_is_seen_through():
    lines = {"Consumption": {"Households": "minusC", "Firms": "-minusC"}}
    solution = sfc.solve(economy(lines))
    assert agree(national_accounts(solution).consumption, solution.series.C)
    assert "paid by Households, against its minus signs" in solution.check.notes[0]
    assert not sfc.solve(economy(lines, payers={"Consumption": "Households"})).check.notes


def test_cells_that_show_no_sign_go_by_their_first_figures_and_payers_overrule_that():
    model = flows({"Sales": {"Home": "10 - 30", "Shop": "30 - 10"}}, {"Sales": "consumption"})
    assert payments(sfc.solve(model), "Sales") == {("Home", "Shop"): 20}
    assert payments(sfc.solve(model | {"payers": {"Sales": ["Shop"]}}), "Sales") == {("Shop", "Home"): -20}


def test_payers_also_direct_a_line_without_a_role():
    model = flows({"Gifts": {"A": "-5", "B": "-2", "C": "7"}}, {}, payers={"Gifts": ["A"]})
    assert payments(sfc.solve(model), "Gifts") == {("A", "B"): -2, ("A", "C"): 7}


def test_one_negative_cell_among_many_casts_no_doubt():
    solution = sfc.solve(
        flows({"Sales": {"Home": "-8", "A": "10", "B": "x"}}, {"Sales": "consumption"}, parameters={"x": -2})
    )
    assert payments(solution, "Sales") == {("Home", "A"): 10, ("Home", "B"): -2}
    assert not solution.check.notes


@pytest.mark.parametrize(
    ("payers", "words"),
    [
        ({"Wage": ["Firms"]}, r'names "Wage", which is no line .* Did you mean "Wages"'),
        ({"Wages": ["Government"]}, '"Government", which is no sector with a cell in that line'),
        ({"Wages": ["Firms", "Households"]}, '"Wages": name the sectors that pay, but not all'),
        ({"Wages": []}, '"Wages": name the sectors that pay'),
        ({"Wages": 1}, "must be a list"),
        ({"Change in cash": ["Households"]}, 'changes the stock "Cash"'),
    ],
)
def test_faulty_payers_are_refused_before_anything_is_solved(payers, words):
    with pytest.raises(sfc.InputError, match=words):
        sfc.solve(economy(payers=payers))


def test_use_of_ones_own_product_between_two_columns_is_a_sale():
    model = {
        "periods": 1,
        "equations": "x = 0.2 * x + 80\nd(H) = 80",
        "balance_sheet": {"Cash": {"Firms": "H", "State": "-H"}, "Net worth": {"Firms": "-H", "State": "H"}},
        "transactions": {
            "Purchases": {"Firms current": "80", "State": "-80"},
            "Inputs": {"Firms current": "0.2 * x", "Firms capital": "-0.2 * x"},
            "Surplus": {"Firms current": "-x", "Firms capital": "x"},
            "Change in cash": {"Firms capital": "-d(H)", "State": "d(H)"},
        },
        "roles": {"Purchases": "government_consumption", "Inputs": "intermediate"},
    }
    assert national_accounts(sfc.solve(model)).loc[1, ["gdp", "output", "intermediate"]].tolist() == [80, 100, 20]


@pytest.mark.parametrize("role", ["consumption", "government_consumption", "intermediate", "wages", "production_taxes"])
@pytest.mark.parametrize("payers", [{}, {"Own": ["A", "B"]}])
def test_what_a_sector_pays_itself_stays_on_a_line_with_any_role(role, payers):
    solution = sfc.solve(flows({"Own": {"A": ["-20", "25"], "B": "-5"}}, {"Own": role}, payers=payers))
    assert payments(solution, "Own") == {("A", "A"): 20, ("B", "A"): 5}
    assert national_accounts(solution)[role][1] == 25


def test_a_government_that_taxes_its_own_production_keeps_that_tax():
    lines = {"Purchases": {"State": "-50", "Firms": "50"}, "Levy": {"Firms": "-5", "State": ["-2", "7"]}}
    solution = sfc.solve(flows(lines, {"Purchases": "government_consumption", "Levy": "production_taxes"}))
    assert payments(solution, "Levy") == {("Firms", "State"): 5, ("State", "State"): 2}


def test_several_sellers_and_buyers_of_inputs_get_a_warning_and_keep_their_totals():
    model = flows({"Inputs": {"A": "-30", "B": "-10", "C": "24", "D": "16"}}, {"Inputs": "intermediate"})
    with pytest.warns(UserWarning, match='"Inputs" has several sellers and several buyers'):
        solution = sfc.solve(model)
    assert payments(solution, "Inputs") == {("A", "C"): 18, ("A", "D"): 12, ("B", "C"): 6, ("B", "D"): 4}


@pytest.mark.filterwarnings("error")
def test_pairs_that_cancel_as_they_are_written_deal_only_with_each_other():
    model = flows({"Inputs": {"A": "-30", "C": "30", "B": "-10", "D": "10"}}, {"Inputs": "intermediate"})
    assert payments(sfc.solve(model), "Inputs") == {("A", "C"): 30, ("B", "D"): 10}


def test_trade_with_a_foreign_sector_is_net_exports():
    lines = {
        "Sales": {"Home": "-100", "Firms": "100"},
        "Exports": {"World": "-30", "Firms": "30"},
        "Imports": {"Firms": "-45", "World": "45"},
    }
    roles = {"Sales": "consumption", "Exports": "intermediate", "Imports": "intermediate"}
    accounts = national_accounts(sfc.solve(flows(lines, roles, foreign=["World"])))
    assert accounts.loc[1, ["gdp", "net_exports", "value_added"]].tolist() == [85, -15, 85]
    assert national_accounts(sfc.solve(flows(lines, roles))).gdp[1] == 100
    with pytest.raises(sfc.InputError, match=r'foreign names "Wrld".*Did you mean "World"'):
        sfc.solve(flows(lines, roles, foreign=["Wrld"]))
