"""The numbers that the page's script draws and saves. Money travels as text, so that it keeps every digit."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from .drawing import Drawing
from .outline import Contents
from .period_matrices import Matrix
from .plots import Number, Position
from .sankey import sankey_spec


def page_data(contents: Contents) -> dict[str, Any]:
    cards = [contents.drawings_of(card) for card in contents.cards]
    periods = sorted({int(x) for drawings in cards for drawing in drawings if drawing.dates for x in drawing.x})
    return {
        "cards": [[_plot(drawing) for drawing in drawings] for drawings in cards],
        "dates": {period: contents.dates.label(period) for period in periods} if contents.dates else None,
        "picker": _picker(contents),
    }


def _plot(drawing: Drawing) -> dict[str, Any]:
    plot = drawing.plot

    def column(values: Mapping[Position, Number]) -> list[Any] | None:
        return [_exact(values.get(position)) for position in plot.x] if values else None

    return {
        "title": drawing.title,
        "spec": drawing.spec(),
        "xOfBaseline": drawing.x_of_baseline(),
        "xName": plot.x_name,
        "xTitle": drawing.x_title,
        "x": [_exact(position) for position in plot.x],
        "hasDates": drawing.dates is not None,
        "hasCategories": plot.has_categories,
        "series": [
            {
                "name": series.name,
                "values": column(series.values) or [None] * len(plot.x),
                "low": column(series.low),
                "high": column(series.high),
                "label": stroke.label,
                "colour": stroke.colour,
                "dash": stroke.dash,
                "mark": stroke.mark,
                "isShown": stroke.is_shown,
            }
            for series, stroke in zip(plot.series, drawing.strokes, strict=True)
        ],
    }


def _exact(value: Position | None) -> Any:
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value


def _picker(contents: Contents) -> dict[str, Any] | None:
    run = contents.single
    if not (run and run.manifest and run.matrices):
        return None
    manifest, matrices, dates = run.manifest, run.matrices, run.dates
    return {
        "periods": manifest.periods,
        "periodsPerStep": matrices.periods_per_step,
        "years": matrices.years,
        "labels": [dates.label(period) for period in range(manifest.periods)] if dates else None,
        "decimals": matrices.decimals,
        "matrices": [_matrix(matrix) for matrix in (matrices.payments, *matrices.tables)],
        "ribbons": contents.sankey.ribbons() if contents.sankey else [],
        "sankey": sankey_spec(run.reading.currency),
    }


def _matrix(matrix: Matrix) -> dict[str, Any]:
    layout = matrix.layout
    return {
        "title": layout.title,
        "sql": matrix.sql,
        "isStock": layout.is_stock,
        "hasLineTotals": layout.has_line_totals,
        "lineKeys": layout.lines,
        "lines": matrix.lines,
        "columns": matrix.columns,
        "cells": [[cell.step, cell.line, cell.column, str(cell.units)] for cell in matrix.cells],
    }
