"""A CSV file as a stream of text: decoded, tidied, and cut into blocks of whole lines."""

import codecs
import io
import os
import unicodedata
from collections.abc import Generator
from pathlib import Path

from .._errors import InputError
from .text_file import marked_encoding, open_file, refuse_binary

MAX_LINE = 4_000_000  # characters
BLOCK = MAX_LINE  # no larger, so that a line beyond the limit always crosses the end of a block
ENCODING_HINT = (
    "Name the file's code page with --encoding (cp1252 for Western Europe and the Americas, cp1250 for Central Europe, "
    'cp1251 for Cyrillic), or save it as "CSV UTF-8". If the rest of the file is in UTF-8, type this text again.'
)

_INVISIBLE = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\ufeff": ""}


class CsvText:
    """Bytes that cannot be decoded become `UNDECODED`: they matter only in a cell that is used."""

    def __init__(self, path: str | os.PathLike[str], code_page: str | None) -> None:
        if Path(path).is_fifo() or Path(path).is_char_device():
            raise InputError(f"{path} is a pipe or a device, and a table is read more than once. Save it to a file.")
        with open_file(path) as file:
            start = file.read(400)
        refuse_binary(path, start)
        self.path = path
        self.encoding = marked_encoding(start) or (code_page if code_page and not _is_utf8(path) else "utf-8")

    def blocks(self) -> Generator[tuple[str, int]]:
        """Each block ends with a newline, and comes with the number of bytes read so far."""
        line = 1
        with open_file(self.path) as file, io.TextIOWrapper(file, self.encoding, errors="replace") as text:
            while block := text.read(BLOCK):
                block += text.readline(MAX_LINE + 1)
                self._refuse_garbage(block, line)
                block = tidy(block).removesuffix("\x1a")  # the end-of-file mark of DOS
                yield block if block.endswith("\n") else block + "\n", file.tell()
                line += block.count("\n")

    def _refuse_garbage(self, block: str, first_line: int) -> None:
        if (position := block.find("\0")) >= 0:
            line = first_line + block.count("\n", 0, position)
            raise InputError(f"{self.path}, line {line} holds a NUL byte: the file is damaged, or is not text.")
        position = block.rfind("\n", 0, len(block) - 1) + 1
        if len(block) - position > MAX_LINE + block.endswith("\n"):
            line = first_line + block.count("\n", 0, position)
            raise InputError(f"{self.path}, line {line} is longer than the limit of {MAX_LINE:,} characters.")


def tidy(text: str) -> str:
    """Give text that looks the same one spelling: accents composed, and no special spaces."""
    if text.isascii():
        return text
    for character, replacement in _INVISIBLE.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def _is_utf8(path: str | os.PathLike[str]) -> bool:
    """One --encoding serves all the files of a command, and must not garble those that are in UTF-8."""
    with open_file(path) as file:
        pieces = codecs.iterdecode(iter(lambda: file.read(BLOCK), b""), "utf-8")
        try:
            return sum(not piece.isascii() for piece in pieces) > 0
        except UnicodeDecodeError:
            return False
