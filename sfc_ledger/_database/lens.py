"""What a part of a reading may change. `reading.py` puts the parts together."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import pyarrow as pa

from .._run.manifest import Manifest


class AddedTable(NamedTuple):
    """Rows that a lens brings, for its views to read."""

    description: str
    make: Callable[[], pa.Table]


class Lens(Protocol):
    """One part of a reading, such as a region. `str(lens)` names it in titles."""

    def manifest(self, manifest: Manifest) -> Manifest:
        """A copy that describes the run as it is seen. The `chart_*` tables and the statements' layout follow it."""

    def tables(self) -> dict[str, AddedTable]:
        """New base relations, by name."""

    def views(self, manifest: Manifest) -> dict[str, str]:
        """SELECTs that replace the built-in views of their names, in SQL that DuckDB and PostgreSQL share.

        `manifest` is as the whole reading shows it. Its `has_flows` says whether the stored sums may be used.
        """
