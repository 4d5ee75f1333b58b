import pytest

import sfc_ledger as sfc

TEXT = 'name = "Société [[[ # \\" x"\n[table]\nrates = [0.1, 0.2]\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_unicode_encoding_and_line_ending_opens(tmp_path, encoding, ending):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert sfc.read_toml(tmp_path / "a.toml") == {"name": 'Société [[[ # " x', "table": {"rates": [0.1, 0.2]}}


def test_a_code_page_does_no_harm_in_a_comment(tmp_path):
    (tmp_path / "a.toml").write_bytes("a = 1  # Größe\n".encode("cp1252"))
    assert sfc.read_toml(tmp_path / "a.toml") == {"a": 1}


def test_brackets_and_dots_in_text_are_not_nesting(tmp_path):
    (tmp_path / "a.toml").write_text(f"a = '{'[.' * 99}'  # {'{' * 99}\nb = [{'0.5, ' * 99}]\n")
    assert sfc.read_toml(tmp_path / "a.toml") == {"a": "[." * 99, "b": [0.5] * 99}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('a = 1\nb = "# é"'.encode("cp1252"), "line 2.*save it as UTF-8"),
        ("a = “x”".encode(), "straight quotes"),
        (b"\n", "is empty"),
        (b"a = 0,5", "decimal point"),
        (b"a = True", "lower case"),
        (b'Net worth = "V"', "spaces or accents"),
        (b"a = total", 'text in "quotes"'),
        (b"a = " + b"[" * 100_000, "limit of 32"),
        (b"a." * 100_000 + b"a = 1", "limit of 32"),
        (b"a = " + b"9" * 10_000, "too many digits"),
        (b"#" * (4 * 2**20 + 1), "limit of 4 MiB"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(sfc.InputError, match=message):
        sfc.read_toml(tmp_path / "a.toml")
