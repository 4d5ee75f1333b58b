"""The chart of accounts and kinds."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, ValidationError, model_serializer, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from .._errors import ChartError, suggest
from .._inputs.toml_file import read_toml
from .parts import Account, Kind, Pair, Part, Side
from .proof import Proof


class Chart(Part):
    """The chart of accounts: a model's `sectors`, its `accounts`, and its `kinds` of transaction.

    `foreign` names the sectors that are abroad. `decimals` is the number of decimal places of every amount.
    With `currencies`, an agent has each account in each of them, and the first is the base.

    >>> chart = sfc.Chart(
    ...     sectors=["households"],
    ...     accounts={"cash": {"type": "financial"}, "gifts": {"type": "expense"}, "presents": {"type": "income"}},
    ...     kinds={
    ...         "gift": {
    ...             "agent": {"debit": "gifts", "credit": "cash"},
    ...             "counterparty": {"debit": "cash", "credit": "presents"},
    ...         }
    ...     },
    ... )
    >>> chart.kinds["gift"].agent.credit
    'cash'

    When you make a chart, the library proves that no amounts can make money appear or vanish. If the chart is faulty,
    it raises one `ChartError` that lists every fault.
    """

    decimals: int = Field(default=6, ge=0, le=9, strict=True)
    sectors: tuple[str, ...] = Field(max_length=1_000)
    foreign: tuple[str, ...] = ()
    accounts: dict[str, Account] = Field(max_length=10_000)
    kinds: dict[str, Kind] = Field(max_length=10_000)
    currencies: tuple[str, ...] = Field(default=(), max_length=250)

    if not TYPE_CHECKING:

        def __init__(self, *path: Any, **content: Any) -> None:
            if path:
                raise ChartError(
                    "Chart takes sectors=, accounts= and kinds=. To read a file, use Chart.from_toml(path)."
                )
            super().__init__(**content)

        __init__.__pydantic_base_init__ = True  # or pydantic would call it again while validating

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return ((name, value) for name, value in self if value or name != "currencies")

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> Any:
        """A chart without currencies is stored as the releases before them stored it."""
        return {name: value for name, value in dump(self).items() if value or name != "currencies"}

    @classmethod
    def from_toml(cls, path: str | PathLike[str]) -> "Chart":
        """Read a chart. With `extends = "standard"` or `"banking"` at its top, the file adds to that ready chart."""
        content = read_toml(path)
        try:
            if "extends" not in content:
                return cls.model_validate(content)
            if (base := content.pop("extends")) not in ("standard", "banking"):
                raise _refusal(['extends: the charts that a file can extend are "standard" and "banking".'])
            return (cls.standard() if base == "standard" else cls.banking())._merged(content)
        except ChartError as error:
            raise ChartError(f"{path}: {error}", error.faults) from None

    @classmethod
    def standard(cls) -> "Chart":
        """A ready chart of common sectors and transactions, to use as it is or to `extend`."""
        return cls.from_toml(Path(__file__).with_name("standard.toml"))

    @classmethod
    def banking(cls) -> "Chart":
        """The standard chart with deposits cleared between banks, and other claims and real assets as positions."""
        return cls.from_toml(Path(__file__).with_name("banking.toml"))

    def extend(
        self,
        *,
        sectors: Iterable[str] = (),
        foreign: Iterable[str] = (),
        accounts: Mapping[str, Account | Mapping[str, Any]] | None = None,
        kinds: Mapping[str, Kind | Mapping[str, Any]] | None = None,
        decimals: int | None = None,
        currencies: Iterable[str] = (),
    ) -> "Chart":
        """A copy of the chart with these additions. A new account or kind replaces any of the same name."""
        additions = {"sectors": sectors, "foreign": foreign, "accounts": accounts, "kinds": kinds, "decimals": decimals}
        additions["currencies"] = currencies
        return self._merged({key: value for key, value in additions.items() if value is not None})

    def _merged(self, additions: Mapping[str, Any]) -> "Chart":
        content = {"currencies": (), **self.model_dump()}
        for key, value in additions.items():
            if (
                key in ("sectors", "foreign", "currencies")
                and isinstance(value, Iterable)
                and not isinstance(value, str)
            ):
                content[key] = [*content[key], *(name for name in value if name not in content[key])]
            elif key in ("accounts", "kinds") and isinstance(value, Mapping):
                content[key] |= value
            else:
                content[key] = value
        return Chart.model_validate(content)

    @model_validator(mode="wrap")
    @classmethod
    def _prove(cls, content: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            chart = build(content)
        except ValidationError as error:
            faults = [_shape_fault(detail) for detail in error.errors()]
            malformed = {detail["loc"][:2] for detail in error.errors()}
            raise _refusal(faults + _faults_of_the_rest(content, malformed, build)) from None
        if faults := _proof_faults(chart):
            raise _refusal(faults)
        return chart


def _proof_faults(chart: Chart) -> list[str]:
    return list(Proof(chart.sectors, chart.foreign, chart.accounts, chart.kinds, chart.currencies).faults())


def _faults_of_the_rest(content: Any, malformed: set[tuple[Any, ...]], build: Callable[[Any], Chart]) -> list[str]:
    """Prove the entries that are well formed, so that one error lists the faults of both sorts."""
    try:
        rest = {
            key: {name: entry for name, entry in content[key].items() if (key, name) not in malformed}
            for key in ("accounts", "kinds")
        }
        faults = _proof_faults(build({**content, **rest}))
    except (ValidationError, LookupError, TypeError, AttributeError):
        return []
    nouns = {"accounts": "an account", "kinds": "a kind"}
    echoes = [f'names "{place[1]}", which is not {nouns[place[0]]}' for place in malformed if place[0] in nouns]
    return [fault for fault in faults if not any(echo in fault for echo in echoes)]


def _refusal(faults: list[str]) -> ChartError:
    heading = f"the chart has {len(faults)} fault{'s' * (len(faults) > 1)}:"
    return ChartError("\n- ".join([heading, *faults]), faults)


def _shape_fault(detail: Mapping[str, Any]) -> str:
    steps = [str(step) for step in detail["loc"]]
    if detail["type"] == "extra_forbidden":
        owners: dict[int, type[Part]] = {1: Chart, 3: Account if steps[0] == "accounts" else Kind, 4: Side}
        problem = f"unknown key. {suggest(steps[-1], owners.get(len(steps), Pair).model_fields)}"
    elif detail["type"] == "missing":
        problem = "it is missing."
    else:
        message = detail["msg"].removeprefix("Value error, ").replace("tuple", "list")
        problem = f"{message[0].lower()}{message[1:]}; found {detail['input']!r:.60}."
    if len(steps) > 1 and steps[0] in ("accounts", "kinds"):
        return f'{steps[0][:-1]} "{steps[1]}"{", " * (len(steps) > 2)}{".".join(steps[2:])}: {problem}'
    return f"{'.'.join(steps) or 'chart'}: {problem}"
