"""The keys of a model file, from the tables that the library checks a file against."""

from collections.abc import Iterator, Mapping

from sfc_ledger._model.file_keys import ESTIMATE_KEYS, SHOCK_KEYS, TABLES, TOP_KEYS, FileKey

from .markdown import fenced


def model_file_reference() -> Iterator[str]:
    yield "## Keys at the top of the file"
    yield "Write these above the first table. TOML takes anything below a heading in brackets as part of that table."
    yield from entries(TOP_KEYS, "{}")
    yield "## Tables"
    yield from entries(TABLES, "[{}]")
    yield "## Keys of an estimate"
    yield "These stand in a table `[estimate.NAME]`, where NAME is the variable that the equation defines."
    yield from entries(ESTIMATE_KEYS, "{}")
    yield "## Keys of a shock"
    yield "A shock is one entry in a table `[scenarios.NAME]`. It needs `from`, and either `value` or `add`."
    yield from entries(SHOCK_KEYS, "{}")


def entries(keys: Mapping[str, FileKey], heading: str) -> Iterator[str]:
    for name, key in keys.items():
        yield f"### `{heading.format(name)}`"
        yield f"{key.meaning} See [](../{key.page})."
        yield fenced(key.example, "toml")
