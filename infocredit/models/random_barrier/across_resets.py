"""Survival from one state to a date past one or more resets.

Just after the last of those resets the firm has a gap between its log value and the new threshold. With Q(d) the
probability that it is alive with a gap above d, survival h years on is the mean of Q over the depth of the next low.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.models.random_barrier.knowledge import Knowledge
from infocredit.models.random_barrier.lows import Lows, lows_below
from infocredit.models.random_barrier.thresholds import FINE, NEGLIGIBLE, QUICK, Firm, Resolution
from infocredit.numerics.piecewise import fit_panels
from infocredit.numerics.quadrature import row_sums

SOBOL_POINTS = 2**16


class Arrivals(NamedTuple):
    """Weighted points for the log value on a reset date and the joint rank of the minima until then."""

    row: Indices
    rank: Floats
    value: Floats
    weight: Floats


def next_arrivals(
    knowledge: Knowledge,
    states: Indices,
    resolution: Resolution,
    breaks: Floats,
    shifts: Floats | None = None,
    skip_below: float = 0.0,
) -> Arrivals:
    """Gauss nodes for the next reset, cut at the log values `breaks`, moved up by each row's shift.

    A minimum is left out if its share of the chance of reaching the reset is under `skip_below`.
    """
    firm, period = knowledge.firm, knowledge.period + 1
    spans = firm.starts[period] - knowledge.seen[states]
    # The end value is at least the minimum, so a cliff in the one is a kink in the other.
    cliffs = steep(breaks, firm) + (np.zeros(states.size) if shifts is None else shifts)[:, None]
    lows = knowledge.lows(states, spans, resolution, cliffs)
    ranks, weights = knowledge.rank(lows.level), lows.weights()
    keep = (ranks > 0) & (weights > 0)
    if skip_below:
        stakes = weights * knowledge.passing(ranks)
        keep &= stakes >= skip_below * lows.total(stakes)[lows.row]
    lows, ranks, weights = lows.only(keep), ranks[keep], weights[keep]
    if shifts is None:
        node, values, shares = lows.end_values(resolution, breaks)
    else:
        cuts = np.hstack([np.broadcast_to(breaks, (ranks.size, breaks.size)), firm.ridge(period, ranks)])
        node, values, shares = lows.end_values(resolution, own=cuts + shifts[lows.row, None])
    return Arrivals(lows.row[node], ranks[node], values, weights[node] * shares)


def steep(breaks: Floats, firm: Firm) -> Floats:
    """The breaks that end a panel much narrower than the assets' typical move in a period."""
    narrow = np.diff(breaks) < 0.5 * firm.volatility * np.sqrt(np.diff(firm.starts).max())
    return np.union1d(breaks[:-1][narrow], breaks[1:][narrow])


def sampled_arrivals(knowledge: Knowledge, state: int, period: int, points: slice) -> Arrivals:
    """Fixed Sobol points for a later reset: for each period an end value and, given that, the exact minimum."""
    firm = knowledge.firm
    uniforms = _sobol(2 * (period - knowledge.period) + 1)[:, points]
    spans = np.diff([knowledge.seen[state], *firm.starts[knowledge.period + 1 : period + 1]])
    so_far = knowledge.lows(np.array([state]), np.zeros(1), FINE)
    record = np.interp(uniforms[-1], np.cumsum(so_far.weights()) - so_far.weights() / 2, so_far.level)
    value, rank = np.full(record.size, knowledge.values[state]), np.ones(record.size)
    for step, span in enumerate(spans):
        end = value + firm.log_drift * span + firm.volatility * np.sqrt(span) * ndtri(uniforms[2 * step])
        lowest = brownian.bridge_minimum(value, end, firm.volatility**2 * span, uniforms[2 * step + 1])
        if step == 0:
            rank = knowledge.rank(np.minimum(record, lowest))
        else:
            rank = firm.copula.cdf(rank, firm.thresholds[knowledge.period + step].rank(lowest))
        value = end
    keep = rank > NEGLIGIBLE
    return Arrivals(np.zeros(keep.sum(), dtype=int), rank[keep], value[keep], np.full(keep.sum(), 1 / rank.size))


@cache
def _sobol(dimensions: int) -> Floats:
    from scipy.stats import qmc

    return np.ascontiguousarray(qmc.Sobol(dimensions, seed=0).random(SOBOL_POINTS).T + 2.0**-32)


def pass_level(knowledge: Knowledge, period: int, ranks: Floats, levels: Floats) -> Floats:
    """H(C(rank, F(level))): the chance of passing all thresholds, the one of `period` with a minimum at `level`."""
    return knowledge.passing(knowledge.firm.copula.cdf(ranks, knowledge.firm.thresholds[period].rank(levels)))


def alive_with_gap(knowledge: Knowledge, states: Indices, gaps: Floats, resolution: Resolution) -> Floats:
    """Q at the next reset, for pairs of a state and a gap."""
    period = knowledge.period + 1
    row, rank, value, weight = next_arrivals(knowledge, states, resolution, knowledge.breaks(period, resolution), gaps)
    return row_sums(row, weight * pass_level(knowledge, period, rank, value - gaps[row]), gaps.size)


class GapLaw:
    """Q for one state and one later reset, tabulated so that it serves any number of maturities."""

    def __init__(self, knowledge: Knowledge, state: int, period: int, points: slice = slice(None)) -> None:
        self._firm = firm = knowledge.firm
        sampled = period > knowledge.period + 1
        if sampled:
            _, rank, value, weight = sampled_arrivals(knowledge, state, period, points)

        def alive(gaps: Floats) -> Floats:
            if sampled:
                return np.array([weight @ pass_level(knowledge, period, rank, value - gap) for gap in gaps])
            return alive_with_gap(knowledge, np.full(gaps.size, state), gaps, FINE)

        span = firm.starts[period] - knowledge.seen[state]
        deviation = firm.volatility * np.sqrt(span)
        highest = knowledge.values[state] + max(firm.log_drift * span, 0.0) + FINE.reach * deviation
        widest = max(highest - firm.thresholds[period].lowest, deviation)
        edges = np.minimum(np.append(0.0, max(deviation, widest / 300) * 4.0 ** np.arange(0.75, 5)), widest)
        size = max(float(alive(np.zeros(1))[0]), NEGLIGIBLE)
        panels = fit_panels(alive, edges, 2e-4 if sampled else 1e-6, floor=size, depth=20, most=8)
        self._alive, self._breaks = panels.curve(), -panels.edges

    def survival(self, spans: Floats, rates: bool) -> Floats:
        """Survival `spans` years after the reset, or how fast it falls."""
        zeros = np.zeros(spans.size)
        lows = lows_below(self._firm, zeros, zeros, spans, FINE, self._breaks)
        return mean_over(lows, np.maximum(self._alive(-lows.level), 0.0), rates)


def past_next_reset(knowledge: Knowledge, states: Indices, spans: Floats, rates: bool) -> Floats:
    """Survival `spans` years after the next reset, or how fast it falls, for states that each have their own span.

    The shorter of the two stretches goes outside, since the longer one smooths what it integrates.
    """
    firm, period = knowledge.firm, knowledge.period + 1
    result = np.empty(states.size)
    short = spans < firm.starts[period] - knowledge.seen[states]
    if short.any():
        zeros = np.zeros(short.sum())
        lows = lows_below(firm, zeros, zeros, spans[short], QUICK)
        result[short] = mean_over(lows, alive_with_gap(knowledge, states[short][lows.row], -lows.level, QUICK), rates)
    if not short.all():
        breaks = knowledge.breaks(period, QUICK)
        row, rank, value, weight = next_arrivals(knowledge, states[~short], QUICK, breaks)
        lows = lows_below(firm, value, value, spans[~short][row], QUICK, breaks, firm.ridge(period, rank))
        onward = mean_over(lows, pass_level(knowledge, period, rank[lows.row], lows.level), rates)
        result[~short] = row_sums(row, weight * onward, (~short).sum())
    return result


def mean_over(lows: Lows, passing: Floats, rates: bool) -> Floats:
    """The mean of `passing` over each row's minimum, or the rate at which that mean falls."""
    if not rates:
        return lows.total(lows.weights() * passing)
    # The rates add up to 0, so any constant may be taken off: the largest value leaves the least to cancel.
    largest = np.zeros(lows.starts.size)
    np.maximum.at(largest, lows.row, passing)
    return lows.total(lows.rates() * (largest[lows.row] - passing))
