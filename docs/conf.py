"""Builds the manual as a site: `python -m sphinx --fail-on-warning docs build/site`."""

import nashfast

project = "nashfast"
release = nashfast.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_show_copyright = False
html_show_sourcelink = False
myst_heading_anchors = 4

default_role = "literal"
autodoc_default_options = {
    "members": True,
    "member-order": "groupwise",
    # What a private base adds is shown, and what these do is not.
    "inherited-members": "Game, Sequence, str, Enum, BaseException, object",
}
# The site needs neither framework for its two functions.
autodoc_mock_imports = ["jax", "torch"]
# The annotations name private aliases, and the docstrings give the shapes.
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
