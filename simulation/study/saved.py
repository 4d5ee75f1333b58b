"""What stays of a finished run when its books are dropped: one file with its series, its settings and its audit."""

import json
from dataclasses import asdict
from typing import Any

import pyarrow.parquet as pq

import sfc_ledger as sfc

from ..economies import model_of
from .plan import Member


def save(member: Member, books: "sfc.Books", audit: "sfc.Audit | None") -> None:
    notes = {"settings": dict(books.settings), "audit": None if audit is None else asdict(audit)}
    series = books.arrow(f"select * from {model_of(member.scenario).series} order by month")
    metadata = {key: json.dumps(note, default=str) for key, note in notes.items()}
    partial = member.folder.with_suffix(".partial")
    pq.write_table(series.replace_schema_metadata(metadata), partial)
    partial.replace(member.series_file)


def saved_settings(member: Member) -> dict[str, Any]:
    return dict(_note(member, b"settings"))


def saved_audit(member: Member) -> "sfc.Audit | None":
    fields = _note(member, b"audit")
    if fields is None:
        return None
    return sfc.Audit(**fields | {"findings": [sfc.Finding(**finding) for finding in fields["findings"]]})


def _note(member: Member, key: bytes) -> Any:
    return json.loads(pq.read_schema(member.series_file).metadata.get(key, b"null"))
