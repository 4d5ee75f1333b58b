"""The settings of a resumed run: the stored ones, which whatever is given again must agree with."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sfc_ledger as sfc
from sfc_ledger.commands import command_line

from ..economies import model_of_run
from ..settings.policy_loading import names_own_code
from ..settings.scenario import Scenario, names_a_file
from .prepared import Prepared

_SET_APART = ("firms", "months", "seed")  # by flags of their own, so naming an experiment says nothing about them


def resumed_settings(stored: Mapping[str, Any], chosen: Mapping[str, Any], experiment_named: bool) -> dict[str, Any]:
    if experiment_named:
        return {key: stored[key] for key in _SET_APART} | dict(chosen)
    if "policy" not in chosen and names_own_code(stored.get("policy", "")):
        flag = command_line(f"policy={stored['policy']}")
        raise sfc.InputError(
            f'this run has the policy "{stored["policy"]}". For safety, no code is run just because a folder names it, '
            f"so give the policy again: --set {flag} (in Python, the argument `policy`)."
        )
    return {key: value for key, value in stored.items() if key != "inputs"} | dict(chosen)


def require_same_scenario(stored: Mapping[str, Any], scenario: Scenario, out: Path) -> None:
    """A file may have moved: its contents are compared later."""
    if (model := model_of_run(stored)) and model.scenario is not type(scenario):
        _refuse(out, [f"it is a run of the {model.scenario.economy} economy, not of the {scenario.economy} economy."])
    _refuse(
        out,
        [
            f"{key} is {_shown(stored[key])} in the run, but {_shown(value)} here."
            for key, value in scenario.model_dump().items()
            if value != stored[key] and not (names_a_file(key) and value and stored[key])
        ],
    )


def require_same_inputs(stored: Mapping[str, Any], prepared: Prepared, out: Path) -> None:
    was, now = stored["inputs"], prepared.settings["inputs"]
    conflicts = [
        f"{key} {prepared.settings[key]} does not hold the values that the run began with."
        for key in now["files"]
        if now["files"][key] != was["files"].get(key)
    ]
    if now.get("policy") != was.get("policy"):
        conflicts.append(f"the policy's attributes are {was['policy']} in the run, but {now['policy']} here.")
    _refuse(out, conflicts)


def policy_was_edited(stored: Mapping[str, Any], prepared: Prepared) -> bool:
    return bool(stored["inputs"].get("policy_source") != prepared.settings["inputs"].get("policy_source"))


def _refuse(out: Path, conflicts: list[str]) -> None:
    if conflicts:
        raise sfc.InputError("\n  ".join([f"{out} was begun with other settings, and is left as it is:", *conflicts]))


def _shown(value: object) -> str:
    return "not set" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
