"""Works a small figure's controls as a reader would, and takes a frame at each combination."""

import base64
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw

from ..base import Dashboard
from ..base.computed import same
from ..base.factory import WidgetFactory
from ..base.selection import FOLDED, Selection
from .bookmark import Bookmark
from .dials import DRAWS, Dial, Draws, Menu, Slider, TypedNumber, dial_for, fewest_frames, share_frames
from .drags import drag_cases, held_still, is_movable, without_brackets
from .player import MODULES
from .tape import Frame, Tape

FRAMES = 60  # for a step with one control
FEWEST_FRAMES = 12  # however heavy they are
MORE_FOR_SEVERAL = 3  # times as many frames, for a step with several controls
SHARE_OF_A_CASE = 1 / 4  # of a step's frames, for each case that stands in for a drag or an upload
MOST_EXAMPLES = 4  # that stand in for an upload
MOST_CONTROLS = 4  # of a whole widget. One with more is a laboratory
MOST_BYTES = 1_400_000  # of one figure, which is recorded more coarsely if it would take more

_NO_DRAG = "This copy cannot follow a drag."


def is_recordable(widget: ipw.Widget) -> bool:
    """Whether it is a small figure, or a whole widget with as few controls, that can do without a kernel."""
    if not isinstance(widget, Dashboard) or widget.needs_kernel or is_folded(widget):
        return False
    return not widget.in_laboratory or len(_all_controls(widget)) <= MOST_CONTROLS


def _all_controls(widget: Dashboard) -> tuple[str, ...]:
    return tuple(name for name in widget.controls.names() if name != "reset")


def is_folded(widget: Dashboard) -> bool:
    return widget._selection is FOLDED


def record(widget: Dashboard, laboratory: str = "") -> str | None:
    """A script that gives the player all the figure's frames, or None if it has parts that the player cannot draw.

    The HTML ``laboratory`` takes the place of the button that opens it. The widget is left as it was.
    """
    frames: float = FRAMES
    while True:
        with _studio(widget, laboratory) as studio:
            steps = [StepRecorder(studio, index, frames).record() for index in range(len(widget.guided_steps) or 1)]
            if not studio.tape.modules() <= MODULES.keys():
                return None
            step_bar = widget._controller._step_bar
            buttons = {name: button.model_id for name, button in step_bar.buttons.items()} if step_bar else {}
            packed = studio.tape.pack(steps=steps, opening=studio.opening, **buttons)
        if len(packed) <= MOST_BYTES or frames == FEWEST_FRAMES:
            return f'document.currentScript.tape = "{base64.b64encode(packed).decode()}";\n'
        frames = max(0.85 * frames * MOST_BYTES / len(packed), FEWEST_FRAMES)


@dataclass
class _Studio:
    """A widget that is being recorded, and the parts that only its recording has."""

    widget: Any
    tape: Tape
    start: Bookmark
    opening: int
    note: ipw.HTML
    cases: ipw.Dropdown
    remarks: ipw.Box
    nothing: ipw.Box


@contextmanager
def _studio(widget: Any, laboratory: str) -> Iterator[_Studio]:
    controller, factory, tape = widget._controller, WidgetFactory(), Tape(widget)
    remarks, cases = factory.box("ic-recorded"), factory.make(ipw.Dropdown, tooltip="Recorded cases")
    start, children = Bookmark(widget), widget.children
    note, nothing = factory.html("ic-note"), factory.box("ic-hidden")
    studio = _Studio(widget, tape, start, widget.step_index, note, cases, remarks, nothing)
    tape.stand_ins[controller.layout._laboratory_button] = factory.html("ic-elsewhere", laboratory)
    with ExitStack() as afterwards:
        afterwards.callback(factory.close)
        afterwards.callback(start.redraw)
        afterwards.callback(controller.show_step, studio.opening)
        afterwards.callback(setattr, controller, "retouch", controller.retouch)
        afterwards.callback(setattr, widget, "children", children)
        afterwards.callback(setattr, controller.steps, "states", controller.steps.states)
        if bar := controller._step_bar:
            afterwards.callback(setattr, bar.text, "value", bar.text.value)
            bar.text.value = without_brackets(bar.text.value)
        afterwards.callback(tape.close)
        if widget.in_laboratory and not widget.guided_steps:  # as a small figure, it offers no code or download
            whole = Selection(controls=_all_controls(widget))
            controller.show(widget.controls.state, selection=whole)
            controller.steps.states = [replace(controller.steps.states[0], selection=whole)]
            studio.start = Bookmark(widget)
        below_controls = children.index(controller.display.top) + 1
        widget.children = (*children[:below_controls], remarks, *children[below_controls:])
        controller.retouch = held_still
        yield studio


@dataclass
class _Shot:
    """A frame, where the dials stand in it, and by each button's id the number of the shot to which it leads."""

    frame: Frame
    positions: list[Any]
    presses: dict[str, int] = field(default_factory=dict)
    #: Whether only a button leads here.
    aside: bool = True


class StepRecorder:
    """Records one step. The first shot is the step's own state."""

    def __init__(self, studio: _Studio, index: int, frames: float) -> None:
        self._studio, self._widget, self._index, self._frames = studio, studio.widget, index, frames
        self._shots: list[_Shot] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._dials: list[Dial] = []
        self._buttons: list[ipw.Button] = []  # those that move the dials, such as "Next minimum"
        self._plays: list[ipw.Play] = []
        self._left_out: list[ipw.Widget] = []
        self._remarks: list[str] = []

    def record(self) -> dict[str, Any]:
        """The step as player/dials.js and player/figure.js read it."""
        self._open()
        self._sort_controls()
        dials, cases = list(self._dials), self._cases()
        frames = self._frames * (MORE_FOR_SEVERAL if len(dials) > 1 else 1)
        one_at_a_time = fewest_frames(dials) > 2 * MORE_FOR_SEVERAL * FRAMES
        self._explain(dials, cases, one_at_a_time)
        for number, bring_about in enumerate([lambda: None, *cases.values()]):
            if number:
                self._open()
                self._studio.cases.index = number
            self._widget.attempt(bring_about)
            share = frames * (SHARE_OF_A_CASE if number else 1)
            if one_at_a_time:
                self._explore_singly(dials, share)
            else:
                self._explore(dials, share_frames(dials, share))
        self._open()
        date = self._widget.controls.get("t")
        return {
            "dials": [{"model": dial.control.model_id, "kind": dial.kind, "trait": dial.trait} for dial in self._dials],
            "shots": [vars(shot) for shot in self._shots],
            "plays": [play.model_id for play in self._plays],
            "restart": self._widget.controls["reset"].model_id,
            "date": date and date.model_id,
            "datedPanels": [name for name, plot in self._widget.plots.items() if date and plot.cursor == date.value],
        }

    def _open(self) -> None:
        self._widget._controller.show_step(self._index)
        if not self._widget.guided_steps:  # its cell may have changed it before showing it
            self._studio.start.redraw()

    # What there is to move

    def _sort_controls(self) -> None:
        widget, buttons = self._widget, []
        names = widget._controller.layout.control_names(widget._selection)
        names = sorted(names, key=lambda name: (name != "preset", name == "t"))
        for control in (part for name in names if name != "reset" for part in _controls_in(widget.controls[name])):
            if dial := dial_for(control):
                self._dials.append(dial)
            elif isinstance(control, ipw.Button):
                buttons.append(control)
            elif isinstance(control, ipw.Play) and "t" in widget.controls.names():
                self._plays.append(control)
            else:
                self._left_out.append(control)
                self._studio.tape.stand_ins[control] = self._studio.nothing
        if self._plays and "t" not in names:
            self._dials.append(Slider(widget.controls["t"]))
        for slider in (dial for dial in self._dials if isinstance(dial, Slider) and widget.guided_steps):
            slider.text = widget.guided_steps[self._index].text.replace("−", "-")
        self._dials.sort(key=lambda dial: isinstance(dial, Slider))  # the cheapest to move comes last
        drawing = [button for button in buttons if self._draws_anew(button)]
        self._buttons = [button for button in buttons if button not in drawing]
        self._dials[:0] = map(Draws, drawing)

    def _draws_anew(self, button: ipw.Button) -> bool:
        """Whether a press changes the state, and yet moves no dial."""
        here, before = Bookmark(self._widget, self._dials), self._widget.controls.state
        positions = [dial.position for dial in self._dials]
        button.click()
        changed = not all(same(value, self._widget.controls.state[name]) for name, value in before.items())
        moved = positions != [dial.position for dial in self._dials]
        here.redraw()
        return changed and not moved

    def _cases(self) -> Mapping[str, Callable[[], object]]:
        """What stands in for a drag, or for a control that cannot be replayed, such as an upload."""
        widget = self._widget
        if not self._left_out:
            return drag_cases(widget.plots.values(), widget.hides_future())
        names = [name for name in widget.presets if name != widget.controls.state.preset][:MOST_EXAMPLES]
        return {widget._labels.get(name, name): partial(widget.load_preset, name) for name in names}

    def _explain(self, dials: Sequence[Dial], cases: Mapping[str, Any], one_at_a_time: bool) -> None:
        """Tell the reader where this step differs from the live one, and offer her its cases."""
        studio, sentences = self._studio, self._remarks
        for dial in dials:
            if isinstance(dial, Draws):
                sentences.append(f"In this copy “{dial.control.description}” goes round {DRAWS} recorded cases.")
            if isinstance(dial, TypedNumber):
                sentences.append(f"In this copy “{dial.control.description}” has only a few recorded values.")
        if one_at_a_time:
            sentences.append("In this copy one control moves at a time, and the others go back.")
        if self._left_out:
            sentences.append("This copy cannot take a file or typed text.")
        elif cases:
            sentences.append(_NO_DRAG)
        if cases:
            sentences.append("Choose a recorded case instead:")
            studio.cases.options = ["As in the step" if self._widget.guided_steps else "As at first", *cases]
            studio.cases.index = 0
            self._dials.insert(0, Menu(studio.cases))

    def _show_remarks(self) -> None:
        """A menu may lead to a plot that asks for a drag, though the step's first did not."""
        studio, sentences = self._studio, self._remarks
        if _NO_DRAG not in sentences and any(map(is_movable, self._widget.plots.values())):
            sentences = [_NO_DRAG, *sentences]
        studio.note.value = escape(" ".join(sentences))
        has_cases = any(dial.control is studio.cases for dial in self._dials)
        studio.remarks.children = [studio.note, studio.cases][: bool(sentences) + has_cases]

    # Moving it

    def _explore(self, dials: Sequence[Dial], counts: Mapping[Dial, int]) -> None:
        """Take a shot at every combination of these dials' positions, the present one first."""
        if not dials:
            return self._press_buttons(self._shoot(aside=False))
        dial, inner = dials[0], dials[1:]
        here, present = Bookmark(self._widget, dials), dial.position
        positions = dial.positions(counts[dial]) if _can_move(dial.control) else []
        self._explore(inner, counts)
        if isinstance(dial, Slider):
            self._slide(dials, [position for position in reversed(positions) if position < present], counts, here)
            self._slide(dials, [position for position in positions if position > present], counts, here)
        else:
            for position in (position for position in positions if position != present):
                here.redraw()  # its move may fail or do nothing, and then the plots must be those from before it
                dial.move(position)
                self._explore(inner, counts)  # an option that cannot be drawn stays, with the message that says why
        here.restore()

    def _slide(self, dials: Sequence[Dial], onward: Sequence[Any], counts: Mapping[Dial, int], last: Bookmark) -> None:
        """Move the first dial on from each position to the next, as a drag does, so that the axes hold still."""
        for position in onward:
            last.restore()
            dials[0].move(position)
            if not self._widget.error:  # a slider skips what cannot be drawn
                last = Bookmark(self._widget, dials)
                self._explore(dials[1:], counts)

    def _explore_singly(self, dials: Sequence[Dial], frames: float) -> None:
        here = Bookmark(self._widget, dials)
        for dial in dials:
            here.redraw()
            self._explore([dial], share_frames([dial], frames / len(dials)))

    def _press_buttons(self, start: int) -> None:
        """Follow each button from this shot, and on from where it leads, until that is known or frames run short."""
        here = Bookmark(self._widget, self._dials)
        for place, button in enumerate(self._buttons):
            if place:
                here.redraw()
            number = start
            while button.model_id not in self._shots[number].presses:
                button.click()
                presses, number = self._shots[number].presses, self._shoot(aside=True)
                presses[button.model_id] = number
                if sum(shot.aside for shot in self._shots) > self._frames:
                    break

    def _shoot(self, aside: bool) -> int:
        self._show_remarks()
        frame, positions = self._studio.tape.take(), [dial.position for dial in self._dials]
        number = self._numbers.setdefault((frame, *positions), len(self._shots))
        if number == len(self._shots):
            self._shots.append(_Shot(frame, positions))
        self._shots[number].aside &= aside
        return number


def _controls_in(part: ipw.Widget) -> list[ipw.Widget]:
    if isinstance(part, ipw.Box):
        return [control for child in part.children for control in _controls_in(child)]
    return [] if isinstance(part, ipw.HTML | ipw.HTMLMath | ipw.Label | ipw.Image) else [part]


def _can_move(control: Any) -> bool:
    return not control.disabled and "ic-hidden" not in control._dom_classes
