"""A widget that follows observers along one history, with a time cursor, and the three panels that all such share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import ipywidgets as ipw
import numpy as np

import infocredit as ic
from infocredit.numerics.dates import count_until

from ..styles import COMPENSATOR, DEFAULT
from .computed import computed, locked, same
from .factory import WidgetFactory
from .formatting import basis_points, percent, years
from .model_widget import ModelWidget
from .observed import observed_layers
from .play import play_button
from .plots import Axis, Layer, Line, Plot, Rules
from .quantities import OF_THE_PAST, along, believed, known, on_date
from .settings import Button, Choice, Integer, Setting, Slider, Switch
from .watcher import Watcher

LARGEST_SEED = 999_999
MOST_KEPT = 80  # timelines, beliefs and values at the cursor: a few for every observer that a widget can show
MOST_DRAWS = 200  # in search of a firm that is alive
VIEWS = {
    "survival": "Survival along time",
    "spread": "Spread along time",
    "survival-curve": "Survival by maturity",
    "spread-curve": "Spread by maturity",
}


def timeline_settings(
    *, seed: int, t: float, maturity: float, longest: float = 5.0, view: str = "survival", reveal: bool = False
) -> list[Setting]:
    """The settings that every ``TimelineWidget`` has. List one of the same name after them to replace it."""
    return [
        Slider("t", "Date t (years)", 0.0, "maturity", 0.01, t, place="bar", format=".2f"),
        Choice("view", "", VIEWS, view, place="bar", help="What the survival panel shows"),
        Switch("reveal", "Reveal", reveal, place="bar", help="Show the future, and what the observer cannot see"),
        Button("new_firm", "New firm", place="bar", help="Draw another history"),
        Slider("maturity", "Maturity T (years)", 0.25, longest, 0.25, maturity, place="more"),
        Integer("seed", "Seed", 0, LARGEST_SEED, seed, place="more"),
    ]


class TimelineWidget(ModelWidget):
    """A model, one history of it, and what some observers believe along the way.

    A subclass needs only ``settings`` (with ``timeline_settings``), ``default_model`` and ``watchers``. Every other
    method is a default that it may replace or add to.
    """

    steps_per_year: ClassVar[int] = 252
    value_axis: ClassVar[Axis] = Axis("Firm value", "currency")
    _labels = {"News arrives": "A signal arrives"}

    def __init__(self, model: Any = None, **options: Any) -> None:
        """Open the widget on ``model``, or on its default. The class's help lists the ``options``."""
        self._kept: dict[tuple[str, str], tuple[tuple[Any, ...], Any]] = {}
        super().__init__(model, **options)

    def watchers(self) -> Sequence[Watcher]:
        """The observers on show. The path panel and the sentence speak of the first."""
        raise NotImplementedError

    # The numbers

    def horizon(self) -> float:
        """The last date of the scenario."""
        return self["maturity"]

    def window(self) -> float:
        """The years over which the default rate looks ahead."""
        return 1 / 12

    def recovery(self) -> float:
        """The recovery in spreads."""
        return 0.0

    def date_count(self, watcher: Watcher) -> int | None:
        """How many evenly spaced dates a costly timeline should have. None takes all the scenario's points."""
        return None

    def longest_tenor(self) -> float:
        """How many years past the cursor the views by maturity reach."""
        return self["maturity"]

    def tenor_count(self) -> int:
        """How many maturities those views have."""
        return 80

    @computed
    def scenario(self) -> ic.Scenario:
        """The history on show. If you replace it, replace ``scenario_code`` too."""
        return self.model.simulate(self.horizon(), self["seed"], self.steps_per_year)

    def scenario_code(self) -> str:
        return f"model.simulate(horizon={self.horizon()!r}, seed={self['seed']}, steps_per_year={self.steps_per_year})"

    @computed
    def default_time(self) -> float:
        return float(self.model.default_time(self.scenario()))

    def timeline(self, watcher: Watcher) -> Any:
        """The watcher's timeline, computed again only when something that it depends on has changed."""
        return self._kept_timeline(watcher)

    def _kept_timeline(self, watcher: Watcher, until: float | None = None) -> Any:
        """On all of its ``date_count`` dates, or only as far as the first one after ``until``."""
        model, maturity, count = watcher.model or self.model, self["maturity"], self.date_count(watcher)

        def compute() -> Any:
            times = None if count is None else np.linspace(0, maturity, count)
            if times is not None and until is not None:
                times = times[: count_until(times, until) + 1]
            return model.timeline(watcher.observer, self.scenario(), maturity, times=times, window=self.window())

        what = "timeline" if until is None else "past"
        return self._keep(watcher, what, (maturity, self.window(), count, until), compute)

    def _timeline_on_show(self, watcher: Watcher) -> Any:
        """The one that curves and dots are read from."""
        return self.timeline(watcher)

    def _keep(self, watcher: Watcher, what: str, inputs: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        """A result is kept by the values that it comes from, so a control that leaves them equal costs nothing."""
        model, observer = watcher.model or self.model, watcher.observer
        before, result = self._kept.pop((watcher.name, what), ((), None))
        # The package's own values are immutable, so those that held no code of a user's need no second look.
        ours = before and before[0] is None and before[1] is model and before[2] is observer
        inputs = (None if ours else self._uses(model, observer), model, observer, self.scenario(), *inputs)
        if not (before and all(map(same, before, inputs))):
            result = compute()
        self._kept[watcher.name, what] = inputs, result
        if len(self._kept) > MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return result

    def belief(self, watcher: Watcher, t: float | None = None) -> Any:
        """The watcher's belief at the cursor, or at ``t``."""
        model, date = watcher.model or self.model, self["t"] if t is None else t
        return self._keep(watcher, "belief", (date,), lambda: model.belief(watcher.observer, self.scenario(), date))

    def at_cursor(self, watcher: Watcher, quantity: str) -> float:
        """One of a timeline's quantities, such as "survival", on the cursor's date.

        Dots, the ends of curves and sentences all ask here, so that they cannot disagree.
        """
        t, terms = self["t"], (self["maturity"], self.window(), self.recovery())
        found = on_date(self._timeline_on_show(watcher), quantity, t) if self._has_timeline(quantity) else None
        if found is not None:
            return found

        def compute() -> float:
            if quantity not in OF_THE_PAST:
                return believed(self.belief(watcher), quantity, *terms)
            today = (watcher.model or self.model).timeline(watcher.observer, self.scenario(), self["maturity"], [t])
            return float(along(today, quantity)[0])

        return self._keep(watcher, quantity, (t, *terms), compute)

    def _has_timeline(self, quantity: str) -> bool:
        """Whether it is computed along time in any case, so that a belief would be work done twice."""
        if quantity == "survival":
            return self["view"] == "survival" and self.shows_panel("survival")
        return quantity in OF_THE_PAST or (quantity in ("intensity", "default_rate") and self.shows_panel("intensity"))

    def value_range(self) -> tuple[float, float]:
        """The path's lowest and highest values, for an axis. While the future is hidden they are those so far."""
        scenario = self.scenario()
        values = scenario.values[scenario.times <= self["t"]] if self.hides_future() else scenario.values
        return float(values.min()), float(values.max())

    def last_date_alive(self) -> float:
        """The cursor's date or, once the firm has defaulted, the scenario's last date before that."""
        times, default = self.scenario().times, self.default_time()
        return self["t"] if self["t"] < default else float(times[max(int(np.searchsorted(times, default)) - 1, 0)])

    # The panels

    def panel_makers(self) -> dict[str, Callable[[], Plot]]:
        return {"path": self.path_plot, "survival": self.survival_plot, "intensity": self.intensity_plot}

    def shown_watchers(self, watchers: Sequence[Watcher] | None = None) -> list[Watcher]:
        """The watchers, without those that a small figure hides."""
        return [watcher for watcher in watchers or self.watchers() if self.shows_curve(watcher.name)]

    def time_plot(self, title: str, y: Axis, layers: Sequence[Layer], **options: Any) -> Plot:
        """A plot along time, with the cursor and the date of default."""
        end, default = self["maturity"], self.default_time()
        marked = [*layers, Rules("Default", [default] if default <= end else [], DEFAULT)]
        return Plot(title, Axis("Date", "years", 0.0, end), y, marked, cursor=self["t"], **options)

    def timeline_line(self, watcher: Watcher, quantity: str, **options: Any) -> Line:
        """One of a timeline's arrays, such as "survival", as a line in the watcher's style.

        A line with a ``dot``, and an intensity, meet the cursor at ``at_cursor``.
        """
        timeline, recovery = self._timeline_on_show(watcher), self.recovery()
        attribute = f"spread_with({recovery!r})" if quantity == "spread" and recovery else quantity
        usual: dict[str, Any] = {
            "name": watcher.name,
            "style": watcher.style,
            "code": f"{watcher.variable}.{attribute}",
        }
        if options.get("dot") or quantity == "intensity":
            usual["at_cursor"] = known(self.at_cursor(watcher, quantity))
        return Line(x=timeline.times, y=along(timeline, quantity, recovery), **usual | options)

    def sight_layers(self, observer: Any) -> list[Layer]:
        """What an observer sees of the value and the barrier, over the rest if the reveal switch is on."""
        layers = observed_layers(observer, self.model, self.scenario(), self["reveal"])
        return [self._to_cursor(layer) if layer.name == "Firm value" else layer for layer in layers]

    def _to_cursor(self, path: Layer) -> Layer:
        """A path is straight between its points, so it can be drawn right up to the cursor."""
        assert isinstance(path, Line)
        return replace(path, at_cursor=float(np.interp(self["t"], path.x, path.y)))

    def path_title(self, watcher: Watcher) -> str:
        """The path panel's title, which says so if it shows more than the watcher sees."""
        return f"What {watcher.subject} sees" + ", and the truth" * (
            self["reveal"] and not watcher.observer.sees_barrier
        )

    def path_plot(self) -> Plot:
        watcher = self.watchers()[0]
        return self.time_plot(self.path_title(watcher), self.value_axis, self.sight_layers(watcher.observer))

    def _late_resets(self) -> str:
        """A note on the barrier's resets that come after the plots' last date."""
        late = [reset for reset in getattr(self.model, "resets", ()) if reset > self["maturity"] + 1e-9]
        if not late:
            return ""
        which = (
            f"The reset at {years(late[0])} comes" if len(late) == 1 else f"The resets from {years(late[0])} on come"
        )
        return f"{which} after the maturity, and so off the plot. Bring the resets forward, or raise the maturity."

    def survival_plot(self, watchers: Sequence[Watcher] | None = None) -> Plot:
        """Survival or spread, along time or by maturity, as the view control says."""
        watchers = self.shown_watchers(watchers)
        quantity, _, by_maturity = self["view"].partition("-")
        y = Axis("Survival", "%", 0.0, 1.0) if quantity == "survival" else Axis("Spread", "bp", 0.0, spiky=True)
        if not by_maturity:
            dot = quantity == "survival" or self["t"] < self["maturity"]  # a loan that is due has no spread
            lines = [self.timeline_line(watcher, quantity, dot=dot) for watcher in watchers]
            return self.time_plot(f"{y.label} to {years(self['maturity'])}", y, lines)

        t = self["t"] if quantity == "survival" else self.last_date_alive()
        longest, points = self.longest_tenor(), self.tenor_count() + 1
        tenors, tenors_code = np.linspace(0, longest, points)[1:], f"np.linspace(0, {longest!r}, {points})[1:]"
        if quantity == "spread":  # which may climb from zero within the first step
            shortest = [float(f"{share * tenors[0]:.2g}") for share in (0.02, 0.25)]
            tenors, tenors_code = np.append(shortest, tenors), f"np.append({shortest}, {tenors_code})"
        extra = {"recovery": self.recovery()} if quantity == "spread" else {}
        arguments = f"{t!r} + {tenors_code}" + "".join(f", {k}={v!r}" for k, v in extra.items())
        lines = [
            Line(
                watcher.name,
                tenors,
                getattr(self.belief(watcher, t), quantity)(t + tenors, **extra),
                watcher.style,
                code=f"{watcher.model_code}.belief({watcher.observer!r}, scenario, {t!r}).{quantity}({arguments})",
            )
            for watcher in watchers
        ]
        note = "" if t == self["t"] else "A firm in default has no spread. These are its last curves."
        return Plot(
            f"{y.label} as seen at {years(t)}", Axis("Time to maturity", "years", 0.0, longest), y, lines, note=note
        )

    def has_intensity(self, watcher: Watcher) -> bool:
        return (watcher.model or self.model).has_intensity(watcher.observer)

    def intensity_plot(self, watchers: Sequence[Watcher] | None = None, compensators: bool = True) -> Plot:
        """Intensities. For those who have none it says so, and shows the default rate and the compensator."""
        watchers = self.shown_watchers(watchers)
        compensators = compensators and self.shows_curve("Compensator (right axis)")
        without = [watcher for watcher in watchers if not self.has_intensity(watcher)]
        layers = [self.timeline_line(w, "default_rate" if w in without else "intensity") for w in watchers]
        if not without:
            return self.time_plot("Default intensity", Axis("Intensity", "% a year", 0.0, spiky=True), layers)

        title = "Default rate and compensator" if compensators else "Default rate"
        subjects = " or ".join(watcher.subject for watcher in without)
        ahead = "one-month" if self.window() == 1 / 12 else f"{365 * self.window():.3g}-day"
        note = f"No intensity exists for {subjects}: shown is the {ahead} default rate"
        for watcher in without if compensators else ():
            alone = len(without) == 1
            name = "Compensator (right axis)" if alone else f"{watcher.name}: compensator (right axis)"
            style = COMPENSATOR if alone else watcher.style.but(dash="solid", width=1.0)
            layers.append(self.timeline_line(watcher, "compensator", name=name, style=style, right=True))
        return self.time_plot(
            title if len(without) == len(watchers) else "Default intensity, or rate",
            Axis("Rate", "% a year", 0.0, spiky=True),
            layers,
            right=Axis("Compensator", low=0.0) if compensators else None,
            note=note + (", with the compensator." if compensators else "."),
        )

    # The words and the code

    def _survival_in_words(self, watcher: Watcher) -> str:
        """Her chance of survival and, where the dot stands on a spread, that too."""
        chance = percent(self.at_cursor(watcher, "survival"))
        if self["view"] == "spread" and self["t"] < self["maturity"] and self.shows_panel("survival"):
            return f"{chance} (a spread of {basis_points(self.at_cursor(watcher, 'spread'))})"
        return chance

    def describe(self) -> str:
        t, maturity, watcher = self["t"], self["maturity"], (self.shown_watchers() or self.watchers())[0]
        if self.default_time() <= t:
            return f"The firm defaulted at {years(self.default_time())}, and every observer saw it happen."
        sentence = f"At {years(t)} {watcher.subject} puts survival to {years(maturity)} at "
        sentence += percent(self.at_cursor(watcher, "survival"))
        if t < maturity and self["view"].startswith("spread") and self.shows_panel("survival"):
            sentence += f", a spread of {basis_points(self.at_cursor(watcher, 'spread'))}"
        if self.shows_panel("intensity") and self.has_intensity(watcher):
            sentence += f", and the intensity at {percent(self.at_cursor(watcher, 'intensity'))} a year"
        return sentence + "."

    def setup_code(self) -> list[str]:
        return [*super().setup_code(), f"scenario = {self.scenario_code()}", *map(self._timeline_code, self.watchers())]

    def _timeline_code(self, watcher: Watcher) -> str:
        options = f"maturity={self['maturity']!r}"
        if (count := self.date_count(watcher)) is not None:
            options += f", times=np.linspace(0, {self['maturity']!r}, {count})"
        if self.window() != 1 / 12:
            options += f", window={self.window()!r}"
        return f"{watcher.variable} = {watcher.model_code}.timeline({watcher.observer!r}, scenario, {options})"

    # The buttons

    @locked
    def new_firm(self) -> None:
        """Draw another history, in which the firm is alive at the cursor's date."""
        present = self._store.state
        for count in range(1, MOST_DRAWS + 1):
            changes = self._new_history((present["seed"] + count) % (LARGEST_SEED + 1))
            with self._store.trying(self._controller.transitions.change(present, changes)):
                alive = self.default_time() > self["t"]
            if alive:
                return self.set(**changes)
        raise ValueError(f"None of {MOST_DRAWS} new firms lived to {years(self['t'])}. Try an earlier date.")

    def _new_history(self, seed: int) -> dict[str, Any]:
        """The settings that change with a new firm."""
        return {"seed": seed}

    def _extra_controls(self, factory: WidgetFactory) -> dict[str, Callable[[], ipw.Widget]]:
        return {"play": lambda: play_button(factory, lambda: self.controls["t"])}
