"""The way in for a model of your own: say how the firm moves and dies, and every observer's beliefs follow."""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit import compensators
from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats, number, sequence
from infocredit.forecast import Forecast
from infocredit.forecasts.markov import MarkovForecast
from infocredit.information import ExactReports, WholePath
from infocredit.models.base import Model, require_start
from infocredit.models.geometric import GeometricModel
from infocredit.numerics.dates import snapped
from infocredit.numerics.paths import first_passage
from infocredit.numerics.random_streams import random_stream
from infocredit.observers import CInvestor, Delayed, DInvestor, Manager, Observer
from infocredit.scenario import Scenario

_PATH_STREAM, _DEFAULT_STREAM = 8_000, 8_001
_NO_RATE = 1e-7  # a numerical intensity below this is rounding


@dataclass(frozen=True, kw_only=True, repr=False)
class CustomModel(Model):
    """The base of a model of your own, whose future depends on the past only through today's value and survival.

    Subclass it as a `@dataclass(frozen=True, kw_only=True, repr=False)`. Write `survival_from` and `draw_path`, and
    say how the firm dies: by a field `barrier`, `find_default` or `draw_default`. The key lemma does the rest: who last
    saw the value at u has survival S_u(T)/S_u(t) (Bielecki and Rutkowski, "Credit Risk: Modeling, Valuation and
    Hedging"). `CustomGeometricModel` has the usual path built in.

    Parameters
    ----------
    value
        The firm's value on the first day.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True, kw_only=True, repr=False)
    ... class Ageing(ic.CustomModel):
    ...     def survival_from(self, date, value, maturity):
    ...         return np.exp(date**2 - maturity**2)
    ...     def draw_path(self, times, random):
    ...         return np.full(times.size, self.value)
    ...     def draw_default(self, path, random):
    ...         return np.sqrt(random.exponential())
    >>> round(Ageing(value=1).belief(ic.Manager(), ic.Scenario([0, 1], [1, 1]), t=0.5).intensity, 6)
    1.0
    """

    value: float

    observers = (Manager, CInvestor, DInvestor, Delayed)

    def __post_init__(self) -> None:
        self._require_number("value")

    @abstractmethod
    def survival_from(self, date: Any, value: Any, maturity: Any) -> Any:
        """P(τ > `maturity`), for a firm that is alive on `date` and then has `value`.

        The three are arrays of one length, with each maturity after its date. A formula for numbers only, or one
        that would mix the entries of arrays, is called for each entry alone.
        """

    @abstractmethod
    def draw_path(self, times: Floats, random: np.random.Generator) -> ArrayLike | Scenario:
        """The firm's values on `times`, drawn with the generator `random`; or a `Scenario`, which may add points."""

    def find_default(self, scenario: Scenario) -> float:
        """The default that the path of `scenario` shows, which one who watches it sees coming; inf if none.

        The path is straight between its points, so it meets a barrier between two of them.
        Unless you replace it: the first passage to the model's `barrier`, if it has one.
        """
        barrier = self._barrier
        return math.inf if barrier is None else first_passage(scenario.times, scenario.values, barrier)

    def draw_default(self, path: Scenario, random: np.random.Generator) -> float:
        """The date of a default that `path` does not show, drawn with the generator `random`; inf if none."""
        return math.inf

    def default_dates(self) -> ArrayLike:
        """The dates on which default has a positive probability, so that `survival_from` jumps; by default none."""
        return ()

    def surprises(self, observer: Observer) -> bool:
        """The answer of `has_intensity`. Unless you replace it: yes, if `observer` lags or default can be sudden."""
        return not observer.sees_present or self._replaces("draw_default") or self.belief(observer).intensity > _NO_RATE

    def default_time(self, scenario: Scenario) -> float:
        """The earlier of `find_default` and the `default_time` that `scenario` states; inf if there is neither."""
        found = super().default_time(scenario)
        return found if scenario.default_time is None else min(found, scenario.default_time)

    @property
    def _barrier(self) -> float | None:
        """The field `barrier`, unless the model's own `find_default` gives it another meaning."""
        barrier = None if self._replaces("find_default") else getattr(self, "barrier", None)
        return None if barrier is None else number("barrier", barrier, below=self.value)

    @property
    def _atoms(self) -> tuple[float, ...]:
        dates = sequence("what default_dates returns", self.default_dates(), at_least=1e-6, at_most=MAX_YEARS)
        dates = np.sort(dates)
        return tuple(dates[np.diff(dates, append=np.inf) > DATE_TOLERANCE].tolist())

    def _replaces(self, hook: str) -> bool:
        return getattr(type(self), hook) is not getattr(CustomModel, hook)

    def _has_intensity(self, observer: Observer) -> bool:
        return bool(self.surprises(observer))

    def _first_day(self) -> Scenario:
        return Scenario([0.0], [self.value])

    def _require_observer(self, observer: Observer) -> None:
        super()._require_observer(observer)
        if not isinstance(observer.information, WholePath | ExactReports):
            raise ValueError(f"observer {observer!r} sees no exact values, and survival_from needs one")

    def _check_scenario(self, scenario: Scenario) -> None:
        require_start(scenario, self.value, abs(self.value) or 1.0)

    def _default_time(self, scenario: Scenario) -> float:
        # A history that ends on one of `default_dates` but for rounding has reached it.
        if (end := float(snapped(self._atoms, scenario.times[-1:])[0])) > scenario.horizon:
            scenario = copy.copy(scenario)  # which keeps whatever else the firm's kind of scenario holds
            object.__setattr__(scenario, "times", np.append(scenario.times[:-1], end))
        return _date_within("find_default", self.find_default(scenario), scenario.horizon)

    def _simulate(self, grid: Floats, seed: int) -> Scenario:
        if self._barrier is None and not (self._replaces("find_default") or self._replaces("draw_default")):
            raise TypeError(f"{type(self).__name__} cannot default: give it a barrier, find_default or draw_default")
        times = np.union1d(grid, [date for date in self._atoms if date < grid[-1]])
        path = self.draw_path(times.copy(), random_stream(seed, _PATH_STREAM))
        if not isinstance(path, Scenario):
            values = sequence("what draw_path returns", path)
            if values.size != times.size:
                raise ValueError(f"draw_path must return a value for each of the {times.size} times, got {values.size}")
            path = Scenario(times, values)
        drawn = self.draw_default(path, random_stream(seed, _DEFAULT_STREAM))
        default_time = min(self.default_time(path), _date_within("draw_default", drawn, path.horizon))
        if path.barrier is not None:
            return Scenario(path.times, path.values, path.barrier, default_time)
        times = np.union1d(path.times, [min(default_time, path.horizon)])
        return Scenario(times, path.value_at(times), self._barrier, default_time)

    def _forecast(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        seen = observer.last_seen(times)
        return MarkovForecast(self.survival_from, times, seen, scenario.value_at(seen), self._atoms)

    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        if not observer.sees_present:
            return self._compensator_from_intensity(observer, scenario, times)
        forecast_at, atoms = partial(self._forecast, observer, scenario, fine=False), self._atoms
        growth = compensators.integrated_intensity(forecast_at, np.array([0.0, *atoms]), scenario.times, times)
        on_atom = any(abs(default_time - date) <= DATE_TOLERANCE for date in atoms)
        seen_coming = self._default_time(scenario) <= default_time + DATE_TOLERANCE and not on_atom
        jumps = compensators.atom_jumps(forecast_at, atoms, times)
        return growth + jumps + compensators.jump_at(default_time, float(seen_coming), times)


@dataclass(frozen=True, kw_only=True, repr=False)
class CustomGeometricModel(GeometricModel, CustomModel):
    """A `CustomModel` whose assets follow dX = X(μ dt + σ dB), as in Merton, "On the Pricing of Corporate Debt".

    Its `draw_path` is written. It holds each new minimum between the grid's points, and so misses no first passage.

    Parameters
    ----------
    value
        X₀, the assets on the first day.
    drift
        μ, their expected yearly return.
    volatility
        σ, their yearly volatility.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True, kw_only=True, repr=False)
    ... class Steady(ic.CustomGeometricModel):
    ...     rate: float
    ...     def survival_from(self, date, value, maturity):
    ...         return np.exp(-self.rate * (maturity - date))
    ...     def draw_default(self, path, random):
    ...         return random.exponential(1 / self.rate)
    >>> round(Steady(value=100, drift=0.05, volatility=0.2, rate=0.02).belief(ic.Manager()).spread(5), 6)
    0.02
    """

    def draw_path(self, times: Floats, random: np.random.Generator) -> Scenario:
        """Exact values on `times`, and at each new minimum between them, drawn with the generator `random`."""
        return Scenario(*self._draw_path(times, int(random.integers(2**63))))


def _date_within(hook: str, date: Any, horizon: float) -> float:
    """A hook's date of default, or inf if it lies past the horizon."""
    if isinstance(date, float) and date == math.inf:
        return math.inf
    checked = number(f"what {hook} returns", date, at_least=0)
    return checked if checked <= horizon + DATE_TOLERANCE else math.inf
