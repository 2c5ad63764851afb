"""Survival past the next reset, by nested quadrature.

Just after the reset the firm has a gap between its log value and the new threshold. With Q(d) the probability that it
is alive with a gap above d, survival h years on is the mean of Q over the depth of the next low.
"""

from typing import NamedTuple

import numpy as np

from infocredit._validation import Floats, Indices
from infocredit.models.random_barrier.knowledge import Knowledge
from infocredit.models.random_barrier.minima import Minima, minima_below
from infocredit.models.random_barrier.resolution import Resolution
from infocredit.models.random_barrier.thresholds import Firm
from infocredit.numerics.piecewise import fit_panels
from infocredit.numerics.quadrature import row_sums


class Arrivals(NamedTuple):
    """Weighted points for the log value on a reset date and the rank of the minimum until then."""

    row: Indices
    rank: Floats
    value: Floats
    weight: Floats


def minima_to_reset(
    knowledge: Knowledge, states: Indices, resolution: Resolution, breaks: Floats, shifts: Floats
) -> tuple[Minima, Floats, Floats]:
    """The minima until the next reset that the firm can survive, with their ranks and weights.

    What is to be integrated over the end value bends at the log values `breaks`, moved up by each row's shift.
    """
    firm = knowledge.firm
    spans = firm.starts[knowledge.period + 1] - knowledge.seen[states]
    # The end value is at least the minimum, so a cliff in the one is a kink in the other.
    minima = knowledge.minima(states, spans, resolution, cliffs(breaks, firm) + shifts[:, None])
    ranks, weights = knowledge.rank(minima.level), minima.weights()
    stakes = weights * knowledge.rank_cdf(ranks)
    least = 1e-2 * resolution.tolerance * (resolution.least_unseen if resolution.rises_far else 1.0)
    keep = stakes > least * minima.total(stakes)[minima.row]
    return minima.only(keep), ranks[keep], weights[keep]


def next_arrivals(
    knowledge: Knowledge, states: Indices, resolution: Resolution, breaks: Floats, shifts: Floats | None = None
) -> Arrivals:
    """Gauss nodes for the next reset, cut at the log values `breaks`, moved up by each row's shift."""
    moved = np.zeros(states.size) if shifts is None else shifts
    minima, ranks, weights = minima_to_reset(knowledge, states, resolution, breaks, moved)
    if shifts is None:
        node, values, shares = minima.end_values(resolution, breaks)
    else:
        ridge = knowledge.firm.ridge(knowledge.period + 1, ranks)
        cuts = np.hstack([np.broadcast_to(breaks, (ranks.size, breaks.size)), ridge])
        node, values, shares = minima.end_values(resolution, cuts=cuts + shifts[minima.row, None])
    return Arrivals(minima.row[node], ranks[node], values, weights[node] * shares)


def cliffs(breaks: Floats, firm: Firm) -> Floats:
    """The breaks that end a panel much narrower than the assets' typical move in a period."""
    narrow = np.diff(breaks) < 0.5 * firm.volatility * np.sqrt(np.diff(firm.starts).max())
    return np.union1d(breaks[:-1][narrow], breaks[1:][narrow])


def chance_to_pass(knowledge: Knowledge, ranks: Floats, levels: Floats) -> Floats:
    """H(C(rank, F(level))): the chance of passing this threshold and, with a minimum at `level`, the next."""
    firm = knowledge.firm
    return knowledge.rank_cdf(firm.copula.cdf(ranks, firm.thresholds[knowledge.period + 1].rank(levels)))


def alive_with_gap(knowledge: Knowledge, states: Indices, gaps: Floats, resolution: Resolution) -> Floats:
    """Q at the next reset, for pairs of a state and a gap."""
    breaks, chances = knowledge.breaks(knowledge.period + 1, resolution), []
    step = max(500_000 // nodes_to_reset(knowledge, resolution), 1)
    for first in range(0, gaps.size, step):
        part = gaps[first : first + step]
        row, rank, value, weight = next_arrivals(knowledge, states[first : first + step], resolution, breaks, part)
        chances.append(row_sums(row, weight * chance_to_pass(knowledge, rank, value - part[row]), part.size))
    return np.concatenate(chances)


def nodes_to_reset(knowledge: Knowledge, resolution: Resolution) -> int:
    """About how many nodes one state's arrivals have at most."""
    now, then = (knowledge.breaks(knowledge.period + step, resolution).size + resolution.pieces for step in (0, 1))
    return resolution.order**2 * (now + then) * then


class GapLaw:
    """Q for one state, tabulated so that it serves any number of maturities."""

    def __init__(self, knowledge: Knowledge, state: int, resolution: Resolution) -> None:
        self._firm, self._resolution, firm = knowledge.firm, resolution, knowledge.firm

        def alive(gaps: Floats) -> Floats:
            return alive_with_gap(knowledge, np.full(gaps.size, state), gaps, resolution)

        span = firm.starts[knowledge.period + 1] - knowledge.seen[state]
        deviation = firm.volatility * np.sqrt(span)
        highest = knowledge.values[state] + max(firm.log_drift * span, 0.0) + resolution.rise * deviation
        widest = max(highest - knowledge.breaks(knowledge.period + 1, resolution)[0], deviation)
        edges = np.minimum(np.append(0.0, max(deviation, widest / 300) * 4.0 ** np.arange(0.75, 5)), widest)
        least_alive = float(knowledge.chance_below(knowledge.records[[state]])[0]) * resolution.least_unseen
        floor = max(min(float(alive(np.zeros(1))[0]), 10 * least_alive), 1e-300)
        panels = fit_panels(alive, edges, 1e-6, floor=floor, depth=20, most=12)
        self._alive, self._breaks = panels.curve(), -panels.edges

    def survival(self, spans: Floats, rates: bool) -> Floats:
        """Survival `spans` years after the reset, or with `rates` how fast it falls."""
        zeros = np.zeros(spans.size)
        minima = minima_below(self._firm, zeros, zeros, spans, self._resolution, self._breaks)
        chances = np.maximum(self._alive(-minima.level), 0.0)
        return minima.fall_of_mean(chances, self._resolution) if rates else minima.mean(chances)


def past_next_reset(
    knowledge: Knowledge, states: Indices, spans: Floats, resolution: Resolution, rates: bool
) -> Floats:
    """Survival `spans` years after the next reset, or how fast it falls, for states that each have their own span.

    The shorter of the two stretches goes outside, since the longer one smooths what it integrates.
    """
    firm, period = knowledge.firm, knowledge.period + 1

    def over(minima: Minima, chances: Floats) -> Floats:
        return minima.fall_of_mean(chances, resolution) if rates else minima.mean(chances)

    result = np.empty(states.size)
    short = spans < firm.starts[period] - knowledge.seen[states]
    if short.any():
        zeros = np.zeros(short.sum())
        minima = minima_below(firm, zeros, zeros, spans[short], resolution)
        result[short] = over(minima, alive_with_gap(knowledge, states[short][minima.row], -minima.level, resolution))
    if not short.all():
        breaks = knowledge.breaks(period, resolution)
        row, rank, value, weight = next_arrivals(knowledge, states[~short], resolution, breaks)
        onward, spans, step = np.empty(row.size), spans[~short][row], 4096
        for part in (slice(first, first + step) for first in range(0, row.size, step)):
            ridge = firm.ridge(period, rank[part])
            minima = minima_below(firm, value[part], value[part], spans[part], resolution, breaks, ridge)
            onward[part] = over(minima, chance_to_pass(knowledge, rank[part][minima.row], minima.level))
        result[~short] = row_sums(row, weight * onward, (~short).sum())
    return result
