import pytest

from sfc_ledger._bimets.translation import translate


@pytest.fixture
def translated(tmp_path):
    """Translates the lines that stand between MODEL and END. The first of them is line 2."""

    def translate_lines(*lines):
        path = tmp_path / "model.mdl"
        path.write_text("\n".join(["MODEL", *lines, "END", ""]), encoding="utf-8")
        return translate(path)

    return translate_lines
