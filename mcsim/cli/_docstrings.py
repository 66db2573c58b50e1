"""Turns a NumPy-style docstring into text for a terminal."""

import re
import textwrap

from mcsim._messages import wrap

_COMMANDS = {
    "le": "<=",
    "leq": "<=",
    "ge": ">=",
    "geq": ">=",
    "ne": "!=",
    "neq": "!=",
    "sim": "~",
    "dots": "...",
    "ldots": "...",
    "cdots": "...",
    "times": "x",
    "cdot": "*",
    "pm": "+/-",
    "infty": "infinity",
    "to": "->",
    "top": "T",
    "lfloor": "floor(",
    "rfloor": ")",
    "lceil": "ceil(",
    "rceil": ")",
    "mid": "|",
    "lvert": "|",
    "rvert": "|",
    **dict.fromkeys(("left", "right", "big", "Big", "bigl", "bigr", "quad", "qquad"), ""),
}
_GROUP = r"\{([^{}]*)\}"


def sections(docstring: str) -> dict[str, str]:
    """The text under each heading. That before the first has the heading ""."""
    pieces = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    return dict(zip(["", *pieces[1::2]], (each.strip("\n") for each in pieces[::2]), strict=True))


def meanings(parameters: str) -> dict[str, str]:
    """What a Parameters section says of each name."""
    entries = re.findall(r"^(\w[\w, ]*?)(?: :.*)?\n((?: +.*\n?)+)", parameters, re.MULTILINE)
    return {
        name.strip(): without_markup(" ".join(text.split()))
        for names, text in entries
        for name in names.split(",")
    }


def reflow(text: str, width: int) -> str:
    """Each paragraph and item of a list in lines that fit. Indented formulas keep their lines."""
    paragraphs = []
    for paragraph in re.split(r"\n\s*\n", without_markup(text)):
        if paragraph.startswith(" "):
            lines = textwrap.indent(textwrap.dedent(paragraph), "    ").splitlines()
            paragraphs.append("\n".join(wrap(line, width, " " * 8) for line in lines))
        else:
            items = [" ".join(item.split()) for item in re.split(r"\n(?=- )", paragraph)]
            folded = [wrap(item, width, "  " if item.startswith("- ") else "") for item in items]
            paragraphs.append("\n".join(folded))
    return "\n\n".join(paragraphs)


def without_markup(text: str) -> str:
    r"""Formulas read as they would be typed: $\phi y_{t-1}$ becomes phi y_(t-1)."""
    text = re.sub(r"\$\$(.+?)\$\$", lambda m: "    " + _plain(m[1]), text, flags=re.DOTALL)
    text = re.sub(r"\$(.+?)\$", lambda m: _plain(m[1]), text, flags=re.DOTALL)
    return text.replace("``", "`")


def _plain(latex: str) -> str:
    def bracketed(inside: str) -> str:
        return inside if re.fullmatch(r"\\?[^\W_]+", inside.strip()) else f"({inside})"

    text, before = re.sub(r"\\[,;! ]", " ", latex).replace(r"\{", "[").replace(r"\}", "]"), ""
    while text != before:  # From the innermost braces outwards.
        before = text
        text = re.sub(rf"\\(?:text\w*|math\w+|operatorname){_GROUP}", r" \1", text)
        text = re.sub(rf"\\sqrt{_GROUP}", r" sqrt(\1)", text)
        text = re.sub(rf"([_^]){_GROUP}", lambda m: m[1] + bracketed(m[2]), text)
        text = re.sub(
            rf"\\[dt]?frac{_GROUP}\s*{_GROUP}",
            lambda m: f"{bracketed(m[1])} / {bracketed(m[2])}",
            text,
        )
    text = re.sub(r"\\(hat|bar|tilde)\s*\{?\\?([A-Za-z]+)\}?", r" \2-\1", text)
    text = re.sub(r"\\([A-Za-z]+)", lambda m: " " + _COMMANDS.get(m[1], m[1]), text)
    return re.sub(r"(?<=[(\[_^|]) | (?=[)\],])", "", " ".join(re.sub("[{}]", "", text).split()))
