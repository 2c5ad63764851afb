"""Survival past the next reset, by nested quadrature.

Just after the reset the firm has a gap between its log value and the new threshold. With Q(d) the probability that it
is alive with a gap above d, survival h years on is the mean of Q over the depth of the next minimum.
"""

from typing import NamedTuple

import numpy as np

from infocredit._validation import Floats, Indices
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.minima import Minima, minima_below
from infocredit.models.random_barrier.observations import Observations
from infocredit.models.random_barrier.resolution import Resolution
from infocredit.numerics.piecewise import fit_panels
from infocredit.numerics.quadrature import row_sums

#: A panel is steep if it is narrower than this many standard deviations of the assets over a period.
_STEEP = 0.8


class ResetNodes(NamedTuple):
    """Weighted points for the log value on a reset date and the margin F(minimum until then)."""

    row: Indices
    margin: Floats
    value: Floats
    weight: Floats


def minima_to_reset(
    observed: Observations, sights: Indices, resolution: Resolution, breaks: Floats, shifts: Floats
) -> tuple[Minima, Floats, Floats]:
    """The minima until the next reset that the firm can survive, with their margins and weights.

    What is to be integrated over the end value bends at the log values `breaks`, moved up by each row's shift.
    """
    firm = observed.firm
    spans = firm.starts[observed.period + 1] - observed.seen[sights]
    # The end value is at least the minimum, so a steep rise in the one is a kink in the other.
    minima = observed.minima(sights, spans, resolution, steep_points(breaks, firm) + shifts[:, None])
    margins, weights = observed.prior_cdf(minima.minimum), minima.weights()
    contributions = weights * observed.margin_cdf(margins)
    least = 1e-2 * resolution.tolerance * (resolution.least_unseen if resolution.needs_upper_tail else 1.0)
    keep = contributions > least * minima.total(contributions)[minima.row]
    return minima.only(keep), margins[keep], weights[keep]


def reset_nodes(
    observed: Observations, sights: Indices, resolution: Resolution, breaks: Floats, shifts: Floats | None = None
) -> ResetNodes:
    """Gauss nodes for the next reset, cut at the log values `breaks`, moved up by each row's shift."""
    moved = np.zeros(sights.size) if shifts is None else shifts
    minima, margins, weights = minima_to_reset(observed, sights, resolution, breaks, moved)
    if shifts is None:
        node, values, shares = minima.end_values(resolution, breaks).flat()
    else:
        ridge = observed.firm.ridge(observed.period + 1, margins)
        cuts = np.hstack([np.broadcast_to(breaks, (margins.size, breaks.size)), ridge])
        node, values, shares = minima.end_values(resolution, cuts=cuts + shifts[minima.row, None]).flat()
    return ResetNodes(minima.row[node], margins[node], values, weights[node] * shares)


def steep_points(breaks: Floats, firm: Firm) -> Floats:
    """The breaks that end a panel narrower than the assets' typical move in a period."""
    narrow = np.diff(breaks) < _STEEP * firm.volatility * np.sqrt(np.diff(firm.starts).max())
    return np.union1d(breaks[:-1][narrow], breaks[1:][narrow])


def chance_to_pass(observed: Observations, margins: Floats, log_barriers: Floats) -> Floats:
    """H(C(u, F(y))): the chance of passing this threshold, at the margin u, and the next, with a minimum of y."""
    firm = observed.firm
    return observed.margin_cdf(firm.copula.cdf(margins, firm.thresholds[observed.period + 1].cdf(log_barriers)))


def alive_at_distance(observed: Observations, sights: Indices, gaps: Floats, resolution: Resolution) -> Floats:
    """Q at the next reset, for pairs of a sight and a gap."""
    breaks, chances = observed.breaks(observed.period + 1, resolution), []
    step = max(500_000 // nodes_to_reset(observed, resolution), 1)
    for first in range(0, gaps.size, step):
        part = gaps[first : first + step]
        row, margin, value, weight = reset_nodes(observed, sights[first : first + step], resolution, breaks, part)
        chances.append(row_sums(row, weight * chance_to_pass(observed, margin, value - part[row]), part.size))
    return np.concatenate(chances)


def nodes_to_reset(observed: Observations, resolution: Resolution) -> int:
    """About how many nodes `reset_nodes` gives one sight at most."""
    now, then = (observed.breaks(observed.period + step, resolution).size + resolution.pieces for step in (0, 1))
    return resolution.order**2 * (now + then) * then


class DistanceAtReset:
    """Q for one sight, tabulated so that it serves any number of maturities."""

    def __init__(self, observed: Observations, sight: int, resolution: Resolution) -> None:
        self._firm, self._resolution, firm = observed.firm, resolution, observed.firm

        def alive(gaps: Floats) -> Floats:
            return alive_at_distance(observed, np.full(gaps.size, sight), gaps, resolution)

        span = firm.starts[observed.period + 1] - observed.seen[sight]
        deviation = firm.volatility * np.sqrt(span)
        highest = observed.values[sight] + max(firm.log_drift * span, 0.0) + resolution.rise * deviation
        widest = max(highest - observed.breaks(observed.period + 1, resolution)[0], deviation)
        edges = np.minimum(np.append(0.0, max(deviation, widest / 300) * 4.0 ** np.arange(0.75, 5)), widest)
        least_alive = float(observed.barrier_cdf(observed.running_minima[[sight]])[0]) * resolution.least_unseen
        floor = max(min(float(alive(np.zeros(1))[0]), 10 * least_alive), 1e-300)
        panels = fit_panels(alive, edges, 1e-6, floor=floor, depth=20, most=12)
        self._alive, self._breaks = panels.curve(), -panels.edges

    def survival(self, spans: Floats, rates: bool) -> Floats:
        """Survival `spans` years after the reset, or with `rates` how fast it falls."""
        zeros = np.zeros(spans.size)
        minima = minima_below(self._firm, zeros, zeros, spans, self._resolution, self._breaks)
        chances = np.maximum(self._alive(-minima.minimum), 0.0)
        return minima.fall_of_mean(chances, self._resolution) if rates else minima.mean(chances)


def past_next_reset(
    observed: Observations, sights: Indices, spans: Floats, resolution: Resolution, rates: bool
) -> Floats:
    """Survival `spans` years after the next reset, or how fast it falls, for sights that each have their own span.

    The shorter of the two stretches goes outside, since the longer one smooths what it integrates.
    """
    firm, period = observed.firm, observed.period + 1

    def over(minima: Minima, chances: Floats) -> Floats:
        return minima.fall_of_mean(chances, resolution) if rates else minima.mean(chances)

    result = np.empty(sights.size)
    short = spans < firm.starts[period] - observed.seen[sights]
    if short.any():
        zeros = np.zeros(short.sum())
        minima = minima_below(firm, zeros, zeros, spans[short], resolution)
        result[short] = over(
            minima, alive_at_distance(observed, sights[short][minima.row], -minima.minimum, resolution)
        )
    if not short.all():
        breaks = observed.breaks(period, resolution)
        row, margin, value, weight = reset_nodes(observed, sights[~short], resolution, breaks)
        continuation, spans, step = np.empty(row.size), spans[~short][row], 4096
        for part in (slice(first, first + step) for first in range(0, row.size, step)):
            ridge = firm.ridge(period, margin[part])
            minima = minima_below(firm, value[part], value[part], spans[part], resolution, breaks, ridge)
            continuation[part] = over(minima, chance_to_pass(observed, margin[part][minima.row], minima.minimum))
        result[~short] = row_sums(row, weight * continuation, (~short).sum())
    return result
