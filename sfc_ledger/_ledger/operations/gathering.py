"""Every rank's rows of a model's own table, in an order that does not depend on the ranks."""

import numpy as np

from ..._errors import InputError
from ..agents.registry import AgentRegistry
from ..amounts import Array, Ids, as_array
from ..own_tables import OwnColumns, named_columns

Columns = dict[str, Array]


def own_rows(registry: AgentRegistry, agents: Ids, columns: OwnColumns) -> Columns:
    ids = np.atleast_1d(registry.own_ids(agents))
    rows = {"agent": ids}
    for name, values in named_columns(columns):
        array = values if type(values) is np.ndarray else as_array(values, f'"{name}"')
        if name == "agent":
            raise InputError('"agent" cannot name a column here: gather() adds that one itself.')
        if array.ndim and len(array) != len(ids):
            raise InputError(f'"{name}" has {len(array):,} values. Give {len(ids):,}, or one for all rows.')
        rows[name] = _plain(array) if array.ndim else np.full(len(ids), array)
    return rows


def _plain(array: Array) -> Array:
    """A list of booleans, or of integers and floats, gets the type that it would have had as an array."""
    is_numbers = (
        array.dtype == object and array.size and all(isinstance(one, int | float | np.generic) for one in array)
    )
    return np.array(array.tolist()) if is_numbers else array


def joined(rows_by_rank: list[Columns]) -> Columns:
    """A rank without rows has no say in the columns or their types, unless none has any."""
    parts = [rows for rows in rows_by_rank if len(rows["agent"])]
    if not parts:
        return {name: column.copy() for rows in rows_by_rank for name, column in rows.items()}
    for rows in parts:
        if odd := set(rows).symmetric_difference(parts[0]):
            raise InputError(f'gather() got the column "{min(map(str, odd))}" on some ranks only.')
    order = np.argsort(np.concatenate([rows["agent"] for rows in parts]), kind="stable")
    return {name: np.concatenate([rows[name] for rows in parts])[order] for name in parts[0]}
