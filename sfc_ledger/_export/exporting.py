"""`export`: a run into the database that a URL names."""

import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import URL
from tqdm import tqdm

from .._books.books import Books
from .._books.open_runs import open as open_books
from .._errors import InputError, require
from . import address, duckdb_file
from .payload import Table, tables_of


def export(
    books: Books | str | os.PathLike[str],
    url: str | URL,
    *,
    schema: str | None = None,
    replace: bool = False,
    progress: bool = False,
) -> dict[str, str]:
    """Copy a run with its views and audits to `postgresql://…` or `duckdb:///FILE`, whole or not at all.

    On PostgreSQL it goes into `schema`, by default one named after the run's folder. `replace` removes an earlier
    export, and nothing else. A view stored in the run that the database cannot run, or may compute otherwise, gives a
    warning. Returns what is wrong with each such view by its name: an empty dict when all is well.

    The books of a region are exported with that region's views, and without the audits, which judge a whole run.
    A run with currencies is exported valued in its base, with the library's audits and without the model's own.
    """
    target = address.parse(url)
    books = _one_run(books)
    tables = tables_of(books)
    with _progress_bar(sum(table.rows for table in tables), progress) as bar:
        tables = [table._replace(batches=_counted(table, bar)) for table in tables]
        if isinstance(target, Path):
            if schema is not None:
                raise InputError("a DuckDB file holds one run, so it takes no schema.")
            faults = duckdb_file.write(books, tables, target, replace)
        else:
            require("psycopg", "postgres")
            from . import postgres

            faults = postgres.load(books, tables, target, schema_of(books, schema), replace, bar.set_description)
    for name, fault in faults.items():
        faults[name] = "".join(c if c.isprintable() else " " for c in fault)  # it quotes the run's text
        warnings.warn(f'the stored view "{name}" {faults[name]}', stacklevel=2)
    return faults


def refuse_url(folder: object) -> None:
    """The errors about a folder quote its name, and this one may hold a password."""
    if re.search(r":/.*[@=]|://|:.*@", str(folder)) and not os.path.exists(str(folder)):  # noqa: PTH110  # never raises
        raise InputError(
            "a URL was given where the run's folder should be. Give the run's folder first, and then the URL."
        )


def _one_run(books: object) -> Books:
    if isinstance(books, str | os.PathLike):
        refuse_url(books)
        return open_books(books)
    if not isinstance(books, Books):
        raise InputError(
            "give one run, as a folder or as its books. To export several runs, export each one separately."
        )
    return books


def schema_of(books: Books, chosen: str | None) -> str:
    if chosen is not None:
        if not isinstance(chosen, str) or not re.fullmatch(r"[\w-]+", chosen) or len(chosen.encode()) > 63:
            raise InputError("a schema's name is up to 63 letters, digits, underscores and hyphens.")
        return chosen
    if books.path is None:
        raise InputError("this run is in memory, so it has no folder to name the schema after. Give schema=.")
    reading = "" if books._reading.is_default else books._reading
    words = f"{books.path.name} {reading}"  # so that a region's export does not replace the whole run's
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    name = "_".join(re.findall("[a-z0-9]+", plain)) or "run"
    return (f"run_{name}" if re.match(r"\d|pg_", name) else name)[:63]


def _progress_bar(rows: int, shown: bool) -> Any:
    pause = 0.1 if sys.stderr.isatty() else 5  # seconds between updates, since a log keeps them all
    return tqdm(
        total=rows, desc="copying", unit=" rows", unit_scale=True, mininterval=pause, leave=False, disable=not shown
    )


def _counted(table: Table, bar: Any) -> Iterator[Any]:
    for batch in table.batches:
        yield batch
        bar.update(len(batch))
