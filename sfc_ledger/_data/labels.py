"""Reading the labels of a column as years, quarters or months."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from .._inputs.bad_rows import quoted
from .._inputs.calendar_labels import DAY_FIRST, MONTH_FIRST, MONTHS, QUARTERS, YEARS, parts_of
from .._inputs.dates import COMPACT_SPELLINGS, FREQUENCIES, Date, read_date
from .._inputs.headings import fold
from .._inputs.period_labels import LabelError, Periods, read_periods

# Headings of a column of dates, best first. Those of the second kind may as well be a trend, or taxes.
DATE_HEADINGS = (
    *("date", "observationdate", "timeperiod", "dates", "dateid", "dateid01", "qdate", "mdate", "period", "periods"),
    *("year", "years", "quarter", "qtr", "month", "obs"),
)
DOUBTFUL_DATE_HEADINGS = ("time", "t")

_YEAR = re.compile(r"([1-9]\d{3})([.,]0+)?")
_YEAR_AND_FRACTION = re.compile(r"(1[89]|2[01])\d\d([.,]\d+)?")
_NO_DATE = "is no year, quarter or month, such as 2006, 2006Q3 or 2024-01."


@dataclass(frozen=True)
class Labels:
    """The date that each distinct label means, and what was assumed in reading them."""

    dates: dict[str, Date]
    assumed: tuple[str, ...] = ()


def is_date_heading(heading: str) -> bool:
    return fold(heading) in (*DATE_HEADINGS, *DOUBTFUL_DATE_HEADINGS)


def is_year(label: str) -> bool:
    return bool(_YEAR.fullmatch(label))


def looks_like_date(label: str) -> bool:
    if not re.search(r"\d\d", label):
        return False
    if is_year(label) or _YEAR_AND_FRACTION.fullmatch(label) or parts_of(label):
        return True
    return any(re.fullmatch(pattern, label) for pattern in COMPACT_SPELLINGS)


def frequency_written(label: str) -> int | None:
    """1, 4 or 12 if the label is spelled as a year, a quarter or a month, and otherwise None."""
    if is_year(label):
        return YEARS
    parts = parts_of(label) or {}
    if "quarter" in parts:
        return QUARTERS
    return MONTHS if "month" in parts and "day" not in parts else None


def in_words(frequencies: Sequence[int]) -> str:
    return " and ".join(FREQUENCIES[per_year] for per_year in frequencies)


def frequency_note(name: str, frequencies: Sequence[int], chosen: int) -> str:
    return (
        f"{name} has {in_words(frequencies)} figures, and the {FREQUENCIES[chosen]} ones are read. "
        "The frequency of `start` picks among them."
    )


def read_labels(labels: Sequence[str], per_year: int | None, date_order: str | None) -> Labels:
    """The labels must be of one frequency. `per_year` only settles those that show none. Raises `LabelError`."""
    labels = list(dict.fromkeys(labels))
    for label in labels:
        if not looks_like_date(label):
            raise LabelError(label, _NO_DATE)
    if all(map(is_year, labels)):
        return Labels({label: Date(int(label[:4]), YEARS) for label in labels})
    usual = _usual_spellings(labels, per_year)
    try:
        periods = _read_periods(list(usual.values()), date_order)
    except LabelError as error:
        written = next(label for label in labels if usual[label] == error.label)
        raise LabelError(written, error.fault) from None
    first = labels[0]
    if len(labels) == 1 and not frequency_written(usual[first]):
        if per_year is None:
            raise LabelError(first, "is the only date, and does not say how long a period is. Write 2006Q3, say.")
        day = periods.day(periods.numbers[usual[first]])
        return Labels({first: read_date(day, per_year)})
    if periods.per_year is None:
        raise LabelError(next(label for label in labels if not is_year(label)), _NO_DATE)
    if periods.per_year not in FREQUENCIES:
        fault = f"and the dates after it go by the {periods.unit}. They must be a month, a quarter or a year apart."
        raise LabelError(first, fault)
    dates = {label: Date(periods.numbers[usual[label]], periods.per_year) for label in labels}
    assumed = [sentence for sentence in periods.assumed if "--periods-per-year" not in sentence]
    if not frequency_written(first) or usual[first] != first:
        assumed.append(f"The dates are read as {FREQUENCIES[periods.per_year]}: {quoted(first)} is {dates[first]}.")
    return Labels(dates, tuple(assumed))


def _usual_spellings(labels: list[str], per_year: int | None) -> dict[str, str]:
    """Spell out labels that would pass for numbers: 20063 and 2006.3, or R's 2006.5, which all mean 2006Q3."""
    if per_year == MONTHS and all(frequency_written(label) == MONTHS for label in labels):
        return {label: label for label in labels}  # 2024-1 could otherwise be a quarter
    for pattern, usual in COMPACT_SPELLINGS.items():
        if all(re.fullmatch(pattern, label) for label in labels):
            return {label: re.sub(pattern, usual, label) for label in labels}
    if all(_YEAR_AND_FRACTION.fullmatch(label) for label in labels):
        for frequency in (QUARTERS, MONTHS):
            times = {label: float(label.replace(",", ".")) * frequency for label in labels}
            numbers = {label: round(time) for label, time in times.items()}
            are_whole = all(abs(times[label] - numbers[label]) < 0.05 for label in labels)
            if are_whole and any(number + 1 in numbers.values() for number in numbers.values()):
                return {label: str(Date(number, frequency)) for label, number in numbers.items()}
    return {label: label for label in labels}


def _read_periods(labels: list[str], date_order: str | None) -> Periods:
    """01/04/2024 and 01/07/2024 are a quarter apart in one order only, and that settles it."""
    try:
        return read_periods(labels, date_order=date_order)
    except LabelError:
        has_full_years = all(len((parts_of(label) or {}).get("year", "")) == 4 for label in labels)
        if date_order or not has_full_years:
            raise
        readings = []
        for order in (DAY_FIRST, MONTH_FIRST):
            with suppress(LabelError):
                readings.append(read_periods(labels, date_order=order))
        readings = [reading for reading in readings if reading.per_year in FREQUENCIES]
        if not readings or readings[0].numbers != readings[-1].numbers:
            raise
        return readings[0]
