"""The books of several runs, in one database."""

from collections.abc import Iterable, Iterator, Mapping

from .._database.database import Database
from .._database.queries import Queryable
from .._database.run_tables import RunTables
from .._errors import InputError
from .._printing import printable
from .._run.integrity import require_present
from .books import Books


class Runs(Queryable, Mapping[str, Books]):
    """Runs opened together by `sfc.open`. Every view starts with a `run` column, and `runs[name]` is one's `Books`.

    A view that only some of the runs have holds only their rows, and a column that a run lacks is NULL in its rows.
    """

    def __init__(self, runs: Mapping[str, Books]) -> None:
        if not runs:
            raise InputError("there is no run to open: the list is empty.")
        for name in runs:
            if not isinstance(name, str) or not name.isprintable():
                raise InputError(f"a run's name must be printable text; found {name!r:.60}.")
        require_one_currency(runs.items())
        self._runs = dict(runs)

    def __getitem__(self, name: str) -> Books:
        return self._runs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return printable(f"<Runs {', '.join(self)}>")

    def _connect(self) -> Database:
        for books in self.values():
            require_present(books._store, books._manifest)
        return Database(
            {
                name: RunTables(books._store, books._manifest, f"run {number}", reading=books._reading)
                for number, (name, books) in enumerate(self.items(), 1)
            }
        )


def require_one_currency(runs: Iterable[tuple[str, Books]]) -> None:
    """For runs whose amounts are to be added, or drawn on one axis. Each comes with its name."""
    first_in: dict[str | None, str] = {}
    for name, books in runs:
        first_in.setdefault(books._reading.currency, name)
    if len(first_in) > 1:
        found = ", ".join(f"{name} is in {currency or 'no named currency'}" for currency, name in first_in.items())
        raise InputError(
            f"runs that are read together must be in one currency, and {found}. Give their books, with valued_in()."
        )
