"""The key of a table in a model with sets, such as `G`, `G[farming]` or `A[i, j]`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import TypeVar

from .._errors import InputError, suggest
from .._formula.indices import Binding, member_name
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .reader import Reader, about, name_of

_INDEXED = re.compile(r"([^\[\]]+)\[(.+)\]")

Entry = TypeVar("Entry")


class Key:
    """A subscript is an index if [sets] has it, and otherwise a member, with or without quotes."""

    def __init__(self, reader: Reader, text: str) -> None:
        self.text, self._sets = text, reader.sets
        match = _INDEXED.fullmatch(text) if reader.sets.members else None
        self.family = match[1].strip() if match else text
        self.subscripts = reader.sets.split(match[2]) if match else []
        self.indices = list(dict.fromkeys(one for one in self.subscripts if one in reader.sets.members))

    @property
    def is_whole_family(self) -> bool:
        """As `A` and `A[i, j]` are, but not `A[i, i]` or `A[i, farming]`."""
        return self.subscripts == self.indices

    def expanded(self, formulas: Iterable[Formula] = ()) -> Iterator[tuple[str, Binding]]:
        """Each name that it stands for, with the members that its indices then have."""
        for subscript in self.subscripts:
            if subscript not in self.indices and _unquoted(subscript) not in self._sets.all_members:
                known = [*self._sets.members, *self._sets.all_members]
                raise InputError(f"{quoted(subscript)} is no index, and no member. {suggest(subscript, known)}")
        with about(self.text):
            bindings = self._sets.bindings(self.indices, formulas)
        for binding in bindings:
            labels = [binding[one] if one in binding else _unquoted(one) for one in self.subscripts]
            yield (member_name(self.family, labels) if labels else self.text), binding

    def names_under(self, binding: Binding) -> list[str]:
        """The names that it stands for, where some indices already have their members."""
        narrowed = copy(self)
        narrowed.subscripts = [f'"{binding[one]}"' if one in binding else one for one in self.subscripts]
        narrowed.indices = [index for index in self.indices if index not in binding]
        return [name for name, _ in narrowed.expanded()]


def widest_first(reader: Reader, table: Mapping[str, Entry]) -> list[tuple[Key, Entry]]:
    """A table's entries, in such an order that a key for few members can replace what a key for many gives."""
    entries = [(Key(reader, name_of(key)), written) for key, written in table.items()]
    return sorted(entries, key=lambda entry: -len(entry[0].indices) if entry[0].subscripts else -math.inf)


def _unquoted(subscript: str) -> str:
    is_quoted = len(subscript) > 1 and subscript[0] == subscript[-1] and subscript[0] in "\"'"
    return subscript[1:-1] if is_quoted else subscript
