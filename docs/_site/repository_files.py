"""A link to a file or a folder outside docs/, such as an example, leads to a page that shows its text.

A notebook's page also gets a link that downloads the notebook.
"""

import posixpath
from collections.abc import Iterator
from html import escape
from pathlib import Path

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, find_lexer_class_for_filename
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

DOCS = Path(__file__).resolve().parents[1]
REPOSITORY = DOCS.parent


def page_for(path: str) -> str:
    return f"source/{path}"


def redirect_links(app: Sphinx, document: nodes.document) -> None:
    page = app.env.docname
    linked = app.env.metadata[page]["repository_files"] = []
    for link in [*document.findall(addnodes.download_reference), *document.findall(addnodes.pending_xref)]:
        target = (DOCS / posixpath.dirname(page) / link["reftarget"]).resolve()
        if target.exists() and target.is_relative_to(REPOSITORY) and not target.is_relative_to(DOCS):
            path = target.relative_to(REPOSITORY).as_posix()
            linked.append(path)
            address = relative_uri(f"{page}.html", f"{page_for(path)}.html")
            link.replace_self(nodes.reference("", "", *link.children, refuri=address, internal=True))


def offer_notebook(app: Sphinx, document: nodes.document) -> None:
    file = app.env.doc2path(app.env.docname)
    if file.suffix == ".ipynb":
        link = addnodes.download_reference("", "", nodes.Text("Download this notebook"), reftarget=file.name)
        title = next(document.findall(nodes.title))
        title.parent.insert(title.parent.index(title) + 1, nodes.paragraph("", "", link))


def shown(file: Path) -> str:
    lexer = find_lexer_class_for_filename(file.name) or TextLexer
    code = highlight(file.read_text(encoding="utf-8"), lexer(), HtmlFormatter())
    return f'<div class="highlight-source">{code}</div>'


def pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    for path in {path for facts in app.env.metadata.values() for path in facts.get("repository_files", [])}:
        target = REPOSITORY / path
        if target.is_dir():
            files = sorted(file for file in target.rglob("*.*") if "__pycache__" not in file.parts)
            text = "".join(f"<h2>{escape(file.relative_to(target).as_posix())}</h2>{shown(file)}" for file in files)
        else:
            text = shown(target)
        yield page_for(path), {"title": escape(path), "body": f"<h1>{escape(path)}</h1>{text}"}, "page.html"


def setup(app: Sphinx) -> dict[str, bool]:
    before_downloads_are_collected = 400
    app.connect("doctree-read", redirect_links, before_downloads_are_collected)
    app.connect("doctree-read", offer_notebook, before_downloads_are_collected)
    app.connect("html-collect-pages", pages)
    return {"parallel_read_safe": True}
