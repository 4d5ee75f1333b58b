"""Making a stored view mean on PostgreSQL what it means on DuckDB, to which the case of a name is nothing.

PostgreSQL reads a bare Y as y, which is not the column "Y". Where that could matter, the view is given a world in which
every name is in lower case, and its own columns get their capitals back afterwards. What comes of it is vetted like
any other view.
"""

import re
import string
from collections.abc import Callable

from .._database.relations import quote_name
from .._run.schemas import with_stand_ins
from .postgres_schema import Schema

_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)  # neither database folds other letters
_TOKEN = re.compile(
    r"""--[^\n]* | /\*.*?\*/ | [eE]'(?:[^'\\]|\\.|'')*' | '[^']*' | (?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)
    | "(?P<quoted>(?:[^"]|"")+)" | (?P<bare>[^\W\d][\w$]*) | ;""",
    re.VERBOSE | re.DOTALL,
)


def create_view_ignoring_case(schema: Schema, name: str, sql: str, columns_of: Callable[[str], list[str]]) -> None:
    """`columns_of` gives a view's columns as DuckDB spells them."""
    words = _names_in(sql)
    sources = schema.columns_of({_lower(word) for word in words})
    spellings = words.union(sources, *sources.values())
    if len(spellings) == len(set(map(_lower, spellings))):
        schema.create_view(name, sql)
        return
    stand_ins = {
        source: f"select {', '.join(map(_in_lower_case, own))} from {schema.place(source)}"
        for source, own in sources.items()
        if own != list(map(_lower, own))
    }
    schema.create_view(name, with_stand_ins(_TOKEN.sub(_folded, sql), stand_ins))
    created = schema.columns_of([name])[name]
    for column in columns_of(name):
        if column not in created and _lower(column) in created:
            schema.run(f"alter view {schema.place(name)} rename {quote_name(_lower(column))} to {quote_name(column)}")


def _names_in(sql: str) -> set[str]:
    """As PostgreSQL would read them."""
    tokens = [token for token in _TOKEN.finditer(sql) if token["bare"] or token["quoted"]]
    return {_lower(token["bare"]) if token["bare"] else token["quoted"].replace('""', '"') for token in tokens}


def _folded(token: re.Match[str]) -> str:
    """The closing semicolon goes too, since the text may become a subquery."""
    return _lower(token[0]) if token["quoted"] else "" if token[0] == ";" else token[0]


def _in_lower_case(column: str) -> str:
    return f"{quote_name(column)} as {quote_name(_lower(column))}"


def _lower(name: str) -> str:
    return name.translate(_LOWER)
