"""Sphinx's settings for the manual's site. The order of its pages is that of README.md."""

import re
from typing import Any

project = "astrobed"
root_doc = "README"
extensions = ["myst_parser"]
myst_heading_anchors = 4
html_theme = "furo"
html_title = "astrobed"
html_show_copyright = False
html_copy_source = False
# Pygments knows no CSV, and takes some YAML with units for an error.
suppress_warnings = ["misc.highlighting_failure"]


def setup(app: Any) -> None:
    app.connect("source-read", link_the_pages)
    app.connect("source-read", name_other_files)


def name_other_files(_app: Any, _page: str, source: list[str]) -> None:
    """The site holds only docs/, so a link out of it becomes the file's path."""
    source[0] = re.sub(r"\[([^]]+)\]\(\.\./([^)#]+)[^)]*\)", r"\1 (`\2`)", source[0])


def link_the_pages(_app: Any, page: str, source: list[str]) -> None:
    """Makes the side bar from the tables of README.md, which so stays plain Markdown."""
    if page != root_doc:
        return
    for title, section in re.findall(r"^## (.+)\n((?:(?!## ).*\n)+)", source[0], re.MULTILINE):
        pages = "\n".join(re.findall(r"^\| \[[^]]+\]\(([\w-]+)\.md\)", section, re.MULTILINE))
        if pages:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{pages}\n```\n"
