"""Writes a label for LaTeX, HTML, Markdown or a spreadsheet. Users' text stays text in each."""

import functools
import html
import re
import unicodedata
from xml.etree.ElementTree import Element

from mcsim._errors import ConfigError
from mcsim.report._label import GREEK, Formula, Letter, Part, parts_of

_MATHS = {
    **{character: f"\\{name}" for name, character in GREEK.items()},
    **{character: character for character in "<>|"},
    "φ": r"\phi",
    "ϕ": r"\phi",
    "µ": r"\mu",
    "∆": r"\Delta",
    "\u2126": r"\Omega",
    "ο": "o",
    "−": "-",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∼": r"\sim",
    "∞": r"\infty",
    "×": r"\times",
    "·": r"\cdot",
    "√": r"\surd",
    "∑": r"\Sigma",
    "→": r"\to",
    "←": r"\leftarrow",
    "∈": r"\in",
    "′": "'",
    "ℓ": r"\ell",
    "∂": r"\partial",
    **{character: f"^{digit}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{character: f"_{digit}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{character: f"_{name}" for name, character in zip("ijknpt", "ᵢⱼₖₙₚₜ", strict=True)},
}
_LATEX = {
    **{character: f"${maths}$" for character, maths in _MATHS.items()},
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # They would bind to a \\ before.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),  # Greek that looks like Latin.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ı": r"\i{}",
    "…": r"\dots{}",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    "¥": r"\textyen{}",
    "§": r"\S{}",
    "†": r"\dag{}",
    "½": "$1/2$",
    "¼": "$1/4$",
    "¾": "$3/4$",
    "‰": r"\textperthousand{}",
}
# Plain LaTeX knows the letters and punctuation of these ranges, and stops at anything else.
_KNOWN_TO_LATEX = re.compile(r"[\x20-\x7e\xc0-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd\xff–—‘’“”±°]")
# A combining accent, with its command in text and in maths.
_ACCENTS = {
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", "ddot"),
    "\u030c": ("v", "check"),
    "\u0327": ("c", "underline"),
}
_MATHML_ATTRIBUTES = {
    "mathvariant",
    "stretchy",
    "accent",
    "form",
    "fence",
    "linethickness",
    "width",
}


def with_minus(text: str) -> str:
    """Real minus signs before numbers. A hyphen inside a word or a range stays."""
    return re.sub(r"(?<![^\s(\[=,<>])-(?=\.?\d|inf)", "−", text)


def for_latex(text: str) -> str:
    return "".join(map(_latex_part, parts_of(text))).strip()


def _latex_part(part: Part) -> str:
    if isinstance(part, Letter | Formula):
        return f"${part.latex}$"
    text = unicodedata.normalize("NFC", re.sub(r"\s+", " ", part))
    return "".join(map(_latex_character, re.findall(".[\u0300-\u036f]*", text)))


@functools.lru_cache(maxsize=1024)
def _latex_character(character: str) -> str:
    """One character with any accents that combine with it."""
    if character in _LATEX:
        return _LATEX[character]
    if _KNOWN_TO_LATEX.fullmatch(character):
        return character
    apart = unicodedata.normalize("NFD", character)
    base, accent = apart[0], apart[1:]
    if accent in _ACCENTS:
        in_text, in_maths = _ACCENTS[accent]
        if base in _MATHS:
            return f"$\\{in_maths}{{{_MATHS[base]}}}$"
        if base.isascii() and base.isalpha():
            return f"\\{in_text}{{{base}}}"
    return " ".join(f"U+{ord(each):04X}" for each in character)


def for_html(text: str) -> str:
    return "".join(map(_html_part, parts_of(text)))


def _html_part(part: Part) -> str:
    if isinstance(part, Formula):
        return mathml(part.latex)
    if isinstance(part, Letter):
        subscript = f"<sub>{part.subscript}</sub>" if part.subscript else ""
        superscript = f"<sup>{part.superscript}</sup>" if part.superscript else ""
        return f"<var>{GREEK.get(part.name, part.name)}</var>{subscript}{superscript}"
    return html.escape(part)


@functools.lru_cache(maxsize=256)
def mathml(latex: str) -> str:
    """MathML, which browsers typeset with no script and no network."""
    from latex2mathml.converter import convert_to_element

    try:
        return _markup(convert_to_element(latex))
    except Exception:  # The converter's errors share no base class.
        raise ConfigError(f"symbols: {latex} is not LaTeX maths that mcsim can read.") from None


def _markup(element: Element) -> str:
    """The converter's own output would let tags and links inside a formula through."""
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in element.attrib.items()
        if name in _MATHML_ATTRIBUTES
    )
    inside = html.escape(html.unescape(element.text or "")) + "".join(map(_markup, element))
    return f"<{element.tag}{attributes}>{inside}</{element.tag}>"


def for_markdown(text: str) -> str:
    # An underscore inside a word is no emphasis, and names are full of them.
    return re.sub(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def for_spreadsheet(text: str) -> str:
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    is_number = re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", text)
    return f"'{text}" if is_formula and not is_number else text
