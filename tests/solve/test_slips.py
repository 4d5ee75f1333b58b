"""The slips of someone who is new to models on data. Each message names the cause, and its advice is sound."""

import numpy as np
import pytest
import spending

import sfc_ledger as sfc


def without(name, date):
    data = spending.data()
    data.loc[date, name] = np.nan
    return data


def refusal(model, data, **options):
    with pytest.raises(sfc.InputError) as error:
        sfc.solve(model, data=data, **options)
    return str(error.value)


def test_a_start_after_the_history_ends_is_told_the_latest_start():
    message = refusal(spending.model(), spending.data(), start="2010Q3")
    assert '"H", which has no figure for 2010Q2. Its last figure is for 2009Q4. Start in 2010Q1 or earlier' in message


def test_a_derived_series_that_ends_early_is_traced_to_its_column():
    data = without("H", "2009Q4").rename(columns={"H": "cents"})
    model = spending.model(series={"H": "dollars", "dollars": "cents"})
    assert 'derives it from "cents", which has no figure for 2009Q4' in refusal(model, data, start="2010Q1")


def test_a_misnamed_column_is_blamed_on_no_date():
    message = refusal(spending.model(), spending.data().rename(columns={"H": "HH"}))
    assert 'reads. The data have no series "H". Did you mean "HH"?' in message


def test_dates_of_two_frequencies_are_both_quoted():
    assert 'start, "2009-01", shows 12, and end, "2010Q4", shows 4' in refusal(
        spending.model(), spending.data(), start="2009-01"
    )


def test_an_estimate_without_a_value_gives_its_data_with_their_lags():
    model = spending.model(equations=spending.EQUATIONS.replace("b * H[-1]", "b * log(H[-1])"))
    assert "H[-1] = -1" in refusal(model, spending.data().assign(H=-1.0))


def test_a_hole_that_tracking_passes_over_is_noted_but_the_end_of_the_data_is_not():
    def notes(data):
        model = spending.model(estimate={"C": {"coefficients": ["a", "b"], "to": 2008}})
        return " ".join(sfc.solve(model, data=data, track=True).check.notes)

    assert 'the equation of C in 2009Q2 (no "T" for 2009Q2)' in notes(without("T", "2009Q2"))
    assert "add-factor" not in notes(spending.data())


def test_a_failure_to_solve_tells_of_an_estimate_that_a_hole_cut_short():
    model = spending.model(equations=spending.EQUATIONS + "X = X^2 + 1")
    assert "Note: [estimate.C] begins in 2005Q2, after a hole" in refusal(model, without("C", "2005Q1"))


def test_a_stock_that_is_not_marked_as_real_is_told_how():
    assert 'Sum = "K"' in refusal(spending.model(roles={"Money": "fixed_capital"}), spending.data())


def test_net_worth_under_another_name_is_told_to_take_its_own():
    def model(balancing_item):
        return {
            "equations": ["d(H) = 20"],
            "balance_sheet": {"Cash": {"Home": "H", "State": "-H"}, balancing_item: {"Home": "-H", "State": "H"}},
            "transactions": {"Gift": {"Home": "20", "State": "-20"}, "Saving": {"Home": "-d(H)", "State": "d(H)"}},
        }

    with pytest.raises(sfc.InputError, match=r'both "Cash" and "Wealth"\. If one .* rename it "Net worth"'):
        sfc.solve(model("Wealth"), periods=2)
    assert sfc.solve(model("Net worth"), periods=2).check.ok
