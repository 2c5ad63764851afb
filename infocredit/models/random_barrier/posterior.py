"""What survival has taught an investor about the current threshold."""

import math

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden
from infocredit.models.random_barrier import tables
from infocredit.models.random_barrier.knowledge import Knowledge
from infocredit.models.random_barrier.next_reset import next_arrivals
from infocredit.models.random_barrier.resolution import QUICK, Resolution
from infocredit.models.random_barrier.thresholds import Firm, Threshold
from infocredit.numerics.log_quadrature import log_integrals
from infocredit.numerics.overflow import capped_exp
from infocredit.numerics.piecewise import Curve
from infocredit.numerics.quadrature import gauss_panels, row_sums

#: A step down from a level, over which to find how a density vanishes.
_SLOPE_STEP = 1e-7
#: Past two or more resets the likelihood is found at this many levels, and interpolated.
_TABULATED_LEVELS = 25


def of_only_threshold(firm: Firm, record: float, log_likelihood: Curve) -> Hidden:
    """The density of a constant barrier below the level `record`. `log_likelihood` takes a table of levels."""
    edges = posterior_edges(firm.thresholds[0], record, log_likelihood)
    return _on_even_grid(firm.thresholds[0], edges, lambda y: log_likelihood(y[:, None])[:, 0], firm.value)


def posterior_edges(threshold: Threshold, record: float, log_likelihood: Curve) -> Floats:
    """Levels that cut prior times likelihood into smooth pieces."""
    edges = np.unique(np.minimum(np.append(threshold.density_breaks, threshold.lowest), min(record, threshold.top)))
    nothing = np.full(1, -np.inf)
    found = log_integrals(
        lambda _, y: threshold.log_density(y) + log_likelihood(y), edges[None], 1e-8, nothing, nothing
    )
    return np.union1d(edges, found.halved)


def of_threshold(knowledge: Knowledge, state: int, t: float, alive: float, resolution: Resolution) -> Hidden:
    """The current threshold's density given survival to t, whose probability is `alive`."""
    firm = knowledge.firm
    period = int(firm.period(np.array(t)))
    threshold = firm.thresholds[period]
    span = t - max(knowledge.seen[state], firm.starts[period])
    resolution = resolution if resolution.rises_far else QUICK._replace(least_seen=resolution.least_seen)

    def stays_above(values: Floats, levels: Floats) -> Floats:
        if span <= DATE_TOLERANCE:
            return (values >= levels).astype(float)
        return brownian.survival(span, values - levels, firm.log_drift, firm.volatility)

    def given_earlier(earlier: Floats, levels: Floats) -> Floats:
        """∂H(C(p, v))/∂v at the levels' ranks."""
        return _slope(lambda v: knowledge.rank_cdf(firm.copula.cdf(earlier, v)), threshold.rank(levels))

    def within_period(levels: Floats) -> Floats:
        so_far = knowledge.above(np.array([state]), levels[None])[0] * stays_above(knowledge.values[state], levels)
        return _slope(knowledge.rank_cdf, threshold.rank(levels)) * so_far

    def past_one_reset(levels: Floats) -> Floats:
        cuts = firm.volatility * math.sqrt(max(span, 0.0)) * np.array([0.0, 3.0])
        row, earlier, values, weights = next_arrivals(knowledge, np.full(levels.size, state), resolution, cuts, levels)
        chances = weights * given_earlier(earlier, levels[row]) * stays_above(values, levels[row])
        return row_sums(row, chances, levels.size)

    def past_more_resets(levels: Floats) -> Floats:
        from scipy.interpolate import PchipInterpolator

        chosen = np.unique(levels[np.linspace(0, levels.size - 1, _TABULATED_LEVELS).astype(int)])
        plan = tables.Plan(firm, knowledge.rank_cdf, resolution._replace(tolerance=1e-2))
        table = tables.product_table(
            plan, chosen, span, lambda p: given_earlier(p[:, None], chosen), lambda z: stays_above(z[:, None], chosen)
        )
        for earlier in range(period - 1, knowledge.period, -1):
            table = tables.step_back(table, earlier)
        means = table.means(knowledge, np.array([state]))[0, :-1]
        return np.exp(PchipInterpolator(chosen, np.log(np.maximum(means, 1e-12 * means.max())))(levels))

    likelihood = (within_period, past_one_reset, past_more_resets)[min(period - knowledge.period, 2)]
    breaks = knowledge.breaks(period, resolution)
    edges = np.unique(np.minimum(breaks, knowledge.records[state] if period == knowledge.period else math.inf))
    return _on_even_grid(threshold, edges, lambda levels: brownian.safe_log(likelihood(levels) / alive), firm.value)


def _on_even_grid(threshold: Threshold, edges: Floats, log_likelihood: Curve, value: float) -> Hidden:
    """Prior times likelihood, on an even grid of barriers that spans the bulk of it between the `edges`."""
    if edges.size < 2:
        edges = edges[0] - np.array([1e-9, 0.0])
    _, levels, weights = gauss_panels(edges[0], edges[-1], 8, breaks=edges)
    mass = np.cumsum(weights * capped_exp(threshold.log_density(levels) + log_likelihood(levels)))
    first, last = np.searchsorted(mass, mass[-1] * np.array([1e-5, 1 - 1e-5]))
    padded = np.concatenate([edges[:1], levels, edges[-1:]])
    grid = np.linspace(math.exp(padded[first]), math.exp(padded[last + 2]), HIDDEN_POINTS)
    # The ends move in a little, since the density may jump there.
    inside = np.log(np.clip(grid, grid[0] + 1e-9 * np.ptp(grid), grid[-1] - 1e-9 * np.ptp(grid)))
    return Hidden(
        value * grid, capped_exp(threshold.log_density(inside) + log_likelihood(inside) - inside) / value, "barrier"
    )


def intensity_at_record(knowledge: Knowledge, values: Floats, log_alive: Floats) -> Floats:
    """The intensity when the threshold may lie right below the value, so that the gap has the prior's own density f.

    It is ½σ²f′(0) if f vanishes linearly at 0, infinite if f vanishes more slowly or not at all, and else 0.
    """
    threshold = knowledge.firm.thresholds[knowledge.period]
    near, far = np.maximum(threshold.log_density(values - np.array([[1], [2]]) * _SLOPE_STEP) - log_alive, -1e6)
    power, density = (far - near) / math.log(2), capped_exp(near)
    slope = density / _SLOPE_STEP * _slope(knowledge.rank_cdf, threshold.bulk_rank(values))
    linear = knowledge.firm.volatility**2 / 2 * slope
    return np.select([density <= 0, power < 0.999, power < 1.001], [0.0, math.inf, linear], 0.0)


def _slope(function: Curve, ranks: Floats) -> Floats:
    ranks = np.maximum(ranks, 1e-200)
    return np.maximum(function(ranks) - function(ranks * (1 - 1e-6)), 0.0) / (1e-6 * ranks)
