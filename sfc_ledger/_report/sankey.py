"""Who pays whom, as a Vega specification: a ribbon from each payer, through a kind, to a payee.

Vega does the layout, so the page has only to hand it the amounts of other periods.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from .._printing import printable
from .look import FONT, INK, MUTED, SAVED_WIDTH, TITLE, Spec, fill_colour, label, short_number
from .period_matrices import Label, Matrix

MOST_NODES = 14  # in a column. The smallest beyond that are drawn as one
_COLUMNS = ("payer", "kind", "payee")
_REST = 1_000_000  # the place of that one: the last
_GAP, _RIBBONS, _NODE_WIDTH = 22, 260, 10  # pixels


class Sankey:
    def __init__(self, payments: Matrix, sectors: Sequence[str], decimals: int, currency: str | None) -> None:
        self._currency = currency
        self._totals = [0.0] * len(payments.lines)
        for cell in payments.cells:
            self._totals[cell.line] += cell.units / 10**decimals
        self._flows = payments.lines
        self._sectors = {name: place for place, name in enumerate(sectors)}
        self._payers = self._nodes(0, list(sectors))
        self._kinds = self._nodes(1, self._level_with(1, self._payers))
        self._payees = self._nodes(2, self._level_with(2, self._kinds))

    def _nodes(self, column: int, order: list[str]) -> dict[str, int]:
        """The place of each name that gets a node of its own."""
        sizes: dict[str, float] = defaultdict(float)
        for flow, total in zip(self._flows, self._totals, strict=True):
            sizes[flow[column]] += total
        kept = sorted(sizes, key=lambda name: -sizes[name])[: MOST_NODES - (len(sizes) > MOST_NODES)]
        return {name: place for place, name in enumerate(dict.fromkeys([*order, *kept])) if name in kept}

    def _level_with(self, column: int, sources: dict[str, int]) -> list[str]:
        """A column's names, in the order of their largest sources in the column before, so that few ribbons cross."""
        level = {
            flow[column]: (sources.get(flow[column - 1], _REST), self._sectors.get(flow[2], _REST), -total)
            for total, flow in sorted(zip(self._totals, self._flows, strict=True))
        }
        return sorted(level, key=lambda name: level[name])

    def ribbons(self) -> list[Spec]:
        """One for each line of the matrix of payments, without its amount."""
        return [dict(self._ends(flow)) for flow in self._flows]

    def _ends(self, flow: Label) -> Iterator[tuple[str, int | str]]:
        for column, name, nodes in zip(_COLUMNS, flow, (self._payers, self._kinds, self._payees), strict=True):
            is_own, is_kind = name in nodes, column == "kind"
            yield column, nodes.get(name, _REST)
            yield f"{column}_name", label(name) if is_own else "other kinds" if is_kind else "other sectors"
            if not is_kind:
                yield f"{column}_colour", fill_colour(self._sectors.get(name, 0)) if is_own else "#b0b6be"

    def whole_run(self) -> Spec:
        spec = sankey_spec(self._currency)
        spec["title"]["subtitle"] += ", over the whole run"
        spec["data"][0]["values"] = [
            ribbon | {"amount": total} for ribbon, total in zip(self.ribbons(), self._totals, strict=True)
        ]
        return spec


def sankey_spec(currency: str | None) -> Spec:
    """Its first data set takes the ribbons, each with an `amount`."""
    subtitle = {
        "subtitle": printable(currency or "currency units"),
        "subtitleFont": FONT,
        "subtitleColor": MUTED,
        "subtitlePadding": 6,
    }
    most_nodes = f"max({', '.join(f'length(data({column!r}))' for column in _COLUMNS)})"
    return {
        "title": {**TITLE, **subtitle, "text": "Who pays whom", "frame": "group"},
        "width": SAVED_WIDTH,
        "padding": 8,
        "background": "white",
        "autosize": {"type": "pad"},
        "signals": [
            {"name": "height", "update": f"{_RIBBONS} + {_GAP} * {most_nodes}"},
            *(
                {"name": f"{column}_gap", "update": f"(height - {_RIBBONS}) / max(1, length(data('{column}')))"}
                for column in _COLUMNS
            ),
        ],
        "data": [{"name": "ribbons", "values": [], "transform": _stacking()}, *map(_node_data, _COLUMNS)],
        "marks": [_ribbon_mark(), *(mark for column in _COLUMNS for mark in _node_marks(column))],
    }


def _stacking() -> list[Spec]:
    """Gives each ribbon its `thickness`, and in each column its `_end` among the ribbons and its node's `_rank`."""
    keys = [*_COLUMNS, *(f"{column}_name" for column in _COLUMNS), "payer_colour", "payee_colour"]
    steps: list[Spec] = [
        {"type": "aggregate", "groupby": keys, "fields": ["amount"], "ops": ["sum"], "as": ["amount"]},
        {"type": "joinaggregate", "fields": ["amount"], "ops": ["sum"], "as": ["total"]},
        {"type": "formula", "expr": f"{_RIBBONS} * datum.amount / datum.total", "as": "thickness"},
    ]
    for column in _COLUMNS:
        order = [column, *(other for other in ("kind", "payer", "payee") if other != column)]
        steps += [
            {
                "type": "window",
                "sort": {"field": order},
                "ops": ["sum"],
                "fields": ["thickness"],
                "as": [f"{column}_end"],
            },
            {"type": "window", "sort": {"field": column}, "ops": ["dense_rank"], "as": [f"{column}_rank"]},
        ]
    return steps


def _node_data(column: str) -> Spec:
    totals = {"fields": ["amount", "thickness", f"{column}_end"], "ops": ["sum", "sum", "max"]}
    keys = [f"{column}_name", f"{column}_rank", *([] if column == "kind" else [f"{column}_colour"])]
    aggregate = {"type": "aggregate", "groupby": keys, **totals, "as": ["amount", "thickness", f"{column}_end"]}
    return {"name": column, "source": "ribbons", "transform": [aggregate]}


def _top(column: str) -> str:
    return f"(datum.{column}_end - datum.thickness + {_GAP} + (datum.{column}_rank - 1) * {column}_gap)"


def _ribbon_mark() -> Spec:
    def point(share: float, column: str, drop: str) -> str:
        return f"width * {share} + ',' + ({_top(column)}{drop}) + ' '"

    def edge(shares: Sequence[float], columns: Sequence[str], drop: str) -> str:
        first, middle, last = columns
        points = [point(x, y, drop) for x, y in zip(shares, (first, first, *[middle] * 3, last, last), strict=True)]
        return " + ".join([points[0], "'C'", *points[1:]])

    shares = (0, 0.25, 0.25, 0.5, 0.75, 0.75, 1)
    upper, lower = edge(shares, _COLUMNS, ""), edge(shares[::-1], _COLUMNS[::-1], " + max(datum.thickness, 0.7)")
    path = {"signal": f"'M' + {upper} + 'L' + {lower} + 'Z'"}
    return {
        "type": "path",
        "name": "ribbon",
        "from": {"data": "ribbons"},
        "encode": {
            "update": {"path": path, "fill": {"field": "payer_colour"}, "fillOpacity": {"value": 0.42}},
            "hover": {"fillOpacity": {"value": 0.75}},
        },
    }


def _node_marks(column: str) -> list[Spec]:
    share, align = {"payer": (0, "left"), "kind": (0.5, "center"), "payee": (1, "right")}[column]
    node = {
        "x": {"signal": f"(width - {_NODE_WIDTH}) * {share}"},
        "width": {"value": _NODE_WIDTH},
        "y": {"signal": _top(column)},
        "height": {"signal": "max(datum.thickness, 1)"},
        "fill": {"value": INK} if column == "kind" else {"field": f"{column}_colour"},
    }
    words = {
        "x": {"signal": f"width * {share}"},
        "y": {"signal": f"{_top(column)} - 5"},
        "text": {"signal": f"datum.{column}_name + (width < 520 ? '' : ' · ' + ({short_number('datum.amount')}))"},
        "limit": {"signal": "width * 0.33"},
        "align": {"value": align},
        "font": {"value": FONT},
        "fontSize": {"signal": "width < 520 ? 11 : 13"},
        "fill": {"value": INK},
    }
    return [
        {"type": kind, "from": {"data": column}, "interactive": False, "encode": {"update": properties}}
        for kind, properties in (("rect", node), ("text", words))
    ]
