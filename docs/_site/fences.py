"""Blocks of code. One that begins like ```toml title="chart.toml" gets the file's name as its caption."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

_FENCE_WITH_TITLE = re.compile(r'^```(\w+) title="(.+?)"\n', re.MULTILINE)


def add_captions(_app: Sphinx, _page: str, source: list[str]) -> None:
    source[0] = _FENCE_WITH_TITLE.sub(r'```{code-block} \1\n:caption: "`\2`"\n\n', source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_captions)
    return {"parallel_read_safe": True}
