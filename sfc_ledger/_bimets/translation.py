"""From a model file of bimets to the equations and the tables [estimate.NAME] of our own model file."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import InputError
from .._inputs.text_file import read_text
from .behaviorals import Behavioral, read_behavioral
from .expressions import Call, Expression, Name, names_in, written
from .identities import Identity, read_identity, right_side
from .statements import BEHAVIORAL, Group, LineError, Outline, begins_with_model, outline, without_comments
from .toml_text import Comments, model_as_toml

# `period` counts the periods in our language. A column may be in another case, so `Period` still finds its data.
_RENAMED_VARIABLES = {"period": "Period"}


@dataclass(frozen=True)
class Translation:
    equations: list[tuple[int, str]]  # the line of the first EQ> of each variable, and its equation in our language
    estimate: dict[str, dict[str, object]]
    comments: Comments

    def toml(self) -> str:
        """The TOML file that means the same. Keys such as `start` and `data` may be put in front of it."""
        return model_as_toml(self.equations, self.estimate, self.comments)


def is_bimets(path: str | os.PathLike[str]) -> bool:
    """Whether the file's first word, comments aside, is MODEL. A file that cannot be read is left to other readers."""
    if not Path(path).is_file():  # a pipe can be read only once
        return False
    try:
        return begins_with_model(read_text(path, essence=lambda text: ""))
    except InputError:
        return False


def translate(path: str | os.PathLike[str]) -> Translation:
    text = read_text(path, essence=without_comments)
    try:
        return _translated(outline(text))
    except LineError as error:
        raise InputError(f"{path}, line {error.line}: {error}") from None


@dataclass
class _Definition:
    """All that the file says about one variable: a behavioral equation, or one or more identities."""

    line: int
    left: Expression
    behavioral: Behavioral | None = None
    identities: list[Identity] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def _translated(model: Outline) -> Translation:
    definitions = _definitions(model.groups)
    rights = {
        variable: definition.behavioral.right if definition.behavioral else right_side(definition.identities)
        for variable, definition in definitions.items()
    }
    uses = _count_uses(definitions, rights)
    translation = Translation([], {}, Comments(model.opening_comments, {}, model.closing_comments))
    for variable, definition in definitions.items():
        renamed = dict(_RENAMED_VARIABLES)
        if behavioral := definition.behavioral:
            renamed |= _coefficient_names(behavioral, uses)
            translation.estimate[_our_name(variable)] = _estimate_table(behavioral, renamed)
        equation = f"{written(definition.left, renamed)} = {written(rights[variable], renamed)}"
        if isinstance(definition.left, Call) and definition.left.function == "exp":
            equation = f"{written(Name(variable), renamed)}: {equation}"
        translation.equations.append((definition.line, equation))
        translation.comments.by_line[definition.line] = definition.comments
    return translation


def _definitions(groups: list[Group]) -> dict[str, _Definition]:
    definitions: dict[str, _Definition] = {}
    for group in groups:
        equation = read_behavioral(group) if group.heading.keyword == BEHAVIORAL else read_identity(group)
        earlier = definitions.get(equation.variable)
        if earlier and (earlier.behavioral or isinstance(equation, Behavioral)):
            raise LineError(
                group.heading.line,
                f"{equation.variable} has an equation already, at line {earlier.line}. Only identities may be several.",
            )
        definition = definitions.setdefault(equation.variable, _Definition(equation.line, equation.left))
        definition.comments += group.comments
        if isinstance(equation, Behavioral):
            definition.behavioral = equation
        else:
            definition.identities.append(equation)
    return definitions


def _count_uses(definitions: Mapping[str, _Definition], rights: Mapping[str, Expression]) -> Counter[str]:
    """How many things each name stands for: a variable, and a coefficient in each equation that has it."""
    first_read_at: dict[str, int] = {}
    coefficients: list[str] = []
    for variable, definition in definitions.items():
        if definition.behavioral:
            coefficients += definition.behavioral.regressors
            variables = definition.behavioral.variables
        else:
            variables = {variable, *names_in(rights[variable])}
        for name in variables:
            first_read_at.setdefault(name, definition.line)
    for theirs, ours in _RENAMED_VARIABLES.items():
        if theirs in first_read_at and ours in first_read_at:
            raise LineError(
                first_read_at[theirs],
                f"{theirs} counts the periods here, and {ours}, which would stand in for it, is taken. Rename one.",
            )
    return Counter([*coefficients, *map(_our_name, first_read_at), *_RENAMED_VARIABLES])


def _our_name(variable: str) -> str:
    return _RENAMED_VARIABLES.get(variable, variable)


def _coefficient_names(behavioral: Behavioral, uses: Counter[str]) -> dict[str, str]:
    """A coefficient whose name stands for something else too is called after its equation, as in `cn.a1`."""
    prefix = f"{_our_name(behavioral.variable)}."
    rhos = [f"rho{lag}" for lag in range(1, behavioral.ar + 1)]
    names = {}
    for coefficient in behavioral.regressors:
        is_shared = uses[coefficient] > 1
        if is_shared and coefficient in rhos:
            raise LineError(
                behavioral.line,
                f"{prefix}{coefficient} would name both a coefficient and a term of ERROR>. Rename {coefficient}.",
            )
        for name in behavioral.lags_of(coefficient):
            names[name] = prefix + name if is_shared else name
    return names


def _estimate_table(behavioral: Behavioral, renamed: Mapping[str, str]) -> dict[str, object]:
    table: dict[str, object] = {"coefficients": [renamed[name] for name in behavioral.coefficients]}
    if behavioral.span:
        table["from"], table["to"] = behavioral.span
    if behavioral.restrictions:
        table["restrictions"] = [
            f"{written(left, renamed)} = {written(right, renamed)}" for left, right in behavioral.restrictions
        ]
    if behavioral.instruments:
        table["instruments"] = [written(instrument, renamed) for instrument in behavioral.instruments]
    if behavioral.ar:
        table["ar"] = behavioral.ar
    return table
