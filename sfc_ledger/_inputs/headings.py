"""Matching the names that a program wants to the headings that a person typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence

from .._errors import InputError, suggest
from .bad_rows import quoted
from .csv_text import tidy

CaseMatters = bool | Collection[str]  # for all names, for none, or for these


class MissingColumnsError(InputError):
    """A table has `headings`, but none for the names `missing`. No name has taken the `spare` ones."""

    def __init__(
        self, message: str, place: str, headings: Sequence[str], missing: Sequence[str], spare: Sequence[str]
    ) -> None:
        super().__init__(message)
        self.place, self.headings, self.missing, self.spare = place, headings, missing, spare


def fold(name: str) -> str:
    """A name without its letter case, spaces, underscores, dots and hyphens."""
    return re.sub(r"[\s_.#-]", "", tidy(name)).casefold()


def match_headings(
    headings: Sequence[str], names: Collection[str], *, case_matters: CaseMatters = False
) -> dict[str, list[int]]:
    """For each name that is there, the positions of the headings that fit it.

    Where `case_matters`, as among a model's variables `Y` and `y`, a heading that is spelled exactly wins, and another
    spelling is taken only if no other name could be meant.
    """
    exact, folded = defaultdict(list), defaultdict(list)
    for position, heading in enumerate(headings):
        if spelling := tidy(heading).strip():
            exact[spelling].append(position)
            folded[fold(spelling)].append(position)
    rivals = Counter(fold(name) for name in names)
    found = {}
    for name in names:
        loose = folded[fold(name)] if rivals[fold(name)] == 1 else []
        strict = case_matters if isinstance(case_matters, bool) else name in case_matters
        found[name] = (exact[name] or loose) if strict else (loose or exact[name])
    return {name: positions for name, positions in found.items() if positions}


def locate_twins(
    place: str, headings: Sequence[str], names: Collection[str], optional: Collection[str], *, case_matters: CaseMatters
) -> dict[str, list[int]]:
    """The positions of the columns of each name, or an error for the names that are missing."""
    found = match_headings(headings, names, case_matters=case_matters)
    taken = {position for positions in found.values() for position in positions}
    spare = [heading for position, heading in enumerate(headings) if position not in taken and heading.strip()]
    if missing := [name for name in names if name not in found and name not in optional]:
        faults = [f"there is no column {quoted(name)}.{offer(name, spare)}" for name in missing[:20]]
        message = f"{place}: " + "\n  ".join([*faults, f"The columns are {quoted(', '.join(headings), 300)}."])
        raise MissingColumnsError(message, place, headings, missing, spare)
    return found


def locate_columns(
    place: str,
    headings: Sequence[str],
    names: Collection[str],
    optional: Collection[str],
    *,
    case_matters: bool,
    equal: Callable[[int, int], bool] = lambda first, second: False,
) -> dict[str, int]:
    """The position of each column. Two of one name are an error, unless `equal` says so of their positions."""
    found = locate_twins(place, headings, names, optional, case_matters=case_matters)
    for name, (first, *others) in found.items():
        for other in others:
            if not equal(first, other):
                raise InputError(f"{place}: {unequal_twins(name, first, other)}")
    return {name: positions[0] for name, positions in found.items()}


def unequal_twins(name: str, first: int, second: int, difference: str = "") -> str:
    return (
        f"columns {first + 1} and {second + 1} are both called {quoted(name)}, but they differ{difference}. "
        "Rename or delete one."
    )


def offer(name: str, spare: Sequence[str]) -> str:
    """A further sentence that offers a heading like the name, if there is one."""
    words = suggest(name, [heading[:60] for heading in spare[:2000]])
    return f" {words}" if words.startswith("Did") else ""
