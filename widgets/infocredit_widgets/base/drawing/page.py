"""A widget's frame: its panels with their legend, its sentence and messages, and the reader's pointing at them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from html import escape
from typing import Any

from ..kit import Kit, set_class
from ..links import in_voila
from ..plots import Line, Plot, Points
from .assets import assets_html
from .inbox import Inbox
from .legend import legend_html, shared_entries
from .panel import Panel


class Page:
    """The visible side of a widget. It knows nothing of models, and ``Layout`` fills its ``top`` and ``footer``."""

    def __init__(
        self,
        kit: Kit,
        attempt: Callable[[Callable[[], None]], object],
        move_cursor: Callable[[Plot, float], None],
        lock: Any,
    ) -> None:
        self._kit, self._attempt, self._move_cursor = kit, attempt, move_cursor
        self.panels: dict[str, Panel] = {}
        self.plots: Mapping[str, Plot] = {}  # as drawn: less any future that is hidden
        self._picked, self._scale = "", 1.0
        self._pointer: list[Any] | None = None
        self._sentence, self._message, self._legend = (
            kit.html("ic-sentence"),
            kit.html("ic-message"),
            kit.html("ic-key"),
        )
        self.top, self._grid, self.footer = kit.box("ic-top"), kit.box("ic-panels"), kit.box("ic-footer")
        self._reading = kit.html("ic-reading")
        handlers: dict[str, Any] = {
            "scale": self._rescale,
            "click": self._click,
            "pick": self._pick,
            "point": self._point,
        }
        self.children = [
            kit.html("ic-assets", assets_html(shared=in_voila())),
            *(self.top, self._message, self._legend, self._grid, self._sentence, self.footer),
            *(self._reading, Inbox(kit, handlers, lock).box),
        ]

    def draw(self, plots: Mapping[str, Plot], refit: bool) -> None:
        for name in plots:
            if name not in self.panels:
                self.panels[name] = Panel(self._kit, name, self._attempt)
        frames = {name: self.panels[name].frame(plot, refit) for name, plot in plots.items()}
        self.plots, shown = plots, {name: _picked_out(plot, self._picked) for name, plot in plots.items()}
        for name, plot in shown.items():
            self.panels[name].draw(plot, frames[name], self._scale)
        shared = shared_entries(plot.layers for plot in plots.values())
        for name, plot in plots.items():  # words last: the curves are what the reader waits for
            self.panels[name].write(plot, shared, self._picked)
        self._legend.value = legend_html(shared.values(), picked=self._picked) if shared else ""
        self._grid.children = tuple(self.panels[name].box for name in plots)
        set_class(self._grid, "ic-many", len(plots) > 3 or any(plot.wide for plot in plots.values()))
        set_class(self._grid, "ic-square", len(plots) == 4 and not any(plot.wide for plot in plots.values()))
        self._point(self._pointer)

    def say(self, sentence: str) -> None:
        self._sentence.value = escape(sentence)

    def show_message(self, error: str, notice: str) -> None:
        text = escape(error or notice)
        self._message.value = f'<div role="alert">{text}</div>' if text else ""
        set_class(self._message, "ic-error", bool(error))

    def forget_pick(self) -> None:
        self._picked = ""

    def _point(self, place: list[Any] | None) -> None:
        """``place`` is a panel's name, and shares of its width and height."""
        self._pointer = place
        on_show = place is not None and place[0] in self.plots
        self._reading.value = self.panels[place[0]].read(self.plots[place[0]], *place[1:]) if place and on_show else ""

    def _click(self, place: list[Any]) -> None:
        name, x, _, _ = place
        plot = self.plots.get(name)
        if plot is not None and not any(isinstance(layer, Line) and layer.on_draw for layer in plot.layers):
            self._attempt(lambda: self._move_cursor(plot, self.panels[name].value_at("bottom", x)))

    def _pick(self, entry: list[Any]) -> None:
        self._picked = "" if entry[0] == self._picked else entry[0]
        self.draw(self.plots, refit=False)

    def _rescale(self, scale: float) -> None:
        self._scale = min(max(float(scale), 1.0), 8.0)
        self.draw(self.plots, refit=False)


def _picked_out(plot: Plot, name: str) -> Plot:
    """The plot with one curve in bold, and the others faint."""
    if not any(isinstance(layer, Line) and layer.name == name for layer in plot.layers):
        return plot
    layers = list(plot.layers)
    for place, layer in enumerate(layers):
        if isinstance(layer, Line | Points):
            bold = layer.style.but(width=layer.style.width + 1, opacity=1.0)
            layers[place] = replace(layer, style=bold if layer.name == name else layer.style.but(opacity=0.15))
    return replace(plot, layers=layers)
