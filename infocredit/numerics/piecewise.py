"""Piecewise Chebyshev interpolation: f(x) ≈ Σₖ cₖ Tₖ(x) on panels that `adaptive.refine` cuts at f's kinks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from infocredit._validation import Flags, Floats, Indices
from infocredit.numerics.adaptive import Estimates, Panels, StepControl, refine

Curve = Callable[[Floats], Floats]

#: Points, and coefficients, in a panel.
ORDER = 12
_POINTS = chebyshev.chebpts2(ORDER)  # with both ends, so that no jump hides between two panels
_SHARES = (_POINTS + 1) / 2
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, ORDER - 1))
FROM_POWERS = np.array([np.pad(chebyshev.cheb2poly(row), (0, ORDER - 1 - k)) for k, row in enumerate(np.eye(ORDER))])
_TO_POWERS = np.column_stack(
    [
        np.pad(chebyshev.Chebyshev.basis(k, domain=[0, 1]).convert(kind=polynomial.Polynomial).coef, (0, ORDER - 1 - k))
        for k in range(ORDER)
    ]
)


class Fit(NamedTuple):
    """The edges of the panels, Chebyshev coefficients by (function, panel, term), and the panels that still misfit."""

    edges: Floats
    coefficients: Floats
    misfits: Flags

    def curve(self, *, nan_outside: bool = False) -> Curve:
        """The piecewise polynomial, constant beyond the outer edges or else NaN there. For a fit to one function."""
        from scipy.interpolate import PPoly  # slow to import, and most models never need it

        powers = _TO_POWERS @ self.coefficients[0].T / np.diff(self.edges) ** np.arange(ORDER)[:, None]
        pieces = PPoly.construct_fast(np.ascontiguousarray(powers[::-1]), self.edges, extrapolate=not nan_outside)
        first, last = self.edges[[0, -1]].tolist()
        return pieces if nan_outside else lambda x: pieces(np.minimum(np.maximum(x, first), last))


def subdivide(edges: Floats, pieces: int) -> Floats:
    """Cut each panel into equal pieces."""
    return np.interp(np.arange((edges.size - 1) * pieces + 1) / pieces, np.arange(edges.size), edges)


def panel_points(edges: Floats) -> Floats:
    """The `ORDER` points of each panel through which its polynomial goes."""
    return (edges[:-1, None] + np.diff(edges)[:, None] * _SHARES).ravel()


def to_coefficients(values: Floats, axis: int) -> Floats:
    """Chebyshev coefficients from the values at one panel's points, which lie along `axis`."""
    return np.moveaxis(np.moveaxis(values, axis, -1) @ _TO_CHEBYSHEV.T, -1, axis)


def locate(edges: Floats, points: Floats) -> Indices:
    """The panel that holds each point, or else the nearest."""
    return np.searchsorted(edges[1:-1], points)


def basis(edges: Floats, panels: Indices, points: Floats) -> Floats:
    """Each Chebyshev polynomial of the `panels` at the `points`, along a new first axis."""
    return chebyshev.chebvander(_into_panels(edges, panels, points.copy()), ORDER - 1).T.astype(float, copy=False)


def power_sums(edges: Floats, panels: Indices, points: Floats, weights: Floats) -> Floats:
    """Row k is Σᵢ wᵢ xᵢᵏ down each column of `points` and `weights`, which lies in one of the `panels`.

    `FROM_POWERS` turns them into Σᵢ wᵢ Tₖ(xᵢ). That halves the work, and loses four digits at most. Both arrays are
    overwritten, since fresh memory costs more here than the arithmetic.
    """
    x, sums = _into_panels(edges, panels, points), np.empty((ORDER, panels.size))
    for power in sums:
        np.add.reduce(weights, out=power)
        weights *= x
    return sums


def _into_panels(edges: Floats, panels: Indices, points: Floats) -> Floats:
    """Turn the `points`, in place, into their places in their panels, from −1 to 1."""
    points -= ((edges[1:] + edges[:-1]) / 2)[panels]
    points *= (2 / (edges[1:] - edges[:-1]))[panels]
    return np.minimum(np.maximum(points, -1.0, out=points), 1.0, out=points)


def fit_panels(
    function: Curve,
    edges: ArrayLike,
    tolerance: float,
    *,
    floor: float = 1.0,
    depth: int = 30,
    most: int = 128,
    narrowest: float = 1e-13,
) -> Fit:
    """Halve the panels between `edges` until a polynomial fits the function on each.

    The function may return one row of values or several. A panel fits when its last coefficients are below `tolerance`
    times the larger of `floor` and the function's size at its middle. `depth`, `most` and `narrowest` are the limits
    of the `StepControl`.
    """
    starts = np.unique(np.asarray(edges, dtype=float))
    panels, estimates, ratios = refine(
        Panels.between(starts[None]),
        partial(_interpolate, function, floor),
        lambda _, estimates: estimates.errors / tolerance,
        StepControl(depth, most, narrowest),
    )
    order = np.argsort(panels.left)
    return Fit(np.append(panels.left[order], starts[-1]), estimates.values[order].swapaxes(0, 1), ratios[order] > 1)


def interpolated(function: Curve, points: Floats, edges: Floats, tolerance: float) -> Floats:
    """A costly function at many `points`, from polynomials wherever they are right to the absolute `tolerance`.

    A panel between `edges` is halved until it fits, or holds so few points that they are cheaper to evaluate.
    """

    def holds(panels: Panels) -> Flags:
        return (points >= panels.left[:, None]) & (points <= panels.right[:, None])

    def rule(panels: Panels) -> Estimates:
        coefficients, errors = np.full((panels.row.size, ORDER), np.nan), np.zeros(panels.row.size)
        if (worth := holds(panels).sum(axis=1) > ORDER).any():
            coefficients[worth] = _interpolate(function, 1.0, panels.only(worth)).values[:, 0]
            errors[worth] = np.abs(coefficients[worth, -2:]).max(axis=1)
        return Estimates(coefficients, errors)

    panels, estimates, ratios = refine(
        Panels.between(edges[None]), rule, lambda _, estimates: estimates.errors / tolerance, StepControl(rounds=20)
    )
    panel, point = np.nonzero(holds(panels) & (ratios <= 1)[:, None])
    shares = (points[point] - panels.left[panel]) / (panels.right - panels.left)[panel]
    values = np.full(points.size, np.nan)
    values[point] = chebyshev.chebval(2 * shares - 1, estimates.values[panel].T, tensor=False)
    if (rest := np.isnan(values)).any():
        values[rest] = function(points[rest])
    return values


def _interpolate(function: Curve, floor: float, panels: Panels) -> Estimates:
    """The rule: coefficients by (panel, function, term), and the last two beside the function's size."""
    points = panels.points(_SHARES).T
    values = np.reshape(function(points.ravel()), (-1, *points.shape))
    coefficients = values @ _TO_CHEBYSHEV.T
    last = np.maximum(np.abs(coefficients[..., -1]), np.abs(coefficients[..., -2]))
    errors = last / np.maximum(np.abs(values[..., ORDER // 2]), floor)
    return Estimates(coefficients.swapaxes(0, 1), errors.max(axis=0))
