"""A period or a span on the command line, where no quotes tell a period's number from a year."""

import re
import sys
from typing import TYPE_CHECKING

from .._errors import InputError

if TYPE_CHECKING:
    from .._books.books import Books
    from .._database.run_dates import RunDates

_NUMBER = r"-?\d{1,18}"


def read_span(text: str, books: "Books") -> tuple[int | str, int | str]:
    """The first and the last period of `--period`, as the statements take them: numbers, or dates as text."""
    first, last = _ends(text.strip(), has_dates=books._dates is not None)
    if books._dates is None and not (re.fullmatch(_NUMBER, first) and re.fullmatch(_NUMBER, last)):
        raise InputError(
            f"--period: the run has no dates, so give a period such as 24, or a range such as 24-35; found {text!r}."
        )
    meanings = {end: _number_or_date(end, books) for end in (first, last)}
    return meanings[first], meanings[last]


def _ends(text: str, has_dates: bool) -> tuple[str, str]:
    first, dots, last = text.partition("..")
    if dots:
        return first.strip(), last.strip()
    if numbers := re.fullmatch(rf"({_NUMBER})[-:]({_NUMBER})", text):
        is_month_or_quarter = re.fullmatch(r"[1-9]\d{3}[-:]\d\d?", text)  # as numbers, 2024-01 would run backwards
        if not is_month_or_quarter:
            return numbers[1], numbers[2]
    if has_dates and re.fullmatch(r"\d{4}\S*[-:]\d{4}\S*", text):
        raise InputError(f"--period: put two dots between two dates, as in 2024-01..2024-06; found {text!r}.")
    return text, text


def _number_or_date(end: str, books: "Books") -> int | str:
    """A number is a period wherever the run has that period. Otherwise it may be a year."""
    if not re.fullmatch(_NUMBER, end):
        return end
    number, dates = int(end), books._dates
    if dates is None:
        return number
    if number >= max(books.periods, 1000):
        return end
    if books.periods and not -books.periods <= number < books.periods:
        last = books.periods - 1
        raise InputError(
            f"the run has no period {number}: its periods are 0 to {last}, or {dates.label(0)} to {dates.label(last)}."
        )
    if _is_also_a_year(number, dates, books.periods):
        print(
            f"--period {number} is taken as a period's number. For the year, write {number}-01-01..{number}-12-31.",
            file=sys.stderr,
        )
    return number


def _is_also_a_year(number: int, dates: "RunDates", count: int) -> bool:
    if not 1000 <= number <= 9999:
        return False
    periods = dates.periods_in(str(number))
    return periods.start < count and periods.stop > 0
