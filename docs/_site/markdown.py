"""Writing Markdown from text that was meant for a terminal."""

import re
import textwrap


def escaped(text: str) -> str:
    """Plain text on one line, in which only `code` is markup."""
    parts = re.split(r"(`[^`]+`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"([\\*_\[\]<>$#|&])", r"\\\1", part) for part in parts[::2]]
    return "".join(parts)


def fenced(code: str, language: str = "text") -> str:
    return f"```{language}\n{code.rstrip()}\n```"


def defined(term: str, meaning: str) -> str:
    """An entry in a list of definitions."""
    return f"{term}\n: {textwrap.indent(meaning, '  ').lstrip()}"
