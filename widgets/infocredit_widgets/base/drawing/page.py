"""Where a widget's parts go: heading, controls, panels, sentence, and the tray with its code, file and link."""

import base64
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets as ipw

from ..kit import Kit, set_class
from ..plots import Plot
from .legend import legend_html, shared_entries
from .marks import dash_css
from .panel import Panel

TRAYS = {"code": "Show as code", "csv": "Download CSV", "link": "Link to this state"}


@cache
def _stylesheet() -> str:
    return f"<style>{files(__package__).joinpath('style.css').read_text(encoding='utf-8')}{dash_css()}</style>"


def code_html(code: str) -> str:
    return f'<pre tabindex="0">{escape(code)}</pre>'


def download_html(file_name: str, text: str) -> str:
    data = base64.b64encode(text.encode("utf-8-sig")).decode()  # Excel needs the byte-order mark to read UTF-8
    link = f'<a download="{escape(file_name)}" href="data:text/csv;base64,{data}">Save {escape(file_name)}</a>'
    return f"<p>{link}: every plotted number, with rates and probabilities as decimals.</p>"


def link_html(address: str) -> str:
    link = f'<a class="ic-link" href="{escape(address)}" target="_blank" rel="noopener">This link</a>'
    return f"<p>{link} reopens the lesson with these settings. Copy its address to share it.</p>"


class Page:
    """The visible side of a widget. It knows nothing of models."""

    def __init__(
        self,
        kit: Kit,
        title: str,
        places: Mapping[str, list[ipw.Widget]],
        presets: Iterable[str],
        trays: Iterable[str],
        attempt: Callable[[Callable[[], None]], object],
    ) -> None:
        self._kit, self._attempt, self._folded = kit, attempt, places["more"]
        self.panels: dict[str, Panel] = {}
        options = [("Choose an example…", None), *((name, name) for name in presets)]
        self.preset = kit.make(ipw.Dropdown, options=options, tooltip="Examples")
        self.more = kit.make(ipw.ToggleButton, description="More settings")
        self.more.observe(self._fold, "value")
        self.reset = kit.make(ipw.Button, description="Reset")
        self.trays = {name: kit.make(ipw.ToggleButton, description=TRAYS[name]) for name in trays}
        self.tray, self._sentence, self._message = kit.html("ic-tray"), kit.html("ic-sentence"), kit.html("ic-message")
        self._legend, self._grid, self._drawer = kit.html("ic-key"), kit.box("ic-panels"), kit.box("ic-drawer")

        heading = [kit.html("ic-name", _stylesheet() + escape(title))]
        heading += [self.preset] * (len(options) > 1) + [self.more] * bool(self._folded) + [self.reset]
        self.children = [
            kit.box("ic-heading", heading),
            kit.box("ic-controls", places["main"]),
            self._drawer,
            kit.box("ic-bar", places["bar"]),
            *places["extra"],
            self._message,
            self._legend,
            self._grid,
            self._sentence,
            kit.box("ic-footer", self.trays.values()),
            self.tray,
        ]

    def _fold(self, change: dict[str, Any]) -> None:
        self._drawer.children = self._folded if change["new"] else ()  # the browser builds them only when asked

    def draw(self, plots: Mapping[str, Plot], refit: bool) -> None:
        for name in plots:
            if name not in self.panels:
                self.panels[name] = Panel(self._kit, self._attempt)
        frames = {name: self.panels[name].frame(plot, refit) for name, plot in plots.items()}
        shared = shared_entries(plot.layers for plot in plots.values())
        for name, plot in plots.items():
            self.panels[name].draw(plot, frames[name], shared)
        self._legend.value = legend_html(shared.values())
        self._grid.children = tuple(self.panels[name].box for name in plots)

    def say(self, sentence: str) -> None:
        self._sentence.value = escape(sentence)

    def show_message(self, error: str, notice: str) -> None:
        text = escape(error or notice)
        self._message.value = f'<div role="alert">{text}</div>' if text else ""
        set_class(self._message, "ic-error", bool(error))
