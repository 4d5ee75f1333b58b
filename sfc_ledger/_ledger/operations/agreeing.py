"""What ranks tell each other about claims when they settle: new columns of terms, and banks that have been named."""

from typing import NamedTuple

from ..._errors import InputError
from ..._run.manifest import ColumnTypes
from ..amounts import Integers
from ..book.book import Book
from ..own_tables import merged_types


class News(NamedTuple):
    """One rank's, by account."""

    term_types: dict[int, ColumnTypes]
    named_banks: dict[int, Integers]


def news_of(book: Book) -> News | None:
    term_types = {
        account: book.term_types(account)
        for account in book.rules.position_signs
        if book.term_types(account) != book.agreed_term_types(account)
    }
    named_banks = {
        account: banks
        for account in book.rules.clearings
        if (banks := book.bank_register(account).newly_named_banks()) is not None
    }
    return News(term_types, named_banks) if term_types or named_banks else None


def agree_on_terms(book: Book, news: list[News]) -> None:
    for account in sorted({account for one in news for account in one.term_types}):
        types = book.agreed_term_types(account)
        try:
            for one in news:
                types = merged_types(types, one.term_types.get(account, {}))
        except InputError as error:
            raise InputError(
                f'the ranks disagree about the terms of "{book.rules.accounts[account]}": {error}'
            ) from None
        book.agree_on_term_types(account, types)
