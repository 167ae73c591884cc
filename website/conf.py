"""Sphinx's settings for the website. build.py writes its pages."""

project = html_title = "One-dimensional optimization labs"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
exclude_patterns = ["downloads"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "off"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],
}
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["course.css"]
