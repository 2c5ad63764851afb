"""Approximate a function by polynomials on panels that adapt to its kinks and steep parts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from infocredit._validation import Floats, Indices

Curve = Callable[[Floats], Floats]

#: Points, and coefficients, in a panel.
ORDER = 12
_POINTS = chebyshev.chebpts2(ORDER)  # with both ends, so that no jump hides between two panels
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, ORDER - 1))
_TO_POWERS = np.column_stack(
    [
        np.pad(chebyshev.Chebyshev.basis(k, domain=[0, 1]).convert(kind=polynomial.Polynomial).coef, (0, ORDER - 1 - k))
        for k in range(ORDER)
    ]
)


class Panels(NamedTuple):
    """The edges of the panels, and each one's Chebyshev coefficients."""

    edges: Floats
    coefficients: Floats

    def curve(self) -> Curve:
        """The piecewise polynomial, constant beyond the outer edges. For a fit to one function."""
        from scipy.interpolate import PPoly  # slow to import, and most models never need it

        powers = _TO_POWERS @ self.coefficients[0].T / np.diff(self.edges) ** np.arange(ORDER)[:, None]
        pieces = PPoly.construct_fast(np.ascontiguousarray(powers[::-1]), self.edges)
        return lambda x: pieces(np.minimum(np.maximum(x, self.edges[0]), self.edges[-1]))


def subdivide(edges: Floats, pieces: int) -> Floats:
    """Cut each panel into equal pieces."""
    return np.interp(np.arange((edges.size - 1) * pieces + 1) / pieces, np.arange(edges.size), edges)


def panel_points(edges: Floats) -> Floats:
    """The `ORDER` points of each panel through which its polynomial goes."""
    return _points(edges[:-1], edges[1:]).ravel()


def to_coefficients(values: Floats, axis: int) -> Floats:
    """Chebyshev coefficients from the values at one panel's points, which lie along `axis`."""
    return np.moveaxis(np.moveaxis(values, axis, -1) @ _TO_CHEBYSHEV.T, -1, axis)


def locate(edges: Floats, points: Floats) -> Indices:
    """The panel that holds each point, or else the nearest."""
    return np.searchsorted(edges[1:-1], points)


def basis(edges: Floats, panels: Indices, points: Floats, weights: Floats | float = 1.0) -> Floats:
    """Each Chebyshev polynomial of the `panels` at the `points`, times `weights`, along a new first axis."""
    left, right = edges[panels], edges[panels + 1]
    twice = np.clip((points - (left + right) / 2) * (4 / (right - left)), -2.0, 2.0)
    terms = np.empty((ORDER, *twice.shape))
    terms[0], terms[1] = weights, weights * twice / 2
    for degree in range(2, ORDER):
        np.multiply(twice, terms[degree - 1], out=terms[degree])
        terms[degree] -= terms[degree - 2]
    return terms


def _points(left: Floats, right: Floats) -> Floats:
    return left[:, None] + (right - left)[:, None] * (_POINTS + 1) / 2


def fit_panels(
    function: Curve, edges: ArrayLike, tolerance: float, *, floor: float = 1.0, depth: int = 30, most: int = 128
) -> Panels:
    """Halve the panels between `edges` until a polynomial fits the function on each.

    The function may return one row of values or several. A panel fits when its last coefficients are below `tolerance`
    times the larger of `floor` and the function's size at its middle. Halving stops after `depth` rounds, or when
    more than `most` panels misfit, which means that the function is noisy.
    """
    starts = np.unique(np.asarray(edges, dtype=float))
    left, right = starts[:-1], starts[1:]
    found_left, found = [], []
    for rounds_left in range(depth, -1, -1):
        points = _points(left, right)
        values = np.reshape(function(points.ravel()), (-1, *points.shape))
        coefficients = values @ _TO_CHEBYSHEV.T
        size = np.maximum(np.abs(values[..., ORDER // 2]), floor)
        misfit = (np.abs(coefficients[..., -2:]).max(axis=-1) > tolerance * size).any(axis=0)
        misfit &= right - left > 1e-13 * np.maximum(1.0, np.abs(left))
        if not rounds_left or misfit.sum() > most:
            misfit[:] = False
        found_left.append(left[~misfit])
        found.append(coefficients[:, ~misfit])
        if not misfit.any():
            break
        middle = (left[misfit] + right[misfit]) / 2
        left, right = np.append(left[misfit], middle), np.append(middle, right[misfit])
    lefts = np.concatenate(found_left)
    order = np.argsort(lefts)
    return Panels(np.append(lefts[order], starts[-1]), np.concatenate(found, axis=1)[:, order])
