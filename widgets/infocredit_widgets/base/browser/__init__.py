"""A widget's part in the browser: an anywidget module, and the model from which it works.

``index.js`` is the module. It needs no kernel: all that it reads is in ``BrowserModel`` and in bqplot's models.
"""

import re
from functools import cache
from importlib.resources import files

import anywidget
import ipywidgets as ipw
from traitlets import Dict, Instance, Int, Unicode, default

from ...styles import DASHES

MOST_STEPS = 40  # for which the stylesheet has a rule


class BrowserModel(ipw.Widget):
    """What the module knows of a widget.

    It sends back ``{"panel": name, "x": x}`` for a click on a plot, and ``{"listening": true}`` when it has started.

    These are not traits of ``BrowserModule``, since anywidget 0.11 drops every update to a module that took over two
    seconds to load, as it may on a busy page.
    """

    #: By name, each panel on show, as ``drawing/readout.py`` describes it.
    panels = Dict().tag(sync=True)
    #: Counts the steps that were shown. Each ends the highlight of a curve.
    steps_shown = Int(0).tag(sync=True)
    #: Each control's help, by its label. ipywidgets shows no tooltip on a menu or a check box that has a label.
    help = Dict().tag(sync=True)
    #: The latest changes to the figures and texts, as ``batch.py`` collects them.
    batch = Dict().tag(sync=True)


class BrowserModule(anywidget.AnyWidget):
    """An unseen child of the widget's box, whose module looks after the whole box."""

    _esm = Unicode().tag(sync=True)
    #: Not anywidget's ``_css``, which is written into the page anew, and so restyles it, for each widget.
    stylesheet = Unicode().tag(sync=True)
    state = Instance(BrowserModel).tag(sync=True, **ipw.widget_serialization)

    @default("_esm")
    def _default_esm(self) -> str:
        return _bundle()

    @default("stylesheet")
    def _default_stylesheet(self) -> str:
        return _stylesheet()


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _bundle() -> str:
    """anywidget loads a single text, so a file takes the place of its first import. All share one scope."""
    included: set[str] = set()

    def with_imports(name: str) -> str:
        if name in included:
            return ""
        included.add(name)
        return re.sub(r'^import .* from "\./(\w+\.js)";$', lambda line: with_imports(line[1]), _read(name), flags=re.M)

    return with_imports("index.js")


@cache
def _stylesheet() -> str:
    steps = ",".join(f".ic-at-{index} .ic-step-{index}" for index in range(MOST_STEPS)) + "{visibility:visible}"
    return _scalable(_read("style.css") + _dash_rules()) + steps


def _dash_rules() -> str:
    """bqplot has four coarse dashes. A line's colour names ours (see ``drawing/marks.py``), and these apply it."""
    return "".join(
        f".ic-widget{{--ic-ink-{name}-line:var(--ic-ink)}}"
        f'.ic-widget path.line[style*="-{name}-line"]{{stroke-dasharray:{"px,".join(map(str, dash))}px!important}}'
        for name, dash in DASHES.items()
        if dash
    )


def _scalable(css: str) -> str:
    """Make each length over 2px a multiple of ``--ic-px``, which grows on the full screen."""
    length = re.compile(r"(?<![\w.])(?![12]px)(\d+(?:\.\d+)?)px")
    lines = (line if line.startswith("@") else length.sub(r"calc(\1*var(--ic-px))", line) for line in css.splitlines())
    return "\n".join(lines)
