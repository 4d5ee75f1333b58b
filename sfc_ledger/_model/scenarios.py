"""A model's scenarios, as its file gives them. Their dates are placed later, once the calendar is known."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from .._errors import InputError, suggest
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .file_keys import SHOCK_KEYS
from .keys import Key, widest_first
from .reader import Reader, about, name_of

_EXAMPLE = "{ from = 10, to = 19, value = 25 }"


@dataclass(frozen=True)
class Shock:
    """`name` takes the `path` from `first` to `last`, or has it added. The path's last formula holds to the end.

    With an `instrument`, the path is a target, which that parameter is moved to meet.
    """

    scenario: str
    name: str
    first: object
    last: object | None
    path: tuple[Formula, ...]
    adds: bool = False
    instrument: str | None = None

    @property
    def place(self) -> str:
        return f"[scenarios.{self.scenario}], {quoted(self.name)}"


def read_scenarios(reader: Reader) -> dict[str, list[Shock]]:
    scenarios: dict[str, list[Shock]] = {}
    for scenario, table in reader.table("scenarios").items():
        scenarios[scenario] = []
        if not isinstance(table, Mapping):
            reader.faults.append(
                f"[scenarios], {quoted(scenario)}: head it [scenarios.NAME], and write G = {_EXAMPLE} below."
            )
            continue
        for key, written in widest_first(reader, table):
            for shock in written if isinstance(written, list | tuple) else [written]:
                with reader.at(f"[scenarios.{scenario}], {quoted(key.text)}"):
                    scenarios[scenario] += _shocks(reader, scenario, key, shock)
    return scenarios


def _shocks(reader: Reader, scenario: str, key: Key, written: object) -> Iterator[Shock]:
    keys = set(written) - {"to"} if isinstance(written, Mapping) else set()
    unknown = sorted(map(str, keys - set(SHOCK_KEYS)))
    if unknown and "from" in keys:  # without "from", the example below is of more help
        raise InputError(f"the key {quoted(unknown[0])} is unknown. {suggest(unknown[0], SHOCK_KEYS)}")
    if not isinstance(written, Mapping) or keys not in ({"from", "value"}, {"from", "add"}, {"from", "value", "by"}):
        raise InputError(
            f'write {_EXAMPLE}, or a list of these. "to" may be left out. '
            'In place of "value", "add" gives an add-factor. Beside "value", "by" names the instrument of a target.'
        )
    figures = written["add" if "add" in written else "value"]
    has_labels = (
        isinstance(figures, pd.Series)
        and figures.index.dtype.kind == "O"
        and figures.index.isin(reader.sets.all_members).any()
    )
    if reader.sets.members and (has_labels or isinstance(figures, Mapping | pd.DataFrame)):
        raise InputError(
            "a shock takes no table of members. Give each member a key of its own, "
            'or put the table in [parameters] and read it by a formula, as in "G[i]" = { from = 10, value = "G1[i]" }.'
        )
    if isinstance(figures, pd.DataFrame):
        raise InputError("give one column of the DataFrame, and not all of it.")
    is_list = isinstance(figures, Iterable) and not isinstance(figures, str | Mapping)
    path = [reader.parse(one) for one in (figures if is_list else [figures])]
    if not path:
        raise InputError("the list of figures is empty.")
    if not isinstance(written.get("by", ""), str):
        raise InputError('"by" names one instrument, as in by = "G". Each target has its own.')
    for name, binding in key.expanded(path):
        with about(figures):
            bound = tuple(reader.sets.bind(formula, binding) for formula in path)
        instrument = None
        if "by" in written:
            instrument, *others = Key(reader, name_of(written["by"])).names_under(binding)
            if others:
                raise InputError(
                    f'"by" stands for several instruments. Give the key its index, as in "{key.family}[i]".'
                )
        yield Shock(scenario, name, written["from"], written.get("to"), bound, "add" in written, instrument)
