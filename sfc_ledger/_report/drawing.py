"""A plot as a Vega-Lite specification, which the page and the saved images share.

Series and categories go in by number, and their names only as values, so no name is ever read as a field or a formula.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from .._database.run_dates import RunDates
from .._run.figure import Figure
from .dates import date_ticks, is_by_period
from .look import (
    BASELINE_STYLE,
    FONT,
    INK,
    MUTED,
    RULE,
    SAVED_WIDTH,
    TITLE,
    Spec,
    band_colour,
    fill_colour,
    label,
    line_style,
    printable,
)
from .look import short_number as short
from .plots import Plot

MOST_BARS = 60  # more are drawn without gaps, as steps
MOST_DOTS = 12  # a line of no more points shows them
MOST_LINES = 14  # of one run, shown at first

_TEXT = {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "titleColor": MUTED}
_CONFIG: Spec = {
    "font": FONT,
    "aria": False,
    "view": {"stroke": None},
    "title": TITLE,
    "axis": {**_TEXT, "labelColor": MUTED, "gridColor": RULE, "domainColor": MUTED, "tickColor": MUTED},
    "legend": {"labelFontSize": 12, "labelColor": INK, "orient": "bottom", "columns": 3, "labelLimit": 190},
}


class Stroke(NamedTuple):
    """How one series is drawn."""

    label: str
    colour: str
    dash: list[int]
    mark: Literal["line", "bar", "band", "dots"]
    is_shown: bool


class Drawing:
    def __init__(self, figure: Figure, plot: Plot, warm_up: int, dates: RunDates | None) -> None:
        self.figure, self.plot = figure, plot
        self.x = [float(x) for x in (range(len(plot.x)) if plot.has_categories else plot.x)]
        self.strokes = list(_strokes(figure, plot))
        self.dates = dates if is_by_period(plot) else None
        self._is_forecast = bool(figure.observed or figure.bands or self._has("band") or self._has("dots"))
        starts_with_the_run = plot.x_name == "period" and not plot.has_categories and self.x[0] >= 0
        self._warm_up = warm_up if starts_with_the_run and not (self._is_forecast or figure.table) else 0
        self._gap = min((after - before for before, after in pairwise(self.x)), default=1)

    @property
    def title(self) -> str:
        measure = (printable if self.figure.menu else label)(self.plot.measure)
        same = measure.casefold() in ("", label(self.figure.title).casefold())
        return printable(self.figure.title) if same else f"{printable(self.figure.title)}: {measure}"

    @property
    def x_title(self) -> str:
        return printable(self.figure.x_unit) or ("" if self.dates else label(self.plot.x_name))

    def spec(self) -> Spec:
        """Without its data, which is `points`."""
        return {
            "title": self.title,
            "width": SAVED_WIDTH,
            "height": 280,
            "padding": 8,
            "background": "white",
            "autosize": {"type": "fit-x", "contains": "padding"},
            "config": _CONFIG,
            "params": [
                {"name": "names", "value": [stroke.label for stroke in self.strokes]},
                {"name": "categories", "value": [label(str(x)) for x in self.plot.x if self.plot.has_categories]},
            ],
            "data": {"name": "points"},
            "layer": [
                *self._warm_up_shade(),
                *self._fills(),
                *self._fan(),
                *self._zero_line(),
                *self._lines(),
                *self._data(),
            ],
        }

    def points(self) -> list[Spec]:
        """The rows of the series that are shown at first. The page's script builds the same."""
        return [
            {"s": number, "x": x}
            | {
                key: float(values[position]) if position in values else None
                for key, values in (("y", series.values), ("low", series.low), ("high", series.high))
            }
            for number, series in enumerate(self.plot.series)
            if self.strokes[number].is_shown
            for x, position in zip(self.x, self.plot.x, strict=True)
        ]

    def x_of_baseline(self) -> Spec | None:
        """The x axis for the difference from the baseline, where the data reach further than that."""
        if not (self.plot.has_baseline and self._has("dots")) or self.plot.has_categories:
            return None
        x = sorted(self.plot.series[-1].values)
        return Drawing(self.figure, replace(self.plot, x=x), 0, self.dates)._x() if x else None

    def _x(self, field: str = "x") -> Spec:
        margin = 1.5 if len(self.x) == 1 else self._gap / 2 if self._has_fills or self.plot.has_categories else 0
        scale = {"domain": [self.x[0] - margin, self.x[-1] + margin], "nice": False, "zero": False}
        axis = {"title": self.x_title, "grid": False, "labelOverlap": True, "labelSeparation": 6, **self._x_ticks}
        return {"field": field, "type": "quantitative", "scale": scale, "axis": axis}

    @cached_property
    def _x_ticks(self) -> Spec:
        if self.dates:
            return date_ticks(self.dates, int(self.x[0]), int(self.x[-1]))
        if self.plot.has_categories:
            ticks = {"values": self.x[:: len(self.x) // 21 + 1], "labelExpr": "categories[datum.value]"}
            is_crowded = len(self.x) * max(len(str(name)) for name in self.plot.x) > 45
            slant = {"labelAngle": -45, "labelOverlap": False, "labelFlush": False} if is_crowded else {}
            return ticks | slant | {"labelLimit": 120}
        count = {"tickCount": {"expr": "ceil(width / 80)"}}
        if not all(x.is_integer() for x in self.x):
            return count
        return {"format": "d"} | ({"values": self.x} if len(self.x) <= MOST_DOTS else count)

    def _y(self, field: str) -> Spec:
        title = {
            "title": printable(self.figure.unit),
            "titleAngle": 0,
            "titleAlign": "left",
            "titleX": 0,
            "titleY": -10,
        }
        axis = {**title, "labelExpr": short("datum.value"), "tickCount": 6, "domain": False, "ticks": False}
        encoding = {"field": field, "type": "quantitative", "stack": None, "axis": {**axis, "labelPadding": 6}}
        if self._is_forecast:  # from zero, the gap between a level and its data would be too small to see
            in_full = f"abs(datum.value) < 1e6 ? format(datum.value, ',.9~r') : {short('datum.value', digits=6)}"
            axis = {**axis, "labelPadding": 6, "labelExpr": in_full}
            encoding |= {"scale": {"zero": False}, "axis": axis}
        return encoding

    def _by_series(self, property_name: str) -> Spec:
        """The encoding that gives each series its colour or its dash."""
        styles = [getattr(stroke, property_name) for stroke in self.strokes]
        shown = [number for number, stroke in enumerate(self.strokes) if stroke.is_shown]
        legend: Spec = {"title": None, "labelExpr": "names[datum.value]", "values": shown}
        has_shapes = any(stroke.mark != "line" for stroke in self.strokes)
        if has_shapes:
            symbols = [_symbol(stroke, is_dashed=not self._has_fills) for stroke in self.strokes]
            legend |= {"symbolType": {"expr": f"{symbols}[datum.value]"}, "symbolOpacity": 1, "symbolStrokeWidth": 0}
        else:
            legend |= {"symbolType": "stroke", "symbolSize": 500, "symbolStrokeWidth": 2, "symbolOpacity": 1}
        scale = {"domain": list(range(len(styles))), "range": styles}
        has_legend = len(styles) > 1 and not (has_shapes and property_name == "dash")
        return {"field": "s", "type": "nominal", "scale": scale, "legend": legend if has_legend else None}

    @property
    def _has_fills(self) -> bool:
        return self._has("bar")

    def _has(self, mark: str) -> bool:
        return any(stroke.mark == mark for stroke in self.strokes)

    def _only(self, mark: str) -> Spec:
        numbers = [number for number, stroke in enumerate(self.strokes) if stroke.mark == mark]
        return {"filter": f"indexof({numbers}, datum.s) >= 0"}

    def _warm_up_shade(self) -> Iterator[Spec]:
        if self._warm_up > max(self.x[0], 0):
            start, end = self._x()["scale"]["domain"]
            data = {"values": [{"x": start, "end": min(end, self._warm_up - 0.5)}]}
            shade = {"type": "rect", "color": "#f0f2f5"}
            yield {"data": data, "mark": shade, "encoding": {"x": self._x(), "x2": {"field": "end"}}}
            words = {"type": "text", "text": "warm-up", "color": MUTED, "fontSize": 10, "align": "left", "dx": 2}
            yield {"data": data, "mark": words, "encoding": {"x": self._x(), "y": {"value": 8}}}

    def _zero_line(self) -> Iterator[Spec]:
        if not self._is_forecast:
            mark = {"type": "rule", "color": MUTED, "strokeWidth": 0.7}
            yield {"data": {"values": [{"y": 0}]}, "mark": mark, "encoding": {"y": self._y("y")}}

    def _fan(self) -> Iterator[Spec]:
        if self._has("band"):
            mark = {"type": "area", "opacity": 1} if len(self.x) > 1 else {"type": "rule", "strokeWidth": 12}
            encoding = {"x": self._x(), "y": self._y("low"), "y2": {"field": "high"}}
            colour = {"color": self._by_series("colour")}
            yield {"transform": [self._only("band")], "mark": mark, "encoding": encoding | colour}

    def _data(self) -> Iterator[Spec]:
        if self._has("dots"):
            mark = {"type": "circle", "size": 22 if len(self.x) <= MOST_BARS else 8, "opacity": 1}
            encoding = {"x": self._x(), "y": self._y("y"), "color": self._by_series("colour")}
            yield {"transform": [self._only("dots")], "mark": mark, "encoding": encoding}

    def _fills(self) -> Iterator[Spec]:
        """Each series has two parts, above zero and below, so that one that changes sign covers no other."""
        if not self._has_fills:
            return
        transform: list[Spec] = [
            self._only("bar"),
            {"calculate": "max(datum.y, 0)", "as": "above"},
            {"calculate": "min(datum.y, 0)", "as": "below"},
            {"fold": ["above", "below"], "as": ["side", "part"]},
            {"stack": "part", "groupby": ["x", "side"], "sort": [{"field": "s"}], "as": ["from", "to"]},
        ]
        encoding = {"y": self._y("to"), "y2": {"field": "from"}, "color": self._by_series("colour")}
        if len(self.x) > MOST_BARS:
            mark: Spec = {"type": "area", "interpolate": "step", "opacity": 1}
            encoding |= {"x": self._x(), "detail": {"field": "side"}}
        else:
            mark, half = {"type": "rect"}, 0.4 * self._gap
            transform += [{"calculate": f"datum.x + {s * half!r}", "as": a} for s, a in ((-1, "left"), (1, "right"))]
            encoding |= {"x": self._x("left"), "x2": {"field": "right"}}
        yield {"transform": transform, "mark": mark, "encoding": encoding}

    def _lines(self) -> Iterator[Spec]:
        if not self._has("line"):
            return
        layer = {"transform": [self._only("line")]}
        encoding = {"x": self._x(), "y": self._y("y"), "color": self._by_series("colour")}
        if any(series.low and series.values for series in self.plot.series):
            band = {"y": self._y("low"), "y2": {"field": "high"}}
            mark = {"type": "area", "opacity": 0.18} if len(self.x) > 1 else {"type": "rule"}
            yield layer | {"mark": mark, "encoding": encoding | band}
        line = {"type": "line", "strokeWidth": 1.8 if len(self.x) <= MOST_BARS else 1.2, "strokeJoin": "round"}
        dash = {} if self._has_fills else {"strokeDash": self._by_series("dash")}
        yield layer | {"mark": line, "encoding": encoding | dash}
        dots = {"mark": {"type": "circle", "size": 28, "opacity": 1}, "encoding": encoding}
        if len(self.x) <= MOST_DOTS and not self._has("dots"):
            yield layer | dots
        elif self._has_lone_values:
            yield {"transform": [self._only("line"), *_ALONE]} | dots

    @property
    def _has_lone_values(self) -> bool:
        lines = (series for series, stroke in zip(self.plot.series, self.strokes, strict=True) if stroke.mark == "line")
        return any(" x " in f" {''.join('x' if x in line.values else ' ' for x in self.plot.x)} " for line in lines)


# A value between two gaps makes no line, so it needs a dot.
_ALONE: list[Spec] = [
    {
        "window": [{"op": "lag", "field": "y", "as": "before"}, {"op": "lead", "field": "y", "as": "after"}],
        "groupby": ["s"],
    },
    {"filter": "isValid(datum.y) && !isValid(datum.before) && !isValid(datum.after)"},
]


def _symbol(stroke: Stroke, is_dashed: bool) -> str:
    """A series' shape in a legend that has more than lines: one of Vega's names, or an SVG path."""
    if stroke.mark != "line":
        return "M-0.5,0A0.5,0.5,0,1,0,0.5,0A0.5,0.5,0,1,0,-0.5,0Z" if stroke.mark == "dots" else "square"
    if is_dashed and stroke.dash != [1, 0]:
        return "M-1,-0.2H-0.25V0.2H-1ZM0.25,-0.2H1V0.2H0.25Z"
    return "M-1,-0.2H1V0.2H-1Z"


def _strokes(figure: Figure, plot: Plot) -> Iterator[Stroke]:
    if plot.measure:
        yield from _strokes_of_runs(plot)
        return
    parts = [series.name for series in plot.series if series.name != figure.total]
    sizes = {series.name: max(map(abs, map(float, series.values.values())), default=0) for series in plot.series}
    largest = sorted(parts, key=lambda name: -sizes[name])[:MOST_LINES]
    order = {name: place for place, name in enumerate(sorted(parts, key=lambda name: name not in largest))}
    for name, size in sizes.items():
        if name == figure.total:
            yield Stroke(label(name), INK, [1, 0], "line", is_shown=True)
        elif figure.style == "bars":
            is_shown = size > 0 or not any(sizes.values())
            yield Stroke(label(name), fill_colour(parts.index(name)), [1, 0], "bar", is_shown=is_shown)
        else:
            yield Stroke(label(name), *line_style(order[name]), "line", is_shown=name in largest)


def _strokes_of_runs(plot: Plot) -> Iterator[Stroke]:
    bands = [place for place, series in enumerate(plot.series) if series.role == "band"]
    for place, series in enumerate(plot.series):
        name = printable(series.name)
        if series.role == "band":
            yield Stroke(name, band_colour(bands.index(place), len(bands)), [1, 0], "band", is_shown=True)
        elif series.role == "data":
            yield Stroke(name, INK, [1, 0], "dots", is_shown=True)
        else:
            style = BASELINE_STYLE if plot.has_baseline and series is plot.series[-1] else line_style(place)
            yield Stroke(name, *style, "line", is_shown=bool(series.values))
