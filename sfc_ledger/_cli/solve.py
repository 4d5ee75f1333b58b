"""Solve a model's equations, test that its accounts have no leak, and book them as a run.

    sfc-ledger solve --list                              the models that come with the library
    sfc-ledger solve SIM --scenario shock --out runs/sim
    sfc-ledger solve SIM --copy mine.toml                a file to edit

The exit status is 0 if all is well, 1 on a leak, and 2 on bad input or equations that have no solution.
"""

import argparse
import os
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._inputs.csv_format import CsvFormat, add_date_order
from .._quoting import command_line

if TYPE_CHECKING:
    import pandas as pd

    from .._solve.solution import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("model", metavar="MODEL", nargs="?", help="a TOML file, or the name of a model that comes with the library")
    add("--out", metavar="DIR", help="a new folder for the books")
    add("--scenario", metavar="NAME", help="one of the model's scenarios; repeat it for several at once", **repeated)
    add("--periods", type=int, metavar="N", help="the last period (default: the file's, or 100)")
    add("--set", metavar="NAME=VALUE", help="a parameter's number, formula or [series]; repeatable", **repeated)
    add("--exogenous", metavar="FILE.csv", help="read parameters' series from this file")
    add("--seed", type=int, metavar="N", help="of the random draws (default: the file's, or 0)")
    add("--steady-state", action="store_true", help="start from the stationary state")
    add(
        "--tolerance",
        type=float,
        metavar="X",
        help="the gap that passes, as a share of the largest cell (default: 1e-10)",
    )
    add("--series", metavar="FILE.csv", help="write the series to this file, also if the model leaks")
    add("--replace", action="store_true", help="let --series overwrite a file that has other columns")
    add("--sweep", metavar="NAME=A,B,C", help="solve for each value, into one tidy table; repeatable", **repeated)
    add("--blocks", action="store_true", help="show the order in which the equations are solved, and stop")
    add("--list", action="store_true", help="list the models that come with the library")
    add("--copy", metavar="FILE.toml", help="copy the model to this new file, and stop")
    add_date_order(parser)
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._solve.model import locate, shipped_models

    if arguments.list:
        for name, file in shipped_models().items():
            title = file.read_text(encoding="utf-8").partition("\n")[0].partition("): ")[2]
            print(f"{name:8}{title.rstrip('.').removesuffix(',')}")
        return 0
    if arguments.model is None:
        raise InputError(f"name a model: a TOML file, or one of {', '.join(shipped_models())}.")
    if arguments.copy:
        content = locate(arguments.model).read_bytes()
        if Path(arguments.copy).exists():
            raise InputError(f"{arguments.copy} already exists. Choose another name.")
        Path(arguments.copy).write_bytes(content)
        print(f"Edit it, and then run: {command_line('sfc-ledger', 'solve', arguments.copy)}")
        return 0
    job = _job(arguments)
    return (_show_blocks if arguments.blocks else _sweep if arguments.sweep else _solve)(job, arguments)


def _job(arguments: argparse.Namespace) -> "Job":
    from .._solve.solution import job_of

    parameters: dict[str, Any] = _pairs("--set", arguments.set)
    for name, text in parameters.items():
        try:
            parameters[name] = tomllib.loads(f"value = {text}")["value"] if text.startswith("[") else text
        except tomllib.TOMLDecodeError:
            raise InputError(f"--set {name}={text}: a series is written [20, 20, 25].") from None
    options = {
        name: getattr(arguments, name)
        for name in ("scenario", "periods", "tolerance", "exogenous", "seed", "steady_state")
    }
    return job_of(arguments.model, parameters=parameters, format=CsvFormat.from_arguments(arguments), **options)


def _pairs(flag: str, words: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        name, _, value = (part.strip() for part in word.partition("="))
        if not (name and value) or name in pairs:
            raise InputError(f"{flag} {word}: " + (f"{name} comes twice." if name in pairs else "write NAME=VALUE."))
        pairs[name] = value
    return pairs


def _show_blocks(job: "Job", _: argparse.Namespace) -> int:
    from .._solve.blocks import order_blocks

    job.model.require_known([*job.model.parameters, *job.parameters, *(job.exogenous.series if job.exogenous else ())])
    for number, block in enumerate(order_blocks(job.model.equations), 1):
        if block.guessed:
            rest = f", then compute {', '.join(block.computed)}" * bool(block.computed)
            print(f"{number:3}  simultaneous, {len(block.names)} in all: guess {', '.join(block.guessed)}{rest}")
        else:
            print(f"{number:3}  {job.model.equations[block.computed[0]].text}")
    return 0


def _solve(job: "Job", arguments: argparse.Namespace) -> int:
    solved = job.solved()
    if arguments.series:
        _write(solved[0].reset_index(), arguments)
    solution = job.solution(arguments.out, solved)
    print(solution, "", *_next_steps(job, solution.check.ok, arguments), sep="\n")
    return 0 if solution.check.ok else 1


def _next_steps(job: "Job", is_consistent: bool, arguments: argparse.Namespace) -> Iterable[str]:
    def line(*words: str) -> str:
        return "  " + command_line("sfc-ledger", *words)

    can_book = is_consistent and job.model.accounts.transactions
    if arguments.series:
        yield f"The series are in {arguments.series}."
    if arguments.out and can_book:
        yield f"The books are in {arguments.out}. Next:"
        yield line("statement", arguments.out)
        yield line("sql", arguments.out, "select * from variables")
        yield line("report", arguments.out, "--out", f"{job.model.name}.html")
        return
    if arguments.out:
        yield f"No run was written, since the model {'has no [transactions]' if is_consistent else 'leaks'}."
    steps = [line(*arguments.words, "--out", f"runs/{job.model.name.lower()}")] if can_book else []
    steps += [] if arguments.series else [line(*arguments.words, "--series", "series.csv")]
    if is_consistent and not job.scenarios:
        steps += [line("solve", arguments.model, "--scenario", name) for name in list(job.model.scenarios)[:1]]
    yield from ["Next:", *steps] if steps else ()


def _sweep(job: "Job", arguments: argparse.Namespace) -> int:
    from .._solve.summary import main_series
    from .._solve.sweeping import swept

    if arguments.out:
        raise InputError("--sweep gives one table, and writes no run. Give --series FILE.csv in place of --out.")
    grid: dict[str, Any] = {
        name: text.strip("[]").split(",") for name, text in _pairs("--sweep", arguments.sweep).items()
    }
    table, failures = swept(job, grid)
    if arguments.series:
        _write(table, arguments)
    last = table[table.period == table.period.max()].pivot(
        index=[*grid, "consistent"], columns="variable", values="value"
    )
    shown = last[[name for name in main_series(job.model, ()) if name in last][:6]]
    print(f"{job.model.name} in period {table.period.max()}:", shown.reset_index().to_string(index=False), sep="\n")
    print(f"All series are in {arguments.series}." if arguments.series else "--series FILE.csv saves all series.")
    return 2 if failures else 0 if table.consistent.all() else 1


def _write(table: "pd.DataFrame", arguments: argparse.Namespace) -> None:
    """A file with the same header is the last try's, and is replaced."""
    from .._statements.spreadsheet import as_spreadsheet_text

    table, path = table.rename(columns=as_spreadsheet_text), Path(arguments.series)
    if "variable" in table and table.variable.dtype.kind != "f":
        table["variable"] = table.variable.map(as_spreadsheet_text)
    if path.is_file() and path.stat().st_size:
        if any(one and Path(one).exists() and path.samefile(one) for one in (arguments.model, arguments.exogenous)):
            raise InputError(f"--series {path} would overwrite an input. Choose another name.")
        with path.open(encoding="utf-8", errors="replace") as file:
            if file.readline().rstrip() != table[:0].to_csv(index=False).rstrip() and not arguments.replace:
                raise InputError(f"{path} exists, and has other columns. Choose another name, or add --replace.")
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False, lineterminator=os.linesep)
