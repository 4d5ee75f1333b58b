"""Writing a growing manifest at a cost that does not grow.

While a run is being written, its older files are listed in parts that never change, and the manifest names those. A
finished run's manifest lists every file itself.
"""

import hashlib
import secrets

from .manifest import LISTINGS, STORED_FILES, Listing, Manifest, StoredFile
from .store import MANIFEST, Folder, Store

MOST_LISTED = 500  # in an unfinished run's manifest itself


class ManifestWriter:
    """Every rank keeps its manifest up to date, and one of them `writes` it."""

    def __init__(self, store: Store, manifest: Manifest, writes: bool) -> None:
        self._folder = store if writes and isinstance(store, Folder) else None
        self._manifest = manifest
        self._older_count = 0  # the manifest's first so many files are in listings, or go into the next one
        self._for_next_listing: list[StoredFile] = []
        self._listings: list[Listing] = []

    def add(self, files: list[StoredFile], replace_state: bool) -> list[str]:
        """Add a commit's files. Returns the paths of the state that is now out of date."""
        recent = self._manifest.files[self._older_count :]
        outdated = {file.path for file in recent if replace_state and file.is_state}
        recent = [file for file in recent if file.path not in outdated] + files
        lasting = [file for file in recent if not file.is_state]
        state = [file for file in recent if file.is_state]  # which a later commit replaces, so it is in no listing
        self._manifest.files[self._older_count :] = lasting + state
        if len(lasting) > MOST_LISTED:
            self._older_count += len(lasting)
            if self._folder is not None:
                self._for_next_listing += lasting
        return sorted(outdated)

    def write(self) -> None:
        if self._folder is None:
            return
        if self._manifest.finished:
            write_whole(self._folder, self._manifest)
            return
        if self._for_next_listing:
            self._listings.append(_write_listing(self._folder, self._for_next_listing))
            self._for_next_listing = []
        recent = self._manifest.files[self._older_count :]
        short = self._manifest.model_copy(update={"listings": self._listings, "files": recent})
        self._folder.write(MANIFEST, short.to_json())


def _write_listing(folder: Folder, files: list[StoredFile]) -> Listing:
    path = f"{LISTINGS}/{secrets.token_hex(8)}.json"
    data = STORED_FILES.dump_json(files)
    folder.write(path, data)
    return Listing(path=path, sha256=hashlib.sha256(data).hexdigest())


def write_whole(folder: Folder, manifest: Manifest) -> None:
    folder.write(MANIFEST, manifest.to_json())
    folder.remove_listings()
