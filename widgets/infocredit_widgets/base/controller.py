"""Carries out a widget's every change: a new state moves the controls, and gives the plots and the sentence."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import ipywidgets as ipw

from .computed import same
from .controls import Controls
from .definition import overrides
from .drawing.busy import BusySign
from .drawing.display import Display
from .drawing.step_bar import StepBar
from .factory import WidgetFactory
from .future import through_cursor
from .layout import Layout
from .links import Link
from .plots import Plot, only_curves, with_labels
from .selection import FOLDED, LABORATORY, Selection
from .settings import Slider
from .state import State
from .steps import Steps
from .transitions import Transitions

UNEXPECTED = "Unexpected error"


class Controller:
    """Joins a ``Dashboard``'s state, controls, steps and display, none of which knows the others."""

    def __init__(self, widget: Any, factory: WidgetFactory) -> None:
        self._widget, self._factory, self._store = widget, factory, widget._store
        self._working = self._drawing_a_drag = self._future_left_out = False
        #: A last change to each plot before it is drawn. A recording takes out what can be dragged.
        self.retouch: Callable[[Plot], Plot] = lambda plot: plot
        self._closed_at: tuple[State, State] | None = None  # the laboratory as it was left, and what replaced it
        self.transitions = Transitions(
            type(widget).__name__, widget._settings, widget.presets, widget._constraints, widget._models
        )
        explained = [setting for setting in widget.settings if setting.help and getattr(setting, "label", "")]
        self.display = Display(factory, self.attempt, self._plot_clicked, {s.label: s.help for s in explained})
        self._busy_sign = BusySign(self.display.footer)
        self.controls = widget.controls = Controls(factory, widget._settings, self._control_moved, self._pressed)
        self.controls.makers |= widget._extra_controls(factory)
        self.layout = Layout(factory, self.display, widget)
        if overrides(widget, "arrange"):  # its own parts may be needed at once, and among the others
            self.layout.places()
        widget.observe(lambda _: self.display.show_message(widget.error, widget.notice), ["error", "notice"])

    def open(self, preset: str | None, values: Mapping[str, Any], **figure: Any) -> None:
        """Show the first step, and refuse at once a wrong name in any."""
        opening = self.transitions.change(self.transitions.start(preset), values)
        self.steps = Steps(self.transitions, opening, **figure)
        for state in self.steps.states:
            self._require_names("control", state.selection.controls or (), self.controls.names())
        if any(len(state.selection.panels or ()) > 3 for state in self.steps.states):
            self._widget.add_class("ic-crowded")  # at every step, so that Next stays under the pointer
        texts = [step.text for step in self.steps.given]
        self._step_bar = StepBar(self._factory, texts, self._step_by) if texts else None
        self.show_step(0)
        if not overrides(self._widget, "make_plots"):
            for state in self.steps.states:
                self._require_names("panel", state.selection.panels or (), self._widget.panel_makers())

    def follow(self, link: Link) -> None:
        """Show the state that the page's address gives this widget, if any."""
        if not link.in_address():
            return
        self._widget.add_class("ic-linked")
        try:
            found = link.read(self.steps, self.transitions, self.controls, self.layout.control_names)
            self._mark_step(found.step_index)
            self.show(found.state, selection=found.state.selection)
        except Exception as fault:  # whatever a link holds, the lesson must open
            self.show_step(0)
            self._widget.notice = f"The link could not be used, so the defaults are shown: {fault}"
        else:
            if found.faults:
                self._widget.notice = f"Defaults replace part of the link: {'; '.join(found.faults[:5])}."

    def attempt(self, action: Callable[[], object]) -> None:
        """Run an action under the widget's lock, with the busy sign, and show its error."""
        with self._store.lock:
            nested, self._working = self._working, True
            try:
                with nullcontext() if nested else self._busy_sign:
                    action()
            except (ValueError, NotImplementedError) as error:
                reasons = (reason for phrase, reason in self._widget._reasons.items() if phrase in str(error))
                self._widget.error = next(reasons, str(error) or repr(error))
            except Exception as error:
                logging.getLogger(__name__).debug("%s failed", type(self._widget).__name__, exc_info=True)
                self._widget.error = f"{UNEXPECTED} ({type(error).__name__}): {error}"
            finally:
                self._working = nested

    # From a state to the screen

    def show(self, wanted: State, fresh: bool = False, refit: bool = True, selection: Selection | None = None) -> None:
        """Make ``wanted`` the state. If it cannot be drawn, the controls stand at it and all else stays as it was.

        ``fresh`` says that a new model or preset has arrived, and ``refit`` that the axes start anew. The selection
        stays unless one is given.
        """
        widget, before, plots = self._widget, self._store.state, {}
        selection = selection or before.selection

        def finished(named: tuple[str, Plot]) -> tuple[str, Plot]:
            name, plots[name] = named
            return name, self.retouch(through_cursor(with_labels(plots[name], widget._labels)))

        self.controls.move_to(wanted, fresh)
        self._drawing_a_drag, self._future_left_out = not refit and wanted.get("t") == before.get("t"), False
        try:
            self._store.state = state = replace(wanted, selection=selection, model=before.model)
            if models := self.transitions.models:
                self._store.state = replace(state, model=models.model_for(state, before))
            with self.display.kept_on_error():
                self.display.draw(map(finished, self.plots_for(selection)), widget.hides_future(), refit)
                sentence = self._sentence(selection)
        except Exception:
            self._store.state = before
            raise
        finally:
            self._drawing_a_drag = False
        self.display.show_sentence(sentence)
        widget.plots = None if self._future_left_out else plots
        widget.sentence, widget.error, widget.notice = sentence, "", ""
        above = [self._step_bar.box] if self._step_bar else []
        self.layout.show(selection, above, can_close=self.steps.states[0].selection is not LABORATORY)
        widget.after_draw()

    def leave_out_future(self) -> bool:
        """Whether a costly curve may end at the cursor: the rest is hidden, and a drag would outdate it at once."""
        self._future_left_out = self._drawing_a_drag and self._widget.hides_future()
        return self._future_left_out

    def show_step(self, index: int, in_laboratory: bool = False, keep_belongings: bool = True) -> None:
        for control in self.controls.values():
            if isinstance(control, ipw.Play):  # or the date would run on, away from the text and perhaps with no Stop
                control.playing = False
        state = self.steps.states[index].with_settings(self.belongings() if keep_belongings else {})
        self.display.clear_highlight()
        self.show(state, fresh=True, selection=LABORATORY if in_laboratory else state.selection)
        self._mark_step(index)

    def belongings(self) -> dict[str, Any]:
        """What the reader has brought or earned, by the names of its settings."""
        state, openings = self._store.state, self.steps.states
        kept = [name for name in state if getattr(self.transitions.settings[name], "kept_as", "")]
        return {name: state[name] for name in kept if not any(same(state[name], step[name]) for step in openings)}

    def close_laboratory(self) -> None:
        left = self._store.state
        self.show_step(self.steps.index)
        self._closed_at = (left, self.controls.state) if self.belongings() else None

    def open_laboratory(self) -> None:
        """With belongings in it, it is as she left it, unless she has since changed the small figure."""
        left, closed = self._closed_at or (None, None)
        if left and closed is self.controls.state:
            self.show(left, fresh=True, selection=LABORATORY)
        else:
            self.show(self.controls.state, selection=LABORATORY)

    def _mark_step(self, index: int) -> None:
        self.steps.index = index
        if self._step_bar:
            self._step_bar.show(index)

    def plots_for(self, selection: Selection) -> Iterator[tuple[str, Plot]]:
        """Each is computed when it is asked for, unless the widget makes them all at once."""
        if selection is FOLDED:
            return
        widget, at_once = self._widget, overrides(self._widget, "make_plots")
        ready = widget.make_plots() if at_once else {}
        makers = widget.panel_makers() if overrides(widget, "panel_makers") or not at_once else {}
        names = selection.panels or (list(ready) if at_once else widget.laboratory_panels())
        self._require_names("panel", names, [*makers, *ready])
        for name in names:
            yield name, only_curves(ready[name] if name in ready else makers[name](), widget.shows_curve)

    def _sentence(self, selection: Selection) -> str:
        if selection is FOLDED:
            return ""
        sentence = (selection.describe or type(self._widget).describe)(self._widget)
        if not isinstance(sentence, str):
            raise ValueError(f"describe must return text; got {sentence!r:.60}")
        return sentence

    def _require_names(self, kind: str, names: Sequence[str], known: Collection[str]) -> None:
        if unknown := [name for name in names if name not in known]:
            listed = ", ".join(dict.fromkeys(known))
            raise ValueError(f"{type(self._widget).__name__} has no {kind} {unknown[0]!r}; its {kind}s are {listed}")

    # What the reader does

    def _control_moved(self, name: str, control: Any) -> None:
        with self._store.lock:
            if self.controls.updating:
                return
            before = self.controls.state[name]
            value = self.transitions.settings[name].from_control(control, before)
            if not same(value, before):
                self.controls.being_moved = {name: value}
                with self.display.in_one_message():
                    self.attempt(lambda: self._set_by_reader(name, value))
                self.controls.being_moved = {}

    def _set_by_reader(self, name: str, value: Any) -> None:
        self._widget.set(**{name: value} | self._widget._moves_with(name, value))

    def _pressed(self, name: str) -> None:
        self.attempt(getattr(self._widget, name))

    def _step_by(self, count: int) -> None:
        with self._store.lock:
            self._widget.show_step(min(max(self.steps.index + count, 0), len(self.steps.given) - 1))

    def _plot_clicked(self, plot: Plot, date: float) -> None:
        """A click moves the setting ``t``, on a plot whose cursor that is."""
        if isinstance(self.transitions.settings.get("t"), Slider) and plot.cursor == self._store.state["t"]:
            slider = self.controls["t"]
            slider.value = float(f"{slider.min + slider.step * round((date - slider.min) / slider.step):.12g}")
