"""What all models share: checking their input, and turning a forecast into beliefs and timelines."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from infocredit._immutable import Immutable
from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats, number, sequence, whole_number
from infocredit.belief import Belief
from infocredit.forecast import Forecast
from infocredit.observers import Observer
from infocredit.scenario import Scenario
from infocredit.timeline import Timeline

MAX_STEPS = 250_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Immutable, ABC):
    """A model says how a firm dies; with an observer it gives a belief."""

    #: The kinds of observer that the model has formulas for.
    observers: ClassVar[tuple[type[Observer], ...]]

    def simulate(self, horizon: float, seed: int, steps_per_year: int = 252) -> Scenario:
        """Draw one history to `horizon`. It starts alive and runs on after default.

        What the grid would miss becomes an extra point. One seed is one set of random numbers, so a change of
        parameters bends the path and does not redraw it.
        """
        horizon = number("horizon", horizon, at_least=1e-6, at_most=MAX_YEARS)
        steps_per_year = whole_number("steps_per_year", steps_per_year, at_least=1)
        seed = whole_number("seed", seed)
        if steps_per_year > MAX_STEPS / horizon:
            raise ValueError(
                f"horizon={horizon:g} with steps_per_year={steps_per_year} takes more steps than the limit "
                f"of {MAX_STEPS:,}"
            )
        steps = max(1, math.ceil(horizon * steps_per_year - 1e-6))
        return self._simulate(np.append(np.arange(steps) / steps_per_year, horizon), seed)

    def belief(self, observer: Observer, scenario: Scenario, t: float) -> Belief:
        """What `observer` believes on the date `t` of `scenario`."""
        default_time = self.default_time(scenario)
        self._check_observer(observer, scenario)
        date = scenario._date("t", t)
        if date >= default_time - DATE_TOLERANCE:
            return Belief(date, None)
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
        """
        default_time = self.default_time(scenario)
        self._check_observer(observer, scenario)
        maturity = number("maturity", maturity, at_least=0, at_most=MAX_YEARS)
        window = number("window", window, at_least=1e-9, at_most=MAX_YEARS)
        if times is None:
            dates = scenario.times[scenario.times <= maturity + DATE_TOLERANCE]
        else:
            dates = scenario._dates("times", sequence("times", times))
        if dates.max(initial=0.0) > maturity + DATE_TOLERANCE:
            raise ValueError(f"maturity must be on or after the last of times, {dates.max():g}, got {maturity:g}")
        return Timeline(
            np.minimum(dates, maturity),
            maturity,
            window,
            default_time,
            lambda alive: self._forecast(observer, scenario, alive, fine=False),
            lambda stopped: self._compensator(observer, scenario, stopped, default_time),
        )

    def default_time(self, scenario: Scenario) -> float:
        """The date on which this firm defaults in `scenario`; inf if it does not.

        The model works it out from the path. A scenario that gives no barrier may state an earlier `default_time`.
        """
        if not isinstance(scenario, Scenario):
            raise TypeError(f"scenario must be a Scenario, got {type(scenario).__name__}")
        self._check_scenario(scenario)
        found = self._default_time(scenario)
        stated = scenario.default_time
        return found if stated is None or scenario.barrier is not None else min(found, stated)

    @abstractmethod
    def has_intensity(self, observer: Observer) -> bool:
        """Whether default can surprise this observer at a finite rate. If not, plot `default_rate` instead."""

    @property
    def _atoms(self) -> tuple[float, ...]:
        """The dates on which default can have positive probability."""
        return ()

    def _check_observer(self, observer: Observer, scenario: Scenario) -> None:
        if not isinstance(observer, self.observers):
            allowed = ", ".join(kind.__name__ for kind in self.observers)
            error = ValueError if isinstance(observer, Observer) else TypeError
            given = f"the class {observer.__name__}: call it" if isinstance(observer, type) else repr(observer)
            raise error(f"observer must be one of {type(self).__name__}'s observers ({allowed}), got {given}")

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
        """Forecasts on non-decreasing dates before default: right to 1e-5 if `fine`, and else quick and to 1e-4."""

    @abstractmethod
    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        """The compensator on increasing dates. The last is positive, and may be that of default."""


def require_start(scenario: Scenario, value: float, scale: float) -> None:
    """Every observer knows the starting value, so scenario and model must agree on it, to within 1e-9 of `scale`."""
    if abs(scenario.values[0] - value) > 1e-9 * scale:
        raise ValueError(f"scenario must start at the model's value, {value:.12g}, got {scenario.values[0]:.12g}")
