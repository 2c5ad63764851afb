"""The market that sees only whether the assets are above their starting value.

After Jarrow, Protter and Sezer, "Information Reduction via Level Crossings in a Credit Risk Model". Lengths are in
units of σ: the log value is a Brownian motion from 0 with drift ν = m/σ, and the barrier lies at a depth b.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from infocredit import brownian, pricing
from infocredit._validation import Flags, Floats, Indices
from infocredit.forecast import HIDDEN_POINTS, Forecast, Hidden, Payoff
from infocredit.forecasts.first_passage import log_default, log_survival_given
from infocredit.numerics.adaptive import Panels
from infocredit.numerics.overflow import MAX_EXPONENT, capped_exp
from infocredit.numerics.paths import excursions
from infocredit.numerics.quadrature import LOG_ZERO, gauss_panels, log_row_sums, row_sums, unit_gauss
from infocredit.scenario import Scenario

#: From rows, and a depth of the barrier for each, to the log of a chance given that depth.
GivenDepth = Callable[[Indices, Floats], Floats]

_AT_ZERO = 1e-22  # the age that stands in for 0, when the position is known
_PAIRS_AT_ONCE = 2048
_FAR = 100.0  # standard deviations
#: The density's peak gets a cut of its own if it lies in this middle share of the range.
_CENTRAL = 0.7


class PositionRule(NamedTuple):
    """For the integral over the position: Gauss nodes in a panel, and the standard deviations that it spans."""

    order: int
    reach: float


#: With no mean over the barrier around it, the integral is cheap enough for a timeline to use a belief's rule.
_SINGLE_INTEGRAL = PositionRule(order=16, reach=7.0)


def log_position_density(z: Floats, depth: Floats, age: Floats, nu: float) -> Floats:
    """The position z in an excursion of the given age that has not reached the barrier, up to a factor free of z and b.

    Above 0 it is z exp(νz − z²/2a). Below, with y = −z, it is exp(−νy) Σₖ (y + 2kb) exp(−(y + 2kb)²/2a).
    `depth` and `age` have an entry for each column of z, and a column keeps to one side of 0.
    """
    size = np.abs(z)
    result = z * (nu - z / (2 * age))
    below, is_wide = np.atleast_2d(z)[0] < 0, depth * depth >= 2 * age
    if (wide := np.flatnonzero(below & is_wide)).size:
        y, b = size.take(wide, axis=-1), depth[wide]
        # The factors for k = −1 and 1, which give that for −2. An exp that underflows is slow.
        rate = -2 * b / age[wide]
        near, far = (np.exp(np.maximum(rate * distance, -150.0)) for distance in (b - y, b + y))
        size[..., wide] = y + ((y - 2 * b) * near + (y + 2 * b + (y - 4 * b) * (near * near * near)) * far)
    if (narrow := np.flatnonzero(below & ~is_wide)).size:
        y, b, a = size.take(narrow, axis=-1), depth[narrow], age[narrow]
        angle, decay = np.pi / b * y, np.minimum(np.pi**2 * a / (b * b), 30)
        cosine, second, third = np.cos(angle), 4 * np.exp(-1.5 * decay), 3 * np.exp(-4 * decay)
        size[..., narrow] = np.sin(angle) * (1 - third + cosine * (second + 4 * third * cosine))
        result[..., narrow] = _log_first_mode(b, a) - nu * y
    return result + brownian.safe_log(size)


def _log_mass_above(age: Floats, nu: float) -> Floats:
    """ln ∫ z exp(νz − z²/2a) dz = ln a(1 + c R(c)), where c = ν√a and R = Φ/φ is Mills' ratio."""
    c = nu * np.sqrt(age)
    log_product = brownian.safe_log(np.abs(c)) + brownian.log_mills(c)
    if nu >= 0:
        return np.log(age) + np.logaddexp(0.0, log_product)
    far = np.minimum(c, -_FAR) ** -2.0  # out there the sum cancels, and its series serves
    return np.log(age * np.where(c > -_FAR, -np.expm1(log_product), far * (1 - 3 * far * (1 - 5 * far))))


def _log_first_mode(depth: Floats, age: Floats) -> Floats:
    """The size of the first term in the sine series that replaces the sum over k where b² is small beside the age."""
    ratio = np.pi * age / (depth * depth)
    return np.log(np.sqrt(2 * np.pi * age) * ratio) - np.pi / 2 * ratio


def log_slope_at_barrier(depth: Floats, age: Floats, nu: float) -> Floats:
    """The slope of that density at the barrier, in an excursion below."""
    ratio = depth**2 / age
    wide, decay = np.maximum(ratio, 2.0), np.exp(-(np.pi**2) / (2 * ratio))
    images = np.log(2 * (wide - 1 + (9 * wide - 1) * np.exp(-4 * wide))) - wide / 2
    sines = _log_first_mode(depth, age) + np.log(np.pi / depth) + np.log(np.abs(1 - 4 * decay**3 + 9 * decay**8))
    return np.where(ratio >= 2, images, sines) - nu * depth


def log_excursion_survival(depth: Floats, length: Floats) -> Floats:
    """The log probability that a whole excursion below stays clear of the barrier: Σₖ (1 − 4k²b²/ℓ) exp(−2k²b²/ℓ)."""
    ratio = depth**2 / np.maximum(length, _AT_ZERO)
    logs, is_wide = np.empty(ratio.shape), ratio >= 1.5
    wide, narrow = 4 * ratio[is_wide], ratio[~is_wide]
    first = np.exp(np.maximum(-wide / 2, -70.0))  # the factor for k = 1, whose powers give those for 2 and 3
    fourth = np.square(np.square(first))
    logs[is_wide] = np.log1p(2 * ((1 - wide) * first + fourth * (1 - 4 * wide + (1 - 9 * wide) * fourth * first)))
    decay = np.pi**2 / (2 * narrow)
    sines = math.sqrt(2) * np.pi**2.5 * (1 + 4 * np.exp(np.maximum(-3 * decay, -70.0)))
    logs[~is_wide] = np.log(sines) - 1.5 * np.log(narrow) - decay
    return logs


class ExcursionForecast(Forecast):
    """Survival is Ψ mixed over the position z in the current excursion, and over the barrier's depth b:

        P(τ > t + h | the signs, τ > t) ∝ E_b[K(b) ∫ p(z, b) Ψ(h, z + b) dz].

    p is the position's density, and K the chance that the finished excursions stayed clear of b. A subclass gives E_b.
    """

    def __init__(
        self, log_drift: float, volatility: float, scenario: Scenario, times: Floats, rule: PositionRule
    ) -> None:
        self._nu, self._volatility, self._value = log_drift / volatility, volatility, float(scenario.values[0])
        self._times, self._rule = times, rule
        history = excursions(scenario.times, scenario.values - scenario.values[0])
        excursion, self._ages = history.at(times)
        self._below: Flags = (history.signs[excursion] < 0) & (self._ages > 0)
        over = np.flatnonzero(history.signs[: excursion.max()] < 0)
        self._lengths = np.diff(history.starts)[over]
        self._finished = np.searchsorted(over, excursion)

    def log_survival(self, maturities: Floats) -> Floats:
        spans = np.maximum(maturities - self._times[:, None], 0.0)
        logs, ahead = np.zeros(spans.shape), np.nonzero(spans)
        logs[ahead] = self._log_survival(ahead[0], spans[ahead])
        return logs

    def intensity(self) -> Floats:
        """½f′(0) for the density f of the distance to default: positive below the start, and 0 above it."""
        rates, dates = np.zeros(self._times.size), np.flatnonzero(self._below)

        def slopes(rows: Indices, depths: Floats) -> Floats:
            return log_slope_at_barrier(depths, self._ages[dates[rows]], self._nu)

        rates[dates] = np.exp(
            self._log_means(slopes, dates, np.zeros(dates.size), of_default=True) - self._log_alive[dates]
        )
        return rates / 2

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        span, sigma = max(maturity - self._times[0], 1e-14), self._volatility
        total = span + self._ages[0]
        reach = 7.0 + sigma * math.sqrt(total)
        width = min(sigma * (abs(self._nu) * total + 2 * reach * math.sqrt(total)), MAX_EXPONENT)
        kinks = pricing.payoff_kinks(lambda x: payoff(self._value * x), -width, width) / sigma
        near_kinks = (kinks[:, None] + math.sqrt(span) * np.array([-4, 0, 4])).ravel()
        depths, shares = self._posterior_depths()
        dates = np.zeros(depths.size, dtype=np.intp)
        low, _, high = self._range(dates, depths, 7.0)
        near_barrier = np.linspace(*brownian.depth_range(span, self._nu, 1.0, 7.0), 4) - depths[:, None]
        pair, positions, weights = gauss_panels(low, high, 8, pieces=3, breaks=near_kinks, row_breaks=near_barrier)
        logs = np.log(weights) + self._log_density(dates, depths, pair, positions)
        weights, depths = shares[pair] * np.exp(logs - log_row_sums(pair, logs, shares.size)[pair]), depths[pair]
        parts = []
        for part in np.array_split(np.flatnonzero(weights > 1e-14), weights.size // 4096 + 1):
            depth, gap = depths[part], positions[part] + depths[part]
            low, high = brownian.normal_range(gap + self._nu * span, math.sqrt(span), reach)
            row, z, chances = gauss_panels(low - depth, high - depth, 8, pieces=6, breaks=kinks)
            chances *= np.exp(brownian.log_killed_density(span, gap[row], z + depth[row], self._nu, 1.0))
            parts.append(weights[part] @ row_sums(row, chances * payoff(self._value * capped_exp(sigma * z)), gap.size))
        return float(np.sum(parts))

    @abstractmethod
    def _log_means(self, given_depth: GivenDepth, dates: Indices, spans: Floats, *, of_default: bool) -> Floats:
        """ln E_b[K(b) exp(`given_depth`)], for a chance that looks `spans` years ahead of `dates`.

        As the barrier gets deeper a chance `of_default` tends to 0, and one of survival to a constant.
        """

    @abstractmethod
    def _posterior_depths(self) -> tuple[Floats, Floats]:
        """Depths of the barrier, and their probabilities on the first date."""

    @cached_property
    def _log_alive(self) -> Floats:
        """The log chance of what was seen by each date, up to a factor that does not depend on the barrier."""
        # Above the start the excursion says nothing of the barrier, so dates after the same ones share their mean.
        kinds = np.where(self._below, -1 - np.arange(self._times.size), self._finished)
        _, dates, index = np.unique(kinds, return_index=True, return_inverse=True)

        def masses(rows: Indices, depths: Floats) -> Floats:
            logs, below = np.zeros(rows.size), self._below[dates[rows]]
            logs[below] = self._log_mass(dates[rows[below]], depths[below])
            return logs

        logs = self._log_means(masses, dates, np.zeros(dates.size), of_default=False)[index]
        above = np.flatnonzero(~self._below)
        logs[above] += _log_mass_above(np.maximum(self._ages[above], _AT_ZERO), self._nu)
        return logs

    def _log_survival(self, dates: Indices, spans: Floats) -> Floats:
        def log_alive_later(rows: Indices) -> Floats:
            return self._log_chance(dates[rows], spans[rows], of_default=False)

        return log_survival_given(self._log_chance(dates, spans, of_default=True), log_alive_later)

    def _log_chance(self, dates: Indices, spans: Floats, *, of_default: bool) -> Floats:
        """The log chance of default within the `spans`, or of survival over them."""
        given_gap = partial(log_default if of_default else brownian.log_survival, drift=self._nu, volatility=1.0)

        def over_positions(rows: Indices, depths: Floats) -> Floats:
            ahead = spans[rows]
            panels = self._position_panels(dates[rows], depths, ahead, of_default)
            return self._log_integrals(dates[rows], depths, panels, lambda pair, gaps: given_gap(ahead[pair], gaps))

        means = self._log_means(partial(_in_parts, over_positions), dates, spans, of_default=of_default)
        return means - self._log_alive[dates]

    def _log_mass(self, dates: Indices, depths: Floats) -> Floats:
        """ln ∫ p dz, for pairs of a date and a depth."""

        def over_positions(dates: Indices, depths: Floats) -> Floats:
            return self._log_integrals(dates, depths, self._position_panels(dates, depths))

        return _in_parts(over_positions, dates, depths)

    def _log_integrals(self, dates: Indices, depths: Floats, panels: Panels, log_g: GivenDepth | None = None) -> Floats:
        """ln ∫ p g dz for pairs of a date and a depth, by a fixed Gauss rule. g is a function of the gap z + b."""
        shares, weights = unit_gauss(self._rule.order)
        pair, z = panels.row, panels.points(shares)
        logs = np.maximum(
            self._log_density(dates, depths, pair, z) + (log_g(pair, z + depths[pair]) if log_g else 0.0), LOG_ZERO
        )
        largest = logs.max(axis=0)
        sums = (weights @ np.exp(logs - largest)) * (panels.right - panels.left)
        return log_row_sums(pair, np.log(sums) + largest, dates.size)

    def _log_density(self, dates: Indices, depths: Floats, pair: Indices, z: Floats) -> Floats:
        return log_position_density(z, depths[pair], np.maximum(self._ages[dates], _AT_ZERO)[pair], self._nu)

    def _position_panels(
        self, dates: Indices, depths: Floats, spans: Floats | None = None, of_default: bool = False
    ) -> Panels:
        """Panels for the position, for pairs of a date and a depth."""
        low, peak, high = self._range(dates, depths, self._rule.reach, spans, of_default)
        cuts = [np.where(np.abs(2 * peak - low - high) < _CENTRAL * (high - low), peak, low)]
        # Far down, the density falls to 0 within a thin layer above the barrier.
        layer = 5 * self._ages[dates] / depths - depths
        if (thin := self._below[dates] & (layer > low) & (2 * layer < low + high)).any():
            cuts.append(np.where(thin, layer, low))
        # Under a strong drift Ψ rises steeply where the drift alone would just reach the barrier.
        if spans is not None and (steep := self._nu * np.sqrt(spans) < -1).any():
            steep &= high - low > 5 * np.sqrt(spans)
            cuts += [np.where(steep, k * np.sqrt(spans) - self._nu * spans - depths, low) for k in (-4, 0, 4)]
        inner = np.minimum(np.maximum(cuts, low), high)
        return Panels.between(np.array([low, *(np.sort(inner, axis=0) if len(cuts) > 1 else inner), high]).T)

    def _range(
        self, dates: Indices, depths: Floats, reach: float, spans: Floats | None = None, of_default: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """Where the position's density has its weight, on its side of 0 and above the barrier: low, peak and high.

        With `spans`, the density is weighed by the chance of default, or of survival, over them. The log of the product
        is about a parabola. Past a `bend` at the gap |ν|h, where Ψ's normal tail begins, it is a narrower one.
        """
        age, below = np.maximum(self._ages[dates], _AT_ZERO), self._below[dates]
        floor, ceiling = np.where(below, -depths, 0.0), np.where(below, 0.0, np.inf)
        centre = self._nu * age
        if spans is None or (not of_default and self._nu >= 0):
            peak = np.clip(centre, floor, ceiling)
            half = np.sqrt(np.square(peak - centre) + reach**2 * age)
            return np.maximum(centre - half, floor), peak, np.minimum(centre + half, ceiling)
        side, bend = 1.0 if of_default else -1.0, abs(self._nu) * spans - depths
        centre = centre - 2 * max(self._nu, 0.0) * age
        variance = age * spans / (age + spans)
        tail_centre = (centre / age + bend / spans) * variance
        peak = np.clip(np.where(side * (tail_centre - bend) > 0, tail_centre, centre), floor, ceiling)
        past = side * (peak - bend)
        drop = np.square(peak - centre) / age + np.square(np.maximum(past, 0.0)) / spans + reach**2
        tail_drop = np.square(peak - tail_centre) / variance - np.square(np.minimum(past, 0.0)) / spans + reach**2
        both = np.array([[-1.0], [1.0]])
        ends = centre + both * np.sqrt(drop * age)
        ends = np.where(
            side * (ends - bend) > 0, tail_centre + both * np.sqrt(np.maximum(tail_drop, 0) * variance), ends
        )
        return np.maximum(ends[0], floor), peak, np.minimum(ends[1], ceiling)


class SignForecast(ExcursionForecast):
    """For a barrier at a known `depth`. K is then a constant, which cancels."""

    def __init__(self, log_drift: float, volatility: float, scenario: Scenario, times: Floats, depth: float) -> None:
        super().__init__(log_drift, volatility, scenario, times, _SINGLE_INTEGRAL)
        self._depth = np.array([depth])

    def hidden(self) -> Hidden | None:
        if not self._ages[0]:
            return None
        date, depth = np.zeros(1, dtype=np.intp), self._depth
        low, _, high = self._range(date, depth, 5.0)
        z = np.linspace(low[0], high[0], HIDDEN_POINTS)
        log_density = log_position_density(z, np.full(z.size, depth), np.full(z.size, self._ages[0]), self._nu)
        values = self._value * np.exp(self._volatility * z)
        return Hidden(values, np.exp(log_density - self._log_mass(date, depth)) / (self._volatility * values), "value")

    def _log_means(self, given_depth: GivenDepth, dates: Indices, spans: Floats, *, of_default: bool) -> Floats:
        return given_depth(np.arange(dates.size), self._depth.repeat(dates.size))

    def _posterior_depths(self) -> tuple[Floats, Floats]:
        return self._depth, np.ones(1)


def _in_parts(function: GivenDepth, rows: Indices, depths: Floats) -> Floats:
    """Apply it to few enough pairs at a time for their nodes to stay in the processor's cache."""
    parts = (slice(first, first + _PAIRS_AT_ONCE) for first in range(0, rows.size, _PAIRS_AT_ONCE))
    return np.concatenate([np.empty(0), *(function(rows[part], depths[part]) for part in parts)])
