"""Statements as LaTeX tables. pandas' own writer needs Jinja2, and escapes too little for pdfLaTeX."""

import os
import re
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from .labels import rewritten
from .latex_letters import escaped

LONG = 40  # rows, beyond which a table runs over pages
_OWN_OPTIONS = {"caption", "label", "position", "longtable", "encoding"}


def write_table(statement: pd.DataFrame, cells: pd.DataFrame, target: Any, options: dict[str, Any]) -> str | None:
    """`cells` has the statement's figures as they print."""
    options = {"caption": escaped(statement.attrs.get("title", "")), **options}
    options.pop("escape", None)
    if options.keys() - _OWN_OPTIONS:
        frame, options = rewritten(statement, options, escaped)
        text: str | None = frame.to_latex(target, **options, escape=False)
        return text
    encoding = options.pop("encoding", None) or "utf-8"
    text = _table(rewritten(cells, {}, escaped)[0], **options)
    if target is None:
        return text
    if isinstance(target, str | os.PathLike):
        Path(target).expanduser().write_text(text, encoding)
    else:
        target.write(text)
    return None


def _table(
    cells: pd.DataFrame,
    caption: str | tuple[str, str] | None,
    label: str | None = None,
    position: str | None = None,
    longtable: bool | None = None,
) -> str:
    columns = "l" * cells.index.nlevels + "r" * cells.shape[1]
    full, short = caption if isinstance(caption, tuple) else (caption, "")
    title = [rf"\caption{f'[{short}]' * bool(short)}{{{full}}}"] * bool(full) + [rf"\label{{{label}}}"] * bool(label)
    head, body = [r"\toprule", *_head(cells), r"\midrule"], [*_body(cells), r"\bottomrule"]
    if len(cells) > LONG if longtable is None else longtable:
        first = [*title, *[r"\\"] * bool(title), *head, r"\endfirsthead", *head, r"\endhead"]
        lines = [r"% \usepackage{booktabs, longtable}", rf"\begin{{longtable}}{{{columns}}}", *first, *body]
        return "\n".join([*lines, r"\end{longtable}", ""])
    lines = [r"% \usepackage{booktabs, graphicx}", rf"\begin{{table}}[{position or 'htbp'}]", r"\centering", *title]
    lines += [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%", rf"\begin{{tabular}}{{{columns}}}"]
    return "\n".join([*lines, *head, *body, r"\end{tabular}}", r"\end{table}", ""])


def _head(cells: pd.DataFrame) -> list[str]:
    """A row for each level of the columns' labels. The upper ones span their columns."""
    lines, indent = [], cells.index.nlevels
    for level in range(cells.columns.nlevels - 1):
        spans = [(label, len(list(same))) for label, same in groupby(cells.columns.get_level_values(level))]
        spanning = [rf"\multicolumn{{{n}}}{{{'c' if n > 1 else 'r'}}}{{{label}}}" for label, n in spans]
        lines.append(_row([""] * indent + spanning))
    corner = [name or "" for name in cells.index.names]
    if cells.columns.names[-1]:
        corner[-1] = rf"{corner[-1]} / {cells.columns.names[-1]}"
    return [*lines, _row([*corner, *cells.columns.get_level_values(-1)])]


def _body(cells: pd.DataFrame) -> list[str]:
    lines: list[str] = []
    above: tuple[Any, ...] = ()
    for label, *figures in cells.itertuples(name=None):
        labels = label if isinstance(label, tuple) else (label,)
        repeated = len(labels) > 1 and labels[:1] == above[:1]
        lines += [r"\midrule"] * bool(lines and labels[0] == escaped("Σ"))
        signed = [re.sub(r"^-(?=\d)", "$-$", figure) for figure in figures]
        lines.append(_row(["" if repeated else labels[0], *labels[1:], *signed]))
        above = labels
    return lines


def _row(cells: list[Any]) -> str:
    return " & ".join(map(str, cells)) + r" \\"
