"""HTML for a notebook. Whatever a user wrote stays text: it is escaped, and MathJax is told to leave it alone."""

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def output(*parts: str) -> str:
    """The parts come from the other functions here. Without the classes, text between two $ would become a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def heading(text: str) -> str:
    return f'<p style="text-align: left"><b>{escape(text)}</b></p>'


def paragraph(text: str) -> str:
    return f'<p style="text-align: left; white-space: pre-wrap">{escape(text)}</p>'


def table(cells: "pd.DataFrame", max_rows: int | None = None) -> str:
    """`cells` hold text, as it is to be shown."""
    markup = cells.to_html(max_rows=max_rows, justify="right", border=0)
    return f'<div style="text-align: right; overflow-x: auto">{markup}</div>'
