"""Where a widget's parts go: steps or heading, controls, panels, sentence, and the footer with its tray."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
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
FULL_SCREEN = (
    '<button type="button" class="jupyter-button ic-full-screen" onclick="document.fullscreenElement ? '
    "document.exitFullscreen() : this.closest('.ic-widget').requestFullscreen()\">Full screen</button>"
)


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


def _labels(part: ipw.Widget) -> list[str]:
    if "ic-hidden" in part._dom_classes:
        return []
    if isinstance(part, ipw.Box):
        return [label for child in part.children for label in _labels(child)]
    if isinstance(part, ipw.HTML | ipw.HTMLMath | ipw.Label):
        return ["Full screen"] if part.value == FULL_SCREEN else []
    return ["Play", "Stop"] if isinstance(part, ipw.Play) else [getattr(part, "description", "") or part.tooltip or ""]


class Page:
    """The visible side of a widget: a small figure, a folded laboratory or an open one. It knows nothing of models."""

    def __init__(self, kit: Kit, title: str, attempt: Callable[[Callable[[], None]], object]) -> None:
        self._kit, self._title, self._attempt = kit, title, attempt
        self.panels: dict[str, Panel] = {}
        self.trays: dict[str, ipw.ToggleButton] = {}
        self.tray: Any = None
        self.more: Any = None
        self._boxes: dict[str, Any] = {}
        self._sentence, self._message, self._legend = (
            kit.html("ic-sentence"),
            kit.html("ic-message"),
            kit.html("ic-key"),
        )
        self._top, self._grid, self._footer = kit.box("ic-top"), kit.box("ic-panels"), kit.box("ic-footer")
        self._tools = kit.html("ic-tools", FULL_SCREEN)
        self.children = [
            kit.html("ic-assets", _stylesheet()),
            *(self._top, self._message, self._legend, self._grid, self._sentence, self._footer),
        ]

    def _box(self, css_class: str, children: Iterable[ipw.Widget]) -> ipw.Box:
        if css_class not in self._boxes:
            self._boxes[css_class] = self._kit.box(css_class, children)
        else:
            self._boxes[css_class].children = tuple(children)
        return self._boxes[css_class]

    def _heading(self, controls: Iterable[ipw.Widget]) -> ipw.Box:
        if "ic-name" not in self._boxes:
            self._boxes["ic-name"] = self._kit.html("ic-name", escape(self._title))
        return self._box("ic-heading", [self._boxes["ic-name"], *controls])

    def lay_out_figure(self, guide: Sequence[ipw.Widget], controls: Sequence[ipw.Widget], door: ipw.Button) -> None:
        self._top.children = (*guide, self._box("ic-chosen", controls))
        self._footer.children = (door, self._tools)

    def lay_out_folded(self, door: ipw.Button) -> None:
        self._top.children = (self._heading([]),)
        self._footer.children = (door,)

    def lay_out_laboratory(
        self, places: Mapping[str, list[ipw.Widget]], trays: Iterable[str], toggled: Callable[[Any], None]
    ) -> None:
        """``places`` has "preset", "reset" and "door" beside those of the settings."""
        if self.tray is None:
            self.tray = self._kit.html("ic-tray")
            for name in trays:
                self.trays[name] = self._kit.make(ipw.ToggleButton, description=TRAYS[name])
                self.trays[name].observe(toggled, "value")
            if places["more"]:
                self.more = self._kit.make(ipw.ToggleButton, description="More settings")
                # The browser draws the folded controls only when asked.
                self.more.observe(lambda change: self._box("ic-drawer", places["more"] * change["new"]), "value")
        unfolded = self.more is not None and self.more.value
        self._top.children = (
            self._heading([*places["preset"], *[self.more] * (self.more is not None), *places["reset"]]),
            self._box("ic-controls", places["main"]),
            self._box("ic-drawer", places["more"] * unfolded),
            self._box("ic-bar", places["bar"]),
            *places["extra"],
        )
        self._footer.children = (*places["door"], self._tools, *self.trays.values(), self.tray)

    def labels_in_view(self) -> list[str]:
        return [*_labels(self._top), *_labels(self._footer)]

    def draw(self, plots: Mapping[str, Plot], refit: bool) -> None:
        for name in plots:
            if name not in self.panels:
                self.panels[name] = Panel(self._kit, self._attempt)
        frames = {name: self.panels[name].frame(plot, refit) for name, plot in plots.items()}
        shared = shared_entries(plot.layers for plot in plots.values())
        for name, plot in plots.items():
            self.panels[name].draw(plot, frames[name], shared)
        self._legend.value = legend_html(shared.values()) if len(plots) > 1 else ""
        self._grid.children = tuple(self.panels[name].box for name in plots)

    def say(self, sentence: str) -> None:
        self._sentence.value = escape(sentence)

    def show_message(self, error: str, notice: str) -> None:
        text = escape(error or notice)
        self._message.value = f'<div role="alert">{text}</div>' if text else ""
        set_class(self._message, "ic-error", bool(error))
