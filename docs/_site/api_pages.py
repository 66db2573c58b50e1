"""The directive `public`, which documents every name in a module's `__all__`."""

import importlib
import inspect
from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class Public(SphinxDirective):
    """Its option `only` is "functions" or "classes"."""

    required_arguments = 1
    option_spec: ClassVar = {"only": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        module = importlib.import_module(self.arguments[0])
        lines = [f".. currentmodule:: {module.__name__}", ""]
        only = self.options.get("only")
        for name in sorted(module.__all__):
            member = getattr(module, name)
            if inspect.isclass(member):
                if only != "functions":
                    lines += [f".. autoclass:: {name}()", "   :members:", ""]
            elif callable(member) and only != "classes":
                lines += [f".. autofunction:: {name}", ""]
        return self.parse_text_to_nodes("\n".join(lines))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("public", Public)
    return {"parallel_read_safe": True}
