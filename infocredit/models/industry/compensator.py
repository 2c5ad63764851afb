"""The compensator of one firm's default, for the C-investor of an industry.

The firm can default only while its own term x = ψ⁻¹(F(M)) grows. With r the other firms' terms and k their defaults,

    dA = −∂/∂x ln |ψ⁽ᵏ⁾(r + x)| dx.

While r stands still this is a difference of logarithms, as for a single firm. Straight lines let several firms set
records at once. Over such a step the growth lies between its values for r held at the start and at the end, so steps
are cut until those agree closely enough to extrapolate.
"""

import numpy as np

from infocredit._validation import Floats
from infocredit.models.industry.posterior import Evidence

_PARTS = 4
_MOST_CUTS = 25
_TOLERANCE = 1e-7  # for one step


def compensator(evidence: Evidence, times: Floats) -> Floats:
    """The compensator on increasing dates, none after the firm's default."""
    edges = np.unique(np.concatenate([evidence.corners(), times]))
    edges = edges[edges <= times[-1]]
    steps = np.flatnonzero(np.diff(evidence.own_lows(edges)) < 0)
    start, length, growth = edges[steps], np.diff(edges)[steps], np.zeros(edges.size)
    for cuts_left in range(_MOST_CUTS, -1, -1):
        if not steps.size:
            break
        dates = start[:, None] + length[:, None] * np.linspace(0.0, 1.0, _PARTS + 1)
        estimate, settled = _growth(evidence, dates)
        settled |= not cuts_left
        np.add.at(growth, steps[settled] + 1, estimate[settled])
        steps, length = np.repeat(steps[~settled], _PARTS), np.repeat(length[~settled] / _PARTS, _PARTS)
        start = dates[~settled, :-1].ravel()
    return np.cumsum(growth)[np.searchsorted(edges, times)]


def _growth(evidence: Evidence, dates: Floats) -> tuple[Floats, np.ndarray]:
    """The growth over each row of evenly spaced dates, and whether it can be trusted."""
    this_firm = evidence.log_own_term(dates.ravel()).reshape(dates.shape)
    others = evidence.log_other_terms(dates.ravel()).reshape(dates.shape)
    defaults = evidence.other_defaults(dates[:, :1])

    def bounds(stride: int) -> Floats:
        x, r = this_firm[:, ::stride], others[:, ::stride]
        held, own_ends = np.array([r[:, 1:], r[:, :-1]])[:, None], np.array([x[:, :-1], x[:, 1:]])
        logs = evidence.copula._log_derivative(defaults, np.logaddexp(held, own_ends))
        return (logs[:, 0] - logs[:, 1]).sum(axis=-1)

    lower, upper = bounds(1)
    finest, middle, coarsest = (lower + upper) / 2, bounds(2).mean(axis=0), bounds(4).mean(axis=0)
    estimate, rougher = (4 * finest - middle) / 3, (4 * middle - coarsest) / 3
    converged = (upper - lower <= 0.1 * estimate) & (np.abs(estimate - rougher) <= _TOLERANCE)
    return np.clip(estimate, lower, upper), converged | (upper - lower <= _TOLERANCE / 10)
