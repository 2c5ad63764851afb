"""A barrier that wanders and jumps, and reports to drag."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import infocredit as ic
from infocredit.pricing import apply_to_each

from .base import (
    Axis,
    Button,
    Choice,
    Layer,
    Line,
    Numbers,
    Plot,
    Points,
    Rules,
    Slider,
    Switch,
    TimelineWidget,
    Watcher,
    basis_points,
    computed,
    percent,
    timeline_settings,
    years,
)
from .base.plots import Array
from .base.sight import path_layers
from .parts.moving_barrier_examples import FARTHEST, PRESETS, STROKES_A_YEAR, dip, paper_firm
from .styles import BARRIER, GUIDE, PATH, style_of

PARTICLES = 1024  # few enough to follow a slider
PARTICLE_SEED = 3  # with it the examples lie close to what many particles give
_JUMP_SETTINGS = frozenset({"jump_rate", "jump_size", "ramp"})


def _unit(model: ic.MovingBarrier) -> float:
    """The power of ten that suits the model's sums of money."""
    return 10.0 ** round(math.log10(math.hypot(model.value_volatility, model.barrier_volatility) / 0.25))


def _simulated(widget: "MovingBarrierWidget") -> bool:
    return bool(widget["path"] == "simulated")


class _Density(Line):
    """A curve whose thin tails get no room on the axis."""

    def extent(self) -> tuple[Array, Array]:
        return self.x[self.y >= 0.01 * self.y.max()], self.y


class _Landmark(Rules):
    """A vertical line that the axis keeps in sight."""

    def extent(self) -> tuple[Array, Array]:
        return self.x, np.empty(0)


class MovingBarrierWidget(TimelineWidget):
    """The D-investor's belief about a moving barrier, from reports that the student drags or from a simulated firm.

    ``model`` is a ``MovingBarrier``. The panels are ``path``, ``barrier``, ``survival`` and ``intensity``.

    After Schmidt and Novikov, "A Structural Model with Unobserved Default Boundary".

    Examples
    --------
    >>> widget = MovingBarrierWidget(preset="Rising spreads", panels=["barrier"], controls=["trend"])
    >>> widget.model.trend
    0.03
    >>> widget.close()
    """

    title = "A barrier that will not keep still"
    value_axis = Axis("Log value")
    steps_per_year = 8 * STROKES_A_YEAR
    settings = [
        Slider("barrier_volatility", "Barrier's volatility", 0.02, 0.6, 0.01, scale=_unit),
        Slider("value_volatility", "Assets' volatility", 0.02, 0.6, 0.01, scale=_unit),
        Slider("trend", "Barrier's trend", -0.2, 0.2, 0.01, scale=_unit, help="Its rise in a year"),
        Slider("jump_rate", "Jumps a year", 0.0, 2.0, 0.1),
        Choice("reports", "Reports a year", {2**n: str(2**n) for n in range(6)}, 4),
        Slider("jump_size", "Mean jump", 0.01, 0.5, 0.01, 0.15, scale=_unit, place="more"),
        Slider("ramp", "Ramp (years)", 0.05, 1.0, 0.05, 0.1, place="more", help="How long a jump takes"),
        Slider("value", "Starting value", 0.05, 1.0, 0.01, scale=_unit, place="more"),
        Slider("drift", "Assets' drift", -0.2, 0.2, 0.01, scale=_unit, place="more"),
        Slider("until", "Last report (years)", 0.0, "maturity", 0.25, 1.0, place="more"),
        *timeline_settings(seed=627, t=1.0, maturity=2.0, view="spread-curve"),
        Switch("reveal", "Reveal", True, place="bar", help="Show the future, and what the investor cannot see"),
        Button("new_firm", "New firm", place="bar", help="Draw a history, with its hidden barrier"),
        Choice("path", "", {"drag": "Drag the reports", "simulated": "Simulated firm"}, place="bar"),
        Numbers("sketch", -FARTHEST, FARTHEST, dip(1.0), most=10 * STROKES_A_YEAR),
    ]
    presets = PRESETS

    def default_model(self) -> ic.MovingBarrier:
        return paper_firm()

    def read_model(self, model: ic.MovingBarrier) -> dict[str, Any]:
        read = super().read_model(model) | {"trend": None if callable(model.trend) else model.trend}
        if model.jumps is None:
            return read | {"jump_rate": 0.0, "jump_size": 0.15 * _unit(model), "ramp": 0.1}
        mean = float(model.jumps.size.mean())
        size = mean if 0 < mean < math.inf else None
        return read | {"jump_rate": model.jumps.rate, "jump_size": size, "ramp": model.jumps.ramp}

    def model_changes(self, base: ic.MovingBarrier, moved: frozenset[str]) -> dict[str, Any]:
        changes = super().model_changes(base, moved)
        if moved & _JUMP_SETTINGS and (base.jumps or self["jump_rate"]):
            law = self._exponential_law() if "jump_size" in moved or not base.jumps else base.jumps.size
            jumps = base.jumps or ic.Jumps(0.0, law, 1.0, particles=PARTICLES, seed=PARTICLE_SEED)
            changes["jumps"] = jumps.replace(rate=self["jump_rate"], size=law, ramp=self["ramp"])
        return changes

    @computed
    def _exponential_law(self) -> Any:
        from scipy import stats  # slow to import, and needed only with jumps

        return stats.expon(scale=self["jump_size"])

    def setup_code(self) -> list[str]:
        lines, trend = super().setup_code(), self.model.trend
        if inspect.isfunction(trend) and trend.__module__.startswith(__package__):
            return ["from typing import Any\n", inspect.getsource(trend), *lines]
        return ["# First define your own trend function.", *lines] if callable(trend) else lines

    # Who watches what

    @property
    def _jumping(self) -> bool:
        return bool(self.model.jumps and self.model.jumps.rate)

    @computed
    def _dates(self) -> Array:
        return np.arange(1, math.floor(self["until"] * self["reports"] + 1e-9) + 1) / self["reports"]

    @computed
    def watchers(self) -> list[Watcher]:
        """The D-investor, and one other to hold her against."""
        dates, style = self._dates(), style_of(ic.DInvestor)
        investor, thin = Watcher(ic.DInvestor(dates=dates), style=style.but(width=2.4)), style.but(width=1.1)
        if self._jumping:
            return [investor, Watcher(investor.observer, "No jumps", thin, self.model.replace(jumps=None))]
        if _simulated(self):
            return [investor, Watcher(ic.Manager(), style=style_of(ic.Manager).but(width=1.2))]
        return [investor, Watcher(ic.DInvestor(dates=dates[-1:]), "Last report only", thin)][: 1 + (dates.size > 1)]

    def date_count(self, watcher: Watcher) -> int:
        fewer = self._jumping or callable(self.model.trend) or watcher.name == "Last report only"
        a_year = STROKES_A_YEAR if fewer or self["maturity"] > 3 else 2 * STROKES_A_YEAR
        if self._jumping and self["reports"] <= 4:
            a_year //= 2
        return max(round(a_year * self["maturity"]), 16) + 1

    def tenor_count(self) -> int:
        return 30 if self._jumping else 50

    def longest_tenor(self) -> float:
        return 1.0 if callable(self.model.trend) else 5.0

    def belief(self, watcher: Watcher, t: float | None = None) -> Any:
        places = [place for place, known in enumerate(self.watchers()) if known is watcher]
        return self._belief_at_cursor(places[0]) if places and t in (None, self["t"]) else super().belief(watcher, t)

    @computed
    def _belief_at_cursor(self, place: int) -> Any:
        return super().belief(self.watchers()[place])

    # The history, dragged or simulated

    def _sketched(self, dates: Array) -> Array:
        """The sketch holds the assets' gain since the start, on an even grid of dates."""
        gains = np.append(0.0, self["sketch"]) * _unit(self["base model"])
        return self.model.value + np.interp(dates, np.arange(gains.size) / STROKES_A_YEAR, gains)

    @computed
    def scenario(self) -> ic.Scenario:
        if _simulated(self):
            return super().scenario()
        times = np.union1d(self._dates(), [0.0, self.horizon()])
        return ic.Scenario(times, self._sketched(times))

    def scenario_code(self) -> str:
        if _simulated(self):
            return super().scenario_code()
        return f"Scenario(times={self.scenario().times.tolist()}, values={self.scenario().values.tolist()})"

    def _dragged(self, dates: Array, heights: Array) -> None:
        """Pull the sketch towards the handles, and keep its shape in between."""
        grid = np.arange(1, max(len(self["sketch"]), round(dates[-1] * STROKES_A_YEAR)) + 1) / STROKES_A_YEAR
        pull = np.interp(grid, np.append(0.0, dates), np.append(0.0, heights - self._sketched(dates)))
        gains = (self._sketched(grid) + pull - self.model.value) / _unit(self["base model"])
        self.set(sketch=np.clip(gains, -FARTHEST, FARTHEST).round(10))

    def _new_history(self, seed: int) -> dict[str, Any]:
        return {"seed": seed} | ({} if _simulated(self) else {"path": "simulated", "until": self["maturity"]})

    # The panels

    def panel_makers(self) -> dict[str, Callable[[], Plot]]:
        return {
            "path": self.path_plot,
            "barrier": self._barrier_plot,
            "survival": self.survival_plot,
            "intensity": self._intensity_plot,
        }

    def _intensity_plot(self) -> Plot:
        rated = [watcher for watcher in self.shown_watchers() if self.has_intensity(watcher)]
        note = "Simulated, and so rough, most of all on report dates." if self._jumping else ""
        if len(rated) < len(self.shown_watchers()):
            note = "No intensity exists for the manager, who sees default coming."
        return replace(self.intensity_plot(rated), note=note)

    def _latest_report(self) -> float:
        return float(np.round(self.watchers()[0].observer.last_seen(self.last_date_alive()), 9))

    def path_plot(self) -> Plot:
        scenario, style, trend = self.scenario(), style_of(ic.DInvestor), self.model.trend
        clock = np.linspace(0, self["maturity"], 65)
        level = apply_to_each("trend", trend, clock) if callable(trend) else trend * clock
        layers: list[Layer] = [Line("Barrier's trend", clock, level, BARRIER.but(dash="dotted", width=1.2))]
        if _simulated(self) and self["reveal"]:
            layers += path_layers(scenario, hidden=True)
            layers.append(Line("Hidden barrier", scenario.times, scenario.barrier, BARRIER.but(width=1.1)))
        dates = np.append(0.0, self._dates())
        values = scenario.value_at(dates)
        layers.append(Line("Reported path", dates, values, style.but(dash="solid", width=0.8), legend=False))
        if _simulated(self) or dates.size == 1:
            layers.append(Points("Reports", dates, values, style, size=45 if dates.size < 40 else 14))
            return self.time_plot("What the D-investor sees", self.value_axis, layers)
        layers += [
            Points("Start", 0.0, values[0], style, size=30, legend=False),
            Points(
                "Reports (drag them)",
                dates[1:],
                values[1:],
                style,
                size=130 if dates.size < 20 else 50,
                on_drag=self._dragged,
            ),
        ]
        places = np.append(values[dates <= self["t"]] if self.hides_future() else values, level)
        return self.time_plot("What the D-investor sees", self._axis_to_drag_in(places), layers)

    def _axis_to_drag_in(self, places: Array) -> Axis:
        """The value axis with a margin around some places. Its ends are round, so that they seldom move."""
        unit = _unit(self["base model"])
        low, high = 4 * (places.min() / unit - 0.1), 4 * (places.max() / unit + 0.1)
        return replace(self.value_axis, low=unit * math.floor(low) / 4, high=unit * math.ceil(high) / 4)

    def _barrier_plot(self) -> Plot:
        """The barrier has a density of its own on a report date; in between, the assets are unknown too."""
        scenario, date = self.scenario(), self._latest_report()
        layers: list[Layer] = []
        for watcher in self.shown_watchers():
            knows_assets = watcher.observer.last_seen(date) == date
            if knows_assets and (hidden := self.belief(watcher, date).hidden) is not None:
                code = f"{watcher.model_code}.belief({watcher.observer!r}, scenario, {date!r}).hidden.density"
                layers.append(
                    _Density(watcher.name, hidden.grid, hidden.density, watcher.style, fill=not layers, code=code)
                )
        reports = scenario.value_at(np.append(0.0, self._dates()[self._dates() <= date]))
        if not date:
            start = apply_to_each("trend", self.model.trend, np.zeros(1))[0] if callable(self.model.trend) else 0.0
            layers.append(Line("Known at the start", [start, start], [0.0, 1.0], style_of(ic.DInvestor)))
        layers += [
            _Landmark("Assets", reports[-1], PATH),
            _Landmark("Lowest report", reports.min(), GUIDE.but(width=1.6)),
        ]
        if scenario.barrier is not None and self["reveal"]:
            layers.append(_Landmark("Hidden barrier", np.interp(date, scenario.times, scenario.barrier), BARRIER))
        return Plot(f"The barrier, as believed at {years(date)}", Axis("Log barrier"), Axis("Density", low=0.0), layers)

    def describe(self) -> str:
        belief, t, maturity = self.belief(self.watchers()[0]), self["t"], self["maturity"]
        if belief.alive and self._jumping:  # with so few particles the intensity is too rough to quote
            odds, error = percent(belief.survival(maturity)), 100 * belief.standard_error(maturity)
            opening = f"At {years(t)} the D-investor puts survival to {years(maturity)} at {odds}."
            return f"{opening} That is simulated, ± {error:.1f} points."
        sentence = super().describe()
        if belief.alive and self["view"] == "spread-curve" and self.shows_panel("survival"):
            tenor = self.longest_tenor()
            return f"{sentence} Over {years(tenor)} she asks {basis_points(belief.spread(t + tenor))}."
        return sentence
