"""Starting a run on all ranks, and picking one up at its last commit."""

import hashlib
import json
import platform
from collections.abc import Callable, Mapping
from os import PathLike
from typing import TypeVar, cast

import numpy as np
import pyarrow as pa

from ..._chart.chart import Chart
from ..._errors import InputError, UsageError
from ..._inputs.dates import Date, read_date
from ..._run.integrity import require_loadable
from ..._run.listing import write_whole
from ..._run.manifest import STATE, Manifest, format_of
from ..._run.store import MANIFEST, Folder, Memory, Store, is_uncommitted, read_verified
from ..._version import __version__
from ..mpi.communicator import Communicator
from .shared_folder import shared_folder

T = TypeVar("T")
Settings = Mapping[str, object]


class _Default(int):
    """The default of an argument, which can be told from the same number given by the caller."""


YEARLY_UNLESS_DATED = _Default(1)


def new_manifest(
    chart: Chart, settings: Settings | None, periods_per_year: int, warm_up: int, start: object, ranks: int
) -> Manifest:
    if not isinstance(chart, Chart):
        raise InputError(f"a ledger needs a Chart, as from sfc.Chart.from_toml(path); found {chart!r:.60}.")
    for name, value, least in (("periods_per_year", periods_per_year, 1), ("warm_up", warm_up, 0)):
        if not isinstance(value, int | np.integer) or not least <= value < 2**31:
            raise InputError(f"{name} must be a whole number from {least} up; found {value!r:.60}.")
    origin = None if start is None else _date_of_period_0(start, periods_per_year)
    return Manifest(
        format_version=format_of(chart),
        chart=Chart.model_validate(chart.model_dump()),  # proved again, in case its dicts were changed
        settings=_as_json(settings or {}),
        periods_per_year=origin.per_year if origin else int(periods_per_year),
        warm_up=int(warm_up),
        start=str(origin) if origin else None,
        ranks=ranks,
        has_flows=True,
        versions=_versions(),
    )


def _date_of_period_0(start: object, periods_per_year: int) -> Date:
    per_year = None if periods_per_year is YEARLY_UNLESS_DATED else int(periods_per_year)
    try:
        return read_date(start, per_year)
    except InputError as error:
        arguments = "start" if per_year is None else f"start, with periods_per_year={per_year}"
        raise InputError(f"{arguments}: {error}") from None


def _as_json(settings: Settings) -> dict[str, object]:
    def plain(value: object) -> object:
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, PathLike):
            return str(value)
        raise TypeError(f"{value!r:.60} is not")

    try:
        return dict(json.loads(json.dumps(dict(settings), default=plain, allow_nan=False)))
    except (TypeError, ValueError) as error:
        raise InputError(f"settings must be a dict of finite numbers, text, lists and dicts: {error}.") from None


def _versions() -> dict[str, str]:
    libraries = {"numpy": np.__version__, "pyarrow": pa.__version__}
    return {"sfc-ledger": __version__, "python": platform.python_version(), **libraries}


def create_store(path: str | PathLike[str] | None, manifest: Manifest, communicator: Communicator) -> Store:
    chart_hash = hashlib.sha256(manifest.chart.model_dump_json().encode()).hexdigest()
    if len(set(communicator.each("Ledger", lambda: (chart_hash, path is None, manifest.start)))) > 1:
        raise UsageError(
            "the ranks gave different charts or paths, or a different start. Every rank must create the same ledger."
        )
    if path is None:
        return Memory()
    with shared_folder(path, Folder.create, communicator, "Ledger") as folder:
        _on_first_rank(communicator, lambda: folder.write(MANIFEST, manifest.to_json()))
    return folder


def _on_first_rank(communicator: Communicator, act: Callable[[], T]) -> T:
    """Every rank gets the result."""
    return cast(T, communicator.each("Ledger", lambda: act() if communicator.rank == 0 else None)[0])


def reopen_store(
    path: str | PathLike[str], settings: Settings | None, communicator: Communicator
) -> tuple[Folder, Manifest]:
    """Lock a run, check its files, mark it unfinished and clear away what a killed writer left."""

    def claim(folder: Folder) -> None:
        folder.manifest()  # so that no lock is left in a folder that is not a run
        folder.lock()

    def check() -> None:
        require_loadable(folder, manifest, manifest.files[communicator.rank :: communicator.size])
        if settings is not None:
            manifest.settings = _as_json(settings)

    def resume() -> None:
        for name in folder.unlisted(manifest):
            if is_uncommitted(name, manifest):
                folder.remove(name)
        write_whole(folder, manifest)

    with shared_folder(path, claim, communicator, "reopen") as folder:
        manifest: Manifest = _on_first_rank(
            communicator, folder.manifest
        )  # another machine's cache may hold an older one
        communicator.each("reopen", check)
        _take_up(manifest, communicator)
        _on_first_rank(communicator, resume)
    return folder, manifest


def copy_store(
    source: Store,
    manifest: Manifest,
    path: str | PathLike[str] | None,
    settings: Settings | None,
    communicator: Communicator,
) -> tuple[Store, Manifest]:
    """A new run that holds the committed periods of another. `manifest` becomes the new one's."""
    _take_up(manifest, communicator)
    if settings is not None:
        manifest.settings = _as_json(settings)
    store = create_store(path, manifest.model_copy(update={"periods": 0, "files": []}), communicator)

    def copy() -> None:
        for file in manifest.files if path is None else manifest.files[communicator.rank :: communicator.size]:
            store.write(file.path, read_verified(source, file))

    try:
        communicator.each("branch", copy)
        _on_first_rank(communicator, lambda: store.write(MANIFEST, manifest.to_json()))
    except BaseException:
        store.unlock()
        raise
    return store, manifest


def state_of(source: Store, manifest: Manifest, settings: Settings | None) -> Memory:
    """All that a branch without history needs to keep, once it has restored its agents."""
    if settings is not None:
        manifest.settings = _as_json(settings)
    return Memory({file.path: read_verified(source, file) for file in manifest.files if file.path.startswith(STATE)})


def _take_up(manifest: Manifest, communicator: Communicator) -> None:
    """Mark a run as being written, by this release. An older format is a case of the present one."""
    manifest.format_version, manifest.finished = format_of(manifest.chart), False
    manifest.ranks, manifest.versions = communicator.size, _versions()


def how_to_continue(folder: Folder) -> str:
    periods = folder.manifest().periods
    noun = "period" if periods == 1 else "periods"
    return f"{folder.shown} holds {periods:,} closed {noun}. To continue the run: sfc.Ledger.reopen({folder.shown!r})"
