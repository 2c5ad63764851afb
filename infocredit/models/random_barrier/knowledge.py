"""What each observer knows about the minima so far. Observers differ in nothing else.

With ranks pₖ = Fₖ(minimum in period k), survival is E[C(p₁, …, pₙ)]. The copula nests, so the periods that are over
fold into one function H, and survival is proportional to E[H(C(pₖ, …, pₙ))]. H is the cdf of the current threshold's
rank given the past, and is called `rank_cdf` here.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import expit, logit

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Flags, Floats, Indices
from infocredit.models.random_barrier.minima import INSTANT, Minima, minima_below, new_low_cuts
from infocredit.models.random_barrier.resolution import FINE, SEEN_GRADES, Resolution, grades
from infocredit.models.random_barrier.thresholds import Firm, uninformed
from infocredit.numerics.piecewise import Curve, fit_panels
from infocredit.numerics.quadrature import divide, gauss_panels
from infocredit.observers import News, Observer, reports_read
from infocredit.scenario import Scenario

_LOGIT_EDGES = np.array([-400.0, -150, -60, -24, -12, -6, -2, 2, 6, 14, 36])


@dataclass(frozen=True)
class Knowledge:
    """What one who watches the path knows on the dates `seen`, all in one period: the log `values` and their `records`.

    Its methods take `states`, which are indices into those arrays.
    """

    firm: Firm
    period: int
    rank_cdf: Curve
    seen: Floats
    values: Floats
    records: Floats

    #: Whether the assets may have dipped below the record, unseen.
    has_dips = False

    def rank(self, levels: Floats) -> Floats:
        """The probability that this period's threshold is below each level, before any evidence."""
        return self.firm.thresholds[self.period].rank(levels)

    def chance_below(self, levels: Floats) -> Floats:
        """The same probability, given the periods that are over."""
        return self.rank_cdf(self.rank(levels))

    def log_chance_below(self, levels: Floats) -> Floats:
        """Its logarithm, which without evidence from the past keeps its digits in both tails."""
        if self.rank_cdf is uninformed:
            return self.firm.thresholds[self.period].log_rank(levels)
        return brownian.safe_log(self.chance_below(levels))

    def breaks(self, period: int, resolution: Resolution) -> Floats:
        """Levels between which the chance of passing that period's threshold is smooth."""
        return self.firm.thresholds[period].breaks(self.rank_cdf, resolution)

    def minima(self, states: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        """The law of this period's minimum, `spans` years after each state was seen, on panels cut at `cuts`."""
        breaks = self.breaks(self.period, resolution)
        return minima_below(self.firm, self.values[states], self.records[states], spans, resolution, breaks, cuts)

    def above(self, states: Indices, levels: Floats) -> Floats:
        """For each state, the probability that the minimum so far is above each of a row of levels."""
        return (levels <= self.records[states, None]).astype(float)

    def dips(self, reach: float) -> Floats:
        """For each state, how far below the record the assets may have dipped, within `reach` standard deviations."""
        return np.zeros(self.seen.size)

    def could_be_at_barrier(self, states: Indices) -> Flags:
        """Whether the threshold may lie just below the value, as far as the path shows."""
        return self.values[states] - self.records[states] <= 1e-13

    def next_rank_cdf(self) -> Curve:
        """H for the next period, from the last state, which must be this period's end."""
        rank = self.rank(self.records[-1:])
        if isinstance(self.rank_cdf, _AfterLows):
            rank = self.firm.copula.cdf(np.array(self.rank_cdf.joint_rank), rank)
        if self.rank_cdf is _ruled_out or rank[0] < SEEN_GRADES[-1]:
            return _ruled_out
        return _AfterLows(self.firm, float(rank[0]))


@dataclass(frozen=True)
class ManagerKnowledge(Knowledge):
    """The manager's `records` are the threshold itself, and `rank_cdf` is the copula's law for the later ones."""

    def rank(self, levels: Floats) -> Floats:
        return (levels >= self.records[0]).astype(float)

    def minima(self, states: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        # Every new low is below the threshold, so those nodes serve only to add the weights up to 1.
        return minima_below(self.firm, self.values[states], self.records[states], spans, FINE)

    def could_be_at_barrier(self, states: Indices) -> Flags:
        return np.zeros(states.size, dtype=bool)

    def survival(self, states: Indices, spans: Floats) -> Floats:
        """Within the period the barrier is known, so this is Ψ."""
        gaps = self.values[states] - self.records[states]
        return np.where(spans > 0, brownian.survival(spans, gaps, self.firm.log_drift, self.firm.volatility), 1.0)


@dataclass(frozen=True)
class ReportKnowledge(Knowledge):
    """The D-investor's states are the period's reports, and between them the path is a Brownian bridge."""

    has_dips = True

    def minima(self, states: Indices, spans: Floats, resolution: Resolution, cuts: Floats | None = None) -> Minima:
        starts, records, spans = self.values[states], self.records[states], np.maximum(spans, INSTANT)
        ahead = new_low_cuts(self.firm, starts, records, spans, resolution)
        dips = self.dips(resolution.reach)[states, None]
        behind = records[:, None] - dips * np.array([1 / 128, 1 / 24, 1 / 6, 1 / 2, 1])
        cuts = np.hstack([ahead, behind] if cuts is None else [ahead, behind, cuts])
        lowest = np.minimum(np.where(spans > INSTANT, ahead[:, -1], records), behind[:, -1])
        row, level, mass = gauss_panels(
            lowest, records, resolution.order, breaks=self.breaks(self.period, resolution), row_breaks=cuts
        )
        above, density = np.ones(level.size), np.zeros(level.size)
        for state, nodes in _runs(states[row]):
            a, b, variance = self._bridges(state, level[nodes], resolution.reach)
            stays = brownian.bridge_survival(a, b, variance)
            above[nodes] = stays.prod(axis=0)
            density[nodes] = above[nodes] * ((2 / variance) * divide((a + b) * (1 - stays), stays)).sum(axis=0)
        new, old = (spans > INSTANT)[row], density > 0
        unstarted = np.flatnonzero((states == 0) & (spans <= INSTANT))
        rows = np.concatenate([row[new], row[old], unstarted])
        return Minima(
            self.firm,
            starts,
            spans,
            rows,
            np.concatenate([level[new], level[old], records[unstarted]]),
            np.concatenate([(mass * above)[new], (mass * density)[old], np.ones(unstarted.size)]),
            np.arange(rows.size) < np.count_nonzero(new),
        )

    def above(self, states: Indices, levels: Floats) -> Floats:
        chances = super().above(states, levels)
        for state, rows in _runs(states):
            stays = brownian.bridge_survival(*self._bridges(state, levels[rows].ravel(), FINE.reach))
            chances[rows] *= stays.prod(axis=0).reshape(-1, levels.shape[1])
        return chances

    def dips(self, reach: float) -> Floats:
        return reach * np.sqrt(np.maximum.accumulate(self._variances)) / 2

    def could_be_at_barrier(self, states: Indices) -> Flags:
        return states == 0

    def next_rank_cdf(self) -> Curve:
        reports = tuple(self.seen.tolist()), tuple(self.values.tolist())
        return _after_reports(self.firm, self.period, self.rank_cdf, *reports)

    @cached_property
    def _variances(self) -> Floats:
        """Of the bridge that leads to each state; none leads to the first."""
        return self.firm.volatility**2 * (self.seen - np.concatenate([self.seen[:1], self.seen[:-1]]))

    def _bridges(self, state: int, levels: Floats, reach: float) -> tuple[Floats, Floats, Floats]:
        """A row for each bridge so far that came within reach of the record: its ends' heights, and its variance."""
        first, second = self.values[:state], self.values[1 : state + 1]
        variance, record = self._variances[1 : state + 1], self.records[state]
        near = (4 * (first - record) * (second - record) < reach**2 * variance).nonzero()[0]
        return first[near, None] - levels, second[near, None] - levels, variance[near, None]


def _ruled_out(ranks: Floats) -> Floats:
    """H after a period that no threshold lets the firm survive."""
    return np.zeros(np.shape(ranks))


@dataclass(frozen=True)
class _AfterLows:
    """H(v) = C(p, v)/p, for one who saw the earlier minima, whose joint rank is p."""

    firm: Firm
    joint_rank: float

    def __call__(self, ranks: Floats) -> Floats:
        return self.firm.copula.cdf(np.array(self.joint_rank), ranks) / self.joint_rank * (ranks > 0)


@dataclass(frozen=True)
class _AfterThresholds:
    """H for the manager, who saw the thresholds with these ranks."""

    firm: Firm
    known: tuple[float, ...]

    def __call__(self, ranks: Floats) -> Floats:
        return self.firm.copula.conditional_cdf(list(self.known), ranks)


@lru_cache(maxsize=16)
def _after_reports(firm: Firm, period: int, before: Curve, seen: tuple[float, ...], logs: tuple[float, ...]) -> Curve:
    """H after a period of which only reports were seen: a mean over its minimum, fitted as ln(H(v)/v) in logit v."""
    known = ReportKnowledge(firm, period, before, np.array(seen), np.array(logs), np.minimum.accumulate(logs))
    at_most = known.chance_below(known.records[-1:])
    resolution = FINE.graded(int(grades(at_most / 100, SEEN_GRADES[:-1])[0]), 0)

    def joint(ranks: Floats) -> Floats:
        last = np.full(ranks.size, len(seen) - 1)
        minima = known.minima(last, np.zeros(ranks.size), resolution, firm.ridge(period, ranks))
        return minima.total(minima.weights() * before(firm.copula.cdf(known.rank(minima.level), ranks[minima.row])))

    total = joint(np.ones(1))
    if total[0] < SEEN_GRADES[-1]:
        return _ruled_out

    def log_ratios(logits: Floats) -> Floats:
        return np.log(np.maximum(joint(expit(logits)) / total, 1e-300) / expit(logits))

    log_ratio = fit_panels(log_ratios, _LOGIT_EDGES, 1e-6, most=16).curve()
    return lambda ranks: ranks * np.exp(log_ratio(logit(ranks)))


def knowledge_of(firm: Firm, observer: Observer, scenario: Scenario, seen: Floats, t: float) -> list[Knowledge]:
    """What the observer knows by t of each period so far: on the dates `seen`, and at the period's end."""
    periods = firm.period(seen)
    reports = reports_read(observer, t).dates
    knowledge: list[Knowledge] = []
    for period in range(periods.max() + 1):
        start = firm.starts[period]
        dates = np.maximum(seen[periods == period], start)
        if period < periods.max():
            dates = np.append(dates, firm.starts[period + 1])
        if observer.news_kind is News.REPORTS:
            within = (reports > start + DATE_TOLERANCE) & (reports <= dates.max() + DATE_TOLERANCE)
            dates = np.append(start, reports[within])
        dates = np.unique(dates)
        values = firm.levels(scenario.value_at(dates))
        if observer.sees_barrier:
            knowledge.append(_managers_knowledge(firm, period, scenario, dates, values))
            continue
        rank_cdf = knowledge[-1].next_rank_cdf() if knowledge and not firm.is_independent else uninformed
        if observer.news_kind is News.REPORTS:
            knowledge.append(ReportKnowledge(firm, period, rank_cdf, dates, values, np.minimum.accumulate(values)))
        else:
            records = firm.levels(scenario.running_minimum(firm.starts[1 : period + 1], dates))
            knowledge.append(Knowledge(firm, period, rank_cdf, dates, values, records))
    return knowledge


def _managers_knowledge(firm: Firm, period: int, scenario: Scenario, dates: Floats, values: Floats) -> Knowledge:
    barriers = scenario.barrier_at(firm.starts[: period + 1])
    later: Curve = uninformed
    if not firm.is_independent and period + 1 < firm.starts.size:
        ranks = (float(known.law.cdf(barrier)) for known, barrier in zip(firm.thresholds, barriers, strict=False))
        later = _AfterThresholds(firm, tuple(ranks))
    level = np.full(dates.size, firm.levels(barriers)[-1])
    return ManagerKnowledge(firm, period, later, dates, np.maximum(values, level + 1e-15), level)


def no_knowledge(firm: Firm) -> Knowledge:
    """The one state of a firm on its first day."""
    return Knowledge(firm, 0, uninformed, np.zeros(1), np.zeros(1), np.zeros(1))


def impossible_survival(t: float) -> ValueError:
    """The error for a scenario that the laws rule out."""
    return ValueError(
        f"scenario has the firm alive at t = {t:g}, but by then the laws leave no chance, or too little to compute "
        "with, that the barrier is below its assets: give the scenario a barrier or a default_time, or choose laws "
        "that reach lower"
    )


def _runs(keys: Indices) -> Iterator[tuple[int, slice]]:
    """Each stretch of equal keys. Dates come in order, so a state has one stretch."""
    if keys.size:
        for first, last in pairwise([0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist(), keys.size]):
            yield int(keys[first]), slice(first, last)
