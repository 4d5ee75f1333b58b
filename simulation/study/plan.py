"""Which runs a study has, and where each one goes: DIR/VARIANT/seed-N."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import sfc_ledger as sfc

from ..economies import choose
from ..settings.choosing import build_scenario
from ..settings.scenario import Scenario

_MARKER = ".sfc-sim-experiments"


@dataclass(frozen=True)
class Member:
    """One seed of one variant: an experiment or scenario file, at one point of the sweep."""

    variant: str
    scenario: Scenario
    folder: Path
    keep_books: bool
    csv_format: "sfc.CsvFormat"
    audit: bool

    @property
    def series_file(self) -> Path:
        """The run's monthly series, which stay when its books are dropped."""
        return self.folder.with_suffix(".parquet")

    @property
    def experiment(self) -> str | None:
        """The named experiment that this is, if it differs from one in nothing but the seed."""
        scenario = self.scenario
        same = (
            name
            for name, changes in scenario.experiments.items()
            if type(scenario)(**changes, seed=scenario.seed) == scenario
        )
        return next(same, None)


def variants(
    sources: Sequence[str], changes: Mapping[str, Any], sweeps: Mapping[str, Sequence[object]]
) -> dict[str, Scenario]:
    """Each source under each combination of the swept values, by a name that is safe for a folder."""
    if "seed" in sweeps:
        raise sfc.InputError("the seed cannot be swept. To run N seeds, pass --seeds N; they count up from --seed.")
    if both := set(sweeps) & set(changes):
        raise sfc.InputError(f"{min(both)} is both set and swept. Give it one value or a --sweep, but not both.")
    found: dict[str, Scenario] = {}
    for source, values in product(sources, product(*sweeps.values())):
        point = dict(zip(sweeps, values, strict=True))
        model, chosen = choose(source, {**changes, **point})
        scenario = build_scenario(model.scenario, chosen)
        name = "_".join([Path(source).stem, *(f"{key}={value}" for key, value in point.items())])
        name = re.sub(r"^\W|[^\w.=-]", "_", name)
        if name.casefold() in map(str.casefold, found):
            raise sfc.InputError(f'two of the runs would be called "{name}". Name each once, or rename a file.')
        found[name] = scenario
    if len(economies := sorted({scenario.economy for scenario in found.values()})) > 1:
        raise sfc.InputError(
            f"a study compares runs of one economy, but these are of the {' and the '.join(economies)} economy. "
            "Give each its own command and --out."
        )
    return found


def members(
    out: Path, scenarios: Mapping[str, Scenario], seeds: int, keep: str, csv_format: "sfc.CsvFormat", audit: bool = True
) -> Iterator[Member]:
    for (variant, first), index in product(scenarios.items(), range(seeds)):
        scenario = build_scenario(type(first), first.model_dump() | {"seed": first.seed + index})
        keep_books = keep == "all" or (keep == "first" and index == 0)
        yield Member(variant, scenario, out / variant / f"seed-{scenario.seed}", keep_books, csv_format, audit)


def claim_folder(out: Path) -> None:
    """A study rewrites its table and report, so it takes only a folder that is new or holds a study."""
    if out.is_file() or (out.is_dir() and any(out.iterdir()) and not (out / _MARKER).exists()):
        raise sfc.InputError(f"{out} already holds files that are not from sfc-sim experiments. Choose another --out.")
    out.mkdir(parents=True, exist_ok=True)
    (out / _MARKER).touch()
