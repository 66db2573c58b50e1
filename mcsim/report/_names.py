"""How a study's code names read in a journal."""

import re
from collections.abc import Mapping

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import brief
from mcsim.measures._registry import display_name
from mcsim.report._escape import with_minus
from mcsim.report._label import COLON, EQUALS, GREEK, Formula, Label, Part, join, letter, phrase
from mcsim.report._select import label

_WORDS = {
    "statistic": "Statistic",
    "measure": "Measure",
    "level": "Level",
    "label": "Case",
    "process": "Process",
    "innovations": "Innovations",
    "estimate": "Estimate",
    "break_at": "break date",
    "break_sd": "SD after the break",
    "critical_values": "critical values",
    "truth": "true value",
}
#: Measures that only tables and figures make up.
_DERIVED = {"truth": "True value", "acceptance": "Acceptance rate"}
#: Columns whose values say what they are, without the column's name.
_SELF_EVIDENT = ("statistic", "measure", "label")
_SPEC = re.compile(r"(?P<name>[^()]+?)(?:\((?P<options>.*)\))?(?:\.(?P<output>\w+))?")
_GREEK_NAME = rf"\b(?:{'|'.join(GREEK)})\d*\b"
_TERM = rf"-?(?:\d+(?:\.\d+)?|{_GREEK_NAME}|[A-Za-z]\b)"
_EQUATION = re.compile(rf"({_GREEK_NAME} ?[=<>] ?{_TERM}(?: ?[-+*/] ?{_TERM})*)")


class Names:
    """Each method gives a label whose code form is the name or value that it was given."""

    def __init__(
        self,
        known: Mapping[str, Mapping[str, str]] | None = None,
        symbols: Mapping[str, str] | None = None,
    ) -> None:
        self._known = known or {}
        self._symbols = {str(name): _formula(name, text) for name, text in (symbols or {}).items()}

    def parameter(self, name: str) -> Label:
        """A column of the summary, an option or an output."""
        owner, _, option = name.rpartition(".")
        if name in self._symbols or not owner:
            return Label(name, self._parameter(name))
        if owner == "process":
            return Label(name, self._parameter(option))
        whose = _WORDS.get(owner) or self._named("statistic", owner)
        return Label(name, whose, " ", self._parameter(option))

    def value(self, column: str, value: object) -> Label:
        code = label(value)
        if column in ("statistic", "process", "innovations"):
            return Label(code, self._spec(column, code))
        if code in self._symbols:
            return Label(code, self._symbols[code])
        if column == "measure":
            stored = self._known.get("measure", {})
            return Label(code, stored.get(code) or _DERIVED.get(code) or display_name(code))
        if column == "label":
            return Label(code, code)
        if column == "level" and code:
            return Label(code, f"{100 * float(code):.10g}%")
        is_number = re.fullmatch(r"[-+\d.e\[\], ]*", code)
        return Label(code, with_minus(code) if is_number else code)

    def setting(self, column: str, value: object) -> Label:
        """A column with its value, as in "n = 100"."""
        shown = self.value(column, value)
        if column in _SELF_EVIDENT or not shown:
            return shown
        if column in ("process", "innovations", "level"):
            return Label(f"{column} = {shown}", shown)
        return phrase(self.parameter(column), EQUALS, shown)

    def settings(self, values: Mapping[str, object]) -> Label:
        return join(", ", (self.setting(column, value) for column, value in values.items()))

    def named(self, column: str, name: str) -> Label:
        """A process, law, statistic or scheme by its bare name."""
        return Label(name, self._named(column, name))

    def expression(self, text: str) -> Label:
        """A parameter's value that may be a formula in the grid's keys, such as 1 + c / n."""
        tight = re.sub(r"\s*/\s*", "/", text).replace("**", "^").replace(" - ", " − ")
        pieces = re.split(r"(?<![\w.])([A-Za-z]\w*)", with_minus(tight))
        return Label(text, *(self._symbol(each) or each for each in pieces))

    def title(self, text: str) -> Label:
        """A user's title is text, except for an equation for a Greek parameter: phi = 1 + c/n."""
        pieces = _EQUATION.split(text)
        shown = (self.expression(each) if k % 2 else each for k, each in enumerate(pieces))
        return Label(text, *shown)

    def _symbol(self, name: str) -> Part | None:
        return self._symbols.get(name) or letter(name)

    def _parameter(self, name: str) -> Part:
        words = _WORDS.get(name) or self._known.get("parameter", {}).get(name, name)
        return self._symbol(name) or words

    def _named(self, column: str, name: str) -> Part:
        return self._symbols.get(name) or self._known.get(column, {}).get(name, name)

    def _spec(self, column: str, code: str) -> Part:
        """Reads the labels that a study makes up: name(option=value).output, and first - second."""
        if code in self._symbols:
            return self._symbols[code]
        first, minus, second = code.partition(" - ")
        match = _SPEC.fullmatch(code)
        if minus and (self._is_known(column, first) or self._is_known(column, second)):
            gap = Label(code, self._spec(column, first), " − ", self._spec(column, second))
            return Label(code, *(str(part) if part is COLON else part for part in gap.parts))
        if match is None or not self._is_known(column, code):
            return code
        parts = [self._named(column, match["name"])]
        if match["options"]:
            parts += [" (", self._options(match["options"]), ")"]
        if match["output"]:
            parts += [COLON, self._parameter(match["output"])]
        return Label(code, *parts)

    def _is_known(self, column: str, code: str) -> bool:
        match = _SPEC.fullmatch(code)
        return match is not None and match["name"] in {*self._known.get(column, ()), *self._symbols}

    def _options(self, text: str) -> Label:
        pieces = re.split(r"(\w+)=", re.sub(r'[{}"]', "", re.sub(r'"(\w+)": ', r"\1=", text)))
        parts: list[Part] = []
        for name, value in zip(pieces[1::2], pieces[2::2], strict=True):
            parts += [self._parameter(name), ": " if not value else " = ", with_minus(value)]
        return Label(text, pieces[0], *parts)


def _formula(name: object, latex: object) -> Formula:
    text = latex.strip().strip("$") if isinstance(latex, str) else ""
    bare = re.sub(r"\\.", "", text)
    if not text or bare.count("{") != bare.count("}") or re.search(r"[$%#\\]|\n\s*\n", bare):
        raise ConfigError(
            f"symbols: {name} = {brief(latex)} is not a piece of LaTeX maths. Its braces must "
            r"pair, and a sign such as % needs a backslash: \%."
        )
    return Formula(" ".join(text.split()))
