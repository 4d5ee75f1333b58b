"""What the site is made from. `.ci/run` builds the site itself, and fails on any warning."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

import sfc_ledger as sfc
from sfc_ledger._model.file_keys import ESTIMATE_KEYS, KEYS, SHOCK_KEYS, TABLES

DOCS = Path(__file__).parents[1] / "docs"


def test_the_table_of_contents_lists_every_page_once(monkeypatch):
    monkeypatch.syspath_prepend(DOCS)
    from _site.contents import sections

    sections_of_index = sections((DOCS / "index.md").read_text(encoding="utf-8"))
    listed = [file for pages in sections_of_index.values() for _, file in pages]
    files = [*DOCS.rglob("*.md"), *DOCS.glob("*.ipynb")]
    pages = {file.relative_to(DOCS).as_posix() for file in files} - {"index.md"}
    missing = sorted(pages - set(listed))
    assert not missing, f"Add a line such as '- [Title]({missing[0]}): what it is for.' to a list in docs/index.md."
    assert sorted(listed) == sorted(pages)


def test_a_site_needs_no_network_and_reports_what_it_cannot_show(tmp_path):
    (tmp_path / "index.md").write_text("# Manual\n\n## Tutorials\n\n- [Sums](sums.md): how to add.\n")
    (tmp_path / "sums.md").write_text("# Sums\n\nFor $5 or $6 you get $\\alpha_1$, but not $\\nosuchsign$.\n")
    (tmp_path / "stray.md").write_text("# Stray\n")
    command = [sys.executable, "-m", "sphinx", "-W", "-q", "-c", DOCS, tmp_path, tmp_path / "site"]
    build = subprocess.run(command, capture_output=True, text=True, timeout=300)

    assert build.returncode == 1
    warnings = [line for line in build.stderr.splitlines() if "WARNING" in line]
    assert len(warnings) == 2
    assert "stray.md" in warnings[0]
    assert r"cannot draw \nosuchsign" in warnings[1]
    page = (tmp_path / "site" / "sums.html").read_text(encoding="utf-8")
    assert "For $5 or $6 you get <math" in page
    assert not re.findall(r"<(?:script|link|img)[^>]*https?://", page)


def results(notebook):
    """The text of each cell's results, and whether they have a table and a picture."""
    shown = [output.get("data", output) for cell in notebook.cells for output in cell.get("outputs", [])]
    return [(one.get("text/plain"), "text/html" in one, "image/png" in one) for one in shown if "text/plain" in one]


def test_the_notebook_runs_and_gives_the_results_that_are_saved_in_it(tmp_path):
    notebook = nbformat.read(DOCS / "first-model.ipynb", as_version=4)
    saved = results(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    assert results(notebook) == saved
    assert any(has_table for _, has_table, _ in saved)
    assert any(has_picture for _, _, has_picture in saved)


def test_the_example_of_each_key_of_a_model_file_has_that_key():
    for name, key in KEYS.items():
        example = tomllib.loads(key.example)
        assert list(example) == [name]
        assert isinstance(example[name], dict) == (name in TABLES)
    for name, key in ESTIMATE_KEYS.items():
        assert list(tomllib.loads(key.example)) == [name]
    for name, key in SHOCK_KEYS.items():
        (shock,) = tomllib.loads(key.example).values()
        assert name in shock


def test_a_misspelt_key_of_a_shock_gets_the_nearest_one():
    model = {"equations": "Y = G", "parameters": {"G": 1}, "scenarios": {"more": {"G": {"from": 1, "vlaue": 2}}}}
    with pytest.raises(sfc.InputError, match=r'the key "vlaue" is unknown\. Did you mean "value"'):
        sfc.solve(model)
