"""The manual's Sphinx configuration."""

import sys
from importlib.metadata import version as _version

import sympy_clego

project = "sympy_clego"
author = "The sympy_clego developers"
release = _version("sympy_clego")
extensions = ["myst_parser", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
default_role = "literal"
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["wide.css"]
html_title = "sympy_clego"
html_show_copyright = False


def setup(app):
    """autodoc finds the order of members and the comments on attributes in the file of ``__module__``."""
    for name in sympy_clego.__all__:
        getattr(sympy_clego, name)
    for file, module in sys.modules.copy().items():
        if file.startswith("sympy_clego."):
            for public in vars(module).get("__test__", {}).values():
                public.__module__ = file
