"""Where a run's files live: a folder, or memory. The one module that knows the layout."""

import errno
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from .._errors import DamagedRunError, RunError, StorageError
from .durable import make_folders, rename_and_sync, with_retries, write_and_sync
from .lock import acquire
from .manifest import LISTINGS, STATE, STORED_FILES, Listing, Manifest, StoredFile, parse_manifest

if TYPE_CHECKING:
    from filelock import BaseFileLock

MANIFEST = "manifest.json"
LOCK = ".lock"
DRAFT = ".tmp"  # ends a file's name until the file is whole

_DATA_FILE = re.compile(r"(?:[a-z0-9_]+/){1,2}period(?P<first_period>\d+)-rank\d+-[0-9a-f]{8}\.parquet(?:\.tmp)?")
_IN_MEMORY = "To run a model again and again, as in a notebook, give no path: sfc.Ledger(chart) keeps it in memory."
_MOST_RUNS_NAMED = 12  # in a message
_LOCKED_BY_THIS_PROCESS: "WeakValueDictionary[Path, Folder]" = WeakValueDictionary()


def new_file_name(table: str, first_period: int, rank: int) -> str:
    """The random part keeps a rank that outlives a killed job from replacing a file of the resumed one."""
    return f"{table}/period{first_period:06}-rank{rank:03}-{secrets.token_hex(4)}.parquet"


def is_uncommitted(path: str, manifest: Manifest) -> bool:
    """Whether a file that the manifest does not list is one that a running or killed writer would leave."""
    match = _DATA_FILE.fullmatch(path)
    if match is None or manifest.finished:
        return False
    is_of_a_later_period = int(match["first_period"]) >= manifest.periods
    return is_of_a_later_period or path.startswith(STATE)


class Memory:
    """The files of a run that has no folder."""

    path = None

    def __init__(self, files: dict[str, bytes] | None = None) -> None:
        self.files = files or {}

    def read(self, name: str) -> bytes:
        return self.files[name]

    def write(self, name: str, data: bytes) -> None:
        self.files[name] = data

    def remove(self, name: str) -> None:
        self.files.pop(name, None)

    def unlock(self) -> None:
        pass


class Folder:
    """The files of a run on disk. Anyone may read them, and whoever holds the lock writes."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.shown = os.fspath(path)  # as the user wrote it, for messages
        self.path = Path(path).expanduser().resolve()
        self._lock: BaseFileLock | None = None
        self._was_unlocked = False
        self._is_new = False  # whether `create` made the folder

    def create(self) -> None:
        """Make the folder and become its one writer. Nothing is touched if it holds files."""
        if self.path.exists() and not self.path.is_dir():
            raise RunError(f"{self.shown} is a file. A run needs a new or empty folder.")
        self._is_new = not self.path.exists()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RunError(f"cannot create the folder {self.shown}: {error.strerror}.") from None
        self._require_empty()
        self.lock()
        self._require_empty()  # another writer may have come and gone in between

    def _require_empty(self) -> None:
        if all(entry.name in (LOCK, MANIFEST + DRAFT) for entry in self.path.iterdir()):
            return
        self.unlock()
        refusal = f"{self.shown} already holds files, which are never overwritten. Choose a new folder"
        if self.path in _LOCKED_BY_THIS_PROCESS:
            raise RunError(f"{refusal}: an earlier ledger of this process has this one open.\n{_IN_MEMORY}")
        if self.has_manifest():
            raise RunError(f"{refusal}, delete this one, or continue its run with Ledger.reopen(path).\n{_IN_MEMORY}")
        raise RunError(f"{refusal}, or delete this one.")

    def lock(self) -> None:
        """Become the folder's one writer."""
        earlier = _LOCKED_BY_THIS_PROCESS.get(self.path)
        if earlier is not None:
            if (self.path / LOCK).exists():
                raise RunError(
                    f"{self.shown} is being written by an earlier ledger of this process, and a run has one writer at "
                    f"a time. Call close() on that one first, or restart Python.\n{_IN_MEMORY}"
                )
            earlier.unlock()  # its folder was deleted, and it must not write into the new one
        self._lock = acquire(self.path / LOCK, self.shown)
        _LOCKED_BY_THIS_PROCESS[self.path] = self

    def unlock(self) -> None:
        self._was_unlocked = True
        if self._lock:
            _LOCKED_BY_THIS_PROCESS.pop(self.path, None)
            self._lock.release()
            self._lock = None

    def abandon(self) -> None:
        """Give up a start that has failed, and leave nothing of it behind."""
        if not self._lock:
            return
        with suppress(OSError):
            (self.path / (MANIFEST + DRAFT)).unlink()
        self.unlock()
        with suppress(OSError):
            if self._is_new and not self.has_manifest():
                (self.path / LOCK).unlink(missing_ok=True)
                self.path.rmdir()

    def leave_mark(self) -> bytes:
        """Random bytes by which other machines can tell this folder from any copy. The next manifest replaces them."""
        mark = secrets.token_bytes(16)
        draft = self.path / (MANIFEST + DRAFT)
        with self._storing(MANIFEST, draft):
            draft.write_bytes(mark)
        return mark

    def has_mark(self, mark: bytes) -> bool:
        try:
            return (self.path / (MANIFEST + DRAFT)).read_bytes() == mark
        except OSError:
            return False

    def is_hidden_by_a_cache(self) -> bool:
        """Whether a folder lists a name on the way to the mark, yet looking that name up fails.

        Listing a folder also makes NFS check what it has cached about the names in it.
        """
        mark = self.path / (MANIFEST + DRAFT)
        for place in [*reversed(mark.parents[:-1]), mark]:
            with suppress(OSError):
                if place in place.parent.iterdir() and not os.path.lexists(place):
                    return True
        return False

    def has_manifest(self) -> bool:
        return self.path.is_dir() and any(entry.name == MANIFEST for entry in self.path.iterdir())

    def manifest(self) -> Manifest:
        """The last commit's manifest, with every file in `files`, also those that it lists in parts."""
        self._require_run()
        data = self.read(MANIFEST)
        manifest = parse_manifest(data, Path(self.shown, MANIFEST))
        try:
            older_files = [file for listing in manifest.listings for file in self._files_in(listing)]
        except DamagedRunError:
            if self.read(MANIFEST) == data:
                raise
            return self.manifest()  # the run was finished or reopened meanwhile
        manifest.files = older_files + manifest.files
        manifest.listings = []
        return manifest

    def _require_run(self) -> None:
        if not self.path.exists():
            raise RunError(f"there is no run at {self.shown}: the folder does not exist.")
        if not self.path.is_dir():
            raise RunError(f"{self.shown} is a file, and a run is a folder. Name the folder that holds {MANIFEST}.")
        if not self.has_manifest():
            found = [*self.path.glob(f"*/{MANIFEST}"), *self.path.glob(f"*/*/{MANIFEST}")]
            runs = sorted(manifest.parent.relative_to(self.path).as_posix() for manifest in found)
            advice = f" These folders inside it are runs: {', '.join(runs[:_MOST_RUNS_NAMED])}." if runs else ""
            raise RunError(f"{self.shown} is not a run: it has no {MANIFEST}.{advice}")

    def _files_in(self, listing: Listing) -> list[StoredFile]:
        data = read_verified(self, listing)
        try:
            return STORED_FILES.validate_json(data)
        except ValueError as error:
            raise DamagedRunError(f"a list of files in {self.shown} is damaged: {error}") from None

    def remove_listings(self) -> None:
        shutil.rmtree(self.path / LISTINGS, ignore_errors=True)

    def locate(self, name: str) -> Path:
        """Where a file of the run is. A link may not lead out of the folder."""
        root = os.path.join(self.path, "")  # noqa: PTH118  # pathlib takes five times as long, and a run has many files
        place = os.path.realpath(root + name)
        if not place.startswith(root):
            raise DamagedRunError(f"{name} in {self.shown} is a link that leads out of the run's folder.")
        return Path(place)

    def read(self, name: str) -> bytes:
        try:
            return with_retries(self.locate(name).read_bytes)
        except OSError as error:
            raise DamagedRunError(f"cannot read {name} in {self.shown}: {error.strerror}.") from None

    def write(self, name: str, data: bytes) -> None:
        """Write, flush to the disk, then rename: a file is whole under its name, or absent."""
        target, draft = self.path / name, self.path / (name + DRAFT)
        with self._storing(name, draft):
            if not target.parent.is_dir():
                make_folders(self.path, Path(name).parent)
            write_and_sync(draft, data)
            if self._was_unlocked:  # a thread has outlived its ledger, and the folder may have a new writer
                raise OSError(errno.ECANCELED, "the ledger has stopped")
            rename_and_sync(draft, target)

    @contextmanager
    def _storing(self, name: str, draft: Path) -> Iterator[None]:
        """If the writing fails, remove its draft and say that the run is unharmed."""
        try:
            yield
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise StorageError(
                f"cannot write {name} in {self.shown}: {error.strerror}. "
                "The run stays as it was at its last commit, and can be continued from there."
            ) from None

    def remove(self, name: str) -> None:
        try:
            with_retries(lambda: (self.path / name).unlink(missing_ok=True))
        except OSError as error:
            raise StorageError(f"cannot remove {name} from {self.shown}: {error.strerror}.") from None

    def unlisted(self, manifest: Manifest) -> list[str]:
        """Parquet files, and drafts of them, that the manifest does not list."""
        names = {found.relative_to(self.path).as_posix() for found in self.path.rglob("*.parquet*")}
        return sorted(names - {file.path for file in manifest.files})


Store = Folder | Memory


def read_verified(store: Store, file: StoredFile | Listing) -> bytes:
    data = store.read(file.path)
    if hashlib.sha256(data).hexdigest() != file.sha256:
        raise DamagedRunError(f"{file.path} has changed since it was committed. `sfc-ledger audit` lists the faults.")
    return data
