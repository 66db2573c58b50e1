"""One self-contained HTML page."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources

import jinja2

from mcsim.report._escape import for_html
from mcsim.report._label import visible
from mcsim.report._table import Table


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    #: PNG files by caption.
    figures: Mapping[str, bytes] = field(default_factory=dict)
    listing: str = ""


def _prose(text: str) -> str:
    """Messages set names off in backticks."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", for_html(text))


def render_page(title: str, sections: Sequence[Section]) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters |= {"typeset": for_html, "visible": visible, "prose": _prose}
    template = resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    return environment.from_string(template).render(title=title, sections=sections).encode()
