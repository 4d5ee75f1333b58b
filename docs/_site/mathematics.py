"""Formulas become MathML when the site is built. Browsers draw that themselves, with no script and no network."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)


def mathml(node: nodes.Element, display: str) -> str:
    # The converter knows `aligned`, which GitHub needs, only as `align*`.
    latex = node.astext().replace("{aligned}", "{align*}")
    markup: str = convert(latex, display=display)
    for command in re.findall(r"\\[A-Za-z]+", markup):
        logger.warning("the site cannot draw %s in a formula", command, location=node)
    return markup


def visit_inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(mathml(node, "inline"))
    raise nodes.SkipNode


def visit_block(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(f'<div class="formula">{mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (visit_inline, None), (visit_block, None))
    return {"parallel_read_safe": True}
