"""Everything that the report needs of one run, read in one visit."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from .._audit.findings import Audit
from .._books.books import Books
from .._database.database import Database
from .._database.reading import AS_POSTED, Reading
from .._database.run_dates import RunDates, dates_of
from .._errors import DamagedRunError, InputError, QueryError
from .._run.figure import Figure
from .._run.manifest import LeakTest, Manifest
from .given_runs import Views
from .period_matrices import Matrices, read_matrices
from .plots import Card, card_of
from .standard import MONEY, standard_figures


@dataclass
class RunFacts:
    name: str
    manifest: Manifest | None = None  # as the reading shows it. None where frames stand for the run
    reading: Reading = AS_POSTED
    audit: Audit | None = None
    cards: list[Card] = field(default_factory=list)
    matrices: Matrices | None = None
    damage: str = ""  # why nothing could be read

    @property
    def dates(self) -> RunDates | None:
        return dates_of(self.manifest) if self.manifest else None

    @property
    def leak_test(self) -> LeakTest | None:
        """Only the run of a solved model has one."""
        return self.manifest.leak_test if self.manifest else None

    @property
    def has_only_series(self) -> bool:
        """A solved model without matrices books nothing, so it has no statements and nothing to audit."""
        return bool(self.manifest and self.leak_test and not self.manifest.rows_of("journal"))


def read_books(name: str, books: Books, figures: Sequence[Figure], *, audit: bool, matrices: bool) -> RunFacts:
    manifest = books._manifest_as_read
    facts = RunFacts(name, manifest, books._reading)
    try:
        with closing(books._connect()) as database:
            database.compute_once("sector_flows")
            database.compute_once("sector_balances")
            if manifest.periods and not facts.has_only_series:
                facts.matrices = (
                    read_matrices(database, manifest, facts.reading.decimals(manifest.chart)) if matrices else None
                )
                facts.cards += _standard_cards(database, manifest)
            if manifest.periods:
                facts.cards += _model_cards(database, manifest, figures)
            if currency := facts.reading.currency:
                facts.cards = [_naming_currency(card, currency) for card in facts.cards]
            facts.audit = books.audit() if audit else None
    except (DamagedRunError, QueryError) as error:
        facts.damage = str(error)
        facts.audit = books.audit()  # even unasked: it names the damage, and has little else to do
    return facts


def _naming_currency(card: Card, currency: str) -> Card:
    unit = card.figure.unit.replace(MONEY, currency)
    return replace(card, figure=card.figure.model_copy(update={"unit": unit}))


def _standard_cards(database: Database, manifest: Manifest) -> Iterator[Card]:
    for figure in standard_figures(database, manifest.chart):
        yield card_of(figure, database, database.catalog.on_builtins(figure.sql))


def _model_cards(database: Database, manifest: Manifest, given: Sequence[Figure]) -> Iterator[Card]:
    for place, stored in enumerate(manifest.figures, 1):
        yield _stored_card(stored, place, database)
    for figure in given:
        yield card_of(figure, database)


def _stored_card(stored: dict[str, Any], place: int, database: Database) -> Card:
    """Keys that a later version may have added are passed over."""
    try:
        figure = Figure(**{key: value for key, value in stored.items() if key in Figure.model_fields})
    except InputError as error:
        return Card(Figure(title=f"Stored figure {place}", sql="-- The figure could not be read."), faults=[str(error)])
    return card_of(figure, database)


def read_views(name: str, views: Views, figures: Sequence[Figure]) -> RunFacts:
    audit = None
    with closing(Database({})) as database:
        for view, frame in views.items():
            if isinstance(frame, Audit):
                audit = frame
                continue
            try:
                database.copy_in(str(view), pa.Table.from_pandas(frame, preserve_index=any(frame.index.names)))
            except (pa.ArrowException, ValueError) as error:
                raise InputError(f'{name}: the frame "{view}" cannot be read as a table. {error}') from None
        return RunFacts(name, audit=audit, cards=[card_of(figure, database) for figure in figures])
