"""Opening a user's file, and telling how its text is encoded."""

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from .._errors import InputError

MAX_TEXT_BYTES = 4 * 2**20
UNDECODED = "\ufffd"

_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    b"PK\x03\x04": "an Excel workbook or a zip archive",
    _OLD_OFFICE: "an Excel workbook or a Word document",
    b"PAR1\x15": "a Parquet file",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}


def read_text(path: str | os.PathLike[str], *, essence: Callable[[str], str] = str) -> str:
    """The text of a file of up to 4 MiB in UTF-8, UTF-16 or UTF-32, with every line ending made a newline.

    `essence` may strip a text of its comments, keeping its lines. Bytes that cannot be decoded then do no harm there.
    """
    with open_file(path) as file:
        raw = file.read(MAX_TEXT_BYTES + 1)
    refuse_binary(path, raw)
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for this kind of file.")
    encoding = marked_encoding(raw) or "utf-8"
    text = unify_line_endings(raw.decode(encoding, errors="replace").lstrip("\ufeff").removesuffix("\x1a"))
    sound, undecoded, _ = essence(text).partition(UNDECODED)
    if undecoded:
        line = sound.count("\n") + 1
        raise InputError(
            f"{path}, line {line} is not valid in the encoding {encoding.upper()}. "
            "The file may be in a Windows code page; save it as UTF-8."
        )
    return text


def open_file(path: str | os.PathLike[str]) -> BinaryIO:
    """Open a file for reading, or say why that fails."""
    try:
        return Path(path).open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        cause = "it is a folder" if Path(path).is_dir() else error.strerror
        raise InputError(f"{path} cannot be read: {cause}.") from None


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes give away: by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def refuse_binary(path: str | os.PathLike[str], start: bytes) -> None:
    """Raise if the file is of a well-known kind that is not text."""
    if start.startswith(_OLD_OFFICE) and Path(path).suffix.lower() == ".xls":
        raise InputError(f"{path} is an Excel workbook in the old format. Save it as CSV, or series also as .xlsx.")
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            raise InputError(f"{path} is {kind}, not plain text. Save it as text in UTF-8 (a table as CSV).")


def unify_line_endings(text: str) -> str:
    """Also mends CR CR LF, which Python's csv module writes on Windows to a file opened without `newline=""`."""
    return re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text
