"""Sphinx's settings. The whole checkout is its source, so that links work as in the repository."""

import sys
from pathlib import Path

import noise2net

sys.path.insert(0, str(Path(__file__).parent))

project = "noise2net"
author = "The noise2net project"
version = release = noise2net.__version__

extensions = [
    "breathe",
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "generated_pages",
    "mathml",
]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "examples/*.ipynb"]
exclude_patterns = ["build*", ".*", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False
myst_heading_anchors = 4
smartquotes = False  # they would make a dash of the hyphens of an option
highlight_language = "text"
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600

default_role = "literal"  # the docstrings put code between single backquotes
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_use_ivar = True
breathe_default_project = "noise2net"
# Each header opens the same namespaces, and Sphinx shows a lambda without being able to parse it.
suppress_warnings = ["duplicate_declaration.cpp", "source_code_parser.cpp"]
breathe_show_include = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"noise2net {version}"
html_math_renderer = "mathml"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
