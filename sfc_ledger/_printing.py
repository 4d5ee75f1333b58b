"""Text that `print` can write, also where standard output is not Unicode, as in a pipe on Windows."""

import re
import sys

_PLAIN = {"Σ": "Sum", "−": "-", "…": "...", "×": "x"}


def printable(text: str) -> str:
    """A letter that standard output lacks becomes a plain word for it, or else an escape such as \\u015a."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for sign, plain in _PLAIN.items():
        if not sign.encode(encoding, "ignore"):
            text = re.sub(rf"\b{sign}\b" if sign.isalpha() else sign, plain, text)
    return text.encode(encoding, "backslashreplace").decode(encoding)
