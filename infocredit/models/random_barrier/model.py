"""Default at a barrier that only the manager sees.

The mathematics is in `RandomBarrier`'s docstring. `RandomBarrier._forecast` starts every belief, in these steps:

1. `observations.py`: what the observer knows about the assets' minima so far. The sign-only market has `sign.py` in its
   place, and a `Signal` leaves this folder for the particle filter of `forecasts/signal/`.
2. The key lemma, S_u(T)/S_u(t).
   - Without resets, each term is a mean over the barrier's law: `one_threshold.py`, or `sign.py` for the sign-only
     market, says of what, and `barrier_mean.py` takes it.
   - With resets, `forecast.py` gets each term from `conditional_survival.py`, which picks the method: `minima.py`
     within a period, `next_reset.py` across one reset, `tables.py` across any number. `resolution.py` says how finely.
3. `posterior.py` has what survival has taught about the threshold, and `alive_given_news.py` Azéma's supermartingale.

`firm.py` and `thresholds.py` hold the arguments and the laws on the log scale.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from infocredit import compensators
from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats, require_increasing, sequence
from infocredit.copulas import (
    Clayton,
    Copula,
    Gumbel,
    Independent,
    conditional_quantile,
    require_copula,
    safe_for_arrays,
)
from infocredit.forecast import Forecast
from infocredit.forecasts.alive_given_news import no_formula, until
from infocredit.forecasts.path_law import path_law_of
from infocredit.forecasts.signal import BarrierTable, SignalForecast, alive_given_labels, hidden_barrier_table
from infocredit.information import ExactReports, Sign, WholePath
from infocredit.law_checks import law_state, require_law
from infocredit.laws import law_as_code, law_key, quantile
from infocredit.models.geometric import BARRIER_STREAM, GeometricModel, scenario_with_default
from infocredit.models.random_barrier.alive_given_news import from_hidden_signs, from_path, from_reports
from infocredit.models.random_barrier.checks import check_barrier, check_reports
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.forecast import HiddenBarrierForecast
from infocredit.models.random_barrier.observations import observed_barrier, observed_path, observed_reports
from infocredit.models.random_barrier.one_threshold import OneThresholdForecast
from infocredit.models.random_barrier.sign import HiddenBarrierSignForecast
from infocredit.models.random_barrier.thresholds import threshold_law
from infocredit.numerics.paths import first_passage
from infocredit.numerics.quadrature import LOG_ZERO
from infocredit.numerics.random_streams import random_stream
from infocredit.observers import (
    CInvestor,
    Delayed,
    DInvestor,
    Manager,
    Observer,
    SignOnly,
)
from infocredit.sampling.samplers import FirstPassage, Sampler
from infocredit.sampling.thresholds import HiddenThresholds
from infocredit.scenario import Scenario
from infocredit.signals import Labels, Signal

MAX_THRESHOLDS = 6
_ROUNDING = 1e-13  # of a log value


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RandomBarrier(GeometricModel):
    """Default comes when the assets, dX = X(μ dt + σ dB), fall to a barrier that only the manager sees.

    The barrier is L₁ until the first of `resets`, L₂ until the second, and so on. The thresholds are independent of the
    assets and have the joint cdf F. The firm lives to T if each threshold lies below mₖ, the assets' minimum in its
    period up to T. So for one who has information on the assets up to the date u, the chance of that is

        S_u(T) = E[F(m₁, …, mₙ) | the news up to u].

    Seeing that the firm is alive at t turns it into the forecast S_u(T)/S_u(t): the key lemma. The C-investor has
    u = t and knows the minima so far. The delayed investor knows them up to u = t − lag. For the D-investor u is the
    last report, and the path between reports is a Brownian bridge. The manager also knows the thresholds so far.

    A new threshold may lie above the assets, so default has an atom on each reset date. After Redeker and Wunderlich,
    "Credit Risk with Asymmetric Information and a Switching Default Threshold"; with one threshold, Giesecke and
    Goldberg, "Forecasting Default in the Face of Uncertainty".

    Parameters
    ----------
    value
        X₀, the assets on the first day.
    drift
        μ, their expected yearly return. For prices, give the risk-neutral one.
    volatility
        σ, their yearly volatility.
    laws
        One to six continuous scipy distributions, one for each threshold: classic ones such as `stats.beta(2, 2)`, new
        ones such as `stats.Normal(mu=60, sigma=5)`, or a `stats.rv_histogram`.
    resets
        The increasing dates on which the next threshold takes over: one fewer than the laws.
    copula
        `Gumbel(theta)`, `Clayton(theta)` or another `infocredit.copulas.Copula`. None makes thresholds independent.

    Examples
    --------
    A barrier anywhere from 50 to 90. Having survived a fall to 70, the firm is safer at 100 than it was at the start:

    >>> from scipy import stats
    >>> firm = ic.RandomBarrier(value=100, drift=0.05, volatility=0.25, laws=[stats.uniform(50, 40)])
    >>> round(firm.belief(ic.CInvestor()).survival(1), 2)
    0.79
    >>> scare = ic.Scenario([0, 0.5, 1], [100, 70, 100])
    >>> round(firm.belief(ic.CInvestor(), scare, t=1).survival(2), 2)
    0.95
    """

    laws: Any
    resets: Any = ()
    copula: Copula | None = None

    observers = (Manager, CInvestor, DInvestor, Delayed, SignOnly, Signal)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.laws, str) or not np.iterable(self.laws):
            raise TypeError(f"laws must be a list of distributions such as [stats.beta(2, 2)], got {self.laws!r}")
        laws = tuple(self.laws)
        self._set("laws", laws)
        if not 1 <= len(laws) <= MAX_THRESHOLDS:
            raise ValueError(f"laws must hold 1 to {MAX_THRESHOLDS} distributions, got {len(laws)}")
        self._require_laws()
        resets = sequence("resets", self.resets, above=0, at_most=MAX_YEARS)
        require_increasing("resets", resets)
        if resets.size != len(laws) - 1:
            raise ValueError(f"resets must hold one date fewer than the {len(laws)} laws, got {resets.size}")
        if np.diff(resets, prepend=0.0).min(initial=1.0) < 1e-6:
            raise ValueError(f"resets must be at least 1e-06 years apart, and from 0, got {resets.tolist()}")
        self._set("resets", tuple(resets.tolist()))
        if self.copula is not None:
            require_copula(self.copula, len(laws))
        if not self._alive_at_start > 1e-12:
            raise ValueError(
                f"laws[0] must give the first threshold a chance to lie below the value, {self.value:g}, "
                f"but its mass there is {self._alive_at_start:.3g}"
            )

    @property
    def _atoms(self) -> tuple[float, ...]:
        return self.resets

    @property
    def _alive_at_start(self) -> float:
        return _chance_below(self.laws[0], law_state(self.laws[0]), self.value)

    @property
    def _firm(self) -> Firm:
        """The tables are kept for as long as this object is. A law or copula of the user's may change, so not then."""
        if self._kept_firm is None:
            self._require_laws()
        return self._kept_firm or self._new_firm()

    @cached_property
    def _kept_firm(self) -> Firm | None:
        fixed = type(self._copula) in (Independent, Gumbel, Clayton) and all(map(law_as_code, self.laws))
        return self._new_firm() if fixed else None

    def _new_firm(self) -> Firm:
        thresholds = tuple(threshold_law(law, self.value) for law in self.laws)
        starts = np.array([0.0, *self.resets])
        return Firm(self.value, self._log_drift, self.volatility, starts, thresholds, self._copula)

    def _require_laws(self) -> None:
        for index, law in enumerate(self.laws):
            require_law(f"laws[{index}]", law, only_positive=True)

    @property
    def _copula(self) -> Copula:
        return Independent() if self.copula in (None, Gumbel(1)) else safe_for_arrays(self.copula)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RandomBarrier) and type(other) is type(self) and other._key == self._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        """The arguments, with laws that are written alike made equal."""
        return tuple(
            tuple(map(law_key, self.laws)) if field.name == "laws" else getattr(self, field.name)
            for field in fields(self)
        )

    def _require_observer(self, observer: Observer) -> None:
        super()._require_observer(observer)
        if isinstance(observer.information, Sign | Labels) and self.resets:
            raise ValueError(
                f"observer {type(observer).__name__} needs a RandomBarrier without resets; "
                "with resets its observers are Manager, CInvestor, DInvestor, Delayed"
            )

    def _check_observer(self, observer: Observer, scenario: Scenario) -> None:
        super()._check_observer(observer, scenario)
        if observer.sees_barrier:
            check_barrier(scenario, self.resets)
        if isinstance(observer, DInvestor):
            check_reports(observer, scenario.horizon, self.resets)

    def _default_time(self, scenario: Scenario) -> float:
        if scenario.barrier is None:
            return math.inf
        return first_passage(scenario.times, scenario.values, scenario.barrier)

    def _simulate(self, grid: Floats, seed: int) -> Scenario:
        times, values = self._draw_path(grid, seed, self.resets)
        uniforms = 1 - random_stream(seed, BARRIER_STREAM).random(MAX_THRESHOLDS)
        margins = uniforms[:1] * self._alive_at_start
        for uniform in uniforms[1 : len(self.laws), None]:
            margins = np.append(margins, conditional_quantile(self._copula, margins[:, None], uniform))
        thresholds = np.array([quantile(law, margin) for law, margin in zip(self.laws, margins, strict=True)])
        thresholds[0] = min(thresholds[0], math.nextafter(self.value, 0.0))
        return scenario_with_default(times, values, thresholds[np.searchsorted(self.resets, times, side="right")])

    @property
    def _barrier_table(self) -> BarrierTable:
        return hidden_barrier_table(self._motion, self.laws[0])

    def _forecast(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        firm, seen = self._firm, observer.last_seen(times)
        match observer.information:
            case Labels(signal):
                return SignalForecast(self._motion, self._barrier_table, signal, scenario, times)
            case Sign():
                return HiddenBarrierSignForecast(firm, scenario, times, fine=fine)
            case ExactReports(schedule):
                if not (reports := schedule(times[-1])).in_order:
                    return self._forecast_out_of_order(observer, scenario, times, fine=fine)
                observed = observed_reports(firm, scenario, seen, reports.dates)
            case _:
                observed = (observed_barrier if observer.sees_barrier else observed_path)(firm, scenario, seen)
        kind = HiddenBarrierForecast if self.resets else OneThresholdForecast
        return kind(firm, observed, times, seen, fine=fine)

    def _alive_given_news(self, observer: Observer, scenario: Scenario, times: Floats) -> Floats:
        def forecast(other: Observer, dates: Floats) -> Forecast:
            return self._forecast(other, scenario, dates, fine=False)

        match observer.information:
            case Labels(signal):
                return alive_given_labels(self._motion, self._barrier_table, signal, scenario, times)
            case WholePath() if observer.sees_barrier:
                return until(self._default_time(scenario), times)
            case WholePath():
                alive = from_path(self._firm, scenario, observer.last_seen(times), times, forecast)
            case ExactReports():
                alive = from_reports(self._firm, scenario, observer, times, forecast)
            case Sign():
                alive = from_hidden_signs(self._firm, scenario, times)
            case _:
                raise no_formula(self, observer)
        return alive / self._alive_at_start

    def _sampler(self, observer: Observer, scenario: Scenario, t: float) -> Sampler:
        starts = np.array([0.0, *(date for date in self.resets if date <= t + DATE_TOLERANCE)])
        known = scenario.barrier_at(starts).tolist() if observer.sees_barrier else []
        thresholds = HiddenThresholds(self.laws, self._copula, self.value, known)
        return FirstPassage(self._motion, path_law_of(observer, self._motion, scenario, t), thresholds, self.resets)

    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        if not observer.sees_present:
            return self._compensator_from_intensity(observer, scenario, times)
        jumps = compensators.atom_jumps(partial(self._forecast, observer, scenario, fine=False), self.resets, times)
        if observer.sees_barrier:
            on_reset = any(abs(default_time - date) <= DATE_TOLERANCE for date in self.resets)
            return jumps + compensators.jump_at(default_time, float(not on_reset), times)
        return jumps + self._singular_part(scenario, times)

    def _singular_part(self, scenario: Scenario, times: Floats) -> Floats:
        """Between resets the C-investor's compensator grows with −ln F(running minimum)."""
        firm, growth = self._firm, np.zeros(times.size)
        starts = firm.starts[firm.starts <= times[-1] + DATE_TOLERANCE]
        for observed in observed_path(firm, scenario, np.append(starts, times)):
            # Under a pole at the law's lower end, a barrier that is drawn can round to that end, where F is 0.
            minima, bottom = observed.running_minima, firm.thresholds[observed.period].bottom
            minima = np.where(np.abs(minima - bottom) < _ROUNDING, bottom + _ROUNDING, minima)
            logs = np.maximum(observed.log_barrier_cdf(minima), LOG_ZERO)
            growth += np.interp(times, observed.seen, logs[0] - logs)
        return growth


@lru_cache(maxsize=32)
def _chance_below(law: Any, state: Hashable, value: float) -> float:
    """A slider makes a new model from the same law, and each call to scipy is slow."""
    with np.errstate(all="ignore"):
        return float(law.cdf(value))
