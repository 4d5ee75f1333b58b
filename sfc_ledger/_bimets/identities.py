"""IDENTITY>: all the identities of one variable, with their IF> conditions, made into one right side."""

from dataclasses import dataclass

from .conditions import never_together, one_always_holds
from .expressions import (
    COMPARISON,
    PRODUCT,
    SUM,
    Call,
    Chain,
    Expression,
    Lag,
    Name,
    Number,
    Prefix,
    chain,
    names_in,
)
from .parser import CHANGES, checked_name, parse, parse_equation
from .statements import Group, LineError, Statement


@dataclass(frozen=True)
class Identity:
    variable: str
    line: int
    left: Expression
    right: Expression
    condition: Expression | None


def read_identity(group: Group) -> Identity:
    variable = checked_name(group.heading.text, group.heading.line)
    equation, condition = group.required("EQ"), group.optional("IF")
    left, right = parse_equation(equation.lines, variable)
    if _without_times_one(right) == left:
        right = _at_the_data(left)
    return Identity(variable, equation.line, left, right, _read_condition(condition) if condition else None)


def right_side(identities: list[Identity]) -> Expression:
    """The last identity whose condition holds wins. Where none holds, the variable has its figure in the data."""
    for place, identity in enumerate(identities):
        _check_against_earlier(identity, identities[:place])
    conditions = [identity.condition for identity in identities if identity.condition is not None]
    if len(conditions) == len(identities) and not one_always_holds(conditions):
        right, later = _at_the_data(identities[0].left), identities
    else:  # nothing falls back on the data, so a forecast needs none
        right, later = identities[0].right, identities[1:]
    for identity in later:
        if identity.condition is None:
            right = identity.right
        else:
            right = Call("if", (identity.condition, identity.right, right))
    return right


def _read_condition(statement: Statement) -> Expression:
    condition = parse(statement.lines)
    if not (isinstance(condition, Chain | Prefix) and condition.level <= COMPARISON):
        raise LineError(statement.line, "IF> needs a comparison, such as x > 0.")
    return condition


def _check_against_earlier(identity: Identity, earlier: list[Identity]) -> None:
    if earlier and identity.left != earlier[0].left:
        raise LineError(
            identity.line,
            f"the identities of {identity.variable} must all have the same left side, "
            f"but this one differs from that of line {earlier[0].line}.",
        )
    if not earlier or not _reads_itself(identity):
        return
    for other in earlier:
        if (
            other.condition is None
            or identity.condition is None
            or not never_together(other.condition, identity.condition)
        ):
            raise LineError(
                identity.line,
                f"this identity reads {identity.variable} itself, and may hold along with that of line {other.line}. "
                f"bimets would then read that identity's result, not the final {identity.variable}. "
                "Give that result a name of its own, and read it here.",
            )


def _reads_itself(identity: Identity) -> bool:
    formulas = [identity.condition] if identity.condition else []
    if identity.right != _at_the_data(identity.left):
        formulas.append(identity.right)
    return any(identity.variable in names_in(formula, with_lags=False) for formula in formulas)


def _without_times_one(right: Expression) -> Expression:
    """`X = X*1` is how a model of bimets leaves a variable at its data."""
    if isinstance(right, Chain) and right.operators == ("*",):
        for factor, other in (right.operands, right.operands[::-1]):
            if isinstance(other, Number) and float(other.text) == 1:
                return factor
    return right


def _at_the_data(left: Expression) -> Expression:
    """What the left side comes to when its variable has its figure in the data. Its lag is still the solution's."""
    if not isinstance(left, Call):
        return Call("observed", (left,))
    variable, *periods = left.arguments
    assert isinstance(variable, Name)
    observed = Call("observed", (variable,))
    if left.function not in CHANGES:
        return Call(left.function, (observed,))
    before = Lag(variable, int(periods[0].text) if periods and isinstance(periods[0], Number) else 1)
    if left.function == "dlog":
        return chain(SUM, "-", Call("log", (observed,)), Call("log", (before,)))
    change = chain(SUM, "-", observed, before)
    return change if left.function == "d" else Chain(PRODUCT, (Number("100"), change, before), ("*", "/"))
