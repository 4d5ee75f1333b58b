"""A model's own columns (attributes, series and state), checked and copied for storing."""

import hashlib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias, Union, cast

import numpy as np

from .._errors import InputError
from .._run.batches import RecordBatch
from .._run.manifest import NAME_PATTERN, ColumnTypes
from .amounts import Array, as_array, whole_numbers

if TYPE_CHECKING:
    import pandas as pd

OwnColumns: TypeAlias = Union[Mapping[str, object], "pd.DataFrame"]
"""By name, one value for all rows or one for each: numbers, booleans or text."""

_TYPES = {"i": "integer", "u": "integer", "f": "float", "b": "boolean"}
_ANY_NUMPY = np.dtype(object)  # pandas has dtypes of its own


def require_name(name: object, noun: str, taken: Collection[str] = ()) -> None:
    if not isinstance(name, str) or not re.fullmatch(NAME_PATTERN, name):
        raise InputError(
            f"{name!r:.80} cannot name a {noun}. Use up to 63 lower-case letters, digits and underscores, "
            "starting with a letter."
        )
    if name in taken:
        raise InputError(f'"{name}" cannot name a {noun}: the run has a view of that name already.')


def named_columns(columns: OwnColumns) -> Iterable[tuple[str, object]]:
    if not hasattr(columns, "items"):
        raise InputError(f"columns must be a dict of names and values, or a DataFrame; found {columns!r:.60}.")
    return cast("Iterable[tuple[str, object]]", columns.items())


def own_batch(
    columns: OwnColumns, reserved: Collection[str] = (), rows: int | None = None
) -> tuple[RecordBatch, ColumnTypes]:
    """A copy of the columns, which are scalars or arrays of one length, and their types. A missing value is None."""
    typed = {name: _own_column(name, values, reserved) for name, values in named_columns(columns)}
    lengths = {name: len(array) for name, (array, _) in typed.items() if array.ndim}
    rows = next(iter(lengths.values()), 1 if typed else 0) if rows is None else rows
    for name, length in lengths.items():
        if length != rows:
            raise InputError(f'"{name}" has {length:,} values. Give {rows:,}, or one for all rows.')
    values = {
        name: None if kind == "null" else array if array.ndim else array.item() for name, (array, kind) in typed.items()
    }
    return RecordBatch(rows, values), cast(ColumnTypes, {name: kind for name, (_, kind) in typed.items()})


def _own_column(name: object, values: object, reserved: Collection[str]) -> tuple[Array, str]:
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name.encode()) <= 63:
        raise InputError(f"a column's name must be printable text of 1 to 63 bytes; found {name!r:.80}.")
    if name.lower() in reserved:
        raise InputError(f'"{name}" cannot name a column here: the library writes {", ".join(reserved)} itself.')
    has_pandas_dtype = not isinstance(getattr(values, "dtype", _ANY_NUMPY), np.dtype)
    if has_pandas_dtype and hasattr(values, "isna") and hasattr(values, "astype") and values.isna().any():
        values = np.where(values.isna(), np.array(None), values.astype(object))  # or integers would become floats
    array = as_array(values, f'"{name}"')
    if array.dtype.kind in "OUT":
        return _from_objects(name, array)
    if array.dtype.kind not in _TYPES:
        raise InputError(f'"{name}" holds {array.dtype} values; a column holds numbers, booleans or text.')
    return (whole_numbers(array, f'"{name}"') if array.dtype == np.uint64 else array).copy(), _TYPES[array.dtype.kind]


def _from_objects(name: str, array: Array) -> tuple[Array, str]:
    items = array.ravel().tolist()
    is_all_text = set(map(type, items)) == {str}
    if is_all_text and "".join(items).isprintable():  # the usual case, without a test of each item
        return array.astype(object), "text"
    items = [None if type(item).__name__ in ("NAType", "NaTType") else item for item in items]
    known = [item for item in items if item is not None and not _is_nan(item)]
    if not known:
        return array, "null"
    if all(isinstance(item, str) for item in known):
        if any(re.search("[\0\ud800-\udfff]", item) for item in known):
            raise InputError(f'"{name}" holds text with a NUL or a broken Unicode character.')
        return np.array([None if _is_nan(item) else item for item in items], object).reshape(array.shape), "text"
    numbers = np.array([item for item in items if item is not None])
    if numbers.dtype.kind not in "ifb" or numbers.ndim > 1:
        raise InputError(f'"{name}" must hold only numbers, only booleans or only text.')
    kind = _TYPES[numbers.dtype.kind]
    if len(numbers) < len(items):
        given = iter(numbers.tolist())
        numbers = np.array([None if item is None else next(given) for item in items], object)
    return numbers.reshape(array.shape), kind


def _is_nan(item: object) -> bool:
    return isinstance(item, float) and item != item


def fingerprint(batch: RecordBatch) -> str:
    """A hash by which ranks can tell that they were given the same columns."""
    digest = hashlib.sha256(str(batch.rows).encode())
    for name, values in batch.columns.items():
        array = np.asarray(values)
        digest.update(name.encode() + (repr(array.tolist()).encode() if array.dtype == object else array.tobytes()))
    return digest.hexdigest()


def merged_types(known: ColumnTypes, new: ColumnTypes) -> ColumnTypes:
    """The columns of both. One that has held integers and floats is of floats; other changes of type are refused."""
    merged = dict(known)
    for name, kind in new.items():
        twin = name if name in merged else next((one for one in merged if one.lower() == name.lower()), name)
        if twin != name:
            raise InputError(f'the columns "{twin}" and "{name}" differ only in case, which SQL ignores.')
        before = merged.setdefault(name, kind)
        if "null" in (before, kind):
            merged[name] = kind if before == "null" else before
        elif {before, kind} == {"integer", "float"}:
            merged[name] = "float"
        elif before != kind:
            raise InputError(f'the column "{name}" has held {before} values, and now gets {kind} ones.')
    return merged
