"""The options that settle how a CSV file is read, and their command-line flags."""

import argparse
from dataclasses import dataclass
from typing import Self

from .._errors import InputError
from .calendar_labels import DAY_FIRST, MONTH_FIRST

_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "point": "."}


@dataclass(frozen=True)
class CsvFormat:
    """How to read a CSV file. Give only the options that an error asks for: the reader works out the others.

    `encoding` is a name such as "cp1252", for a file that has no byte-order mark. `delimiter` is the character between
    cells, or "tab". `decimal` is the decimal mark, "." or ","; the other one may then separate thousands.
    `date_order` is "day-first" or "month-first", for periods that are written like 01/02/2024.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        for option in ("delimiter", "decimal"):
            object.__setattr__(self, option, _NAMES.get(getattr(self, option), getattr(self, option)))
        if self.decimal not in (None, ".", ","):
            raise InputError(f'the decimal mark (--decimal) is "." or ",", not "{self.decimal}".')
        if self.delimiter is not None and self.delimiter not in set(",;\t|:^~ "):
            raise InputError(f'the --delimiter is one of , ; | : ^ ~ "tab" or "space", not "{self.delimiter}".')
        if self.date_order not in (None, DAY_FIRST, MONTH_FIRST):
            raise InputError(f'the --date-order is "{DAY_FIRST}" or "{MONTH_FIRST}", not "{self.date_order}".')
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f'there is no --encoding "{self.encoding}". Common ones are utf-8, cp1252 (Western Europe and the '
                    "Americas), cp1250 (Central Europe), cp1251 (Cyrillic), cp932 (Japanese) and gbk (Chinese)."
                ) from None

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        """Give a command the flags --encoding, --delimiter and --decimal."""
        group = parser.add_argument_group("CSV files (you need these flags only if an error asks for them)")
        group.add_argument(
            "--encoding", metavar="NAME", help="the encoding of a file that is not in Unicode, such as cp1252"
        )
        group.add_argument("--delimiter", metavar="CHAR", help='the character between cells, such as ";" or tab')
        group.add_argument("--decimal", metavar="MARK", help='the decimal mark: "." or ","')

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> Self:
        """The format that the user chose with the flags of `add_arguments`."""
        return cls(arguments.encoding, arguments.delimiter, arguments.decimal, getattr(arguments, "date_order", None))


def add_date_order(parser: argparse.ArgumentParser) -> None:
    """The flag for a command whose file has periods. `CsvFormat.from_arguments` reads it too."""
    parser.add_argument("--date-order", choices=(DAY_FIRST, MONTH_FIRST), help="how to read a date such as 01/02/2024")
