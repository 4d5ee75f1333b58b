"""From a URL to a connection.

In a malformed URL the password can land in any part: the host, the port, the user, the database. So no message here
quotes the URL, or a driver's words about it.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from .._errors import InputError, require

if TYPE_CHECKING:
    from psycopg import Connection

_FORMS = (
    "Give postgresql://USER:PASSWORD@HOST:PORT/DATABASE or duckdb:///FILE. "
    "In a password, write @ as %40, / as %2F, ? as %3F and % as %25."
)
_CONNECTION_FAULTS = {
    r"authentication failed": "the server does not accept this user and password",
    r"no password supplied": "the server asks for a password. Put it in PGPASSWORD, ~/.pgpass or the URL",
    r'database ".*" does not exist': "the database does not exist. Create it first, as with createdb",
    r'role ".*" does not exist': "the server has no such user",
    r"pg_hba\.conf": "the server's pg_hba.conf does not admit this user from this host",
    r"permission denied for database|not permitted to log in": "this user may not connect to the database",
    r"resolve host|translate host": "the host's name is unknown",
    r"Connection refused|No such file or directory|unreachable|No route": "no server answers at that host and port",
    r"timeout|timed out": "the server did not answer in time",
    r"too many|connection slots": "the server has too many connections",
    r"database system is": "the server is starting up or shutting down",
    r"invalid|missing|could not match": "the URL has an unknown option or a bad value",
    r"SSL|certificate": "no SSL connection could be made. Look at the URL's sslmode and certificates",
}


def parse(text: str | URL) -> URL | Path:
    """The URL of a PostgreSQL database, or the path of a DuckDB file."""
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None and re.fullmatch(r"[\w./-]+\.(duckdb|db)", str(text)):
        raise InputError(f"write the file's name as a URL: duckdb:///{text}")
    if url is None or "@" in (url.host or ""):
        raise InputError(f"the URL cannot be read. {_FORMS}")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "duckdb":
        raise InputError(f"a run can be exported only to PostgreSQL or DuckDB. {_FORMS}")
    file = url.database or ""
    has_login = url.username or url.password or url.host or url.port or url.query or re.search(":.*@", file)
    if has_login or not file.isprintable() or file in ("", ":memory:"):
        raise InputError("a DuckDB URL names only a file: duckdb:///run.duckdb, or duckdb:////data/run.duckdb.")
    return Path(file).expanduser()


def connect(url: URL) -> "Connection[Any]":
    psycopg = require("psycopg", "postgres")
    try:
        _, options = url.get_dialect()().create_connect_args(url)
        options = {"connect_timeout": 20, **options, "client_encoding": "UTF8"}
        connection: Connection[Any] = psycopg.connect(psycopg.conninfo.make_conninfo(**options), prepare_threshold=None)
    except (psycopg.Error, ArgumentError, ValueError, TypeError) as error:
        known = (fault for pattern, fault in _CONNECTION_FAULTS.items() if re.search(pattern, str(error)))
        fault = next(known, "psql with the same URL will say why")
    else:
        return connection
    raise InputError(f"cannot connect to PostgreSQL: {fault}.")  # out here, so that it holds no link to the driver's
