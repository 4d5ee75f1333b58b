"""The model's settings, the paper's eleven experiments, and scenario files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

import sfc_ledger as sfc

from ._suggestions import suggest

EXPERIMENTS: dict[str, dict[str, Any]] = {
    "zero": {"policy": "zero"},
    "total": {"policy": "total"},
    "random": {"policy": "random"},
    "regular": {},
    "regular-long": {"duration_factor": 2},
    "pro-consumption": {"tilt": -0.8},
    "pro-consumption-long": {"tilt": -0.8, "duration_factor": 2},
    "pro-industry": {"tilt": 0.8},
    "pro-industry-long": {"tilt": 0.8, "duration_factor": 2},
    "pro-industry-risky": {"tilt": 0.8, "failure_rate": 0.10},
    "pro-industry-long-risky": {"tilt": 0.8, "duration_factor": 2, "failure_rate": 0.10},
}
FILE_KEYS = ("classes_file", "firms_file", "orders_file")
TEXT_KEYS = ("base", "policy", *FILE_KEYS)


class Scenario(BaseModel):
    """Every setting of one run. The defaults are the `regular` experiment."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    months: int = Field(default=264, ge=1, le=1_000_000)
    warm_up: int = Field(default=24, ge=0, le=1_000_000)
    seed: int = Field(default=1, ge=0, lt=2**63)
    firms: int | None = Field(default=None, ge=1, le=1_000_000_000)
    policy: str = "proportional"
    tilt: float = Field(default=0.0, gt=-1, lt=1)
    duration_factor: int = Field(default=1, ge=1, le=100)
    failure_rate: float = Field(default=0.05, ge=0, le=1)
    wage: float = Field(default=1.0, ge=0, le=1_000_000)
    cost_of_capital: float = Field(default=0.10, ge=0, le=100)
    periods_per_year: int = Field(default=12, ge=1, le=1_000_000)
    tolerance: float = Field(default=0.10, ge=0, le=100)
    capacity_margin: float = Field(default=0.2, gt=-1, le=100)
    min_order_share: float = Field(default=0.25, ge=0, le=1)
    min_share_sold: float = Field(default=0.75, ge=0, le=1)
    markup: bool = True
    price_coefficient: float = Field(default=1.0, ge=0, le=100)
    capital_inflation: float = Field(default=0.0, gt=-1, le=100)
    classes_file: str | None = None
    firms_file: str | None = None
    orders_file: str | None = None

    @model_validator(mode="after")
    def _one_source_of_margin(self) -> Self:
        if self.markup and self.price_coefficient != 1:
            raise ValueError("price_coefficient must be 1 while markup is true. Set markup to false to use it")
        return self


def chosen_settings(source: str | os.PathLike[str] | None, changes: Mapping[str, Any]) -> dict[str, Any]:
    """What an experiment's name or a scenario file sets, with `changes` on top. Defaults are not filled in."""
    if source is None:
        chosen = {}
    elif isinstance(source, str) and source in EXPERIMENTS:
        chosen = {"base": source}
    else:
        chosen = _read_file(Path(source))
    chosen |= _checked(changes, Path(), place="")
    base = chosen.pop("base", None)
    return EXPERIMENTS.get(base or "", {}) | chosen


def build_scenario(settings: Mapping[str, Any]) -> Scenario:
    try:
        return Scenario(**settings)
    except ValidationError as error:
        raise sfc.InputError("\n".join(map(_explain, error.errors()))) from None


def parse_value(key: str, text: str) -> object:
    """The value of `--set KEY=TEXT`. Text that is no number or truth value stays text, for validation to refuse."""
    text = text.strip()
    if key in TEXT_KEYS:
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
    for number in (int, float):
        try:
            return number(text.replace("−", "-"))
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.casefold(), text)


def _read_file(path: Path) -> dict[str, Any]:
    if path.suffix.casefold() != ".toml" and not path.is_file():
        raise sfc.InputError(
            f'"{path}" is neither an experiment nor a scenario file. {suggest(str(path), EXPERIMENTS)}'
        )
    return _checked(sfc.read_toml(path), path.parent, place=f"{path}: ")


def _checked(settings: Mapping[str, Any], folder: Path, place: str) -> dict[str, Any]:
    """Refuse each setting that is wrong in itself, and resolve the paths of files against `folder`."""
    plain = {key: _plain(key, value, folder) for key, value in settings.items()}
    faults = []
    if "base" in plain and plain["base"] not in list(EXPERIMENTS):
        faults.append(f'base: there is no experiment "{plain["base"]}". {suggest(str(plain["base"]), EXPERIMENTS)}')
    try:
        Scenario.model_validate({key: value for key, value in plain.items() if key != "base"})
    except ValidationError as error:
        faults += [_explain(fault) for fault in error.errors() if fault["loc"]]
    if faults:
        raise sfc.InputError("\n".join(place + fault for fault in faults))
    return plain


def _plain(key: str, value: object, folder: Path) -> object:
    if key in FILE_KEYS and isinstance(value, str | os.PathLike):
        return str((folder / Path(value).expanduser()).resolve())
    if isinstance(value, np.generic):
        value = value.item()
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _explain(fault: Mapping[str, Any]) -> str:
    if not fault["loc"]:
        return f"{fault['ctx']['error']}."
    key = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return f'there is no setting "{key}". {suggest(key, ["base", *Scenario.model_fields])}'
    return f"{key} {fault['msg'].removeprefix('Input ')}, but is {fault['input']!r}."
