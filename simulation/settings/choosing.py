"""From an experiment's name, a scenario file and `--set` to the settings of one economy.

`kinds` are the scenario classes of all economies. An experiment's name, or `base`, says which of them is meant.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from pydantic import ValidationError

import sfc_ledger as sfc

from .scenario import Scenario, names_a_file
from .suggestions import suggest

Source: TypeAlias = str | os.PathLike[str] | None
Kinds: TypeAlias = Sequence[type[Scenario]]
_S = TypeVar("_S", bound=Scenario)


def chosen_settings(
    source: Source, changes: Mapping[str, Any], kinds: Kinds, default: type[Scenario]
) -> tuple[type[Scenario], dict[str, Any]]:
    """The economy, and what `source` sets in it with `changes` on top. Defaults are not filled in."""
    experiments = {name: kind for kind in kinds for name in kind.experiments}
    layers = [_layer(source, experiments), ("", _plain(changes, Path()))]
    chosen: dict[str, Any] = {}
    for place, settings in layers:
        if "base" in settings and (base := settings["base"]) not in list(experiments):
            raise sfc.InputError(f'{place}base: there is no experiment "{base}". {suggest(str(base), experiments)}')
        chosen |= settings
    base = chosen.pop("base", "")
    kind = experiments.get(base, default)
    for place, settings in layers:
        _check_each(settings, place, kind, kinds)
    return kind, {**kind.experiments.get(base, {}), **chosen}


def build_scenario(kind: type[_S], settings: Mapping[str, Any]) -> _S:
    try:
        return kind(**settings)
    except ValidationError as error:
        raise sfc.InputError("\n".join(_explain(fault, kind) for fault in error.errors())) from None


def parse_value(key: str, text: str) -> object:
    """The value of `--set KEY=TEXT`. Text that is no number or truth value stays text, for validation to refuse."""
    text = text.strip()
    if key in ("base", "policy") or names_a_file(key):
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
    for number in (int, float):
        try:
            return number(text.replace("−", "-"))
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.casefold(), text)


def _layer(source: Source, experiments: Mapping[str, object]) -> tuple[str, dict[str, Any]]:
    """What an experiment or a file sets, after the words that place a fault in it."""
    if source is None:
        return "", {}
    if isinstance(source, str) and source in experiments:
        return "", {"base": source}
    path = Path(source)
    if path.suffix.casefold() != ".toml" and not path.is_file():
        raise sfc.InputError(
            f'"{path}" is neither an experiment nor a scenario file. {suggest(str(path), experiments)}'
        )
    return f"{path}: ", _plain(sfc.read_toml(path), path.parent)


def _plain(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Python's own types, with the paths of files resolved against `folder`."""
    return {key: _plain_value(key, value, folder) for key, value in settings.items()}


def _plain_value(key: str, value: object, folder: Path) -> object:
    if names_a_file(key) and isinstance(value, str | os.PathLike):
        return str((folder / Path(value).expanduser()).resolve())
    if isinstance(value, np.generic):
        value = value.item()
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _check_each(settings: Mapping[str, Any], place: str, kind: type[Scenario], kinds: Kinds) -> None:
    """Refuse each setting that is wrong in itself. How they go together is judged once all are known."""
    try:
        kind.model_validate({key: value for key, value in settings.items() if key != "base"})
    except ValidationError as error:
        if faults := [place + _explain(fault, kind, kinds) for fault in error.errors() if fault["loc"]]:
            raise sfc.InputError("\n".join(faults)) from None


def _explain(fault: Mapping[str, Any], kind: type[Scenario], kinds: Kinds = ()) -> str:
    if not fault["loc"]:
        return f"{fault['ctx']['error']}."
    key = str(fault["loc"][0])
    if fault["type"] != "extra_forbidden":
        return f"{key} {fault['msg'].removeprefix('Input ')}, but is {fault['input']!r}."
    if owner := next((other for other in kinds if key in other.model_fields), None):
        return f'"{key}" is a setting of the {owner.economy} economy, but this run is of the {kind.economy} economy.'
    return f'there is no setting "{key}". {suggest(key, ["base", *kind.model_fields])}'
