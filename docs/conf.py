"""How Sphinx builds the site from these pages: `sphinx-build -W docs build/site`."""

import sys
from pathlib import Path

import sfc_ledger

sys.path.insert(0, str(Path(__file__).parent))

project = "sfc-ledger"
author = project_copyright = "The sfc-ledger developers"
release = sfc_ledger.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx_copybutton",
    "_site.contents",
    "_site.fences",
    "_site.mathematics",
    "_site.references",
    "_site.repository_files",
]
exclude_patterns = ["_site", ".ipynb_checkpoints"]

# Read the Markdown as GitHub does.
myst_enable_extensions = ["dollarmath", "deflist"]
myst_dmath_allow_space = myst_dmath_allow_digits = myst_dmath_allow_labels = False
myst_heading_anchors = 4
smartquotes = False  # which would make a dash of a flag's two hyphens
highlight_language = "text"

nb_execution_mode = "off"  # the notebook is saved with its results, and a test keeps them true

default_role = "literal"  # in a docstring, `this` is code
autodoc_typehints = "none"  # spelled out, "one id or many" takes several lines
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sfc-ledger {release}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
copybutton_exclude = ".gp, .go"  # the prompts and the output of a docstring's example
