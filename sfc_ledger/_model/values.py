"""The tables that give names their values: [parameters], [initial], [series], [extend] and --set."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._errors import InputError, suggest
from .._formula.indices import family_of, member_name
from .._formula.tree import Formula, number
from .._inputs.bad_rows import quoted
from .families import FamilyTable, Labels, family_table
from .keys import Key, widest_first
from .reader import Reader, about, finite, name_of

Value = Formula | tuple[float, ...]  # one formula, or a figure for each of several periods


@dataclass
class Values:
    """`named` has the values of plain names, and `members` those of names such as `G[farming]`."""

    place: str
    named: dict[str, Value] = field(default_factory=dict)
    members: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, FamilyTable] = field(default_factory=dict)  # that some families were read from
    as_written: dict[str, str] = field(default_factory=dict)  # the indexed entry that gives a member its formula

    def get(self, name: str) -> Value | None:
        """A value under a family's plain name serves every member that has none of its own."""
        if name in self.members:
            return self.members[name]
        if not self.named:
            return None
        if name in self.named:
            return self.named[name]
        return self.named.get(family_of(name)) if name.endswith("]") else None

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter([*self.named, *self.members])

    def place_of(self, name: str) -> str:
        """For a message."""
        if name in self.as_written:
            return f"{self.place}, {self.as_written[name]} for {name}"
        return f"{self.place}, {quoted(name)}"

    def is_missing_from_table(self, name: str) -> bool:
        return family_of(name) in self.tables and name not in self

    def why_absent(self, name: str) -> str | None:
        """A sentence for a name whose family has values here, but none for these subscripts."""
        family = family_of(name)
        if family in self.tables:
            return self.tables[family].why_absent(name)
        example = next((member for member in self.members if family_of(member) == family), None)
        if example and name == family:
            return f"It needs an index: {self.place} gives it members, such as {quoted(example)}."
        return example and f"{self.place} gives {quoted(family)} other members, such as {quoted(example)}."


def read_values(reader: Reader, place: str, table: Mapping[str, Any]) -> Values:
    """A key for one member, such as `"G[farming]"`, replaces what a key for many gives, wherever it stands."""
    values = Values(place)
    for key, written in widest_first(reader, table):
        with reader.at(f"{place}, {quoted(key.text)}"):
            _read_entry(reader, key, written, values)
    return values


def _read_entry(reader: Reader, key: Key, written: object, values: Values) -> None:
    may_be_table = bool(reader.sets.members) and key.is_whole_family
    if may_be_table and (table := family_table(reader, written)):
        values.tables[key.family] = table
        values.members |= {member_name(key.family, labels): number(figure) for labels, figure in table.entries()}
    elif may_be_table and isinstance(written, Mapping):
        values.members |= {member_name(key.family, labels): one for labels, one in _listed_members(reader, written)}
    elif not key.subscripts:
        values.named[key.text] = _value(reader, written)
    else:
        members = _indexed(reader, key, written)
        values.members |= members
        if isinstance(written, str):
            values.as_written |= dict.fromkeys(members, quoted(f"{key.text} = {written}", 120))


def _is_list(written: object) -> bool:
    return isinstance(written, Iterable) and not isinstance(written, str | Mapping)


def _value(reader: Reader, written: Any) -> Value:
    if isinstance(written, Mapping) and "file" in written:
        raise InputError("a table gives a figure for each member of a set, and the model has no [sets].")
    if isinstance(written, pd.DataFrame):
        raise InputError("give one column of the DataFrame, and not all of it.")
    if not _is_list(written):
        return reader.formula(written)
    series = tuple(map(finite, written))
    if not series:
        raise InputError("the series is empty.")
    return series


def _indexed(reader: Reader, key: Key, written: object) -> dict[str, Value]:
    if isinstance(written, Mapping):
        raise InputError(f"a table gives all members at once, so its key is just {key.family}.")
    if _is_list(written):
        series = _value(reader, written)
        return {name: series for name, _ in key.expanded()}
    formula = reader.parse(written)
    bindings = dict(key.expanded([formula]))
    with about(written):
        return dict(zip(bindings, reader.sets.bind_each(formula, list(bindings.values())), strict=True))


def _listed_members(reader: Reader, table: Mapping[str, Any], labels: Labels = ()) -> Iterator[tuple[Labels, Value]]:
    """Those of `{ farming = 0.3, milling = 0.7 }`, or of a table of such tables."""
    members = reader.sets.all_members
    for key, entry in table.items():
        label = name_of(key)
        if label not in members:
            raise InputError(f"{quoted(label)} is a member of no set. {suggest(label, members)}")
        if isinstance(entry, Mapping):
            yield from _listed_members(reader, entry, (*labels, label))
        else:
            yield (*labels, label), _value(reader, entry)


def read_formulas(reader: Reader, key: str) -> Values:
    """A table in which no value may be a list."""
    values = read_values(reader, f"[{key}]", reader.table(key))
    for name in values:
        if not isinstance(values.get(name), Formula):
            reader.faults.append(f"[{key}], {quoted(name)}: give a formula in quotes, and not a list.")
    return values
