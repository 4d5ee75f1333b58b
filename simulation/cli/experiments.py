"""Run many scenarios, and compare them in a table and an HTML report.

If you name no scenario, the command runs the eleven experiments of Birner,
Mazzoli, Priori and Terna (2024), and prints the published results beside its
own. If you give --sweep and name no scenario, it sweeps the experiment
"regular".

Each run is saved in DIR/NAME/seed-N, and is audited as soon as it finishes.
The exit status is 1 if an audit finds a fault. If you give the same command
again, it skips the runs that are finished, and resumes the others.

examples:
  sfc-sim experiments --out runs/paper
  sfc-sim experiments regular mine.toml --out runs/mine --seeds 8 --keep first
  sfc-sim experiments --out runs/tilts --sweep tilt=0,0.2,0.4 --sweep policy=proportional,capped
"""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import sfc_ledger as sfc
from sfc_ledger.commands import Launch

from . import options
from .text_table import text_table

if TYPE_CHECKING:
    import pandas as pd

    from ..study.plan import Member


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="an experiment, or a scenario file")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="a folder for the runs and the report")
    parser.add_argument(
        "--seeds", type=options.count, default=1, metavar="N", help="run each scenario with N seeds (default: 1)"
    )
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        type=options.assignment,
        metavar="KEY=A,B,...",
        help="run each scenario with each of these values of a setting; with several sweeps, run every combination",
    )
    parser.add_argument(
        "--keep",
        choices=("all", "first", "none"),
        default="all",
        help="keep the full books of all seeds, of the first, or of none; for the other runs, keep only the "
        "monthly series (default: all)",
    )
    parser.add_argument(
        "--jobs", type=options.count, metavar="N", help="make N runs at a time (default: one for each processor core)"
    )
    parser.add_argument("--no-audit", action="store_true", help="do not audit the runs")
    parser.add_argument("--no-report", action="store_true", help="print the table, but write no HTML report")
    options.add_setting_arguments(parser, "the first seed (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    from ..economies import model_of
    from ..study.results import means_title, results_of
    from ..study.saved import saved_audit

    if Launch.detect().ranks > 1:
        raise sfc.InputError(
            '"sfc-sim experiments" starts its own processes, one for each run. Start it without mpiexec or srun.'
        )
    members = _members(arguments)
    _run_all(members, arguments.out, arguments.jobs or _cores())
    results = results_of(members)
    results.to_csv(arguments.out / "results.csv", index=False, float_format="%.3f")
    title = means_title(members, options.changes_from(arguments))
    tables = model_of(members[0].scenario).study_tables(results, title)
    for title, table in tables.items():
        print(f"{title}\n\n{text_table(list(table.columns), table.to_numpy().tolist())}\n")
    audits = {member.folder: audit for member in members if (audit := saved_audit(member)) is not None}
    print(_verdict(audits, len(members)))
    print(f"Each run's figures are in {arguments.out / 'results.csv'}", flush=True)
    if not arguments.no_report:
        _report(members, audits, tables, arguments.out / "report.html")
    return 0 if all(audit.ok for audit in audits.values()) else 1


def _members(arguments: argparse.Namespace) -> list["Member"]:
    from ..settings.choosing import parse_value
    from ..settings.planned import EXPERIMENTS
    from ..study.plan import members, variants

    sweeps = {key: [parse_value(key, text) for text in values.split(",")] for key, values in arguments.sweep}
    if len(sweeps) < len(arguments.sweep):
        raise sfc.InputError("a setting is swept twice. Give all its values to one --sweep, with commas between.")
    names = arguments.names or (["regular"] if sweeps else list(EXPERIMENTS))
    scenarios = variants(names, options.changes_from(arguments), sweeps)
    csv_format = sfc.CsvFormat.from_arguments(arguments)
    return list(members(arguments.out, scenarios, arguments.seeds, arguments.keep, csv_format, not arguments.no_audit))


def _run_all(members: list["Member"], out: Path, jobs: int) -> None:
    from ..running.progress import progress_bar
    from ..study.plan import claim_folder
    from ..study.work import is_done, run_members

    waiting = [member for member in members if not is_done(member)]
    claim_folder(out)
    if skipped := len(members) - len(waiting):
        print(f"Skipping {skipped} of {len(members)} runs, which are finished.", file=sys.stderr)
    try:
        with progress_bar(len(members), "run", done=skipped, shown=bool(waiting)) as bar:
            for _ in run_members(waiting, jobs):
                bar.update()
    except KeyboardInterrupt:
        raise KeyboardInterrupt("stopped. The work so far is saved: give the same command again to go on.") from None


def _verdict(audits: dict[Path, "sfc.Audit"], runs: int) -> str:
    if not audits:
        return "No run was audited."
    failed = [f"{folder}: {audit}\n\n" for folder, audit in audits.items() if not audit.ok]
    outcome = f"FAILED in {len(failed)}" if failed else "no fault found"
    return f"{''.join(failed)}Audited {len(audits)} of {runs} runs: {outcome}."


def _report(
    members: list["Member"], audits: dict[Path, "sfc.Audit"], tables: dict[str, "pd.DataFrame"], path: Path
) -> None:
    from ..economies import model_of
    from ..study.results import series_of

    model = model_of(members[0].scenario)
    ensembles: dict[str, list[dict[str, pd.DataFrame | sfc.Audit]]] = {}
    for member in members:
        verdict = {"audit": audits[member.folder]} if member.folder in audits else {}
        ensembles.setdefault(member.variant, []).append({model.series: series_of(member), **verdict})
    try:
        sfc.report(ensembles, path, title="Experiments", figures=model.study_figures(), tables=tables, replace=True)
    except sfc.MissingExtraError as error:
        print(f"No report was written: {error}", file=sys.stderr)
    else:
        print(f"The report that compares them is {path}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
