"""Finding the agents of a region, from the values of their attributes that a user gives."""

import math
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .._database.database import Database
from .._database.region import REST_OF_WORLD, Region
from .._database.relations import attribute_type, quote_name
from .._errors import InputError, suggest
from .._run.manifest import Manifest

Value = str | int | float | bool | None
_MOST_NAMED = 6  # values of one attribute, in a title or a message
_HOLDS = {"text": "text", "integer": "whole numbers", "float": "numbers", "boolean": "True or False"}


class Condition(NamedTuple):
    """An attribute must have one of these values."""

    attribute: str
    type: str
    values: list[Value]

    def __str__(self) -> str:
        return f"{self.attribute}={_in_words(self.values)}"

    @property
    def column(self) -> str:
        """In SQL. A NaN is a missing value, as NULL is."""
        name = quote_name(self.attribute)
        return f"nullif({name}, 'nan'::double)" if self.type == "float" else name

    @property
    def sql(self) -> str:
        """Its one parameter is `present`, so no value is ever written into a query."""
        listed = f"{self.column} in (select unnest(?))"
        return f"({listed} or {self.column} is null)" if None in self.values else listed

    @property
    def present(self) -> list[Value]:
        return [value for value in self.values if value is not None]


def find_region(database: Database, manifest: Manifest, wanted: Mapping[str, object], within: Region | None) -> Region:
    """`database` is that of the books that are asked, which are those of the region `within` if there is one."""
    if not wanted:
        raise InputError('a region is chosen by its agents\' attributes, as in region(country="DE").')
    if not manifest.periods:
        raise InputError("the books have no closed period yet, and so no agents to make a region of.")
    conditions = [_condition(manifest, attribute, given) for attribute, given in wanted.items()]
    names = [str(condition) for condition in conditions]
    name = " and ".join([within.name, *names] if within else names)
    query = f"""select agent, sector from agents
                where sector in (select sector from chart_sectors where not is_foreign)
                  and {" and ".join(condition.sql for condition in conditions)}"""
    with database.result(database.catalog.on_builtins(query), [one.present for one in conditions]) as result:
        residents = result.to_arrow_table()
    doubts = [doubt for condition in conditions if (doubt := _unused_values(database, condition))]
    if not len(residents):
        reason = " ".join(doubts) or "No agent matches, apart from any that are foreign already."
        raise InputError(f"the region {name} is empty. {reason}")
    if REST_OF_WORLD in residents["sector"].unique().to_pylist():
        raise InputError(
            f'the region {name} has agents of the sector "{REST_OF_WORLD}", which the chart does not list as foreign. '
            "A region needs that name for everyone outside it. Leave those agents out, with sector=[…]."
        )
    for doubt in doubts:
        warnings.warn(f"in the region {name}: {doubt}", stacklevel=3)
    return Region(residents.select(["agent"]), name)


def _condition(manifest: Manifest, attribute: str, given: object) -> Condition:
    held = attribute_type(manifest, attribute)
    if isinstance(given, np.ndarray):
        given = given.tolist()
    several = given if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping) else [given]
    values = list(dict.fromkeys(_value(attribute, held, one) for one in several))
    if not values:
        raise InputError(f"the region is empty, since the list for {attribute} is.")
    if held == "null" and values != [None]:
        raise InputError(f'no agent has a value of "{attribute}", so a region can match it only with None.')
    return Condition(attribute, held, values)


def _value(attribute: str, held: str, given: object) -> Value:
    """It must be of the attribute's own type: left to itself, SQL would take 1 for "01", and True for 1."""
    value = given.item() if isinstance(given, np.generic) else given
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and value is pandas.NA) or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, bool):
        if held in ("boolean", "null"):
            return value
    elif isinstance(value, str):
        if held in ("text", "null") and _is_unicode(value):
            return str(value.encode(), "utf-8")  # also of a member of a StrEnum
    elif isinstance(value, int | float):
        if held in ("float", "null") and abs(value) <= sys.float_info.max:
            return float(value)
        if held == "integer" and abs(value) < 2**63 and value == int(value):  # pandas makes floats of them beside NaN
            return int(value)
    raise InputError(f'the attribute "{attribute}" holds {_HOLDS.get(held, "no value")}; found {given!r:.60}.')


def _is_unicode(text: str) -> bool:
    return not any("\ud800" <= letter <= "\udfff" for letter in text)


def _unused_values(database: Database, condition: Condition) -> str:
    """A sentence on the values that no agent of the run has, which may be mistyped. It is empty if there are none."""
    column = condition.column
    found = database.rows(f"select distinct {column} from stored_agents where {condition.sql}", condition.present)
    used = {value for (value,) in found}
    unused = [value for value in condition.present if value not in used]
    if not unused:
        return ""
    order = "levenshtein(value, ?)" if condition.type == "text" else "abs(value::double - ?::double)"
    nearest = database.rows(
        f"select value from (select distinct {column} as value from stored_agents) where value is not null "
        f"order by {order}, value limit 20",
        unused[0],
    )
    known = [str(value) for (value,) in sorted(nearest)]
    return f"No agent has {condition.attribute}={_in_words(unused)}. {suggest(unused[0], known)}"


def _in_words(values: list[Value]) -> str:
    named = " or ".join(map(str, values[:_MOST_NAMED]))
    return named if len(values) <= _MOST_NAMED else f"{named} or {len(values) - _MOST_NAMED:,} more"
