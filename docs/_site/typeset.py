"""Typesets formulas as MathML when the site is built, so that it needs no script or network."""

import re
import textwrap
from xml.etree import ElementTree

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_LOG = logging.getLogger(__name__)


def _mathml(node: nodes.Element, display: str) -> str:
    latex = node.astext()
    try:
        markup = convert(latex, display=display)
        unknown = re.findall(r"\\[A-Za-z]+", "".join(ElementTree.fromstring(markup).itertext()))
    except Exception as error:  # The converter's errors share no base class.
        markup, unknown = "", [repr(error)]
    if unknown:
        _LOG.warning("cannot typeset %s in: %s", unknown[0], latex, location=node)
    return markup


def _inline(translator: HTML5Translator, node: nodes.Element) -> None:
    translator.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _block(translator: HTML5Translator, node: nodes.Element) -> None:
    translator.body.append(f'<div class="math">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def _dollars_to_roles(*event: object) -> None:
    """Docstrings write maths between dollar signs, as the pages do."""

    def block(match: re.Match[str]) -> str:
        return textwrap.indent(f"\n.. math:: {' '.join(match[2].split())}\n", match[1])

    lines = event[-1]
    assert isinstance(lines, list)
    text = re.sub(r"^( *)\$\$(.+?)\$\$", block, "\n".join(lines), flags=re.DOTALL | re.MULTILINE)
    # A role needs a blank or an escape on both sides.
    text = re.sub(r"\$([^$]+)\$(\w?)", r"\\ :math:`\1`\\ \2", text)
    lines[:] = re.sub(r"(?<!\S)\\ |(?<=`)\\ (?!\w)", "", text).split("\n")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    app.connect("autodoc-process-docstring", _dollars_to_roles, priority=100)
    return {"parallel_read_safe": True}
