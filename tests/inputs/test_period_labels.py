"""Labels of periods become numbers that count the periods, or an error that names the label."""

import pytest

from sfc_ledger._inputs.period_labels import LabelError, read_periods


def steps(labels, **options):
    periods = read_periods(labels, **options)
    return [periods.numbers[label] - periods.numbers[labels[0]] for label in labels], periods.per_year


@pytest.mark.parametrize(
    ("labels", "per_year"),
    [
        (["-1", "0.0", "2"], None),
        (["99999", "1e+05", "100002"], None),
        (["2020Q3", "2020 Q4", "2021-q2"], 4),
        (["Q3 2020", "4Q2020", "2021:Q2"], 4),
        (["2020H2", "2021-S1", "2022H1"], 2),
        (["2023-12", "2024M01", "2024m3"], 12),
        (["12/2023", "2024/01", "March 2024"], 12),
        (["Dec-99", "Jan-00", "Mar-00"], 12),
        (["2020-W53", "2021-W01", "2021w3"], 52),
        (["2024-01-31", "2024-02-29", "2024-04-30"], 12),
        (["2024-03-28", "2024-04-30", "2024-06-28"], 12),
        (["2024-01-15", "2024-02-15 00:00:00", "2024-04-15T09:30:00+01:00"], 12),
        (["2020-07-01", "2020-10-01", "2021-04-01"], 4),
        (["2020-12-31", "2021-12-31", "2023-12-31"], 1),
        (["2023-12-31", "2024-01-07", "2024-01-21"], 52),
        (["2024-02-28", "2024-02-29", "2024-03-02"], 365),
        (["31.01.2024", "01.02.2024", "03.02.2024"], 365),
        (["1/31/2024", "2/1/2024", "2/3/2024 0:00"], 365),
        (["31jan2024", "1-Feb-24", "Feb 3, 2024"], 365),
        (["01/01/2020", "01/01/2021", "01/01/2023"], 1),
    ],
    ids=str,
)
def test_two_neighbours_and_a_gap(labels, per_year):
    assert steps(labels) == ([0, 1, 3], per_year)
    assert steps(labels[::-1]) == ([0, -2, -3], per_year)


def test_dates_fall_in_the_periods_that_are_asked_for():
    dates = ["2024-03-30", "2024-03-31", "2024-04-01", "2025-01-02"]
    assert steps(dates, per_year=12) == ([0, 0, 1, 10], 12)
    assert steps(dates, per_year=4) == ([0, 0, 1, 4], 4)
    assert steps(dates, per_year=52) == ([0, 0, 1, 40], 52)
    assert not read_periods(dates, per_year=12).assumed
    assert "a period is a day" in read_periods(dates).assumed[0]


def test_the_order_of_day_and_month_can_be_given():
    assert steps(["01/02/2024", "01/03/2024"], date_order="day-first") == ([0, 1], 12)
    assert steps(["01/02/24", "01/03/24"], date_order="month-first") == ([0, 1], 365)


@pytest.mark.parametrize(
    ("labels", "following"),
    [(["7"], "8"), (["2020 q4"], "2021Q1"), (["2024M9"], "2024-10"), (["2024-02-16", "2024-02-23"], "2024-03-01")],
)
def test_a_period_that_is_not_there_has_a_label(labels, following):
    periods = read_periods(labels)
    assert periods.label(periods.numbers[labels[-1]] + 1) == following


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["1", "1.5"], "not a whole number"),
        (["2020Q1", "total"], "nor a period such as"),
        (["2020Q1", "2020Q5"], "not in the calendar"),
        (["2023-02-29"], "not in the calendar"),
        (["2024-13"], "not in the calendar"),
        (["01/01/2024", "01/02/2024"], "day-first or month-first.*--date-order"),
        (["31/01/24"], "year-first"),
        (["31/01/2024", "01/31/2024"], "if dates are day-first"),
        (["2020Q1", "2020Q2", "2020-07"], 'is a month, but "2020Q1" is a quarter'),
        (["2020Q1", "2020Q2", "2020"], "is a number"),
    ],
    ids=str,
)
def test_a_doubtful_label_is_refused(labels, message):
    with pytest.raises(LabelError, match=message) as error:
        read_periods(labels)
    assert error.value.label == labels[-1]


def test_years_of_two_digits_are_refused_where_they_run_through_the_turn_of_their_century():
    assert read_periods(["Dec-99", "Jan-00"]).numbers == {"Dec-99": 23999, "Jan-00": 24000}
    with pytest.raises(LabelError, match=r'"Dec-49" could be in either of two centuries'):
        read_periods(["Dec-49", "Jan-50"])
