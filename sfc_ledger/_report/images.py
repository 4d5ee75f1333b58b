"""The report's figures as PNG, SVG or PDF files. No browser is needed."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import vl_convert

from .look import Spec
from .outline import Contents

PNG_SCALE = 3  # over 300 dots an inch, at the width of a page


def image_files(contents: Contents, folder: Path, formats: Sequence[str]) -> dict[Path, bytes]:
    files: dict[Path, bytes] = {}
    taken: set[str] = set()
    for title, svg in _pictures(contents):
        stem = _free_stem(title, taken)
        files |= {folder / f"{stem}.{name}": _converted(svg, name) for name in formats}
    return files


def _pictures(contents: Contents) -> Iterator[tuple[str, str]]:
    for card in contents.cards:
        for drawing in contents.drawings_of(card)[: 1 if card.figure.menu else None]:
            spec: Spec = drawing.spec() | {"data": {"values": drawing.points()}}
            yield drawing.title, vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    if contents.sankey:
        yield "Who pays whom", vl_convert.vega_to_svg(contents.sankey.whole_run(), allowed_base_urls=[])


def _free_stem(title: str, taken: set[str]) -> str:
    words = "-".join(re.findall(r"[^\W_]+", title.replace("'", "").casefold()))[:60] or "figure"
    stem, count = words, 1
    while stem in taken:
        count += 1
        stem = f"{words}-{count}"
    taken.add(stem)
    return stem


def _converted(svg: str, image_format: str) -> bytes:
    if image_format == "png":
        return vl_convert.svg_to_png(svg, scale=PNG_SCALE)
    return vl_convert.svg_to_pdf(svg) if image_format == "pdf" else svg.encode()
