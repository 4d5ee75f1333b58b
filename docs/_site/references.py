"""The pages in reference/. Each ends with a comment such as `<!-- generated: views -->`, which is filled in here."""

import re
from collections.abc import Callable, Iterable

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from .command_reference import command_reference
from .model_file_reference import model_file_reference
from .python_reference import python_reference
from .view_reference import view_reference

# Each gives the paragraphs of its page, in Markdown.
WRITERS: dict[str, Callable[[], Iterable[str]]] = {
    "commands": command_reference,
    "model-file": model_file_reference,
    "python": python_reference,
    "views": view_reference,
}


def fill_in(_app: Sphinx, _page: str, source: list[str]) -> None:
    comment = re.compile(r"^<!-- generated: (.+) -->$", re.MULTILINE)
    source[0] = comment.sub(lambda found: "\n\n".join(WRITERS[found[1]]()), source[0])


def always_outdated(_app: Sphinx, environment: BuildEnvironment, *_: object) -> list[str]:
    """Sphinx cannot see that the code behind these pages has changed."""
    return [page for page in environment.found_docs if page.startswith("reference/")]


def tidy_signature(
    _app: Sphinx, _what: str, _name: str, _value: object, _options: object, signature: str | None, returns: str | None
) -> tuple[str | None, str | None]:
    """`Chart` accepts a path only in order to explain that it takes none."""
    return signature and signature.replace("(*path, ", "(*, "), returns


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", fill_in)
    app.connect("env-get-outdated", always_outdated)
    app.connect("autodoc-process-signature", tidy_signature)
    return {"parallel_read_safe": True}
