"""Any text as LaTeX that pdfLaTeX can set with its standard fonts."""

import re
import unicodedata

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
}
# Greek is set in mathematics, which has no commands for the letters that look like Latin ones.
_MATHS = {
    **{letter: rf"\{name.lower() if letter.islower() else name.title()}" for letter, name in _GREEK.items()},
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    **{"ο": "o", "ς": r"\varsigma", "ϑ": r"\vartheta", "ϕ": r"\phi", "ϖ": r"\varpi", "ϱ": r"\varrho", "ϵ": r"\epsilon"},
    **{"−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∆": r"\Delta", "∑": r"\Sigma"},
    **{"∞": r"\infty", "′": "{}'", "‐": r"\mbox{-}"},
}
# Greek's marks, by their combining characters. A breathing and the iota subscript have no accent of their own.
_ON_MATHS = {
    "\u0300": r"\grave{%s}",
    "\u0301": r"\acute{%s}",
    "\u0304": r"\bar{%s}",
    "\u0306": r"\breve{%s}",
    "\u0308": r"\ddot{%s}",
    "\u0342": r"\tilde{%s}",
    "\u0313": r"\mbox{'}{%s}",
    "\u0314": r"\mbox{`}{%s}",
    "\u0345": r"{%s}_\iota",
}


def _from_t1(command: str) -> str:
    """LaTeX's first font encoding lacks some of what T1, which is always loaded, has."""
    return rf"{{\fontencoding{{T1}}\selectfont{command}}}"


def _over(sign: str, letter: str) -> str:
    return rf"\mbox{{\makebox[0pt][l]{{{sign}}}{letter}}}"


def _struck(letter: str, height: float) -> str:
    return _over(rf"\rule[{height}ex]{{0.4em}}{{0.08ex}}", letter)


_T1_LETTERS = {
    **{"Þ": "TH", "þ": "th", "Ð": "DH", "ð": "dh", "Đ": "DJ", "đ": "dj", "Ŋ": "NG", "ŋ": "ng"},
    **{"«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft", "›": "guilsinglright"},
    **{"„": "quotedblbase", "‚": "quotesinglbase"},
}
_LETTERS = {
    **{special: "\\" + special for special in "&%$#_{}"},
    **{special: f"{{{special}}}" for special in "[]*`"},  # after \\ or !, these would be read as part of it
    **{letter: _from_t1("\\" + command) for letter, command in _T1_LETTERS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    **{"ħ": _struck("h", 1.25), "Ħ": _struck("H", 1.15), "ŧ": _struck("t", 0.5), "Ŧ": _struck("T", 0.7)},
    **{"ə": r"\protect\rotatebox[origin=c]{180}{e}", "Ə": r"\protect\rotatebox[origin=c]{180}{\Large e}"},
    **{"ĸ": r"\textsc{k}", "ʻ": "{`}", "ʼ": "'", "ẞ": "SS"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True))
_ON_LETTERS = {
    **{mark: f"\\{command}{{%s}}" for mark, command in _ACCENTS.items()},
    "\u0323": r"\d{%s}",
    "\u0326": r"\textcommabelow{%s}",
    "\u0327": r"\c{%s}",
    "\u0331": r"\b{%s}",
    "\u0328": _from_t1(r"\k{%s}"),
    "\u031b": r"%s\kern-0.1em'",  # Vietnamese's horn
}
_HOOK = "\u0309"  # Vietnamese's, for which a raised comma stands
_AS_THEY_ARE = re.compile(r"[\x20-\x7e¡-ÿŒœŁłıĲĳ–—‘’“”†‡•…‰€™←→]")


def escaped(text: str) -> str:
    """Other scripts than Latin and Greek stay as they are, for an engine that has their fonts."""
    letters = re.findall(r"(?s).[\u0300-\u036f]*", unicodedata.normalize("NFC", text))
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, letters)))


def _letter(letter: str) -> str:
    """One character, with any marks that follow it."""
    if letter in _LETTERS:
        return _LETTERS[letter]
    if _AS_THEY_ARE.fullmatch(letter):
        return letter
    if not letter.isprintable():
        return " "
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base in _MATHS:
        return f"${_marked(_MATHS[base], marks, _ON_MATHS)}$"
    if marks and not _is_of_another_script(base):
        return _accented(base, marks)
    plain, form = unicodedata.normalize("NFKC", base), unicodedata.decomposition(base).partition(" ")[0]
    if form in ("<sub>", "<super>"):
        return rf"\text{form.strip('<>')}script{{{escaped(plain)}}}"
    if _is_of_another_script(base):
        return letter
    return escaped(plain) if plain != base else _code_point(base)  # a ligature falls into its letters


def _accented(base: str, marks: list[str]) -> str:
    """TeX's accents do not stack, so a second one above the letter is raised over the first."""
    above = [mark for mark in marks if mark in _ACCENTS or mark == _HOOK]
    text = rf"\{base}" if above and base in "ij" else _letter(base)
    for number, mark in enumerate(above):
        if number == 0 and mark != _HOOK:
            text = _ON_LETTERS[mark] % text
        else:
            sign = r"\footnotesize{,}" if mark == _HOOK else _ON_LETTERS[mark] % ""
            height = 0.45 * (number + base.isupper()) + 1.4 * (mark == _HOOK)
            text = _over(rf"\makebox[{0.5 + 0.25 * base.isupper()}em]{{\raisebox{{{height:.2f}ex}}{{{sign}}}}}", text)
    return _marked(text, [mark for mark in marks if mark not in above], _ON_LETTERS)


def _marked(text: str, marks: list[str], commands: dict[str, str]) -> str:
    for mark in marks:
        text = commands[mark] % text if mark in commands else rf"{text}\mbox{{{_code_point(mark)}}}"
    return text


def _code_point(letter: str) -> str:
    """For what none of LaTeX's standard fonts has, such as the phonetic alphabet."""
    return "".join(f"{{[}}U+{ord(character):04X}{{]}}" for character in letter)


def _is_of_another_script(character: str) -> bool:
    return character >= "\u0400" and not unicodedata.name(character, "").startswith(("LATIN ", "GREEK "))
