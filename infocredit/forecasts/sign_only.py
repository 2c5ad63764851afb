"""The market that sees only whether the assets are above their starting value.

After Jarrow, Protter and Sezer, "Information Reduction via Level Crossings in a Credit Risk Model". Lengths are in
units of σ: the log value is a Brownian motion from 0 with drift ν = m/σ, and the barrier lies at a depth b.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from infocredit import brownian, pricing
from infocredit._validation import Flags, Floats, Indices
from infocredit.forecast import HIDDEN_POINTS, Forecast, Hidden, Payoff
from infocredit.numerics.overflow import MAX_EXPONENT, capped_exp
from infocredit.numerics.paths import spells
from infocredit.numerics.quadrature import Rule, divide, gauss_panels, row_sums
from infocredit.scenario import Scenario

_AT_ZERO = 1e-22  # the age that stands in for 0, when the position is known
_DATES_AT_ONCE = 64


def log_position_density(z: Floats, depth: Floats, age: Floats, nu: float) -> Floats:
    """The position z in a spell of the given age that has not reached the barrier, up to a factor free of z and b.

    Above 0 it is z exp(νz − z²/2a). Below, with y = −z, it is exp(−νy) Σₖ (y + 2kb) exp(−(y + 2kb)²/2a).
    """
    size = np.abs(z)
    result = nu * z - z**2 / (2 * age)
    wide = (z < 0) & (depth**2 >= 2 * age)
    y, b = size[wide], depth[wide]
    # The factors for k = −1 and 1, which give that for −2. An exp that underflows is slow.
    near, far = np.exp(np.maximum(-2 * b / age[wide] * np.array([b - y, b + y]), -150.0))
    size[wide] = y + ((y - 2 * b) * near + (y + 2 * b) * far + (y - 4 * b) * (near * near * near * far))
    narrow = (z < 0) & ~wide
    b, a, cosine = depth[narrow], age[narrow], np.cos(np.pi * z[narrow] / depth[narrow])
    decay = np.exp(-(np.pi**2) * a / (2 * b**2))
    size[narrow] = np.sqrt(1 - cosine**2) * (1 + 4 * decay**3 * cosine + 3 * decay**8 * (4 * cosine**2 - 1))
    result[narrow] = nu * z[narrow] + _log_first_mode(b, a)
    return result + brownian.safe_log(size)


def _log_first_mode(depth: Floats, age: Floats) -> Floats:
    """The size of the first term in the sine series that replaces the sum over k where b² is small beside the age."""
    return np.log(math.sqrt(2) * (np.pi * age) ** 1.5 / depth**2) - np.pi**2 * age / (2 * depth**2)


def log_slope_at_barrier(depth: Floats, age: Floats, nu: float) -> Floats:
    """The slope of that density at the barrier, in a spell below."""
    ratio = depth**2 / age
    wide, decay = np.maximum(ratio, 2.0), np.exp(-(np.pi**2) / (2 * ratio))
    images = np.log(2 * (wide - 1 + (9 * wide - 1) * np.exp(-4 * wide))) - wide / 2
    sines = _log_first_mode(depth, age) + np.log(np.pi / depth) + np.log(np.abs(1 - 4 * decay**3 + 9 * decay**8))
    return np.where(ratio >= 2, images, sines) - nu * depth


def log_spell_survival(depth: Floats, length: Floats) -> Floats:
    """The log probability that a whole spell below stays clear of the barrier: Σₖ (1 − 4k²b²/ℓ) exp(−2k²b²/ℓ)."""
    ratio = depth**2 / np.maximum(length, _AT_ZERO)
    wide, narrow = np.maximum(ratio, 1.5), np.minimum(ratio, 1.5)
    images = np.log1p(2 * sum((1 - 4 * k**2 * wide) * np.exp(-2 * k**2 * wide) for k in (1, 2, 3)))
    decay = np.pi**2 / (2 * narrow)
    sines = np.log(math.sqrt(2) * np.pi**2.5 * (1 + 4 * np.exp(-3 * decay))) - 1.5 * np.log(narrow) - decay
    return np.where(ratio >= 1.5, images, sines)


class SignForecast(Forecast):
    """Survival is Ψ mixed over the position in the current spell, and over `depths` with their `prior` weights."""

    def __init__(
        self,
        log_drift: float,
        volatility: float,
        scenario: Scenario,
        times: Floats,
        depths: Floats,
        prior: Floats,
        *,
        fine: bool,
    ) -> None:
        self._nu, self._volatility, self._value = log_drift / volatility, volatility, float(scenario.values[0])
        self._times, self._depths, self._prior_weights = times, depths, prior
        precise = fine or depths.size == 1
        self._order, self._pieces, self._reach, self._neglect = (8, 3, 7.0, 60.0) if precise else (5, 2, 5.0, 15.0)
        history = spells(scenario.times, scenario.values - scenario.values[0])
        spell, self._ages = history.at(times)
        self._below: Flags = (history.signs[spell] < 0) & (self._ages > 0)
        over = np.flatnonzero(history.signs[: spell.max()] < 0)
        self._lengths = np.diff(history.starts)[over]
        self._spells_over = np.searchsorted(over, spell)

    def log_survival(self, maturities: Floats) -> Floats:
        spans = np.maximum(maturities - self._times[:, None], 0.0)
        dates = np.repeat(np.arange(self._times.size), spans.shape[1])
        parts = range(_DATES_AT_ONCE, dates.size, _DATES_AT_ONCE)
        alive = map(self._survival, np.split(dates, parts), np.split(spans.ravel(), parts))
        return brownian.safe_log(np.concatenate(list(alive))).reshape(spans.shape)

    def intensity(self) -> Floats:
        """½f′(0) for the density f of the distance to default: positive below the start, and 0 above it."""
        rates = np.zeros(self._times.size)
        below = np.flatnonzero(self._below)
        for dates in np.split(below, range(_DATES_AT_ONCE, below.size, _DATES_AT_ONCE)) if below.size else ():
            row, depth, log_weight = self._likely_depths(dates)
            pair, _, weights = self._positions(dates[row], depth)
            log_total = _log_sums(row[pair], log_weight[pair] + weights, dates.size)
            slopes = log_weight + log_slope_at_barrier(depth, self._ages[dates[row]], self._nu)
            rates[dates] = row_sums(row, np.exp(slopes - log_total[row]), dates.size) / 2
        return rates

    def hidden(self) -> Hidden | None:
        if not self._ages[0]:
            return None
        date, depth = np.zeros(1, dtype=int), self._depths[:1]
        low, high = self._range(date, depth, 5.0)
        z = np.linspace(low[0], high[0], HIDDEN_POINTS)
        log_density = log_position_density(z, np.full(z.size, depth), np.full(z.size, self._ages[0]), self._nu)
        values = self._value * np.exp(self._volatility * z)
        return Hidden(values, np.exp(log_density - self._log_mass(depth)) / (self._volatility * values), "value")

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        span, sigma = max(maturity - self._times[0], 1e-14), self._volatility
        total = span + self._ages[0]
        reach = 7.0 + sigma * math.sqrt(total)
        width = min(sigma * (abs(self._nu) * total + 2 * reach * math.sqrt(total)), MAX_EXPONENT)
        kinks = pricing.payoff_kinks(lambda x: payoff(self._value * x), -width, width) / sigma
        near_kinks = (kinks[:, None] + math.sqrt(span) * np.array([-4, 0, 4])).ravel()
        _, depths, positions, weights = self._mixture(np.zeros(1, dtype=int), np.array([span]), near_kinks)
        parts = []
        for part in np.array_split(np.flatnonzero(weights > 1e-14), weights.size // 4096 + 1):
            depth, gap = depths[part], positions[part] + depths[part]
            low, high = brownian.normal_range(gap + self._nu * span, math.sqrt(span), reach)
            row, z, shares = gauss_panels(low - depth, high - depth, 8, pieces=6, breaks=kinks)
            shares *= np.exp(brownian.log_killed_density(span, gap[row], z + depth[row], self._nu, 1.0))
            parts.append((weights[part][row] * shares) @ payoff(self._value * capped_exp(sigma * z)))
        return float(np.sum(parts))

    def log_likelihood(self, depths: Floats) -> Floats:
        """How well each depth explains survival to the first date, up to a common factor."""
        over = log_spell_survival(depths, self._lengths[: self._spells_over[0], None]).sum(axis=0)
        return over + self._log_mass(depths) if self._below[0] else over

    @property
    def _has_been_below(self) -> Flags:
        return self._spells_over > 0

    @cached_property
    def _log_weights(self) -> Floats:
        """Row k weighs the depths after k finished spells below."""
        evidence = log_spell_survival(self._depths, self._lengths[:, None])
        return np.cumsum(np.vstack([np.log(self._prior_weights), evidence]), axis=0)

    def _likely_depths(self, dates: Indices) -> tuple[Indices, Floats, Floats]:
        """The pairs of a date and a depth that matter, and their log weights before the current spell."""
        log_weights = self._log_weights[self._spells_over[dates]]
        ages = (self._ages * self._below)[dates, None]
        # A rough likelihood for the current spell: a falling firm has drifted out of the shallow depths.
        drifted = np.square(np.maximum(-self._nu * ages - self._depths, 0.0)) / np.maximum(2 * ages, _AT_ZERO)
        rough = log_weights - np.maximum(np.pi**2 * ages / (2 * self._depths**2) - 3, 0.0) - drifted
        row, column = np.nonzero(rough >= rough.max(axis=1, keepdims=True) - self._neglect)
        return row, self._depths[column], log_weights[row, column]

    def _range(self, dates: Indices, depth: Floats, reach: float) -> tuple[Floats, Floats]:
        """Where the position lies, on its side of 0 and above the barrier."""
        age, side = np.maximum(self._ages[dates], _AT_ZERO), np.where(self._below[dates], -1.0, 1.0)
        mean, width, limit = side * self._nu * age, reach * np.sqrt(age), np.where(side < 0, depth, np.inf)
        near = np.maximum(mean - np.hypot(np.maximum(mean - limit, 0.0), width), 0.0)
        far = np.minimum(mean + np.hypot(np.minimum(mean, 0.0), width), limit)
        return np.minimum(side * near, side * far), np.maximum(side * near, side * far)

    def _positions(self, dates: Indices, depth: Floats, own: Floats | None = None, breaks: ArrayLike = ()) -> Rule:
        """Nodes for the position, for pairs of a date and a depth, with the logarithms of their weights."""
        low, high = self._range(dates, depth, self._reach)
        pair, z, weights = gauss_panels(low, high, self._order, pieces=self._pieces, breaks=breaks, own=own)
        ages = np.maximum(self._ages[dates], _AT_ZERO)
        return Rule(pair, z, np.log(weights) + log_position_density(z, depth[pair], ages[pair], self._nu))

    def _log_mass(self, depths: Floats) -> Floats:
        pair, _, log_weights = self._positions(np.zeros(depths.size, dtype=int), depths)
        return _log_sums(pair, log_weights, depths.size)

    def _mixture(self, dates: Indices, spans: Floats, breaks: ArrayLike = ()) -> tuple[Indices, Floats, Floats, Floats]:
        """Rows, depths, positions and probabilities, on panels that resolve Ψ over each span."""
        row, depth, log_weight = self._likely_depths(dates)
        near, far = brownian.depth_range(spans, self._nu, 1.0, self._reach)
        gaps = near[:, None] + (far - near)[:, None] * np.linspace(0, 1, self._pieces + 1)
        pair, z, log_weights = self._positions(dates[row], depth, gaps[row] - depth[:, None], breaks)
        log_weights += log_weight[pair]
        row = row[pair]
        weights = np.exp(log_weights - _largest(row, log_weights, dates.size)[row])
        return row, depth[pair], z, divide(weights, row_sums(row, weights, dates.size)[row])

    def _survival(self, dates: Indices, spans: Floats) -> Floats:
        row, depth, z, weights = self._mixture(dates, spans)
        gaps = z + depth
        within_reach = gaps < brownian.depth_range(spans, self._nu, 1.0, self._reach)[1][row]
        weights[within_reach] *= brownian.survival(spans[row[within_reach]], gaps[within_reach], self._nu, 1.0)
        return row_sums(row, weights, dates.size)


def _largest(row: Indices, terms: Floats, rows: int) -> Floats:
    return np.maximum.reduceat(terms, np.searchsorted(row, np.arange(rows)))


def _log_sums(row: Indices, logs: Floats, rows: int) -> Floats:
    """ln Σ exp by row, for rows in order."""
    largest = np.maximum(_largest(row, logs, rows), -1e300)
    return largest + brownian.safe_log(row_sums(row, np.exp(logs - largest[row]), rows))
