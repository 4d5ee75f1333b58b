"""The tables that give names their values: [parameters], [initial], [series], [extend] and --set."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._errors import InputError, suggest
from .._formula.indices import Binding, family_of, member_name
from .._formula.tree import Formula, number
from .._inputs.bad_rows import quoted
from .labelled_table import LabelledTable
from .reader import Reader, about, finite, name_of

Value = Formula | tuple[float, ...]  # one formula, or a figure for each of several periods

_INDEXED_KEY = re.compile(r"([^\[\]]+)\[(.+)\]")


@dataclass
class Values:
    """`named` has the values of plain names, and `members` those of names such as `G[farming]`."""

    place: str
    named: dict[str, Value] = field(default_factory=dict)
    members: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, LabelledTable] = field(default_factory=dict)  # that some families were read from

    def get(self, name: str) -> Value | None:
        """A value under a family's plain name serves every member that has none of its own."""
        for value in (self.members.get(name), self.named.get(name)):
            if value is not None:
                return value
        return self.named.get(family_of(name)) if name.endswith("]") else None

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter([*self.named, *self.members])

    def why_absent(self, name: str) -> str | None:
        """A sentence for a name whose family has values here, but none for these subscripts."""
        family = family_of(name)
        example = next((member for member in self.members if family_of(member) == family), None)
        if family in self.tables:
            return f"{self.tables[family].name} has no figure under these labels, which are matched as text."
        return example and f"{self.place} gives {quoted(family)} other members, such as {quoted(example)}."


def read_values(reader: Reader, place: str, table: Mapping[str, Any]) -> Values:
    """A key for one member, such as `"G[farming]"`, replaces what a key for many gives, wherever it stands."""
    values = Values(place)
    entries = [(Key(reader, name_of(key)), written) for key, written in table.items()]
    for key, written in sorted(entries, key=lambda entry: entry[0].precedence):
        with reader.at(f"{place}, {quoted(key.text)}"):
            if key.subscripts:
                values.members |= _indexed(reader, key, written)
            elif reader.sets.members and isinstance(written, Mapping):
                values.members |= _family(reader, key.text, written, values)
            else:
                values.named[key.text] = _value(reader, written)
    return values


class Key:
    """The key of a table, such as `G`, `G[farming]` or `A[i, j]`. A subscript is an index if [sets] has it."""

    def __init__(self, reader: Reader, text: str) -> None:
        self.text, self._sets = text, reader.sets
        match = _INDEXED_KEY.fullmatch(text) if reader.sets.members else None
        self._family = match[1].strip() if match else text
        self.subscripts = self._subscripts(match[2]) if match else []
        self.indices = list(dict.fromkeys(one for one in self.subscripts if one in reader.sets.members))

    @property
    def precedence(self) -> float:
        """The fewer members that a key stands for, the later it is applied."""
        return -len(self.indices) if self.subscripts else -math.inf

    def expanded(self, formulas: Iterable[Formula]) -> Iterator[tuple[str, Binding]]:
        """Each name that it stands for, with the members that its indices then have."""
        members = {member for each in self._sets.members.values() for member in each}
        for subscript in self.subscripts:
            if subscript not in self.indices and _unquoted(subscript) not in members:
                known = [*self._sets.members, *sorted(members)]
                raise InputError(f"{quoted(subscript)} is no index, and no member. {suggest(subscript, known)}")
        with about(self.text):
            bindings = self._sets.bindings(self.indices, formulas)
        for binding in bindings:
            labels = [binding[one] if one in binding else _unquoted(one) for one in self.subscripts]
            yield (member_name(self._family, labels) if labels else self.text), binding

    def _subscripts(self, text: str) -> list[str]:
        is_one_member = any(text in members for members in self._sets.members.values())  # which may hold a comma
        return [text] if is_one_member else [one.strip() for one in re.findall(r"""(?:"[^"]*"|[^,])+""", text)]


def _unquoted(subscript: str) -> str:
    return subscript[1:-1] if subscript[0] == subscript[-1] and subscript[0] in "\"'" else subscript


def _is_list(written: object) -> bool:
    return isinstance(written, Iterable) and not isinstance(written, str | Mapping)


def _value(reader: Reader, written: Any) -> Value:
    if not _is_list(written):
        return reader.formula(written)
    series = tuple(map(finite, written))
    if not series:
        raise InputError("the series is empty.")
    return series


def _indexed(reader: Reader, key: Key, written: object) -> dict[str, Value]:
    if _is_list(written):
        series = _value(reader, written)
        return {name: series for name, _ in key.expanded(())}
    formula = reader.parse(written)
    names = list(key.expanded([formula]))
    with about(written):
        return {name: reader.sets.bind(formula, binding) for name, binding in names}


def _family(reader: Reader, name: str, written: Mapping[str, Any], values: Values) -> dict[str, Value]:
    members = dict.fromkeys(member for each in reader.sets.members.values() for member in each)
    if "file" in written and "file" not in members:
        values.tables[name] = table = reader.table_in(written["file"])
        figures = _from_file(table, written, members)
        return {member_name(name, labels): number(one) for labels, one in figures if not math.isnan(one)}

    def entries(table: Mapping[str, Any], labels: tuple[str, ...]) -> Iterator[tuple[str, Value]]:
        for key, entry in table.items():
            label = name_of(key)
            if label not in members:
                raise InputError(f"{quoted(label)} is a member of no set. {suggest(label, members)}")
            if isinstance(entry, Mapping):
                yield from entries(entry, (*labels, label))
            else:
                yield member_name(name, (*labels, label)), _value(reader, entry)

    return dict(entries(written, ()))


def _from_file(
    table: LabelledTable, written: Mapping[str, Any], members: Mapping[str, None]
) -> list[tuple[tuple[str, ...], float]]:
    """The figures whose labels are members of some set."""
    if len(written) > 2 or not set(written) <= {"file", "row", "column"}:
        raise InputError('write { file = "a.csv" }, with either row = "LABEL" or column = "LABEL" to pick a vector.')
    rows = [label for label in table.rows if label in members]
    columns = [label for label in table.columns if label in members]
    if "row" in written:
        vector = table.figures([name_of(written["row"])], columns)[0]
        return [((label,), one) for label, one in zip(columns, vector.tolist(), strict=True)]
    entries: list[tuple[tuple[str, ...], float]] = []
    if "column" in written or len(table.columns) == 1:
        vector = table.figures(rows, [name_of(written.get("column", next(iter(table.columns), "")))])[:, 0]
        entries += [((label,), one) for label, one in zip(rows, vector.tolist(), strict=True)]
    elif not columns:
        raise InputError(
            f"no column of {table.name} is headed by a member of a set. "
            f'To read one column as a vector, add column = "NAME". {suggest("", table.columns)}'
        )
    if "column" not in written:
        for row, figures in zip(rows, table.figures(rows, columns).tolist(), strict=True):
            entries += [((row, column), one) for column, one in zip(columns, figures, strict=True)]
    return entries


def read_formulas(reader: Reader, key: str) -> Values:
    """A table in which no value may be a list."""
    values = read_values(reader, f"[{key}]", reader.table(key))
    for name in values:
        if not isinstance(values.get(name), Formula):
            reader.faults.append(f"[{key}], {quoted(name)}: give a formula in quotes, and not a list.")
    return values
