"""The page itself: one HTML file with its style, its scripts and its data."""

import base64
import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import jinja2

from .._version import __version__
from .look import label, printable
from .outline import Contents
from .page_data import page_data
from .plots import Card
from .standard import ABROAD, CURRENCIES, NATIONAL, SECTORS, has_gdp
from .tables import about, details_of, facts_of, frame_table, runs_table

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("text.js", "saving.js", "figures.js", "matrices.js", "start.js")
_STANDARD = (NATIONAL, SECTORS, ABROAD, CURRENCIES)


class Section(NamedTuple):
    title: str
    cards: dict[int, Card]  # by their place in the page's data


def render(contents: Contents, vega: str) -> bytes:
    run = contents.single
    scripts = [vega, "\n".join(['"use strict";', *((_PAGE / name).read_text("utf-8") for name in _SCRIPTS)])]
    tables = [frame_table(str(title), frame) for title, frame in contents.tables.items()]
    if len(contents.runs) > 1 and any(one.manifest for one in contents.runs):
        tables.append(runs_table(contents.ensembles))
    sections = _sections(contents.cards)
    page = _template(contents).render(
        title=contents.title,
        run=run,
        runs=contents.runs,
        ensembles=contents.ensembles,
        lacks_gdp=run and run.manifest and not has_gdp(run.manifest.chart) and not run.has_only_series,
        has_dates_apart=any(one.dates for one in contents.runs) and not contents.dates,
        is_solved=all(one.leak_test for one in contents.runs),
        notes=contents.notes(),
        facts=facts_of(run) if run else {},
        about=about(run) if run else {},
        tables=tables,
        standard_sections=[section for section in sections if section.title in _STANDARD],
        model_sections=[section for section in sections if section.title not in _STANDARD],
        version=__version__,
        style=(_PAGE / "report.css").read_text("utf-8"),
        data=json.dumps(page_data(contents), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        scripts=scripts,
        script_hashes=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
    )
    return page.encode(errors="backslashreplace")


def _sections(cards: list[Card]) -> list[Section]:
    grouped: dict[str, dict[int, Card]] = {}
    for place, card in enumerate(cards):
        grouped.setdefault(card.figure.section or "The model", {})[place] = card
    return [Section(*item) for item in grouped.items()]


def _template(contents: Contents) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "details": lambda card: details_of(card, contents.dates),
        "label": label,
        "printable": printable,
        "counted": lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}",
    }
    return environment.get_template("report.html")
