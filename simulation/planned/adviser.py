"""Consulting a policy: its answer is checked, and its memory is saved for a resumed run."""

import json
import pickle
import zlib
from numbers import Real
from typing import Any

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints, Table
from ..settings.policy_loading import policy_error
from .situation import Policy, Situation

_MOST_DELIVERED = 1e12


class Adviser:
    def __init__(self, policy: Policy, name: str, ids: Ints) -> None:
        self.memory: dict[str, Any] = {}
        self._policy, self._name, self._ids = policy, name, ids
        self._shared_memory = b"{}"
        self._first_attributes = self._attributes()
        self._changed_itself = False

    def consult(self, now: Situation) -> tuple[Floats, float]:
        """The deliveries, and next month's tilt."""
        try:
            answer = self._policy(now)
        except (sfc.RankError, sfc.UsageError):
            raise
        except Exception as error:
            raise policy_error(self._name, f"failed in month {now.month}", error) from error
        deliveries, tilt = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, None)
        self._shared_memory = self._encode_memory(now)
        self._changed_itself = self._changed_itself or self._attributes() != self._first_attributes
        return self._checked_deliveries(now, deliveries), now.tilt if tilt is None else self._checked_tilt(now, tilt)

    def checksum(self, tilt: float) -> int:
        """Of all that the ranks must agree on."""
        return zlib.crc32(tilt.hex().encode() + self._shared_memory)

    def disagreement(self, now: Situation) -> sfc.InputError:
        return self._fault(
            now, "gave the ranks different tilts or numbers in memory. Add up arrays with total(), not with numpy"
        )

    def state(self) -> dict[str, Table]:
        names = sorted(name for name, value in self.memory.items() if isinstance(value, np.ndarray))
        by_firm = {f"memory_{index}": self.memory[name] for index, name in enumerate(names)}
        header = json.dumps([self._changed_itself, {name: self.memory[name].dtype.str for name in names}]).encode()
        text = np.frombuffer(header + b"\n" + self._shared_memory, np.uint8)
        return {"policy": {"text": text}, "policy_by_firm": {"agent": self._ids} | by_firm}

    def restore(self, ledger: sfc.Ledger) -> None:
        header, shared = ledger.state("policy")["text"].astype(np.uint8).tobytes().split(b"\n")
        changed_itself, arrays = json.loads(header)
        if changed_itself:
            raise sfc.InputError(
                f'this run cannot be resumed: policy "{self._name}" changed its own attributes, which are not saved. '
                "Keep what changes from month to month in the situation's memory."
            )
        self.memory, by_firm = json.loads(shared), ledger.state("policy_by_firm")
        for index, (name, dtype) in enumerate(arrays.items()):
            self.memory[name] = by_firm[f"memory_{index}"].astype(dtype)

    def _attributes(self) -> bytes | None:
        try:
            return pickle.dumps(getattr(self._policy, "__dict__", None))
        except (pickle.PicklingError, TypeError, AttributeError):
            return None

    def _encode_memory(self, now: Situation) -> bytes:
        shared = {}
        for name, value in self.memory.items():
            if not isinstance(value, np.ndarray):
                shared[name] = value
            if not (isinstance(name, str) and self._can_be_saved(value)):
                raise self._fault(
                    now,
                    f"put into memory[{name!r}] a value that cannot be saved. The key must be text. The value must "
                    "be a numpy array with one number for each firm, or else a number, text, or a list or dict of "
                    "numbers and text",
                )
        return _to_json(shared).encode()

    def _can_be_saved(self, value: object) -> bool:
        if isinstance(value, np.ndarray):
            return value.shape == self._ids.shape and value.dtype.kind in "biuf"
        try:
            return bool(json.loads(_to_json(value)) == value)
        except (TypeError, ValueError):
            return False

    def _checked_deliveries(self, now: Situation, answer: Any) -> Floats:
        deliveries = np.asarray(answer)
        if deliveries.dtype.kind not in "iuf" or deliveries.shape not in ((), self._ids.shape):
            found = f"{deliveries.dtype} of shape {deliveries.shape}" if deliveries.ndim else f"{answer!r:.60}"
            raise self._fault(now, f"must return one amount for each of its {len(self._ids):,} firms, not {found}")
        if deliveries.ndim == 0 and deliveries != 0:
            raise self._fault(
                now,
                f"returned the single number {deliveries}, but must return one amount for each firm, or 0 for none. "
                "now.requests has each firm's request, while now.requested is their total",
            )
        deliveries = np.broadcast_to(deliveries.astype(np.float64, copy=False), self._ids.shape)
        bad = np.flatnonzero(~((deliveries >= 0) & (deliveries < _MOST_DELIVERED)))
        if len(bad):
            raise self._fault(
                now, f"gave firm {self._ids[bad[0]]} {deliveries[bad[0]]}; a delivery must be from 0 to below 10^12"
            )
        return deliveries

    def _checked_tilt(self, now: Situation, tilt: Any) -> float:
        if not isinstance(tilt, Real) or not -1 < float(tilt) < now.max_tilt:
            raise self._fault(now, f"set the tilt to {tilt!s:.60}; it must be above -1 and below {now.max_tilt:g}")
        return float(tilt)

    def _fault(self, now: Situation, what: str) -> sfc.InputError:
        return sfc.InputError(f'month {now.month}: policy "{self._name}" {what}.')


def _to_json(value: object) -> str:
    return json.dumps(value, default=np.generic.item)
