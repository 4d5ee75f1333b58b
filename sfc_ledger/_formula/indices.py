"""Writing an indexed formula out for given members of its sets: `X[i]` becomes the variable `X[farming]`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod

from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .tree import Formula, observed, observed_variable, total, variable

MAX_EXPANDED = 3_000_000  # the nodes that all of a file's indexed formulas may come to

Binding = Mapping[str, str]  # the member that each index stands for

_INDEX_IN_NAME = re.compile(r"\{\s*(\w+)\s*\}")


def member_name(name: str, members: Iterable[str]) -> str:
    if underlying := observed_variable(name):
        return observed(member_name(underlying, members))
    return f"{name}[{','.join(members)}]"


def family_of(name: str) -> str:
    """The X of `X[farming]`."""
    return name.partition("[")[0]


@dataclass
class Sets:
    """The `members` of each index. An `InputError` from here ends a sentence that begins with the formula."""

    members: dict[str, list[str]] = field(default_factory=dict)
    matrix_entries: set[str] = field(default_factory=set)  # the names so far that have two subscripts or more
    _expanded: int = 0

    def bindings(self, indices: Iterable[str], formulas: Iterable[Formula] = ()) -> Iterator[Binding]:
        """Every combination of these indices' members. It refuses at once if the `formulas` would come to too much."""
        indices = list(indices)
        for index in indices:
            self.require_index(index)
            if indices.count(index) > 1:
                raise InputError(f"binds the index {quoted(index)} twice.")
        choices = [self.members[index] for index in indices]
        if self.members:
            self._expanded += prod(map(len, choices)) * max(1, sum(map(self._size, formulas)))
        if self._expanded > MAX_EXPANDED:
            raise InputError(
                f"takes the model past the limit of {MAX_EXPANDED:,} terms, once its sets are written out."
            )
        return (dict(zip(indices, members, strict=True)) for members in product(*choices))

    def each(self, formula: Formula) -> Formula:
        """A formula that has no index but those of its own sums."""
        return self.bind(formula, next(self.bindings((), [formula])))

    def bind(self, formula: Formula, binding: Binding) -> Formula:
        action = formula.action
        if action == "indexed":
            members = [self._member(subscript, binding) for subscript in formula.parts]
            name = member_name(formula.name, members)
            if len(members) > 1:
                self.matrix_entries.add(name)
            return variable(name, formula.lag)
        if action == "sum over":
            index = formula.name
            self.require_index(index)
            if index in binding:
                raise InputError(f"binds the index {quoted(index)} twice. Sum over a second index, such as j.")
            return total([self.bind(formula.parts[0], {**binding, index: one}) for one in self.members[index]])
        if not formula.parts:
            return formula
        parts = tuple([self.bind(part, binding) for part in formula.parts])
        return Formula(action, parts) if self.members else formula

    def indices_in(self, name: str) -> list[str]:
        """The `i` of a name such as "Inputs from {i}". In a model without sets, braces are plain text."""
        return _INDEX_IN_NAME.findall(name) if self.members else []

    def filled(self, name: str, binding: Binding) -> str:
        return _INDEX_IN_NAME.sub(lambda index: binding.get(index[1], index[0]), name) if binding else name

    def require_index(self, index: str) -> None:
        if index not in self.members:
            hint = suggest(index, self.members) if self.members else "A lag is written [-1]."
            raise InputError(f"has the index {quoted(index)}, which is not in [sets]. {hint}")

    def _member(self, subscript: Formula, binding: Binding) -> str:
        name = subscript.name
        if subscript.action == "member":
            if not any(name in members for members in self.members.values()):
                known = dict.fromkeys(member for members in self.members.values() for member in members)
                raise InputError(f"names {quoted(name)}, which is a member of no set. {suggest(name, known)}")
            return name
        if name not in binding:
            self.require_index(name)
            raise InputError(f"leaves the index {quoted(name)} unbound. Sum over it, as in sum({name}, ...).")
        return binding[name]

    def _size(self, formula: Formula) -> int:
        if formula.action == "indexed":
            return 1
        repeats = len(self.members.get(formula.name, ())) if formula.action == "sum over" else 1
        return 1 + repeats * sum(map(self._size, formula.parts))


def free_indices(formula: Formula) -> list[str]:
    """The indices that no sum of the formula binds, in their order."""
    if formula.action == "index":
        return [formula.name]
    inner = dict.fromkeys(index for part in formula.parts for index in free_indices(part))
    return [index for index in inner if formula.action != "sum over" or index != formula.name]
