"""A whole run: from settings to books."""

import os
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import sfc_ledger as sfc

from ..economies import choose, model_of, model_of_run
from ..settings.choosing import build_scenario
from ..settings.policy_loading import name_of
from .agreeing import on_all_ranks, on_first_rank, require_same_settings
from .out_folder import Earlier, discard_empty_run, holds_files, run_to_replace, run_to_resume
from .prepared import Prepared, prepare
from .progress import progress_bar
from .resuming import policy_was_edited, require_same_inputs, require_same_scenario, resumed_settings
from .stopping import Stopped, stop_requests


def run(
    experiment: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    policy: str | Callable[..., Any] | None = None,
    resume: bool = False,
    comm: Any = None,
    csv_format: "sfc.CsvFormat | None" = None,
    progress: bool = False,
    **settings: Any,
) -> "sfc.Books":
    """Run the model and return its books.

    `experiment` is one of the paper's eleven, by default `regular`; `market` or one of its variants; or the path of a
    scenario file. `settings` such as `firms=500` or `tilt=0.4` change it. `policy` is a built-in name, `module:name`,
    or a policy itself. The run is written to the folder `out`, or kept in memory. `resume` continues an unfinished run
    in `out`. With an mpi4py `comm`, every rank makes this call, and the agents are dealt among them.

    >>> import simulation
    >>> simulation.run("regular", firms=20, months=3).periods
    3
    """
    changes = settings if policy is None else settings | {"policy": policy}
    job = Job(experiment, None if out is None else Path(out), changes, resume, csv_format)
    try:
        books = job.run(comm, progress).books()
    except Stopped as stop:
        hint = "" if out is None else ", which are saved. To go on, make the same call with resume=True"
        raise KeyboardInterrupt(f"{stop}{hint}.") from None
    if (model := model_of_run(books.settings)) and (comm is None or comm.Get_rank() == 0):
        for warning in model.warnings(books):
            warnings.warn(warning, stacklevel=2)
    return books


@dataclass(frozen=True)
class Job:
    """A run as a user asked for it."""

    experiment: str | os.PathLike[str] | None
    out: Path | None
    changes: Mapping[str, Any] = field(default_factory=dict)
    resume: bool = False
    csv_format: "sfc.CsvFormat | None" = None

    def run(self, comm: Any = None, progress: bool = False) -> "sfc.Ledger":
        """Returns the closed ledger. Raises `Stopped` after Ctrl-C."""
        prepared, earlier = self.prepare(comm)
        ledger = self._open_ledger(prepared, earlier, comm)
        with stop_requests(patient=ledger.size > 1) as requests, ledger:
            _run_months(ledger, prepared, requests, progress and ledger.rank == 0)
        return ledger

    def prepare(self, comm: Any = None) -> tuple[Prepared, Earlier | None]:
        """The checked run, and the one in `out` that it continues or, if that has no month, replaces. Only reads."""
        earlier = on_first_rank(comm, self._look_in_out)
        prepared = on_all_ranks(comm, lambda: self._prepare(earlier))
        require_same_settings(comm, prepared.settings)
        return prepared, earlier

    def _look_in_out(self) -> Earlier | None:
        """A job script may always ask to resume: with an experiment named and nothing written yet, the run begins."""
        if not self.resume:
            return None if self.out is None else run_to_replace(self.out)
        if self.out is None:
            raise sfc.InputError("resume needs `out`, the folder of the run.")
        if holds_files(self.out):
            return run_to_resume(self.out)
        if self.experiment is None:
            raise sfc.InputError(f"there is no run to resume in {self.out}. To begin one, name an experiment.")
        return None

    def _prepare(self, earlier: Earlier | None) -> Prepared:
        if self.resume and earlier and self.out:
            return self._prepare_to_continue(earlier, self.out)
        model, chosen = choose(self.experiment, self._named_changes())
        return prepare(build_scenario(model.scenario, chosen), self.csv_format, self.changes.get("policy"))

    def _prepare_to_continue(self, earlier: Earlier, out: Path) -> Prepared:
        begun = model_of_run(earlier.settings)
        stored, named = earlier.settings, self.experiment is not None
        model, chosen = choose(self.experiment, self._named_changes(), default=None if named else begun)
        scenario = build_scenario(model.scenario, resumed_settings(stored, chosen, named or model is not begun))
        if earlier.periods:
            require_same_scenario(stored, scenario, out)
        stated = self.csv_format not in (None, sfc.CsvFormat())
        csv_format = self.csv_format if stated else sfc.CsvFormat(**stored["inputs"]["csv_format"])
        prepared = prepare(scenario, csv_format, self.changes.get("policy"))
        if earlier.periods:
            require_same_inputs(stored, prepared, out)
        return prepared

    def _named_changes(self) -> Mapping[str, Any]:
        """A policy that was passed as an object is stored by its name."""
        policy = self.changes.get("policy")
        return self.changes if policy is None else {**self.changes, "policy": name_of(policy)}

    def _open_ledger(self, prepared: Prepared, earlier: Earlier | None, comm: Any) -> "sfc.Ledger":
        out, is_first_rank = self.out, comm is None or comm.Get_rank() == 0
        if earlier is None or out is None:
            return _new_ledger(prepared, out, comm)
        if not earlier.periods:
            on_first_rank(comm, lambda: discard_empty_run(out))
            return _new_ledger(prepared, out, comm)
        if is_first_rank and policy_was_edited(earlier.settings, prepared):
            print(
                f'Warning: the source of policy "{prepared.settings["policy"]}" has changed since {out} was begun. '
                f"The {earlier.periods:,} months that are saved stay as they are; only later ones follow the new code.",
                file=sys.stderr,
            )
        return sfc.Ledger.reopen(out, comm=comm, deferred=True)


def _new_ledger(prepared: Prepared, out: Path | None, comm: Any) -> "sfc.Ledger":
    return sfc.Ledger(
        sfc.Chart.from_toml(model_of(prepared.scenario).chart),
        out,
        comm=comm,
        deferred=True,
        settings=prepared.settings,
        periods_per_year=prepared.scenario.periods_per_year,
        warm_up=prepared.scenario.warm_up,
    )


def _run_months(ledger: "sfc.Ledger", prepared: Prepared, stop_requests: list[int], progress: bool) -> None:
    months = prepared.scenario.months
    if ledger.period == months:
        return
    economy = prepared.start(ledger)
    with progress_bar(months, "month", done=ledger.period, shown=progress) as bar:
        for month in range(ledger.period, months):
            if ledger.sum(np.array([len(stop_requests)])):
                ledger.commit()
                raise Stopped(f"stopped after {month:,} of {months:,} months")
            economy.run_month(month)
            economy.close_month(month)
            bar.update()
