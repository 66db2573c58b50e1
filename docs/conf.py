"""Sphinx's settings for the manual. `make docs` builds it."""

import sys
from pathlib import Path

import mcsim

sys.path.insert(0, str(Path(__file__).with_name("_site")))

project = "mcsim"
release = mcsim.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "api_pages",
    "typeset",
]
exclude_patterns = ["_site"]
highlight_language = "none"
default_role = "literal"
smartquotes = False  # They would turn the -- of a flag into a dash.

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give the types in a user's words.
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False  # Parameters that share a description stay together.
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "mcsim"
html_math_renderer = "mathml"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_show_copyright = False
