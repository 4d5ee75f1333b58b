"""Every public name has a docstring, and the examples in them print what they say.

An example may use `sfc` and `pd` without importing them. It runs in an empty folder of its own.
"""

import ast
import doctest
import inspect
import pydoc
import re
import textwrap
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

import sfc_ledger as sfc


def public_names():
    """Those of public_api.txt, and the classes that have them as members."""
    pinned = Path(__file__).with_name("public_api.txt").read_text()
    names = set(re.findall(r"^(?:sfc_ledger|simulation)\.[\w.]+", pinned, re.MULTILINE))
    owners = {name.rpartition(".")[0] for name in names}
    return sorted(names | {owner for owner in owners if inspect.isclass(pydoc.locate(owner))})


def statements_in(definition):
    return ast.parse(textwrap.dedent(inspect.getsource(definition))).body[0]


def docstring_of(name):
    """As it is written in the source, since Python makes one up for a dataclass and inherits one for an error."""
    owner_name, _, short = name.rpartition(".")
    owner = pydoc.locate(owner_name)
    if not inspect.isclass(owner):
        value = getattr(owner, short)
        return ast.get_docstring(statements_in(value)) if inspect.isclass(value) else inspect.getdoc(value)
    if short in inspect.get_annotations(owner):
        return description_of_field(owner, short)
    return inspect.getdoc(getattr(owner, short))


def description_of_field(owner, field):
    """The string below the field, or else a word that the class's docstring explains it."""
    definition = statements_in(owner)
    for statement, following in pairwise(definition.body):
        is_field = isinstance(statement, ast.AnnAssign) and statement.target.id == field
        if is_field and isinstance(following, ast.Expr):
            return following.value.value
    return f"Explained in the docstring of {owner.__name__}." if f"`{field}`" in ast.get_docstring(definition) else None


DOCSTRINGS = {name: docstring_of(name) or "" for name in public_names()}


def test_every_public_name_has_a_docstring():
    assert [name for name, text in DOCSTRINGS.items() if len(text.split()) < 4] == []


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_a_docstrings_example_prints_what_it_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {"sfc": sfc, "pd": pd}, name, None, 0)
    report = []
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example, out=report.append)
    assert not result.failed, "".join(report)
