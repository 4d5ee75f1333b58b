"""The exact derivatives of a formula, as formulas."""

from collections.abc import Container, Iterator

from .tree import COMPARISONS, Formula, Read, call, internal, number, total, variable

# At a kink, as where the two arguments of max are equal, there are two slopes. This variable, 0 or 1, picks one.
KINK_SIDE = internal("side of a kink")

_ZERO, _ONE = number(0), number(1)


def gradient(formula: Formula, wanted: Container[Read]) -> dict[Read, Formula]:
    """The derivative in each of the `wanted` variables that can move the formula."""
    terms: dict[Read, list[Formula]] = {}
    for read, slope in slopes(formula, wanted):
        terms.setdefault(read, []).append(slope)
    return {read: total(parts) for read, parts in terms.items()}


def slopes(formula: Formula, wanted: Container[Read]) -> Iterator[tuple[Read, Formula]]:
    """The terms of the gradient: one for each place in which a wanted variable stands."""
    action, parts = formula.action, formula.parts
    if action == "variable":
        if (read := (formula.name, formula.lag)) in wanted:
            yield read, _ONE
    elif action == "sum":
        for part in parts:
            yield from slopes(part, wanted)
    elif action == "if":
        condition, yes, no = parts
        for read, slope in slopes(yes, wanted):
            yield read, call("if", condition, slope, _ZERO)
        for read, slope in slopes(no, wanted):
            yield read, call("if", condition, _ZERO, slope)
    elif action not in (*COMPARISONS, "sign"):
        for place, part in enumerate(parts):
            outer = None
            for read, inner in slopes(part, wanted):
                outer = outer or _outer_slope(formula, place)
                yield read, outer if inner is _ONE else outer * inner


def _outer_slope(formula: Formula, place: int) -> Formula:
    """The derivative of a node in one of its own parts."""
    parts = formula.parts
    match formula.action, place:
        case "negate", _:
            return number(-1)
        case "*", _:
            return parts[1 - place]
        case "/", 0:
            return _ONE / parts[1]
        case "/", _:
            return -(formula / parts[1])
        case "^", 0:
            return parts[1] * call("^", parts[0], parts[1] - _ONE)
        case "^", _:
            return call("if", formula, formula * call("log", parts[0]), _ZERO)
        case "exp", _:
            return formula
        case "log", _:
            return _ONE / parts[0]
        case "sqrt", _:
            return number(0.5) / formula
        case "tanh", _:
            return _ONE - formula * formula
        case "abs", _:
            return call("if", parts[0], call("sign", parts[0]), call("if", variable(KINK_SIDE), number(-1), _ONE))
    return _is_chosen(formula, place)


def _is_chosen(formula: Formula, place: int) -> Formula:
    """1 where min or max gives this part. Of equal parts that is the first, or on the kink's other side the last."""

    def differs(others: tuple[Formula, ...]) -> Formula:
        if not others:
            return _ONE
        return call("!=", formula, others[0] if len(others) == 1 else call(formula.action, *others))

    wins_tie = call("if", variable(KINK_SIDE), differs(formula.parts[place + 1 :]), differs(formula.parts[:place]))
    return call("==", formula.parts[place], formula) * wins_tie
