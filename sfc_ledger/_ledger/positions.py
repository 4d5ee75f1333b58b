"""Open positions as a model reads them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, UnknownNameError, suggest
from .._run.manifest import ColumnTypes
from .amounts import Array, Floats, Id, Integers, ManyIds, as_array, as_floats, whole_numbers
from .book import terms
from .book.records import PositionRows
from .splitting import sums_by

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("agent", "counterparty", "ref", "amount", "units", "quantity")


class UnknownTermError(UnknownNameError, KeyError):
    __str__ = UnknownNameError.__str__


class _Terms(dict[str, Array]):
    """Where there is no position every term is an empty array, so a model's first period needs no special case."""

    def __init__(self, columns: Mapping[str, Array] | None = None, rows: int = 0) -> None:
        super().__init__(columns or {})
        self._rows = rows

    def __missing__(self, name: str) -> Array:
        if self._rows:
            raise UnknownTermError(f'no post has given these positions the term "{name}". {suggest(name, self)}')
        return np.empty(0)


class Position(NamedTuple):
    agent: int
    counterparty: int
    ref: int
    amount: float
    units: int
    quantity: float
    terms: dict[str, float | str | None]


class Positions:
    """Individual debts or holdings, as `ledger.positions` returns them. Later posts do not change this copy.

    It has the arrays `agent`, `counterparty`, `ref`, `amount`, `units` and `quantity`, sorted by the first three, and a
    dict of arrays, `terms`. A real asset has −1 as its counterparty. Index it with a mask, a slice or row numbers to
    select some positions, or with the name of a column or a term to get that array.

    >>> ledger = sfc.Ledger(sfc.Chart.banking())
    >>> bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
    >>> ledger.set_bank("deposits", firm, bank)
    >>> ledger.post("loan", firm, bank, [100, 300], ref=[1, 2], terms={"due": [6, 12]})
    >>> loans = ledger.positions("loans")
    >>> loans[loans.terms["due"] <= 6].amount
    array([100.])
    """

    def __init__(self, columns: Mapping[str, Array], term_columns: Mapping[str, Array]) -> None:
        self.agent: Integers = columns["agent"]
        self.counterparty: Integers = columns["counterparty"]
        self.ref: Integers = columns["ref"]
        self.amount: Floats = columns["amount"]
        self.units: Integers = columns["units"]
        self.quantity: Floats = columns["quantity"]
        self.terms: dict[str, Array] = _Terms(term_columns, len(self.agent))

    def __len__(self) -> int:
        return len(self.agent)

    @overload
    def __getitem__(self, which: str) -> Array: ...
    @overload
    def __getitem__(self, which: Id) -> Position: ...
    @overload
    def __getitem__(self, which: slice | Sequence[int] | Array) -> "Positions": ...
    def __getitem__(self, which: str | Id | slice | Sequence[int] | Array) -> "Array | Position | Positions":
        if isinstance(which, str):
            return getattr(self, which) if which in _COLUMNS else self.terms[which]
        if isinstance(which, int | np.integer):
            return next(iter(self[[int(which)]]))
        if not isinstance(which, slice):
            which = np.asarray(which)
            if which.size and which.dtype.kind not in "biu":
                raise InputError(f"positions are picked by a mask, a slice or row numbers; found {which!r:.60}.")
            which = which if which.size or which.dtype == bool else which.astype(np.int64)
        columns = {name: getattr(self, name)[which] for name in _COLUMNS}
        return Positions(columns, {name: column[which] for name, column in self.terms.items()})

    def __iter__(self) -> Iterator[Position]:
        term_lists = {name: column.tolist() for name, column in self.terms.items()}
        for row, values in enumerate(zip(*(getattr(self, name).tolist() for name in _COLUMNS), strict=True)):
            yield Position._make([*values, {name: column[row] for name, column in term_lists.items()}])

    def sum_by_agent(self, agents: ManyIds, values: ArrayLike) -> Array:
        """For each of the `agents`, the sum of `values` over its positions, or 0 if it has none.

        `values` has a number for each position, such as its quantity or the interest that is due on it.

        >>> ledger = sfc.Ledger(sfc.Chart.banking())
        >>> bank, firms = ledger.add_agent("banks"), ledger.add_agents("firms", 2)
        >>> ledger.post("loan", firms[0], bank, [100, 200], ref=[1, 2], terms={"rate": [0.05, 0.01]})
        >>> loans = ledger.positions("loans")
        >>> loans.sum_by_agent(firms, loans.amount * loans.terms["rate"])
        array([7., 0.])
        """
        return _sums_for(whole_numbers(agents, "agent"), self.agent, values)

    def sum_by_counterparty(self, counterparties: ManyIds, values: ArrayLike) -> Array:
        """As `sum_by_agent`, for each of the `counterparties`, such as the banks that have lent."""
        return _sums_for(whole_numbers(counterparties, "counterparty"), self.counterparty, values)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each position, with a column for each of the terms."""
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in _COLUMNS} | self.terms)

    def __repr__(self) -> str:
        first = f"\n{self[:10].to_frame().to_string(index=False)}" if len(self) else ""
        more = "\n..." if len(self) > 10 else ""
        return f"<Positions: {len(self):,} open>{first}{more}"


def _sums_for(wanted: Integers, parties: Integers, values: ArrayLike) -> Array:
    """`parties` and `values` have an item for each position. Whole numbers are added exactly."""
    numbers = as_array(values, "values")
    if numbers.shape != parties.shape:
        raise InputError(f"there are {parties.size:,} positions and {numbers.size:,} values. Give one for each.")
    distinct, labels = np.unique(np.concatenate([parties, wanted.ravel()]), return_inverse=True)
    of_positions, of_wanted = np.split(labels, [len(parties)])
    if numbers.dtype.kind in "ib":
        sums = sums_by(numbers.astype(np.int64), of_positions, len(distinct))
    else:
        sums = np.bincount(of_positions, as_floats(numbers, "values"), len(distinct)).astype(np.float64)
    return sums[of_wanted.reshape(wanted.shape)]


def shown_positions(rows: PositionRows, types: ColumnTypes, decimals: int) -> Positions:
    scale = float(10**decimals)
    columns = {
        "agent": rows.agent,
        "counterparty": rows.counterparty,
        "ref": rows.ref,
        "amount": rows.units / scale,
        "units": rows.units,
        "quantity": rows.quantity / scale,
    }
    term_columns = {
        name: np.full(rows.size, np.nan) if term_type == "null" else terms.shown(rows.terms[name], term_type)
        for name, term_type in types.items()
    }
    return Positions(columns, term_columns)
