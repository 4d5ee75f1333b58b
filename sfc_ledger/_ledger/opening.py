"""Starting a run on all ranks, and picking one up at its last commit."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterator, Mapping
from os import PathLike
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .. import __version__
from .._chart.chart import Chart
from .._errors import DamagedRunError, InputError, RunError, UnknownNameError, UsageError, suggest
from .._run.columns import by_label, read_batches, to_numpy
from .._run.manifest import STATE, Manifest
from .._run.store import MANIFEST, Folder, Memory, Store, is_uncommitted, read_verified
from .bookkeeper import Bookkeeper
from .roster import Roster
from .team import Team


def new_manifest(chart: Any, settings: Any, periods_per_year: int, warm_up: int, ranks: int) -> Manifest:
    if not isinstance(chart, Chart):
        raise InputError(f"a ledger needs a Chart, as from sfc.Chart.from_toml(path); found {chart!r:.60}.")
    for name, value, least in (("periods_per_year", periods_per_year, 1), ("warm_up", warm_up, 0)):
        if not isinstance(value, int | np.integer) or not least <= value < 2**31:
            raise InputError(f"{name} must be a whole number from {least} up; found {value!r:.60}.")
    return Manifest(
        chart=Chart.model_validate(chart.model_dump()),  # proved again, in case its dicts were changed
        settings=_as_json(settings or {}),
        periods_per_year=int(periods_per_year),
        warm_up=int(warm_up),
        ranks=ranks,
        versions=_versions(),
    )


def _as_json(settings: Mapping[str, Any]) -> dict[str, Any]:
    def plain(value: Any) -> Any:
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


def create_store(path: str | PathLike[str] | None, manifest: Manifest, team: Team) -> Store:
    chart_hash = hashlib.sha256(manifest.chart.model_dump_json().encode()).hexdigest()
    if len(set(team.each("Ledger", lambda: (chart_hash, path is None)))) > 1:
        raise UsageError("the ranks gave different charts or paths. Every rank must create the same ledger.")
    if path is None:
        return Memory()
    folder = Folder(path)

    def create() -> None:
        folder.create()
        folder.write(MANIFEST, manifest.to_json())

    def look() -> None:
        if not folder.has_manifest():
            raise RunError(f"rank {team.rank} cannot see {folder.shown}. All ranks need one shared folder.")

    try:
        _on_first_rank(team, create)
        team.each("Ledger", look)
        _require_one_folder(folder, team)
    except BaseException:
        folder.unlock()
        raise
    return folder


def _require_one_folder(folder: Folder, team: Team) -> None:
    """Paths may differ between machines, so compare what the ranks find there."""
    found = team.each("Ledger", lambda: (folder.shown, hashlib.sha256(folder.read(MANIFEST)).digest()))
    for rank, (shown, digest) in enumerate(found):
        if digest != found[0][1]:
            raise RunError(
                f"{shown} on rank {rank} is another run than {found[0][0]} on rank 0. All ranks need one shared folder."
            )


def _on_first_rank(team: Team, act: Callable[[], object]) -> None:
    team.each("Ledger", act if team.rank == 0 else lambda: None)


def reopen_store(path: str | PathLike[str], settings: Any, team: Team) -> tuple[Folder, Manifest]:
    """Lock a run, check its files, mark it unfinished and clear away what a killed writer left."""
    folder = Folder(path)

    def claim() -> None:
        folder.manifest()  # so that no lock is left in a folder that is not a run
        folder.lock()

    def load() -> Manifest:
        manifest = folder.manifest()
        for file in manifest.files[team.rank :: team.size]:
            read_verified(folder, file)
        if settings is not None:
            manifest.settings = _as_json(settings)
        return manifest

    def resume() -> None:
        for name in folder.unlisted(manifest):
            if is_uncommitted(name, manifest):
                folder.remove(name)
        manifest.finished = False
        folder.write(MANIFEST, manifest.to_json())

    try:
        _on_first_rank(team, claim)
        loaded: list[Manifest] = []
        team.each("reopen", lambda: loaded.append(load()))
        _require_one_folder(folder, team)
        manifest = loaded[0]
        manifest.ranks, manifest.versions = team.size, _versions()
        _on_first_rank(team, resume)
    except BaseException:
        folder.unlock()
        raise
    manifest.finished = False
    return folder, manifest


def how_to_continue(folder: Folder) -> str:
    periods = folder.manifest().periods
    return (
        f"{folder.shown} holds {periods:,} closed period{'s' * (periods != 1)}. "
        f"To continue the run: sfc.Ledger.reopen({folder.shown!r})"
    )


def _batches(
    store: Store, manifest: Manifest, table: str, labels: tuple[str, ...] = (), since: int = 0
) -> Iterator[Any]:
    for file in manifest.files_of(table):
        if file.last_period >= since:
            yield from read_batches(store.read(file.path), labels=labels)


def restore(keeper: Bookkeeper, store: Store, manifest: Manifest) -> None:
    """Load the agents, and this rank's balances at the end of the last period."""
    roster, rules = keeper.roster, keeper.rules
    sectors = np.full(sum(file.rows for file in manifest.files_of("agents")), -1, np.int16)
    sector_index = {name: index for index, name in enumerate(rules.sectors)}
    for batch in _batches(store, manifest, "agents", ("sector",)):
        sectors.put(to_numpy(batch["agent"]), by_label(batch["sector"], sector_index), mode="clip")
    if (sectors < 0).any():
        raise DamagedRunError(f"the run's list of agents lacks agent {np.argmin(sectors)}.")
    roster.add(sectors, len(sectors))
    keeper.balances.make_room()
    for batch in _batches(store, manifest, "retirements"):
        roster.retire(to_numpy(batch["agent"]))
    last = manifest.periods - 1
    for batch in _batches(store, manifest, "balances", ("account",), since=last):
        agents = to_numpy(batch["agent"])
        own = roster.owns(agents) & (to_numpy(batch["period"]) == last)
        accounts = by_label(batch["account"], rules.account_index)
        keeper.balances.table[accounts[own], roster.slots(agents[own])] = to_numpy(batch["balance"])[own]


def read_state(store: Store, manifest: Manifest, roster: Roster, table: str) -> dict[str, NDArray[Any]]:
    files = manifest.files_of(STATE + table)
    if not files:
        saved = {file.table.removeprefix(STATE) for file in manifest.files if file.table.startswith(STATE)}
        raise UnknownNameError(f'no state "{table}" was saved with the last period. {suggest(table, sorted(saved))}')
    parts: dict[str, list[NDArray[Any]]] = {}
    for file in [file for file in files if file.rows] or files[:1]:
        for batch in read_batches(store.read(file.path)):
            own = roster.owns(to_numpy(batch["agent"])) if "agent" in batch.schema.names else slice(None)
            for name in batch.schema.names:
                parts.setdefault(name, []).append(to_numpy(batch[name])[own])
    if len({len(chunks) for chunks in parts.values()}) > 1:
        raise InputError(f'the ranks saved the state "{table}" with different columns, so its rows do not line up.')
    columns = {name: np.concatenate(chunks) for name, chunks in parts.items()}
    order = np.argsort(columns["agent"], kind="stable") if "agent" in columns else slice(None)
    return {name: column[order] for name, column in columns.items()}
