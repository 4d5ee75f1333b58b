"""Which of a file's columns holds what, and opening the file with those columns."""

import os
from collections.abc import Collection, Mapping

from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_table import CsvTable
from .._inputs.headings import MissingColumnsError, fold, offer
from .._inputs.parquet_table import ParquetTable, is_parquet
from .._inputs.table import Table

TRANSACTIONS: dict[str, type] = {
    "period": int,
    "kind": str,
    "agent": str,
    "counterparty": str,
    "amount": float,
    "quantity": float,
    "ref": int,
}
AGENTS: dict[str, type] = {"name": str, "sector": str, "bank": str}


class Columns:
    """The file's heading for each of our columns: the one that the user gives, or else our own name for it."""

    def __init__(self, given: Mapping[str, str]) -> None:
        if not isinstance(given, Mapping):
            raise InputError(f'columns must be a dict such as {{"agent": "payer"}}, but it is {given!r:.60}.')
        for ours, theirs in given.items():
            _refuse_unusable(ours, theirs)
        self.given = {ours: theirs.strip() for ours, theirs in given.items()}
        if "agent" in self.given and self.given["agent"] == self.given.get("counterparty"):
            raise InputError(f"--column gives {quoted(self['agent'])} as both the agent and the counterparty.")

    def __getitem__(self, ours: str) -> str:
        return self.given.get(ours, ours)

    def open(
        self, path: str | os.PathLike[str], types: Mapping[str, type], optional: Collection[str], format: CsvFormat
    ) -> tuple[Table, dict[str, str]]:
        """The table, and its heading for each of the columns of `types` that it has."""
        wanted = {ours: self[ours] for ours in types if not self._is_displaced(ours, types, optional)}
        headings = {theirs: types[ours] for ours, theirs in wanted.items()}
        spare = [ours for ours in optional if ours in wanted and ours not in self.given]
        spelled = [self.given[ours] for ours in types if ours in self.given]
        try:
            if is_parquet(path):
                table: Table = ParquetTable(path, headings, spare, case_matters=spelled)
            else:
                table = CsvTable(path, headings, optional=spare, case_matters=spelled, format=format)
        except MissingColumnsError as error:
            missing = [ours for ours, theirs in wanted.items() if theirs in error.missing]
            raise InputError(self._explain(error, missing)) from None
        return table, {ours: theirs for ours, theirs in wanted.items() if theirs in table.columns}

    def _is_displaced(self, ours: str, peers: Collection[str], optional: Collection[str]) -> bool:
        """With amount=quantity, the file's column "quantity" is not our quantity too."""
        rival = next((other for other in peers if other != ours and fold(self[other]) == ours), None)
        if rival is None or ours in self.given:
            return False
        if ours in optional:
            return True
        raise InputError(f"the column {quoted(self[rival])} is given as the {rival}, so add --column {ours}=HEADING.")

    def _explain(self, error: MissingColumnsError, missing: list[str]) -> str:
        lines = [f"there is no column {quoted(self[ours])}.{offer(self[ours], error.spare)}" for ours in missing]
        lines.append(f"The columns are {quoted(', '.join(error.headings), 300)}.")
        lines.append(f"Say which is which: {' '.join(f'--column {ours}=HEADING' for ours in missing)}")
        if "kind" in missing:
            lines.append("If all rows are of one kind, name it with --kind instead of a column.")
        return f"{error.place}: " + "\n  ".join(lines)


def _refuse_unusable(ours: object, theirs: object) -> None:
    known = [*TRANSACTIONS, *AGENTS]
    if ours not in known:
        way = f"Ours comes first: --column {theirs}={ours}" if theirs in known else suggest(ours, known)
        raise InputError(f"--column {ours}={theirs}: an import has no column {quoted(ours)}. {way}")
    if not isinstance(theirs, str) or not theirs.strip():
        raise InputError(f"--column {ours}= needs the file's heading for it, but has {theirs!r:.60}.")
