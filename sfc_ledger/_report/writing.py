"""Writing a report, from runs to files."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

import pandas as pd

from .._audit.findings import Audit
from .._books.books import Books
from .._books.several_runs import require_one_currency
from .._errors import InputError, StorageError, require, suggest
from .._run.figure import Figure
from .files import replace_file, require_folder, require_free
from .given_runs import GivenRuns, Run, Views, ensembles_of
from .outline import Contents
from .overlays import BASELINE
from .run_facts import RunFacts, read_books, read_views
from .vega_script import vega_script

IMAGE_FORMATS = ("png", "svg", "pdf")


def report(
    runs: GivenRuns,
    out: str | PathLike[str],
    *,
    title: str | None = None,
    figures: Iterable[Figure] = (),
    tables: Mapping[str, pd.DataFrame] | None = None,
    audit: bool = True,
    images: str | PathLike[str] | None = None,
    formats: str | Iterable[str] = "png",
    replace: bool = False,
    baseline: Run | Sequence[Run] | None = None,
) -> dict[str, Audit]:
    """Write one HTML file that works offline, and return the audit of each run by its name.

    `runs` is a folder or Books, a list of them to compare, or a dict that names them. A list in that dict is an
    ensemble, drawn as its mean and range. A dict of DataFrames by view name may stand for a run whose books are gone;
    its key "audit" may hold the Audit that was made of them. Each figure is drawn against `baseline`, a run or an
    ensemble, if it is given. The books of a region, from `books.region(...)`, may stand wherever a run does.

    `figures` are drawn beside those that the runs store, and `tables` are shown first, by their titles. With `images`,
    a folder, each figure is also saved there in each of `formats`: "png", "svg" or "pdf".
    """
    require("vl_convert", "report")
    require("jinja2", "report")
    from .images import image_files
    from .rendering import render

    page, image_formats = _page_path(out, replace), _image_formats(formats)
    if images is not None:
        require_folder(Path(images))
    given, own_tables, ensembles = _figures(figures), _tables(tables), ensembles_of(runs)
    if baseline is not None and BASELINE in ensembles:
        raise InputError(
            f'a run is called "{BASELINE}", and so is the baseline. Leave it out of the runs, or rename it.'
        )
    baselines = {} if baseline is None else ensembles_of({BASELINE: baseline})
    named = [(name, run) for name, members in (ensembles | baselines).items() for run in members]
    require_one_currency((name, run) for name, run in named if isinstance(run, Books))
    with ThreadPoolExecutor(1) as beside:
        script = beside.submit(vega_script)
        is_single = sum(map(len, ensembles.values())) == 1
        facts = _read(ensembles, given, audit, is_single) | _read(baselines, given, audit, matrices=False)
        contents = Contents(title or _default_title(ensembles), facts, own_tables, bool(baselines))
        files = {} if images is None else image_files(contents, Path(images), image_formats)
        _write(files | {page: render(contents, script.result())}, replace)
    for omission in contents.omissions():
        warnings.warn(omission, stacklevel=2)
    return {run.name: run.audit for run in contents.runs if run.audit is not None}


def _page_path(out: str | PathLike[str], replace: bool) -> Path:
    if not isinstance(out, str | PathLike) or Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is a file whose name ends in .html; found {str(out)!r:.200}.")
    require_free([Path(out)], replace)
    return Path(out)


def _image_formats(formats: str | Iterable[str]) -> list[str]:
    names = [formats] if isinstance(formats, str) else list(formats)
    for name in names or [""]:
        if name not in IMAGE_FORMATS:
            raise InputError(f'there is no image format "{name}". {suggest(name, IMAGE_FORMATS)}')
    return names


def _figures(figures: Iterable[Figure]) -> list[Figure]:
    given = list(figures) if isinstance(figures, Iterable) and not isinstance(figures, Figure) else [figures]
    if not all(isinstance(figure, Figure) for figure in given):
        raise InputError("figures must be a list of sfc.Figure.")
    return given


def _tables(tables: Mapping[str, pd.DataFrame] | None) -> Mapping[str, pd.DataFrame]:
    if tables is None:
        return {}
    if not isinstance(tables, Mapping) or not all(isinstance(table, pd.DataFrame) for table in tables.values()):
        raise InputError("tables must be a dict of DataFrames, by their titles.")
    return tables


def _read(
    ensembles: Mapping[str, Sequence[Books | Views]], figures: list[Figure], audit: bool, matrices: bool
) -> dict[str, list[RunFacts]]:
    def read(name: str, run: Books | Views) -> RunFacts:
        if isinstance(run, Books):
            return read_books(name, run, figures, audit=audit, matrices=matrices)
        return read_views(name, run, figures)

    return {
        name: [read(_member_name(name, members, place), run) for place, run in enumerate(members)]
        for name, members in ensembles.items()
    }


def _member_name(ensemble: str, members: Sequence[Books | Views], place: int) -> str:
    if len(members) == 1:
        return ensemble
    folders = [run.path.name if isinstance(run, Books) and run.path else "" for run in members]
    return f"{ensemble}/{folders[place] if all(folders) and len(set(folders)) == len(folders) else place + 1}"


def _default_title(ensembles: Mapping[str, Sequence[object]]) -> str:
    *others, last = ensembles
    if len(others) > 2:
        return (
            f"{len(ensembles)} {'ensembles' if any(len(runs) > 1 for runs in ensembles.values()) else 'runs'} compared"
        )
    return f"{', '.join(others)} and {last}" if others else last


def _write(files: Mapping[Path, bytes], replace: bool) -> None:
    require_free(files, replace)
    for path, content in files.items():
        try:
            replace_file(path, content)
        except OSError as error:
            raise StorageError(f"{path} cannot be written: {error.strerror or error}.") from None
