"""What each observer knows about the minima so far. Observers differ in nothing else.

With ranks pₖ = Fₖ(minimum in period k), survival is E[C(p₁, …, pₙ)]. The copula nests, so the periods that are over
fold into one function H, called `passing` here, and survival is proportional to E[H(C(pₖ, …, pₙ))].
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import expit, logit

from infocredit import brownian
from infocredit._validation import Flags, Floats, Indices
from infocredit.copulas import Independent
from infocredit.models.random_barrier.lows import INSTANT, Lows, lows_below, new_low_cuts
from infocredit.models.random_barrier.thresholds import FINE, NEGLIGIBLE, Firm, Resolution, uninformed
from infocredit.numerics.dates import latest_index
from infocredit.numerics.piecewise import Curve, fit_panels
from infocredit.numerics.quadrature import divide, gauss_panels

_LOGIT_EDGES = np.array([-46.0, -24, -12, -6, -3, 0, 3, 6, 12, 24, 36])


@dataclass(frozen=True)
class Knowledge:
    """What one who watches the path knows on the dates `seen`, all in one period: the log `values` and their `records`.

    Its methods take `states`, which are indices into those arrays.
    """

    firm: Firm
    period: int
    passing: Curve
    seen: Floats
    values: Floats
    records: Floats
    _breaks: dict[tuple[int, Resolution], Floats] = field(default_factory=dict, init=False)

    def rank(self, levels: Floats) -> Floats:
        """The probability that this period's threshold is below each level, before any evidence."""
        return self.firm.thresholds[self.period].rank(levels)

    def breaks(self, period: int, resolution: Resolution) -> Floats:
        """Levels between which the chance of passing that period's threshold is smooth."""
        if (period, resolution) not in self._breaks:
            self._breaks[period, resolution] = self.firm.thresholds[period].breaks(self.passing, resolution)
        return self._breaks[period, resolution]

    def lows(self, states: Indices, spans: Floats, resolution: Resolution, own: Floats | None = None) -> Lows:
        """The law of this period's minimum, `spans` years after each state was seen."""
        breaks = self.breaks(self.period, resolution)
        return lows_below(self.firm, self.values[states], self.records[states], spans, resolution, breaks, own)

    def above(self, state: int, levels: Floats) -> Floats:
        """The probability that the minimum so far is above each level."""
        return (levels <= self.records[state]).astype(float)

    def could_be_at_barrier(self, states: Indices) -> Flags:
        """Whether the threshold may lie just below the value, as far as the path shows."""
        return self.values[states] - self.records[states] <= 1e-13

    def passing_next(self) -> Curve:
        """H for the next period, from the last state, which must be this period's end."""
        rank = self.rank(self.records[-1:])[0]
        total = max(float(self.passing(rank)), NEGLIGIBLE)
        return lambda v: self.passing(self.firm.copula.cdf(rank, v)) / total


@dataclass(frozen=True)
class ManagerKnowledge(Knowledge):
    """The manager's `records` are the threshold itself, and `passing` is the copula's law for the later ones."""

    def rank(self, levels: Floats) -> Floats:
        return (levels >= self.records[0]).astype(float)

    def lows(self, states: Indices, spans: Floats, resolution: Resolution, own: Floats | None = None) -> Lows:
        # Every new low is below the threshold, so those nodes serve only to add the weights up to 1.
        return lows_below(self.firm, self.values[states], self.records[states], spans, FINE)

    def could_be_at_barrier(self, states: Indices) -> Flags:
        return np.zeros(states.size, dtype=bool)

    def survival(self, states: Indices, spans: Floats) -> Floats:
        """Within the period the barrier is known, so this is Ψ."""
        gaps = self.values[states] - self.records[states]
        return np.where(spans > 0, brownian.survival(spans, gaps, self.firm.log_drift, self.firm.volatility), 1.0)


@dataclass(frozen=True)
class ReportKnowledge(Knowledge):
    """The D-investor's states are the period's reports, and between them the path is a Brownian bridge."""

    def lows(self, states: Indices, spans: Floats, resolution: Resolution, own: Floats | None = None) -> Lows:
        starts, records, spans = self.values[states], self.records[states], np.maximum(spans, INSTANT)
        ahead = new_low_cuts(self.firm, starts, records, spans, resolution)
        behind = records[:, None] - self._dip(resolution)[states, None] * np.array([1 / 128, 1 / 24, 1 / 6, 1 / 2, 1])
        cuts = np.hstack([ahead, behind] if own is None else [ahead, behind, own])
        lowest = np.minimum(np.where(spans > INSTANT, ahead[:, -1], records), behind[:, -1])
        row, level, mass = gauss_panels(
            lowest, records, resolution.order, breaks=self.breaks(self.period, resolution), own=cuts
        )
        above, density = np.ones(level.size), np.zeros(level.size)
        for state, nodes in _runs(states[row]):
            above[nodes], density[nodes] = self._minimum_so_far(state, level[nodes], resolution)
        new, old = (spans > INSTANT)[row], density > 0
        unstarted = np.flatnonzero((states == 0) & (spans <= INSTANT))
        rows = np.concatenate([row[new], row[old], unstarted])
        return Lows(
            self.firm,
            starts,
            spans,
            rows,
            np.concatenate([level[new], level[old], records[unstarted]]),
            np.concatenate([(mass * above)[new], (mass * density)[old], np.ones(unstarted.size)]),
            np.arange(rows.size) < np.count_nonzero(new),
        )

    def above(self, state: int, levels: Floats) -> Floats:
        return super().above(state, levels) * self._minimum_so_far(state, levels, FINE)[0]

    def could_be_at_barrier(self, states: Indices) -> Flags:
        return states == 0

    def passing_next(self) -> Curve:
        def mean_passing(ranks: Floats) -> Floats:
            last = np.full(ranks.size, self.seen.size - 1)
            lows = self.lows(last, np.zeros(ranks.size), FINE, self.firm.ridge(self.period, ranks))
            joint = self.firm.copula.cdf(self.rank(lows.level), ranks[lows.row])
            return lows.total(lows.weights() * self.passing(joint))

        total = max(float(mean_passing(np.ones(1))[0]), NEGLIGIBLE)
        ratio = fit_panels(lambda x: mean_passing(expit(x)) / expit(x) / total, _LOGIT_EDGES, 1e-6, most=16).curve()
        return lambda v: v * np.maximum(ratio(logit(v)), 0.0)

    def _dip(self, resolution: Resolution) -> Floats:
        """For each state, how far below the lowest report the bridges may have dipped."""
        return resolution.reach * np.sqrt(np.maximum.accumulate(self._variances)) / 2

    @cached_property
    def _variances(self) -> Floats:
        """Of the bridge that leads to each state; none leads to the first."""
        return self.firm.volatility**2 * (self.seen - np.concatenate([self.seen[:1], self.seen[:-1]]))

    def _minimum_so_far(self, state: int, levels: Floats, resolution: Resolution) -> tuple[Floats, Floats]:
        """P(minimum > level), a product of bridge probabilities, and the minimum's density."""
        first, second = self.values[:state], self.values[1 : state + 1]
        variance, record = self._variances[1 : state + 1], self.records[state]
        near = (4 * (first - record) * (second - record) < resolution.reach**2 * variance).nonzero()[0]
        if not near.size:
            return np.ones(levels.size), np.zeros(levels.size)
        a, b, variance = first[near, None] - levels, second[near, None] - levels, variance[near, None]
        stays = brownian.bridge_survival(a, b, variance)
        above = stays.prod(axis=0)
        return above, above * ((2 / variance) * divide((a + b) * (1 - stays), stays)).sum(axis=0)


def no_knowledge(firm: Firm, period: int = 0) -> Knowledge:
    """The one state of a firm at its starting value, whose past says nothing."""
    return Knowledge(firm, period, uninformed, firm.starts[period : period + 1], np.zeros(1), np.zeros(1))


def passing_after(earlier: Knowledge | None) -> Curve:
    """H for the period after `earlier`. The past says nothing about a first or an independent threshold."""
    if earlier is None or isinstance(earlier.firm.copula, Independent):
        return uninformed
    return earlier.passing_next()


def nearest_states(knowledge: Knowledge, seen: Floats) -> Indices:
    """The states that were seen on the given dates."""
    return latest_index(knowledge.seen, seen)


def _runs(keys: Indices) -> Iterator[tuple[int, slice]]:
    """Each stretch of equal keys. Dates come in order, so a state has one stretch."""
    if keys.size:
        for first, last in pairwise([0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist(), keys.size]):
            yield int(keys[first]), slice(first, last)
