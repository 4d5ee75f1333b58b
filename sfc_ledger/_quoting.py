"""Commands that are printed for the user to paste into a shell."""

import re
import shlex
import sys


def command_line(*words: object) -> str:
    """The words as one command, each quoted where this system's shell needs it."""
    quote = _quoted_for_windows if sys.platform == "win32" else shlex.quote
    return " ".join(quote(str(word)) for word in words)


def _quoted_for_windows(word: str) -> str:
    """Double quotes, since cmd knows no others. Backslashes before a quote are doubled, as the C runtime expects."""
    if re.fullmatch(r"[\w.:/\\=+-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
