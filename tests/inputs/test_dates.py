"""Dates as users give them in a flag or a key."""

import pandas as pd
import pytest

from sfc_ledger import InputError
from sfc_ledger._inputs.dates import Calendar, read_date


@pytest.mark.parametrize(
    ("written", "label"),
    [
        (1921, "1921"),
        ("2006Q3", "2006Q3"),
        ("2006 q3", "2006Q3"),
        ("2006:Q3", "2006Q3"),
        ("2006:3", "2006Q3"),
        ("2024-01", "2024-01"),
        ("2024M01", "2024-01"),
        ("Jan 2024", "2024-01"),
        (pd.Period("2006Q3"), "2006Q3"),
    ],
)
def test_each_spelling_gives_its_date(written, label):
    assert str(read_date(written)) == label


def test_a_bare_year_is_its_first_or_its_last_quarter_and_a_day_is_its_own():
    calendar = Calendar(read_date("2019Q4"))
    assert [calendar.period(2021), calendar.period(2021, last=True), calendar.period("2020-06-30")] == [5, 8, 2]


@pytest.mark.parametrize(
    ("written", "per_year", "words"),
    [
        ("2024-01", 4, "is a month, but the periods are quarterly"),
        ("2024-01-01", None, "is a day"),
        ("01/04/2024", 4, "day-first or month-first"),
        (2006.1, None, "fraction of a year"),
        ("2006Q5", None, "is no date"),
        (12, None, "is no date"),
    ],
)
def test_a_doubtful_date_is_refused(written, per_year, words):
    with pytest.raises(InputError, match=words):
        read_date(written, per_year)
