"""Colours, type and labels, shared by every figure."""

from typing import Any

Spec = dict[str, Any]

INK, MUTED, RULE = "#1c2430", "#566070", "#e3e6ea"
FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
SAVED_WIDTH = 680

# Okabe and Ito's palette for colour-blind readers. Its yellow is too faint for a line.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")
_LINES, _FILLS = (*_COLOURS, INK), (*_COLOURS, "#f0e442", "#8c8c8c")
_DASHES = ([1, 0], [6, 3], [2, 2], [8, 3, 2, 3])
BASELINE_STYLE = MUTED, [4, 4]


def line_style(place: int) -> tuple[str, list[int]]:
    """When the colours are used up they come again, dashed."""
    return _LINES[place % len(_LINES)], _DASHES[place // len(_LINES) % len(_DASHES)]


def fill_colour(place: int) -> str:
    """When the colours are used up they come again, paler."""
    return _paler(_FILLS[place % len(_FILLS)], (0.12, 0.5, 0.75)[place // len(_FILLS) % 3])


def band_colour(place: int, bands: int) -> str:
    """Shades of the first line's colour. The widest band comes first, and is the palest."""
    return _paler(_LINES[0], 0.84 - 0.44 * place / bands)


def _paler(colour: str, paleness: float) -> str:
    return "#" + "".join(f"{round(part + (255 - part) * paleness):02x}" for part in bytes.fromhex(colour[1:]))


def label(name: str) -> str:
    """A name as people read it. Control characters would make an SVG file unreadable."""
    return printable(name.replace("_", " "))


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text[:200])


def short_number(value: str, digits: int = 3) -> str:
    """A Vega expression that writes 1,500,000 as 1.5M."""
    return (
        f"abs({value}) >= 1e15 ? format({value}, '.{digits}~e') : "
        f"abs({value}) >= 1000 ? replace(format({value}, '.{digits}~s'), 'G', 'bn') : "
        f"format({value}, '.{digits}~r')"
    )


TITLE: Spec = {"anchor": "start", "font": FONT, "fontSize": 15, "color": INK, "offset": 12, "limit": SAVED_WIDTH}
