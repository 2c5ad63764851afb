"""What a user can call on any widget. To write one, read ``definition.py``; ``controller.py`` does the work."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import export, links
from .computed import Store, locked
from .controller import Controller
from .definition import WidgetDefinition
from .factory import WidgetFactory
from .help import full_help
from .plots import Plot
from .selection import FOLDED
from .steps import Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Dashboard(WidgetDefinition):
    """Controls, live plots and a sentence that reads them.

    A subclass declares ``title``, ``settings`` and ``presets``, and writes ``panel_makers``, ``describe`` and
    ``setup_code``.

    Attributes
    ----------
    controls, figures
        The ipywidgets controls and the bqplot figures, by name.
    plots, sentence
        The panels as plain arrays, and the text that reads them.
    error
        The message on show, or "" when all is well. After an error the last good plots stay.
    notice
        A remark on show, such as what was wrong with a link.
    guided_steps, step_index
        The steps, and the place among them of the one on show.
    """

    _whole_plots: dict[str, Plot] | None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.settings:
            cls.__doc__ = full_help(cls.__doc__ or cls.title, cls.settings, cls.presets, cls._labels)

    def __init__(
        self,
        *,
        preset: str | None = None,
        panels: Sequence[str] | None = None,
        controls: Sequence[str] | None = None,
        steps: Sequence[Step] | None = None,
        hide: Sequence[str] | None = None,
        describe: Callable[[Any], str] | None = None,
        folded: bool | None = None,
        link_name: str | None = None,
        former_links: Mapping[str, Mapping[str, Any]] | None = None,
        **values: Any,
    ) -> None:
        """Open the widget. The class's help lists the keywords, and the settings that ``values`` may hold."""
        self._factory, self._store = WidgetFactory(), Store()
        super().__init__(layout=self._factory.layout, _dom_classes=["ic-widget"])
        self._settings, self.plots = {setting.name: setting for setting in self.settings}, {}
        figure: dict[str, Any] = {
            "panels": panels,
            "controls": controls,
            "steps": steps,
            "hide": hide,
            "describe": describe,
            "folded": folded,
        }
        for name in figure.keys() & self._settings.keys():  # a setting with such a name keeps its keyword
            if figure[name] is not None:
                values[name], figure[name] = figure[name], None
        try:
            self._link = links.Link(type(self).__name__, link_name, former_links)
            self._controller = Controller(self, self._factory)
            self._controller.open(preset, values, **figure)
            self._controller.follow(self._link)
            # Last of all: Voilà may draw a slider before its later values arrive, and it would send the stale one back.
            self.children = self._controller.display.children
        except Exception:
            self.close()
            raise

    # Changing it

    @locked
    def set(self, **values: Any) -> None:
        """Change several settings, and redraw once."""
        wanted = self._controller.transitions.change(self.controls.state, values)
        settings = [self._settings.get(name) for name in values]  # None stands for the model
        dragged = all(setting and setting.dragged for setting in settings)
        if not all(setting and setting.place == "bar" for setting in settings):
            wanted = replace(wanted, edited=True)
        self.attempt(lambda: self._controller.show(wanted, fresh="model" in values, refit=not dragged))

    @locked
    def load_preset(self, name: str) -> None:
        """Set up one of ``presets``. What it does not mention goes back to its default."""
        wanted = self._controller.transitions.start(name).with_settings(self._controller.belongings())
        self.attempt(lambda: self._controller.show(wanted, fresh=True))

    @locked
    def reset(self) -> None:
        """Go back to the state in which the widget was built."""
        self.attempt(lambda: self._controller.show_step(0, self.in_laboratory, keep_belongings=False))

    @locked
    def attempt(self, action: Callable[[], object]) -> None:
        """Run an action and show its error, if any: raised in a callback, it would be seen nowhere."""
        self._controller.attempt(action)

    # Small figures and their steps

    @property
    def guided_steps(self) -> tuple[Step, ...]:
        return self._controller.steps.given

    @property
    def step_index(self) -> int:
        return self._controller.steps.index

    @locked
    def show_step(self, index: int) -> None:
        """Go to a guided step, counted from 0."""
        if not isinstance(index, Integral) or index not in range(len(self.guided_steps)):
            raise ValueError(f"index must count one of the {len(self.guided_steps)} steps from 0; got {index!r:.40}")
        self.attempt(lambda: self._controller.show_step(int(index)))

    def walk(self) -> Iterator[Step]:
        """Show each guided step in turn and yield it, then go back to the first. A step that fails raises its error."""
        for index, step in enumerate(self.guided_steps):
            with self._store.lock:
                self._controller.show_step(index)
            yield step
        if self.guided_steps:
            self.show_step(0)

    def open_laboratory(self) -> None:
        """Show all the panels and controls, in the present state."""
        self.attempt(self._controller.open_laboratory)

    def close_laboratory(self) -> None:
        """Go back to the small figure, in the state that its text speaks of. An upload or a score is kept."""
        self.attempt(self._controller.close_laboratory)

    # Reading it

    @property
    def plots(self) -> dict[str, Plot]:
        """The panels on show, by name. After a drawing that has left out their hidden future, they are made here."""
        with self._store.lock:
            if self._whole_plots is None:
                self._whole_plots = dict(self._controller.plots_for(self._selection))
            return self._whole_plots

    @plots.setter
    def plots(self, plots: dict[str, Plot] | None) -> None:
        self._whole_plots = plots

    @property
    def figures(self) -> dict[str, Any]:
        display = self._controller.display
        return {name: display.panels[name].figure for name in display.plots}

    def controls_in_view(self) -> list[str]:
        """The label of every control and button that the reader sees."""
        return self._controller.layout.labels_in_view()

    @locked
    def to_frame(self) -> pd.DataFrame:
        """The panels' numbers, a row for each finite point, future included. Rates and probabilities are decimals."""
        return export.to_frame(self.plots)

    def to_csv(self) -> str:
        """The text of the CSV download."""
        return export.to_csv(self.to_frame())

    @locked
    def to_code(self) -> str:
        """Python that computes the plotted numbers, and leaves them in the dict ``plotted``."""
        return export.to_code(self.setup_code(), self.plots, self._store.state.model)

    @locked
    def to_link(self) -> str:
        """The query that reopens this Voilà page in the present state. It holds only what differs from the opening."""
        controller = self._controller
        left_out = self._needs_belongings() if controller.belongings() else ()
        return self._link.write(self._store.state, controller.steps, controller.transitions, left_out)

    def _link_promise(self) -> str:
        """What the reader is told that the link does."""
        lost = dict.fromkeys(getattr(self._settings[name], "kept_as", "") for name in self._controller.belongings())
        if not lost:
            return "reopens the lesson in this state."
        instead = " It shows the lesson's own firm instead." * bool(self._needs_belongings())
        return f"reopens the lesson with these settings, but cannot hold {' or '.join(lost)}.{instead}"

    @locked
    def snapshot(self) -> "Figure":
        """A matplotlib figure of what is on show. A folded laboratory is opened for it."""
        from .drawing.snapshot import snapshot

        if self._selection is FOLDED:
            self._controller.open_laboratory()
        display = self._controller.display
        return snapshot(display.plots, {name: display.panels[name].limits for name in display.plots})

    def close(self) -> None:
        """Free the widget and all its parts."""
        super().close()
        if hasattr(self, "_store"):
            self._factory.close()
            self._store.forget()

    def __repr__(self) -> str:
        # ipywidgets would print every part with its arrays, and send that along with each display.
        return f"<{type(self).__name__}: {self.title}>"
