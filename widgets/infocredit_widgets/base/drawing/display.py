"""The visible side of a widget: its panels with their legend, its sentence and its messages."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from html import escape
from typing import Any

from ..browser import BrowserModel, BrowserModule
from ..factory import WidgetFactory, set_class
from ..future import up_to_cursor
from ..plots import Line, Plot
from .legend import legend_html, shared_entries
from .panel import Panel


class Display:
    """It knows nothing of models or settings, and ``Layout`` fills its ``top`` and ``footer``.

    ``attempt`` runs what the reader does to a plot, and ``clicked(plot, x)`` hears of her clicks.
    """

    def __init__(
        self,
        factory: WidgetFactory,
        attempt: Callable[[Callable[[], None]], object],
        clicked: Callable[[Plot, float], None],
        help_by_label: dict[str, str],
    ) -> None:
        self._factory, self._attempt, self._clicked = factory, attempt, clicked
        self.panels: dict[str, Panel] = {}
        self._hides_future = False
        self.plots: Mapping[str, Plot] = {}  # as drawn: less any future that is hidden
        self._browser = factory.make(BrowserModel, help=help_by_label)
        self._browser.on_msg(lambda _, message, buffers: self._heard(message))
        module = factory.make(BrowserModule, state=self._browser, _dom_classes=["ic-module"])
        self._sentence, self._message, self._legend = map(factory.html, ("ic-sentence", "ic-message", "ic-key"))
        self.top, self._grid, self.footer = map(factory.box, ("ic-top", "ic-panels", "ic-footer"))
        self.children = [module, self.top, self._message, self._legend, self._grid, self._sentence, self.footer]

    def draw(self, coming: Iterable[tuple[str, Plot]], hides_future: bool, refit: bool) -> None:
        """Each plot is drawn as it comes, so that the browser can paint it while the next is computed."""
        plots = {}
        for name, whole in coming:
            plots[name] = plot = up_to_cursor(whole) if hides_future else whole
            if name not in self.panels:
                self.panels[name] = Panel(self._factory, name, self._attempt)
            self.panels[name].draw(plot, self.panels[name].limits_for(plot, refit))
            self._factory.batch.end_stage()
        self._arrange(plots, hides_future)

    def _arrange(self, plots: Mapping[str, Plot], hides_future: bool) -> None:
        """Put the drawn panels on the page, with their words."""
        self.plots, self._hides_future = plots, hides_future
        crowded = len(plots) > 2  # else each legend has room beneath its own plot
        alike = crowded and len({(plot.x, plot.y) for plot in plots.values()}) == 1  # these need only one
        shared = shared_entries((plot.layers for plot in plots.values()), least=1 if alike else 2) if crowded else {}
        for name, plot in plots.items():
            self.panels[name].write(plot, shared)
        self._legend.value = legend_html(shared) if shared else ""
        set_class(self._legend, "ic-in-spare-cell", alike and len(plots) == 5)
        self._grid.children = tuple(self.panels[name].box for name in plots)
        set_class(self._grid, "ic-many", len(plots) > 3 or any(plot.wide for plot in plots.values()))
        set_class(self._grid, "ic-in-pairs", sum(not plot.wide for plot in plots.values()) in (2, 4))
        self._browser.panels = {name: self.panels[name].description(plot, hides_future) for name, plot in plots.items()}

    def in_one_message(self) -> AbstractContextManager[None]:
        """All that a quick block changes on the page is sent at its end."""
        return self._factory.batch.sent_through(self._browser)

    @contextmanager
    def kept_on_error(self) -> Iterator[None]:
        """If the block fails, the plots go back to what they were, on the axes that they had."""
        plots, hides_future = self.plots, self._hides_future
        limits = {name: self.panels[name].limits for name in plots}
        try:
            yield
        except Exception:
            for name, plot in plots.items():
                self.panels[name].draw(plot, limits[name])
            self._arrange(plots, hides_future)
            raise

    def show_sentence(self, sentence: str) -> None:
        self._sentence.value = escape(sentence)

    def show_message(self, error: str, notice: str) -> None:
        text = escape(error or notice)
        self._message.value = f'<div role="alert">{text}</div>' if text else ""
        set_class(self._message, "ic-error", bool(error))

    def clear_highlight(self) -> None:
        if self.plots:
            self._browser.steps_shown += 1

    def _heard(self, message: dict[str, Any]) -> None:
        if message.get("listening"):
            self._factory.batch.page_arrived()
        else:
            self._attempt(lambda: self._click(message))

    def _click(self, message: dict[str, Any]) -> None:
        plot = self.plots.get(message["panel"])
        if plot is not None and not any(isinstance(layer, Line) and layer.on_draw for layer in plot.layers):
            self._clicked(plot, float(message["x"]))
