"""Which of a file's columns holds what, and opening the file with those columns."""

import os
from collections.abc import Collection, Mapping
from itertools import islice

from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_table import CsvTable
from .._inputs.headings import MissingColumnsError, fold, offer
from .._inputs.parquet_table import ParquetTable, is_parquet
from .._inputs.table import Table
from .spare_columns import NOT_TO_BE_MIXED, could_be_periods, is_named_as_time, meant_as

TRANSACTIONS: dict[str, type] = {
    "period": int,
    "kind": str,
    "agent": str,
    "counterparty": str,
    "amount": float,
    "negative": float,  # subtracted from the amount. It is read only where --column names it
    "quantity": float,
    "ref": int,
}
AGENTS: dict[str, type] = {"name": str, "sector": str, "bank": str}
DISPENSABLE = ("period", "negative", "quantity", "ref")  # "--column ref=" says that the file has none


class Columns:
    """The file's heading for each of our columns: the one that the user gives, or else our own name for it."""

    def __init__(self, given: Mapping[str, str]) -> None:
        if not isinstance(given, Mapping):
            raise InputError(f'columns must be a dict such as {{"agent": "payer"}}, but it is {given!r:.60}.')
        for ours, theirs in given.items():
            _refuse_unusable(ours, theirs)
        self.given = {ours: theirs.strip() for ours, theirs in given.items() if theirs.strip()}
        self.absent = {ours for ours in given if ours not in self.given}
        if "agent" in self.given and self.given["agent"] == self.given.get("counterparty"):
            raise InputError(f"--column gives {quoted(self['agent'])} as both the agent and the counterparty.")
        if self.given.get("negative") == self["amount"]:
            raise InputError(f"--column gives {quoted(self['amount'])} as both the amount and its negative.")

    def __getitem__(self, ours: str) -> str:
        return self.given.get(ours, ours)

    def open(
        self, path: str | os.PathLike[str], types: Mapping[str, type], optional: Collection[str], format: CsvFormat
    ) -> tuple[Table, dict[str, str]]:
        """The table, and its heading for each of the columns of `types` that it has."""
        types = {ours: kind for ours, kind in types.items() if self._is_sought(ours)}
        wanted = {ours: self[ours] for ours in types if not self._is_displaced(ours, types, optional)}
        headings = {theirs: types[ours] for ours, theirs in wanted.items()}
        spare = [ours for ours in optional if ours in wanted and ours not in self.given]
        spelled = [self.given[ours] for ours in types if ours in self.given]
        try:
            table = _open(path, headings, spare, spelled, format)
        except MissingColumnsError as error:
            missing = [ours for ours, theirs in wanted.items() if theirs in error.missing]
            if missing == ["period"] and "period" not in self.given:
                return self._open_list(path, types, optional, format, error)
            raise InputError(self._explain(error, missing)) from None
        return table, {ours: theirs for ours, theirs in wanted.items() if theirs in table.columns}

    def refuse_overlooked(self, table: Table) -> None:
        """A column that is surely meant as one of ours must not be dropped for its spelling."""
        for heading in table.ignored:
            ours = meant_as(heading, self["amount"])
            if ours and ours not in self.absent and self[ours] not in table.columns:
                raise InputError(
                    f"{table.bad_rows.source}: the column {quoted(heading)} would be ignored. To read it, pass "
                    f"--column {quoted(f'{ours}={heading}')}. To leave it out, pass --column {ours}="
                )

    def refuse_mixed(self, table: Table, path: str | os.PathLike[str], format: CsvFormat) -> None:
        """One set of books cannot hold the rows of several runs, or amounts in several currencies."""
        for ours, spellings in NOT_TO_BE_MIXED.items():
            for heading in table.ignored if ours not in self.absent else ():
                if fold(heading) in spellings and (found := _two_values(table, heading, path, format)):
                    raise InputError(
                        f"{table.bad_rows.source}: the column {quoted(heading)} has both {quoted(found[0])} and "
                        f"{quoted(found[1])}, and the import would add those rows up. Give it the rows of one {ours}. "
                        f"If they do belong in one set of books, as they are, pass --column {ours}="
                    )

    def _open_list(
        self,
        path: str | os.PathLike[str],
        types: Mapping[str, type],
        optional: Collection[str],
        format: CsvFormat,
        error: MissingColumnsError,
    ) -> tuple[Table, dict[str, str]]:
        """A file without periods is of one period, unless they may be there under another heading."""
        others = {ours: kind for ours, kind in types.items() if ours != "period"}
        table, headings = self.open(path, others, optional, format)
        suspects = [heading for heading in table.ignored if is_named_as_time(heading)]
        if table.ignored and not suspects:
            with_ignored = dict.fromkeys([*table.columns, *table.ignored], str)
            for rows in islice(_open(path, with_ignored, (), with_ignored, format).scan(), 1):
                suspects = [name for name in table.ignored if could_be_periods(rows.cells[name].unique().to_pylist())]
        if suspects:
            raise InputError(self._explain(error, ["period"], suspects[0])) from None
        return table, headings

    def _is_sought(self, ours: str) -> bool:
        return ours in self.given if ours == "negative" else ours not in self.absent

    def _is_displaced(self, ours: str, peers: Collection[str], optional: Collection[str]) -> bool:
        """With amount=quantity, the file's column "quantity" is not our quantity too."""
        rival = next((other for other in peers if other != ours and fold(self[other]) == ours), None)
        if rival is None or ours in self.given:
            return False
        if ours in optional:
            return True
        raise InputError(
            f"the file's column {quoted(self[rival])} is being read as the {rival}, so it cannot also be the "
            f"{ours}. Name the column that holds the {ours} with --column {ours}=HEADING."
        )

    def _explain(self, error: MissingColumnsError, missing: list[str], suspect: str | None = None) -> str:
        lines = [f"there is no column {quoted(self[ours])}.{offer(self[ours], error.spare)}" for ours in missing]
        lines.append(f"The columns are {quoted(', '.join(error.headings), 300)}.")
        lines.append(f"Say which is which: {' '.join(f'--column {ours}=HEADING' for ours in missing)}")
        if suspect:
            lines.append(f"The periods may be those under {quoted(suspect)}.")
        if "period" in missing:
            lines.append("If all rows are of one period, say so with --column period= and no heading.")
        if "kind" in missing:
            lines.append("If all rows are of one kind, name it with --kind instead of a column.")
        return f"{error.place}: " + "\n  ".join(lines)


def _open(
    path: str | os.PathLike[str],
    headings: Mapping[str, type],
    optional: Collection[str],
    spelled: Collection[str],
    format: CsvFormat,
) -> Table:
    if is_parquet(path):
        return ParquetTable(path, headings, optional, case_matters=spelled)
    return CsvTable(path, headings, optional=optional, case_matters=spelled, format=format)


def _two_values(table: Table, heading: str, path: str | os.PathLike[str], format: CsvFormat) -> list[str] | None:
    """Of a column that the table ignores, if it has more than one."""
    wanted = dict.fromkeys([*table.columns, heading], str)
    seen: dict[str, None] = {}
    for rows in _open(path, wanted, (), wanted, format).scan():
        seen |= dict.fromkeys(filter(None, rows.cells[heading].unique().to_pylist()))
        if len(seen) > 1:
            return list(seen)[:2]
    return None


def _refuse_unusable(ours: object, theirs: object) -> None:
    if ours in NOT_TO_BE_MIXED and isinstance(theirs, str) and not theirs.strip():
        return
    known = [*TRANSACTIONS, *AGENTS]
    if ours not in known:
        way = (
            f"Write the import's name first, and your file's heading second: --column {theirs}={ours}"
            if theirs in known
            else suggest(ours, known)
        )
        raise InputError(f"--column {ours}={theirs}: an import has no column {quoted(ours)}. {way}")
    if not isinstance(theirs, str) or not (theirs.strip() or ours in DISPENSABLE):
        raise InputError(f"--column {ours}= needs the file's heading for it, but has {theirs!r:.60}.")
