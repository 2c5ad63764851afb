"""The mean over one barrier's law. With y = ln(barrier/starting value) and F its cdf, it is

    E[K(y) g(y); y ≤ m] = ∫ K(y) g(y) dF(y), up to m.

By Bayes' rule K dF is the barrier's posterior, up to a factor: m is the running minimum that was seen, and K the
likelihood that the assets also stayed above y where they were not seen. g is a probability given y.

The mean is right in relative terms, however small it is. One panel of `tail_rule.py` is tried first, where K g f has
its weight. If its error is too large, the adaptive integrator takes K g f over the whole law, in logarithms. At a pole
of f, where that would fail, K g is constant and F gives the mass.

Under a copula the posterior's density can be a ridge that no quadrature sees. So `minima.py` and `Industry` integrate
by parts instead: the barrier's cdf, against the density of the assets' minimum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from infocredit import brownian
from infocredit._validation import Flags, Floats, Indices
from infocredit.models.random_barrier.thresholds import ThresholdLaw
from infocredit.numerics.adaptive import Panels
from infocredit.numerics.densities import DensityPanels
from infocredit.numerics.log_quadrature import Integrals, log_integrals
from infocredit.numerics.piecewise import Curve, locate
from infocredit.numerics.progress import with_progress
from infocredit.numerics.quadrature import LOG_ZERO, gauss_panels, log_row_sums
from infocredit.numerics.tail_rule import tail_rule

#: From some indices, and a column of log barriers y for each, to the logarithm of a function of y.
LogFunction = Callable[[Indices, Floats], Floats]

#: Standard deviations of the assets' fall within which they can reach a barrier.
REACH = 7.0
#: exp(−UNDERFLOW) is 0 in floats.
UNDERFLOW = 750.0
#: A cdf that scipy finds by integration may be wrong by this much.
_CDF_NOISE = 1e-11
#: The share of the prior's mass that a chance of default leaves below its one panel, in units of the tolerance.
_PRIOR_TAIL = 0.01
#: What is left outside that panel is a sure error, and no bound. So it counts this many times.
_LEFT_OUT = 5.0
#: The least and the usual δ of `tail_rule.py`, as shares of the panel.
_FINEST, _USUAL_FINEST = 0.02, 0.15
#: On one panel, values under exp(−`_LOG_RANGE`) of the largest are raised to that. An exp that underflows is slow.
_LOG_RANGE = 300.0
#: So a mean under this share of the largest is not to be trusted.
_LEAST_MEAN = math.exp(-_LOG_RANGE / 2)
_ROUNDING = 1e-12  # of a log barrier
_PANELS_AT_ONCE = 4096
#: The adaptive integrator's first cuts, as shares of a stretch. Two close sights make a thin layer by its top.
_CUTS = np.array([0.0, 0.02, 0.2, 1.0, 2.0])
#: How far a cut may move, as a share of its depth.
_NEARBY = 1.0
#: The relative errors allowed in a belief, in a timeline, and on panels that are to serve other integrands too.
FOR_BELIEF, FOR_TIMELINE, _FOR_REUSE = 1e-5, 1e-4, 1e-8


class Stretch(NamedTuple):
    """For each row, the log barriers from `high` down to `low` over which K or g changes."""

    high: Floats
    low: Floats


@dataclass(frozen=True)
class BarrierMean:
    """Means for many rows at once. Row i has m = `ceilings[i]`, and ln K = `log_likelihood` of `sights[i]` or 0.

    K changes along `behind`, where the assets may have been without being seen. The one panel has `order` nodes for
    a timeline, and twice as many for a belief.
    """

    law: ThresholdLaw
    ceilings: Floats
    sights: Indices
    log_likelihood: LogFunction | None
    tolerance: float
    behind: Stretch | None = None
    order: int = 20

    def log_of(self, log_g: LogFunction, ahead: Stretch, log_floors: Floats | None = None) -> Floats:
        """ln E[K g; y ≤ m], where g changes along `ahead`.

        Below that a chance of survival is constant. A chance of default tends to 0, and comes with `log_floors` under
        which it needs no relative accuracy.
        """
        count, of_default = self.ceilings.size, log_floors is not None
        floors = np.full(count, -np.inf) if log_floors is None else log_floors
        panel, stretches = self._one_panel(ahead, of_default), [ahead, *([self.behind] if self.behind else [])]
        has_front = ahead.high < panel.high - _ROUNDING  # a strong drift makes g a step, far inside the panel
        logs, step = np.empty(count), max(_PANELS_AT_ONCE // self.law.panels.edges.size, 1)
        for first in with_progress(range(0, count, step), -(-count // step), "Averaging over the barrier"):
            rows = np.arange(first, min(first + step, count))
            if self.law.is_smooth:  # else the error might hide from every estimate
                logs[rows], settled = self._on_one_panel(log_g, rows, panel, of_default)
                rows = rows[~settled | has_front[rows]]
            if rows.size:
                cuts = np.hstack([self._cuts(high[rows], low[rows]) for high, low in stretches])
                logs[rows] = self._adaptive(log_g, rows, cuts, floors[rows]).logs
        return logs

    def _one_panel(self, ahead: Stretch, of_default: bool) -> Stretch:
        """Where K g f has its weight. Below it K g is constant, or else too small to matter."""
        high = np.minimum(self.ceilings, self.law.top)
        if self.behind:
            high = np.minimum(high, self.behind.high)
        if of_default:  # g and f both fall away, and their widths combine as those of two normal densities do
            of_g = np.maximum(high - ahead.low, 0.0)
            of_f = high - self.law.rough_tail(high, _PRIOR_TAIL * self.tolerance)
            low = high - of_g * of_f / (np.hypot(of_g, of_f) + 1e-300)
        else:
            low = np.minimum(ahead.low, self.behind.low) if self.behind else ahead.low
        return Stretch(high, np.minimum(np.maximum(low, self.law.bottom), high))

    def _on_one_panel(
        self, log_g: LogFunction, rows: Indices, panel: Stretch, of_default: bool
    ) -> tuple[Floats, Flags]:
        """The logs of the means, and whether their errors are within the tolerance."""
        top, high, low = np.minimum(self.ceilings[rows], self.law.top), panel.high[rows], panel.low[rows]
        rule = tail_rule(self.order * (2 if self.tolerance < FOR_TIMELINE else 1))
        depths, slopes = rule.nodes(high - low, _finest(top - high, high - low))
        y = high - np.concatenate([depths, 2 * depths[-1:]])  # the last lies as far again below the panel
        log_kg = (logs := log_g(rows, y)) + self._log_k(rows, y)
        scale = log_kg.max(axis=0, initial=LOG_ZERO)
        kg = np.exp(np.maximum(log_kg - scale, -_LOG_RANGE))
        f = np.exp(np.maximum(self.law.log_density(y[:-1]), -_LOG_RANGE)) * slopes
        to_top, to_high, to_low, beyond = self.law.bulk_cdf(np.array([top, high, low, y[-1]]))

        inside, errors = rule.estimates(kg[:-1] * f)
        at_high, at_low, further = kg[0], kg[-2], kg[-1]
        below = at_low * (to_low - beyond) + further * beyond
        # Below the panel a chance of survival is taken to be constant, and a chance of default to be 0.
        left_out = at_high * (to_top - to_high) + np.abs(below if of_default else (further - at_low) * to_low)
        missed_by_nodes = rule.integrals(f) - (to_high - to_low)
        errors += _LEFT_OUT * left_out + np.abs(missed_by_nodes) + _CDF_NOISE * at_low + _LEAST_MEAN
        means = inside if of_default else inside + below
        impossible = logs.max(axis=0) == -np.inf  # as default is within no time
        logs = np.where(impossible, -np.inf, scale + np.log(np.maximum(means, 1e-300)))
        return logs, impossible | (errors < self.tolerance * means)

    def _cuts(self, high: Floats, low: Floats) -> Floats:
        """For each row, cuts that lie at least the shares `_CUTS` of the way from `high` to `low`.

        Widths are rounded up to a power of √2, so that rows share their panels though none depends on another. A cut
        moves down to a nearby edge of the law's own, which saves a panel.
        """
        widths = np.exp2(np.ceil(2 * np.log2(np.maximum(high - low, 1e-12))) / 2) * (high > low)
        cuts = high[:, None] - (depths := widths[:, None] * _CUTS)
        edges = self.law.panels.edges[locate(self.law.panels.edges, cuts)]
        return np.where((edges <= cuts) & (cuts - edges < _NEARBY * depths), edges, cuts)

    def _adaptive(self, log_g: LogFunction, rows: Indices, cuts: Floats, floors: Floats) -> Integrals:
        """The means over the whole law, on its own panels, which are first cut at each row's `cuts`."""
        prior, tops = self.law.panels, np.minimum(self.ceilings[rows], self.law.top)
        starts = np.full(rows.size, self.law.bottom)
        edges = np.empty((rows.size, prior.edges.size + cuts.shape[1]))
        edges[:, : cuts.shape[1]], edges[:, cuts.shape[1] :] = cuts, prior.edges
        edges.sort(axis=1)
        panels = Panels.between(np.maximum(np.minimum(edges, tops[:, None]), starts[:, None]))
        log_points = brownian.safe_log(self.law.mass_at_bottom * (starts <= self.ceilings[rows]))
        if self.law.mass_at_bottom:
            log_points += self._at_points(log_g, rows, starts)
        if prior.is_point.any():
            row, y, masses = _poles(self.law, starts, tops)
            at_poles = log_row_sums(row, self._at_points(log_g, rows[row], y) + np.log(masses), rows.size)
            log_points = np.logaddexp(log_points, at_poles)
            panels = panels.only(_has_density(prior, (panels.left + panels.right) / 2))

        def log_integrand(panels: Panels, y: Floats) -> Floats:
            return self._log_posterior(rows[panels.row], panels, y) + log_g(rows[panels.row], y)

        return log_integrals(log_integrand, panels, self.tolerance, log_points, floors)

    def _at_points(self, log_g: LogFunction, rows: Indices, y: Floats) -> Floats:
        """ln K g, for pairs of a row and a point."""
        return (log_g(rows, y[None]) + self._log_k(rows, y[None]))[0]

    def _log_k(self, rows: Indices, y: Floats) -> Floats | float:
        return self.log_likelihood(self.sights[rows], y) if self.log_likelihood else 0.0

    def _log_posterior(self, rows: Indices, panels: Panels, y: Floats) -> Floats:
        """ln K f. It is the costly part, and is found once for all rows that share a sight and a panel."""
        keys = np.array([panels.right, panels.left, self.sights[rows]])
        order = np.lexsort(keys)
        keys, is_first, index = keys[:, order], np.ones(order.size, dtype=bool), np.empty_like(order)
        is_first[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
        index[order], firsts = is_first.cumsum() - 1, order[is_first]
        y = y[:, firsts]
        return (self.law.log_density(y) + self._log_k(rows[firsts], y)).take(index, axis=1)


def _finest(skipped: Floats, widths: Floats) -> Floats | float:
    """The δ of `tail_rule.py`. A K that vanishes until a `skipped` depth rises on the scale of that depth."""
    if not skipped.any():
        return _USUAL_FINEST
    return np.where(skipped > 0, np.maximum(2 * skipped / np.maximum(widths, 1e-100), _FINEST), _USUAL_FINEST)


def posterior_edges(law: ThresholdLaw, ceiling: float, log_likelihood: Curve) -> Floats:
    """The edges of the panels that the mean of K needs, up to `ceiling`. `log_likelihood` takes a table of y."""
    row = np.zeros(1, dtype=np.intp)
    mean = BarrierMean(law, np.array([ceiling]), row, None, _FOR_REUSE)
    found = mean._adaptive(lambda _, y: log_likelihood(y), row, np.empty((1, 0)), np.full(1, -np.inf))
    return np.union1d(found.panels.left, [law.bottom, min(ceiling, law.top)])


def prior_nodes(law: ThresholdLaw, edges: Floats) -> tuple[Floats, Floats]:
    """The same mean as a fixed rule, for a g too costly to adapt to: ∫ g dF ≈ Σ wᵢ g(yᵢ) over the range of `edges`.

    Returns the ascending yᵢ and ln wᵢ. The first y is `law.bottom`, with the mass that is never reached.
    """
    low, high = edges.min(keepdims=True), edges.max(keepdims=True)
    prior = law.panels
    _, y, weights = gauss_panels(low, high, 8, breaks=np.append(edges, prior.edges))
    smooth, (_, poles, masses) = _has_density(prior, y), _poles(law, low, high)
    logs = np.append(np.log(weights[smooth]) + law.log_density(y[smooth]), np.log(masses))
    order = np.argsort(y := np.append(y[smooth], poles))
    return np.append(law.bottom, y[order]), np.append(brownian.safe_log(law.mass_at_bottom), logs[order])


def _has_density(prior: DensityPanels, y: Floats) -> Flags:
    return ~prior.is_point[locate(prior.edges, y)]


def _poles(law: ThresholdLaw, starts: Floats, ends: Floats) -> tuple[Indices, Floats, Floats]:
    """The row, place and mass of each part of a pole that lies between a row's start and end."""
    edges, is_point = law.panels.edges, law.panels.is_point
    left, right = np.maximum(edges[:-1][is_point], starts[:, None]), np.minimum(edges[1:][is_point], ends[:, None])
    row, left, right = np.nonzero(right > left)[0], left[right > left], right[right > left]
    masses = law.bulk_cdf(right) - law.bulk_cdf(left)
    return row[masses > 0], ((left + right) / 2)[masses > 0], masses[masses > 0]
