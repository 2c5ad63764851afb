"""A plot drawn live with bqplot. Marks are made once and reused, and only traits that changed are sent."""

from collections import Counter
from collections.abc import Callable
from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np
from bqplot.interacts import HandDraw

from ...styles import HEAT_COLORS
from ..computed import same
from ..factory import WidgetFactory, set_class
from ..plots import Heat, Layer, Line, Plot, Points
from .axis_limits import AxisLimits, drawable_layers, fit_axes, side_of
from .labels import labels_html, text_alternative
from .legend import Entries, entries_of, legend_html
from .marks import Cursor, Dots, EmptyCells, mark_class, mark_traits, spanned_direction
from .readout import panel_description
from .ticks import Ticks, ticks_of

# In pixels
CHARACTER_WIDTH = 7.6  # of a digit, in the widest of the usual fonts
TITLE_WIDTH = 14
BOTTOM_TITLE_OFFSET = 30


def assign(widget: ipw.Widget, traits: dict[str, Any]) -> None:
    """Set the traits that differ, in one message."""
    changed = {name: value for name, value in traits.items() if not same(getattr(widget, name), value)}
    if changed:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def _as_key(value: float) -> str:
    """The number as JavaScript writes it, which is how bqplot looks a tick's text up."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)


def _title_offset(side: str, ticks: Ticks) -> int:
    """Short ticks all get the room of the longest usual one, so that the plot holds still while they change."""
    if side == "bottom":
        return BOTTOM_TITLE_OFFSET
    width = CHARACTER_WIDTH * max(
        5.0, *(len(text) + 0.5 * text.count("%") - 0.5 * text.count(".") for text in ticks.texts)
    )
    return round(width) + (9 if side == "left" else 7)


def _margins(axes: dict[str, bq.Axis]) -> dict[str, int]:
    """In the order of CSS. Half of the last tick's text may lie beyond the bottom axis."""
    room = {side: int(axis.label_offset.removesuffix("px")) + TITLE_WIDTH for side, axis in axes.items()}
    overhang = round(CHARACTER_WIDTH / 2 * max(4.5, *map(len, axes["bottom"].tick_labels.values())))
    return {"top": 6, "right": room.get("right", overhang), "bottom": BOTTOM_TITLE_OFFSET + 7, "left": room["left"]}


def _padding(side: str, layers: list[Layer]) -> tuple[float, float]:
    """The room below and above an axis's limits, as shares of its length."""
    if any(isinstance(layer, Heat) for layer in layers):
        return 0.0, 0.0
    if side == "bottom":
        return 0.008, 0.008
    filled = any(isinstance(layer, Line) and layer.fill for layer in layers)  # a fill goes down to the frame
    return 0.008 if filled else 0.03, 0.03


class Panel:
    """A title, a figure, a legend and a note. ``attempt`` runs the callbacks of dragged and drawn layers."""

    def __init__(self, factory: WidgetFactory, name: str, attempt: Callable[[Callable[[], None]], object]) -> None:
        self._factory, self._name, self._attempt = factory, name, attempt
        self._axes: dict[tuple[str, bool], bq.Axis] = {}
        self._axes_show: dict[tuple[str, bool], tuple[AxisLimits, tuple[float, float]]] = {}
        self._marks: dict[tuple[Any, ...], bq.Mark] = {}
        self._shown: dict[bq.Mark, Layer] = {}
        self._hand_draws: dict[bq.Mark, HandDraw] = {}
        self._drawing = self._being_dragged = False
        self.limits: dict[str, AxisLimits] = {}
        self.figure: Any = None  # these three are made with their first contents, which saves messages
        self.box: Any = None
        self._words: Any = None

    def limits_for(self, plot: Plot, refit: bool) -> dict[str, AxisLimits]:
        """The limits for this plot. They never move under the student's hand."""
        if self._being_dragged and self.limits.keys() == plot.axes.keys():
            return self.limits
        return fit_axes(plot, {} if refit else self.limits)

    def draw(self, plot: Plot, limits: dict[str, AxisLimits]) -> None:
        self.limits = limits
        layers = drawable_layers(plot, limits)
        layers += [EmptyCells("blanks", layer) for layer in layers if isinstance(layer, Heat)]
        if plot.cursor is not None:
            layers.append(Cursor("cursor", plot.cursor, limits["bottom"].padded(0.5)[1]))
            if dotted := [layer for layer in layers if isinstance(layer, Line) and layer.dot]:
                layers.append(Dots("dots", plot.cursor, dotted, self._reach()))

        axes = {side: self._axis(side, span, _padding(side, layers)) for side, span in limits.items()}
        used: Counter[tuple[Any, ...]] = Counter()
        self._drawing = True
        try:
            self._shown = {self._mark(layer, axes, used): layer for layer in layers}
        finally:
            self._drawing = False
        tools = [
            self._hand_draw(mark) for mark, layer in self._shown.items() if isinstance(layer, Line) and layer.on_draw
        ]
        traits = {
            "axes": list(axes.values()),
            "marks": list(self._shown),
            "interaction": tools[0] if tools else None,
            "fig_margin": _margins(axes),
        }
        if self.figure is None:
            unit = self._factory.unit_scale
            self.figure = self._factory.make(
                bq.Figure, padding_y=0.0, display_toolbar=False, scale_x=unit, scale_y=unit, **traits
            )
        assign(self.figure, traits)

    def write(self, plot: Plot, shared_legend: Entries) -> None:
        """The words around the figure that has just been drawn, and the labels over it."""
        note = f'<div class="ic-note">{escape(plot.note)}</div>' if plot.note else ""
        margins = " ".join(f"calc({pixels}*var(--ic-px))" for pixels in self.figure.fig_margin.values())
        html = (
            f'<div class="ic-title">{escape(plot.title)}</div>'
            f'<div class="ic-overlay" aria-hidden="true" style="margin:{margins}" data-panel="{escape(self._name)}" '
            f'data-alt="{escape(text_alternative(plot))}">{labels_html(plot)}</div>'
            f'<div class="ic-caption">{legend_html(entries_of(plot.layers), shared_legend)}{note}</div>'
        )
        if self.box is None:
            self._words = self._factory.html("ic-words", html)
            self.box = self._factory.box("ic-panel", [self._words, self.figure])
        self._words.value = html
        set_class(self.box, "ic-wide", plot.wide)
        set_class(self.box, "ic-drawable", self.figure.interaction is not None)

    def description(self, plot: Plot, hides_future: bool) -> Any:
        """What the browser needs to read this plot out, and to highlight its curves."""
        return panel_description(plot, self.figure, self._shown, hides_future)

    def _reach(self) -> float:
        """How far before the cursor a curve on a coarse grid may end, and still count as reaching it."""
        return (self.limits["bottom"].high - self.limits["bottom"].low) / 15

    def _axis(self, side: str, span: AxisLimits, padding: tuple[float, float]) -> bq.Axis:
        key, factor = (side, span.axis.log), span.axis.factor
        if self._axes_show.get(key) == (span, padding):  # as during most of a drag
            return self._axes[key]
        low, high = span.padded(padding[0])[0], span.padded(padding[1])[1]
        limits = {"min": float(low * factor), "max": float(high * factor)}
        ticks = ticks_of(span, side)
        traits = {
            "label": ticks.title,
            "label_offset": f"{_title_offset(side, ticks)}px",
            "tick_values": ticks.values * factor,
            "tick_labels": dict(zip(map(_as_key, ticks.values * factor), ticks.texts, strict=True)),
        }
        if key not in self._axes:
            scale = self._factory.make(bq.LogScale if span.axis.log else bq.LinearScale, allow_padding=False, **limits)
            self._axes[key] = self._factory.make(
                bq.Axis,
                scale=scale,
                side=side,
                grid_lines="solid" if side == "left" else "none",
                **traits,
            )
        assign(self._axes[key].scale, limits)
        assign(self._axes[key], traits)
        self._axes_show[key] = span, padding
        return self._axes[key]

    def _mark(self, layer: Layer, axes: dict[str, bq.Axis], used: Counter[tuple[Any, ...]]) -> bq.Mark:
        traits: dict[str, Any] = mark_traits(layer) | {"labels": [layer.name]}
        scales = {}
        for direction, side in (("x", "bottom"), ("y", side_of(layer))):
            if direction == spanned_direction(layer):
                scales[direction] = self._factory.unit_scale
            else:
                scales[direction] = axes[side].scale
                traits[direction] = traits[direction] * self.limits[side].axis.factor
        kind = (type(layer), *scales.values())
        used[kind] += 1
        key = (*kind, used[kind])
        if key not in self._marks:
            if isinstance(layer, Heat):
                scales["color"] = self._factory.make(bq.ColorScale, colors=list(HEAT_COLORS))
            self._marks[key] = self._factory.make(mark_class(layer), scales=scales, enable_hover=False, **traits)
        mark = self._marks[key]
        if getattr(layer, "on_drag", None) or getattr(layer, "on_draw", None):
            mark.observe(self._moved_by_hand, ["x", "y"])  # traitlets adds it only once
        if isinstance(layer, Heat):
            assign(mark.scales["color"], dict(zip(("min", "max"), layer.limits, strict=True)))
        assign(mark, traits)
        return mark

    def _hand_draw(self, mark: bq.Mark) -> HandDraw:
        if mark not in self._hand_draws:
            self._hand_draws[mark] = self._factory.make(HandDraw, lines=mark)
        return self._hand_draws[mark]

    def _moved_by_hand(self, change: dict[str, Any]) -> None:
        mark = change["owner"]
        layer = self._shown.get(mark)
        if self._drawing or not isinstance(layer, Line | Points):
            return
        x, y = (
            np.clip(np.asarray(values, dtype=float) / span.axis.factor, *span.padded(0.03))
            for values, span in ((mark.x, self.limits["bottom"]), (mark.y, self.limits[side_of(layer)]))
        )
        self._being_dragged = True
        try:
            if isinstance(layer, Points) and (on_drag := layer.on_drag):
                self._attempt(lambda: on_drag(x, y))
            elif isinstance(layer, Line) and (on_draw := layer.on_draw):
                self._attempt(lambda: on_draw(y))
        finally:
            self._being_dragged = False
