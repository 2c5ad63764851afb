"""A drag cannot be replayed, so a few recorded cases stand in for it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..base.drawing.axis_limits import fit_axes, side_of
from ..base.plots import Array, Layer, Line, Plot, Points

SHIFT = 0.12  # of the axis's length
_ASKS_FOR_A_HAND = re.compile(r"\b(drag|draw|mouse)\b", re.I)


def drag_cases(plots: Iterable[Plot], hides_future: bool) -> dict[str, Callable[[], None]]:
    """By their labels, some moves of the first layer that the reader could drag or draw."""
    for plot in plots:
        for layer in filter(_is_movable, plot.layers):
            assert isinstance(layer, Line | Points)
            seen = np.flatnonzero(layer.x <= (plot.cursor if hides_future and plot.cursor is not None else np.inf))
            if seen.size:
                return _cases(plot, layer, seen)
    return {}


def held_still(plot: Plot) -> Plot:
    """The plot with nothing to drag or draw, and no words of its own that ask for it."""
    if not is_movable(plot):
        return plot
    title, note = (_without_aside(text) for text in (plot.title, plot.note))
    layers = [_fixed(layer) if _is_movable(layer) else layer for layer in plot.layers]
    return replace(plot, title=title, note="" if _ASKS_FOR_A_HAND.search(note) else note, layers=layers)


def is_movable(plot: Plot) -> bool:
    return any(map(_is_movable, plot.layers))


def _is_movable(layer: Layer) -> bool:
    return bool(getattr(layer, "on_drag", None) or getattr(layer, "on_draw", None))


def without_brackets(text: str) -> str:
    """The text less any request for a hand that stands in brackets, such as "(drag it)"."""
    return re.sub(r" ?\((drag|draw)\b[^)]*\)", "", text, flags=re.I)


def _without_aside(text: str) -> str:
    return re.sub(r"[:,] (drag|draw)\b.*", "", without_brackets(text), flags=re.I)


def _fixed(layer: Layer) -> Layer:
    name = _without_aside(layer.name)
    changes: dict = {"on_drag" if isinstance(layer, Points) else "on_draw": None}
    return replace(layer, name="Moved by the cases" if _ASKS_FOR_A_HAND.search(name) else name, **changes)


def _cases(plot: Plot, layer: Line | Points, seen: NDArray[np.intp]) -> dict[str, Callable[[], None]]:
    sideways = isinstance(layer, Points) and layer.drag == "x"
    limits = fit_axes(plot, {})["bottom" if sideways else side_of(layer)]
    ways = {"further left": -1, "further right": 1} if sideways else {"lower": -1, "higher": 1}
    places = np.arange(layer.x.size)
    if isinstance(layer, Line):
        shapes = {"The end": np.linspace(0, 1, places.size), "The middle": np.sin(np.linspace(0, np.pi, places.size))}
    elif seen.size == 1:
        shapes = {"The point": places == seen[0], "The point much": 2.0 * (places == seen[0])}
    else:
        shapes = {"The first point": places == seen[0], "The last point": places == seen[-1]}

    def move(shares: Array) -> None:
        before = layer.x if sideways else layer.y
        if limits.axis.log:
            after = before * (limits.high / limits.low) ** shares
        else:
            after = before + (limits.high - limits.low) * shares
        after = np.where(shares == 0, before, np.clip(after, limits.low, limits.high))
        if isinstance(layer, Points) and layer.on_drag:
            layer.on_drag(*((after, layer.y) if sideways else (layer.x, after)))
        elif isinstance(layer, Line) and layer.on_draw:
            layer.on_draw(after)

    return {
        f"{what} {way}": partial(move, sign * SHIFT * shape)
        for what, shape in shapes.items()
        for way, sign in ways.items()
    }
