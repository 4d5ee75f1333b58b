"""Writing an indexed formula out for given members of its sets: `X[i]` becomes the variable `X[farming]`."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod

from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .tree import Formula, Read, observed, observed_variable, total, variable

MAX_EXPANDED = 3_000_000  # the nodes that all of a file's indexed formulas may come to

Binding = Mapping[str, str]  # the member that each index stands for

_INDEX_IN_NAME = re.compile(r"\{\s*(\w+)\s*\}")


def member_name(name: str, members: Iterable[str]) -> str:
    if underlying := observed_variable(name):
        return observed(member_name(underlying, members))
    return f"{name}[{','.join(members)}]"


def past_the_limit(terms: int) -> str:
    return f"{terms:,} terms once its sets are written out, and the limit is {MAX_EXPANDED:,}. Use smaller sets."


def for_members(binding: Binding) -> str:
    """What a message adds to a formula as it was written, such as " for i = farming"."""
    return " for " + ", ".join(f"{index} = {member}" for index, member in binding.items()) if binding else ""


def family_of(name: str) -> str:
    """The X of `X[farming]`."""
    return name.partition("[")[0]


@dataclass
class Sets:
    """The `members` of each index. An `InputError` from here ends a sentence that begins with the formula."""

    members: dict[str, list[str]] = field(default_factory=dict)
    families: set[str] = field(default_factory=set)  # the names that formulas have so far given a subscript
    matrix_entries: set[str] = field(default_factory=set)  # the names so far that have two subscripts or more
    _variables: dict[Read, dict[tuple[str, ...], Formula]] = field(default_factory=dict)  # by family, then by members

    @cached_property
    def all_members(self) -> dict[str, None]:
        """Those of every set, in their order. Ask only once all sets are known."""
        return dict.fromkeys(member for members in self.members.values() for member in members)

    def split(self, subscripts: str) -> list[str]:
        """The parts of "farming,milling". A member that has a comma of its own stays whole."""
        pieces = re.findall(r"""(?:"[^"]*"|[^,])+""", subscripts)
        parts = []
        while pieces:
            whole = (n for n in range(len(pieces), 1, -1) if ",".join(pieces[:n]).strip() in self.all_members)
            count = next(whole, 1)
            parts.append(",".join(pieces[:count]).strip())
            del pieces[:count]
        return parts

    def bindings(self, indices: Iterable[str], formulas: Iterable[Formula] = ()) -> Iterator[Binding]:
        """Every combination of these indices' members. It refuses at once if the `formulas` would come to too much."""
        indices = list(indices)
        for index in indices:
            self.require_index(index)
            if indices.count(index) > 1:
                raise InputError(f"binds the index {quoted(index)} twice.")
        if self.members and (terms := self.terms(indices, formulas)) > MAX_EXPANDED:
            raise InputError(f"comes to {past_the_limit(terms)}")
        choices = [self.members[index] for index in indices]
        return (dict(zip(indices, members, strict=True)) for members in product(*choices))

    def terms(self, indices: Iterable[str], formulas: Iterable[Formula]) -> int:
        """How many nodes the formulas come to, once they are written out for every member of these indices."""
        return prod(len(self.members[index]) for index in indices) * max(1, sum(map(self._size, formulas)))

    def each(self, formula: Formula) -> Formula:
        """A formula that has no index but those of its own sums."""
        return self.bind(formula, next(self.bindings((), [formula])))

    def bind(self, formula: Formula, binding: Binding) -> Formula:
        """The formula with members in the place of its indices, and with its sums written out."""
        if not self.members:
            self._refuse_indices(formula)
            return formula
        return self.bind_each(formula, [binding])[0]

    def bind_each(self, formula: Formula, bindings: Sequence[Binding]) -> list[Formula]:
        """As `bind`, for many bindings of the same indices. It walks the formula once for all of them."""
        if formula.action == "indexed":
            return self._variables_of(formula, bindings)
        if formula.action == "sum over":
            return [self._sum_over(formula.name, formula.parts[0], binding) for binding in bindings]
        if not formula.parts:
            return [formula] * len(bindings)
        parts = [self.bind_each(part, bindings) for part in formula.parts]
        return [Formula(formula.action, own) for own in zip(*parts, strict=True)]

    def _refuse_indices(self, formula: Formula) -> None:
        for part in formula.parts:
            self._refuse_indices(part)
        if formula.action in ("index", "member"):
            self._named_member(formula)
        elif formula.action == "sum over":
            self.require_index(formula.name)

    def _sum_over(self, index: str, term: Formula, binding: Binding) -> Formula:
        self.require_index(index)
        if index in binding:
            raise InputError(f"binds the index {quoted(index)} twice. Sum over a second index, such as j.")
        return total(self.bind_each(term, [{**binding, index: member} for member in self.members[index]]))

    def _variables_of(self, indexed: Formula, bindings: Sequence[Binding]) -> list[Formula]:
        """All formulas share one node for each member's variable, since a table's may be read thousands of times."""
        subscripts = [
            [binding[one.name] for binding in bindings]
            if one.action == "index" and one.name in bindings[0]
            else [self._named_member(one)] * len(bindings)
            for one in indexed.parts
        ]
        wanted, nodes = list(zip(*subscripts, strict=True)), self._variables.setdefault((indexed.name, indexed.lag), {})
        new = {members: member_name(indexed.name, members) for members in wanted if members not in nodes}
        nodes |= {members: variable(name, indexed.lag) for members, name in new.items()}
        self.families.add(observed_variable(indexed.name) or indexed.name)
        if len(subscripts) > 1:
            self.matrix_entries.update(new.values())
        return [nodes[members] for members in wanted]

    def indices_in(self, name: str) -> list[str]:
        """The `i` of a name such as "Inputs from {i}". In a model without sets, braces are plain text."""
        return _INDEX_IN_NAME.findall(name) if self.members else []

    def filled(self, name: str, binding: Binding) -> str:
        return _INDEX_IN_NAME.sub(lambda index: binding.get(index[1], index[0]), name) if binding else name

    def require_index(self, index: str) -> None:
        if index not in self.members:
            hint = suggest(index, self.members) if self.members else "A lag is written [-1]."
            raise InputError(f"has the index {quoted(index)}, which is not in [sets]. {hint}")

    def _named_member(self, subscript: Formula) -> str:
        """A subscript that is no bound index must be a member in quotes."""
        name = subscript.name
        if subscript.action == "index":
            if name in self.all_members and name not in self.members:
                raise InputError(f'has the member {name} as an index. In a formula, a member needs quotes: ["{name}"].')
            self.require_index(name)
            raise InputError(f"leaves the index {quoted(name)} unbound. Sum over it, as in sum({name}, ...).")
        if name not in self.all_members:
            raise InputError(f"names {quoted(name)}, which is a member of no set. {suggest(name, self.all_members)}")
        return name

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
