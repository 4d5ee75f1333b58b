"""Opening a run folder."""

from os import PathLike

from .._run.store import Folder
from .books import Books


def open(path: str | PathLike[str]) -> Books:
    """The books of the run in a folder, up to its last commit. Nothing in the folder is run or changed."""
    folder = Folder(path)
    return Books(folder, folder.manifest())
