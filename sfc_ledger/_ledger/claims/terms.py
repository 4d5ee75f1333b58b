"""The columns that a model keeps with its positions. Each type has one value that stands for "not given"."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._run.manifest import ColumnTypes
from ..amounts import is_whole_number
from ..own_tables import own_piece

RESERVED = ("period", "account", "agent", "counterparty", "debtor", "creditor", "ref", "amount", "units", "quantity")
NO_INTEGER = -(2**63)
MISSING: dict[str, Any] = {"integer": NO_INTEGER, "float": np.nan, "boolean": -1, "text": None}
DTYPES: dict[str, Any] = {"integer": np.int64, "float": np.float64, "boolean": np.int8, "text": object}


def given_terms(terms: Any) -> tuple[dict[str, NDArray[Any]], ColumnTypes]:
    """A caller's terms as scalars or arrays, with None where a value is missing, and their types."""
    if not hasattr(terms, "items"):
        raise InputError(f'terms must be a dict of names and values, such as {{"rate": 0.01}}; found {terms!r:.60}.')
    columns: dict[str, NDArray[Any]] = {}
    types: ColumnTypes = {}
    for name, values in terms.items():  # one by one, since a post broadcasts more freely than a table does
        piece, own_type = own_piece({name: values}, RESERVED)
        columns[name], types[name] = np.asarray(piece.columns[name]), own_type[name]
        if types[name] == "integer" and (columns[name] == NO_INTEGER).any():
            raise InputError(f'the term "{name}" is {NO_INTEGER}; a whole number must be above that.')
        if not piece.rows:
            types[name] = "null"  # no row, so nothing is known of its type
        if types[name] == "float" and isinstance(values, list | tuple):
            require_exact_as_floats(name, [one for one in values if is_whole_number(one)])
    return columns, types


def inexact_as_floats(numbers: Any) -> list[int]:
    """Those of some whole numbers that a float would round."""
    return [number for number in map(int, numbers) if number != float(number)]


def large_numbers(column: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(column[(column != NO_INTEGER) & ((column > 2**53) | (column < -(2**53)))])


def require_exact_as_floats(name: str, numbers: Any) -> None:
    if rounded := inexact_as_floats(numbers):
        raise InputError(
            f'the term "{name}" would hold both fractions and the whole number {rounded[0]}, which a float cannot '
            "keep exactly. Give whole numbers only, or give that one as text."
        )


def are_equal(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
    """For kept values. NaN, which stands for a missing one, equals itself."""
    return np.asarray((first == second) | ((first != first) & (second != second)))


def kept(values: NDArray[Any], kind: str) -> NDArray[Any]:
    """Values in the form in which a column of this type keeps them."""
    if values.dtype == object and kind != "text":
        values = np.where(np.equal(values, np.array(None)), np.array(MISSING[kind], object), values)
    return values.astype(DTYPES[kind], copy=False)


def converted(column: NDArray[Any], kind: str, new_kind: str) -> NDArray[Any]:
    """A kept column of integers as one of floats, or back."""
    present = column != NO_INTEGER if kind == "integer" else ~np.isnan(column)
    result = np.full(len(column), MISSING[new_kind], DTYPES[new_kind])
    result[present] = column[present]
    return result


def with_nones(column: NDArray[Any], kind: str) -> NDArray[Any]:
    """A kept column in the form in which it is stored."""
    if kind in ("float", "text"):
        return column
    missing = column == MISSING[kind]
    values = column.astype(bool) if kind == "boolean" else column
    return np.where(missing, np.array(None), values.astype(object)) if missing.any() else values


def shown(column: NDArray[Any], kind: str) -> NDArray[Any]:
    """A kept column as a model reads it. numpy has no missing integer, so those with gaps come as floats,
    unless that would round one.
    """
    if kind == "integer" and (column == NO_INTEGER).any() and not inexact_as_floats(large_numbers(column)):
        return converted(column, kind, "float")
    return with_nones(column, kind)
