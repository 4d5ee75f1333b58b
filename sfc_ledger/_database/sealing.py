"""A DuckDB connection that can read some files and nothing else."""

import re
import secrets
import tempfile
from collections.abc import Iterable
from pathlib import Path

import duckdb

from .relations import quote_text


def sealed_connection(paths: Iterable[Path]) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(Path(tempfile.gettempdir(), f"sfc-ledger-{secrets.token_hex(8)}")),  # made if needed
        }
    )
    allowed = ", ".join(map(quote_text, {form for path in paths for form in (path.as_posix(), literal_glob(path))}))
    connection.execute(
        f"""set global python_enable_replacements = false; set global parquet_metadata_cache = true;
        set global enable_external_file_cache = false; set allowed_paths = [{allowed}];
        set enable_external_access = false; set lock_configuration = true"""
    )
    return connection


def literal_glob(path: Path) -> str:
    """DuckDB reads a path as a pattern, so a folder named runs[1] would silently stand for runs1."""
    return re.sub(r"[\[*?]", lambda special: f"[{special[0]}]", path.as_posix())
