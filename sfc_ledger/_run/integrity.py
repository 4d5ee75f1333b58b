"""A run's files against its manifest."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa
import pyarrow.parquet as pq

from .._errors import DamagedRunError, RunError
from .contents import FileFault, content_faults, reference_faults
from .manifest import Manifest, StoredFile
from .store import Folder, Store, is_uncommitted, read_verified


def require_present(store: Store, manifest: Manifest) -> None:
    """The quick check before a query: every file that it may read is there, at its committed size."""
    if not isinstance(store, Folder):
        return
    for file in manifest.files:
        fault = None if file.is_state else _size_fault(store, file)
        if fault is None:
            continue
        if not store.has_manifest() or file not in store.manifest().files:
            raise RunError(f"the run in {store.shown} was deleted or replaced after it was opened. Open it again.")
        raise _damaged(store, fault)


def require_loadable(folder: Folder, manifest: Manifest, files: Iterable[StoredFile]) -> None:
    """The check before a run is continued: the files are as committed, and name only agents and accounts it has."""
    agent_count = manifest.rows_of("agents")
    for file in files:
        data = read_verified(folder, file)
        if file.is_state:
            continue
        for fault in chain(_faults_in(data, file, manifest), reference_faults(data, file, manifest, agent_count)):
            raise _damaged(folder, fault)


def _damaged(folder: Folder, fault: FileFault) -> DamagedRunError:
    return DamagedRunError(f"{folder.shown} is damaged: {fault.detail}. `sfc-ledger audit` lists the faults.")


def file_faults(store: Store, manifest: Manifest, files: Iterable[StoredFile]) -> Iterator[FileFault]:
    for file in files:
        for fault in _faults_of(store, file, manifest):
            if not file.is_state:
                yield fault
            elif isinstance(store, Folder) and file in store.manifest().files:  # or else a writer has replaced it
                yield fault._replace(readable=True)  # since no query reads the state


def listing_faults(store: Store, manifest: Manifest) -> Iterator[FileFault]:
    """Files that the manifest lists twice, or not at all."""
    for path, times in Counter(file.path for file in manifest.files).items():
        if times > 1:
            yield FileFault(None, f"{path} is in the manifest more than once", readable=True)
    if isinstance(store, Folder):
        unlisted = set(store.unlisted(manifest))
        latest = store.manifest()  # read after the listing, since a writer may commit at any time
        for path in sorted(unlisted.intersection(store.unlisted(latest))):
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
    return FileFault(file, f"{file.path} {change} (size in bytes)", expected=file.bytes, found=size)


def _faults_of(store: Store, file: StoredFile, manifest: Manifest) -> Iterator[FileFault]:
    change = _size_fault(store, file) if isinstance(store, Folder) else None
    try:
        data = store.read(file.path)
    except DamagedRunError as error:
        yield change or FileFault(file, str(error))
        return
    sha256 = hashlib.sha256(data).hexdigest()
    if change is None and sha256 != file.sha256:
        change = FileFault(file, f"{file.path} has changed (SHA-256)", expected=file.sha256, found=sha256)
    if change is None:
        yield from _faults_in(data, file, manifest)
    else:  # one finding will do for the file, but its contents say whether the other audits can run
        yield change._replace(readable=all(fault.readable for fault in _faults_in(data, file, manifest)))


def _faults_in(data: bytes, file: StoredFile, manifest: Manifest) -> Iterator[FileFault]:
    try:
        parquet = pq.ParquetFile(pa.BufferReader(data))
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        yield FileFault(file, f"{file.path} is not a Parquet file")
        return
    rows = parquet.metadata.num_rows
    if rows != file.rows:
        yield FileFault(file, f"{file.path} has another number of rows", file.rows, rows, readable=True)
    if not file.is_state:
        yield from content_faults(parquet, file, manifest)
