"""A checkout must not run what was compiled from an earlier source."""

from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from sfc_ledger._ledger import refuse_outdated_modules


def test_a_source_that_has_changed_since_it_was_compiled_is_noticed(tmp_path):
    (tmp_path / "book").mkdir()
    for name in ("posting.py", "posting.py.compiled", f"posting{EXTENSION_SUFFIXES[0]}"):
        (tmp_path / "book" / name).write_text("x = 1")
    refuse_outdated_modules(tmp_path)
    (tmp_path / "book" / "posting.py").write_text("x = 2")
    with pytest.raises(ImportError, match=r"posting\.py has changed.*hatch_build\.py"):
        refuse_outdated_modules(tmp_path)
