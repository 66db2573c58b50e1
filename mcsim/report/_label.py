"""Text that has two forms: the code's names, and the words and symbols of a journal."""

import re
from collections.abc import Iterable
from typing import NamedTuple

#: LaTeX's name of each Greek letter that differs from a Latin one. Its phi is Unicode's ϕ.
GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ϵ",
    "varepsilon": "ε",
    "zeta": "ζ",
    "eta": "η",
    "theta": "θ",
    "vartheta": "ϑ",
    "iota": "ι",
    "kappa": "κ",
    "lambda": "λ",
    "mu": "μ",
    "nu": "ν",
    "xi": "ξ",
    "pi": "π",
    "varpi": "ϖ",
    "rho": "ρ",
    "varrho": "ϱ",
    "sigma": "σ",
    "varsigma": "ς",
    "tau": "τ",
    "upsilon": "υ",
    "phi": "φ",
    "varphi": "φ",
    "chi": "χ",
    "psi": "ψ",
    "omega": "ω",
    "Gamma": "Γ",
    "Delta": "Δ",
    "Theta": "Θ",
    "Lambda": "Λ",
    "Xi": "Ξ",
    "Pi": "Π",
    "Sigma": "Σ",
    "Upsilon": "Υ",
    "Phi": "Φ",
    "Psi": "Ψ",
    "Omega": "Ω",
}
_LETTER = re.compile(rf"({'|'.join(GREEK)}|[A-Za-z])_?(\d*)")


class Letter(NamedTuple):
    """A Greek or Latin letter, such as rho with the subscript 0."""

    name: str
    subscript: str = ""
    superscript: str = ""

    @property
    def latex(self) -> str:
        latex = f"\\{self.name}" if self.name in GREEK else self.name
        if self.subscript:
            latex += f"_{{{self.subscript}}}"
        if self.superscript:
            latex += f"^{{{self.superscript}}}"
        return latex


class Formula(NamedTuple):
    """LaTeX maths that a user asked for under `symbols`."""

    latex: str


class Joint(str):
    """Text at which a table may take a label apart. The same characters elsewhere are no joint."""


#: Between a parameter and its value, and between a statistic and one of its outputs.
EQUALS, COLON = Joint(" = "), Joint(": ")
Part = str | Letter | Formula


class Label(str):
    """As a string it is the code form. `parts` is what LaTeX, HTML and plots show."""

    parts: tuple[Part, ...]

    def __new__(cls, code: str, *parts: Part) -> "Label":
        label = super().__new__(cls, code)
        label.parts = tuple(inner for part in parts for inner in parts_of(part))
        return label


def parts_of(text: Part) -> tuple[Part, ...]:
    if isinstance(text, Label):
        return text.parts
    return (text,) if text else ()


def phrase(*pieces: str) -> Label:
    """The pieces one after another, in both forms."""
    return Label("".join(pieces), *pieces)


def join(separator: str, pieces: Iterable[str]) -> Label:
    """Like `str.join` in both forms, each without its empty pieces."""
    pieces = list(pieces)
    shown = [each for piece in pieces if parts_of(piece) for each in (separator, piece)]
    return Label(separator.join(filter(None, pieces)), *shown[1:])


def split_at(joint: Joint, text: str) -> tuple[Label, Label] | None:
    """What is shown before and after the joint, if there is one."""
    parts = parts_of(text)
    for at, part in enumerate(parts):
        if part is joint:
            # Labels compare by their code forms, so equal openings must get the same one.
            return Label(repr(parts[:at]), *parts[:at]), Label(text, *parts[at + 1 :])
    return None


def letter(name: str) -> Letter | None:
    """The symbol that a parameter's name spells, if it spells one."""
    if name == "sigma2":
        return Letter("sigma", superscript="2")
    match = _LETTER.fullmatch(name)
    return Letter(*match.groups()) if match else None


def visible(text: str) -> str:
    """Roughly the characters that a reader sees, to judge a width by."""
    return "".join(map(_visible_part, parts_of(text)))


def _visible_part(part: Part) -> str:
    if isinstance(part, Letter):
        return GREEK.get(part.name, part.name) + part.subscript + part.superscript
    if isinstance(part, Formula):
        return re.sub(r"[{}_^ ]", "", re.sub(r"\\[A-Za-z]+", "x", part.latex))
    return part


def wrapped(text: str, width: int) -> list[Label]:
    """The shown form in lines of about `width` characters. An equation stays on one line."""
    words: list[list[Part]] = [[]]
    for part in parts_of(text):
        first, *rest = re.split(r"(?<!=)\s+(?![=\s])", part) if isinstance(part, str) else [part]
        words[-1].append(first)
        words += [[word] for word in rest]
    lines: list[Label] = []
    for word in (Label("", *parts) for parts in words):
        if lines and len(visible(lines[-1])) + 1 + len(visible(word)) <= width:
            lines[-1] = Label("", lines[-1], " ", word)
        else:
            lines.append(word)
    return lines
