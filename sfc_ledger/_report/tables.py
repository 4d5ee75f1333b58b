"""The page's plain tables: the caller's own, the runs of a comparison, and settings."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._database.run_dates import RunDates
from .overlays import Ensembles
from .plots import Card
from .run_facts import RunFacts
from .standard import GDP

_NUMERAL = re.compile(r"[-+−]?(\d+|\d{1,3}(,\d{3})+)(\.\d*)?(e[-+]?\d+)?%?|\d+ of \d+|")


class Table(NamedTuple):
    title: str
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is set flush right."""
        return [all(_NUMERAL.fullmatch(row[place]) for row in self.rows) for place in range(len(self.headings))]


def frame_table(title: str, frame: pd.DataFrame) -> Table:
    """An index is shown unless it only counts the rows."""
    caption = str(frame.attrs.get("caption", ""))
    index = frame.index
    only_counts = pd.api.types.is_integer_dtype(index) and not index.name
    labels = [pd.Series(index.get_level_values(level), name=name or "") for level, name in enumerate(index.names)]
    columns = [*([] if only_counts else labels), *(column for _, column in frame.items())]
    headings = [" ".join(map(str, c.name)) if isinstance(c.name, tuple) else str(c.name) for c in columns]
    return Table(title, caption, headings, list(zip(*(_texts(column.tolist()) for column in columns), strict=True)))


class Details(NamedTuple):
    """What stands above a plot. `plot` is its place in the card's menu, or None where it is about all of them."""

    plot: int | None
    notes: list[str]
    table: Table | None


def details_of(card: Card, dates: RunDates | None) -> Iterator[Details]:
    for place, plot in enumerate(card.plots):
        names = [plot.measure] if plot.measure else [series.name for series in plot.series]
        for name in names:
            notes = [" ".join(map(str, row)) for row in card.notes.by_series.get(name, []) if None not in row]
            rows = card.table.by_series.get(name)
            table = _rows_table("" if plot.measure else name, card.table.headings, rows, dates) if rows else None
            if notes or table:
                yield Details(place if plot.measure else None, notes, table)


def _rows_table(title: str, headings: list[str], rows: list[tuple[object, ...]], dates: RunDates | None) -> Table:
    """A column `period` gives dates, where there are any."""
    columns = []
    for heading, values in zip(headings, zip(*rows, strict=True), strict=True):
        if dates and heading == "period" and all(isinstance(value, int) for value in values):
            columns.append(("date", [dates.label(value) for value in values]))
        else:
            cells = _texts(list(values))
            are_numbers = all(map(_NUMERAL.fullmatch, cells))
            columns.append((heading, [re.sub("^-", "−", cell) for cell in cells] if are_numbers else cells))
    return Table(
        title, "", [heading for heading, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))
    )


def _texts(values: list[Any]) -> list[str]:
    """A column's fractions all get the same decimals: enough for four digits of the largest."""
    sizes = [abs(float(value)) for value in values if isinstance(value, float | Decimal)]
    largest = max(filter(np.isfinite, sizes), default=0)
    decimals = max(0, 3 - Decimal(largest).adjusted()) if largest else 0

    def text(value: Any) -> str:
        if pd.isna(value) is True:
            return ""
        if isinstance(value, float | Decimal):
            return f"{value:z,.{decimals}f}".replace("-", "−")  # z drops the sign of what rounds to 0
        return str(value).replace("-", "−") if isinstance(value, int) else str(value)

    return [text(value) for value in values]


def runs_table(ensembles: Ensembles) -> Table:
    """Each run or ensemble, with the settings in which they differ."""
    settings = {name: [_settings(run) for run in members] for name, members in ensembles.items()}
    every = [one for own in settings.values() for one in own]
    keys = [key for key in {k: None for one in every for k in one} if len({one.get(key) for one in every}) > 1]
    columns = {
        "name": list(ensembles),
        "region": [_few([str(run.reading.region or "") for run in runs]) for runs in ensembles.values()],
        "runs": [str(len(members)) if len(every) > len(ensembles) else "" for members in ensembles.values()],
        "periods": [_few([f"{run.manifest.periods:,}" for run in runs if run.manifest]) for runs in ensembles.values()],
        "dates": [_few([_dates_in_words(run) for run in runs]) for runs in ensembles.values()],
        "mean GDP": _texts([_mean_gdp(members) for members in ensembles.values()]),
    }
    shown = [(heading, cells) for heading, cells in columns.items() if any(cells)]
    shown += [(key, [_few([one.get(key, "") for one in own]) for own in settings.values()]) for key in keys]
    sentences = []
    if any(columns["mean GDP"]):
        sentences.append("Mean GDP is per period, after the warm-up.")
    if keys:
        sentences.append("Only the settings that differ are shown.")
    caption = " ".join(sentences)
    return Table("The runs", caption, [h for h, _ in shown], list(zip(*(cells for _, cells in shown), strict=True)))


def _dates_in_words(run: RunFacts) -> str:
    if not (run.dates and run.manifest and run.manifest.periods):
        return ""
    return " to ".join(dict.fromkeys(run.dates.label(period) for period in (0, run.manifest.periods - 1)))


def _few(values: list[str]) -> str:
    distinct = list(dict.fromkeys(values))
    return ", ".join(distinct if len(distinct) <= 4 else [*distinct[:2], "…", distinct[-1]])


def _mean_gdp(runs: Sequence[RunFacts]) -> float | None:
    means = []
    for run in runs:
        gdp = next((card.plots[0].series[0] for card in run.cards if card.figure.sql == GDP.sql and card.plots), None)
        if gdp and run.manifest and (counted := list(gdp.values.values())[run.manifest.warm_up :]):
            means.append(sum(map(float, counted)) / len(counted))
    return sum(means) / len(means) if len(means) == len(runs) else None


def facts_of(run: RunFacts) -> dict[str, str]:
    """The few figures under a run's title."""
    if not run.manifest:
        return {}
    manifest = run.manifest
    agents, transactions = (sum(file.rows for file in manifest.files_of(table)) for table in ("agents", "journal"))
    facts = _counted(manifest.periods, "period")
    if dates := _dates_in_words(run):
        facts["dates"] = dates
    if run.has_only_series:
        return facts
    if region := run.reading.region:
        facts |= _counted(len(region.residents), "agent", " in the region")
        facts |= _counted(transactions, "transaction", " in the whole run")
    else:
        facts |= _counted(agents, "agent") | _counted(transactions, "transaction")
    if (mean_gdp := _mean_gdp([run])) is not None:
        has_warm_up = manifest.warm_up and not manifest.leak_test  # a solved model's is just its opening balances
        words = "mean GDP per period, after the warm-up" if has_warm_up else "mean GDP per period"
        words += f", in {run.reading.currency}" if run.reading.currency else ""
        facts[words] = _texts([mean_gdp])[0]
    return facts


def _counted(count: int, noun: str, where: str = "") -> dict[str, str]:
    plural = noun if count == 1 else f"{noun}s"
    return {plural + where: f"{count:,}"}


def about(run: RunFacts) -> dict[str, dict[str, str]]:
    return {"Settings": _settings(run), "Written with": run.manifest.versions} if run.manifest else {}


def _settings(run: RunFacts) -> dict[str, str]:
    return dict(_flat(run.manifest.settings)) if run.manifest else {}


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield prefix + key, text if len(text) <= 200 else text[:199] + "…"
