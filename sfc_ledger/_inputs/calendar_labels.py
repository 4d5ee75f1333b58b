"""The ways in which programs and spreadsheets spell a quarter, a month or a date."""

import re
from datetime import date
from typing import NamedTuple

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
DAYS, WEEKS, MONTHS, QUARTERS, HALVES, YEARS = 365, 52, 12, 4, 2, 1  # a frequency is the usual count in a year

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {spelling: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3], name[:4])}
_PARTS = {
    "Y": r"(?P<year>\d{4})",
    "M": r"(?P<month>\d\d?)",
    "N": rf"(?P<month>{'|'.join(_MONTHS)})\.?",
    "D": r"(?P<day>\d\d?)",
    "_": r"[-/.:,_ ]{0,2}",
    "T": r"(?:[t ]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|z|utc|[-+]\d\d:?\d*)?)?",  # a time of day is passed over
}
_FORMS = [
    re.compile("".join(_PARTS.get(character, character) for character in form), re.ASCII)
    for form in (
        r"Y[-/.]M[-/.]DT",
        r"Y_q(?P<quarter>\d)",
        r"q(?P<quarter>\d)_Y",
        r"(?P<quarter>\d)q_Y",
        r"Y_[hs](?P<half>\d)",
        r"Y_w(?P<week>\d\d?)",
        r"Y(?:_m|[-/])M",
        r"M[-/]Y",
        r"Y_N",
        r"N_Y",
        r"N[- ](?P<year>\d\d)",
        r"D_N_(?P<year>\d{4}|\d\d)T",
        r"N_D,? YT",
        r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)T",
    )
]


class Moment(NamedTuple):
    """What a label means: a day, or a longer stretch of time, which is given by a day within it."""

    day: date
    frequency: int


def parts_of(label: str) -> dict[str, str] | None:
    """The named parts of a label. A date such as 01/02/2024 has a `first` and a `second` for its day and month."""
    text = label.strip().lower()
    return next((match.groupdict() for form in _FORMS if (match := form.fullmatch(text))), None)


def moment_of(parts: dict[str, str], order: str) -> Moment | None:
    """None if the calendar has no such time, as it has no 30 February and no fifth quarter."""
    numbers = {name: _MONTHS.get(part) or int(part) for name, part in parts.items()}
    if len(parts["year"]) == 2:
        numbers["year"] += 2000 if numbers["year"] < 50 else 1900
    if "first" in numbers:
        day, month = ("first", "second") if order == DAY_FIRST else ("second", "first")
        numbers |= {"day": numbers[day], "month": numbers[month]}
    try:
        return _moment(numbers)
    except ValueError:
        return None


def _moment(numbers: dict[str, int]) -> Moment:
    year = numbers["year"]
    if "day" in numbers:
        return Moment(date(year, numbers["month"], numbers["day"]), DAYS)
    if "week" in numbers:
        return Moment(date.fromisocalendar(year, numbers["week"], 4), WEEKS)  # a week is in the year of its Thursday
    part, frequency = next(
        one for one in (("month", MONTHS), ("quarter", QUARTERS), ("half", HALVES)) if one[0] in numbers
    )
    return Moment(date(year, (numbers[part] - 1) * (12 // frequency) + 1, 1), frequency)
