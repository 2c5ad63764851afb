"""The base of every widget: settings go in, and plots and a sentence come out."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, ClassVar

import ipywidgets as ipw
import pandas as pd
from traitlets import Unicode

from . import export, links
from .computed import State, locked, same
from .controls import Controls
from .drawing.busy import busy_sign
from .drawing.guide import Guide
from .drawing.page import Page
from .future import up_to_cursor
from .help import full_help
from .kit import Kit
from .layout import Layout
from .plots import Plot
from .selection import CHOICES, FOLDED, LABORATORY, Selection, Step, checked_steps, opening_selection
from .settings import Button, Setting, Slider

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNEXPECTED = "Unexpected error"


class Dashboard(ipw.VBox):
    """Controls, live plots and a sentence that reads them.

    A subclass declares ``title``, ``settings`` and ``presets``, and writes ``panel_makers``, ``describe`` and
    ``setup_code``. These read a setting as ``self["name"]``, and raise ``ValueError`` at an impossible combination.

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

    title: ClassVar[str] = ""
    settings: ClassVar[Sequence[Setting]] = ()
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    error = Unicode("")
    notice = Unicode("")
    sentence = Unicode("")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.settings:
            cls.__doc__ = full_help(cls.__doc__ or cls.title, cls.settings, cls.presets)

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
        self._kit, self._state = Kit(), State()
        super().__init__(layout=self._kit.layout, _dom_classes=["ic-widget"])
        self._settings = {setting.name: setting for setting in self.settings}
        self._link_name = link_name or links.next_prefix(type(self).__name__)
        self.plots: dict[str, Plot] = {}
        self._working = False
        options: dict[str, Any] = {
            "panels": panels,
            "controls": controls,
            "steps": steps,
            "hide": hide,
            "describe": describe,
            "folded": folded,
        }
        for name in options.keys() & self._settings.keys():  # a setting with such a name keeps its keyword
            if options[name] is not None:
                values[name], options[name] = options[name], None
        try:
            self._build_page()
            self._opening = self._merge(self._start(preset), values)
            self._choose(**options)
            self._show_step(0)
            for _, selection in self._stops if type(self).make_plots is Dashboard.make_plots else ():
                self._require_names("panel", selection.panels or (), self.panel_makers())
            self._follow_link(former_links or {})
            # Last of all: Voilà may draw a slider before its later values arrive, and it would send the stale one back.
            self.children = self._page.children
        except Exception:
            self.close()
            raise

    # What a subclass writes

    def panel_makers(self) -> dict[str, Callable[[], Plot]]:
        """For each panel's name, in order, the method that makes it. Only those on show are called."""
        raise NotImplementedError

    def laboratory_panels(self) -> Sequence[str]:
        """The panels of the full laboratory. A small figure may show others too."""
        return list(self.panel_makers())

    def make_plots(self) -> dict[str, Plot]:
        """All the laboratory's panels. A subclass may write this in place of ``panel_makers``, at the cost of all."""
        makers = self.panel_makers()
        return {name: makers[name]() for name in self.laboratory_panels()}

    def describe(self) -> str:
        """A sentence that reads the plots in words. Ask ``shows_panel`` and ``shows_curve`` what is on show."""
        return ""

    def setup_code(self) -> list[str]:
        """Lines of Python that define what the layers' ``code`` uses, given ``np``, ``stats`` and infocredit."""
        return []

    def hides_future(self) -> bool:
        """Whether plots are cut at their cursor. By default they are while a ``reveal`` setting is off."""
        return "reveal" in self._settings and not self["reveal"]

    def arrange(self, places: dict[str, list[ipw.Widget]], kit: Kit) -> None:
        """Add parts of your own, made by ``kit.make``, to ``places``: "main", "more", "bar" or "extra" (a row each).

        A small figure can show those that you also put in ``self.controls``.
        """

    def after_draw(self) -> None:
        """Bring those parts up to date."""

    # What is on show

    def __getitem__(self, name: str) -> Any:
        return self._state.read(name)

    @property
    def figures(self) -> dict[str, Any]:
        return {name: self._page.panels[name].figure for name in self.plots}

    @property
    def in_laboratory(self) -> bool:
        """Whether the full laboratory is on show."""
        return self["on show"] is LABORATORY

    def shows_panel(self, *names: str) -> bool:
        """Whether any of these panels is on show."""
        chosen = self["on show"].panels
        return chosen is None or any(name in chosen for name in names)

    def shows_curve(self, name: str) -> bool:
        """Whether the figure keeps the curves of this name."""
        return name not in self["on show"].hide

    def controls_in_view(self) -> list[str]:
        """The label of every control and button that the reader sees."""
        return self._layout.labels_in_view()

    # What a user calls

    @locked
    def set(self, **values: Any) -> None:
        """Change several settings, and redraw once."""
        wanted = self._merge(self.controls.positions, values)
        steady = all(name in self._settings and self._settings[name].dragged for name in values)
        if any(name not in self._settings or self._settings[name].place != "bar" for name in values):
            wanted["preset shown"] = None
        self.attempt(lambda: self._show(wanted, fresh="model" in values, refit=not steady))

    @locked
    def load_preset(self, name: str) -> None:
        """Set up one of ``presets``. What it does not mention goes back to its default."""
        wanted = self._start(name)
        self.attempt(lambda: self._show(wanted, fresh=True))

    @locked
    def reset(self) -> None:
        """Go back to the state in which the widget was built."""
        self.attempt(lambda: self._show_step(0, keep_laboratory=True))

    @locked
    def show_step(self, index: int) -> None:
        """Go to a guided step, counted from 0."""
        if index not in range(len(self.guided_steps)):
            raise ValueError(f"index must count one of the {len(self.guided_steps)} steps from 0; got {index!r:.40}")
        self.attempt(lambda: self._show_step(index))

    def walk(self) -> Iterator[Step]:
        """Show each guided step in turn and yield it, then go back to the first. A step that fails raises its error."""
        for index, step in enumerate(self.guided_steps):
            with self._state.lock:
                self._show_step(index)
            yield step
        if self.guided_steps:
            self.show_step(0)

    @locked
    def open_laboratory(self) -> None:
        """Show all the panels and controls, in the present state."""
        self.attempt(lambda: self._show(self.controls.positions, fresh=False, selection=LABORATORY))

    @locked
    def close_laboratory(self) -> None:
        """Go back to the small figure, in the state that its text speaks of."""
        self.attempt(lambda: self._show_step(self.step_index))

    @locked
    def attempt(self, action: Callable[[], object]) -> None:
        """Run an action and show its error, if any: raised in a callback, it would be seen nowhere."""
        working, self._working = self._working, True
        try:
            with nullcontext() if working else busy_sign(self._page.footer):
                action()
        except (ValueError, NotImplementedError) as error:
            self.error = str(error) or repr(error)
        except Exception as error:
            logging.getLogger(__name__).debug("%s failed", type(self).__name__, exc_info=True)
            self.error = f"{UNEXPECTED} ({type(error).__name__}): {error}"
        finally:
            self._working = working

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
        return export.to_code(self.setup_code(), self.plots, self._state.values.get("model"))

    @locked
    def to_link(self) -> str:
        """The query that reopens this Voilà page in the present state. It holds only what differs from the opening."""
        values, (start, selection) = self._state.values, self._stops[self.step_index]
        texts = {links.STEP: str(self.step_index + 1)} if self.step_index else {}
        if self.in_laboratory and selection is not LABORATORY:
            texts[links.LABORATORY] = "1"
        if values["origin"] != start["origin"]:
            texts["preset"], start = values["preset"] or "", self._start(values["preset"])
        return links.write(self._link_name, texts | links.differences(self._settings, start, values, self._merge))

    @locked
    def snapshot(self) -> "Figure":
        """A matplotlib figure of what is on show. A folded laboratory is opened for it."""
        from .drawing.snapshot import snapshot

        if self["on show"] is FOLDED:
            self._show(self.controls.positions, fresh=False, selection=LABORATORY)
        return snapshot(self._page.plots, {name: self._page.panels[name].frames for name in self.plots})

    def close(self) -> None:
        """Free the widget and all its parts."""
        super().close()
        if hasattr(self, "_kit"):
            self._kit.close()
            self._state.forget()

    def __repr__(self) -> str:
        # ipywidgets would print every part with its arrays, and send that along with each display.
        return f"<{type(self).__name__}: {self.title}>"

    # From settings to plots

    def _defaults(self) -> dict[str, Any]:
        return {name: setting.initial() for name, setting in self._settings.items()}

    def _start(self, preset: str | None) -> dict[str, Any]:
        if preset is not None and preset not in self.presets:
            raise ValueError(f"preset must be one of {list(self.presets)}; got {preset!r:.60}")
        wanted = self._merge(self._defaults(), self.presets[preset] if preset else {})
        return wanted | {"preset": preset, "preset shown": preset, "origin": preset}

    def _merge(self, wanted: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        merged = dict(wanted)
        for name, value in changes.items():
            if name not in self._settings or isinstance(self._settings[name], Button):
                known = ", ".join(key for key, setting in self._settings.items() if not isinstance(setting, Button))
                raise TypeError(f"{type(self).__name__} has no setting {name!r}; its settings are {known}")
            merged[name] = self._settings[name].check(value)
        for name, setting in self._settings.items():
            if isinstance(setting, Slider) and isinstance(setting.high, str):
                merged[name] = min(merged[name], merged[setting.high])
        return merged

    def _derive(self, before: Mapping[str, Any]) -> None:
        """Add to the state what follows from the settings, given the last good state."""

    def _show(
        self, wanted: Mapping[str, Any], fresh: bool, refit: bool = True, selection: Selection | None = None
    ) -> None:
        selection = selection or self["on show"]
        self.controls.move_to(wanted, fresh)
        before, self._state.values = self._state.values, {**wanted, "on show": selection}
        drawn_before = self._page.plots
        try:
            self._derive(before)
            plots = {name: selection.without_hidden(plot) for name, plot in self._chosen_plots(selection).items()}
            drawn = {name: up_to_cursor(plot) for name, plot in plots.items()} if self.hides_future() else plots
            self._page.draw(drawn, refit)
            # The sentence is written while the browser is busy with the curves.
            sentence = "" if selection is FOLDED else (selection.describe or type(self).describe)(self)
        except Exception:
            self._state.values = before
            self._page.draw(drawn_before, refit=False)
            raise
        self._page.say(sentence)
        self.plots, self.sentence, self.error, self.notice = plots, sentence, "", ""
        guide = [self._guide.box] if self._guide else []
        self._layout.show(selection, guide, can_close=self._stops[0][1] is not LABORATORY)
        self.after_draw()

    def _chosen_plots(self, selection: Selection) -> dict[str, Plot]:
        if selection.panels is None:
            return self.make_plots()
        if not selection.panels:
            return {}
        ready = {} if type(self).make_plots is Dashboard.make_plots else self.make_plots()
        makers = {} if type(self).panel_makers is Dashboard.panel_makers else self.panel_makers()
        self._require_names("panel", selection.panels, [*makers, *ready])
        return {name: ready[name] if name in ready else makers[name]() for name in selection.panels}

    def _require_names(self, kind: str, names: Sequence[str], known: Collection[str]) -> None:
        if unknown := [name for name in names if name not in known]:
            listed = ", ".join(dict.fromkeys(known))
            raise ValueError(f"{type(self).__name__} has no {kind} {unknown[0]!r}; its {kind}s are {listed}")

    # Small figures and their steps

    def _choose(self, steps: Sequence[Step] | None, folded: bool | None, **choices: Any) -> None:
        """Settle the state and the selection of each step. A figure without steps has one such stop."""
        self.guided_steps, self.step_index = checked_steps(steps), 0
        figure = opening_selection(bool(steps), bool(folded), choices)
        self._opening["origin"] = object()  # tells it from a preset of the same name, for links
        self._stops = [self._stop(step, figure) for step in self.guided_steps] or [(self._opening, figure)]
        for _, selection in self._stops:
            self._require_names("control", selection.controls or (), self.controls.names())
        texts = [step.text for step in self.guided_steps]
        self._guide = Guide(self._kit, texts, self._step_by) if texts else None

    def _stop(self, step: Step, figure: Selection) -> tuple[dict[str, Any], Selection]:
        settings = dict(step.settings)
        chosen = {name: settings.pop(name) for name in CHOICES if name in settings and name not in self._settings}
        start = self._start(settings.pop("preset")) if "preset" in settings else self._opening
        return self._merge(start, settings) | {"origin": object()}, figure.but(**chosen)

    def _show_step(self, index: int, keep_laboratory: bool = False) -> None:
        values, selection = self._stops[index]
        self._page.forget_pick()
        self._show(values, fresh=True, selection=LABORATORY if keep_laboratory and self.in_laboratory else selection)
        self.step_index = index
        if self._guide:
            self._guide.show(index)

    @locked
    def _step_by(self, count: int) -> None:
        self.show_step(min(max(self.step_index + count, 0), len(self.guided_steps) - 1))

    # The page and its events

    def _build_page(self) -> None:
        self._page = Page(self._kit, self.attempt, self._move_cursor, self._state.lock)
        self.controls = Controls(
            self._kit, self._settings, self._control_moved, lambda name: self.attempt(getattr(self, name))
        )
        self.controls.makers |= self._control_makers()
        self._layout = Layout(self._kit, self._page, self)
        if type(self).arrange is not Dashboard.arrange:  # its own parts may be needed at once, and among the others
            self._layout.places()
        self.observe(lambda _: self._page.show_message(self.error, self.notice), ["error", "notice"])

    def _control_makers(self) -> dict[str, Callable[[], ipw.Widget]]:
        """How to make each control of the bar that stands for no setting."""
        return {}

    @locked
    def _control_moved(self, name: str, control: Any) -> None:
        if self.controls.following:
            return
        value = self._settings[name].from_control(control, self.controls.positions[name])
        if not same(value, self.controls.positions[name]):
            self.controls.held = {name: value}
            self.attempt(lambda: self.set(**{name: value}))
            self.controls.held = {}

    def _move_cursor(self, plot: Plot, date: float) -> None:
        """Follow a click on a plot whose cursor is the setting ``t``."""
        if isinstance(self._settings.get("t"), Slider) and plot.cursor == self["t"]:
            slider = self.controls["t"]
            slider.value = float(f"{slider.min + slider.step * round((date - slider.min) / slider.step):.12g}")

    def _follow_link(self, former_links: Mapping[str, Mapping[str, Any]]) -> None:
        name = next((name for name in (self._link_name, *former_links) if links.names_widget(name)), None)
        if name is None:
            return
        self.add_class("ic-linked")
        try:
            faults = self._open_link(links.read(name), former_links.get(name))
        except Exception as fault:  # whatever a link holds, the lesson must open
            self._show_step(0)
            self.notice = f"The link could not be used, so the defaults are shown: {fault}"
        else:
            if faults:
                self.notice = f"Defaults replace part of the link: {'; '.join(faults[:5])}."

    def _open_link(self, texts: dict[str, str], former: Mapping[str, Any] | None) -> list[str]:
        """Show the state that a link's texts describe, and return what was wrong with them."""
        self.step_index = links.step_index(texts.pop(links.STEP, "1"), len(self._stops))
        if self._guide:
            self._guide.show(self.step_index)
        start, selection = self._stops[self.step_index]
        if former is not None:
            keywords = dict(former)
            start = self._merge(self._start(keywords.pop("preset", None)), keywords)
        beyond_figure = former is not None or texts.keys() - set(self._layout.control_names(selection))
        texts.pop(links.LABORATORY, None)
        if "preset" in texts:
            start = self._start(texts.pop("preset") or None)
        self.controls.move_to(start, fresh=True)
        faults = links.apply(texts, self._settings, self.controls, self._merge)
        selection = LABORATORY if beyond_figure or selection is FOLDED else selection
        self._show(self.controls.positions | {"preset shown": None}, fresh=False, selection=selection)
        return faults
