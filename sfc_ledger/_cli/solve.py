"""Solve a model's equations, test that its accounts have no leak, and book them as a run.

    sfc-ledger solve --list                              the models that come with the library
    sfc-ledger solve SIM --scenario shock --out runs/sim
    sfc-ledger solve SIM --copy mine.toml                a file to edit
    sfc-ledger solve klein.mdl --data klein.csv --start 1921 --end 1941

A model with data is first estimated on them.
The exit status is 0 if all is well, 1 on a leak, and 2 on bad input or equations that have no solution.
"""

import argparse
import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._inputs.csv_format import CsvFormat, add_date_order
from .._quoting import command_line

if TYPE_CHECKING:
    import pandas as pd

    from .._solve.job import Job
    from .._solve.path import Path as SolvedPath
    from .._solve.solution import Solution

_OPTIONS = (
    *("scenario", "periods", "tolerance", "exogenous", "seed", "steady_state"),
    *("start", "end", "static", "track", "replications"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("model", metavar="MODEL", nargs="?", help="a TOML file, a file of bimets, or the name of a shipped model")
    add("--out", metavar="DIR", help="save the solution and its books as a run, in this new folder")
    add("--scenario", metavar="NAME", help="apply this scenario of the model; may be repeated", **repeated)
    add("--periods", type=int, metavar="N", help="the last period to solve (default: the file's, or 100)")
    add(
        "--set",
        metavar="NAME=VALUE",
        help="replace a parameter with a number, a formula or a list, as in G=25 or G=[20,25]; may be repeated",
        **repeated,
    )
    add("--exogenous", metavar="FILE.csv", help="read parameters' series from this file")
    add("--seed", type=int, metavar="N", help="the seed of the random draws (default: the file's, or 0)")
    add("--steady-state", action="store_true", help="start from the state in which no variable changes")
    add(
        "--tolerance",
        type=float,
        metavar="X",
        help="the largest gap that is not a leak, as a share of the matrices' largest cell (default: 1e-10)",
    )
    add("--series", metavar="FILE.csv", help="write the series to this file, even if the model leaks or a period fails")
    add("--replace", action="store_true", help="let --series or --bands overwrite a file that has other columns")
    add(
        "--sweep",
        metavar="NAME=A,B,C",
        help="solve once for each value of this parameter, and put the results in one table; may be repeated",
        **repeated,
    )
    add("--blocks", action="store_true", help="show the order in which the equations are solved, and stop")
    add("--list", action="store_true", help="list the models that come with the library")
    add("--copy", metavar="FILE.toml", help="copy the model to this new file, as TOML, and stop")
    add = parser.add_argument_group("on data").add_argument
    add(
        "--data",
        metavar="FILE",
        help="a CSV file or workbook of dated series, to use in place of the model's data; may be repeated",
        **repeated,
    )
    add("--start", metavar="DATE", help="the first date to solve, such as 1921, 2006Q3 or 2024-01")
    add("--end", metavar="DATE", help="the last date to solve (default: the file's, or the last of the data)")
    add("--static", action="store_true", help="read every lag from the data, to see the errors one period ahead")
    add(
        "--track",
        action="store_true",
        help="add to each equation the amounts (add-factors) that make the solution equal the data",
    )
    add(
        "--replications",
        type=int,
        metavar="N",
        help="solve N more times with random residuals, to get the bands of a fan chart",
    )
    add("--bands", metavar="FILE.csv", help="write the replications' means and quantiles to this file")
    add_date_order(parser)
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._model.model_file import shipped_models

    if arguments.list:
        for name, file in shipped_models().items():
            title = file.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
            print(f"{name:8}{title.partition('): ')[2].rstrip('.').removesuffix(',')}")
        return 0
    if arguments.model is None:
        raise InputError(f"name a model: a TOML file, or one of {', '.join(shipped_models())}.")
    if arguments.copy:
        return _copy(arguments.model, arguments.copy)
    if arguments.bands and not arguments.replications:
        raise InputError("--bands needs --replications, such as --replications 1000.")
    job = _job(arguments)
    if arguments.blocks:
        return _show_blocks(job)
    return _sweep(job, arguments) if arguments.sweep else _solve(job, arguments)


def _copy(model: str, copy: str) -> int:
    from .._bimets.translation import is_bimets, translate
    from .._model.model_file import locate

    path = locate(model)
    content = translate(path).toml().encode() if is_bimets(path) else path.read_bytes()
    if Path(copy).exists():
        raise InputError(f"{copy} already exists. Choose another name.")
    Path(copy).write_bytes(content)
    print(f"Edit it, and then run: {command_line('sfc-ledger', 'solve', copy)}")
    return 0


def _job(arguments: argparse.Namespace) -> "Job":
    from .._solve.job import job_of

    parameters: dict[str, Any] = _pairs("--set", arguments.set)
    for name, text in parameters.items():
        try:
            parameters[name] = tomllib.loads(f"value = {text}")["value"] if text.startswith("[") else text
        except tomllib.TOMLDecodeError:
            raise InputError(f"--set {name}={text}: a series is written [20, 20, 25].") from None
    options = {name: getattr(arguments, name) for name in _OPTIONS}
    format = CsvFormat.from_arguments(arguments)
    return job_of(arguments.model, parameters=parameters, data=arguments.data or None, format=format, **options)


def _pairs(flag: str, words: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        name, _, value = (part.strip() for part in word.partition("="))
        if name in pairs:
            raise InputError(f"{flag} {word}: {name} comes twice.")
        if not (name and value):
            raise InputError(f"{flag} {word}: write NAME=VALUE.")
        pairs[name] = value
    return pairs


def _show_blocks(job: "Job") -> int:
    from .._solve.blocks import order_blocks
    from .._solve.given import given_for

    equations = given_for(job).equations
    for number, block in enumerate(order_blocks(equations), 1):
        if block.guessed:
            rest = f", then compute {', '.join(block.computed)}" if block.computed else ""
            print(f"{number:3}  simultaneous, {len(block.names)} in all: guess {', '.join(block.guessed)}{rest}")
        else:
            print(f"{number:3}  {equations[block.computed[0]].text}")
    return 0


def _solve(job: "Job", arguments: argparse.Namespace) -> int:
    from .._solve.path import solve_path
    from .._solve.solution import Solution, require_bookable

    def keep_what_is_solved(path: "SolvedPath") -> None:
        try:
            _write(path.frame().reset_index(allow_duplicates=True), arguments.series, job, arguments)
            print(f"The periods that were solved are in {arguments.series}.", file=sys.stderr)
        except (InputError, OSError) as error:  # the failure of the period is still to be told
            print(f"The periods that were solved are not saved: {error}", file=sys.stderr)

    require_bookable(job, arguments.out)
    path = solve_path(job, keep_what_is_solved if arguments.series else None)
    if arguments.series:
        _write(path.frame().reset_index(allow_duplicates=True), arguments.series, job, arguments)
    solution = Solution(job, path, arguments.out)
    if arguments.bands and solution.bands is not None:
        _write(solution.bands, arguments.bands, job, arguments)
    print(solution, "", *_next_steps(job, solution, arguments), sep="\n")
    return 0 if solution.check.ok else 1


def _next_steps(job: "Job", solution: "Solution", arguments: argparse.Namespace) -> Iterator[str]:
    def line(*words: str) -> str:
        return "  " + command_line("sfc-ledger", *words)

    is_consistent, has_accounts = solution.check.ok, bool(job.model.accounts.transactions)
    if arguments.series:
        yield f"The series are in {arguments.series}."
    if arguments.bands:
        yield f"The bands are in {arguments.bands}."
    if arguments.out and solution.books is not None:
        yield f"The {'books are' if has_accounts else 'run is'} in {arguments.out}. Next:"
        if has_accounts:
            yield line("statement", arguments.out)
        yield line("sql", arguments.out, "select * from variables")
        yield line("report", arguments.out, "--out", f"{job.model.name}.html")
        return
    if arguments.out:
        yield f"No run was written, since the model {'has no [transactions]' if is_consistent else 'leaks'}."
    steps = []
    if is_consistent and not job.static and (has_accounts or job.observations or job.replications):
        steps.append(line(*arguments.words, "--out", f"runs/{job.model.name.lower()}"))
    if not arguments.series:
        steps.append(line(*arguments.words, "--series", "series.csv"))
    if is_consistent and job.model.scenarios and not job.scenarios:
        words = arguments.words if job.observations and not arguments.series else ["solve", arguments.model]
        steps.append(line(*words, "--scenario", next(iter(job.model.scenarios))))
    if steps:
        yield from ["Next:", *steps]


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
        _write(table, arguments.series, job, arguments)
    times = table[job.span.index().name]
    last = table[times == times.max()].pivot(index=[*grid, "consistent"], columns="variable", values="value")
    shown = last[main_series(job.model)[:6]].reset_index()
    print(f"{job.model.name} in {job.span.named(job.span.last)}:", shown.to_string(index=False), sep="\n")
    print(f"All series are in {arguments.series}." if arguments.series else "--series FILE.csv saves all series.")
    if failures:
        return 2
    return 0 if table.consistent.all() else 1


def _write(table: "pd.DataFrame", file: str, job: "Job", arguments: argparse.Namespace) -> None:
    from .._model.observations import data_sources
    from .series_file import write_series

    inputs = [arguments.model, arguments.exogenous, *arguments.data, *data_sources(job.model.reader.file, None)]
    write_series(table, file, inputs, arguments.replace)
