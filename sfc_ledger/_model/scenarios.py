"""A model's scenarios, as its file gives them. Their dates are placed later, once the calendar is known."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from .._errors import InputError
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .reader import Reader, about, name_of
from .values import Key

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
        entries = [(Key(reader, name_of(key)), written) for key, written in table.items()]
        for key, written in sorted(entries, key=lambda entry: entry[0].precedence):
            for shock in written if isinstance(written, list | tuple) else [written]:
                with reader.at(f"[scenarios.{scenario}], {quoted(key.text)}"):
                    scenarios[scenario] += _shocks(reader, scenario, key, shock)
    return scenarios


def _shocks(reader: Reader, scenario: str, key: Key, written: object) -> Iterator[Shock]:
    keys = set(written) - {"to"} if isinstance(written, Mapping) else set()
    if not isinstance(written, Mapping) or keys not in ({"from", "value"}, {"from", "add"}, {"from", "value", "by"}):
        raise InputError(
            f'write {_EXAMPLE}, or a list of these. "to" may be left out. '
            'In place of "value", "add" gives an add-factor. Beside "value", "by" names the instrument of a target.'
        )
    figures = written["add" if "add" in written else "value"]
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
            by = Key(reader, name_of(written["by"]))
            named = (one for one, own in by.expanded(()) if all(binding.get(i) == own[i] for i in own))
            instrument = next(named, by.text)
        yield Shock(scenario, name, written["from"], written.get("to"), bound, "add" in written, instrument)
