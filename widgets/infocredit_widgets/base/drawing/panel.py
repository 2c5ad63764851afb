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
from ..kit import Kit, set_class
from ..plots import Heat, Layer, Line, Plot, Points
from .framing import Frame, drawable_layers, frame_plot, side_of
from .legend import legend_html
from .marks import Blanks, Cursor, Dots, mark_class, mark_traits, spanned_direction


def assign(widget: ipw.Widget, traits: dict[str, Any]) -> None:
    """Set the traits that differ, in one message."""
    changed = {name: value for name, value in traits.items() if not same(getattr(widget, name), value)}
    if changed:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def _tick_format(frame: Frame) -> str:
    largest = max(abs(frame.low), abs(frame.high)) * frame.axis.factor
    if frame.axis.unit.startswith("%"):
        return "~%" if 1e-4 <= largest < 1e3 else "~p" if largest < 1e-4 else ".2~e"
    return "~s" if 1e4 <= largest < 1e15 else "~g" if 1e-3 <= largest < 1e4 else ".2~e"


def _air(side: str, layers: list[Layer]) -> tuple[float, float]:
    """The room below and above an axis's limits, as shares of its length."""
    if any(isinstance(layer, Heat) for layer in layers):
        return 0.0, 0.0
    if side == "bottom":
        return 0.008, 0.008
    filled = any(isinstance(layer, Line) and layer.fill for layer in layers)  # a fill goes down to the frame
    return 0.008 if filled else 0.03, 0.03


class Panel:
    """A title, a figure, a legend and a note. ``attempt`` runs the callbacks of dragged and drawn layers."""

    def __init__(self, kit: Kit, attempt: Callable[[Callable[[], None]], object]) -> None:
        self._kit, self._attempt = kit, attempt
        self._axes: dict[tuple[str, bool], bq.Axis] = {}
        self._marks: dict[tuple[Any, ...], bq.Mark] = {}
        self._shown: dict[bq.Mark, Layer] = {}
        self._pens: dict[bq.Mark, HandDraw] = {}
        self._drawing = self._held = False
        self.frames: dict[str, Frame] = {}
        self.figure = kit.make(
            bq.Figure, padding_y=0.0, display_toolbar=False, scale_x=kit.unit_scale, scale_y=kit.unit_scale
        )
        self._title, self._caption = kit.html("ic-title"), kit.html("ic-caption")
        self.box = kit.box("ic-panel", [self._title, self.figure, self._caption])

    def frame(self, plot: Plot, refit: bool) -> dict[str, Frame]:
        """The limits for this plot. They never move under the student's hand."""
        if self._held and self.frames.keys() == plot.axes.keys():
            return self.frames
        return frame_plot(plot, {} if refit else self.frames)

    def draw(self, plot: Plot, frames: dict[str, Frame], shared_legend: dict[str, Layer]) -> None:
        self.frames = frames
        layers = drawable_layers(plot, frames)
        note = f'<div class="ic-note">{escape(plot.note)}</div>' if plot.note else ""
        set_class(self.box, "ic-wide", plot.wide)
        self._title.value = escape(plot.title)
        self._caption.value = legend_html(layers, without=shared_legend) + note
        layers += [Blanks("blanks", layer) for layer in layers if isinstance(layer, Heat)]
        if plot.cursor is not None:
            layers.append(Cursor("cursor", plot.cursor, frames["bottom"].padded(0.5)[1]))
            if dotted := [layer for layer in layers if isinstance(layer, Line) and layer.dot]:
                layers.append(Dots("dots", plot.cursor, dotted, (frames["bottom"].high - frames["bottom"].low) / 15))

        axes = {side: self._axis(side, frame, _air(side, layers)) for side, frame in frames.items()}
        used: Counter[tuple[Any, ...]] = Counter()
        self._drawing = True
        try:
            self._shown = {self._mark(layer, axes, used): layer for layer in layers}
        finally:
            self._drawing = False
        pens = [self._pen(mark) for mark, layer in self._shown.items() if isinstance(layer, Line) and layer.on_draw]
        assign(
            self.figure,
            {
                "axes": list(axes.values()),
                "marks": list(self._shown),
                "interaction": pens[0] if pens else None,
                "fig_margin": {"top": 6, "bottom": 36, "left": 60, "right": 58 if plot.right else 14},
            },
        )

    def _axis(self, side: str, frame: Frame, air: tuple[float, float]) -> bq.Axis:
        key, factor = (side, frame.axis.log), frame.axis.factor
        low, high = frame.padded(air[0])[0], frame.padded(air[1])[1]
        limits = {"min": float(low * factor), "max": float(high * factor)}
        traits = {"label": frame.axis.title, "tick_values": frame.ticks() * factor, "tick_format": _tick_format(frame)}
        if key not in self._axes:
            scale = self._kit.make(bq.LogScale if frame.axis.log else bq.LinearScale, allow_padding=False, **limits)
            self._axes[key] = self._kit.make(
                bq.Axis,
                scale=scale,
                side=side,
                grid_lines="solid" if side == "left" else "none",
                label_offset={"bottom": "30px", "left": "48px", "right": "45px"}[side],
                **traits,
            )
        assign(self._axes[key].scale, limits)
        assign(self._axes[key], traits)
        return self._axes[key]

    def _mark(self, layer: Layer, axes: dict[str, bq.Axis], used: Counter[tuple[Any, ...]]) -> bq.Mark:
        traits: dict[str, Any] = mark_traits(layer) | {"labels": [layer.name]}
        scales = {}
        for direction, side in (("x", "bottom"), ("y", side_of(layer))):
            if direction == spanned_direction(layer):
                scales[direction] = self._kit.unit_scale
            else:
                scales[direction] = axes[side].scale
                traits[direction] = traits[direction] * self.frames[side].axis.factor
        kind = (type(layer), *scales.values())
        used[kind] += 1
        key = (*kind, used[kind])
        if key not in self._marks:
            if isinstance(layer, Heat):
                scales["color"] = self._kit.make(bq.ColorScale, colors=list(HEAT_COLORS))
            self._marks[key] = self._kit.make(mark_class(layer), scales=scales, enable_hover=False, **traits)
            self._marks[key].observe(self._moved_by_hand, ["x", "y"])
        mark = self._marks[key]
        if isinstance(layer, Heat):
            assign(mark.scales["color"], dict(zip(("min", "max"), layer.limits, strict=True)))
        assign(mark, traits)
        return mark

    def _pen(self, mark: bq.Mark) -> HandDraw:
        if mark not in self._pens:
            self._pens[mark] = self._kit.make(HandDraw, lines=mark)
        return self._pens[mark]

    def _moved_by_hand(self, change: dict[str, Any]) -> None:
        mark = change["owner"]
        layer = self._shown.get(mark)
        if self._drawing or not isinstance(layer, Line | Points):
            return
        x, y = (
            np.clip(np.asarray(values, dtype=float) / frame.axis.factor, *frame.padded(0.03))
            for values, frame in ((mark.x, self.frames["bottom"]), (mark.y, self.frames[side_of(layer)]))
        )
        self._held = True
        try:
            if isinstance(layer, Points) and (on_drag := layer.on_drag):
                self._attempt(lambda: on_drag(x, y))
            elif isinstance(layer, Line) and (on_draw := layer.on_draw):
                self._attempt(lambda: on_draw(y))
        finally:
            self._held = False
