"""The site's table of contents, from the lists of pages in index.md."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_LISTED_PAGE = re.compile(r"^- \[(.+?)\]\(([\w/-]+\.(?:md|ipynb))\)", re.MULTILINE)


def sections(index: str) -> dict[str, list[tuple[str, str]]]:
    """Under each heading of index.md, the title and the file of each page that begins a line of a list."""
    _, *parts = re.split(r"^##+ (.*)\n", index, flags=re.MULTILINE)
    listed = {heading: _LISTED_PAGE.findall(text) for heading, text in zip(parts[::2], parts[1::2], strict=True)}
    return {heading: pages for heading, pages in listed.items() if pages}


def add_contents(_app: "Sphinx", page: str, source: list[str]) -> None:
    if page != "index":
        return
    trees = ""
    for heading, pages in sections(source[0]).items():
        entries = "".join(f"{title} <{file}>\n" for title, file in pages)
        trees += f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}```\n"
    title, _, rest = source[0].partition("\n")
    source[0] = f"{title}\n{trees}{rest}"


def setup(app: "Sphinx") -> dict[str, bool]:
    app.connect("source-read", add_contents)
    return {"parallel_read_safe": True}
