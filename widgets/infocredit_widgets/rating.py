"""A filtration of the reader's own: a rating, whose thresholds can be dragged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import infocredit as ic

from .base import Layer, Level, Numbers, Paths, Plot, Points, Slider, Switch, Watcher, computed, percent
from .base.plots import Array
from .parts.any_firm import ObserverChoice
from .parts.world_layers import SEEN
from .styles import INK, Style, style_of
from .worlds import WorldsWidget

LOWEST, HIGHEST = 0.05, 5.0  # of a threshold, as shares of the starting value
GRADES = "ABCDEFG"
PARTICLES = 2_048  # enough for whole percentages, and quick enough for a drag
THRESHOLD = Style(INK, "dashed", width=1.0, opacity=0.7)


@dataclass(frozen=True)
class Rating:
    """The label is the number of `levels` that today's value has reached. Equal ratings share their results."""

    levels: tuple[float, ...]

    def __call__(self, values: Array) -> Any:
        return np.digitize(values[:, -1], self.levels)

    def __repr__(self) -> str:
        return f"lambda values: np.digitize(values[:, -1], {list(self.levels)})"


class _Reader(Watcher):
    @property
    def subject(self) -> str:
        return "the reader of the rating"


class RatingWidget(WorldsWidget):
    """The scenarios of one who is told only a rating, beside the belief of one who reads the values on those dates.

    ``thresholds`` are shares of the starting value, up to six of them, and the reader drags them. ``model`` may be a
    ``BlackCox``, or a ``RandomBarrier`` without resets. The panels are ``path``, ``survival`` and ``intensity``, and
    for small figures also ``tally``, ``z``, and ``rating`` and ``d`` to set the two observers side by side.

    The belief is that of a ``Signal``, after Gerber and Chopin, "Sequential Quasi-Monte Carlo".

    Examples
    --------
    >>> widget = RatingWidget(thresholds=[0.85])
    >>> widget.signal()
    Signal(lambda values: np.digitize(values[:, -1], [85.0]), every=0.25, particles=2048)
    >>> widget.close()
    """

    title = "A rating of your own"
    accepts = (ic.BlackCox, ic.RandomBarrier)  # type: ignore[assignment]
    settings = [
        *(setting for setting in WorldsWidget.settings if setting.name not in ("everyone", "observer")),
        ObserverChoice("observer", "Observer", {"rating": "Rating", "d": "D-investor"}, place="more"),
        Switch("everyone", "Beside the D-investor", place="more"),
        Slider("reports", "Ratings a year", 1, 12, 1, 4),
        Numbers("thresholds", LOWEST, HIGHEST, (0.7, 0.9), most=len(GRADES) - 1),
    ]
    presets = {
        "Three grades": {},
        "One bit a quarter": {"thresholds": (0.85,)},
        "A question that says little": {"thresholds": (1.35,)},
        "Seven grades": {"thresholds": (0.7, 0.78, 0.86, 0.94, 1.05, 1.2)},
    }

    def _levels(self) -> Array:
        return np.array([float(f"{share * self.model.value:.12g}") for share in self["thresholds"]])

    @computed
    def signal(self) -> ic.Signal:
        """The rating on show, as an observer."""
        if self["reports"] <= 0:
            raise ValueError(f"reports must be positive; got {self['reports']:g}")
        return ic.Signal(Rating(tuple(sorted(self._levels().tolist()))), every=1 / self["reports"], particles=PARTICLES)

    def observer_keys(self) -> list[str]:
        return ["rating", "d", *self._own]

    def observer(self, key: str) -> Watcher:
        return _Reader(self.signal(), "Rating", style_of(ic.Signal)) if key == "rating" else super().observer(key)

    def watchers(self) -> list[Watcher]:
        keys = dict.fromkeys([*self.keys_on_show(), "rating", "d"])
        return [self.observer(key) for key in keys]

    def _timeline_on_show(self, watcher: Watcher) -> Any:
        """Each label takes a step of a particle filter, so during a drag it ends just after the cursor."""
        if type(self) is RatingWidget and self._controller.leave_out_future():  # a subclass may draw the future
            return self._kept_timeline(watcher, until=self["t"])
        return self.timeline(watcher)

    def laboratory_panels(self) -> Sequence[str]:
        return super().laboratory_panels() if self["everyone"] else ["path", "survival", "intensity"]

    def _grades(self) -> list[int]:
        return self.signal().labels(self.scenario(), self["t"])

    def news_layers(self, key: str) -> list[Layer]:
        """On each date, the band of values that has her grade."""
        if key != "rating":
            return super().news_layers(key)
        levels, start, grades = self._levels(), self.model.value, np.array(self._grades(), dtype=int)
        edges, dates = np.array([0.0, *np.sort(levels), 20 * start]), self.signal().news_dates(self["t"])
        bands = np.column_stack([edges[grades], edges[grades + 1]])
        return [
            *(Level(f"Threshold {n}", level, THRESHOLD, legend=False) for n, level in enumerate(levels, start=1)),
            Paths("What her rating allows", np.column_stack([dates, dates]), bands, SEEN.but(width=2.4), fit=False),
            Points("Start", [0.0], [start], SEEN, size=40, legend=False),
        ]

    def _worlds_plot(self, key: str, small: bool) -> Plot:
        plot, levels = super()._worlds_plot(key, small), self._levels()
        if key != "rating":
            return plot
        places = np.full(levels.size, 0.045 * self["maturity"])
        handles = Points("Drag a threshold", places, levels, SEEN, marker="square", size=150, on_drag=self._dragged)
        listed = ", ".join(f"{level:g}" for level in np.sort(levels))
        note = f"Her thresholds (dashed): {listed or 'none'}. {plot.note}".strip()
        return replace(plot, layers=[*plot.layers, handles], note=note)

    def _dragged(self, _: Array, levels: Array) -> None:
        self.set(thresholds=np.clip(levels / self.model.value, LOWEST, HIGHEST).round(2))

    def describe(self) -> str:
        if self.keys_on_show() != ["rating"] or self.default_time() <= self["t"]:
            return super().describe()
        grades = [GRADES[len(self["thresholds"]) - grade] for grade in self._grades()]
        history = f"Her grades so far, with A the best: {'… ' * (len(grades) > 12)}{' '.join(grades[-12:])}. "
        reader = f"The D-investor, who reads the values on the same dates, has {percent(self._exact('d'))}."
        return f"{history * bool(grades)}{super().describe()} {reader}"
