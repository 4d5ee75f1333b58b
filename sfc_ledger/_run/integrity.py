"""A run's files against its manifest."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from .._errors import DamagedRunError, RunError
from .manifest import STATE, Manifest, StoredFile
from .store import Folder, Store, is_uncommitted


class FileFault(NamedTuple):
    file: StoredFile | None
    detail: str
    expected: int | str | None = None
    found: int | str | None = None
    readable: bool = False  # whether queries can still run on the run's files


def require_present(store: Store, manifest: Manifest) -> None:
    """The quick check before a query: every file that it may read is there, at its committed size."""
    if isinstance(store, Folder):
        for file in manifest.files:
            if not file.table.startswith(STATE) and (fault := _size_fault(store, file)):
                if not store.has_manifest() or file not in store.manifest().files:
                    raise RunError(
                        f"the run in {store.shown} was deleted or replaced after it was opened. Open it again."
                    )
                raise DamagedRunError(f"{store.shown} is damaged: {fault.detail}. `sfc-ledger audit` lists the faults.")


def file_faults(store: Store, manifest: Manifest, files: Iterable[StoredFile]) -> Iterator[FileFault]:
    for file in files:
        for fault in _content_faults(store, file, manifest):
            if not file.table.startswith(STATE):
                yield fault
            elif isinstance(store, Folder) and file in store.manifest().files:  # a writer replaces the state
                yield fault._replace(readable=True)


def stray_files(store: Store, manifest: Manifest) -> Iterator[FileFault]:
    if isinstance(store, Folder):
        unlisted = store.unlisted(manifest)
        latest = store.manifest()  # read after the listing, since a writer may commit at any time
        for path in sorted(set(unlisted).intersection(store.unlisted(latest))):
            if not is_uncommitted(path, latest):
                yield FileFault(None, f"{path} is not in the manifest", readable=True)


def _size_fault(folder: Folder, file: StoredFile) -> FileFault | None:
    try:
        size = folder.locate(file.path).stat().st_size
    except DamagedRunError:
        return FileFault(file, f"{file.path} is a link that leads out of the folder")
    except OSError:
        return FileFault(file, f"{file.path} is missing")
    if size == file.bytes:
        return None
    change = "is cut short, or has changed" if size < file.bytes else "has changed, and grown"
    return FileFault(file, f"{file.path} {change} (size in bytes)", file.bytes, size)


def _content_faults(store: Store, file: StoredFile, manifest: Manifest) -> Iterator[FileFault]:
    size_fault = _size_fault(store, file) if isinstance(store, Folder) else None
    try:
        data = store.read(file.path)
    except DamagedRunError as error:
        yield size_fault or FileFault(file, str(error))
        return
    parquet = _parquet(data)
    if size_fault:
        yield size_fault._replace(readable=parquet is not None)
    elif (found := hashlib.sha256(data).hexdigest()) != file.sha256:
        yield FileFault(file, f"{file.path} has changed (SHA-256)", file.sha256, found, parquet is not None)
    elif parquet is None:
        yield FileFault(file, f"{file.path} is not a Parquet file")
    elif parquet.metadata.num_rows != file.rows:
        yield FileFault(file, f"{file.path} has another number of rows", file.rows, parquet.metadata.num_rows, True)
    if parquet is not None and not file.table.startswith(STATE):
        yield from _period_faults(parquet, file, manifest)


def _parquet(data: bytes) -> pq.ParquetFile | None:
    try:
        return pq.ParquetFile(pa.BufferReader(data))
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        return None


def _period_faults(parquet: pq.ParquetFile, file: StoredFile, manifest: Manifest) -> Iterator[FileFault]:
    """Audits choose files by the periods that the manifest gives them, so no row may lie outside those."""
    try:
        ends = {end for group in range(parquet.num_row_groups) for end in _period_ends(parquet, group)}
    except (pa.ArrowException, OSError, ValueError, TypeError):
        yield FileFault(file, f"the periods in {file.path} cannot be read")
        return
    last = min(file.last_period, manifest.periods - (file.table not in ("agents", "retirements")))
    for found in sorted(ends):
        if not file.first_period <= found <= last:
            expected = f"{file.first_period} to {last}"
            yield FileFault(file, f"{file.path} holds rows of another period", expected, found, readable=True)
            return


def _period_ends(parquet: pq.ParquetFile, group: int) -> list[int]:
    statistics = parquet.metadata.row_group(group).column(parquet.schema.names.index("period")).statistics
    if statistics and statistics.has_min_max and statistics.null_count == 0:
        return [int(statistics.min), int(statistics.max)]
    return [int(period) for period in parquet.read_row_group(group, ["period"])["period"].unique().to_pylist()]
