"""What all models share: checking their input, and turning a forecast into beliefs and timelines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from infocredit import compensators
from infocredit._immutable import Immutable
from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats, number, sequence, whole_number
from infocredit.belief import Belief
from infocredit.forecast import Forecast, joined
from infocredit.forecasts.alive_given_news import no_formula
from infocredit.information import Sign, WholePath
from infocredit.numerics.dates import even_dates
from infocredit.numerics.paths import excursions
from infocredit.observers import Observer, split_at_overtaken_reports
from infocredit.sampling.samplers import Sampler
from infocredit.scenario import Scenario
from infocredit.timeline import Timeline
from infocredit.worlds import Worlds, draw_worlds

MAX_STEPS = 250_000
_SHORTEST = 1e-6  # years that can be simulated


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Immutable, ABC):
    """A model says how a firm dies; with an observer it gives a belief."""

    #: The kinds of observer that the model has formulas for.
    observers: ClassVar[tuple[type[Observer], ...]]

    def simulate(self, horizon: float, seed: int, steps_per_year: int = 252) -> Scenario:
        """Draw one history to `horizon`. It starts alive and runs on after default.

        The grid has `steps_per_year`, and what it would miss becomes an extra point. One `seed` is one set of random
        numbers, so a change of parameters bends the path and does not redraw it.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> firm.simulate(horizon=2, seed=7).horizon
        2.0
        """
        horizon = number("horizon", horizon, at_least=_SHORTEST, at_most=MAX_YEARS)
        steps_per_year = whole_number("steps_per_year", steps_per_year, at_least=1, at_most=MAX_STEPS / _SHORTEST)
        seed = whole_number("seed", seed)
        if steps_per_year > MAX_STEPS / horizon:
            raise ValueError(
                f"horizon={horizon:g} with steps_per_year={steps_per_year} takes more steps than the limit "
                f"of {MAX_STEPS:,}"
            )
        return self._simulate(even_dates(horizon, steps_per_year), seed)

    def belief(self, observer: Observer, scenario: Scenario | None = None, t: float | None = None) -> Belief:
        """What `observer` believes on the date `t` of `scenario`; with neither, on the first day.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> round(firm.belief(ic.Manager()).survival(5), 4)
        0.5322
        >>> firm.belief(ic.Manager(), ic.Scenario([0, 1], [100, 60]), t=1)
        <Belief at t=1, after default>
        """
        if scenario is None:
            if t is not None and number("t", t) != 0:
                raise TypeError(f"a belief at t={t:g} needs a scenario; only the first day's belief needs none")
            scenario, t = self._first_day(), 0.0
        elif t is None and isinstance(scenario, Scenario):
            raise TypeError("a belief in a scenario needs its date t; for the first day's belief give neither")
        default_time = self.default_time(scenario)
        self._check_observer(observer, scenario)
        date = scenario._date("t", t)
        if date >= default_time - DATE_TOLERANCE:
            return Belief(date, None)
        # Each model's `_forecast` matches `observer.information`, and so chooses the formula.
        return Belief(date, self._forecast(observer, scenario, np.array([date]), fine=True), self._atoms)

    def timeline(
        self,
        observer: Observer,
        scenario: Scenario,
        maturity: float,
        times: ArrayLike | None = None,
        window: float = 1 / 12,
    ) -> Timeline:
        """Follow `observer` along `scenario`, on `times`: by default its points up to `maturity`.

        `window` is the span in years of the timeline's `default_rate`.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> fall = ic.Scenario([0, 1, 2], [100, 80, 60])
        >>> firm.timeline(ic.Manager(), fall, maturity=2).compensator.tolist()
        [0.0, 0.0, 1.0]
        """
        default_time = self.default_time(scenario)
        self._check_observer(observer, scenario)
        maturity = number("maturity", maturity, at_least=0, at_most=MAX_YEARS)
        window = number("window", window, at_least=1e-9, at_most=MAX_YEARS)
        if times is None:
            dates = scenario.times[scenario.times <= maturity + DATE_TOLERANCE]
        else:
            dates = scenario._inside("times", sequence("times", times))
        if dates.max(initial=0.0) > maturity + DATE_TOLERANCE:
            raise ValueError(f"maturity must be on or after the last of times, {dates.max():g}, got {maturity:g}")
        observer = observer._for_one_timeline()
        return Timeline(
            np.minimum(dates, maturity),
            maturity,
            window,
            default_time,
            lambda alive: self._forecast(observer, scenario, alive, fine=False),
            lambda stopped: self._compensator(observer, scenario, stopped, default_time),
            partial(self._alive_given_news, observer, scenario),
        )

    def worlds(
        self,
        observer: Observer,
        scenario: Scenario,
        t: float,
        horizon: float,
        count: int = 100,
        seed: int = 0,
        steps_per_year: int = 50,
    ) -> Worlds:
        """Draw `count` equally likely histories that fit the information of `observer` on the date `t` of `scenario`.

        They include those that are already dead, and run to `horizon`, which may lie past the scenario's end. Their
        unseen parts have `steps_per_year` points a year, and default is exact in between. One `seed` is one set of
        random numbers, so another date or parameter bends them, and a higher `count` adds to them.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> worlds = firm.worlds(ic.Manager(), ic.Scenario([0, 1], [100, 80]), t=1, horizon=3, count=60)
        >>> len(worlds.values), int(worlds.alive.sum())
        (60, 60)
        """
        default_time = self.default_time(scenario)
        self._check_observer(observer, scenario)
        date = scenario._date("t", t)
        sampler = self._own_sampler(observer, scenario, date)
        alive = date < default_time - DATE_TOLERANCE
        return draw_worlds(sampler, date, horizon, count, seed, steps_per_year, firm_alive=alive)

    def default_time(self, scenario: Scenario) -> float:
        """The date on which this firm defaults in `scenario`; inf if it does not.

        The model works it out from the path. A scenario that gives no barrier may state an earlier `default_time`.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> firm.default_time(ic.Scenario([0, 1, 2], [100, 80, 60]))
        1.5
        """
        if not isinstance(scenario, Scenario):
            raise TypeError(f"scenario must be a Scenario, got {type(scenario).__name__}")
        self._check_scenario(scenario)
        found = self._default_time(scenario)
        stated = scenario.default_time
        return found if stated is None or scenario.barrier is not None else min(found, stated)

    def has_intensity(self, observer: Observer) -> bool:
        """Whether default can surprise `observer` at a finite rate. If not, plot `default_rate` instead.

        It answers for any observer. Whether the model has beliefs for her is the question of `takes`.

        >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
        >>> firm.has_intensity(ic.Manager()), firm.has_intensity(ic.Delayed(0.5))
        (False, True)
        """
        if not isinstance(observer, Observer):
            self._require_observer(observer)  # which says what is wrong with it
        return self._has_intensity(observer)

    def takes(self, observer: Observer) -> bool:
        """Whether this firm has formulas for `observer`. If not, `belief` says why.

        >>> firm = ic.Merton(value=100, drift=0.05, volatility=0.25, debt=70, maturity=1)
        >>> firm.takes(ic.Delayed(0.5)), firm.takes(ic.SignOnly())
        (True, False)
        """
        try:
            self._require_observer(observer)
        except (TypeError, ValueError):
            if not isinstance(observer, Observer):
                raise
            return False
        return True

    def _has_intensity(self, observer: Observer) -> bool:
        return not observer.sees_present

    def _first_day(self) -> Scenario:
        """A history of one point, with all that is known before anything is drawn."""
        return Scenario([0.0], self.simulate(horizon=_SHORTEST, seed=0).values[:1])

    @property
    def _atoms(self) -> tuple[float, ...]:
        """The dates on which default can have positive probability."""
        return ()

    def _require_observer(self, observer: Observer) -> None:
        """Refuse an observer that this firm has no formulas for, whatever the history."""
        if not isinstance(observer, self.observers):
            allowed = ", ".join(kind.__name__ for kind in self.observers)
            error = ValueError if isinstance(observer, Observer) else TypeError
            given = f"the class {observer.__name__}: call it" if isinstance(observer, type) else repr(observer)
            raise error(f"observer must be one of {type(self).__name__}'s observers ({allowed}), got {given}")
        observer._check()

    def _check_observer(self, observer: Observer, scenario: Scenario) -> None:
        """Refuse an observer who cannot be followed along this history."""
        self._require_observer(observer)
        observer._check(scenario.horizon)

    @abstractmethod
    def _check_scenario(self, scenario: Scenario) -> None:
        """Refuse a history that this firm cannot have."""

    @abstractmethod
    def _default_time(self, scenario: Scenario) -> float:
        """Default as the path shows it; inf if it shows none."""

    @abstractmethod
    def _simulate(self, grid: Floats, seed: int) -> Scenario:
        """A history on the dates of `grid`, and on those that the grid would miss."""

    @abstractmethod
    def _forecast(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        """Forecasts on non-decreasing dates before default: right to 1e-5 if `fine`, and else quick and to 1e-4.

        A simulated forecast ignores `fine`, and has a standard error.
        """

    def _forecast_out_of_order(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        """For a model whose `_forecast` filters from each report to the next, when one has been overtaken."""
        parts = split_at_overtaken_reports(observer, times)
        return joined([(rows, self._forecast(investor, scenario, times[rows], fine=fine)) for rows, investor in parts])

    @abstractmethod
    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        """The compensator on increasing dates. The last is positive, and may be that of default."""

    def _alive_given_news(self, observer: Observer, scenario: Scenario, times: Floats) -> Floats:
        """Z = P(τ > t | F_t), without the sight of default, on increasing dates, which may lie after default."""
        raise no_formula(self, observer)

    def _sampler(self, observer: Observer, scenario: Scenario, t: float) -> Sampler:
        """What draws the scenarios of `observer` on the date `t`."""
        raise NotImplementedError

    def _own_sampler(self, observer: Observer, scenario: Scenario, t: float) -> Sampler:
        """Refuse a firm that has no sampler, or has inherited one but moves or dies in a way of its own."""
        rules = {"_simulate", "simulate", "_default_time", "default_time", "_forecast", "_sampler"}
        author = next(kind for kind in type(self).__mro__ if rules & vars(kind).keys())
        if author is Model or "_sampler" not in vars(author):
            raise NotImplementedError(
                f"{type(self).__name__} cannot draw scenarios: `worlds` needs the law of its path given what is seen, "
                "and of its default between two dates, which only the package's own models state. Its beliefs need "
                "neither"
            )
        return self._sampler(observer, scenario, t)

    def _compensator_from_intensity(self, observer: Observer, scenario: Scenario, times: Floats) -> Floats:
        """The integral of the intensity and the jumps on the atoms: all there is for one whom default surprises."""
        forecast_at = partial(self._forecast, observer, scenario, fine=False)
        match observer.information:
            case None:
                raise TypeError(f"observer {observer!r} does not say when she learns, so she has no compensator")
            case WholePath(lag):
                growth = compensators.with_lag(forecast_at, lag, scenario.times, times, self._atoms)
            case Sign():
                starts = excursions(scenario.times, scenario.values - scenario.values[0]).starts
                growth = compensators.integrated_intensity(forecast_at, starts, np.empty(0), times)
            case _:
                growth = compensators.between_reports(forecast_at, observer.news_dates(times[-1]), times, self._atoms)
        return growth + compensators.atom_jumps(forecast_at, self._atoms, times)


def require_start(scenario: Scenario, value: float, scale: float) -> None:
    """Every observer knows the starting value, so scenario and model must agree on it, to within 1e-9 of `scale`."""
    if abs(scenario.values[0] - value) > 1e-9 * scale:
        raise ValueError(f"scenario must start at the model's value, {value:.12g}, got {scenario.values[0]:.12g}")
