"""Counting what a file comes to once its sets are written out, before any of that work is done."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from .._errors import InputError
from .._formula.indices import MAX_EXPANDED, Sets, free_indices, past_the_limit
from .._formula.parser import Parser
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .model_file import ModelFile

_TABLES_OF_FORMULAS = (
    *("balance_sheet", "transactions", "revaluations", "hidden"),
    *("parameters", "initial", "series", "extend", "scenarios"),
)
_BRACKETED = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")


class _Written(NamedTuple):
    """A formula, an equation or a number, with the keys that it stands under."""

    keys: tuple[str, ...]
    value: object


def require_within_limit(file: ModelFile, sets: Sets) -> None:
    written = [_Written((), equation.text) for equation in file.equations()]
    written += [one for key in _TABLES_OF_FORMULAS for one in _written_in(file.tables.get(key, ()), (key,))]
    terms = [_terms(one, sets) for one in written]
    if sum(terms) > MAX_EXPANDED:
        keys, value = written[terms.index(max(terms))]
        place = ", ".join([*(f"[{key}]" for key in keys[:1]), *map(quoted, keys[1:]), quoted(value, 120)])
        raise InputError(
            f"{file.source}: the model comes to {past_the_limit(sum(terms))} The largest part is {place}, "
            f"with {max(terms):,}."
        )


def _written_in(value: object, keys: tuple[str, ...]) -> Iterator[_Written]:
    if isinstance(value, Mapping):
        for key, entry in value.items():
            if key not in ("from", "to", "by", "file", "row", "column"):
                yield from _written_in(entry, (*keys, str(key)))
    elif isinstance(value, list | tuple) and any(isinstance(entry, str | Mapping) for entry in value):
        for entry in value:
            yield from _written_in(entry, keys)
    else:
        yield _Written(keys, value)


def _terms(written: _Written, sets: Sets) -> int:
    formulas = _formulas(written.value)
    subscripts = [one for key in written.keys for inside in _BRACKETED.findall(key) for one in inside.split(",")]
    indices = {*map(str.strip, subscripts), *(index for formula in formulas for index in free_indices(formula))}
    return sets.terms(indices & sets.members.keys(), formulas)


def _formulas(value: object) -> list[Formula]:
    """None for a text that cannot be read. Its fault is told when its turn comes."""
    if isinstance(value, str):
        with suppress(InputError):
            return [Parser().formula(value)]
        with suppress(InputError):
            left, right, _ = Parser().equation(value)
            return [left, right]
    return []
