"""The stylesheet and the script that every widget carries, so that it needs nothing installed in the browser."""

import re
from functools import cache
from html import escape
from importlib.resources import files

from .guide import step_css
from .marks import dash_css


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _scalable(css: str) -> str:
    """Make each length over 2px a multiple of ``--ic-px``, which grows on the full screen."""
    length = re.compile(r"(?<![\w.])(?![12]px)(\d+(?:\.\d+)?)px")
    lines = (line if line.startswith("@") else length.sub(r"calc(\1*var(--ic-px))", line) for line in css.splitlines())
    return "\n".join(lines)


@cache
def assets_html(shared: bool) -> str:
    """A ``shared`` stylesheet lies idle, and the script puts one copy in the page's head.

    Browsers run no ``<script>`` that a widget inserts, so the script is the stylesheet's ``onload``.
    """
    css = _scalable(_read("style.css") + dash_css()) + step_css()
    media = ' media="not all"' if shared else ""
    return f'<style{media} onload="{escape(_read("script.js"))}">{css}</style>'
