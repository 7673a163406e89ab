"""Sphinx's settings. It runs no notebook, and its pages ask nothing of another host."""

from importlib.metadata import version as installed

project, html_title, release = "dsgelib", "dsgelib", installed("dsgelib")
extensions = ["myst_nb"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # the working has maths in it
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False

html_theme = "furo"
html_static_path = ["static"]
html_css_files, html_js_files = ["site.css"], ["site.js"]
html_favicon = "static/favicon.svg"
html_copy_source = html_show_copyright = html_use_index = False
mathjax_path = "mathjax/tex-chtml-full.js"
# site.js sets the maths. The menu is off, since its options would fetch parts of MathJax that are not here.
mathjax3_config = {
    "startup": {"typeset": False},
    "options": {"enableMenu": False},
    "chtml": {"displayAlign": "left", "matchFontHeight": False, "scale": 1.02},
}
myst_update_mathjax = False
