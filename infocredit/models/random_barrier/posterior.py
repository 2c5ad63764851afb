"""What survival has taught an investor about the current threshold."""

import math

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden
from infocredit.models.random_barrier import tables
from infocredit.models.random_barrier.barrier_mean import posterior_edges, prior_nodes
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.next_reset import reset_nodes
from infocredit.models.random_barrier.observations import Observations
from infocredit.models.random_barrier.resolution import QUICK, Resolution
from infocredit.models.random_barrier.thresholds import ThresholdLaw
from infocredit.numerics.overflow import capped_exp
from infocredit.numerics.piecewise import Curve
from infocredit.numerics.quadrature import row_sums

#: A step down from a log value, over which to find how a density vanishes.
_SLOPE_STEP = 1e-7
#: Past two or more resets the likelihood is found at this many barriers, and interpolated.
_TABULATED_BARRIERS = 25
#: The probability that a drawn density leaves out at each end.
_UNDRAWN_TAIL = 1e-5


def of_only_threshold(firm: Firm, running_minimum: float, log_likelihood: Curve) -> Hidden:
    """The density of a constant barrier below the log `running_minimum`. `log_likelihood` takes a table."""
    edges = posterior_edges(firm.thresholds[0], running_minimum, log_likelihood)
    return _on_even_grid(firm.thresholds[0], edges, lambda y: log_likelihood(y[None])[0], firm.value)


def of_threshold(observed: Observations, sight: int, t: float, alive: float, resolution: Resolution) -> Hidden:
    """The current threshold's density given survival to t, whose probability is `alive`."""
    firm = observed.firm
    period = int(firm.period(np.array(t)))
    threshold = firm.thresholds[period]
    span = t - max(observed.seen[sight], firm.starts[period])
    resolution = resolution if resolution.needs_upper_tail else QUICK._replace(least_seen=resolution.least_seen)

    def stays_above(values: Floats, log_barriers: Floats) -> Floats:
        if span <= DATE_TOLERANCE:
            return (values >= log_barriers).astype(float)
        return brownian.survival(span, values - log_barriers, firm.log_drift, firm.volatility)

    def given_earlier(earlier: Floats, log_barriers: Floats) -> Floats:
        """∂H(C(p, v))/∂v at v = F(barrier)."""
        return _slope(lambda v: observed.margin_cdf(firm.copula.cdf(earlier, v)), threshold.cdf(log_barriers))

    def within_period(log_barriers: Floats) -> Floats:
        so_far = observed.stayed_above(np.array([sight]), log_barriers[:, None])[:, 0] * stays_above(
            observed.values[sight], log_barriers
        )
        return _slope(observed.margin_cdf, threshold.cdf(log_barriers)) * so_far

    def past_one_reset(log_barriers: Floats) -> Floats:
        cuts = firm.volatility * math.sqrt(max(span, 0.0)) * np.array([0.0, 3.0])
        row, earlier, values, weights = reset_nodes(
            observed, np.full(log_barriers.size, sight), resolution, cuts, log_barriers
        )
        chances = weights * given_earlier(earlier, log_barriers[row]) * stays_above(values, log_barriers[row])
        return row_sums(row, chances, log_barriers.size)

    def past_more_resets(log_barriers: Floats) -> Floats:
        from scipy.interpolate import PchipInterpolator

        chosen = np.unique(log_barriers[np.linspace(0, log_barriers.size - 1, _TABULATED_BARRIERS).astype(int)])
        recursion = tables.Recursion(firm, observed.margin_cdf, resolution._replace(tolerance=1e-2))
        table = tables.product_table(
            recursion,
            chosen,
            span,
            lambda p: given_earlier(p[:, None], chosen),
            lambda z: stays_above(z[:, None], chosen),
        )
        for earlier in range(period - 1, observed.period, -1):
            table = tables.step_back(table, earlier)
        means = table.means(observed, np.array([sight]))[0, :-1]
        return np.exp(PchipInterpolator(chosen, np.log(np.maximum(means, 1e-12 * means.max())))(log_barriers))

    likelihood = (within_period, past_one_reset, past_more_resets)[min(period - observed.period, 2)]
    breaks = observed.breaks(period, resolution)
    edges = np.unique(np.minimum(breaks, observed.running_minima[sight] if period == observed.period else math.inf))
    return _on_even_grid(
        threshold, edges, lambda log_barriers: brownian.safe_log(likelihood(log_barriers) / alive), firm.value
    )


def _on_even_grid(law: ThresholdLaw, edges: Floats, log_likelihood: Curve, value: float) -> Hidden:
    """Prior times likelihood, on an even grid of barriers that spans the bulk of it between the `edges`."""
    if edges.size < 2:
        edges = edges[0] - np.array([1e-9, 0.0])
    y, log_weights = (part[1:] for part in prior_nodes(law, edges))  # a barrier that is never reached is not drawn
    mass = np.cumsum(np.append(0.0, capped_exp(log_weights + log_likelihood(y)) if y.size else ()))
    first, last = np.searchsorted(mass, mass[-1] * np.array([_UNDRAWN_TAIL, 1 - _UNDRAWN_TAIL]))
    padded = np.concatenate([edges[:1], y, edges[-1:]])
    grid = np.linspace(math.exp(padded[max(first - 1, 0)]), math.exp(padded[last + 1]), HIDDEN_POINTS)
    # The ends move in a little, since the density may jump there.
    inside = np.log(np.clip(grid, grid[0] + 1e-9 * np.ptp(grid), grid[-1] - 1e-9 * np.ptp(grid)))
    return Hidden(
        value * grid, capped_exp(law.log_density(inside) + log_likelihood(inside) - inside) / value, "barrier"
    )


def intensity_at_minimum(observed: Observations, values: Floats, log_alive: Floats) -> Floats:
    """The intensity when the threshold may lie right below the value, so that the gap has the prior's own density f.

    It is ½σ²f′(0) if f vanishes linearly at 0, infinite if f vanishes more slowly or not at all, and else 0.
    """
    threshold = observed.firm.thresholds[observed.period]
    near, far = np.maximum(threshold.log_density(values - np.array([[1], [2]]) * _SLOPE_STEP) - log_alive, -1e6)
    power, density = (far - near) / math.log(2), capped_exp(near)
    rates = np.where((density > 0) & (power < 0.999), math.inf, 0.0)
    if (linear := (density > 0) & (power >= 0.999) & (power < 1.001)).any():
        slope = density[linear] / _SLOPE_STEP * _slope(observed.margin_cdf, threshold.bulk_cdf(values[linear]))
        rates[linear] = observed.firm.volatility**2 / 2 * slope
    return rates


def _slope(function: Curve, margins: Floats) -> Floats:
    margins = np.maximum(margins, 1e-200)
    return np.maximum(function(margins) - function(margins * (1 - 1e-6)), 0.0) / (1e-6 * margins)
