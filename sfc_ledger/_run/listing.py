"""Writing a growing manifest at a cost that does not grow.

While a run is being written, its older files are listed in parts that never change, and the manifest names those. A
finished run's manifest lists every file itself.
"""

import hashlib
import secrets

from .manifest import LISTINGS, STATE, STORED_FILES, Listing, Manifest, StoredFile
from .store import MANIFEST, Folder, Store

MOST_LISTED = 500  # in an unfinished run's manifest itself


class ManifestWriter:
    """Every rank keeps its manifest up to date, and one of them `writes` it."""

    def __init__(self, store: Store, manifest: Manifest, writes: bool) -> None:
        self._folder = store if writes and isinstance(store, Folder) else None
        self._manifest = manifest
        self._settled = 0  # the first so many files are in parts, or waiting to be
        self._waiting: list[StoredFile] = []
        self._listings: list[Listing] = []

    def add(self, files: list[StoredFile], replace_state: bool) -> list[str]:
        """Returns the paths of the state that is now out of date."""
        recent = self._manifest.files[self._settled :]
        outdated = {file.path for file in recent if replace_state and file.path.startswith(STATE)}
        recent = [file for file in recent if file.path not in outdated] + files
        lasting = [file for file in recent if not file.path.startswith(STATE)]
        self._manifest.files[self._settled :] = lasting + [file for file in recent if file.path.startswith(STATE)]
        if len(lasting) > MOST_LISTED:
            self._settled += len(lasting)
            self._waiting += lasting if self._folder else []
        return sorted(outdated)

    def write(self) -> None:
        folder, manifest = self._folder, self._manifest
        if folder is None:
            return
        if manifest.finished:
            write_whole(folder, manifest)
            return
        if self._waiting:
            data, path = STORED_FILES.dump_json(self._waiting), f"{LISTINGS}/{secrets.token_hex(8)}.json"
            folder.write(path, data)
            self._listings.append(Listing(path=path, sha256=hashlib.sha256(data).hexdigest()))
            self._waiting = []
        short = manifest.model_copy(update={"listings": self._listings, "files": manifest.files[self._settled :]})
        folder.write(MANIFEST, short.to_json())


def write_whole(folder: Folder, manifest: Manifest) -> None:
    folder.write(MANIFEST, manifest.to_json())
    folder.remove_listings()
