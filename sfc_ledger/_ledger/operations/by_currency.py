"""Calls whose rows may be in several currencies. The book is given the rows of one currency at a time."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._errors import InputError
from ..agents.own_currencies import Currencies, read_currencies
from ..amounts import INTEGER_TYPES, Array, Floats, Ids, Integers, Mask, as_array, extremes, whole_numbers
from ..book.arguments import Post, aligned
from ..book.book import Book
from ..book.terms import GivenTerms, read_terms
from ..own_tables import OwnColumns
from ..rules import KindRule, Rules, shortcut_key

CurrencyNames: TypeAlias = "str | list[str] | tuple[str, ...] | Array | None"
"""One currency, one for each row, or None for each agent's own."""


class Group(NamedTuple):
    """The rows of a call that are in one currency."""

    currency: int
    rows: Integers | slice | None  # None if that is all of them

    def of(self, column: Array) -> Array:
        """A column of one value stands for all rows."""
        if self.rows is None or column.size == 1:
            return column
        return column[self.rows] if isinstance(self.rows, slice) else column.take(self.rows)

    def of_optional(self, column: Array | None) -> Array | None:
        return None if column is None else self.of(column)


def named_currency(rules: Rules, currency: str | None, call: str) -> int:
    """For a call that must be told its currency, where the chart has any."""
    if currency is not None:
        return rules.currency(currency)
    if rules.currencies:
        raise InputError(
            f"{call}() speaks of one currency alone, and must be told which, lest the others be overlooked. "
            f"Give currency=, one of {', '.join(rules.currencies)}."
        )
    return 0


def plain_key(book: Book, name: object, agent: object, currency: object) -> str | None:
    """The key for the book's shortcuts, where a call names one currency or one agent."""
    if currency is None and type(agent) in INTEGER_TYPES and book.rules.currencies:
        number = int(agent)  # type: ignore[call-overload]
        if 0 <= number < book.registry.count:
            currency = book.rules.currencies[book.own_currencies.by_agent[number]]
    return shortcut_key(name, currency) if type(name) is str and type(currency) is str else None


def agents_and_currencies(book: Book, agents: Ids, currency: CurrencyNames) -> tuple[Integers, Currencies]:
    """Where there are many currencies, there is an agent for each."""
    ids = whole_numbers(agents, "agent")
    book.registry.require_known(ids)
    if currency is None:
        return ids, book.own_currencies.of(ids)
    currencies = read_currencies(book.rules, currency)
    if currencies.size == 1:
        return ids, currencies.reshape(())
    if ids.size not in (1, currencies.size):
        raise InputError(f"the arrays differ in length: agent has {ids.size:,}, currency has {currencies.size:,}.")
    return np.full(currencies.shape, ids.item()) if ids.size == 1 else ids, currencies


def groups_of(currencies: Currencies) -> Iterator[Group]:
    """At least one. Within a group the rows keep their order."""
    lowest, highest = extremes(currencies)
    if lowest == highest:
        yield Group(lowest, None)
        return
    are_in_order = (currencies[:-1] <= currencies[1:]).all()
    order = None if are_in_order else np.argsort(currencies, kind="stable")
    starts = np.searchsorted(currencies, np.arange(lowest, highest + 2, dtype=np.uint8), sorter=order).tolist()
    for currency, start, end in zip(range(lowest, highest + 1), starts, starts[1:], strict=False):
        if start < end:
            yield Group(currency, slice(start, end) if order is None else order[start:end])


def column_for(agents: Integers, values: object, what: str) -> Array | None:
    """An argument as an array from which a `Group` can take its rows."""
    if values is None:
        return None
    column = as_array(values, what)
    if agents.size > 1 and column.size not in (1, agents.size):
        raise InputError(f"the arrays differ in length: agent has {agents.size:,}, {what} has {column.size:,}.")
    return column


def gathered(currencies: Currencies, read: Callable[[Group], Array]) -> Array:
    """What `read` gives for each currency's rows, in the order of the call."""
    parts = [(group.rows, read(group)) for group in groups_of(currencies)]
    if len(parts) == 1:
        return parts[0][1]
    result = np.empty(len(currencies), np.result_type(*(values for _, values in parts)))
    for rows, values in parts:
        result[rows] = values
    return result


def read_account(
    book: Book, agents: Ids, account: str, currency: CurrencyNames, read: Callable[[Ids, int], Integers]
) -> Integers:
    """`read` takes some agents and an account in one currency."""
    index = book.rules.account(account)
    if currency is None and not book.rules.currencies:
        return read(agents, index)
    ids, currencies = agents_and_currencies(book, agents, currency)
    return gathered(currencies, lambda group: read(group.of(ids), index + group.currency))


def value(book: Book, agents: Ids, signs: Mapping[int, int], currency: CurrencyNames) -> Floats:
    """In minor units: the sum of some accounts in all currencies, at the present rates. `signs` is for the base."""
    if currency is None and not book.rules.currencies:
        return book.signed_sum(whole_numbers(agents, "agent"), signs).astype(np.float64)
    ids, targets = agents_and_currencies(book, agents, currency)
    if currency is not None:
        for target in np.unique(targets).tolist():
            book.rates.require(target)

    def value_in(target: Group) -> Floats:
        total = np.zeros(target.of(ids).shape)
        for source in book.rates.by_currency:  # nobody has a balance in any other
            units = book.signed_sum(target.of(ids), {account + source: sign for account, sign in signs.items()})
            if np.count_nonzero(units):
                total += units.astype(np.float64) * float(book.rates.cross_rate(source, target.currency))
        return total

    return gathered(targets, value_in)


# Posting


class _Part(NamedTuple):
    """One currency's rows of a post."""

    group: Group
    rule: KindRule
    rows: Post
    terms: OwnColumns | None


def post(book: Book, rule: KindRule, rows: Post, terms: OwnColumns | None, currency: CurrencyNames) -> None:
    """Post each currency's rows, or raise with nothing changed. `rule` is that of the base."""
    parts = _parts_of(book, rule, rows, terms, currency)
    with book.atomic() if len(parts) > 1 else nullcontext():
        for part in parts:
            book.post_rows(part.rule, part.rows, part.terms)


def try_post(book: Book, rule: KindRule, rows: Post, terms: OwnColumns | None, currency: CurrencyNames) -> bool | Mask:
    """No row touches another currency's balances, so their order counts only within a currency."""
    if currency is None and not book.rules.currencies:
        return book.try_post(rule, rows, terms)
    parts = _parts_of(book, rule, rows, terms, currency)
    if len(parts) == 1:
        return book.try_post(parts[0].rule, parts[0].rows, terms)
    is_posted = np.empty(sum(part.rows.size for part in parts), bool)
    with book.atomic():
        for part in parts:
            is_posted[part.group.rows] = book.try_post(part.rule, part.rows, part.terms)
    return is_posted


def _parts_of(book: Book, rule: KindRule, rows: Post, terms: OwnColumns | None, currency: CurrencyNames) -> list[_Part]:
    agents, currencies = agents_and_currencies(book, rows.agent, currency)
    rows, groups, by_code = rows._replace(agent=agents), list(groups_of(currencies)), book.rules.by_code
    if len(groups) == 1:
        return [_Part(groups[0], by_code[rule.code + groups[0].currency], rows, terms)]
    rows, given = aligned(rows, GivenTerms({}, {}) if terms is None else read_terms(terms))
    parts = []
    for group in groups:
        own_terms = {name: group.of(column) for name, column in given.columns.items()}
        parts.append(_Part(group, by_code[rule.code + group.currency], _rows_in(group, rows), own_terms or None))
    return parts


def _rows_in(group: Group, rows: Post) -> Post:
    return rows._replace(
        agent=group.of(rows.agent),
        counterparty=group.of_optional(rows.counterparty),
        units=group.of(rows.units),
        quantity=group.of_optional(rows.quantity),
        ref=group.of_optional(rows.ref),
    )


def set_bank(book: Book, account: int, agents: Ids, banks: Ids, currency: str | None) -> None:
    """`account` is that of the base. Without a currency it sets them all, and a bank is a bank in all."""
    accounts = book.rules.in_all_currencies(account)
    chosen = accounts if currency is None else [account + book.rules.currency(currency)]
    with book.atomic() if len(accounts) > 1 else nullcontext():
        for one in accounts:
            if one in chosen:
                book.set_bank(one, agents, banks)
            elif np.size(whole_numbers(agents, "agent")):
                named = np.atleast_1d(whole_numbers(banks, "bank"))
                new_banks = np.setdiff1d(named, book.bank_register(one).banks)
                book.set_bank(one, new_banks, new_banks)
