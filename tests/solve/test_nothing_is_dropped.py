"""Input that could be passed over without a word. Each is either used, refused, or named in a note."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc

DATA = pd.DataFrame({"year": range(2000, 2005), "G": [10.0, 11, 12, 13, 14], "H": 1.0})


def solved(equations, *, data=DATA, start=2004, end=2006, options=None, **tables):
    scenario = "s" if "scenarios" in tables else None
    model = {"equations": equations, **tables}
    return sfc.solve(model, data=data, start=start, end=end, scenario=scenario, **options or {})


def shocks(**changes):
    return {"s": changes}


@pytest.mark.parametrize("data", [DATA, DATA.assign(date=DATA.year)])
@pytest.mark.parametrize("extend", [{}, {"*": "hold"}])
def test_series_of_the_dates_go_on_with_the_dates(extend, data):
    series = {"crisis": "during(2004)", "trend": "year - 2000"}
    solution = solved("Y = 100 * crisis + trend", data=data, series=series, extend=extend)
    assert solution.series.Y[1:].tolist() == [104, 5, 6]


def test_a_stated_extension_comes_before_the_dates():
    solution = solved("Y = crisis", series={"crisis": "since(2004)"}, extend={"crisis": "0"})
    assert solution.series.Y[1:].tolist() == [1, 0, 0]


def test_the_column_of_years_is_a_series_in_quarterly_data_too():
    data = pd.DataFrame({"Year": [2000, 2000, 2001], "quarter": [3, 4, 1], "G": 1.0})
    assert solved("Y = year", data=data, start="2000Q4", end="2001Q2").series.Y[1:].tolist() == [2000, 2001, 2001]


def test_a_trend_of_years_can_be_estimated():
    model = {"equations": "G = a + b * year", "estimate": {"G": {"coefficients": ["a", "b"]}}}
    np.testing.assert_allclose(sfc.estimate(model, DATA).coefficients.value, [-1990, 1])


def test_another_column_of_dates_is_said_to_be_no_series():
    with pytest.raises(sfc.InputError, match="The column of that name gives the dates"):
        solved("Y = time", data=DATA.rename(columns={"year": "time"}))


def test_a_shock_that_only_an_extension_reads_is_refused():
    tables = {"parameters": {"g": 2}, "extend": {"G": "G[-1] * g"}, "scenarios": shocks(g={"from": 2005, "value": 1})}
    with pytest.raises(sfc.InputError, match=r'no effect: only \[extend\] reads it.* Shock "G"'):
        solved("Y = G", **tables)
    notes = solved("Y = G + g", **tables).check.notes
    assert notes == ("G is extended from the baseline's g. To follow the shock, make it an equation.",)


def test_a_derived_series_that_does_not_follow_a_shock_is_noted():
    solution = solved("Y = G + J", series={"J": "2 * G"}, scenarios=shocks(G={"from": 2004, "value": 0}), end=2004)
    assert solution.series.Y.iloc[-1] == 28
    assert "J is derived from the baseline's G" in solution.check.notes[0]


def test_a_parameter_may_be_shocked_together_with_all_that_is_made_from_it():
    changes = shocks(a={"from": 2, "value": 3}, b={"from": 2, "value": 6})
    model = {"equations": "Y = b", "parameters": {"a": 1, "b": "2 * a"}, "scenarios": changes}
    assert sfc.solve(model, scenario="s", periods=2).series.Y[1:].tolist() == [2, 6]


def test_a_later_value_replaces_an_earlier_addition():
    changes = [{"from": 2002, "add": 1}, {"from": 2003, "value": 0}, {"from": 2004, "add": 5}]
    assert solved("Y = G", start=2002, end=2004, scenarios=shocks(G=changes)).series.Y[1:].tolist() == [13, 0, 5]


def test_tracking_says_that_it_offsets_a_setting():
    solution = solved("G = 10 * H", end=2004, options={"track": True, "parameters": {"H": 2}})
    assert solution.series.G.iloc[-1] == 14
    assert any("offset the setting of H" in note for note in solution.check.notes)


def test_a_column_with_the_name_of_a_family_is_not_passed_over():
    tables = {"sets": {"i": ["a", "b"]}, "parameters": {"G": 1}, "end": 2004}
    with pytest.raises(sfc.InputError, match=r'write "G\[i\]" = "G" under \[series\]'):
        solved("Y = sum(i, G[i])", **tables)
    assert solved("Y = sum(i, G[i])", series={"G[i]": "G"}, **tables).series.Y.iloc[-1] == 28


def test_a_capital_column_that_holds_the_stocks_is_still_half_of_its_sector():
    model = {
        "equations": "d(K) = 10 - 0.1 * K[-1]",
        "balance_sheet": {
            "Machines": {"Firms capital": "K", "Sum": "K"},
            "Net worth": {"Firms capital": "-K", "Sum": "-K"},
        },
        "transactions": {
            "Investment": {"Firms current": "10", "Firms capital": "-10"},
            "Wear": {"Firms current": "-0.1 * K[-1]", "Firms capital": "0.1 * K[-1]"},
            "Retained": {"Firms current": "0.1 * K[-1] - 10", "Firms capital": "10 - 0.1 * K[-1]"},
        },
        "stocks": {"Machines": ["Investment", "Wear"]},
        "roles": {"Machines": "fixed_capital", "Wear": "depreciation"},
    }
    books = sfc.solve(model, periods=2).books
    assert books.sql("select sector from agents").sector.tolist() == ["Firms"]
    assert books.gdp().gdp.tolist()[-2:] == [10, 10]


def test_check_says_what_became_of_an_entry_that_has_a_column():
    matrices = {"transactions": {"Pay": {"A": "G", "B": "-G"}, "Buy": {"A": "-2 * H", "B": "2 * H"}}}
    table = pd.DataFrame({"G": [2.0, 4], "H": [1.0, 2]})
    result = sfc.check(matrices | {"series": {"G": "5 * H"}}, table)
    assert result.ok
    assert result.notes == ("These are given twice, and a column comes before [series]: G.",)
    assert not sfc.check(matrices | {"series": {"G": "5 * H"}}, table.rename(columns={"G": "g"})).ok
    with pytest.raises(sfc.InputError, match="reads the column of its own name"):
        sfc.check(matrices | {"series": {"G": "G / 1000"}}, table)


@pytest.mark.parametrize(
    ("equations", "tables", "words"),
    [
        ("Y = LOG(2)", {}, "functions are in lower case. Write log."),
        ("Y = J", {"series": {"J": "period"}}, "Read it in the equation itself"),
        ("G = 1", {"scenarios": shocks(G={"from": 2004, "value": "G"})}, "End the shock earlier"),
        ("G = a * J\nJ = H", {"estimate": {"G": {"coefficients": ["a"]}}}, "derive it under [series] too"),
        ("G = a * H", {"estimate": {"G": {"coefficients": ["a"], "to": 2030}}}, "cannot be estimated up to 2030"),
    ],
)
def test_a_refusal_gives_advice_that_fits(equations, tables, words):
    with pytest.raises(sfc.InputError) as error:
        solved(equations, **tables)
    assert words in str(error.value)


YEARS = pd.period_range("2001", periods=3, freq="Y")


@pytest.mark.parametrize("index", [YEARS, YEARS.year, YEARS.to_timestamp()])
def test_the_dates_of_a_pandas_series_are_not_ignored(index):
    series = pd.Series([1.0, 2, 3], index)

    def path(start, **tables):
        model = {"parameters": {"G": 0}} | tables
        return solved("Y = G + Y[-1]", data=None, start=start, end=start + 1, **model).series.Y.tolist()

    assert path(2002, options={"parameters": {"G": series}}) == [0, 2, 5]
    assert path(2001, scenarios=shocks(G={"from": 2001, "value": series})) == [0, 1, 3]
    assert path(2004, initial={"Y": series}) == [3, 3, 3]
    for tables in (
        {"options": {"parameters": {"G": series}}},
        {"parameters": {"G": series}},
        {"scenarios": shocks(G={"from": 2003, "value": series})},
        {"initial": {"Y": series}},
    ):
        with pytest.raises(sfc.InputError, match=r"that of 2001 would stand in 200[023]"):
            path(2003, **tables)


def test_the_periods_of_an_earlier_solution_are_not_ignored():
    earlier = sfc.solve({"equations": "Y = period"}, periods=2).series.Y
    assert sfc.solve({"equations": "Y = G"}, parameters={"G": earlier}, periods=2).series.Y.tolist() == [0, 1, 2]
    with pytest.raises(sfc.InputError, match="that of period 1 would stand in period 0"):
        sfc.solve({"equations": "Y = G"}, parameters={"G": earlier[1:]}, periods=2)


def test_the_labels_of_a_dataframe_are_not_taken_for_figures():
    frame = pd.DataFrame([[5, 6]])
    for tables in ({"parameters": {"J": frame}}, {"scenarios": shocks(G={"from": 2004, "value": frame})}):
        with pytest.raises(sfc.InputError, match="give one column of the DataFrame"):
            solved("Y = G", **tables)


def test_a_sweep_says_that_tracking_offsets_it():
    with pytest.warns(UserWarning, match="the points differ only where the data end"):
        sfc.sweep({"equations": "G = a * H"}, {"a": [1, 2]}, data=DATA, start=2004, track=True)


def with_exogenous(table, **tables):
    model = {
        "equations": "Y = G",
        "transactions": {"Sales": {"Home": "-Y", "Firms": "Y"}, "Wages": {"Home": "Y", "Firms": "-Y"}},
        "roles": {"Sales": "consumption"},
    }
    exogenous = pd.DataFrame(table | {"G": [1, 2, 3]})
    scenario = "s" if tables else None
    return sfc.solve(model | tables, exogenous=exogenous, periods=4, scenario=scenario)


@pytest.mark.parametrize(
    ("table", "date"),
    [
        ({"date": [200011, 200012, 200101]}, 200101),
        ({"quarter": [20003, 20004, 20011]}, 20011),
        ({"period": [0, 1, 2], "year": [2000, 2001, 2002]}, 2002),
        ({"period": [1, 2, 3], "year": [2000, 2001, 2001], "quarter": [4, 1, 2]}, "2001Q1"),
    ],
)
def test_a_shock_is_placed_by_any_dates_of_the_exogenous_rows(table, date):
    solution = with_exogenous(table, scenarios=shocks(G={"from": date, "value": 9}))
    assert (solution.series.Y == 9).tolist() == [False, False, True, True, True]


def test_a_month_in_digits_is_refused_without_dates():
    with pytest.raises(sfc.InputError, match="200101 looks like a date"):
        with_exogenous({}, scenarios=shocks(G={"from": 200101, "value": 9}))


@pytest.mark.parametrize(
    ("table", "yearly"),
    [
        ({"period": ["2019H2", "2020H1", "2020H2"]}, [5, 6]),
        ({"date": ["2020-01-06", "2020-01-13", "2020-01-20"]}, [11]),
        ({"period": [0, 1, 2], "quarter": ["2000Q4", "2001Q1", "2001Q2"]}, [11]),
        ({"period": [0, 1, 2], "year": [2000, 2001, 2002]}, [2, 3, 3, 3]),
    ],
)
def test_no_part_of_a_year_is_booked_as_a_year(table, yearly):
    assert with_exogenous(table).books.sql("select gdp from yearly_accounts order by year").gdp.tolist() == yearly
