"""The columns that a model keeps with its positions. Each type has one value that stands for "not given"."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ..._errors import InputError
from ..._run.manifest import ColumnTypes
from ..amounts import INTEGER_TYPES, Array, Integers, Mask, is_whole_number
from ..own_tables import OwnColumns, merged_types, named_columns, own_batch
from .undo import UndoLog

RESERVED = ("period", "account", "agent", "counterparty", "debtor", "creditor", "ref", "amount", "units", "quantity")
NO_INTEGER = -(2**63)
MISSING: dict[str, float | None] = {"integer": NO_INTEGER, "float": np.nan, "boolean": -1, "text": None}
DTYPES: dict[str, DTypeLike] = {"integer": np.int64, "float": np.float64, "boolean": np.int8, "text": object}
_EXACT_AS_FLOAT = 2**53  # and so is every smaller whole number

TermValues: TypeAlias = Mapping[str, Array | float | str]
"""By name, one value or one for each row, in the form in which the column keeps it."""
Where: TypeAlias = int | list[int] | Integers


class GivenTerms(NamedTuple):
    """A caller's terms as scalars or arrays, with None where a value is missing."""

    columns: dict[str, Array]
    types: ColumnTypes

    def only(self, is_kept: Mask) -> "GivenTerms":
        """Those of some of the rows. Where no row is kept, not even the terms' names are."""
        if not is_kept.any():
            return GivenTerms({}, {})
        return read_terms({name: one[is_kept] if one.ndim else one for name, one in self.columns.items()})


class TermColumns:
    """One account's terms, with an item for each row of its table. A term that has had no value yet has no column."""

    def __init__(self) -> None:
        self.types: ColumnTypes = {}
        self.columns: dict[str, Array] = {}
        self._capacity = 0

    def load(self, columns: dict[str, Array], types: ColumnTypes) -> None:
        self.columns, self.types = columns, types

    def grow(self, capacity: int) -> None:
        self._capacity = capacity
        self.columns = {name: self._padded(column, self.types[name]) for name, column in self.columns.items()}

    def _padded(self, values: Array, term_type: str) -> Array:
        column = np.full(self._capacity, MISSING[term_type], DTYPES[term_type])
        column[: len(values)] = values
        return column

    def read(self, rows: Integers) -> dict[str, Array]:
        return {name: column[rows] for name, column in self.columns.items()}

    def can_take_unchanged(self, terms: object) -> bool:
        """Whether these are single values that need neither a check nor a change of any column's type."""
        if type(terms) is not dict:
            return False
        for name, value in terms.items():
            term_type, value_type = self.types.get(name), type(value)
            if value_type is float or value_type is np.float64:
                fits = term_type == "float"
            elif value_type in INTEGER_TYPES:
                fits = term_type in ("integer", "float") and -_EXACT_AS_FLOAT <= value <= _EXACT_AS_FLOAT
            elif value_type is str:
                fits = term_type == "text" and value.isprintable()
            else:
                fits = value_type is bool and term_type == "boolean"
            if not fits:
                return False
        return True

    def clear(self, rows: Where, undo_log: UndoLog) -> None:
        for name, column in self.columns.items():
            if undo_log.is_recording:
                undo_log.record(partial(self._put, name, rows, column[rows]))
            column[rows] = MISSING[self.types[name]]

    def write(self, rows: Where, values: TermValues, undo_log: UndoLog) -> None:
        for name, value in values.items():
            if undo_log.is_recording:
                undo_log.record(partial(self._put, name, rows, self.columns[name][rows]))
            self.columns[name][rows] = value

    def _put(self, name: str, rows: Where, values: Array) -> None:
        self.columns[name][rows] = values

    def require_exact(self, types: ColumnTypes, is_open: Mask) -> None:
        """Refuse to turn a column of whole numbers into floats, if that would change an open position's."""
        for name in self.turning_to_floats(types):
            require_exact_as_floats(name, large_numbers(self.columns[name][: len(is_open)][is_open]))

    def turning_to_floats(self, types: ColumnTypes) -> list[str]:
        return [name for name, before in self.types.items() if before == "integer" and types[name] == "float"]

    def widen(self, types: ColumnTypes, undo_log: UndoLog) -> None:
        """Take on these types, which `merged_types` has made from the present ones."""
        if list(types.items()) == list(self.types.items()):
            return
        whole_numbers = {name: self.columns[name] for name in self.turning_to_floats(types)}
        undo_log.record(partial(self._narrow, self.types, whole_numbers))
        columns = self.columns | {name: as_floats(column) for name, column in whole_numbers.items()}
        self.types = types
        self.columns = {
            name: columns[name] if name in columns else self._padded(np.empty(0), term_type)
            for name, term_type in types.items()
            if term_type != "null"
        }

    def _narrow(self, types: ColumnTypes, whole_numbers: dict[str, Array]) -> None:
        self.types = types
        self.columns = {name: column for name, column in self.columns.items() if types.get(name, "null") != "null"}
        self.columns |= {name: self._padded(column, "integer") for name, column in whole_numbers.items()}

    def fitted(self, given: GivenTerms) -> tuple[dict[str, Array], ColumnTypes]:
        """The given values as the columns would keep them, and the types that the columns would need."""
        columns, types = dict(given.columns), dict(given.types)
        for name, values in given.columns.items():
            floats_among_integers = self.types.get(name) == "integer" and types[name] == "float"
            if floats_among_integers and np.isnan(values.astype(float)).all():  # NaN stands for a missing value
                columns[name], types[name] = np.array(None), "null"
        merged = merged_types(self.types, types)
        for name, values in columns.items():
            if types[name] == "integer" and merged[name] == "float":
                require_exact_as_floats(name, large_numbers(kept(values, "integer")))
        return {name: kept(one, merged[name]) for name, one in columns.items() if merged[name] != "null"}, merged


def read_terms(terms: OwnColumns) -> GivenTerms:
    if not hasattr(terms, "items"):
        raise InputError(f'terms must be a dict of names and values, such as {{"rate": 0.01}}; found {terms!r:.60}.')
    columns: dict[str, Array] = {}
    types: ColumnTypes = {}
    for name, values in named_columns(terms):  # one by one, since a post broadcasts more freely than a table does
        batch, own_type = own_batch({name: values}, RESERVED)
        columns[name], types[name] = np.asarray(batch.columns[name]), own_type[name]
        if types[name] == "integer" and (columns[name] == NO_INTEGER).any():
            raise InputError(f'the term "{name}" is {NO_INTEGER}, the one 64-bit integer that a term cannot hold.')
        if not batch.rows:
            types[name] = "null"  # no row, so nothing is known of its type
        if types[name] == "float" and isinstance(values, list | tuple):
            require_exact_as_floats(name, [int(one) for one in values if is_whole_number(one)])
    return GivenTerms(columns, types)


def inexact_as_floats(numbers: Iterable[int]) -> list[int]:
    """Those of some whole numbers that a float would round."""
    return [number for number in numbers if number != float(number)]


def large_numbers(column: Integers) -> list[int]:
    is_large = (column > _EXACT_AS_FLOAT) | (column < -_EXACT_AS_FLOAT)
    return list(column[is_large & (column != NO_INTEGER)].tolist())


def require_exact_as_floats(name: str, numbers: Iterable[int]) -> None:
    if rounded := inexact_as_floats(numbers):
        raise InputError(
            f'the term "{name}" would hold both fractions and the whole number {rounded[0]}, which a float cannot '
            "keep exactly. Give whole numbers only, or give that one as text."
        )


def are_equal(first: Array, second: Array) -> Mask:
    """For kept values. NaN, which stands for a missing one, equals itself."""
    return np.asarray((first == second) | ((first != first) & (second != second)))


def kept(values: Array, term_type: str) -> Array:
    """Values in the form in which a column of this type keeps them."""
    if values.dtype == object and term_type != "text":
        values = np.where(np.equal(values, np.array(None)), np.array(MISSING[term_type], object), values)
    return values.astype(DTYPES[term_type], copy=False)


def as_floats(column: Integers) -> Array:
    """A kept column of whole numbers, with NaN for the missing ones."""
    return np.where(column == NO_INTEGER, np.nan, column)


def widened(columns: dict[str, Array], types: ColumnTypes, wider: ColumnTypes, count: int) -> dict[str, Array]:
    """Kept columns of `count` rows, as they would be with the types that `merged_types` has made from theirs."""
    terms = TermColumns()
    terms.load(columns, types)
    terms.grow(count)
    terms.require_exact(wider, np.ones(count, bool))
    terms.widen(wider, UndoLog())
    return terms.columns


def with_nones(column: Array, term_type: str) -> Array:
    """A kept column in the form in which it is stored."""
    if term_type in ("float", "text"):
        return column
    missing = column == MISSING[term_type]
    values = column.astype(bool) if term_type == "boolean" else column
    return np.where(missing, np.array(None), values.astype(object)) if missing.any() else values


def shown(column: Array, term_type: str) -> Array:
    """A kept column as a model reads it.

    numpy has no missing integer, so whole numbers with gaps come as floats, unless that would round one.
    """
    if term_type == "integer" and (column == NO_INTEGER).any() and not inexact_as_floats(large_numbers(column)):
        return as_floats(column)
    return with_nones(column, term_type)
