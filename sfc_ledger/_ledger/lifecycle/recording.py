"""What a model stores beside its transactions: its agents' attributes, its series and state, views and figures."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, LedgerError
from ..._run.batches import RecordBatch
from ..._run.figure import Figure
from ..._run.manifest import SERIES, ColumnTypes, Declared, StoredView, library_columns
from ..._run.schemas import RESERVED_NAMES
from ..agents.own_currencies import Currencies, currencies_of_new_agents
from ..agents.registry import NO_HEIR, AgentRegistry
from ..amounts import Integers, is_whole_number
from ..own_tables import OwnColumns, merged_types, own_batch, require_name
from ..rules import Rules
from .committer import Committer

SeriesTypes = dict[str, ColumnTypes]  # by the name of the series


class NewAgents(NamedTuple):
    sector: int
    rows: RecordBatch  # their names, attributes and currencies
    attribute_types: ColumnTypes  # of the whole run, with theirs
    currencies: Currencies


class Recorder:
    """Adds rows and declarations to the committer's open period."""

    def __init__(self, rules: Rules, registry: AgentRegistry, committer: Committer) -> None:
        self._rules = rules
        self._registry = registry
        self._committer = committer
        self._agreed_series = committer.manifest.series  # as all ranks know them

    @property
    def _declared(self) -> Declared:
        return self._committer.open.declared

    @_declared.setter
    def _declared(self, declared: Declared) -> None:
        self._committer.open.declared = declared

    def _add_rows(self, table: str, count: int, columns: Mapping[str, object]) -> None:
        data = self._committer.open
        data.tables[table].append(RecordBatch(count, {"period": data.period, **columns}))

    def undo_period(self) -> None:
        """Agents that were added stay, since the model holds their ids."""
        tables = self._committer.open.tables
        for name in set(tables) - {"agents"}:
            del tables[name]
        self._declared = self._declared._replace(series=self._agreed_series)

    # Agents

    def check_new_agents(
        self, sector: int, count: int, names: object, attributes: OwnColumns | None, currency: object
    ) -> NewAgents:
        if not is_whole_number(count) or count < 0:
            raise InputError(f"the number of agents must be a whole number, 0 or more; found {count!r:.60}.")
        reserved = library_columns("agents", self._committer.manifest.chart)
        described, types = own_batch({} if attributes is None else attributes, reserved, int(count))
        named, _ = own_batch({} if names is None else {"name": names}, rows=int(count))
        all_types = merged_types(self._declared.attributes, types if count else {})
        currencies = currencies_of_new_agents(self._rules, currency, int(count))
        columns = {**described.columns, **named.columns}
        if self._rules.currencies:
            columns["own_currency"] = np.array(self._rules.currencies, object)[currencies]
        return NewAgents(sector, RecordBatch(int(count), columns), all_types, currencies)

    def record_new_agents(self, ids: Integers, new: NewAgents) -> None:
        """Each rank stores its own."""
        self._declared = self._declared._replace(attributes=new.attribute_types)
        is_own = self._registry.owns(ids)
        columns = {name: values[is_own] if np.ndim(values) else values for name, values in new.rows.columns.items()}
        own_ids = ids[is_own].astype(np.int32)
        self._add_rows(
            "agents", len(own_ids), columns | {"agent": own_ids, "sector": self._registry.sectors[new.sector]}
        )

    def record_retirements(self, agents: Integers, heirs: Integers) -> None:
        is_own, has_heir = self._registry.owns(agents), heirs != NO_HEIR
        heirless, bequeathing = agents[is_own & ~has_heir], agents[is_own & has_heir]
        self._add_rows("retirements", len(heirless), {"agent": heirless, "heir": None})
        self._add_rows("retirements", len(bequeathing), {"agent": bequeathing, "heir": heirs[is_own & has_heir]})

    # Series

    @property
    def has_series_rows(self) -> bool:
        return any(name.startswith(SERIES) for name in self._committer.open.tables)

    def record_series(self, name: str, columns: OwnColumns) -> None:
        declared = self._declared
        require_name(name, "series", {*RESERVED_NAMES, *declared.views, *declared.audits})
        batch, types = own_batch(columns, ["period"])
        is_by_agent = "agent" in types
        if is_by_agent and self._registry.size > 1:  # or a row would be stored once by each rank
            self._registry.own_ids(batch.columns["agent"])
        if not batch.rows:  # an empty list says nothing of its type
            types = {column: types[column] if hasattr(columns[column], "dtype") else "null" for column in types}
        all_types = merged_types(declared.series.get(name, {}), types)
        self._declared = declared._replace(series=declared.series | {name: all_types})
        if is_by_agent or self._registry.rank == 0:
            self._add_rows(SERIES + name, batch.rows, batch.columns)

    def changed_series(self) -> SeriesTypes:
        return {name: types for name, types in self._declared.series.items() if types != self._agreed_series.get(name)}

    def agree_on_series(self, changes_by_rank: list[SeriesTypes]) -> None:
        """Any rank may have recorded new columns. A clash is refused now, while it can spoil no closed period."""
        if not any(changes_by_rank):
            return
        series = dict(self._agreed_series)
        for changes in changes_by_rank:
            for name, types in changes.items():
                try:
                    series[name] = merged_types(series.get(name, {}), types)
                except InputError as error:
                    raise InputError(f'the ranks disagree about the series "{name}": {error}') from None
        self._agreed_series = series
        self._declared = self._declared._replace(series=series)

    # State

    def keep_state(self, state: Mapping[str, OwnColumns] | None) -> None:
        kept = self._committer.open.state = {}
        if state is not None and not isinstance(state, Mapping):
            raise InputError(f"state must be a dict of tables, each a dict of columns; found {state!r:.60}.")
        for name, columns in (state or {}).items():
            require_name(name, "table of state")
            batch, types = own_batch(columns)
            is_by_agent = "agent" in types
            if is_by_agent:
                self._require_own_agents(name, batch)
            if types and (is_by_agent or self._registry.rank == 0):
                kept[name] = batch, {column: "text" if one == "null" else one for column, one in types.items()}

    def _require_own_agents(self, table: str, batch: RecordBatch) -> None:
        """If every rank saved every agent's row, each would come back once for each rank."""
        try:
            self._registry.own_ids(batch.columns["agent"])
        except LedgerError as error:
            raise type(error)(f'in the state "{table}", {error}') from None

    # Declarations

    def declare_terms(self, types_by_account: dict[str, ColumnTypes]) -> None:
        if types_by_account:
            self._declared = self._declared._replace(terms=types_by_account)

    def add_view(self, name: str, query: StoredView) -> None:
        self._require_query_name(name, "view")
        self._declared = self._declared._replace(views=self._declared.views | {name: query})

    def add_audit(self, name: str, query: StoredView) -> None:
        self._require_query_name(name, "audit")
        self._declared = self._declared._replace(audits=self._declared.audits | {name: query})

    def _require_query_name(self, name: str, noun: str) -> None:
        require_name(name, noun, {*RESERVED_NAMES, *self._declared.series})
        if name.startswith("audit_") != (noun == "audit"):
            raise InputError(f'"{name}" cannot name this {noun}: audits, and only they, start with "audit_".')

    def add_figure(self, figure: Figure) -> None:
        by_title = {one["title"]: one for one in [*self._declared.figures, figure.model_dump(mode="json")]}
        self._declared = self._declared._replace(figures=list(by_title.values()))
