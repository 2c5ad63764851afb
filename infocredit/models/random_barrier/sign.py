"""The market that sees only a sign, when the barrier is hidden as well."""

from dataclasses import replace

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.forecast import Hidden
from infocredit.forecasts.first_passage import log_survival_given
from infocredit.forecasts.sign_only import ExcursionForecast, GivenDepth, PositionRule, log_excursion_survival
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.barrier_mean import (
    FOR_BELIEF,
    FOR_TIMELINE,
    REACH,
    UNDERFLOW,
    BarrierMean,
    Stretch,
    posterior_edges,
    prior_nodes,
)
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.observations import first_day
from infocredit.numerics.piecewise import ORDER, interpolated
from infocredit.numerics.quadrature import row_sums
from infocredit.scenario import Scenario

#: The integral over the position is an inner one here, so it is no finer than a belief or a timeline needs.
_FINE, _QUICK = PositionRule(order=12, reach=5.8), PositionRule(order=9, reach=5.2)
#: The nodes for an intensity. Just after a crossing, its integrand is a narrow peak.
_INTENSITY_ORDER = 30
#: Edges for a claim's fixed nodes, in units of σ. A short claim probes the shallow depths.
_SHALLOW_DEPTHS = 2.0 ** np.arange(-12, 5)
_NEGLIGIBLE_SHARE = 1e-13
#: An excursion of length ℓ reaches the depth √(15ℓ) with a chance of 1e-11.
_DEEPEST_SQUARED = 15
#: First edges of a curve's panels in ln span, back from the longest, and the error allowed in ln(−ln survival).
_CURVE_EDGES, _CURVE_TOLERANCE = np.array([0, 3, 7.5, 40]), 1e-5


class HiddenBarrierSignForecast(ExcursionForecast):
    """Each chance is a mean over the barrier's law, weighted by the excursions that are over."""

    def __init__(self, firm: Firm, scenario: Scenario, times: Floats, *, fine: bool) -> None:
        super().__init__(firm.log_drift, firm.volatility, scenario, times, _FINE if fine else _QUICK)
        self._fine = fine
        self._firm, self._law = firm, firm.thresholds[0]

    def intensity(self) -> Floats:
        rates = super().intensity()
        if (untested := (self._ages == 0) & (self._finished == 0)).any():
            zero = np.zeros(1)
            start = posterior.intensity_at_minimum(first_day(self._firm), zero, self._law.log_cdf(zero))
            rates[untested] = start[0]
        return rates

    def hidden(self) -> Hidden:
        return posterior.of_only_threshold(self._firm, 0.0, self._log_likelihood)

    def _log_survival(self, dates: Indices, spans: Floats) -> Floats:
        """A whole curve for one date, as a swap needs, is interpolated: ln(−ln survival) is smooth in ln span."""
        if self._times.size > 1 or spans.size <= 2 * ORDER:
            return super()._log_survival(dates, spans)
        x = np.log(spans)
        edges = np.unique(np.maximum(x.max() - _CURVE_EDGES, x.min()))
        return -np.exp(interpolated(lambda x: self._log_hazards(np.exp(x)), x, edges, _CURVE_TOLERANCE))

    def _log_hazards(self, spans: Floats) -> Floats:
        """ln(−ln survival) from the first date, which is the log chance of default where that underflows."""
        dates = np.zeros(spans.size, dtype=np.intp)
        defaults = np.maximum(self._log_chance(dates, spans, of_default=True), -UNDERFLOW)
        logs = log_survival_given(defaults, lambda rows: self._log_chance(dates[rows], spans[rows], of_default=False))
        return np.where(defaults < -30, defaults, np.log(np.clip(-logs, 1e-20, 1e12)))

    def _log_means(self, given_depth: GivenDepth, dates: Indices, spans: Floats, *, of_default: bool) -> Floats:
        top, finished = min(self._law.top, 0.0), self._finished[dates]
        ages = self._ages[dates] * self._below[dates]
        years, sigma = ages + spans, self._volatility
        longest = np.maximum(np.maximum.accumulate(np.append(0.0, self._lengths))[finished], ages)
        shallowest = np.pi * np.sqrt(longest) / _deviations(longest, years if of_default else np.inf)
        behind = Stretch(-sigma * shallowest, -sigma * REACH / 2 * np.sqrt(longest))
        below = np.append(0.0, np.cumsum(self._lengths))[finished] + ages
        reach = _deviations(below, years) if of_default else REACH
        near, far = brownian.depth_range(years, self._nu, 1.0, reach, -top / sigma)
        tolerance = FOR_BELIEF if self._fine else FOR_TIMELINE
        mean = BarrierMean(self._law, np.zeros(dates.size), finished, self._log_stayed_clear, tolerance, behind)
        if of_default and not spans.any():
            mean = replace(mean, order=_INTENSITY_ORDER)
        ahead = Stretch(-sigma * near, -sigma * far)

        def log_g(rows: Indices, y: Floats) -> Floats:
            return given_depth(np.tile(rows, len(y)), self._depths(y).ravel()).reshape(y.shape)

        return mean.log_of(log_g, ahead, self._log_alive[dates] - UNDERFLOW if of_default else None)

    def _posterior_depths(self) -> tuple[Floats, Floats]:
        edges = posterior_edges(self._law, 0.0, self._log_likelihood)
        shallow = np.maximum(edges[-1] - self._volatility * _SHALLOW_DEPTHS, edges[0])
        y, log_weights = prior_nodes(self._law, np.append(edges, shallow))
        shares = np.exp(log_weights + self._log_likelihood(y))
        matter = shares > _NEGLIGIBLE_SHARE
        return self._depths(y[matter]), shares[matter] / shares.sum()

    def _log_likelihood(self, y: Floats) -> Floats:
        """How much likelier each log barrier makes survival to the first date than it is on average."""
        logs = self._log_stayed_clear(self._finished[:1], y.reshape(-1, 1))[:, 0]
        logs += self._log_mass(np.zeros(y.size, dtype=np.intp), self._depths(y).ravel())
        return logs.reshape(y.shape) - self._log_alive[0]

    def _log_stayed_clear(self, counts: Indices, y: Floats) -> Floats:
        """ln K: the log chance that the first `counts` excursions below stayed clear of a column of barriers."""
        depths, lengths = self._depths(y), self._lengths[: counts.max(initial=0), None]
        over = np.where(np.arange(lengths.size)[:, None] < counts, lengths, 0.0)
        excursion, point = np.divmod(np.flatnonzero(depths**2 < _DEEPEST_SQUARED * over[:, None]), y.size)
        logs = log_excursion_survival(depths.take(point), lengths.take(excursion))
        return row_sums(point, logs, y.size).reshape(y.shape)

    def _depths(self, y: Floats) -> Floats:
        """The depth b of a log barrier: below the start, in units of σ."""
        return np.maximum(-y / self._volatility, 1e-12)


def _deviations(length: Floats, years: Floats | float) -> Floats:
    """The c for which only depths from π√ℓ/c to c√h matter, after `length` ℓ below the start, for a fall in h `years`.

    The excursions stay clear of a depth b with a chance of about exp(−π²ℓ/2b²), and the fall has one of about
    exp(−b²/2h). At those two ends the product is exp(−`REACH`²/2) of its largest, which is exp(−π√(ℓ/h)).
    """
    return REACH / 2 + np.sqrt(REACH**2 / 4 + np.pi * np.sqrt(length / np.maximum(years, 1e-100)))
