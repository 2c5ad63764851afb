"""What survival has taught an investor about the current threshold."""

import math

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden
from infocredit.models.random_barrier.across_resets import next_arrivals, sampled_arrivals
from infocredit.models.random_barrier.knowledge import Knowledge
from infocredit.models.random_barrier.thresholds import HAIR, QUICK, Threshold
from infocredit.numerics.piecewise import Curve
from infocredit.numerics.quadrature import divide, gauss_panels, row_sums


def of_threshold(knowledge: Knowledge, state: int, t: float, alive: float, value: float) -> Hidden:
    """The threshold's density given survival to t, whose probability is `alive`."""
    firm = knowledge.firm
    period = int(firm.period(np.array(t)))
    threshold = firm.thresholds[period]
    span = t - max(knowledge.seen[state], firm.starts[period])

    def stays_above(values: Floats, levels: Floats) -> Floats:
        if span <= DATE_TOLERANCE:
            return (values >= levels).astype(float)
        return brownian.survival(span, values - levels, firm.log_drift, firm.volatility)

    def likelihood(levels: Floats) -> Floats:
        ranks = threshold.rank(levels)
        if period == knowledge.period:
            unseen = stays_above(knowledge.values[state], levels)
            return _slope(knowledge.passing, ranks) * knowledge.above(state, levels) * unseen
        if period == knowledge.period + 1:
            cuts = firm.volatility * math.sqrt(max(span, 0.0)) * np.array([0.0, 3.0])
            row, earlier, values, weights = next_arrivals(knowledge, np.full(levels.size, state), QUICK, cuts, levels)
        else:
            _, *sample = sampled_arrivals(knowledge, state, period, slice(2**11))
            row = np.repeat(np.arange(levels.size), sample[0].size)
            earlier, values, weights = (np.tile(column, levels.size) for column in sample)
        slopes = _slope(lambda v: knowledge.passing(firm.copula.cdf(earlier, v)), ranks[row])
        return row_sums(row, weights * slopes * stays_above(values, levels[row]), levels.size)

    top = min(threshold.highest, knowledge.records[state]) if period == knowledge.period else threshold.highest
    return barrier_density(threshold, knowledge.breaks(period, QUICK), top, lambda y: likelihood(y) / alive, value)


def barrier_density(threshold: Threshold, breaks: Floats, top: float, likelihood: Curve, value: float) -> Hidden:
    """Prior times `likelihood`, on an even grid of barriers that spans the bulk of it below the level `top`."""
    _, levels, weights = gauss_panels(threshold.lowest, top, 8, breaks=breaks)
    mass = np.cumsum(weights * threshold.density(levels) * likelihood(levels))
    first, last = np.searchsorted(mass, mass[-1] * np.array([1e-5, 1 - 1e-5]))
    padded = np.concatenate([[threshold.lowest], levels, [top]])
    grid = np.linspace(math.exp(padded[first]), math.exp(padded[last + 2]), HIDDEN_POINTS)
    # The ends move in by a hair, since the density may jump there.
    inside = np.log(np.clip(grid, grid[0] + 1e-9 * np.ptp(grid), grid[-1] - 1e-9 * np.ptp(grid)))
    density = threshold.density(inside) * likelihood(inside) / np.exp(inside)
    return Hidden(value * grid, np.maximum(density, 0.0) / value, "barrier")


def flux_from_the_top(knowledge: Knowledge, values: Floats) -> Floats:
    """−∂S/∂T when the threshold may lie right below the value, so that the gap has the prior's own density f.

    It is ½σ²f′(0) if f vanishes linearly at 0, infinite if f vanishes more slowly or not at all, and else 0.
    """
    threshold = knowledge.firm.thresholds[knowledge.period]
    near, far = threshold.densities_below(values)
    power = np.log2(np.maximum(divide(far, near), 1e-9))
    linear = knowledge.firm.volatility**2 / 2 * near / HAIR * _slope(knowledge.passing, threshold.rank(values))
    return np.select([near <= 0, power < 0.999, power < 1.001], [0.0, math.inf, linear], 0.0)


def _slope(function: Curve, ranks: Floats) -> Floats:
    ranks = np.maximum(ranks, 1e-200)
    return np.maximum(function(ranks) - function(ranks * (1 - 1e-6)), 0.0) / (1e-6 * ranks)
