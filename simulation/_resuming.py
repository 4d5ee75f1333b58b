"""The settings of a resumed run: the stored ones, which whatever is given again must agree with."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sfc_ledger as sfc

from ._policies import POLICIES
from ._scenario import FILE_KEYS, Scenario
from ._setup import Setup

_SET_APART = ("firms", "months", "seed")  # by flags of their own, so naming an experiment says nothing about them


def resumed_settings(stored: Mapping[str, Any], chosen: Mapping[str, Any], experiment_named: bool) -> dict[str, Any]:
    if experiment_named:
        return {key: stored[key] for key in _SET_APART} | dict(chosen)
    if "policy" not in chosen and stored["policy"] not in POLICIES:
        flag = shlex.quote(f"policy={stored['policy']}")
        raise sfc.InputError(
            f'this run has the policy "{stored["policy"]}". A run folder is never trusted to name code to run, '
            f"so give the policy again: --set {flag} (in Python, the argument `policy`)."
        )
    return {key: stored[key] for key in Scenario.model_fields} | dict(chosen)


def require_same_scenario(stored: Mapping[str, Any], scenario: Scenario, out: Path) -> None:
    """A file may have moved: its contents are compared later."""
    _refuse(
        out,
        [
            f"{key} is {_shown(stored[key])} in the run, but {_shown(value)} here."
            for key, value in scenario.model_dump().items()
            if value != stored[key] and not (key in FILE_KEYS and value and stored[key])
        ],
    )


def require_same_inputs(stored: Mapping[str, Any], setup: Setup, out: Path) -> None:
    was, now = stored["inputs"], setup.settings["inputs"]
    conflicts = [
        f"{key} {setup.settings[key]} does not hold the values that the run began with."
        for key in now["files"]
        if now["files"][key] != was["files"].get(key)
    ]
    if now["policy"] != was["policy"]:
        conflicts.append(f"the policy's attributes are {was['policy']} in the run, but {now['policy']} here.")
    _refuse(out, conflicts)


def policy_was_edited(stored: Mapping[str, Any], setup: Setup) -> bool:
    return bool(stored["inputs"].get("policy_source") != setup.settings["inputs"]["policy_source"])


def _refuse(out: Path, conflicts: list[str]) -> None:
    if conflicts:
        raise sfc.InputError("\n  ".join([f"{out} was begun with other settings, and is left as it is:", *conflicts]))


def _shown(value: object) -> str:
    return "not set" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
