"""A model as its file gives it: equations, values, scenarios, regressions and accounts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .._errors import suggest
from .._formula.collector import collector_paused
from .._formula.functions import MAX_LAG
from .._formula.indices import family_of
from .._formula.tree import PERIOD, Formula, is_internal, observed_variable
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .accounts import Accounts, read_accounts
from .equations import Equation, read_equations
from .model_file import Source, load
from .reader import Reader
from .regressions import Regression, read_regressions
from .scenarios import Shock, read_scenarios
from .values import Values, read_formulas, read_values

HOLD = "hold"  # in [extend], keeps a series at its last figure
ALL_OTHERS = "*"


class Entry(NamedTuple):
    table: Values
    name: str


@dataclass(frozen=True)
class Model:
    """`reader` has the file, its sets and its parser, with which later values such as those of --set are read."""

    reader: Reader
    equations: dict[str, Equation]
    regressions: dict[str, Regression]
    parameters: Values
    initial: Values
    derived: Values  # the table [series]
    extensions: Values
    scenarios: dict[str, list[Shock]]
    accounts: Accounts
    opens_as_sfcr: bool

    @property
    def name(self) -> str:
        return self.reader.file.name

    @property
    def source(self) -> str:
        return self.reader.file.source

    def formulas(self) -> Iterator[tuple[str, Formula]]:
        """Each one that is worked out in every period, with its place."""
        for equation in self.equations.values():
            yield equation.place, equation.residual
        yield from self.accounts.written.formulas()

    @cached_property
    def reaches(self) -> dict[str, int]:
        """Each name that those formulas read, and its longest lag."""
        reaches: dict[str, int] = {}
        for _, formula in self.formulas():
            for name, lag in formula.reads:
                if lag >= reaches.get(name, 0):
                    reaches[name] = lag
        return reaches

    @cached_property
    def draws(self) -> dict[str, str]:
        return {name: kind for equation in self.equations.values() for name, kind in equation.draws.items()}

    @cached_property
    def coefficients(self) -> list[str]:
        return [name for one in self.regressions.values() for name in (*one.coefficients, *one.rhos)]

    @cached_property
    def given_names(self) -> list[str]:
        """What no equation defines: the parameters, and any other name that a formula reads."""
        read = [observed_variable(name) or name for name in self.reaches]
        families = self.reader.sets.families
        plain = [name for name in self.parameters.named if name not in families or name in self.reaches]
        names = dict.fromkeys([*plain, *read, *self.coefficients])
        return [name for name in names if name not in self.equations and name != PERIOD and not is_internal(name)]

    @cached_property
    def all_names(self) -> list[str]:
        """Every name that the file spells, for any purpose."""
        others = [formula for shocks in self.scenarios.values() for shock in shocks for formula in shock.path]
        others += [formula for one in self.regressions.values() for formula in one.instruments.values()]
        read = [*self.read_by_values(), *(name for formula in others for name, _ in formula.reads)]
        names = [*self.equations, *self.given_names, *(observed_variable(name) or name for name in read)]
        return [name for name in dict.fromkeys(names) if not is_internal(name)]

    def entries_reading(self, name: str) -> list[Entry]:
        """Those of [parameters], [initial], [series] and [extend], but for the name's own."""
        tables = (self.parameters, self.initial, self.derived, self.extensions)
        entries = (Entry(table, other) for table in tables for other in table if other != name)
        return [entry for entry in entries if _reads(entry.table.get(entry.name), name)]

    def read_by_values(self) -> Iterator[str]:
        for values in (self.parameters, self.initial, self.derived, self.extensions):
            for value in [*values.named.values(), *values.members.values()]:
                if isinstance(value, Formula) and value.action != "number":
                    yield from (name for name, _ in value.reads)


def _reads(value: object, name: str) -> bool:
    return isinstance(value, Formula) and value.reads_name(name)


@collector_paused()
def read_model(source: Source, format: CsvFormat | None = None) -> Model:
    reader = Reader(load(source), format)
    equations = read_equations(reader)
    accounts = read_accounts(reader)
    opening = reader.file.tables.get("opening")
    if opening not in (None, "sfcr"):
        reader.faults.append(f'opening can only be "sfcr"; found {opening!r:.60}.')
    model = Model(
        reader,
        equations,
        read_regressions(reader, equations),
        read_values(reader, "[parameters]", reader.table("parameters")),
        read_values(reader, "[initial]", reader.table("initial")),
        read_formulas(reader, "series"),
        read_formulas(reader, "extend"),
        read_scenarios(reader),
        accounts,
        opens_as_sfcr=opening == "sfcr",
    )
    reader.faults += [*_misplaced_parameters(model), *_misplaced_initial_values(model), *_long_lags(model)]
    reader.refuse_faults()
    return model


def _misplaced_parameters(model: Model) -> Iterator[str]:
    defined = model.equations | _families_defined_in_full(model)
    for name in model.parameters:
        if name in defined:
            yield (
                f"{quoted(name)} is defined twice: in [parameters], and on {defined[name]}. "
                "A variable's value in period 0 belongs in [initial]."
            )
        elif name in model.coefficients:
            yield (
                f"{quoted(name)} is both in [parameters] and estimated. "
                "A first guess belongs in coefficients = { ... }, and --set replaces an estimate."
            )
        elif name == PERIOD:
            yield '[parameters] sets "period", which is the number of the period. Choose another name.'
        elif name == "periods" or _is_key_written_too_low(name, model):
            yield f"{name} must stand at the top of the file, above [parameters]."


def _families_defined_in_full(model: Model) -> dict[str, Equation]:
    """Those of [parameters] whose value would serve no member, each with one of its equations."""
    members = {family_of(name): one for name, one in model.equations.items() if name.endswith("]")}
    doubtful = members.keys() & model.parameters.named.keys()
    if doubtful:
        doubtful -= {
            family_of(name) for name in [*model.reaches, *model.read_by_values()] if name not in model.equations
        }
    return {family: members[family] for family in doubtful}


def _is_key_written_too_low(name: str, model: Model) -> bool:
    """Such names may be parameters of the model's own, but not if nothing reads them."""
    value = model.parameters.get(name)
    is_year = isinstance(value, Formula) and 1000 <= value.number <= 9999
    looks_like_key = (name == "seed" and bool(model.draws)) or (name in ("start", "end") and is_year)
    return looks_like_key and name not in model.reaches and name not in model.read_by_values()


def _misplaced_initial_values(model: Model) -> Iterator[str]:
    known = {*model.equations, *(model.given_names if model.opens_as_sfcr else ())}
    families = set(map(family_of, known))
    for name in filter(model.initial.is_missing_from_table, model.equations):
        if name.endswith("]"):
            yield f"[initial]: {quoted(name)} has no value. {model.initial.why_absent(name)}"
    for name in model.initial:
        is_spare_member = name in model.initial.members and family_of(name) in model.initial.tables.keys() & families
        if name in known or name in families or is_spare_member:
            continue
        if name in model.parameters:
            advice = (
                "It has its value in [parameters]. To let [initial] give parameters another value in period 0, "
                'as sfcr does, write opening = "sfcr" at the top.'
            )
        else:
            advice = suggest(name, model.equations)
        yield f"[initial] sets {quoted(name)}, which no equation defines. {advice}"


def _long_lags(model: Model) -> Iterator[str]:
    if max(model.reaches.values(), default=0) > MAX_LAG:
        for place, formula in model.formulas():
            if formula.reach > MAX_LAG:
                yield f"{place}: it looks back {formula.reach:,} periods, and the limit is {MAX_LAG:,}."
