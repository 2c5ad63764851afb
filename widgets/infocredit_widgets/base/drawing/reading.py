"""A plot's values in words: under the pointer, beside the cursor, and for a reader who cannot see it."""

import math
from collections.abc import Iterator
from html import escape

import numpy as np

from ..plots import Axis, Band, Heat, Layer, Level, Line, Plot, Points, Rules, Spans
from .framing import side_of
from .legend import css_color, listed, swatch

MOST_ROWS = 9
LABEL_HEIGHT = 1.2  # in ems


def in_units(value: float, axis: Axis) -> str:
    """0.412 reads 41.2% or 4,120 bp, as the axis has it."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    unit = "%" if axis.unit.startswith("%") else " bp" if axis.unit == "bp" else ""
    number = value * (100 if unit == "%" else axis.factor)
    if not unit and 1000 <= number < 3000:  # it may be a year of the calendar
        return f"{number:.2f}"
    return (f"{number:,.0f}" if 100 <= abs(number) < 1e9 else f"{number:.3g}") + unit


def height_at(line: Line, x: float, reach: float = 0.0) -> float:
    """The height of the curve as drawn. It is NaN where the curve is not, beyond ``reach`` of its ends."""
    if not line.x.size or not line.x[0] - reach <= x <= line.x[-1] + reach or not (np.diff(line.x) >= 0).all():
        return math.nan
    before = max(int(np.searchsorted(line.x, x + 1e-9, side="right")) - 1, 0)
    if line.step or not np.isfinite(line.y[before : before + 2]).all():
        return float(line.y[before])
    return float(np.interp(x, line.x, line.y))


def _rows(plot: Plot, x: float, y: float, reach: float) -> Iterator[tuple[Layer, str]]:
    for layer in (layer for layer in plot.layers if layer.legend or layer.code):
        axis = plot.axes[side_of(layer)]
        match layer:
            case Line() if not math.isnan(height := height_at(layer, x, reach)):
                yield layer, in_units(height, axis)
            case Points() if (near := (np.abs(layer.x - x) <= reach) & ~np.isnan(layer.y)).any():
                yield layer, in_units(layer.y[near][np.argmin(np.abs(layer.x[near] - x))], axis)
            case Level():
                yield layer, in_units(layer.y, axis)
            case Band() if layer.x.size and layer.x[0] <= x <= layer.x[-1]:
                ends = (in_units(float(np.interp(x, layer.x, edge)), axis) for edge in (layer.low, layer.high))
                yield layer, " to ".join(ends)
            case Rules() if (np.abs(layer.x - x) <= reach).any():
                yield layer, "at " + in_units(layer.x[np.argmin(np.abs(layer.x - x))], plot.x)
            case Spans() if ((layer.spells[:, 0] <= x) & (x <= layer.spells[:, 1])).any():
                yield layer, ""
            case Heat():
                cell = layer.z[np.argmin(np.abs(layer.y - y)), np.argmin(np.abs(layer.x - x))]
                yield layer, "none" if math.isnan(cell) else in_units(cell, Axis(layer.name))


def reading_html(plot: Plot, x: float, y: float, reach: float) -> str:
    """What each layer shows at the place (x, y). Markers and vertical lines count within ``reach`` of x."""
    rows = list(_rows(plot, x, y, reach))[:MOST_ROWS]
    place = [(plot.x, x)] + [(plot.y, y)] * (not rows or any(isinstance(layer, Heat) for layer, _ in rows))
    head = "".join(
        f"<tr><th>{escape(axis.label if axis.unit[:1] == '%' or axis.unit == 'bp' else axis.title)}</th>"
        f"<th>{in_units(value, axis)}</th></tr>"
        for axis, value in place
    )
    body = "".join(
        f"<tr><td>{'' if isinstance(layer, Heat) else swatch(layer)} {escape(layer.name)}</td><td>{text}</td></tr>"
        for layer, text in rows
    )
    return f"<table>{head}{body}</table>"


def labelled_curves(plot: Plot) -> list[Line]:
    """The curves that are named at the cursor: those that could be taken for each other."""
    lines = [layer for layer in listed(plot.layers).values() if isinstance(layer, Line) and not layer.right]
    dashed = [line for line in lines if line.dot or line.style.dash != "solid"]
    return lines if plot.cursor is not None and len(dashed) > 1 else []


def labels_html(labels: list[tuple[Line, float]], x: float) -> str:
    """Names beside the cursor. The heights and ``x`` are shares of the plot, and no name covers another."""
    labels = sorted(labels, key=lambda label: -label[1])
    side = f"left:{100 * x:.1f}%" if x < 0.72 else f"right:{100 * (1 - x):.1f}%"
    wishes = [f"{100 * (1 - height):.1f}% - {LABEL_HEIGHT / 2}em" for _, height in labels]
    spans = []
    for place, (line, _) in enumerate(labels):
        below_others = [
            f"{wish} + {(place - above) * LABEL_HEIGHT:g}em" for above, wish in enumerate(wishes[: place + 1])
        ]
        lowest = f"100% - {(len(labels) - place) * LABEL_HEIGHT:g}em"
        top = f"min(max({place * LABEL_HEIGHT:g}em,{','.join(below_others)}),{lowest})"
        style = f"{side};top:{top};border-color:{escape(css_color(line.style))}"
        spans.append(f'<span style="{style}">{escape(line.name)}</span>')
    return "".join(spans)


def text_alternative(plot: Plot) -> str:
    shown = ", ".join(listed(plot.layers))
    return f"{plot.title}. A plot of {plot.y.title} against {plot.x.title}{', showing ' * bool(shown)}{shown}."
