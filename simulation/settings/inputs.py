"""What a run reads besides its settings: the files and the policy that they name."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import sfc_ledger as sfc

from .input_table import InputTable
from .policy_loading import AnyPolicy, load_policy, parameters_of, source_hash
from .scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd


class Inputs:
    """Notes what identifies each thing read. A run stores that, so that it never resumes with other inputs."""

    def __init__(self, scenario: Scenario, csv_format: "sfc.CsvFormat | None" = None, policy: object = None) -> None:
        """`policy` is the object that the setting `policy` names, where the caller has it."""
        self.csv_format = csv_format or sfc.CsvFormat()
        self.fingerprints: dict[str, str] = {}  # of each file's values, by the setting that names it
        self._settings, self._given_policy = scenario.model_dump(), policy
        self._policy_notes: dict[str, Any] = {}

    def table(
        self, key: str, columns: Mapping[str, type], *, optional: Sequence[str] = (), by_position: bool = False
    ) -> InputTable:
        """The CSV file that the setting `key` names."""
        table = InputTable(self._settings[key], columns, self.csv_format, optional=optional, by_position=by_position)
        self.fingerprints[key] = table.fingerprint()
        return table

    def matrix(self, key: str, columns: Sequence[str]) -> "pd.DataFrame":
        """The CSV file that the setting `key` names, which has these columns among others."""
        frame = sfc.read_matrix(self._settings[key], columns, format=self.csv_format)
        self.fingerprints[key] = hashlib.sha256(frame.to_csv().encode()).hexdigest()
        return frame

    def policy(self, built_in: Mapping[str, AnyPolicy]) -> AnyPolicy:
        name = self._settings["policy"]
        policy = load_policy(name if self._given_policy is None else self._given_policy, built_in)
        source = None if name in built_in else source_hash(name, policy)
        self._policy_notes = {"policy": parameters_of(policy), "policy_source": source}
        return policy

    def stored_settings(self) -> dict[str, Any]:
        """The scenario, and under "inputs" the notes on all that has been read."""
        inputs = {"files": self.fingerprints, "csv_format": asdict(self.csv_format), **self._policy_notes}
        return self._settings | {"inputs": inputs}
