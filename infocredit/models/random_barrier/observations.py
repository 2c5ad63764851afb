"""What one who sees the assets' exact values knows about their minima so far. Such observers differ in nothing else.

With one threshold, all that is needed is `running_minima` and K, the chance that the assets `stayed_above` a barrier.

With resets, `minima` gives the whole law of a period's minimum. With the uniform margins uₖ = Fₖ(minimum in period k),
survival is E[C(u₁, …, uₙ)] for the copula C. It nests, so the periods that are over fold into one function H, and
survival is proportional to E[H(C(uₖ, …, uₙ))]. H is the cdf of the current threshold's margin given the past:
`margin_cdf`. In the first period, and under independence, H(u) = u.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise, starmap

import numpy as np
from scipy.special import expit, logit

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Flags, Floats, Indices
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.minima import INSTANT, Minima, minima_below, new_minimum_cuts
from infocredit.models.random_barrier.resolution import FINE, SEEN_TIERS, Resolution, tiers
from infocredit.numerics.piecewise import Curve, fit_panels
from infocredit.numerics.quadrature import divide, gauss_panels
from infocredit.numerics.runs import distinct, distinct_in_order, starts_of_runs
from infocredit.scenario import Scenario

#: First edges for a fit of H in logit u, over all the margins that a float can hold.
_LOGIT_EDGES = np.array([-400.0, -150, -60, -24, -12, -6, -2, 2, 6, 14, 36])
#: Cuts for the bridges' minimum, as shares of its range. They crowd near the lowest report, where it is steep.
_BRIDGE_CUTS = np.array([1 / 128, 1 / 24, 1 / 6, 1 / 2, 1])


def uniform_cdf(margins: Floats) -> Floats:
    """H where the past says nothing about the threshold."""
    return margins


@dataclass(frozen=True)
class Observations:
    """What one who watches the path knows on the dates `seen`, all in one period.

    A *sight* is an index into those dates, the log `values` on them, and the period's `running_minima`.
    """

    firm: Firm
    period: int
    margin_cdf: Curve
    seen: Floats
    values: Floats
    running_minima: Floats

    #: Whether the assets may have fallen below the lowest value seen, between two sights of them.
    has_bridges = False

    def prior_cdf(self, log_barriers: Floats) -> Floats:
        """The probability that this period's threshold is below each log barrier, before anything is seen."""
        return self.firm.thresholds[self.period].cdf(log_barriers)

    def barrier_cdf(self, log_barriers: Floats) -> Floats:
        """The same probability, given the periods that are over."""
        return self.margin_cdf(self.prior_cdf(log_barriers))

    def log_barrier_cdf(self, log_barriers: Floats) -> Floats:
        """Its logarithm, which with nothing learnt from the past keeps its digits in both tails."""
        if self.margin_cdf is uniform_cdf:
            return self.firm.thresholds[self.period].log_cdf(log_barriers)
        return brownian.safe_log(self.barrier_cdf(log_barriers))

    def breaks(self, period: int, resolution: Resolution) -> Floats:
        """Log barriers between which the chance of passing that period's threshold is smooth."""
        return self.firm.thresholds[period].breaks(self.margin_cdf, resolution)

    def minima(self, sights: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        """The law of this period's minimum, `spans` years after each sight, on panels cut at `cuts`."""
        breaks = self.breaks(self.period, resolution)
        return minima_below(
            self.firm, self.values[sights], self.running_minima[sights], spans, resolution, breaks, cuts
        )

    def stayed_above(self, sights: Indices, log_barriers: Floats) -> Floats:
        """K: for each sight, the probability that the assets have stayed above a column of log barriers."""
        return (log_barriers <= self.running_minima[sights]).astype(float)

    def log_stayed_above(self, sights: Indices, log_barriers: Floats) -> Floats:
        """ln K."""
        return brownian.safe_log(self.stayed_above(sights, log_barriers))

    def bridge_depths(self, reach: float) -> Floats:
        """For each sight, how far below the lowest value seen the assets may have been, within `reach` deviations."""
        return np.zeros(self.seen.size)

    def could_be_at_barrier(self, sights: Indices) -> Flags:
        """Whether the threshold may lie just below the value, as far as the path shows."""
        return self.values[sights] - self.running_minima[sights] <= 1e-13

    def next_margin_cdf(self) -> Curve:
        """H for the next period, from the last sight, which must be this period's end."""
        margin = self.prior_cdf(self.running_minima[-1:])
        if isinstance(self.margin_cdf, _AfterMinima):
            margin = self.firm.copula.cdf(np.array(self.margin_cdf.joint_margin), margin)
        if self.margin_cdf is _ruled_out or margin[0] < SEEN_TIERS[-1]:
            return _ruled_out
        return _AfterMinima(self.firm, float(margin[0]))


@dataclass(frozen=True)
class ManagerObservations(Observations):
    """For the manager the threshold itself takes the place of `running_minima`, and H is for the later ones."""

    def prior_cdf(self, log_barriers: Floats) -> Floats:
        return (log_barriers >= self.running_minima[0]).astype(float)

    def minima(self, sights: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        # Every new minimum is below the threshold, so those nodes serve only to add the weights up to 1.
        return minima_below(self.firm, self.values[sights], self.running_minima[sights], spans, FINE)

    def could_be_at_barrier(self, sights: Indices) -> Flags:
        return np.zeros(sights.size, dtype=bool)

    def survival(self, sights: Indices, spans: Floats) -> Floats:
        """Within the period the barrier is known, so this is Ψ."""
        gaps = self.values[sights] - self.running_minima[sights]
        return np.where(spans > 0, brownian.survival(spans, gaps, self.firm.log_drift, self.firm.volatility), 1.0)


@dataclass(frozen=True)
class ReportObservations(Observations):
    """The D-investor's sights are the period's reports x₀, x₁, …, and `running_minima` are the lowest of those.

    Between two reports Δ years apart the path is a Brownian bridge, so the chance that it stayed above y is

        K(y) = Π (1 − exp(−2 (xᵢ₋₁ − y)(xᵢ − y)/σ²Δ)).
    """

    has_bridges = True

    def minima(self, sights: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        starts, running_minima, spans = self.values[sights], self.running_minima[sights], np.maximum(spans, INSTANT)
        ahead = new_minimum_cuts(self.firm, starts, running_minima, spans, resolution)
        bridge_depths = self.bridge_depths(resolution.reach)[sights, None]
        behind = running_minima[:, None] - bridge_depths * _BRIDGE_CUTS
        cuts = np.hstack([ahead, behind] if cuts is None else [ahead, behind, cuts])
        lowest = np.minimum(np.where(spans > INSTANT, ahead[:, -1], running_minima), behind[:, -1])
        row, minimum, mass = gauss_panels(
            lowest, running_minima, resolution.order, breaks=self.breaks(self.period, resolution), row_breaks=cuts
        )
        stayed_above, density = np.ones(minimum.size), np.zeros(minimum.size)
        each, index = distinct_in_order(sights[row])
        runs = pairwise([*starts_of_runs(index).tolist(), index.size])
        for near, nodes in zip(self._near_bridges(each, resolution.reach), starmap(slice, runs), strict=True):
            bridge = near.nonzero()[0][:, None]
            a, b = self.values[bridge] - minimum[nodes], self.values[bridge + 1] - minimum[nodes]
            variance = self._variances[bridge + 1]
            stays = brownian.bridge_survival(a, b, variance)
            stayed_above[nodes] = stays.prod(axis=0)
            density[nodes] = stayed_above[nodes] * ((2 / variance) * divide((a + b) * (1 - stays), stays)).sum(axis=0)
        new, old = (spans > INSTANT)[row], density > 0
        unstarted = np.flatnonzero((sights == 0) & (spans <= INSTANT))
        rows = np.concatenate([row[new], row[old], unstarted])
        return Minima(
            self.firm,
            starts,
            spans,
            rows,
            np.concatenate([minimum[new], minimum[old], running_minima[unstarted]]),
            np.concatenate([(mass * stayed_above)[new], (mass * density)[old], np.ones(unstarted.size)]),
            np.arange(rows.size) < np.count_nonzero(new),
        )

    def stayed_above(self, sights: Indices, log_barriers: Floats) -> Floats:
        each, index = distinct_in_order(sights)
        column, bridge = self._near_bridges(each, FINE.reach)[index].nonzero()
        y = log_barriers.take(column, axis=1)
        stays = brownian.bridge_survival(
            self.values[bridge] - y, self.values[bridge + 1] - y, self._variances[bridge + 1]
        )
        chances = super().stayed_above(sights, log_barriers)
        if column.size:
            firsts = starts_of_runs(column)
            chances[:, column[firsts]] *= np.multiply.reduceat(stays, firsts, axis=1)
        return chances

    def bridge_depths(self, reach: float) -> Floats:
        return reach * np.sqrt(np.maximum.accumulate(self._variances)) / 2

    def could_be_at_barrier(self, sights: Indices) -> Flags:
        return sights == 0

    def next_margin_cdf(self) -> Curve:
        reports = tuple(self.seen.tolist()), tuple(self.values.tolist())
        return _after_reports(self.firm, self.period, self.margin_cdf, *reports)

    @cached_property
    def _variances(self) -> Floats:
        """Of the bridge that leads to each sight; none leads to the first."""
        return self.firm.volatility**2 * (self.seen - np.concatenate([self.seen[:1], self.seen[:-1]]))

    def _near_bridges(self, sights: Indices, reach: float) -> Flags:
        """A row for each sight: which of the bridges so far came within reach of its lowest report."""
        count = int(sights.max(initial=0))
        heights = self.values[: count + 1] - self.running_minima[sights, None]
        near = 4 * heights[:, :-1] * heights[:, 1:] < reach**2 * self._variances[1 : count + 1]
        return near & (np.arange(count) < sights[:, None])


def _ruled_out(margins: Floats) -> Floats:
    """H after a period that no threshold lets the firm survive."""
    return np.zeros(np.shape(margins))


@dataclass(frozen=True)
class _AfterMinima:
    """H(v) = C(p, v)/p, for one who saw the earlier minima, whose joint margin is p."""

    firm: Firm
    joint_margin: float

    def __call__(self, margins: Floats) -> Floats:
        return self.firm.copula.cdf(np.array(self.joint_margin), margins) / self.joint_margin * (margins > 0)


@dataclass(frozen=True)
class _AfterThresholds:
    """H for the manager, who saw the thresholds with these margins."""

    firm: Firm
    known: tuple[float, ...]

    def __call__(self, margins: Floats) -> Floats:
        return self.firm.copula.conditional_cdf(list(self.known), margins)


@lru_cache(maxsize=16)
def _after_reports(firm: Firm, period: int, before: Curve, seen: tuple[float, ...], logs: tuple[float, ...]) -> Curve:
    """H after a period of which only reports were seen: a mean over its minimum, fitted as ln(H(v)/v) in logit v."""
    observed = ReportObservations(firm, period, before, np.array(seen), np.array(logs), np.minimum.accumulate(logs))
    at_most = observed.barrier_cdf(observed.running_minima[-1:])
    resolution = FINE.at_tiers(int(tiers(at_most / 100, SEEN_TIERS[:-1])[0]), 0)

    def joint(margins: Floats) -> Floats:
        last = np.full(margins.size, len(seen) - 1)
        minima = observed.minima(last, np.zeros(margins.size), resolution, firm.ridge(period, margins))
        return minima.total(
            minima.weights() * before(firm.copula.cdf(observed.prior_cdf(minima.minimum), margins[minima.row]))
        )

    total = joint(np.ones(1))
    if total[0] < SEEN_TIERS[-1]:
        return _ruled_out

    def log_ratios(logits: Floats) -> Floats:
        return np.log(np.maximum(joint(expit(logits)) / total, 1e-300) / expit(logits))

    log_ratio = fit_panels(log_ratios, _LOGIT_EDGES, 1e-6, most=16).curve()
    return lambda margins: margins * np.exp(log_ratio(logit(margins)))


def observed_path(firm: Firm, scenario: Scenario, seen: Floats) -> list[Observations]:
    """For one who has seen the whole path up to each of the dates `seen`: an entry for each period so far."""
    observed: list[Observations] = []
    for period, dates in _by_period(firm, seen):
        amounts = scenario.value_at(dates), scenario._minimum_since(firm.starts[period], dates)
        values, minima = firm.log_ratio(np.array(amounts))
        observed.append(Observations(firm, period, _margin_cdf_after(observed), dates, values, minima))
    return observed


def observed_reports(firm: Firm, scenario: Scenario, seen: Floats, reports: Floats) -> list[Observations]:
    """The same for one who has read the `reports` up to the dates `seen`."""
    observed: list[Observations] = []
    for period, dates in _by_period(firm, seen):
        start = firm.starts[period]
        within = (reports > start + DATE_TOLERANCE) & (reports <= dates[-1] + DATE_TOLERANCE)
        dates = np.unique(np.append(start, reports[within]))
        values = firm.log_ratio(scenario.value_at(dates))
        minima = np.minimum.accumulate(values)
        observed.append(ReportObservations(firm, period, _margin_cdf_after(observed), dates, values, minima))
    return observed


def observed_barrier(firm: Firm, scenario: Scenario, seen: Floats) -> list[Observations]:
    """The same for the manager, who has also seen the thresholds."""
    return [_managers_observations(firm, period, scenario, dates) for period, dates in _by_period(firm, seen)]


def _by_period(firm: Firm, seen: Floats) -> Iterator[tuple[int, Floats]]:
    """Each period so far, with its distinct dates among `seen`, and its end if it is over."""
    periods = firm.period(seen)
    for period in range(last := int(periods.max()) + 1):
        dates = np.maximum(seen[periods == period], firm.starts[period])
        yield period, distinct(np.append(dates, firm.starts[period + 1]) if period + 1 < last else dates)[0]


def _margin_cdf_after(earlier: list[Observations]) -> Curve:
    return earlier[-1].next_margin_cdf() if earlier and not earlier[-1].firm.is_independent else uniform_cdf


def _managers_observations(firm: Firm, period: int, scenario: Scenario, dates: Floats) -> Observations:
    barriers = scenario.barrier_at(firm.starts[: period + 1])
    later: Curve = uniform_cdf
    if not firm.is_independent and period + 1 < firm.starts.size:
        margins = (
            float(law.distribution.cdf(barrier)) for law, barrier in zip(firm.thresholds, barriers, strict=False)
        )
        later = _AfterThresholds(firm, tuple(margins))
    barrier = np.full(dates.size, firm.log_ratio(barriers)[-1])
    values = np.maximum(firm.log_ratio(scenario.value_at(dates)), barrier + 1e-15)  # alive, whatever rounding says
    return ManagerObservations(firm, period, later, dates, values, barrier)


def first_day(firm: Firm) -> Observations:
    """The one sight of a firm on its first day."""
    return Observations(firm, 0, uniform_cdf, np.zeros(1), np.zeros(1), np.zeros(1))


def impossible_survival(t: float) -> ValueError:
    """The error for a scenario that the laws rule out."""
    return ValueError(
        f"scenario has the firm alive at t = {t:g}, but by then the laws leave no chance, or too little to compute "
        "with, that the barrier is below its assets: give the scenario a barrier or a default_time, or choose laws "
        "that reach lower"
    )
