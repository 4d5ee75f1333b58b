"""Setting the exchange rates, and swapping one money for another."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._chart.currencies import RATE_DECIMALS, RATE_LIMIT, RATE_SCALE
from ..._errors import AmountError, InputError, UsageError
from ..amounts import Amount, Amounts, Ids, Integers, is_whole_number, to_units, whole_numbers
from ..book.book import Book
from ..book.rates import BASE, show_rate
from ..rules import Rules
from .settling import Settler

CALL = "set_rates"
Money: TypeAlias = "str | tuple[str, Amounts]"
"""One half of an exchange: a currency, or a currency and amounts of it."""


def set_rates(settler: Settler, rates: Mapping[str, Amount]) -> None:
    """Collective. Change all of the rates that are given, or none."""
    book = settler.book
    heard = settler.each(CALL, lambda: (_read_rates(book.rules, rates), book.rates.used), CALL)
    new = heard[0][0]
    if any(given != new for given, _ in heard):
        raise UsageError("set_rates() got different rates on different ranks. Give the same on all.")
    for currency in sorted({currency for _, used in heard for currency in used}):
        present = book.rates.by_currency[currency]
        if new.get(currency, present) != present:
            raise UsageError(
                f'period {settler.period}: the rate of "{book.rules.currencies[currency]}", {show_rate(present)}, has '
                f"been used in an exchange or a conversion, so it cannot become {show_rate(new[currency])}. A period "
                "has one rate for each currency: set it before its first use, or close the period. No rate was changed."
            )
    book.rates.update(new)


def _read_rates(rules: Rules, rates: Mapping[str, Amount]) -> dict[int, int]:
    if not hasattr(rates, "items"):
        raise InputError(f'rates must be a dict of currencies and rates, such as {{"CHF": 0.5}}; found {rates!r:.60}.')
    if not rules.currencies:
        rules.currency(None)  # which says that the chart has none
    read = {rules.currency(name): _read_rate(name, given) for name, given in rates.items()}
    if read.get(BASE, RATE_SCALE) != RATE_SCALE:
        raise InputError(f'"{rules.currencies[BASE]}" is the base, so its rate is 1; found {show_rate(read[BASE])}.')
    return read


def _read_rate(name: str, given: object) -> int:
    """A float counts as the decimal number that it prints as."""
    rate = 0
    if isinstance(given, Fraction):
        rate = round(given * RATE_SCALE)
    elif is_whole_number(given) or isinstance(given, float | np.floating | Decimal | str):
        try:
            number = Decimal(str(given))
        except InvalidOperation:
            number = Decimal(0)
        if number.is_finite() and abs(number.adjusted()) < 20:
            rate = round(Fraction(number) * RATE_SCALE)
    if not 0 < rate < RATE_LIMIT:
        raise AmountError(
            f'the rate of "{name}" is {given!r:.60}. A rate is the worth of one unit in the base: a number above 0 and '
            f"below a million, once it is rounded to {RATE_DECIMALS} decimals."
        )
    return rate


class _Half(NamedTuple):
    currency: int
    units: Integers | None


def exchange(
    book: Book, agents: Ids, dealers: Ids, sell: Money, buy: Money, account_name: str
) -> tuple[Integers, Integers]:
    """Post both halves, or neither. Returns the minor units that each row has sold and bought."""
    rules, rates = book.rules, book.rates
    (source, sold), (target, bought) = _read_half(rules, sell, "sell"), _read_half(rules, buy, "buy")
    selling, buying = (rules.exchange(rules.account(account_name, currency)) for currency in (source, target))
    if selling is None or buying is None:
        raise InputError(f'"{account_name}" is not money. Name a financial account that is not kept by position.')
    if source == target:
        raise InputError(f'sell and buy are both in "{rules.currencies[source]}". Name two currencies.')

    uses_rates = sold is None or bought is None
    if sold is None and bought is not None:
        sold = rates.convert(bought, target, source)
    elif sold is not None and bought is None:
        bought = rates.convert(sold, source, target)
    if sold is None or bought is None:
        raise InputError('give the amounts of sell or of buy, as in sell=("GBP", 30), buy="CHF".')

    columns = whole_numbers(agents, "agent"), whole_numbers(dealers, "dealer"), sold, bought
    try:
        customers, dealer_ids, sold, bought = np.broadcast_arrays(*columns)
    except ValueError:
        agent_count, dealer_count, *counts = (column.size for column in columns)
        raise InputError(
            f"the arrays differ in length: there are {agent_count:,} agents and {dealer_count:,} dealers, with "
            f"{counts[0]:,} amounts sold and {counts[1]:,} bought."
        ) from None

    with book.atomic():
        book.post(selling, np.array(customers), np.array(dealer_ids), units=-sold)
        book.post(buying, np.array(customers), np.array(dealer_ids), units=bought)
        if uses_rates and (sold.any() or bought.any()):
            rates.mark_used(source, target)
    return sold, bought


def _read_half(rules: Rules, given: Money, argument: str) -> _Half:
    if isinstance(given, str):
        return _Half(rules.currency(given), None)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f'{argument} is a currency, or a pair such as ("GBP", amounts); found {given!r:.60}.')
    currency, units = rules.currency(given[0]), to_units(given[1], rules.decimals, f"amount to {argument}")
    if (units < 0).any():
        raise AmountError(f"an amount to {argument} is below 0. To exchange the other way, swap sell and buy.")
    return _Half(currency, units)
