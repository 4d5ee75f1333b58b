"""What all parts of a model's file share while it is read: its sets, one parser, and the faults found so far."""

import os
import warnings
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import pandas as pd

from .._errors import InputError, suggest
from .._formula.indices import Binding, Sets
from .._formula.parser import DoubtfulCall, Parser
from .._formula.tree import Formula, number
from .._inputs.bad_rows import MAX_REPORTED, quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_text import tidy
from .expansion import require_within_limit
from .file_keys import KEYS
from .labelled_table import LabelledTable
from .model_file import ModelFile

MATRICES = ("balance_sheet", "transactions", "revaluations")
_TOP_KEYS = ("sum_together", "hidden", "equations")
_FUNCTIONS_BEFORE_DATES = ("exp", "log", "sqrt", "abs")  # in a model without a start, exp(-1) has always been a call


class Reader:
    """Faults are collected, so that one error reports them all."""

    def __init__(self, file: ModelFile, format: CsvFormat | None = None) -> None:
        self.file, self.parser, self.sets = file, Parser(), Sets()
        self.faults = [
            f"the key {quoted(key)} is unknown. {suggest(key, KEYS)}" for key in file.tables if key not in KEYS
        ]
        self._format = format or CsvFormat()
        self._tables_in_files: dict[str, LabelledTable] = {}
        self._read_sets()
        if self.sets.members:
            require_within_limit(file, self.sets)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """An `InputError` within becomes a fault at this place."""
        try:
            yield
        except InputError as error:
            self.faults.append(f"{place}: {error}")

    def refuse_faults(self) -> None:
        refuse(self.file.source, self.faults)

    def table(self, key: str) -> dict[str, Any]:
        """One table of the file, without the keys that TOML put there only because they were written too low."""
        table = self.file.tables.get(key, {})
        if not isinstance(table, Mapping):
            self.faults.append(f"{key} must be a table, headed [{key}].")
            return {}
        self.faults += [f"{one} must stand at the top of the file, above [{key}]." for one in table if one in _TOP_KEYS]
        names = [name_of(name) for name in table]
        if len(set(names)) < len(names):
            self.faults.append(f"[{key}], line {quoted(max(names, key=names.count))} comes twice.")
        return {name: value for name, value in zip(names, table.values(), strict=True) if name not in _TOP_KEYS}

    def names(self, place: str, written: object, example: str) -> list[str]:
        """A list of names, or one name alone."""
        names = [written] if isinstance(written, str) else written
        if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
            return list(dict.fromkeys(map(name_of, names)))
        self.faults.append(f"{place} must be a list, such as {example}.")
        return []

    def require(self, place: str, names: Iterable[str], known: Iterable[str], what: str) -> None:
        known = dict.fromkeys(known)
        for name in names:
            if name not in known and len(self.faults) < MAX_REPORTED:
                self.faults.append(f"{place} names {quoted(name)}, which is no {what}. {suggest(name, known)}")

    def parse(self, written: object) -> Formula:
        """A formula or a number, whose indices are still to be bound."""
        return self.parser.formula(written) if isinstance(written, str) else number(finite(written))

    def formula(self, written: object) -> Formula:
        """One that has no index but those of its own sums."""
        formula = self.parse(written)
        with about(written):
            return self.sets.each(formula)

    def bindings_in(self, name: str, formulas: Iterable[Formula] = ()) -> Iterator[Binding]:
        """Each combination of members for the `{i}` in the name of a line or a column."""
        with about(name):
            return self.sets.bindings(self.sets.indices_in(name), formulas)

    def spread(self, name: str, binding: Binding | None = None) -> list[str]:
        """The names that one such as "Inputs from {i}" stands for."""
        name = self.sets.filled(name, binding or {})
        return [self.sets.filled(name, each) for each in self.bindings_in(name)]

    def table_in(self, file: object) -> LabelledTable:
        """What `file =` names. In Python that may be the table itself."""
        if isinstance(file, pd.DataFrame | pd.Series):
            return LabelledTable.of_pandas(file)
        if not isinstance(file, str | os.PathLike):
            raise InputError('give the path of the table in quotes, as in { file = "a.csv" }.')
        path = os.fspath(file)
        if path not in self._tables_in_files:
            self._tables_in_files[path] = LabelledTable.of_file(self.file.folder / path, self._format)
        return self._tables_in_files[path]

    def _read_sets(self) -> None:
        table = self.table("sets")
        second_indices = [index for index in table if isinstance(table[index], str)]
        for indices in ([index for index in table if index not in second_indices], second_indices):
            for index in indices:
                with self.at(f"[sets], {quoted(index)}"):
                    if not index.isidentifier():
                        raise InputError("the name of an index is one word, such as i.")
                    self.sets.members[index] = self._members(table[index])
            self.refuse_faults()

    def _members(self, written: object) -> list[str]:
        if isinstance(written, str):
            if written not in self.sets.members:
                raise InputError(f"{quoted(written)} is no other index. {suggest(written, self.sets.members)}")
            return self.sets.members[written]
        if isinstance(written, Mapping) and list(written) == ["file"]:
            members = self.table_in(written["file"]).row_labels()
        elif isinstance(written, pd.DataFrame):
            members = self.table_in(written).row_labels()
        elif isinstance(written, Iterable) and not isinstance(written, Mapping):
            members = [name_of(one) if isinstance(one, str) else "" for one in written]
        else:
            members = []
        if not members or not all(members):
            raise InputError(
                'give its members as text, as in ["farming", "01"], or { file = "a.csv" }, or another index.'
            )
        seen = set[str]()
        for member in members:
            if member in seen:
                raise InputError(f"the member {quoted(member)} comes twice.")
            seen.add(member)
        return members


@contextmanager
def about(text: object) -> Iterator[None]:
    """Put the text before an `InputError` that only ends a sentence about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{quoted(text, 120)} {error}") from None


def refuse(source: object, faults: Iterable[str]) -> None:
    if distinct := list(dict.fromkeys(faults)):
        raise InputError(f"{source}: " + "\n  ".join(distinct[:MAX_REPORTED]))


def name_of(key: object) -> str:
    return tidy(str(key)).strip()


def finite(written: object) -> float:
    if isinstance(written, Mapping):
        raise InputError('a name with a dot needs "quotes", and a shock belongs under [scenarios.NAME].')
    if isinstance(written, bool) or not isinstance(written, Real) or not -1e308 < written < 1e308:  # type: ignore[operator]
        raise InputError(f"{written!r:.60} is not a finite number.")
    return float(written)


def count_of(written: object) -> int | None:
    """A whole number that is not negative, or else None."""
    is_whole = isinstance(written, Integral) and not isinstance(written, bool)
    return int(written) if is_whole and int(written) >= 0 else None  # type: ignore[call-overload]


def settle_doubtful_calls(source: str, calls: Iterable[DoubtfulCall], names: Container[str], has_start: bool) -> None:
    """`exp(-1)` can mean two things only where `exp` is also one of the model's `names`."""
    faults = []
    for call in calls:
        if call.function not in names:
            continue
        doubt = f"in {quoted(call.text, 120)}, {call.function} is both a variable and a function."
        if has_start or call.function not in _FUNCTIONS_BEFORE_DATES:
            faults.append(f"{doubt} {call.both_meanings()}")
        else:
            warnings.warn(f"{source}: {doubt} It is read as the function. {call.both_meanings()}", stacklevel=2)
    refuse(source, faults)
