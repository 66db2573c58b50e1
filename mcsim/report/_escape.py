"""Keeps users' text as text in LaTeX, Markdown and spreadsheets."""

import re
import unicodedata

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # They would bind to a \\ before.
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "−": "$-$",
    **{
        letter: "$\\"
        + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        + "$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
}
# Plain LaTeX knows the letters and punctuation of these ranges, and stops at anything else.
_BEYOND_LATEX = re.compile(r"[^\x20-\x7e\xc0-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd\xff–—‘’“”±°]")


def for_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in " ".join(text.split()))
    return _BEYOND_LATEX.sub(lambda match: _accented(match[0]), escaped)


def _accented(character: str) -> str:
    accents = {"\u0301": "'", "\u030c": "v", "\u0306": "u", "\u0327": "c", "\u030b": "H"}
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in accents:
        return f"\\{accents[parts[1:]]}{{{parts[0]}}}"
    return f"U+{ord(character):04X}"


def for_markdown(text: str) -> str:
    # An underscore inside a word is no emphasis, and names are full of them.
    return re.sub(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def for_spreadsheet(text: str) -> str:
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    is_number = re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", text)
    return f"'{text}" if is_formula and not is_number else text
